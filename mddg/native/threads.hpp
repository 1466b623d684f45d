// Short pieces of work on several threads.
#pragma once

#include <exception>
#include <future>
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

}  // namespace mddg
