//! The results of external calls.

use super::{checked, faulty_line, model, replay, said};

/// `low` may start only if the die does not settle on six.
fn dice() -> String {
    model(
        "extern function int throw_die()
         extern function note(const int)
         extern function bool allowed(const int)
         port type Face(int value)
         connector type Checked(Face a) define a on a provided (allowed(a.value)) end
         atom type Die() data int face export port Signal roll(), six() export port Face show(face)
           place a, b initial to a
           on roll from a to b do { face = throw_die(); }
           on six from b to a provided (face == 6)
           on show from b to b end
         atom type Clock() export port Signal tick() port Signal free() place a initial to a
           on tick from a to a  on free from a to a do { note(1); } end
         compound type Top() component Die d() component Clock c()
           connector One roll(d.roll) connector One high(d.six) connector One low(c.tick)
           connector Checked show(d.show)
           priority first low:* < high:* end",
    )
}

const ROLL: &str = "{'fire':'roll'}";
const LOW: &str = "{'fire':'low'}";

fn rolled(result: &str, face: i32) -> String {
    format!(
        "{{'done':'d','vars':{{'face':{face}}},'calls':[{{'call':'throw_die','result':{result}}}]}}"
    )
}

#[test]
fn a_later_result_decides_an_earlier_line() {
    assert_eq!(checked(&dice(), &[ROLL, LOW, &rolled("5", 5)]), "conforms");
    assert_eq!(faulty_line(&dice(), &[ROLL, LOW, &rolled("6", 6)]), 3);
    assert_eq!(faulty_line(&dice(), &[ROLL, LOW, &rolled("5", 6)]), 4);
}

#[test]
fn a_fault_before_a_bad_result_comes_first() {
    let ill_typed = rolled("'six'", 6);
    assert_eq!(
        checked(&dice(), &[ROLL, &ill_typed]),
        "line 3: expected an int as the result of throw_die, found \"six\""
    );
    assert_eq!(faulty_line(&dice(), &[ROLL, "{'done':'c'}", &ill_typed]), 3);
    assert_eq!(faulty_line(&dice(), &[ROLL, "{'done':'c'}", "not JSON"]), 3);
}

#[test]
fn a_lacking_result_is_inconclusive_only_where_it_matters() {
    assert_eq!(checked(&dice(), &[ROLL, "{'fire':'c.free'}", "{'done':'c'}"]), "conforms");
    assert_eq!(
        checked(&dice(), &[ROLL, LOW]),
        "inconclusive at line 3: low depends on an external result of d, which the trace lacks"
    );
    assert_eq!(
        checked(&dice(), &[ROLL, "{'done':'d','vars':{'face':2}}"]),
        "inconclusive at line 3: the line lacks the outcome of a call of throw_die in d"
    );
    assert_eq!(faulty_line(&dice(), &[ROLL, "{'done':'d','at':'a'}"]), 3);
    assert_eq!(faulty_line(&dice(), &[ROLL, "{'done':'d','calls':[]}"]), 3);
    assert_eq!(faulty_line(&dice(), &[ROLL, LOW, LOW, "{'done':'c'}"]), 4);
}

#[test]
fn a_call_that_the_step_does_not_make_is_a_fault() {
    assert_eq!(
        checked(&dice(), &[LOW, "{'done':'c','calls':[{'call':'note'}]}"]),
        "line 3: expected no further call, found a call of note in c"
    );
}

#[test]
fn a_guard_reads_its_answer_by_its_arguments() {
    let show = |argument: i32, result: bool| {
        let answer = format!("{{'call':'allowed','args':[{argument}],'result':{result}}}");
        checked(
            &dice(),
            &[ROLL, &rolled("2", 2), &format!("{{'fire':'show','answers':[{answer}]}}")],
        )
    };
    assert_eq!(show(2, true), "conforms");
    assert!(show(2, false).starts_with("line 4:"));
    assert!(show(3, true).starts_with("inconclusive at line 4:"));
}

#[test]
fn a_result_may_come_many_steps_later() {
    let result = rolled("5", 5);
    let ticks = [LOW, "{'done':'c'}"].repeat(20_000);
    let report = replay(&dice(), &["d.face < 5"], &[&[ROLL], &ticks[..], &[&result]].concat());
    assert_eq!((said(&report).as_str(), report.known), ("conforms", Some(20_001)));
    assert_eq!(report.violations[0].step, 1);
}
