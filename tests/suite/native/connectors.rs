//! C++ in the code of connectors and priorities.

use super::{Project, assert_says};

const MODEL: &str = r#"@cpp(include="a.hpp")
    package m
      extern data type Box
      extern function fill(Box, int)
      extern function int look(const Box)
      extern function add(int, int)
      extern function bool holds(int)
      port type Carry(Box box, int x, int y)
      atom type A(int first)
        data Box box
        export data int n
        export port Carry go(box, n, n)
        place before, after
        initial to before do { fill(box, first); }
        on go from before to after do { printf("%d %d;", look(box), n); }
      end
      connector type Give(Carry giver, Carry taker)
        data Box carried
        define giver taker
        on giver taker up { carried = giver.box; }
          down { taker.box = carried; add(giver.x, giver.y); add(taker.y, taker.x); }
      end
      compound type Top(int case)
        component A a(1), b(2)
        connector Give forth(a.go, b.go), back(b.go, a.go)
        priority only_forth back:* < forth:* provided (holds(a.n))
      end
    end"#;

const CODE: &str = "
    struct Box { int value; mutable int looks; };
    inline void fill(Box& box, int value) { box.value = value; }
    inline int look(const Box& box) { return 10 * box.value + ++box.looks; }
    inline void add(int& a, int& b) { a += 10, b += 100; }
    inline bool const_holds(const int& n) { return n == 0; }";

#[test]
fn each_component_gets_an_object_of_its_own_and_a_variable_behind_two_fields_is_one() {
    let project = Project::empty();
    project.write("m.bip", MODEL).write("a.hpp", CODE);
    for seed in ["1", "2", "3", "4"] {
        assert_says(
            &project.run(0, &["--threads", "2", "--seed", seed]),
            0,
            &["11 110;11 110;1 step"],
        );
    }
}
