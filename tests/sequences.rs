//! An ellipsis searches: a split is tried again when the rest of the rule fails.

mod common;

use common::Rules;

const RECORDS: &str = r#"
numbers n
names l
syntax e
  n
  Record = "{l1 = e1, ..., ln = en}"
  Field = "e.l"  left 90
  Above = "above n in e"
subset v of e = n | {l1 = v1, ..., lk = vk}
judgment step = "e --> e'"  output e'  until v
trace with step

--- Field
{l1 = v1, ..., lk = vk, l = v, l1' = v1', ..., lm' = vm'}.l --> v

n' > n
--- Above
above n in {l1 = v1, ..., lk = vk, l = n', l1' = v1', ..., lm' = vm'} --> n'
"#;

#[test]
fn a_field_is_found_by_its_label_or_by_a_side_condition() {
    let rules = Rules::new(RECORDS);
    for (program, result) in [
        ("{a = 1, b = 2, c = 3}.a", Some("1")),
        ("{a = 1, b = 2, c = 3}.b", Some("2")),
        ("{a = 1, b = 2, c = 3}.d", None),
        ("above 5 in {a = 7, b = 2, c = 3}", Some("7")),
        ("above 9 in {a = 7, b = 2, c = 3}", None),
    ] {
        for command in ["eval", "trace"] {
            let ran = rules.run(&format!("{command} --format json"), program);
            assert_eq!(ran.json()["result"].as_str(), result, "{program}");
        }
    }
}

#[test]
fn an_equation_tries_every_item_before_the_next_equation_tries_any() {
    let rules = Rules::new(
        "numbers n\nsyntax e\n  n\n  List = \"[e1, ..., en]\"\njudgment eval = \"e ⇓ e2\"  output e2\ntree with eval\n
define f([e1, ..., ek]) = n  where n ∈ e1 ... ek   n > 5\ndefine f([e1, ..., ek]) = n  where n ∈ e1 ... ek\n\n--- Pick\ne ⇓ f(e)\n",
    );
    assert_eq!([rules.eval("", "[1, 7, 2]"), rules.eval("", "[1, 2]")], ["7", "1"]);
}

#[test]
fn a_rule_that_steps_any_item_chooses_again_when_the_store_changes() {
    let head = "names x\nnumbers n\nstores σ\nsyntax e\n  n\n  List = \"[e1, ..., en]\"\n  Wait = \"wait x\"\n  \
        Set = \"set(x, n)\"\nsubset v of e = n | [v1, ..., vn]\n\
        judgment step = \"e [| σ] ⟶ e' [| σ']\" output e', σ' until v\ntrace with step\n\
        axiom Set set(x, n) | σ ⟶ n | σ[x ↦ n]\naxiom Wait wait x | σ ⟶ n | σ if σ(x) = n\n\n";
    for (rule, program, value) in [
        (
            "e ⟶ e'\n--- Item\n[e1, ..., ek, e, e1', ..., em'] ⟶ [e1, ..., ek, e', e1', ..., em']\n",
            "[[set(a, 1), set(a, 2)], wait a]",
            "[[1, 2], 2]",
        ),
        (
            "ej ⟶ ej'\n--- Item\n[e1, ..., ej, ..., ek] ⟶ [e1, ..., ej', ..., ek]\n",
            "[wait a, [set(a, 1), set(a, 2)]]",
            "[1, [1, 2]]",
        ),
    ] {
        let rules = Rules::new(&format!("{head}{rule}"));
        assert_eq!(rules.run("trace --format json", program).json()["result"], value);
        let text = rules.run("trace", program).out;
        assert!(text.ends_with(&format!("value {value} after 3 steps\n")), "{text}");
    }
}
