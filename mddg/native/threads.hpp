// Short pieces of work on several threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <thread>
#include <vector>

namespace mddg {

// The thread-local data of a shared library are allocated on their first use, and glibc ends the process if
// that fails. For the C++ runtime the first use may well be to throw `bad_alloc`. So a new thread calls this.
inline void allocate_thread_data() {
  thread_local volatile int of_this_library;
  of_this_library = std::uncaught_exceptions() + of_this_library;
}

// Calls `work(k)` for each k below `count`, the first on this thread, and returns when all are done. Where no
// more threads can be started, the rest run on this one too.
template <class Work>
void in_parallel(size_t count, Work work) {
  std::vector<std::future<void>> others;
  for (size_t k = 1; k < count; ++k)
    others.push_back(std::async([&work, k] { allocate_thread_data(), work(k); }));
  work(0);
  for (std::future<void>& other : others) other.get();
}

// For each k below `count`, calls `prepare(k, slot)` on any of the `workers`, and then `finish(slot)` on this
// thread, in the order of k. A slot is a number below `slots`, and belongs to one k from start to end.
template <class Prepare, class Finish>
void in_pipeline(size_t workers, size_t slots, size_t count, Prepare prepare, Finish finish) {
  std::atomic<size_t> taken = 0, finished = 0;
  std::vector<std::atomic<bool>> is_ready(slots);
  std::atomic<bool> has_failed = false;
  in_parallel(workers, [&](size_t worker) {
    try {
      while ((worker == 0 ? finished : taken) < count && !has_failed) {
        if (size_t k = taken; worker == 0 && is_ready[finished % slots].exchange(false)) {
          finish(finished % slots), ++finished;
        } else if (k < std::min(count, finished + slots) && taken.compare_exchange_strong(k, k + 1)) {
          prepare(k, k % slots), is_ready[k % slots] = true;
        } else {
          std::this_thread::yield();
        }
      }
    } catch (...) {
      has_failed = true;
      throw;
    }
  });
}

}  // namespace mddg
