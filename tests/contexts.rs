//! Evaluation contexts, collections and type schemes.

mod common;

use common::{Rules, run, steptree};

const SUMS: &str = r#"
numbers n
syntax e
  n
  Add = "e1 + e2"  left 10
  Tuple = "<e1, ..., en>"
  Grab = "grab"
  Held = "held(E)"
  Throw = "throw e1 to e2"
subset v of e = n | <v1, ..., vn> | Held
context E of e = [] | E + e | v + E | <v1, ..., vk, E, e1, ..., em> | throw E to e | throw v to E
judgment step = "e --> e'"  output e'  until v
judgment notion = "e ~> e'"  output e'
trace with step

e ~> e'
--- Lift
E[e] --> E[e']

--- Grab
E[grab] --> E[held(E)]

--- Throw
E[throw v to held(E')] --> E'[v]

n = n1 + n2
--- Add
n1 + n2 ~> n
"#;

#[test]
fn a_step_names_the_rule_that_did_the_work_and_its_redex() {
    let sums = Rules::new(SUMS);
    let graph = sums.run("graph --format json", "<1, 2 + (3 + 4), 5 + 6>").json();
    let edges = graph["edges"].as_array().unwrap();
    assert_eq!(
        edges.iter().map(|edge| edge["redex"].as_str().unwrap()).collect::<Vec<_>>(),
        ["3 + 4", "2 + 7", "5 + 6"]
    );
    assert!(edges.iter().all(|edge| edge["rule"] == "Add"), "{graph}");
    assert_eq!(sums.eval("", "<1, 2 + <3>>"), "1 error: stuck at 2 + <3>: Add needs a number, but got <3>");
}

#[test]
fn a_context_can_be_kept_in_a_term_and_keeps_its_own_hole() {
    let sums = Rules::new(SUMS);
    assert_eq!(
        sums.eval("", "<grab, 1 + 1, grab>"),
        "<held(<[], 1 + 1, grab>), 2, held(<held(<[], 1 + 1, grab>), 2, []>)>"
    );
    assert_eq!(sums.eval("", "9 + throw 1 to held(<held([] + 5), 2 + []>)"), "<held([] + 5), 3>");
    assert_eq!(sums.run("check", &sums.run("trace", "<grab, 1 + 1>").out).code, 0);
    assert!(sums.eval("", "1 + []").starts_with("2 error: this has a hole"));
}

#[test]
fn a_run_near_the_redex_takes_the_steps_of_the_trace() {
    let listed = steptree(&["test", "examples/control", "--list", "--programs", "40", "--seed", "3"], b"").out;
    assert!(listed.lines().count() == 40 && listed.contains("shift") && listed.contains("callcc"), "{listed}");
    for program in listed.lines() {
        let [fast, traced] = ["eval", "trace"].map(|command| {
            run(&format!("{command} -l examples/control --max-steps 300 --format json"), program).json()
        });
        let steps = traced["steps"].as_array().unwrap().len().into();
        assert_eq!(
            [&fast["outcome"], &fast["result"], &fast["steps"]],
            [&traced["outcome"], &traced["result"], &steps],
            "{program}"
        );
    }
}

#[test]
fn contexts_of_several_sorts_lead_into_each_other() {
    let rules = Rules::new(
        "numbers n\nsyntax a\n  n\n  Add = \"a1 + a2\"  left 10\nsyntax S\n  Say = \"say a\"\n  Seq = \"S1; S2\"  right 5\n\
         subset d of S = say n | d1; d2\ncontext A of a = □ | A + a | n + A\ncontext C of S = say A | C; S | d; C\n\
         judgment step = \"S --> S'\"  output S'  until d\ntrace with step\n\nn = n1 + n2\n--- Add\nC[n1 + n2] --> C[n]\n",
    );
    assert_eq!(rules.eval("", "say 1 + 2 + 3; say 4 + 5"), "say 6; say 9");
}

#[test]
fn a_frame_has_one_hole() {
    for frame in ["E + E", "e + e"] {
        let said = Rules::new(&SUMS.replace("E + e |", &format!("{frame} |"))).eval("", "1");
        assert!(said.starts_with("2 error: an alternative of a context is the hole, or has exactly one"), "{said}");
    }
}

#[test]
fn a_binder_is_renamed_apart_from_a_context_of_distinct_names() {
    let type_of = |program| run("eval -l examples/systemf --judgment type", program).out;
    assert_eq!(type_of("λX. λx:X. λX. x"), "∀X. X → (∀X'. X)\n");
    assert_eq!(type_of("λx:A. λx:B. x"), "A → B → B\n");
    let written = |name: &str, found: &str| {
        let work = format!(
            "- ∅ ⊢ λx:A. λx:B. x : A → B → {found}\n  - x:A ⊢ λx:B. x : B → {found}\n    - x:A, {name}:B ⊢ {name} : {found}"
        );
        run("check -l examples/systemf", &work).code
    };
    assert_eq!([written("y", "B"), written("x", "B"), written("x", "A")], [0, 0, 1]);
}

fn resources(keyword: &str) -> Rules {
    Rules::new(&format!(
        "names p\nsyntax A, B\n  p\n  Both = \"A * B\"  left 10\n{keyword} G, D\n  A\nrelation proves = \"G |- A\"\n\
         tree with proves\n\n--- Id\nA |- A\n\nG |- A   D |- B\n--- Both\nG, D |- A * B\n"
    ))
}

#[test]
fn order_counts_in_a_list_and_number_in_a_multiset() {
    let holds = |keyword| {
        ["a, b, c |- a * (b * c)", "a, b, c |- (a * c) * b", "a, a |- a"]
            .map(|goal| resources(keyword).run("eval", goal).code == 0)
    };
    assert_eq!(holds("list"), [true, false, false]);
    assert_eq!(holds("multiset"), [true, true, false]);
    assert_eq!(holds("set"), [true, true, true]);
}

const SCHEMES: &str = r#"
names x
names α
numbers n
syntax e
  x
  n
  True = "true"
  Lam = "λx. e"  binds x in e
  App = "e1 e2"  left 90
  Pair = "(e1, e2)"
  Let = "let x = e1 in  e2"  binds x in e2
syntax τ with unknowns
  α
  Int = "int"
  Bool = "bool"
  Prod = "τ1 × τ2"  nonassoc 40
  Fun = "τ1 → τ2"  right 30
syntax σ
  τ
  All = "∀α1 ... αn. τ"  at least 1  binds αn in τ
list Γ  empty "∅"
  Has = "x : σ"
judgment type = "Γ ⊢ e : τ"  output τ
judgment instance = "σ ≽ τ"  output τ
define gen(Γ, τ) = τ  where ftv(τ) ⊆ ftv(Γ)
define gen(Γ, τ) = ∀α1 ... αn. τ  where α1 ... αn = ftv(τ) \ ftv(Γ)

--- Poly
∀α1 ... αn. τ ≽ τ[α1 ↦ τ1, ..., αn ↦ τn]

--- Mono
τ ≽ τ

σ = Γ(x)   σ ≽ τ
--- Var
Γ ⊢ x : τ

--- Num
Γ ⊢ n : int

--- True
Γ ⊢ true : bool

Γ, x : τ1 ⊢ e : τ2
--- Abs
Γ ⊢ λx. e : τ1 → τ2

Γ ⊢ e1 : τ1 → τ2   Γ ⊢ e2 : τ1
--- App
Γ ⊢ e1 e2 : τ2

Γ ⊢ e1 : τ1   Γ ⊢ e2 : τ2
--- Pair
Γ ⊢ (e1, e2) : τ1 × τ2

Γ ⊢ e1 : τ1   Γ, x : gen(Γ, τ1) ⊢ e2 : τ2
--- Let
Γ ⊢ let x = e1 in e2 : τ2
"#;

#[test]
fn a_let_generalises_what_its_context_does_not_mention() {
    let schemes = Rules::new(SCHEMES);
    let type_of = |program| schemes.eval("--judgment type", program);
    assert_eq!(type_of("λy. let f = λx. (x, y) in (f 1, f true)"), "α → (int × α) × (bool × α)");
    assert_eq!(type_of("let k = λx. λy. x in let j = k in j j"), "α → β → γ → β");
    assert!(type_of("λy. let z = y 1 in (z 1, z true)").starts_with("1 error: ill-typed at z true"));
    let outline = schemes.run("type --layout outline", "λy. let f = λx. (x, y) in (f 1, f true)").out;
    assert!(outline.contains("f : ∀β. β → β × α") && schemes.run("check", &outline).code == 0, "{outline}");
}

#[test]
fn a_file_may_have_its_own_ftv() {
    let rules = "numbers n\nsyntax e\n  n\njudgment eval = \"e ==> n\"  output n\ntree with eval\ndefine ftv(n) = n + 1\n\n\
        n' = ftv(n)\n--- Next\nn ==> n'\n";
    assert_eq!(Rules::new(rules).eval("", "1"), "2");
}

#[test]
fn preservation_compares_types_up_to_bound_names() {
    let tested = steptree(&["test", "examples/systemf", "--programs", "400"], b"");
    assert_eq!(tested.code, 0, "{}", tested.out);
}

#[test]
fn empty_braces_are_the_languages_own_record() {
    assert_eq!(run("eval --lang examples/subtyping", "(λr:{}. r) {}").out, "{}\n");
}

#[test]
fn neighbouring_rules_are_tried_together_at_each_place() {
    let rules = Rules::new(
        "numbers n\nsyntax e\n  n\n  Add = \"e1 + e2\" left 60\n  Same = \"e1 == e2\" nonassoc 40\nsubset v of e = n\n\
         context E of e = □ | E + e | v + E | E == e | v == E\njudgment step = \"e ⟶ e'\" output e' until v\n\
         trace with step\naxiom Add E[n1 + n2] ⟶ E[n] if n = n1 + n2\naxiom Refl E[e == e] ⟶ E[1]\n",
    );
    let trace = rules.run("trace --format json", "2 + 1 == 2 + 1").json();
    assert_eq!(trace["steps"].as_array().unwrap().iter().map(|step| &step["rule"]).collect::<Vec<_>>(), ["Refl"]);
}
