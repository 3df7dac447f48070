
// Calls: finds a representation of the arguments that the C++ function accepts.

namespace rvmt_shim {

template <class... T>
struct List {};

// The parameter types of a function, if only one of its overloads has that many. Otherwise `Else`.
template <class Probe, class Else>
auto parameters(int) -> decltype(Probe::parameters_of(Else()));
template <class Probe, class Else>
Else parameters(...);

// The representations of all arguments, for one style and one guess at the parameter types.
template <class S, class... Declared, class... P>
List<typename Declared::template In<S, typename std::decay<P>::type>...> plan(List<Declared...>, List<P...>);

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

template <std::size_t... I>
struct Indices {};
template <std::size_t N, std::size_t... I>
struct Below : Below<N - 1, N - 1, I...> {};
template <std::size_t... I>
struct Below<0, I...> {
  using All = Indices<I...>;
};

// A result may point into a temporary of its call, so it is kept before that expression ends.
template <class Result>
struct Keeper {
  Slot* slots;
  Sink* sink;
  std::size_t index;
  template <class T>
  void operator()(T&& result) { Result::keep(std::forward<T>(result), slots[index], sink, index); }
};

// Whether a function returns an object of the declared type, which then needs no copy.
template <class Result, class Returned>
struct IsNewObject : std::false_type {};
template <int Id, class Returned>
struct IsNewObject<Changeable<Id>, Returned> : std::is_same<TypeOf<Id>, Returned> {};

template <class F, class Result, class... A, std::size_t... I>
void perform(List<A...>, Indices<I...>, Slot* slots, Sink* sink) {
  std::tuple<A...> held{A(slots[I])...};
  Place places[sizeof...(A) + 1] = {};
  ((places[I] = std::get<I>(held).place(places[slots[I].first])), ...);
  using Returned = decltype(F::rvmt_call(std::declval<A&>().get()...));
  if constexpr (std::is_same<Result, Nothing>::value) {
    static_cast<void>(F::rvmt_call(std::get<I>(held).get()...));
  } else if constexpr (IsNewObject<Result, Returned>::value) {
    slots[sizeof...(A)].address = new Box<Returned>{F::rvmt_call(std::get<I>(held).get()...)};
  } else {
    F::rvmt_pass(Keeper<Result>{slots, sink, sizeof...(A)}, std::get<I>(held).get()...);
  }
  (std::get<I>(held).give_back(slots[I], sink, I), ...);
}

// Does not compile, and says why.
template <class F, class... A>
void explain(List<A...>, Slot* slots) {
  F::rvmt_unfit(A(*slots).get()...);
  throw Refusal{"cannot be called as the model declares it"};
}

// The first of the plans that F accepts, or `void`.
template <class F, class... Plans>
struct FirstAccepted {
  using Plan = void;
};
template <class Plan_>
struct Accepted {
  using Plan = Plan_;
};
template <class F, class Next, class... Others>
struct FirstAccepted<F, Next, Others...>
    : If<decltype(accepts<F>(Next(), 0))::value, Accepted<Next>, FirstAccepted<F, Others...>> {};

template <class>
using Unknowns = Unknown;

// Calls F in the first representation that C++ accepts. BIP's own back end uses the first style.
template <class F, class Probe, class Result, class... Declared>
struct Function {
  using Blind = List<Unknowns<Declared>...>;
  using Known = decltype(parameters<Probe, Blind>(0));
  using Positions = typename Below<sizeof...(Declared)>::All;
  template <class S, class Guess = Blind>
  using Plan = decltype(plan<S>(List<Declared...>(), Guess()));
  using Usual = Style<int, AsString>;
  using Wide = Style<long, AsString>;
  using Chosen = typename FirstAccepted<
      F, Plan<Usual, Known>, Plan<Usual>, Plan<Style<int, AsChars>>, Plan<Wide>,
      Plan<Style<long, AsChars>>, Plan<Style<long long, AsString>>, Plan<Style<long long, AsChars>>,
      Plan<Style<int, AsString, true>, Known>>::Plan;
  static constexpr bool exists = !std::is_void<Chosen>::value;

  static void call(Slot* slots, Sink* sink) {
    if constexpr (!RVMT_OFFICIAL && std::is_same<Known, Blind>::value &&
                  decltype(accepts_whole<F>(Plan<Wide>(), 0))::value &&
                  decltype(accepts<F>(Plan<Wide>(), 0))::value) {
      if (!all_fit(slots, Positions())) return perform<F, Result>(Plan<Wide>(), Positions(), slots, sink);
    }
    if constexpr (exists) perform<F, Result>(Chosen(), Positions(), slots, sink);
    else explain<F>(Plan<Usual>(), slots);
  }

  template <std::size_t... I>
  static bool all_fit(const Slot* slots, Indices<I...>) {
    return ((!std::is_same<Declared, Int>::value || fits<int>(slots[I].integer)) && ...);
  }
};

// What a guard or an `up` calls: `const_f` if there is one, and otherwise `f`.
template <class Prefixed, class Plain>
using InGuard = If<Prefixed::exists, Prefixed, Plain>;

}  // namespace rvmt_shim
