//! Lines that leave open which interaction started.

use super::{checked, faulty_line, model, replay, said};

fn coins(count: usize) -> String {
    let members: String = (0..count).map(|n| format!("component Coin c{n}() ")).collect();
    model(&format!(
        "@nondeterministic
         atom type Coin() data int heads port Signal toss() place up initial to up
           on toss from up to up do {{ heads = heads + 1; }}  on toss from up to up end
         compound type Top() {members} end"
    ))
}

const MERGED: &str = "
    atom type Switch() export port Signal left(), right() as any
      export port Signal home() place middle, l, r initial to middle
      on left from middle to l  on right from middle to r  on home from l to middle end
    compound type Top() component Switch s() connector One turn(s.any) connector One home(s.home) end";

#[test]
fn later_lines_decide_between_merged_ports() {
    let model = model(MERGED);
    let (turn, done, home) = ("{'fire':'turn'}", "{'done':'s'}", "{'fire':'home'}");
    assert_eq!(checked(&model, &[turn, "{'done':'s','at':'r'}"]), "conforms");
    assert_eq!(checked(&model, &[turn, done, home, done, turn]), "conforms");
    assert_eq!(faulty_line(&model, &[turn, "{'done':'s','at':'r'}", home]), 4);
    assert_eq!(faulty_line(&model, &["{'fire':'turn','ports':['s.right']}", done, home]), 4);
}

#[test]
fn a_verdict_that_rests_on_an_open_choice_is_inconclusive() {
    let report = replay(&model(MERGED), &["s.loc != l"], &["{'fire':'turn'}", "{'done':'s'}"]);
    assert_eq!(
        said(&report),
        "inconclusive at line 3: several runs fit all lines, and their verdicts differ"
    );
    assert_eq!(report.violations, []);
}

#[test]
fn a_named_transition_must_fit_the_done() {
    let done = "{'done':'c0','vars':{'heads':1}}";
    let toss =
        |transition: u32| format!("{{'fire':'c0.toss','transitions':{{'c0':{transition}}}}}");
    assert_eq!(checked(&coins(1), &["{'fire':'c0.toss'}", done]), "conforms");
    assert_eq!(checked(&coins(1), &[&toss(0), done]), "conforms");
    assert_eq!(faulty_line(&coins(1), &[&toss(1), done]), 3);
    assert_eq!(faulty_line(&coins(1), &[&toss(9)]), 2);
}

#[test]
fn many_open_choices_at_once_do_not_multiply() {
    let fires = (0..40).map(|n| format!("{{'fire':'c{n}.toss'}}"));
    let dones = (0..40).map(|n| format!("{{'done':'c{n}','vars':{{'heads':{}}}}}", n % 2));
    let lines: Vec<String> = fires.chain(dones).collect();
    let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
    assert_eq!(checked(&coins(40), &lines), "conforms");
    assert_eq!(checked(&coins(40), &lines[..40]), "conforms");
}

#[test]
fn a_broadcast_takes_every_receiver_that_settles_ready() {
    let model = model(
        "atom type Station() export port Signal talk() port Signal toggle() place here, away
           initial to here  on talk from here to here
           on toggle from here to away  on toggle from away to here end
         compound type Top() component Station s(), a(), b()
           connector Cast news(s.talk, a.talk, b.talk) end",
    );
    let (toggle, done, news) = ("{'fire':'a.toggle'}", "{'done':'a'}", "{'fire':'news'}");
    assert_eq!(checked(&model, &[toggle, news, "{'done':'b'}", done]), "conforms");
    assert!(checked(&model, &[toggle, done, toggle, news]).ends_with("a is busy since line 4"));
    let partial = checked(&model, &["{'fire':'news','ports':['s.talk','b.talk']}"]);
    assert!(partial.ends_with("enabled and maximal only on s.talk a.talk b.talk"), "{partial}");
}
