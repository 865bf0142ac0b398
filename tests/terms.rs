//! One equality: unknowns, names and maps. And the reasons for a failure.

mod common;

use common::{Rules, run};

const UNKNOWNS: &str = r#"
names a
syntax e
  Case = "case"
  Late = "late"
  Never = "never"
  Open = "open"
  Alpha = "alpha"
  Escape = "escape"
syntax T with unknowns
  a
  Nat = "nat"
  Bool = "bool"
  All = "all a. T"  binds a in T
judgment type = "e : T"  output T
judgment flips = "T to T'"  output T'
tree with type
define other(nat) = bool
define other(T) = nat

T fresh   T = nat   T to T'
--- Case
case : T'

T fresh   T' = other(T)   T = nat
--- Late
late : T'

T fresh   T ≠ nat   T = nat
--- Never
never : T

T fresh   T to T'
--- Open
open : T'

(all `p`. T) = (all `q`. nat)
--- Alpha
alpha : T

T fresh   (all `p`. `p`) = (all `q`. T)   T = `p`
--- Escape
escape : T

--- Nat
nat to bool

--- Other
T to nat
"#;

#[test]
fn a_solved_unknown_is_its_solution_and_an_unsolved_one_waits_or_is_refused() {
    let rules = Rules::new(UNKNOWNS);
    assert_eq!(["case", "late", "alpha"].map(|program| rules.eval("", program)), ["bool", "bool", "nat"]);
    assert_eq!(rules.eval("", "never"), "1 error: ill-typed at never: Never needs nat ≠ nat");
    assert!(rules.eval("", "open").starts_with("3 stopped: Nat cannot be decided"));
    assert_ne!(rules.run("eval", "escape").code, 0);
}

const TWO_SORTS: &str = r#"
names x
names r
syntax e
  x
  Fun = "fun x => e"  binds x in e
  App = "e1 e2"  left 90
  Region = "region r in e"  binds r in e
  At = "e at r"  left 20
  Gensym = "gensym"
  Pair = "(e1, e2)"
subset v of e = x | Fun | Region | (v1, v2)
judgment step = "e --> e'"  output e'  until v
trace with step

--- Beta
(fun x => e) v --> e[x |-> v]

x fresh
--- Gensym
gensym --> x

e1 --> e1'
--- Left
(e1, e2) --> (e1', e2)

e2 --> e2'
--- Right
(v, e2) --> (v, e2')
"#;

#[test]
fn a_binder_of_one_sort_of_names_leaves_another_alone() {
    assert_eq!(Rules::new(TWO_SORTS).eval("", "(fun p => region p in p at p) q"), "region p in q at p");
}

#[test]
fn a_fresh_name_is_new_to_the_whole_run() {
    let rules = Rules::new(TWO_SORTS);
    for flags in ["", "--all"] {
        let result = rules.eval(flags, "(gensym, (gensym, (x, x1)))");
        let names: std::collections::HashSet<&str> =
            result.split(['(', ')', ',', ' ']).filter(|name| !name.is_empty()).collect();
        assert_eq!(names.len(), 4, "{result}");
    }
}

const STATES: &str = r#"
names x
numbers n
environments s
syntax c
  Same = "s1 same s2"
  Put = "put x n in s"
  Get = "half x in s"
syntax w
  s
  n
judgment eval = "c ==> w"  output w
tree with eval
define halved(0) = 0
define halved(n) = 1 + halved(n - 2)  where n > 1

--- Same
s same s ==> s

--- Put
put x n in s ==> s[x |-> n]

n = s(x)   n' = halved(n)
--- Half
half x in s ==> n'
"#;

#[test]
fn maps_are_equal_in_any_order_and_print_each_key_once() {
    let rules = Rules::new(STATES);
    assert_eq!(rules.run("eval", "{a |-> 0, b |-> 2, a |-> 1} same {b |-> 2, a |-> 1}").code, 0);
    assert_eq!(rules.run("eval", "{a |-> 1, b |-> 2} same {a |-> 2, b |-> 1}").code, 1);
    assert_eq!(rules.eval("", "put a 2 in {a |-> 1}"), "{a ↦ 2}");
}

#[test]
fn the_reason_is_the_premise_that_failed() {
    let rules = Rules::new(STATES);
    assert!(
        rules
            .eval("", "half a in {a |-> 5}")
            .ends_with("for halved(1), the equation halved(n) = 1 + halved(n - 2) needs 1 > 1")
    );
    assert!(rules.eval("", "half b in {a |-> 5}").ends_with("there is no entry for b"));
    let named = run("check", "- 1 + 2 ==> 3  by E-Mul\n  - 1 ==> 1  by E-Num\n  - 2 ==> 2  by E-Num");
    assert!(named.code == 1 && named.transcript().contains("E-Mul"), "{}", named.transcript());
}

#[test]
fn the_size_limit_counts_a_shared_part_once() {
    for via in ["big", "small"] {
        let doubling = "let rec d n p = if n == 0 then 1 else d (n - 1) (p, p) in d 100 0";
        assert_eq!(run(&format!("eval --via {via}"), doubling).out, "1\n");
    }
}

const DYNAMIC: &str = r#"
names x
numbers n
environments s
syntax e
  x
  n
  Lam = "fun x. e"  binds x in e
  App = "e1 e2"  left 90
  Pair = "(e1, e2)"
  Open = "open"
relation eval = "s |- e ==> e'"  output e'
tree with eval

--- Num
s |- n ==> n

e = s(x)
--- Var
s |- x ==> e

--- Lam
s |- fun x. e ==> fun x. e

s |- e1 ==> fun x. e   s |- e2 ==> e2'   s[x |-> e2'] |- e ==> e'
--- App
s |- e1 e2 ==> e'

s |- e1 ==> e1'   s |- e2 ==> e2'
--- Pair
s |- (e1, e2) ==> (e1', e2')

n = length(fv(s))
--- Open
s |- open ==> n
"#;

#[test]
fn goals_that_differ_in_a_bound_name_have_their_own_answers() {
    let program = "(fun a. (fun f. ((fun a. f 0) 1, (fun b. f 0) 1)) (fun z. a)) 5";
    assert_eq!(Rules::new(DYNAMIC).eval("", program), "(1, 5)");
}

#[test]
fn the_free_names_of_a_map_are_those_of_its_values() {
    assert_eq!(Rules::new(DYNAMIC).eval("", "(fun f. open) (fun z. (p, (q, z)))"), "2");
}

#[test]
fn a_goal_may_choose_its_fresh_names() {
    let rules = Rules::new(TWO_SORTS);
    let codes = ["(gensym, a) --> (b, a)", "(gensym, a) --> (a, a)"].map(|goal| rules.run("eval", goal).code);
    assert_eq!(codes, [0, 1]);
}
