//! That each shape gets its cheapest treatment. The differential tester shows only that all agree.

use super::candidate::Check;
use super::{Limits, Table};
use crate::code::{Log, World};
use crate::program::Program;
use crate::resolve::Context;

fn with_table(top: &str, check: impl FnOnce(&Table)) {
    let ends = |each: fn(usize) -> String| (0..8).map(each).collect::<String>();
    let text = format!(
        "package test
          port type S()
          connector type One(S a) define a end
          connector type Two(S a, S b) define a b end
          connector type Up(S a) export port S up() define a end
          connector type Cast(S a, S b) define a' b end
          connector type True(S a) define a on a provided (true) end
          connector type Guarded(S a) define a on a provided (1 < 2) end
          connector type Lucky(S a) define a on a provided (rand() < 2) end
          connector type Wide(S s{parameters}) define s'{ends} end
          connector type WideGuarded(S s{parameters}) define s'{ends} on s provided (1 < 2) end
          atom type A()
            export data int n
            export port S go(), back(), twice(), checked(), slow()
            place here, there, gate
            initial to here
            on go from here to there do {{ n = n + 1; }}
            on back from there to here
            on twice from here to here
            on twice from there to there
            on checked from gate to here provided (n > 0)
            on slow from here to here do {{ burn(1); }}
          end
          compound type Box() component A a() export port a.go as go end
          compound type Many() component A {many} export port {merged} as go end
          compound type Top() component A a(), b(){members} component Box box() {top} end
        end",
        many = (0..16).map(|n| format!("m{n}()")).collect::<Vec<_>>().join(", "),
        merged = (0..16).map(|n| format!("m{n}.go")).collect::<Vec<_>>().join(", "),
        parameters = ends(|n| format!(", S e{n}")),
        members = ends(|n| format!(", r{n}()")),
        top = top.replace("ALL", &ends(|n| format!(", r{n}.go"))),
        ends = ends(|n| format!(" e{n}")),
    );
    let loaded = rvmt_lang::bip::load_text(&text, Some("Top")).unwrap_or_else(|it| panic!("{it}"));
    let (program, world) = (Program::compile(&loaded.system), World::inert(&loaded.system.model));
    let (state, log) = (&mut program.blank_state(), &mut Log::Refusing);
    check(&Table::new(&program, &mut Context { world: &world, state, log }, &Limits::USUAL));
}

#[test]
fn each_shape_gets_the_cheapest_treatment() {
    let cases = [
        ("connector Two k(a.go, b.back)", "fixed"),
        ("connector True k(a.go)", "fixed"),
        ("connector Up below(box.go) connector Two k(below.up, b.go)", "fixed"),
        ("connector One k(b.go), low(a.go) priority p low:* < k:*", "fixed"),
        ("connector Two k(a.go, b.twice)", "listed"),
        ("connector One k(a.checked)", "listed"),
        ("connector One k(a.slow)", "listed"),
        ("connector Guarded k(a.go)", "checked and fixed"),
        ("connector Cast k(box.go, b.go)", "checked and fixed"),
        ("connector One high(b.go), k(a.go) priority p k:* < high:*", "checked and fixed"),
        (
            "connector Wide w(b.goALL) connector One k(a.go) priority p k:* < w:*",
            "checked and fixed",
        ),
        ("connector Wide k(a.goALL)", "resolved when drawn"),
        ("connector WideGuarded k(a.goALL)", "resolved after each change"),
        ("connector Lucky k(a.go)", "resolved after each change"),
        (
            "connector Lucky h(b.go) connector One k(a.go) priority p k:* < h:*",
            "resolved after each change",
        ),
    ];
    for (connectors, expected) in cases {
        with_table(connectors, |table| {
            let system = table.program.system;
            let starts = table.candidates.iter().zip(&table.starts);
            let mut own =
                starts.filter(|(candidate, _)| system.origin_name(candidate.origin) == "k");
            let found =
                match own.next_back().map(|(_, start)| (start.check, !start.steps.is_empty())) {
                    Some((Check::Nothing, true)) => "fixed",
                    Some((Check::Nothing, false)) => "listed",
                    Some((Check::Listed(_), true)) => "checked and fixed",
                    Some((Check::Listed(_), false)) => "checked",
                    Some((Check::Resolved(_), _)) => "resolved when drawn",
                    None => "resolved after each change",
                };
            assert_eq!(found, expected, "{connectors}");
        });
    }
}

#[test]
fn a_step_at_a_shared_port_has_few_effects() {
    let connectors: String = (0..1000).map(|n| format!("connector One k{n}(a.go) ")).collect();
    with_table(&connectors, |table| {
        assert!(
            table.starts.iter().all(|start| start.steps.len() == 1 && start.effects.len() == 1)
        );
    });
}

#[test]
fn a_chain_of_rules_without_guards_is_followed_before_the_run() {
    let link = |n| format!("priority p{n} k{n}:* < k{}:* ", n + 1);
    let connectors = (0..=200).map(|n| format!("connector One k{n}(a.go) "));
    with_table(&connectors.chain((0..200).map(link)).collect::<String>(), |table| {
        assert!(table.listed.iter().all(|listed| listed.above.rules.is_empty()));
        assert_eq!(table.listed[0].above.candidates.positions().count(), 200);
        assert_eq!(table.candidates[200].below.positions().count(), 200);
    });
}

#[test]
fn a_candidate_that_few_components_keep_from_being_maximal_may_be_held() {
    let below = |high: &str, count| {
        let lows = (0..count).map(|n| format!("connector One k{n}(b.go) "));
        let rules = (0..count).map(|n| format!("priority p{n} k{n}:* < high:* "));
        format!("connector {high} {}", lows.chain(rules).collect::<String>())
    };
    let cases = [
        ("connector Cast k0(a.go, b.go)".to_owned(), true),
        ("connector Two k0(a.go, b.go)".to_owned(), false),
        (below("One high(a.go)", 1), true),
        (below("Wide high(a.goALL)", 1), false),
        (below("One high(a.go)", 300), false),
    ];
    for (connectors, expected) in cases {
        with_table(&connectors, |table| {
            let system = table.program.system;
            let own = table.candidates.iter().find(|it| system.origin_name(it.origin) == "k0");
            assert_eq!(own.unwrap().may_be_held, expected, "{connectors:?}");
        });
    }
}

#[test]
fn the_interactions_that_are_listed_grow_no_faster_than_the_model() {
    let count = 300;
    let connectors = (0..count).map(|n| format!("connector Two k{n}(many.go, more.go) "));
    with_table(
        &format!("component Many many(), more() {}", connectors.collect::<String>()),
        |table| {
            assert!(table.listed.len() < 30_000 && table.resolved.len() > count / 2);
            assert_eq!(table.listed.len(), (count - table.resolved.len()) * 16 * 16);
        },
    );
}
