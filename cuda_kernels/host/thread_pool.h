// Runs the items of a launch on several threads. It is our own because OpenMP's runtimes hang in
// a forked child.
#pragma once
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <system_error>
#include <thread>

#include "exports.h"

namespace host {

using Clock = std::chrono::steady_clock;

// The items that the running call of a kernel covers, and the number of the thread running it.
struct Slice {
  long long begin, end;
  int worker;
};
inline thread_local Slice slice;

struct Job {
  Entry kernel;
  const Slot* arguments;
  long long items, slice_size;
  std::atomic<long long> next;
  // No slice is begun after this, so that Python can see to Ctrl-C and then resume.
  const Clock::time_point pause_at = Clock::now() + std::chrono::milliseconds(250);

  void work(int worker) {
    for (long long begin; (begin = next.fetch_add(slice_size)) < items;) {
      slice = {begin, std::min(begin + slice_size, items), worker};
      kernel(arguments);
      if (Clock::now() > pause_at) return;
    }
  }
};

class ThreadPool {
 public:
  // A pool is never destroyed. A forked child has none of its threads, and starts a new one.
  static ThreadPool& instance() {
    static ThreadPool* pool = [] {
      pthread_atfork(nullptr, nullptr, [] { pool = new ThreadPool; });
      return new ThreadPool;
    }();
    return *pool;
  }

  void run(Job& job, int threads) {
    // A second caller works alone rather than wait: the cores are busy anyway.
    std::unique_lock<std::mutex> owner(owner_, std::try_to_lock);
    if (!owner) return job.work(0);
    grow(threads - 1);
    {
      std::lock_guard<std::mutex> lock(state_);
      job_ = &job;
      seats_ = threads - 1;
      ++generation_;
    }
    posted_.notify_all();
    job.work(0);
    {
      std::lock_guard<std::mutex> lock(state_);
      seats_ = 0;
    }
    await(finished_, [&] { return working_ == 0; });
  }

 private:
  void grow(int helpers) {
    try {
      for (; helpers_ < helpers; ++helpers_) std::thread([this] { help(); }).detach();
    } catch (const std::system_error&) {
      // The system has no thread to spare; those that we have do the work.
    }
  }

  void help() {
    for (unsigned seen = 0;;) {
      await(posted_, [&] { return generation_ != seen; });
      std::unique_lock<std::mutex> lock(state_);
      seen = generation_;
      if (seats_ == 0) continue;
      const int worker = seats_--;
      Job* const job = job_;
      ++working_;
      lock.unlock();
      job->work(worker);
      lock.lock();
      if (--working_ == 0) finished_.notify_one();
    }
  }

  // Launches come in quick runs, so polling for a moment is cheaper than being woken.
  template <class Condition>
  void await(std::condition_variable& signal, Condition ready) {
    const auto deadline = Clock::now() + std::chrono::microseconds(200);
    while (Clock::now() < deadline) {
      if (ready()) return;
      std::this_thread::yield();
    }
    std::unique_lock<std::mutex> lock(state_);
    signal.wait(lock, ready);
  }

  std::mutex owner_, state_;
  std::condition_variable posted_, finished_;
  Job* job_ = nullptr;
  int helpers_ = 0, seats_ = 0;
  std::atomic<int> working_{0};
  std::atomic<unsigned> generation_{0};
};

}  // namespace host
