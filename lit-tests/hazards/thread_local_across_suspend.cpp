// RUN: every-pass run %s %t -std=c++20
// Build with -std=c++20 -pthread. Right result: exit 0. The coroutine resumes on another thread,
// so a thread-local's address is not one value throughout the function.
#include <coroutine>
#include <thread>
thread_local int mine;
struct Job {
  struct promise_type {
    Job get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_never initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> h;
};
__attribute__((noinline)) Job sample(int *seen, int n) {
  for (int i = 0; i < n; i++) {
    seen[i] = mine;
    co_await std::suspend_always{};
  }
}
int main() {
  int seen[2] = {0, 0};
  volatile int n = 2;
  mine = 11;
  Job j = sample(seen, n);
  std::thread([&] { mine = 22; j.h.resume(); }).join();
  j.h.destroy();
  return seen[0] != 11 || seen[1] != 22;
}
