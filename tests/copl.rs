//! The games of the course CoPL.

mod common;

use common::{run, steptree};

/// A question of each game, and what it asks for.
const QUESTIONS: [(&str, &str, &str); 20] = [
    ("nat", "S(S(Z)) times S(Z) is ?", "S(S(Z))"),
    ("comparenat1", "Z is less than S(S(S(Z)))", "S(S(S(Z)))"),
    ("comparenat2", "S(Z) is less than S(S(S(Z)))", "yes"),
    ("comparenat3", "Z is less than S(S(Z))", "yes"),
    ("evalnatexp", "S(Z) * S(Z) + S(Z) evalto ?", "S(S(Z))"),
    ("reducenatexp", "S(Z) * Z + Z * Z -d-> ?", "Z"),
    ("evalml1", "if 2 < 1 then 0 else 6 * 7 evalto ?", "42"),
    ("evalml1err", "2 * (false + 1) evalto ?", "error"),
    ("evalml2", "a = 1, a = 5 |- let b = a in a * b evalto ?", "25"),
    ("evalml3", "|- let a = 1 in fun b -> a evalto ?", "(a = 1)[fun b -> a]"),
    ("namelessml3", "a |- fun b -> a b ==> ?", "fun . -> #2 #1"),
    ("evalnamelessml3", "4 |- let . = 9 in #1 - #2 evalto ?", "5"),
    ("evalml4", "|- match 7 :: [] with [] -> 0 | h :: t -> h evalto ?", "7"),
    ("evalml5", "|- match 7 :: [] with a :: b :: _ -> b | a :: _ -> a evalto ?", "7"),
    ("typingml4", "|- fun f -> f true :: [] : ?", "(bool -> int) -> int list"),
    ("polytypingml4", "|- let k = fun a -> fun b -> a in k (k 1 true) [] : ?", "int"),
    ("evalcontml1", "2 * 4 >> {1 + _} evalto ?", "9"),
    ("evalcontml4", "|- 1 + (letcc k in 10 * k 5) evalto ?", "6"),
    ("evalrefml3", "@a = 2 / r = @a |- r := !r * !r evalto 4 / @a = 4", "4"),
    ("while", "while (n < 3) do n := n + 2 changes n = 0 to ?", "n = 4"),
];

#[test]
fn each_game_answers_and_its_derivation_is_marked_right() {
    for (game, goal, answer) in QUESTIONS {
        let found = run(&format!("eval --lang copl/{game}"), goal);
        assert!(found.code == 0 && found.out.starts_with(answer), "{game}: {}", found.transcript());
        let derivation = run(&format!("tree --layout braces --lang copl/{game}"), goal).out;
        let mark = |text: &str| run(&format!("check --lang copl/{game}"), text).code;
        assert_eq!(mark(&derivation), 0, "{derivation}");
        let (conclusion, _) = derivation.split_once("{\n").unwrap();
        assert_eq!(mark(&format!("{conclusion}{{}}")), 1, "{derivation}");
    }
}

#[test]
fn no_game_has_a_fault_that_lint_finds() {
    for (game, ..) in QUESTIONS {
        let linted = steptree(&["lint", &format!("copl/{game}")], b"");
        assert_eq!(linted.code, 0, "{}", linted.transcript());
    }
}

#[test]
fn a_new_location_has_the_name_that_the_goal_gives_it() {
    let derivation = run("tree --layout braces --lang copl/evalrefml3", "|- !(ref 1) evalto 1 / @mine = 1").out;
    assert!(derivation.contains("ref 1 evalto @mine / @mine = 1 by E-Ref"), "{derivation}");
}

#[test]
fn a_let_may_generalise_less_but_not_more() {
    let mark = |scheme: &str| {
        let first = "y : 'a |- y : 'a by T-Var {}";
        let second = format!("y : 'a, z : {scheme} |- 1 : int by T-Int {{}}");
        let whole = format!("y : 'a |- let z = y in 1 : int by T-Let {{ {first}; {second} }}");
        run("check --lang copl/polytypingml4", &whole).code
    };
    assert_eq!([mark("'a"), mark("'a.'a")], [0, 1]);
}
