//! Notation is typed as books print it, and is printed as it was typed.

mod common;

use common::Rules;

const SYSTEM_F: &str = r#"
names x
names X starting "A-Z"
environments Γ
syntax T
  X
  Arrow = "T1 → T2"  right 10
  All = "∀X. T"  binds X in T
syntax t
  x
  Abs = "λx:T. t"  binds x in t
  TAbs = "ΛX. t"  binds X in t
  App = "t1 t2"  left 90
  TApp = "t [T]"  left 90
subset v of t = Abs | TAbs
judgment step = "t ⟶ t'"  output t'  until v
judgment rename = "t ~> [X] t'"  output t', X
trace with step

--- Beta
(λx:T. t) v ⟶ t[x ↦ v]

--- TBeta
(ΛX. t) [T] ⟶ t[X ↦ T]

t1 ⟶ t1'
--- App1
t1 t2 ⟶ t1' t2

t ⟶ t'
--- App2
v t ⟶ v t'

t ⟶ t'
--- TApp
t [T] ⟶ t' [T]

X' fresh
--- Rename
ΛX. t ~> [X'] ΛX'. t[X ↦ X']
"#;

#[test]
fn a_letter_may_touch_its_operand() {
    let rules = Rules::new(SYSTEM_F);
    assert_eq!(rules.eval("--via small", "(ΛX.ΛY. λx:X → Y. x) [Y]"), "ΛY'. λx:Y → Y'. x");
    let ascii = rules.eval("--via small --ascii", "ΛX. λx:∀Y. X. x");
    assert_eq!(ascii, "$Lambda X. \\x:$forall Y. X. x");
    assert_eq!(rules.eval("--via small", &ascii), "ΛX. λx:∀Y. X. x");
}

#[test]
fn a_first_character_tells_the_sort_of_a_name() {
    let rules = Rules::new(&SYSTEM_F.replace("ΛX", "λX"));
    assert_eq!(rules.eval("--via small", "(λX. λx:X. x) [A]"), "λx:A. x");
    let wrong = rules.run("eval --via small", "λx:a. x");
    assert!(wrong.code == 2 && wrong.err.contains("here it could be `A`"), "{}", wrong.err);
    assert_eq!(rules.run("eval --via small", "λx:A. X").code, 2);

    let rules = Rules::new(&SYSTEM_F.replace("A-Z", "'"));
    assert_eq!(rules.eval("--via small", "(Λ'a. Λ'b. λx:'a. x) ['b]"), "Λ'b'. λx:'b. x");
    assert!(rules.eval("--judgment rename", "Λ'a. λx:'a. x").contains("Λ'X. λx:'X. x"));
}

#[test]
fn names_of_two_sorts_in_one_sort_stay_apart() {
    let rules = Rules::new(
        r#"
names x
names l starting "@"
numbers n
syntax e
  x
  l
  n
  Pair = "(e1, e2)"
judgment count = "e ⇓ n"  output n
tree with count

--- Variable
x ⇓ 1

--- Label
l ⇓ 10

e1 ⇓ n1   e2 ⇓ n2   n = n1 + n2
--- Pair
(e1, e2) ⇓ n
"#,
    );
    assert_eq!(rules.eval("", "(@a, (a, @1))"), "21");
}

#[test]
fn random_programs_have_names_that_read_back() {
    let rules =
        Rules::new(&SYSTEM_F.replace("(λx:T. t) v ⟶ t[x ↦ v]", "(λx:T. t) v ⟶ t[x ↦ v]\n\n--- Odd\n(λx:X. t) v ⟶ v v"));
    let report = rules.about("test");
    assert!(
        report.out.contains("λx:X") || report.out.contains("λy:") || report.out.contains("λf:"),
        "{}",
        report.transcript()
    );
    assert!(![":x", ":y", ":f", "Λx", "λX"].iter().any(|misfit| report.out.contains(misfit)), "{}", report.out);
}

#[test]
fn a_judgment_may_have_square_brackets() {
    let sheet = Rules::new(SYSTEM_F).about("rules").out;
    assert!(sheet.contains("ΛX. t ~> [X'] ΛX'. t[X ↦ X']"), "{sheet}");
    let rules = "numbers n\njudgment sum = \"`[`n1 + n2`]` = n\"  output n\n\nn = n1 + n2\n--- Sum\n[n1 + n2] = n\n";
    assert_eq!(Rules::new(rules).eval("--judgment sum", "[1 + 2] = ?"), "3");
}
