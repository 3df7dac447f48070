
// Values of external types: making, copying and assigning them.

namespace rvmt_shim {

// The box lets arrays be treated like classes.
template <class T>
struct Box {
  T value;
};

// `Type` is the C++ type with this id. `Refiners` lists the ids of the types that refine it.
// `is_copied` says whether the model assigns a variable to one of this type.
template <int Id>
struct ExternType;
template <int... Ids>
struct TypeIds {};

template <int Id>
using TypeOf = typename ExternType<Id>::Type;

template <class T>
T& unbox(void* address) {
  if constexpr (std::is_abstract<T>::value) throw Refusal{"was given a value of an abstract class"};
  else return static_cast<Box<T>*>(address)->value;
}

// An argument that is the object itself. One of a refining type goes as its base class, or else converted.
template <int Id, class View>
struct AsObject {
  using T = TypeOf<Id>;
  T* object = nullptr;
  std::shared_ptr<void> converted;
  explicit AsObject(const Slot& slot) { find(slot, typename ExternType<Id>::Refiners()); }
  View& get() { return *object; }

  template <int... Ids>
  void find(const Slot& slot, TypeIds<Ids...>) {
    if (slot.integer == Id) object = std::addressof(unbox<T>(slot.address));
    ((slot.integer == Ids ? view(unbox<TypeOf<Ids>>(slot.address)) : void()), ...);
    if (!object) throw Refusal{"was given a value that C++ cannot pass as its parameter's type"};
  }

  template <class Actual>
  void view(Actual& actual) {
    if constexpr (std::is_convertible<Actual*, T*>::value) {
      object = std::addressof(actual);
    } else if constexpr (std::is_const<View>::value && std::is_convertible<const Actual&, T>::value) {
      converted = std::make_shared<T>(static_cast<const Actual&>(actual));
      object = static_cast<T*>(converted.get());
    }
  }
};

// Whether `operator=` is the way to give a T the value of a `From`. The implicit one of a class that
// manages something in its copy constructor or its destructor is not.
template <class T, class From>
constexpr bool is_assigned_from() {
  return std::is_default_constructible<T>::value && std::is_assignable<T&, From>::value &&
         (std::is_trivially_copy_constructible<T>::value || !std::is_trivially_assignable<T&, From>::value);
}

// A new box with the value of `original`. A container claims an `operator=` even if that would not
// compile, so it is used only where the model needs it or the copy constructor is plainly shallow.
template <int Id, class From>
Box<TypeOf<Id>>* duplicate(From& original) {
  using T = TypeOf<Id>;
  if constexpr (is_assigned_from<T, From&>() && (ExternType<Id>::is_copied || __has_trivial_copy(T))) {
    std::unique_ptr<Box<T>> box(new Box<T>());
    box->value = original;
    return box.release();
  } else {
    return new Box<T>{static_cast<T>(original)};
  }
}

// Gives the target, which is made if there is none yet, or null if `operator=` is not the way.
template <class T, class From>
void* assign(void* address, From&& source) {
  if constexpr (is_assigned_from<T, From&&>()) {
    std::unique_ptr<Box<T>> made(address ? nullptr : new Box<T>());
    (made ? made->value : unbox<T>(address)) = std::forward<From>(source);
    return made ? made.release() : address;
  } else {
    return nullptr;
  }
}

template <class T>
struct IsPointer : std::is_pointer<T> {};
template <class T>
struct IsPointer<std::shared_ptr<T>> : std::true_type {};

// A variable for findings.rs to see: once a pointer is copied, two components may be inside one object.
template <class T>
void mark_pointer() {
  static volatile char mark;
  char read = mark;
  static_cast<void>(read);
}

enum Operation { CREATE, COPY, DESTROY, ASSIGN, MOVE };

template <int Id>
void* manage(int operation, void* address, const Slot& source) {
  using T = TypeOf<Id>;
  if constexpr (std::is_abstract<T>::value) {
    if (operation == ASSIGN || operation == MOVE) return nullptr;
    throw Refusal{"is an abstract class"};
  } else if (operation == CREATE) {
    if constexpr (std::is_default_constructible<Box<T>>::value) return new Box<T>();
    else throw Refusal{"has no default constructor"};
  } else if (operation == COPY) {
    auto* original = static_cast<Box<T>*>(address);
    if constexpr (std::is_copy_constructible<Box<T>>::value) return new Box<T>(*original);
    else throw Refusal{"has no copy constructor"};
  } else if (operation == DESTROY) {
    delete static_cast<Box<T>*>(address);
    return nullptr;
  } else {
    AsObject<Id, const T> viewed(source);
    if (operation == MOVE) return assign<T>(address, std::move(*viewed.object));
    if constexpr (ExternType<Id>::is_copied && IsPointer<T>::value) mark_pointer<T>();
    if constexpr (ExternType<Id>::is_copied) return assign<T>(address, *viewed.object);
    else return nullptr;
  }
}

}  // namespace rvmt_shim
