//! Relations, every answer and every step.

mod common;

use common::{Rules, run};

const DICE: &str = r#"
names x
numbers n
stores σ
syntax e
  n
  x
  Or = "e1 or e2"  left 10
  Add = "e1 + e2"  left 20
  Seq = "e1; e2"  right 5
  Set = "x := e"  right 7
  Big = "big e"  right 50
relation eval = "e [| σ] ⇓ n [| σ']"  output n, σ'
tree with eval

--- Num
n ⇓ n

n = σ(x)
--- Get
x | σ ⇓ n | σ

e | σ ⇓ n | σ'
--- Set
x := e | σ ⇓ n | σ'[x ↦ n]

e1 ⇓ n
--- Left
e1 or e2 ⇓ n

e2 ⇓ n
--- Right
e1 or e2 ⇓ n

e1 ⇓ n1   e2 ⇓ n2   n = n1 + n2
--- Add
e1 + e2 ⇓ n

e1 ⇓ n1   e2 ⇓ n
--- Seq
e1; e2 ⇓ n

e ⇓ n   n > 9
--- Big
big e ⇓ n
"#;

#[test]
fn the_search_goes_back_and_undoes_writes() {
    let dice = Rules::new(DICE);
    assert_eq!(dice.eval("", "big ((a := 1) or (b := 10)); b"), "10");
    assert_eq!(dice.eval("", "big ((a := 1) or (b := 10)); a"), "1 error: stuck at a: a is not bound");
    assert_eq!(dice.eval("--all", "a := (1 or 2); a + a"), "2\n4");
    assert_eq!(dice.run("tree --format json", "(1 + 9) or 10").json()["tree"]["rule"], "Right");
}

#[test]
fn shared_goals_are_solved_once() {
    let all = Rules::new(DICE).run("eval --all --format json", &["(1 or 2)"; 60].join(" + ")).json();
    assert!(all["results"].as_array().unwrap().len() == 61 && all["complete"] == true, "{all}");
}

#[test]
fn a_judgment_says_when_its_first_answer_is_to_blame() {
    let dice = Rules::new(&DICE.replace("relation", "judgment"));
    for (program, is_to_blame) in
        [("big (1 or 10)", true), ("big (1 or 2)", false), ("1 or 2 ⇓ 2", true), ("1 or 2 ⇓ 3", false)]
    {
        let ran = dice.run("eval", program);
        assert_eq!((ran.code, ran.err.contains("`relation`")), (1, is_to_blame), "{}", ran.transcript());
    }
    let all = dice.run("eval --all", "1 or 2");
    assert!(all.out == "1\n" && all.err.contains("other results too"), "{}", all.transcript());
    assert_eq!(dice.run("eval --all", "1 or 1").err, "");
}

#[test]
fn a_written_store_is_used_or_verified() {
    let dice = Rules::new(DICE);
    assert_eq!(dice.eval("", "a + 1 | {a ↦ 4} ⇓ ? | ?"), "5");
    assert_eq!(dice.eval("", "a := (1 or 2) | {b ↦ 0} ⇓ ? | {b ↦ ?, a ↦ 2}"), "2");
    assert_eq!(dice.eval("", "a := 1 | ∅ ⇓ 1 | ∅"), "1 error: this does not hold: the rules give 1 with {a ↦ 1}");
    assert!(dice.eval("", "a | {a ↦ ?} ⇓ 1 | ?").starts_with("2 error: `?` stands for an input"));
}

const ORDER: &str = r#"
syntax t, u, w
  Low = "low"
  Mid = "mid"
  Top = "top"
  Up = "up t"  right 50
relation under = "t < u"  output u
tree with under

t < u   u < w
--- Trans
t < w

--- Low
low < mid

--- Mid
mid < top

--- Up
up t < up up t
"#;

#[test]
fn left_recursion_ends_with_an_answer_or_a_limit() {
    let order = Rules::new(ORDER);
    assert_eq!(order.eval("--all", "low"), "mid\ntop");
    assert_eq!(order.eval("", "mid < low"), "1 error: this does not hold: the rules give top");
    assert_eq!(order.eval("", "up low < up up up up low"), "up up up up low");
    assert!(order.eval("--max-steps 500", "up low < low").starts_with("3 stopped: the limit of 500 steps"));
    let all = order.run("eval --all --max-steps 100 --format json", "up low");
    assert!(all.code == 3 && all.json()["complete"] == false && all.json()["results"][1] == "up up up low");
}

const BITS: &str = r#"
syntax e
  Zero = "o"
  One = "i"
  Bit = "bit"
  Both = "e1 & e2"  left 10
  Sure = "sure e"  right 50
  Spin = "spin"
subset v of e = o | i | v1 & v2
judgment step = "e ~> e'"  output e'  until v
trace with step

--- Off
bit ~> o

--- On
bit ~> i

e1 ~> e1'   e2 ~> e2'
--- Both
e1 & e2 ~> e1' & e2'

e ~> i
--- Sure
sure e ~> i

--- Spin
spin ~> spin
"#;

#[test]
fn graph_check_and_test_see_every_step() {
    let bits = Rules::new(BITS);
    assert_eq!(bits.run("graph --format json", "bit & bit & bit").json()["edges"].as_array().unwrap().len(), 8);
    assert_eq!(bits.eval("--all", "sure bit & bit"), "i & o\ni & i");
    assert_eq!(bits.run("check", "bit & sure bit\n-> i & i").code, 0);
    assert_eq!(bits.run("check", "bit & sure bit\n-> i & o").code, 1);
    assert!(bits.about("test --programs 50").out.contains("FAILED  Small steps are deterministic"));
}

#[test]
fn the_ends_of_paths_include_those_that_go_wrong() {
    let bits = Rules::new(BITS);
    let stuck = bits.run("eval --all", "bit & spin");
    assert_eq!((stuck.code, stuck.out.as_str()), (1, "stuck: i & spin\nstuck: o & spin\n"));
    assert_eq!(bits.eval("--all", "spin"), "3 loop: a path comes back to a term that it has met");
    assert!(run("eval --all --via small", "1 + 1 / 0").err.starts_with("error: division by zero"));
}

#[test]
fn a_typed_step_is_verified_as_one_step() {
    let bits = Rules::new(BITS);
    assert_eq!(bits.run("tree --step 1 --format json", "bit ~> i").json()["tree"]["rule"], "On");
    for command in ["trace", "tree --step 1", "graph", "eval"] {
        assert!(bits.run(command, "bit ~> spin").err.contains("the rules give o and i"), "{command}");
    }
    assert_eq!(run("trace", "1 + 2 ==> 3").code, 2);
}

#[test]
fn a_path_that_loops_and_a_big_step_that_raises_are_listed() {
    let bits = Rules::new(&format!("{BITS}\n--- Whirl\nbit ~> spin\n"));
    assert_eq!(bits.eval("--all", "bit"), "o\ni\nloop: spin");
    let raising = DICE.replace("relation eval", "  Oops = \"oops\"\nsubset err of e = Oops\nrelation eval");
    let raising = raising.replace("⇓ n [| σ']\"  output n, σ'", "⇓ e' [| σ']\"  output e', σ'  errors err by Pass");
    let raising = Rules::new(&format!("{raising}\n--- Oops  says \"bad luck\"\noops ⇓ oops\n"));
    assert_eq!(raising.eval("--all", "oops or 2"), "2\nerror: bad luck");
}

#[test]
fn the_search_is_fair_to_a_judgment_that_never_ends() {
    let extra = "judgment up = \"n up n'\"  output n'\n\nn1 = n + 1   n1 up n2\n--- Up\nn up n2\n\nn up n'\n--- Never\nbig n ⇓ n'\n";
    assert_eq!(Rules::new(&format!("{DICE}\n{extra}")).eval("", "big 1 or 1 + 1 + 1 + 1"), "4");
}

#[test]
fn check_takes_any_rule_of_a_helper_relation_that_derives_the_step() {
    let helper = "relation gives = \"e gives e'\"  output e'\n\n--- First\nspin gives o\n\n--- Second\nspin gives o\n";
    let bits = Rules::new(&format!("{BITS}\n{helper}\ne gives e'\n--- Take\nsure e ~> e'\n"));
    let codes = ["First", "Second", "Off"].map(|rule| bits.run("check", &format!("sure spin\n-> o  [{rule}]")).code);
    assert_eq!(codes, [0, 0, 1]);
}

#[test]
fn a_small_step_that_is_stuck_leaves_the_store_and_has_its_own_name() {
    let text = "names x\nnumbers n\nstores σ\nsyntax e\n  n\n  Put = \"put x n\"\n  Pos = \"pos(e)\"\n  Wrong = \"wrong\"\n\
        subset v of e = n\nsubset w of e = wrong\n\
        KIND step = \"e [| σ] ⟶ e' [| σ']\" output e', σ' until v errors w by Pass stuck by Stuck\ntrace with step\n\
        axiom Put put x n | σ ⟶ n | σ[x ↦ n]\n\ne ⟶ e'   e' ≠ 0\n--- Arg\npos(e) ⟶ pos(e')\n";
    for kind in ["judgment", "relation"] {
        let ran = Rules::new(&text.replace("KIND", kind)).run("trace", "pos(put a 0)");
        assert!(ran.out.contains("│ Stuck\n") && !ran.out.contains("↦"), "{}", ran.transcript());
    }
}
