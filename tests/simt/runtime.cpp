// Runs a launch: blocks one at a time in random order, and a block's threads as fibers that are
// switched at random, at any access to memory.
#undef _FORTIFY_SOURCE  // It would reject a jump to another stack.
#include <link.h>
#include <setjmp.h>
#include <ucontext.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "cuda.h"
#include "memory_model.h"

namespace simt {
namespace {

constexpr int kMaxThreads = 1024, kStackBytes = 1 << 15, kPoison = 0xA5;

struct Range {
  std::uintptr_t begin, end;
  bool holds(std::uintptr_t address, int size) const {
    return begin <= address && address + size <= end;
  }
};

// Mirrored by a ctypes structure in emulator.py.
struct Request {
  const char* kernel;
  const host::Slot* arguments;
  const Range* arrays;
  int num_slots, num_arrays, blocks, threads, seed, detect_races, measure_traffic;
  long long bytes_used, bytes_moved, work, span, block_spans;
};

struct Fiber {
  jmp_buf resume;
  bool started;
  alignas(16) char stack[kStackBytes];
};

struct Warp {
  unsigned arrived = 0;
  int turn = 0;
  // Two sets, since a lane may give its next value before another has read the last.
  std::uint64_t values[2][32] = {};
};

Fiber fibers[kMaxThreads];
jmp_buf scheduler;
Request* request;
host::Entry kernel;
std::minstd_rand dice;
Actor now;
bool in_kernel;
std::string fault;
Range shared_memory;
std::vector<int> ready, at_barrier;
std::vector<Warp> warps;
// An access advances its thread's clock by one. A barrier sets all to their greatest, plus one.
std::vector<long long> clocks;
int finished;
RaceDetector global_races, shared_races;
Traffic traffic;

std::map<std::string, std::string>& declared() {
  static std::map<std::string, std::string> parameters;
  return parameters;
}

void suspend() {
  if (!_setjmp(fibers[now.thread].resume)) _longjmp(scheduler, 1);
}

[[noreturn]] void fail(const char* what) {
  in_kernel = false;
  fault = what + (" in thread " + std::to_string(now.thread)) + " of block " +
          std::to_string(now.block);
  _longjmp(scheduler, 1);
}

// A fiber serves the same thread number in every block, since making one takes system calls.
void serve() {
  for (;;) {
    kernel(request->arguments);
    ++finished;
    suspend();
  }
}

void resume(int thread) {
  now.thread = thread;
  Fiber& fiber = fibers[thread];
  in_kernel = true;
  if (!_setjmp(scheduler)) {
    if (fiber.started) _longjmp(fiber.resume, 1);
    fiber.started = true;
    ucontext_t context;
    getcontext(&context);
    context.uc_stack = {fiber.stack, 0, kStackBytes};
    makecontext(&context, serve, 0);
    setcontext(&context);
  }
  in_kernel = false;
}

long long latest_clock() { return *std::max_element(clocks.begin(), clocks.end()); }

void run_block() {
  std::memset(reinterpret_cast<void*>(shared_memory.begin), kPoison,
              shared_memory.end - shared_memory.begin);
  shared_races.clear();
  ready.resize(request->threads);
  std::iota(ready.begin(), ready.end(), 0);
  at_barrier.clear();
  warps.assign((request->threads + 31) / 32, {});
  clocks.assign(request->threads, 0);
  finished = now.epoch = 0;
  while (fault.empty() && finished < request->threads) {
    if (ready.empty()) {
      if (int(at_barrier.size()) < request->threads) {
        fault = "a barrier or warp operation that some threads never reach, in block " +
                std::to_string(now.block);
        return;
      }
      ready.swap(at_barrier);
      ++now.epoch;
      clocks.assign(request->threads, latest_clock() + 1);
    }
    std::swap(ready[dice() % ready.size()], ready.back());
    const int thread = ready.back();
    ready.pop_back();
    resume(thread);
  }
  traffic.finish_block();
  request->block_spans += latest_clock();
  request->span = std::max(request->span, latest_clock());
}

thread_local char allocates_shared_memory;

Range find_shared_memory() {
  *static_cast<volatile char*>(&allocates_shared_memory) = 0;
  Range found{};
  dl_iterate_phdr(
      [](dl_phdr_info* library, size_t, void* result) {
        const auto begin = reinterpret_cast<std::uintptr_t>(library->dlpi_tls_data);
        for (int i = 0; i < library->dlpi_phnum; ++i) {
          const Range block{begin, begin + library->dlpi_phdr[i].p_memsz};
          if (library->dlpi_phdr[i].p_type == PT_TLS &&
              block.holds(reinterpret_cast<std::uintptr_t>(&allocates_shared_memory), 1)) {
            *static_cast<Range*>(result) = block;
          }
        }
        return 0;
      },
      &found);
  return found;
}

template <class T>
Range range_of(const T* first, int count) {
  return {reinterpret_cast<std::uintptr_t>(first), reinterpret_cast<std::uintptr_t>(first + count)};
}

void access(const void* pointer, int size, Access kind, const void* instruction) {
  if (!in_kernel) return;
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  if (range_of(fibers[now.thread].stack, kStackBytes).holds(address, size)) return;
  if (range_of(request->arguments, request->num_slots).holds(address, size)) return;
  const bool shared = shared_memory.holds(address, size);
  const auto holds = [&](const Range& array) { return array.holds(address, size); };
  if (!shared && std::none_of(request->arrays, request->arrays + request->num_arrays, holds)) {
    fail(kind == kRead || kind == kAtomicRead ? "a read out of bounds" : "a write out of bounds");
  }
  ++request->work;
  ++clocks[now.thread];
  if (request->threads > 1 && dice() % 8 == 0) {
    ready.push_back(now.thread);
    suspend();
  }
  // The containers below may share their code with the instrumented file.
  in_kernel = false;
  if (request->detect_races && (shared ? shared_races : global_races).races(address, kind, now)) {
    fail(shared ? "a race on shared memory" : "a race on device memory");
  }
  if (request->measure_traffic && !shared) traffic.add(instruction, now.thread, address, size);
  in_kernel = true;
}

}  // namespace

Dimensions thread_index() { return {unsigned(now.thread)}; }
Dimensions block_index() { return {unsigned(now.block)}; }
Dimensions block_size() { return {unsigned(request->threads), 1, 1}; }
Dimensions grid_size() { return {unsigned(request->blocks), 1, 1}; }

void barrier() {
  at_barrier.push_back(now.thread);
  suspend();
}

const std::uint64_t* exchange_in_warp(unsigned mask, std::uint64_t value) {
  const int lane = now.thread % 32, first = now.thread - lane;
  Warp& warp = warps[now.thread / 32];
  std::uint64_t* const values = warp.values[warp.turn % 2];
  if (!(mask >> lane & 1)) fail("a warp operation whose mask leaves out its caller");
  values[lane] = value;
  if ((warp.arrived |= 1u << lane) == mask) {
    warp.arrived = 0;
    ++warp.turn;
    for (int other = 0; other < 32; ++other) {
      if (mask >> other & 1) ready.push_back(first + other);
    }
  }
  suspend();
  return values;
}

void before_atomic(const void* address, int size) {
  access(address, size, kAtomicWrite, __builtin_return_address(0));
}

void declare(const char* name, std::string parameters) { declared()[name] = parameters; }

extern "C" const char* simt_parameters(const char* name) { return declared()[name].c_str(); }

// Returns what went wrong, or an empty string.
extern "C" const char* simt_launch(Request* launch) {
  request = launch;
  kernel = host::find_export(launch->kernel);
  dice.seed(launch->seed);
  shared_memory = find_shared_memory();
  fault.clear();
  global_races.clear();
  traffic = {};
  std::vector<int> blocks(launch->blocks);
  std::iota(blocks.begin(), blocks.end(), 0);
  std::shuffle(blocks.begin(), blocks.end(), dice);
  for (int block : blocks) {
    now.block = block;
    if (fault.empty()) run_block();
  }
  if (!fault.empty()) {
    for (Fiber& fiber : fibers) fiber.started = false;
  }
  launch->bytes_used = traffic.bytes_used;
  launch->bytes_moved = traffic.bytes_moved;
  return fault.c_str();
}

// The calls that -fsanitize=thread puts before each access. A volatile one counts as atomic.
#define HOOK(name, size, kind)                                \
  extern "C" void __tsan_##name(void* address) {              \
    access(address, size, kind, __builtin_return_address(0)); \
  }
#define HOOKS(size)                            \
  HOOK(read##size, size, kRead)                \
  HOOK(write##size, size, kWrite)              \
  HOOK(volatile_read##size, size, kAtomicRead) \
  HOOK(volatile_write##size, size, kAtomicWrite)
HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)
extern "C" void __tsan_read_range(void* address, size_t size) {
  access(address, size, kRead, __builtin_return_address(0));
}
extern "C" void __tsan_write_range(void* address, size_t size) {
  access(address, size, kWrite, __builtin_return_address(0));
}
extern "C" void __tsan_init() {}
extern "C" void __tsan_vptr_update(void*, void*) {}

}  // namespace simt
