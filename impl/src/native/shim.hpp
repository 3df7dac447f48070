// The fixed part of the shim between rvmt and a model's C++. shim.rs writes the rest:
// an `ExternType` for each external type, and a struct that makes the call for each function.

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

namespace rvmt_shim {

// An argument or a result. `Slot` in foreign.rs has the same layout.
struct Slot {
  std::int64_t integer;  // an int, a bool, or the id of an object's type
  double real;
  void* address;  // a string's bytes, or an object
  std::size_t length;
};

// Where strings and messages go. Rust copies them before `put` returns.
struct Sink {
  void (*put)(Sink*, std::size_t slot, const char* bytes, std::size_t length);
};
constexpr std::size_t MESSAGE = SIZE_MAX;

inline void send(Sink* sink, std::size_t slot, const std::string& text) {
  sink->put(sink, slot, text.data(), text.size());
}

// A fault that the shim finds, as opposed to an exception of the model's code.
struct Refusal {
  std::string cause;
};

template <class Work>
bool guarded(Sink* sink, Work work) noexcept {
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

// ---- Numbers

template <class To, class From>
bool fits(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_floating_point_v<From>) {
    return value >= From(Limits::min()) && value < -From(Limits::min());
  } else {
    return From(To(value)) == value && (To(value) < To()) == (value < From());
  }
}

template <class From>
std::int64_t to_model(const From& value) {
  if constexpr (std::is_arithmetic_v<From> && !std::is_same_v<From, bool>) {
    if (!fits<std::int64_t>(value))
      throw Refusal{"gave " + std::to_string(value) + ", which does not fit the model's int"};
  }
  return static_cast<std::int64_t>(value);
}

// ---- Objects. The box lets arrays be made and copied like classes.

template <class T>
struct Box {
  T value;
};

// `Type` is the C++ type with this id. `Refiners` lists the ids of the types that refine it.
template <int Id>
struct ExternType;
template <int... Ids>
struct TypeIds {};

template <int Id>
using TypeOf = typename ExternType<Id>::Type;

template <class T>
T& unbox(void* address) {
  if constexpr (std::is_abstract_v<T>) throw Refusal{"was given a value of an abstract class"};
  else return static_cast<Box<T>*>(address)->value;
}

enum Operation { CREATE, COPY, DESTROY };

template <class T>
void* manage(int operation, void* address) {
  if constexpr (std::is_abstract_v<T>) {
    throw Refusal{"is an abstract class"};
  } else if (operation == CREATE) {
    if constexpr (std::is_default_constructible_v<Box<T>>) return new Box<T>();
    else throw Refusal{"has no default constructor"};
  } else if (operation == COPY) {
    auto* original = static_cast<Box<T>*>(address);
    if constexpr (std::is_copy_constructible_v<Box<T>>) return new Box<T>(*original);
    else throw Refusal{"has no copy constructor"};
  } else {
    delete static_cast<Box<T>*>(address);
    return nullptr;
  }
}

// ---- Arguments. Each class holds one for the length of a call, in one C++ representation.

template <class T>
struct AsInteger {
  T value;
  explicit AsInteger(const Slot& slot) : value(T(slot.integer)) {
    if (!fits<T>(slot.integer))
      throw Refusal{"was given " + std::to_string(slot.integer) + ", which does not fit its " +
                    std::to_string(8 * sizeof(T)) + "-bit " +
                    (std::is_signed_v<T> ? "signed" : "unsigned") + " C++ parameter"};
  }
  T& get() { return value; }
  void give_back(Slot& slot, Sink*, std::size_t) { slot.integer = to_model(value); }
};

template <class T>
struct AsReal {
  T value;
  explicit AsReal(const Slot& slot) : value(T(slot.real)) {}
  T& get() { return value; }
  // Rounding to a narrower type on the way in is no change.
  void give_back(Slot& slot, Sink*, std::size_t) {
    if (std::is_same_v<T, double> || value != T(slot.real)) slot.real = double(value);
  }
};

struct AsBool {
  bool value;
  explicit AsBool(const Slot& slot) : value(slot.integer != 0) {}
  bool& get() { return value; }
  void give_back(Slot& slot, Sink*, std::size_t) { slot.integer = value; }
};

struct AsString {
  std::string value;
  explicit AsString(const Slot& slot) : value(static_cast<char*>(slot.address), slot.length) {}
  std::string& get() { return value; }
  void give_back(Slot&, Sink* sink, std::size_t index) { send(sink, index, value); }
};

struct AsChars : AsString {
  using AsString::AsString;
  char* get() { return value.data(); }
};

// The object itself. One of a refining type goes as its base class, or else converted.
template <int Id, class View>
struct AsObject {
  using T = TypeOf<Id>;
  T* object = nullptr;
  std::shared_ptr<void> converted;
  explicit AsObject(const Slot& slot) { find(slot, typename ExternType<Id>::Refiners()); }
  View& get() { return *object; }
  void give_back(Slot&, Sink*, std::size_t) {}

  template <int... Ids>
  void find(const Slot& slot, TypeIds<Ids...>) {
    if (slot.integer == Id) object = std::addressof(unbox<T>(slot.address));
    ((slot.integer == Ids ? view(unbox<TypeOf<Ids>>(slot.address)) : void()), ...);
    if (!object) throw Refusal{"was given a value that C++ cannot pass as its parameter's type"};
  }

  template <class Actual>
  void view(Actual& actual) {
    if constexpr (std::is_convertible_v<Actual*, T*>) {
      object = std::addressof(actual);
    } else if constexpr (std::is_const_v<View> && std::is_convertible_v<const Actual&, T>) {
      converted = std::make_shared<T>(std::as_const(actual));
      object = static_cast<T*>(converted.get());
    }
  }
};

// A copy, for a function that the model declares constant and C++ does not.
template <int Id>
struct AsCopy {
  TypeOf<Id> value;
  explicit AsCopy(const Slot& slot) : value(AsObject<Id, const TypeOf<Id>>(slot).get()) {}
  TypeOf<Id>& get() { return value; }
  void give_back(Slot&, Sink*, std::size_t) {}
};

// ---- The model's types. `In<Style, P>` is the representation for a C++ parameter of type P.

struct Unknown;

// What to pass where the parameter's type is unknown or says nothing.
template <class Integer_, class Text_, bool Copy_ = false>
struct Style {
  using Integer = Integer_;
  using Text = Text_;
  static constexpr bool copy = Copy_;
};

struct Int {
  template <class S, class P>
  using In = AsInteger<std::conditional_t<
      std::is_integral_v<P> && !std::is_same_v<P, bool>, P,
      std::conditional_t<std::is_floating_point_v<P>, long long, typename S::Integer>>>;
  template <class Call>
  static void keep(Call call, Slot& slot, Sink*, std::size_t) { slot.integer = to_model(call()); }
};

struct Real {
  template <class S, class P>
  using In = AsReal<std::conditional_t<std::is_floating_point_v<P>, P, double>>;
  template <class Call>
  static void keep(Call call, Slot& slot, Sink*, std::size_t) {
    slot.real = static_cast<double>(call());
  }
};

struct Bool {
  template <class S, class P>
  using In = AsBool;
  template <class Call>
  static void keep(Call call, Slot& slot, Sink*, std::size_t) {
    slot.integer = static_cast<bool>(call());
  }
};

struct Text {
  template <class S, class P>
  using In = std::conditional_t<std::is_pointer_v<P>, AsChars, typename S::Text>;
  template <class Call>
  static void keep(Call call, Slot&, Sink* sink, std::size_t index) {
    auto&& text = call();
    if constexpr (std::is_pointer_v<std::remove_reference_t<decltype(text)>>) {
      if (!text) throw Refusal{"returned a null pointer for a string"};
    }
    send(sink, index, std::string(text));
  }
};

template <int Id>
struct Changeable {
  template <class S, class P>
  using In = AsObject<Id, TypeOf<Id>>;
  template <class Call>
  static void keep(Call call, Slot& slot, Sink*, std::size_t) {
    slot.address = new Box<TypeOf<Id>>{static_cast<TypeOf<Id>>(call())};
  }
};

template <int Id>
struct Constant {
  template <class S, class P>
  using In = std::conditional_t<S::copy, AsCopy<Id>, AsObject<Id, const TypeOf<Id>>>;
};

struct Nothing {
  template <class Call>
  static void keep(Call call, Slot&, Sink*, std::size_t) { static_cast<void>(call()); }
};

// ---- Calls

template <class... T>
struct List {};

// The parameter types of a function, if only one of its overloads has that many. Otherwise `Else`.
template <class Probe, class Else>
auto parameters(int) -> decltype(Probe::parameters_of(Else()));
template <class Probe, class Else>
Else parameters(...);

// The representations of all arguments, for one style and one guess at the parameter types.
template <class S, class... Declared, class... P>
List<typename Declared::template In<S, std::decay_t<P>>...> plan(List<Declared...>, List<P...>);

template <class F, class... A>
auto accepts(List<A...>, int)
    -> decltype(void(F::rvmt_call(std::declval<A&>().get()...)), std::true_type());
template <class F, class Plan>
std::false_type accepts(Plan, ...);

// Braces forbid narrowing, so this holds only if each int parameter can take 64 bits.
template <class F, class... A>
auto accepts_whole(List<A...>, int)
    -> decltype(void(F::rvmt_braced(std::declval<A&>().get()...)), std::true_type());
template <class F, class Plan>
std::false_type accepts_whole(Plan, ...);

template <class F, class Result, class... A, std::size_t... I>
void perform(List<A...>, std::index_sequence<I...>, Slot* slots, Sink* sink) {
  std::tuple<A...> held{A(slots[I])...};
  auto call = [&]() -> decltype(auto) {
    if constexpr (decltype(accepts<F>(List<A...>(), 0))::value) {
      return F::rvmt_call(std::get<I>(held).get()...);
    } else {
      return F::rvmt_unfit(std::get<I>(held).get()...);  // does not compile, and says why
    }
  };
  Result::keep(call, slots[sizeof...(A)], sink, sizeof...(A));
  (std::get<I>(held).give_back(slots[I], sink, I), ...);
}

template <class>
using Unknowns = Unknown;

// Calls F in the first representation that C++ accepts. BIP's own back end uses the first style.
template <class F, class Probe, class Result, class... Declared>
struct Function {
  using Blind = List<Unknowns<Declared>...>;
  using Known = decltype(parameters<Probe, Blind>(0));
  using Indices = std::index_sequence_for<Declared...>;
  template <class S, class Guess = Blind>
  using Plan = decltype(plan<S>(List<Declared...>(), Guess()));
  using Usual = Style<int, AsString>;
  using Wide = Style<long, AsString>;

  static void call(Slot* slots, Sink* sink) {
    if constexpr (std::is_same_v<Known, Blind> && decltype(accepts_whole<F>(Plan<Wide>(), 0))::value) {
      if (!all_fit(slots, Indices())) return first<Plan<Wide>>(slots, sink);
    }
    first<Plan<Usual, Known>, Plan<Usual>, Plan<Style<int, AsChars>>, Plan<Wide>,
          Plan<Style<long, AsChars>>, Plan<Style<long long, AsString>>,
          Plan<Style<long long, AsChars>>, Plan<Style<int, AsString, true>, Known>>(slots, sink);
  }

  template <std::size_t... I>
  static bool all_fit(const Slot* slots, std::index_sequence<I...>) {
    return ((!std::is_same_v<Declared, Int> || fits<int>(slots[I].integer)) && ...);
  }

  template <class Next, class... Others>
  static void first(Slot* slots, Sink* sink) {
    if constexpr (decltype(accepts<F>(Next(), 0))::value) {
      perform<F, Result>(Next(), Indices(), slots, sink);
    } else if constexpr (sizeof...(Others) > 0) {
      first<Others...>(slots, sink);
    } else {
      perform<F, Result>(Plan<Usual>(), Indices(), slots, sink);
    }
  }
};

void dispatch_call(std::uint32_t function, Slot* slots, Sink* sink);
void* dispatch_manage(std::uint32_t type, int operation, void* address);

RVMT_EXPORT bool rvmt_call(std::uint32_t function, Slot* slots, Sink* sink) {
  return guarded(sink, [&] { dispatch_call(function, slots, sink); });
}

RVMT_EXPORT bool rvmt_manage(std::uint32_t type, int operation, void** address, Sink* sink) {
  return guarded(sink, [&] { *address = dispatch_manage(type, operation, *address); });
}

RVMT_EXPORT void rvmt_flush() noexcept {
  if (auto* buffer = std::cout.rdbuf()) buffer->pubsync();
  std::fflush(stdout);
}

}  // namespace rvmt_shim
