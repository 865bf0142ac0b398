//! Sets, sequences and negation in side conditions.

mod common;

use common::Rules;

const SETS: &str = r#"
names x, y
numbers n
syntax e
  x
  n
  Lam = "λx. e"  binds x in e
  App = "e1 e2"  left 90
  Record = "{x1 = e1, ..., xn = en}"
  List = "[e1, ..., en]"
syntax q
  Free = "free e"
  Shared = "shared e1, e2"
  Within = "within e1, e2"
  Same = "same e1, e2"
  Closed = "closed e"
  Absent = "absent x, e"
  Above = "above n, e"
  NoLambda = "plain e"
  Other = "other x, e"
  Twice = "twice e"
judgment ask = "q ⇓ e"  output e
tree with ask

define FV(x) = {x}
define FV(n) = ∅
define FV(λx. e) = FV(e) \ {x}
define FV(e1 e2) = FV(e1) ∪ FV(e2)
define FV({x1 = e1, ..., xn = en}) = FV(e1) union ... union FV(en)
define doubled([]) = ∅
define doubled([e, e1, ..., en]) = e, e, e1', ..., em'  where e1' ... em' = doubled([e1, ..., en])

x1 ... xn = FV(e)
--- Free
free e ⇓ [x1, ..., xn]

x1 ... xn = FV(e1) ∩ (fv(e2) ∪ {`z`})
--- Shared
shared e1, e2 ⇓ [x1, ..., xn]

FV(e1) ⊆ FV(e2)
--- Within
within e1, e2 ⇓ 1

FV(e1) = FV(e2)
--- Same
same e1, e2 ⇓ 1

fv(e) = ∅
--- Closed
closed e ⇓ 1

x ∉ {y1, ..., yk}
--- Absent
absent x, [y1, ..., yk] ⇓ 1

λx. n' ∈ e1 ... ek   n' > n
--- Above
above n, [e1, ..., ek] ⇓ x

λx. e notin e1, ..., ek
--- Plain
plain [e1, ..., ek] ⇓ 1

{x, y} = FV(e)
--- Other
other x, e ⇓ y

e1 ... en = doubled(e)
--- Twice
twice e ⇓ [e1, ..., en]
"#;

fn answers(rules: &Rules, cases: &[(&str, Option<&str>)]) {
    for (program, expected) in cases {
        for flags in ["eval", "eval --all"] {
            let ran = rules.run(flags, program);
            assert_eq!(ran.code, i32::from(expected.is_none()), "{flags} {program}: {}", ran.transcript());
            assert!(ran.out.starts_with(expected.unwrap_or_default()), "{flags} {program}: {}", ran.out);
        }
    }
}

#[test]
fn sets_are_computed_compared_and_searched() {
    let cases = [
        ("free λa. b a c b {f = d, g = 1, h = {}}", Some("[b, c, d]")),
        ("free 1", Some("[]")),
        ("shared a b z, c b", Some("[b, z]")),
        ("within a b, b c a", Some("1")),
        ("within a d, b c a", None),
        ("same a b, b a b", Some("1")),
        ("same a b, a", None),
        ("closed λa. a", Some("1")),
        ("closed λa. b", None),
        ("absent a, [b, c]", Some("1")),
        ("absent a, []", Some("1")),
        ("absent c, [b, c]", None),
        ("above 3, [1, λa. 2, λb. 5]", Some("b")),
        ("above 5, [1, λa. 2, λb. 5]", None),
        ("plain [1, a]", Some("1")),
        ("plain [1, λa. a]", None),
        ("other a, a b", Some("b")),
        ("other b, a b", Some("a")),
        ("other a, a b c", None),
        ("twice [1, 2]", Some("[1, 1, 2, 2]")),
    ];
    answers(&Rules::new(SETS), &cases);
}

#[test]
fn sets_print_as_typed_and_with_their_items() {
    let rules = Rules::new(SETS);
    let sheet = rules.about("rules").out;
    for text in
        ["FV(e) ∖ {x}", "FV(e₁) ∪ … ∪ FV(eₙ)", "x₁ … xₙ = FV(e₁) ∩ (fv(e₂) ∪ {z})", "∈ e₁ … eₖ", "x ∉ {y₁, …, yₖ}"]
    {
        assert!(sheet.contains(text), "{text} in {sheet}");
    }
    assert!(rules.about("rules --ascii").out.contains("FV(e1) subseteq FV(e2)"));
    assert!(rules.run("tree", "above 3, [1, λb. 5]").out.contains("λb. 5 ∈ {1, λb. 5}"));
    assert!(rules.run("tree", "absent a, []").out.contains("a ∉ ∅"));
}

const GAME: &str = r#"
numbers n
syntax p
  n
  Ring = "ring"
  Far = "far n"
relation move = "p ⟶ p'"  output p'
relation wins = "p wins"
tree with wins

n > 0   n' = n - 1
--- One
n ⟶ n'

n > 1   n' = n - 2
--- Two
n ⟶ n'

--- Ring
ring ⟶ ring

n' = n + 1
--- Far
far n ⟶ far n'

p ⟶ p'   not p' wins
--- Wins
p wins
"#;

#[test]
fn a_negation_is_decided_by_a_finished_search_or_not_at_all() {
    let rules = Rules::new(GAME);
    let codes = ["0", "1", "2", "3", "4", "6", "ring", "far 0"].map(|program| rules.run("eval", program).code);
    assert_eq!(codes, [1, 0, 0, 1, 0, 1, 3, 3]);
    assert!(rules.run("eval", "ring").transcript().contains("comes back to itself"));
    assert!(rules.run("tree", "4").out.contains("not (3 wins)"));
}

#[test]
fn an_output_under_a_negation_stands_for_anything() {
    let rules = Rules::new(&GAME.replace("p ⟶ p'   not p' wins", "¬(p ⟶ p')"));
    assert_eq!(["0", "1"].map(|program| rules.run("eval", program).code), [0, 1]);
    let rules = Rules::new(&GAME.replace("p ⟶ p'   not p' wins", "not (p ⟶ 0)"));
    assert_eq!(["1", "2", "3"].map(|program| rules.run("eval", program).code), [1, 1, 0]);
}

#[test]
fn a_file_keeps_its_own_words() {
    let own = "numbers n\njudgment eval = \"n ⇓ n'\"  output n'\ntree with eval\ndefine union(n) = n + 1\n\
               define not(n) = 0 - n\n\nn' = not(union(n))\n--- R\nn ⇓ n'\n";
    assert_eq!(Rules::new(own).eval("", "2"), "-3");
}
