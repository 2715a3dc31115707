// What the emulator learns from a launch's memory accesses: races, and how well they coalesce.
#pragma once
#include <cstdint>
#include <map>
#include <set>
#include <tuple>
#include <unordered_map>

namespace simt {

enum Access { kRead, kWrite, kAtomicRead, kAtomicWrite };

// Who made an access, and after how many barriers.
struct Actor {
  static constexpr int kNobody = -1, kSeveral = -2;
  int block = kNobody, thread = 0, epoch = 0;

  bool unordered_with(const Actor& now) const {
    return block != kNobody && (block != now.block || (epoch == now.epoch && thread != now.thread));
  }

  void add(const Actor& now) {
    if (!unordered_with(now)) {
      *this = now;
    } else if (block != now.block) {
      block = kSeveral;
    } else {
      thread = kSeveral;
    }
  }
};

// Two accesses race if nothing orders them, one of them writes, and they are not both atomic.
class RaceDetector {
 public:
  bool races(std::uintptr_t address, Access access, const Actor& now) {
    static constexpr bool kConflicts[4][4] = {
        {0, 1, 0, 1}, {1, 1, 1, 1}, {0, 1, 0, 0}, {1, 1, 0, 0}};
    History& history = histories_[address];
    for (int earlier = 0; earlier < 4; ++earlier) {
      if (kConflicts[access][earlier] && history.by[earlier].unordered_with(now)) return true;
    }
    history.by[access].add(now);
    return false;
  }

  void clear() {
    if (!histories_.empty()) histories_ = {};
  }

 private:
  struct History {
    Actor by[4];
  };
  std::unordered_map<std::uintptr_t, History> histories_;
};

// A GPU serves one instruction of one warp in whole sectors of 32 bytes. Lanes are taken to run
// an instruction together when each runs it for the same time.
class Traffic {
 public:
  long long bytes_used = 0, bytes_moved = 0;

  void add(const void* instruction, int thread, std::uintptr_t address, int size) {
    const int turn = turns_[{instruction, thread}]++;
    requests_[{instruction, thread / 32, turn}][address] = size;
  }

  void finish_block() {
    for (const auto& [key, accesses] : requests_) {
      if (accesses.size() == 1) continue;  // One value for the whole warp cannot coalesce better.
      std::set<std::uintptr_t> sectors;
      for (const auto& [address, size] : accesses) {
        sectors.insert(address / 32);
        bytes_used += size;
      }
      bytes_moved += 32 * sectors.size();
    }
    turns_.clear();
    requests_.clear();
  }

 private:
  std::map<std::pair<const void*, int>, int> turns_;
  std::map<std::tuple<const void*, int, int>, std::map<std::uintptr_t, int>> requests_;
};

}  // namespace simt
