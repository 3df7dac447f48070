//! What a text declares outside functions and classes. Both sides of an `#if` count.

use super::ctype::CType;
use super::token::{is_word, tokens, undecorated};

/// Every name is a slice of the text.
#[derive(Default)]
pub(crate) struct Outline<'a> {
    text: &'a str,
    /// The headers that it includes.
    pub includes: Vec<&'a str>,
    /// Functions, and all else that may be called, such as a macro or a lambda.
    pub functions: Vec<Prototype<'a>>,
    /// Other macros and constants, with their types and the tokens of their values.
    pub constants: Vec<(&'a str, CType<'a>, String)>,
    /// Classes and aliases, with what they stand for.
    pub types: Vec<(&'a str, CType<'a>)>,
    /// The namespaces after `using namespace`.
    pub opened: Vec<&'a str>,
}

pub(crate) struct Prototype<'a> {
    pub name: &'a str,
    pub namespace: Option<&'a str>,
    pub parameters: Vec<CType<'a>>,
    pub result: CType<'a>,
    /// Whether another file can call it.
    pub is_linked: bool,
}

impl<'a> Outline<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut outline = Outline { text, ..Outline::default() };
        let (directives, code): (Vec<_>, Vec<_>) =
            tokens(text).into_iter().partition(|it| it.starts_with('#'));
        directives.iter().for_each(|directive| outline.directive(&directive[1..]));
        // The namespaces and `extern "C"` blocks that are open, and how deep a body in hand is.
        let (mut scopes, mut depth) = (Vec::<Option<&str>>::new(), 0_usize);
        let mut declaration = Vec::new();
        for token in undecorated(&code) {
            let namespace = scopes.last().copied().flatten();
            match (token, &declaration[..]) {
                ("{", _) if depth > 0 => depth += 1,
                ("}", _) if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                (
                    "{",
                    [.., "namespace"]
                    | ["inline", "namespace", _]
                    | ["extern", "\"C\"" | "\"C++\""],
                ) => {
                    scopes.push(namespace);
                    declaration.clear();
                }
                ("{", ["namespace", .., name]) => {
                    scopes.push(Some(name));
                    declaration.clear();
                }
                // A macro may declare any of its arguments, and needs no semicolon.
                (")", [_, "(", inside @ ..]) if !inside.contains(&"(") => {
                    let words = inside.iter().filter(|it| it.starts_with(is_word));
                    words.for_each(|name| outline.callable(name, namespace));
                    declaration.clear();
                }
                ("{", head @ [_, ..]) if !head.contains(&"(") => {
                    declaration.push(token);
                    depth = 1;
                }
                ("{" | ";", whole) => {
                    outline.declaration(whole, namespace);
                    declaration.clear();
                    depth = usize::from(token == "{");
                }
                ("}", _) => drop(scopes.pop()),
                _ => declaration.push(token),
            }
        }
        outline
    }

    /// Whether the name stands anywhere in the code, or is a macro.
    pub fn mentions(&self, name: &str) -> bool {
        tokens(self.text).contains(&name) || self.constants.iter().any(|it| it.0 == name)
    }

    fn callable(&mut self, name: &'a str, namespace: Option<&'a str>) {
        let (parameters, result) = (Vec::new(), CType::Unknown);
        self.functions.push(Prototype { name, namespace, parameters, result, is_linked: false });
    }

    fn directive(&mut self, line: &'a str) {
        match tokens(line)[..] {
            ["include", ..] => self.includes.extend(line.split(['"', '<', '>']).nth(1)),
            // Only a bracket right after the name starts parameters.
            ["define", name, open @ "(", ..]
                if name.as_bytes().as_ptr_range().end == open.as_ptr() =>
            {
                self.callable(name, None);
            }
            ["define", name, ref value @ ..] => {
                self.constants.push((name, CType::Unknown, value.concat()))
            }
            _ => {}
        }
    }

    fn declaration(&mut self, tokens: &[&'a str], namespace: Option<&'a str>) {
        let first = tokens.iter().position(|token| ["(", "=", "{"].contains(token));
        let (head, rest) = tokens.split_at(first.unwrap_or(tokens.len()));
        match (head, rest) {
            (["using", "namespace", .., name], _) => self.opened.push(name),
            (["using", name], [_, ty @ ..]) => self.types.push((name, CType::of(ty))),
            (["typedef", ty @ .., name], []) => self.types.push((name, CType::of(ty))),
            (["typedef", ..], ["{", name])
            | (["struct" | "class" | "union", name, ..], ["{", ..]) => {
                self.types.push((name, CType::Unknown));
            }
            (["typedef", ..], _) => {}
            (["using", .., name], []) | (_, ["(", "*", name, ")", ..]) => {
                self.callable(name, namespace)
            }
            ([result @ .., name], ["(", rest @ ..])
                if result.last().is_some_and(|it| *it != ":") =>
            {
                let list = rest.split(|token| *token == ")").next().unwrap_or_default();
                let parameters =
                    list.split(|token| *token == ",").filter(|it| !matches!(it, [] | ["void"]));
                let parameters = parameters.map(CType::of).collect();
                self.functions.push(Prototype {
                    name,
                    namespace,
                    parameters,
                    result: CType::of(result),
                    is_linked: !result
                        .iter()
                        .any(|it| ["static", "inline", "template"].contains(it)),
                });
            }
            ([ty @ .., name], [] | ["=" | "{", ..])
                if matches!(CType::of(ty), CType::Named(_)) || ty.contains(&"function") =>
            {
                self.callable(name, namespace)
            }
            ([ty @ .., name], ["=", value @ ..])
                if ty.contains(&"constexpr") || is_constant(ty) =>
            {
                self.constants.push((name, CType::of(ty), value.concat()));
            }
            _ => {}
        }
    }
}

fn is_constant(ty: &[&str]) -> bool {
    ty.rsplit(|token| *token == "*").next().is_some_and(|outermost| outermost.contains(&"const"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use rvmt_spec::model::Type;

    #[test]
    fn only_what_stands_outside_bodies_comments_and_literals_is_declared() {
        let outline = Outline::of(
            r#"#include <a/b.h>
            #define twice(x) (2 * (x)) /* int no1();
                int no2(); */
            #define N (3)
            // int no3(); \
            int no4();
            struct S { int no5(); }; int S::no6() { return no7('}'); }
            const char* text = R"x(; int no8(); ")x";
            int n = no9(1'000);
            extern "C" { unsigned long one(void); }
            namespace util { namespace { template <class T> T two(T a, const S& b) { if (a) { no10(); } } } }
            static const std::string& three(const char* name, long double);"#,
        );
        let names: Vec<_> = outline.functions.iter().map(|it| (it.name, it.namespace)).collect();
        assert_eq!(names, [("twice", None), ("one", None), ("two", Some("util")), ("three", None)]);
        let [text, float] = [Type::String, Type::Float].map(CType::Basic);
        assert_eq!(
            (outline.functions[3].result, &outline.functions[3].parameters[..]),
            (text, &[text, float][..])
        );
        assert_eq!(outline.functions[2].parameters, [CType::Named("T"), CType::Named("S")]);
        assert_eq!(outline.includes, ["a/b.h"]);
        assert_eq!(outline.constants, [("N", CType::Unknown, "(3)".to_owned())]);
        assert_eq!(outline.types, [("S", CType::Unknown)]);
    }

    #[test]
    fn a_function_is_found_however_it_is_declared() {
        for text in [
            "__attribute__((noinline)) static void f(int&) {}",
            "[[nodiscard]] int f(int);",
            "template <class T = int, int N = sizeof(T)> T f(T a) { return a; }",
            "decltype(1 + 2) f(int);",
            "namespace u { void g(); } using u::f;",
            "static const auto f = [](int& n) { n = 1; };",
            "std::function<void(int)> g; Functor f;",
            "static void (*f)(int&) = g;",
            "int (f)(int a, int b) { return a; }",
            "DEFINE(f, 3)",
            "TEST(a) { g(); } EXPORT(b) void f(int);",
        ] {
            let functions = Outline::of(text).functions;
            assert!(functions.iter().any(|it| it.name == "f" && it.namespace.is_none()), "{text}");
        }
        assert!(
            Outline::of("int f; static_assert(f(1) == 2); typedef int (*f)();")
                .functions
                .is_empty()
        );
    }
}
