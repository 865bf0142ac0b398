//! Items of sequences, quantifiers over them, and ellipses inside ellipses.

mod common;

use common::{Rules, run};

const HEAD: &str = r#"
names x, y
names l, k
numbers n
syntax e
  x
  n
  Add = "e1 + e2"  left 10
  Tuple = "[e1, ..., en]"
  Record = "{l1 = e1, ..., ln = en}"
  Nth = "e @ n"  left 90
"#;

fn language(rules: &str) -> Rules {
    Rules::new(&format!("{HEAD}\n{rules}\n"))
}

/// A language with one rule of `e ⇓ e'`.
fn rule(premises: &str, conclusion: &str) -> Rules {
    language(&format!("judgment eval = \"e ⇓ e'\"  output e'\ntree with eval\n\n{premises}\n--- R\n{conclusion}"))
}

fn gives(rules: &Rules, cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        let got = rules.eval("", program);
        let is_right = if *expected == "stuck" { got.starts_with("1 ") } else { got == *expected };
        assert!(is_right, "{program}: {got}");
        let tree = rules.run("tree --layout outline", program);
        if tree.code == 0 {
            let checked = rules.run("check", &tree.out);
            assert_eq!(checked.code, 0, "{}{}", tree.out, checked.transcript());
        }
    }
}

#[test]
fn a_position_is_a_number_that_counts_from_one() {
    let cases = [("[a, b, c] @ 1", "a"), ("[a, b, c] @ 3", "c"), ("[a] @ 2", "stuck"), ("[a] @ 0", "stuck")];
    gives(&rule("", "[e1, ..., en] @ j ⇓ ej"), &cases);
    gives(&rule("ei = x", "[e1, ..., en] + x ⇓ i"), &[("[a, b, b] + b", "2"), ("[] + b", "stuck")]);
}

#[test]
fn an_item_is_replaced_between_its_slices() {
    let cases = [("[a, b, c] @ 2", "[a, 0, c]"), ("[a] @ 1", "[0]"), ("[a] @ 2", "stuck")];
    gives(&rule("", "[e1, ..., en] @ j ⇓ [e1, ..., ej-1, 0, ej+1, ..., en]"), &cases);
    gives(&rule("ej' = 0", "[e1, ..., ej, ..., en] @ j ⇓ [e1, ..., ej', ..., en]"), &cases);
    gives(
        &rule("", "[e1, ..., ej-1, ej, ej+1, ..., en] @ j ⇓ [ej, e1, ..., en] @ n"),
        &[("[a, b] @ 2", "[b, a, b] @ 2")],
    );
    gives(&rule("", "{l1 = e1, ..., l = x, ..., ln = en} ⇓ {l = x}"), &[("{a = 1, b = c, d = e}", "{b = c}")]);
}

#[test]
fn arithmetic_on_each_item_is_no_offset() {
    gives(&rule("", "[e1, ..., ek] ⇓ [e1+1, ..., ek+1]"), &[("[a, b]", "[a + 1, b + 1]")]);
}

#[test]
fn each_item_has_a_position_of_its_own() {
    let conclusion = "{k1 = e1, ..., kk = ek} + {l1 = e1', ..., ln = en'} ⇓ [e1'', ..., en'']";
    let cases = [
        ("{a = 1, b = 2} + {b = x, a = y}", "[2 + x, 1 + y]"),
        ("{a = 1} + {}", "[]"),
        ("{a = 1} + {a = x, c = y}", "stuck"),
    ];
    for premises in [
        "for each i there is a j with kj = li and ei'' = ej + ei'",
        "for each i ∈ 1..n   li = kj   ei'' = ej + ei'",
        "∀i. ∃j ∈ 1..k.\n       kj = li\n       ei'' = ej + ei'",
    ] {
        gives(&rule(premises, conclusion), &cases);
    }
}

#[test]
fn a_later_premise_sends_the_search_back_into_an_item() {
    let rules = rule(
        "for each i  kj = li   ei' = ej\n[e1', ..., en'] = [2]",
        "{k1 = e1, ..., km = em} + {l1 = x1, ..., ln = xn} ⇓ 0",
    );
    gives(&rules, &[("{a = 1, a = 2, a = 3} + {a = x}", "0"), ("{a = 1, a = 3} + {a = x}", "stuck")]);
}

#[test]
fn quantifiers_nest() {
    let rules = rule("for each i  for each j  ni ≤ nj'", "[n1, ..., nk] + [n1', ..., nm'] ⇓ 0");
    gives(&rules, &[("[1, 2] + [2, 3, 4]", "0"), ("[1, 3] + [4, 2]", "stuck")]);
    gives(&rule("for each i  ni = i", "[n1, ..., nk] ⇓ 0"), &[("[1, 2]", "0"), ("[2, 1]", "stuck")]);
    gives(&rule("not (xj = y)", "[x1, ..., xn] + y ⇓ 0"), &[("[a, b] + c", "0"), ("[a, b] + b", "stuck")]);
}

#[test]
fn an_ellipsis_holds_another() {
    let ragged = "[[e11, ..., e1m], ..., [en1, ..., enm]]";
    let rules = rule("", &format!("{ragged} ⇓ [[0, e11 + 1, ..., e1m + 1], ..., [0, en1 + 1, ..., enm + 1]]"));
    gives(&rules, &[("[[a], [], [b, c]]", "[[0, a + 1], [0], [0, b + 1, c + 1]]")]);
    let rules =
        rule("for each i  ei' = [ei1, ..., eim] @ m   distinct(ei1, ..., eim)", &format!("{ragged} ⇓ [e1', ..., en']"));
    gives(&rules, &[("[[a], [b, c]]", "[[a] @ 1, [b, c] @ 2]"), ("[[a, a]]", "stuck")]);
    assert!(rules.run("tree", "[[a], [b, c]]").out.contains("distinct(b, c)"));
    let rules = rule("", "[e1, ..., en] ⇓ [[e1, ..., en] + e1, ..., [e1, ..., en] + en]");
    gives(&rules, &[("[a, b]", "[[a, b] + a, [a, b] + b]")]);
}

#[test]
fn a_rule_has_as_many_indices_as_it_needs() {
    let lists = ["k", "m", "n", "j", "p", "r"].map(|count| format!("[e1, ..., e{count}]"));
    let reversed: Vec<&str> = lists.iter().rev().map(String::as_str).collect();
    let rules = rule("", &format!("[{}] ⇓ [{}]", lists.join(", "), reversed.join(", ")));
    gives(&rules, &[("[[a], [], [b], [], [], [c, d]]", "[[c, d], [], [], [b], [], [a]]")]);
}

const TYPES: &str = r#"
syntax T
  Int = "Int"
  List = "List T"  right 10
judgment type = "e : T"  output T
tree with type

--- Int
n : Int

e1 : T ... en : T
--- List
[e1, ..., en] : List T

for each i  ei : T
e : T
--- Add
{l1 = e1, ..., ln = en} + e : T
"#;

#[test]
fn the_items_share_what_has_no_index() {
    for types in [TYPES.into(), TYPES.replace("syntax T", "syntax T with unknowns")] {
        let rules = language(&types);
        let cases =
            [("[1, 2]", "List Int"), ("[1, [2]]", "stuck"), ("{} + [1]", "List Int"), ("{a = 1} + [1]", "stuck")];
        gives(&rules, &cases);
        gives(&rules, &[("[[], [1]]", "List List Int"), ("[[1], []]", "List List Int"), ("[[], 1]", "stuck")]);
        assert_eq!(rules.run("eval", "[]").code, 0);
    }
    gives(&rule("", "{l1 = e, ..., ln = e} ⇓ e"), &[("{a = 1, b = 1}", "1"), ("{a = 1, b = 2}", "stuck")]);
}

#[test]
fn what_is_unclear_is_refused() {
    for (premises, conclusion, message) in [
        ("", "[e1, ..., en] ⇓ xi", "an item of a sequence that this rule does not have"),
        ("", "[e1, ..., en] + [e1, ..., em] ⇓ ei", "could be in"),
        ("", "[e2, ..., en] ⇓ ei", "counts from 1"),
        ("", "[e1, ..., en] ⇓ en", "stands for a sequence"),
        ("", "[e1, ..., en] ⇓ ej+1", "can only end"),
        ("for each n  en ⇓ en'", "[e1, ..., en] ⇓ 0", "both as a count"),
        ("for each i", "[e1, ..., en] ⇓ 0", "no premise stands under"),
        ("for each i  ei = xi", "[e1, ..., en] + [x1, ..., xm] ⇓ 0", "not clear which items"),
        ("for each i  ei = [x1, ..., xk]", "[e1, ..., en] ⇓ 0", "both indices"),
        ("for each i  x fresh   ei = x", "[e1, ..., en] ⇓ 0", "a value for each item"),
    ] {
        let ran = rule(premises, conclusion).run("eval", "0");
        assert!(ran.code == 2 && ran.err.contains(message), "{premises} / {conclusion}: {}", ran.transcript());
    }
}

#[test]
fn the_subtyping_example_prints_as_it_is_typed() {
    let sheet = common::steptree(&["rules", "--lang", "examples/subtyping", "--width", "120"], b"").out;
    for text in
        ["{l₁ = v₁, …, lⱼ = tⱼ, …, lₙ = tₙ} ⟶", "for each i, there is a j with kⱼ = lᵢ and Sⱼ <: Tᵢ", "t₀.lⱼ : Tⱼ"]
    {
        assert!(sheet.contains(text), "{text} in {sheet}");
    }
    let trace = run("trace --lang examples/subtyping", "{a = true, b = (λx:Top. x) false}.b").out;
    assert!(trace.contains("E-AppAbs") && trace.contains("E-ProjRcd"), "{trace}");
}

#[test]
fn a_step_may_give_a_subtype_only_where_the_file_has_subtyping() {
    let text = common::steptree(&["export", "examples/subtyping"], b"").out;
    let test = |text: &str| Rules::new(text).about("test");
    let ran = test(&text);
    assert!(ran.code == 0 && ran.out.contains("Every rule fired"), "{}", ran.transcript());
    assert_eq!(test(&text.replace("judgment subtype", "judgment other")).code, 1);
}

const VALUES: &str = r#"
judgment val = "e val"
judgment step = "e ⟶ e'"  output e'  until val
trace with step

--- V-Num
n val

for each i  ei val
--- V-Tuple
[e1, ..., en] val

n = n1 + n2
--- Add
n1 + n2 ⟶ n

e1 val ... ej-1 val   ej ⟶ ej'
--- Item
[e1, ..., ej, ..., en] ⟶ [e1, ..., ej', ..., en]
"#;

#[test]
fn a_judgment_may_say_what_the_values_are() {
    let rules = language(VALUES);
    assert_eq!(rules.run("trace --format json", "[1 + 1, [2 + 2], 3]").json()["result"], "[2, [4], 3]");
    assert_eq!(rules.run("trace", "[1, x]").code, 1);
    assert!(!rules.about("rules").out.contains("val ::="));
    for command in ["lint", "test"] {
        let ran = rules.about(command);
        assert!(!ran.transcript().contains("V-Tuple"), "{}", ran.transcript());
    }
    let ran = language(&VALUES.replace("--- V-Num", "n > 0\n--- V-Num")).run("trace", "1");
    assert!(ran.code == 2 && ran.err.contains("cannot tell values"), "{}", ran.transcript());
}

#[test]
fn a_failure_names_the_item() {
    let says = |ran: common::Ran, text: &str| assert!(ran.out.contains(text), "{text}: {}", ran.transcript());
    says(run("type --lang examples/subtyping", "{a = true}.b"), "TA-Proj needs b ∈ {a}");
    let rules = rule("for each i there is a j with kj = li", "{k1 = e1, ..., km = em} + {l1 = x1, ..., ln = xn} ⇓ 0");
    says(rules.run("tree", "{a = 1} + {a = x, b = y}"), "R needs that there is a j with kⱼ = b");
    says(rule("e = [e1, ..., en]", "e @ j ⇓ ej").run("tree", "[a] @ 3"), "R needs item 3 of a sequence of 1");
    says(language(TYPES).run("tree", "[1, [2]]"), "List needs Int, but got List Int");
    says(language(TYPES).run("tree", "{a = 1, b = [2]} + 1"), "Add needs Int, but got List Int");
}
