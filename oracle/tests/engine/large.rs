//! The engine against the specification on systems that are larger than any that is generated.

use rvmt_impl::engine::{Engine, Options, Ports};
use rvmt_spec::semantics::{Inputs, global};

const STEPS: usize = 60;

const TYPES: &str = "
  port type P(int v)
  connector type One(P a) define a end
  connector type Pass(P a, P b) define a b on a b provided (a.v != b.v + 2) down { b.v = a.v; } end
  connector type Sum(P a, P b)
    data int s
    export port P out(s)
    define a' b'
    on a b up { s = a.v + b.v; } down { a.v = s % 5; }
    on a provided (a.v != 1) up { s = a.v; }
    on b up { s = b.v; } down { b.v = s % 5; }
  end
  atom type Node(int k)
    export data int v
    export port P go(v), back(v), stay(v)
    place here, there
    initial to here do { v = k % 5; }
    on go from here to there do { v = (v + k) % 5; }
    on back from there to here
    on stay from here to here provided (v != 3) do { v = (v + 1) % 5; }
  end";

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join(" ")
}

/// A hub and nodes, which can come back on their own.
fn nodes(count: usize) -> String {
    let node = |n| format!("component Node n{n}({n}) connector One back{n}(n{n}.back)");
    format!("component Node hub(1) connector One back(hub.back) {}", each(count, node))
}

/// Takes random steps. In each global state, the two offer the same interactions.
fn assert_agrees(types: &str, top: &str) {
    let text = format!("package large {TYPES} {types} compound type Top() {top} end end");
    let loaded = rvmt_lang::bip::load_text(&text, Some("Top")).unwrap_or_else(|it| panic!("{it}"));
    let (system, inputs) = (&loaded.system, &Inputs::default());
    let engine = Engine::new(system, &[]).unwrap();
    let mut stepper = engine.stepper(&Options::default(), Ports::default());
    let (mut state, mut random) =
        (global::initial(system, inputs).unwrap(), fastrand::Rng::with_seed(1));
    for step in 0..STEPS {
        let (offered, mut enabled) = (stepper.startable(), global::enabled(system, &state, &[]));
        enabled.sort_by(|a, b| a.interaction.cmp(&b.interaction));
        let mut sorted: Vec<_> = offered.iter().collect();
        sorted.sort();
        assert!(enabled.iter().map(|it| &it.interaction).eq(sorted), "at step {step}");
        let index = random.usize(..offered.len());
        let chosen = enabled.iter().find(|it| it.interaction == offered[index]).unwrap();
        state = global::fire(system, &state, chosen, inputs).unwrap();
        stepper.start(index);
        stepper.busy().into_iter().for_each(|component| stepper.finish(component));
    }
}

#[test]
fn agrees_at_a_port_that_many_connectors_share() {
    let meet = |n| format!("connector Pass in{n}(hub.go, n{n}.go), out{n}(n{n}.stay, hub.stay)");
    let rule = |n| {
        let [a, b] = [n * 7, n * 7 + 1];
        format!("priority p{n} in{a}:* < in{b}:* provided (n{a}.v < n{b}.v)")
    };
    assert_agrees("", &format!("{} {} {}", nodes(150), each(150, meet), each(20, rule)));
}

#[test]
fn agrees_along_a_chain_of_rules() {
    let go = |n| format!("connector One go{n}(n{n}.go)");
    let guard = |n| if n % 16 == 9 { format!("provided (n{n}.v != 0)") } else { String::new() };
    let rule = |n| format!("priority p{n} go{n}:* < go{}:* {}", n + 1, guard(n));
    assert_agrees("", &format!("{} {} {}", nodes(70), each(70, go), each(69, rule)));
}

#[test]
fn agrees_through_a_tree_of_broadcasts() {
    let level = |n| {
        let below = if n == 0 { "Node".to_owned() } else { format!("Level{}", n - 1) };
        format!(
            "compound type Level{n}(int k) component {below} l(k), r(k + {n} + 1)
             connector Sum sum(l.stay, r.stay) export port sum.out as stay end"
        )
    };
    let top = "component Level2 net(0) connector Pass round(net.stay, hub.stay)
        connector One go(hub.go) priority p go:* < round:* provided (hub.v == 2)";
    assert_agrees(
        &each(3, level),
        &format!("component Node hub(1) connector One back(hub.back) {top}"),
    );
}

#[test]
fn agrees_on_an_atom_with_more_ports_than_a_word_holds() {
    let port = |n| format!("export port P p{n}(v)");
    let transition = |n| {
        format!("on p{n} from at to at provided ((v + {n}) % 3 != 0) do {{ v = (v + {n}) % 7; }}")
    };
    let rule = |n| format!("priority r{n} p{} < p{} provided (v > 2)", n + 60, n + 61);
    let wide = format!(
        "atom type Wide() data int v {} place at initial to at {} {} end",
        each(140, port),
        each(140, transition),
        each(10, rule)
    );
    let meet = |n| format!("connector Pass k{n}(wide.p{n}, n{n}.go)");
    assert_agrees(&wide, &format!("component Wide wide() {} {}", nodes(140), each(140, meet)));
}

#[test]
fn agrees_where_most_compounds_stand_still() {
    let pair = "compound type Pair(int k) component Node l(k), r(k + 1)
        connector Sum sum(l.stay, r.stay) connector One go(l.go), back(l.back)
        priority p go:* < sum:* provided (l.v < r.v) export port sum.out as stay end";
    let parts = each(40, |n| format!("component Pair c{n}({n}) component Node n{n}({n})"));
    let meet = each(40, |n| format!("connector Pass k{n}(c{n}.stay, n{n}.stay)"));
    assert_agrees(pair, &format!("{parts} {meet}"));
}
