
// Arguments and results: the model's values in C++'s types.

namespace rvmt_shim {

template <bool Condition, class Then, class Else>
using If = typename std::conditional<Condition, Then, Else>::type;

template <class To, class From>
bool fits(From value) {
  using Limits = std::numeric_limits<To>;
  if constexpr (std::is_floating_point<From>::value) {
    return value >= From(Limits::min()) && value < -From(Limits::min());
  } else {
    return From(To(value)) == value && (To(value) < To()) == (value < From());
  }
}

// With the official arithmetic the model's int is C++'s, and so are all conversions.
template <class From>
std::int64_t to_model(const From& value) {
  if (RVMT_OFFICIAL) return static_cast<int>(static_cast<std::int64_t>(value));
  if constexpr (std::is_arithmetic<From>::value && !std::is_same<From, bool>::value) {
    if (!fits<std::int64_t>(value))
      throw Refusal{"gave " + std::to_string(value) + ", which does not fit the model's int"};
  }
  return static_cast<std::int64_t>(value);
}

// ---- Each `As` class holds an argument for the length of a call, in one C++ representation.

// Where an argument lies, and a mark of its type.
struct Place {
  void* address;
  const char* mark;
};

// Two arguments that are one variable are one in C++ too, if they have one type there.
template <class T>
struct Held {
  static const char mark;
  T value;
  T* shared;
  explicit Held(T initial) : value(std::move(initial)), shared(nullptr) {}
  T& get() { return shared ? *shared : value; }
  Place place(const Place& first) {
    if (first.mark == &mark) shared = static_cast<T*>(first.address);
    return {&get(), &mark};
  }
};
template <class T>
const char Held<T>::mark = 0;

// Narrowing a number on the way in is no change of its variable.
template <class T>
struct AsInteger : Held<T> {
  explicit AsInteger(const Slot& slot) : Held<T>(T(slot.integer)) {
    if (!RVMT_OFFICIAL && !fits<T>(slot.integer))
      throw Refusal{"was given " + std::to_string(slot.integer) + ", which does not fit its " +
                    std::to_string(8 * sizeof(T)) + "-bit " +
                    (std::is_signed<T>::value ? "signed" : "unsigned") + " C++ parameter"};
  }
  void give_back(Slot& slot, Sink*, std::size_t) {
    if (this->get() != T(slot.integer)) slot.integer = to_model(this->get());
  }
};

template <class T>
struct AsReal : Held<T> {
  explicit AsReal(const Slot& slot) : Held<T>(T(slot.real)) {}
  void give_back(Slot& slot, Sink*, std::size_t) {
    if (std::is_same<T, double>::value || this->get() != T(slot.real)) slot.real = double(this->get());
  }
};

struct AsBool : Held<bool> {
  explicit AsBool(const Slot& slot) : Held(slot.integer != 0) {}
  void give_back(Slot& slot, Sink*, std::size_t) { slot.integer = get(); }
};

struct AsString : Held<std::string> {
  explicit AsString(const Slot& slot) : Held(std::string(static_cast<char*>(slot.address), slot.length)) {}
  void give_back(Slot&, Sink* sink, std::size_t index) { send(sink, index, get()); }
};

struct AsBuffer : AsString {
  using AsString::AsString;
  char* get() { return &AsString::get()[0]; }
};

// C++ may keep a pointer to a literal, so Rust gives it one that lasts, and says so in `integer`.
struct AsChars : AsBuffer {
  char* literal;
  explicit AsChars(const Slot& slot)
      : AsBuffer(slot), literal(slot.integer ? static_cast<char*>(slot.address) : nullptr) {}
  char* get() { return literal ? literal : AsBuffer::get(); }
};

// An object changes in place, and Rust sees to it that one variable is one object.
struct InPlace {
  Place place(const Place&) { return {}; }
  void give_back(Slot&, Sink*, std::size_t) {}
};

template <int Id, class View>
struct AsReference : AsObject<Id, View>, InPlace {
  using AsObject<Id, View>::AsObject;
};

struct AsNull : InPlace {
  explicit AsNull(const Slot&) {}
  std::nullptr_t get() { return nullptr; }
};

// A copy, for a function that the model declares constant and C++ does not.
template <int Id>
struct AsCopy : InPlace {
  std::unique_ptr<Box<TypeOf<Id>>> box;
  explicit AsCopy(const Slot& slot) : box(duplicate<Id>(AsObject<Id, const TypeOf<Id>>(slot).get())) {}
  TypeOf<Id>& get() { return box->value; }
};

// ---- The model's types. `In<Style, P>` is the representation for a C++ parameter of type P,
// and `keep` takes a result.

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
  using In = AsInteger<If<std::is_integral<P>::value && !std::is_same<P, bool>::value, P,
                          If<std::is_floating_point<P>::value, long long, typename S::Integer>>>;
  template <class T>
  static void keep(T&& result, Slot& slot, Sink*, std::size_t) { slot.integer = to_model(result); }
};

// An int that is always the literal 0, which C++ takes for a pointer too, as in `time(0)`.
struct Zero {
  template <class S, class P>
  using In = If<std::is_pointer<P>::value, AsNull, Int::In<S, P>>;
};

struct Real {
  template <class S, class P>
  using In = AsReal<If<std::is_floating_point<P>::value, P, double>>;
  template <class T>
  static void keep(T&& result, Slot& slot, Sink*, std::size_t) {
    slot.real = static_cast<double>(result);
  }
};

struct Bool {
  template <class S, class P>
  using In = AsBool;
  template <class T>
  static void keep(T&& result, Slot& slot, Sink*, std::size_t) {
    slot.integer = static_cast<bool>(result);
  }
};

struct Text {
  template <class S, class P>
  using In = If<std::is_same<P, char*>::value, AsBuffer,
                If<std::is_pointer<P>::value, AsChars, typename S::Text>>;
  template <class T>
  static void keep(T&& text, Slot&, Sink* sink, std::size_t index) {
    if constexpr (std::is_pointer<typename std::remove_reference<T>::type>::value) {
      if (!text) throw Refusal{"returned a null pointer for a string"};
    }
    send(sink, index, std::string(text));
  }
};

template <int Id>
struct Changeable {
  template <class S, class P>
  using In = AsReference<Id, TypeOf<Id>>;
  template <class T>
  static void keep(T&& result, Slot& slot, Sink*, std::size_t) {
    if constexpr (std::is_lvalue_reference<T>::value) slot.address = duplicate<Id>(result);
    else slot.address = new Box<TypeOf<Id>>{static_cast<TypeOf<Id>>(std::move(result))};
  }
};

template <int Id>
struct Constant {
  template <class S, class P>
  using In = If<S::copy, AsCopy<Id>, AsReference<Id, const TypeOf<Id>>>;
};

struct Nothing {};

}  // namespace rvmt_shim
