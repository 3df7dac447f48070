// The fixed part of the shim between rvmt and a model's C++ is this file, objects.hpp, arguments.hpp
// and calls.hpp, one after the other. mod.rs writes the rest.
//
// A model's headers may need C++11, so all of this is C++11, apart from `if constexpr` and folds,
// which GCC and Clang allow in a system header.

#pragma GCC system_header

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <limits>
#include <memory>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

#define RVMT_EXPORT extern "C" __attribute__((visibility("default")))

// In escape.cpp.
extern "C" const char* rvmt_protect(void (*work)(void*), void* data, std::int64_t* exit_status);

namespace rvmt_shim {

// An argument or a result. `Slot` in interface.rs has the same layout.
struct Slot {
  std::int64_t integer;  // an int, a bool, or the id of an object's type
  double real;
  void* address;  // a string's bytes, or an object
  std::size_t length;
  std::size_t first;  // the first argument that is the same variable
};

// Where strings and messages go. Rust copies them before `put` returns.
struct Sink {
  void (*put)(Sink*, std::size_t slot, const char* bytes, std::size_t length);
  std::int64_t exit_status;
};
constexpr std::size_t MESSAGE = SIZE_MAX, ESCAPE = SIZE_MAX - 1;

inline void send(Sink* sink, std::size_t slot, const std::string& text) {
  sink->put(sink, slot, text.data(), text.size());
}

// A fault that the shim finds, as opposed to an exception of the model's code.
struct Refusal {
  std::string cause;
};

template <class Work>
bool catching(Sink* sink, Work& work) noexcept {
  const char* threw = "threw an exception: ";
  try {
    work();
    return true;
  } catch (const Refusal& refusal) {
    send(sink, MESSAGE, refusal.cause);
  } catch (const std::exception& error) {
    send(sink, MESSAGE, threw + std::string(error.what()));
  } catch (const std::string& text) {
    send(sink, MESSAGE, threw + text);
  } catch (const char* text) {
    send(sink, MESSAGE, threw + std::string(text ? text : ""));
  } catch (...) {
    send(sink, MESSAGE, "threw an exception that is not a std::exception");
  }
  return false;
}

// Whether the work came to its end, and not to an exception, `exit` or `abort`.
template <class Work>
bool guarded(Sink* sink, Work work) noexcept {
  bool is_done = false;
  auto attempt = [&] { is_done = catching(sink, work); };
  auto run = [](void* data) { (*static_cast<decltype(attempt)*>(data))(); };
  if (const char* cause = rvmt_protect(run, &attempt, &sink->exit_status)) send(sink, ESCAPE, cause);
  return is_done;
}

void dispatch_call(std::uint32_t function, bool is_constant, Slot* slots, Sink* sink);
void* dispatch_manage(std::uint32_t type, int operation, void* address, const Slot& source);

RVMT_EXPORT bool rvmt_call(std::uint32_t function, bool is_constant, Slot* slots, Sink* sink) {
  return guarded(sink, [&] { dispatch_call(function, is_constant, slots, sink); });
}

RVMT_EXPORT bool rvmt_manage(std::uint32_t type, int operation, void** address, const Slot* source,
                             Sink* sink) {
  return guarded(sink, [&] { *address = dispatch_manage(type, operation, *address, *source); });
}

RVMT_EXPORT void rvmt_flush() noexcept {
  if (auto* buffer = std::cout.rdbuf()) buffer->pubsync();
  std::fflush(stdout);
}

}  // namespace rvmt_shim
