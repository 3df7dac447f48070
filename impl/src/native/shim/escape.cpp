// Turns the ways in which C ends a process into a return to rvmt, which can then finish its trace.
// The linker sends the model's calls of `exit` to `__wrap_exit`, and so on. Like `exit` itself, the
// jump runs no destructor of a local variable.

#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

namespace rvmt_shim {

struct Landing {
  jmp_buf place;
  int64_t* exit_status;
};

static const pid_t process = getpid();
static __thread Landing* landing;
static __thread char cause[512];

// Returns if there is no call to leave: in the model's own threads and child processes, and while
// its global variables are made or destroyed.
static void leave(const int* exit_status) {
  if (!landing || getpid() != process) return;
  if (exit_status) *landing->exit_status = *exit_status;
  _longjmp(landing->place, 1);
}

// Gives null if the work returns, and otherwise what it did instead.
extern "C" const char* rvmt_protect(void (*work)(void*), void* data, int64_t* exit_status) {
  Landing here;
  here.exit_status = exit_status;
  landing = &here;
  if (_setjmp(here.place)) {
    landing = 0;
    return cause;
  }
  work(data);
  landing = 0;
  return 0;
}

#ifndef __APPLE__

#define RVMT_WRAP(name)                                             \
  extern "C" void __real_##name(int);                               \
  extern "C" void __wrap_##name(int status) {                       \
    snprintf(cause, sizeof cause, "called " #name "(%d)", status);  \
    leave(&status);                                                 \
    __real_##name(status);                                          \
  }

RVMT_WRAP(exit)
RVMT_WRAP(_exit)
RVMT_WRAP(_Exit)
RVMT_WRAP(quick_exit)

extern "C" void __real_abort();
extern "C" void __wrap_abort() {
  snprintf(cause, sizeof cause, "called abort()");
  leave(0);
  __real_abort();
}

extern "C" void __wrap___assert_fail(const char* claim, const char* file, unsigned line, const char*) {
  snprintf(cause, sizeof cause, "failed the assertion `%s` at %s:%u", claim, file, line);
  leave(0);
  fprintf(stderr, "the model's C++ %s\n", cause);
  __real_abort();
}

#endif

}  // namespace rvmt_shim
