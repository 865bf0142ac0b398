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
