//! The one layout algorithm, as the terminal shows it.

use std::collections::BTreeSet;

use unicode_width::UnicodeWidthStr;

use crate::common::run;
use crate::{AWKWARD, fact, fib, row};

/// The names of the figures after the first.
fn defined(drawn: &str) -> Vec<&str> {
    drawn.lines().filter_map(|line| line.strip_suffix(':')).filter(|name| name.starts_with('D')).collect()
}

#[test]
fn trees_fit_any_width_and_define_each_name_once_after_its_mention() {
    let sum = vec!["1"; 60].join(" + ");
    let cases =
        [("", fib(5)), ("--semantics env", fact(3)), ("--strategy need", fact(2)), ("", sum), (AWKWARD, row(40))];
    for (flags, program) in cases {
        for width in [36, 53, 80, 131] {
            let drawn = run(&format!("tree --ascii --width {width} {flags}"), &program).out;
            assert!(drawn.contains("---") && drawn.lines().all(|line| line.width() <= width), "{drawn}");
            let is_name = |word: &&str| word.strip_prefix('D').is_some_and(|number| number.parse::<u32>().is_ok());
            let mentioned: BTreeSet<&str> = drawn.split_whitespace().filter(is_name).collect();
            let names = defined(&drawn);
            assert_eq!(names, (1..=mentioned.len()).map(|number| format!("D{number}")).collect::<Vec<_>>());
            for name in names {
                let before = drawn.split(&format!("\n{name}:")).next().unwrap();
                assert!(before.split_whitespace().any(|word| word == name), "{name} in {drawn}");
            }
        }
    }
}

#[test]
fn a_tree_that_fits_is_neither_split_nor_abbreviated() {
    let drawn = run("tree --width 2000", &fib(3)).out;
    assert!(drawn.contains("fib 3 ⇓ 2") && defined(&drawn).is_empty() && !drawn.contains("M₁"), "{drawn}");
}

#[test]
fn one_split_is_enough_where_one_will_do() {
    assert_eq!(defined(&run("tree --width 72", "(1 + 2) * (3 + 4)").out), ["D₁"]);
}

#[test]
fn equal_subderivations_are_drawn_once() {
    let drawn = run("tree --width 80", &fib(6)).out;
    // The run adds 12 times, but there are only 5 different sums.
    assert_eq!(drawn.matches("─ E-Add").count(), 5, "{drawn}");
}

#[test]
fn a_long_repeated_term_is_spelt_out_once_unless_unfolded() {
    let body = "if n == 0 then 1 else n * fact (n - 1)";
    let drawn = run("tree --width 80", &fact(2)).out;
    assert!(drawn.matches(body).count() == 1 && drawn.contains(&format!("M₁ = {body}")), "{drawn}");
    assert!(!run("tree --width 80 --unfold", &fact(2)).out.contains("M₁"));
}

#[test]
fn many_premises_go_in_rows() {
    let drawn = run(&format!("tree --width 60 {AWKWARD}"), &row(7)).out;
    assert!(defined(&drawn).is_empty() && drawn.matches("Num_1").count() == 7, "{drawn}");
    insta::assert_snapshot!(drawn);
}

#[test]
fn a_figure_is_no_taller_than_the_page() {
    let figures = |height: &str| {
        let flags = format!("tree --text-width 100cm --text-height {height}");
        run(&flags, &["1"; 15].join(" + ")).out.matches(r"\DisplayProof").count()
    };
    assert_eq!(figures("100cm"), 1);
    assert!(figures("5cm") > 1);
}
