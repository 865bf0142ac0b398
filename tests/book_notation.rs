//! Notation is typed as books print it, and is printed as it was typed.

mod common;

use common::{Rules, run};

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
    let report = rules.about("test --programs 60");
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

#[test]
fn substitution_is_written_and_printed_as_declared() {
    let forms = [("[x ↦ v]t", "[x ↦ v]t"), ("e[v/x]", "t[v/x]"), ("[v/x]e", "[v/x]t"), ("t{x := v}", "t{x := v}")];
    for (form, written) in forms {
        let declared = format!("substitution \"{form}\"\nsyntax t\n  Div = \"t1 / t2\"  left 50\n{SYSTEM_F}");
        for body in [written, "t[x ↦ v]"] {
            let rules = Rules::new(&declared.replace("⟶ t[x ↦ v]", &format!("⟶ {body}")));
            assert_eq!(rules.eval("--via small", "(λx:A. λy:A. x) (λz:A. z)"), "λy:A. λz:A. z", "{form}");
            assert!(rules.about("rules").out.contains(&format!("(λx:T. t) v ⟶ {written}")), "{form}");
        }
    }
}

#[test]
fn checked_work_may_leave_a_substitution_undone() {
    let rules = Rules::new(&format!("substitution \"[x ↦ v]t\"\n{SYSTEM_F}"));
    let work = |value: &str| rules.run("check", &format!("(λx:A. x x) (λz:A. z)\n-> [x ↦ {value}](x x)\n"));
    assert_eq!((work("λz:A. z").code, work("λz:B. z").code), (0, 1), "{}", work("λz:A. z").transcript());
}

const MACHINE: &str = r#"
numbers n
syntax e
  n
  Add = "e1 + e2"  left 60
  Mul = "e1 * e2"  left 70
subset v of e = n
syntax s
  Nil = "ε"
  Push = "n : s"
judgment eval = "e ⇓ v"  output v
judgment add = "s ▷ s'"  output s'
judgment next = "n ↑ n'"  output n'
tree with eval

--- Num
n ⇓ n

e1 ⇓ n1   e2 ⇓ n2
--- Add
e1 + e2 ⇓ n1 + n2

--- Top
n1 : n2 : s ▷ (n1 + n2) : s

--- Next
n ↑ 2 * (n + 1)
"#;

#[test]
fn a_conclusion_may_calculate() {
    let rules = Rules::new(MACHINE);
    assert_eq!(rules.eval("", "1 + 2 + 4"), "7");
    assert_eq!(rules.eval("--judgment add", "1 : 2 : 4 : ε"), "3 : 4 : ε");
    assert_eq!(rules.eval("--judgment next", "4"), "10");
    let sheet = rules.about("rules").out;
    for conclusion in ["e₁ + e₂ ⇓ n₁ + n₂", "▷ (n₁ + n₂) : s", "n ↑ 2 * (n + 1)"] {
        assert!(sheet.contains(conclusion), "{sheet}");
    }
    // Where the language's own sum can be a result, it is meant.
    assert_eq!(Rules::new(&MACHINE.replace("of e = n", "of e = n | Add")).eval("", "1 + 2"), "1 + 2");
}

const DENOTATIONS: &str = r#"
names x
numbers n
environments s
maps "[x ↦ n]", "s[n/x]", "[]"
syntax a
  n
  x
  Add = "a1 + a2"  left 60
  Let = "let x = a1 in a2"  binds x in a2
function value = "𝒜⟦a⟧s"
function larger = "n1 ⊔ n2"
function twice = "twice(a, s)"

define 𝒜⟦n⟧s = n
define 𝒜⟦x⟧s = s(x)
define 𝒜⟦a1 + a2⟧s = 𝒜⟦a1⟧s + 𝒜⟦a2⟧s
define 𝒜⟦let x = a1 in a2⟧s = 𝒜⟦a2⟧(s[𝒜⟦a1⟧s/x])
define n1 ⊔ n2 = n1  where n1 > n2
define n1 ⊔ n2 = n2
define twice(a, s) = 2 * $A[|a|]s

judgment eval = "⟨a, s⟩ → n"  output n
judgment most = "⟨a, s⟩ ⇑ s'"  output s'
tree with eval

--- Value
⟨a, s⟩ → 𝒜⟦a⟧s

n = twice(a, s)
--- Most
⟨a, s⟩ ⇑ s[(n ⊔ 5)/`most`]
"#;

#[test]
fn functions_and_maps_have_notations() {
    let rules = Rules::new(DENOTATIONS);
    assert_eq!(rules.eval("", "⟨let y = x + 1 in x + y, [x ↦ 3]⟩ → ?"), "7");
    assert_eq!(rules.eval("--judgment most", "⟨x, [x ↦ 3]⟩ ⇑ ?"), "[x ↦ 3, most ↦ 6]");
    assert_eq!(rules.eval("--judgment most", "⟨1, []⟩ ⇑ ?"), "[most ↦ 5]");
    let sheet = rules.about("rules").out;
    for line in ["𝒜⟦a₁ + a₂⟧s = 𝒜⟦a₁⟧s + 𝒜⟦a₂⟧s", "⟨a, s⟩ → 𝒜⟦a⟧s", "n₁ ⊔ n₂ = n₂", "twice(a, s) = 2 * 𝒜⟦a⟧s"]
    {
        assert!(sheet.contains(line), "{sheet}");
    }
    assert!(rules.about("rules --ascii").out.contains("-> $A[|a|]s"));
    assert!(rules.about("rules --format latex").out.contains(r"\mathcal{A}[\![a]\!]s"));
    let outline = rules.run("tree --layout outline", "⟨x + 1, [x ↦ 3]⟩ → ?").out;
    assert_eq!(rules.run("check", &outline).code, 0, "{outline}");
    assert_eq!(rules.about("lint").code, 0);
}

const SEWELL: &str = r#"
numbers n
syntax e
  n
  Add = "e1 + e2"  left 60
  If = "if e1 then e2 else e3"
  Div = "e1 / e2"  left 70
subset v of e = n
judgment step = "e ⟶ e'"  output e'  until v
judgment eval = "e ⇓ n"  output n
trace with step
tree with eval

axiom (op +)  n1 + n2 ⟶ n  if n = n1 + n2
axiom 28.5c: if n then e2 else e3 ⟶ if 0 then e3 else e2 if n ≠ 0 and n < 9
axiom [if_sos^ff]  if 0 then e2 else e3 ⟶ e3

e1 ⟶ e1'
--- (op 1)
e1 + e2 ⟶ e1' + e2

axiom Num  n ⇓ n

e1 ⇓ n1   e2 ⇓ n2
--- Div  if n2 ≠ 0, n = n1 / n2
e1 / e2 ⇓ n
"#;

#[test]
fn axioms_fit_on_a_line_and_names_may_have_brackets() {
    let rules = Rules::new(SEWELL);
    assert_eq!(rules.eval("--via small", "(if 1 then 2 else 3) + 4 + 5"), "11");
    for flags in ["trace", "trace --ascii"] {
        let trace = rules.run(flags, "(if 1 then 2 else 3) + 4 + 5").out;
        assert!(["(op +), in (op 1)", "28.5c", "[if_sos^ff]"].iter().all(|name| trace.contains(name)), "{trace}");
        assert_eq!(rules.run("check", &trace).code, 0, "{trace}");
        assert_eq!(rules.run("check", &trace.replace("(op +)", "(op 1)")).code, 1, "{trace}");
    }
    assert_eq!(rules.run("check", "1 + 2\n-> 3  (op +)").code, 0);
    assert_eq!(rules.run("check", "1 + 2\n-> 3  (op 1)").code, 1);
    assert!(!rules.run("trace --skip 28.5c,[if_sos^ff]", "if 1 then 2 else 3").out.contains("if 0"));
    assert_eq!(Rules::new(&format!("{SEWELL}\ndrop (op +), 28.5c")).run("eval --via small", "1 + 2").code, 1);
    assert!(rules.about("rules --format latex").out.contains(r"[{\mathrm{if}}_{\mathrm{sos}}^{\mathrm{ff}}]"));
}

#[test]
fn conditions_stand_beside_the_bar() {
    let rules = Rules::new(SEWELL);
    let sheet = rules.about("rules").out;
    assert!(sheet.contains("─ (op +) if n = n₁ + n₂") && sheet.contains("─ Div if n₂ ≠ 0 and n = n₁ / n₂"), "{sheet}");
    let tree = rules.run("tree", "8 / 2").out;
    assert!(tree.contains("─ Div if 2 ≠ 0 and 4 = 8 / 2"), "{tree}");
    let narrow = rules.run("tree --width 40", "8 / 2").out;
    assert!(narrow.contains("─ Div\n") && narrow.contains("2 ≠ 0"), "{narrow}");
    assert_eq!(rules.run("eval", "8 / 0").code, 1);
    assert_eq!(rules.run("check", &rules.run("tree --layout outline", "8 / 2").out).code, 0);
}

#[test]
fn while_runs_from_a_given_state() {
    let factorial = "⟨y := 1; while not (x = 1) do (y := y * x; x := x - 1), [x ↦ 4]⟩";
    for via in ["small", "big"] {
        assert_eq!(run(&format!("eval -l examples/while --via {via}"), factorial).out, "[x ↦ 1, y ↦ 24]\n");
    }
    let race = run("eval -l examples/while --via small --all", "⟨x := 5 par (x := 2; x := x * 3), [x ↦ 0]⟩").out;
    let mut ends: Vec<&str> = race.lines().collect();
    ends.sort_unstable();
    assert_eq!(ends, ["[x ↦ 15]", "[x ↦ 5]", "[x ↦ 6]"]);
    for flags in ["trace", "trace --ascii", "tree --layout outline", "tree --layout braces"] {
        let work = run(&format!("{flags} -l examples/while"), factorial).out;
        assert_eq!(run("check -l examples/while", &work).code, 0, "{work}");
        assert_eq!(run("check -l examples/while", &work.replace("24", "25")).code, 1, "{work}");
    }
}

const STATES: &str = r#"
names x
numbers n
stores s
maps "[x ↦ n]"
syntax S
  Skip = "skip"
  Raise = "x += n"
  Seq = "S1; S2"  right 10
subset done of S = skip
judgment step = "⟨S, s⟩ ⇒ ⟨S', s'⟩"  output S', s'  until done
trace with step

axiom Raise  ⟨x += n, s⟩ ⇒ ⟨skip, s[x ↦ s(x) + n]⟩
axiom Skip  ⟨skip; S, s⟩ ⇒ ⟨S, s⟩

⟨S1, s⟩ ⇒ ⟨S1', s'⟩
--- Seq
⟨S1; S2, s⟩ ⇒ ⟨S1'; S2, s'⟩
"#;

#[test]
fn a_checked_trace_may_show_its_store_and_use_the_judgments_arrow() {
    let rules = Rules::new(STATES);
    let check = |steps: &str| rules.run("check", &format!("⟨x += 1; x += 2, [x ↦ 3]⟩\n{steps}"));
    for steps in ["⇒ ⟨skip; x += 2, [x ↦ 4]⟩\n=> ⟨x += 2, [x ↦ 4]⟩", "⇒* ⟨skip, [x ↦ 6]⟩", "-> skip; x += 2"]
    {
        assert_eq!(check(steps).code, 0, "{}", check(steps).transcript());
    }
    let wrong = check("⇒ ⟨skip; x += 2, [x ↦ 5]⟩");
    assert!(wrong.code == 1 && wrong.transcript().contains("the store is: [x ↦ 4]"), "{}", wrong.transcript());
    assert_eq!(check("⇒* ⟨skip, [x ↦ 7]⟩").code, 1);
    assert_eq!(check("⇒ ⟨skip, [x ↦ 6]⟩").code, 1);
}

#[test]
fn a_trace_from_a_given_store_shows_it_and_is_read_back() {
    let rules = Rules::new(STATES);
    let trace = rules.run("trace", "⟨x += 1; x += 2, [x ↦ 3]⟩").out;
    assert!(trace.starts_with("   ⟨x += 1; x += 2, [x ↦ 3]⟩\n⇒  ⟨skip; x += 2, [x ↦ 4]⟩"), "{trace}");
    assert_eq!(rules.run("check", &trace).code, 0, "{trace}");
    assert_eq!(rules.run("check", &trace.replace("↦ 6", "↦ 7")).code, 1, "{trace}");
}

const TABLE: &str = r#"
numbers n
names f, x
syntax e
  n
  x
  Call = "f(e)"
syntax D
  Def = "def f(x) = e;"  binds x in e
syntax P
  Program = "D1 ... Dn e"
given DT in Program
subset v of e = n
judgment step = "e ⟶ e'"  output e'  until v
judgment eval = "e ⇓ v"  output v
trace with step
tree with eval

axiom Call  f(v) ⟶ e[x ↦ v]  if def f(x) = e; ∈ DT
axiom Num  n ⇓ n

def f(x) = e; ∈ DT   e[x ↦ v] ⇓ v'
--- E-Call
f(v) ⇓ v'
"#;

#[test]
fn every_rule_reads_a_given_table_that_is_not_shown() {
    let (rules, program) = (Rules::new(TABLE), "def g(a) = 7; def f(a) = g(a); f(1)");
    assert_eq!([rules.eval("--via small", program), rules.eval("--via big", program)], ["7", "7"]);
    assert!(rules.eval("", "def f(a) = a; g(1)").starts_with("1 "));
    assert!(rules.run("tree", program).out.trim_end().ends_with(" f(1) ⇓ 7"));
    assert_eq!(rules.run("check", &format!("{program}\n-> g(1)\n-> 7")).code, 0);
    assert_eq!(rules.run("check", &format!("{program}\n-> g(1)\n-> 1")).code, 1);
}

#[test]
fn work_that_reads_a_missing_table_is_not_called_wrong() {
    let (rules, program) = (Rules::new(TABLE), "def g(a) = 7; def f(a) = g(a); f(1)");
    for command in ["tree", "trace"] {
        let ran = rules.run("check", &rules.run(command, program).out);
        assert!(ran.code == 2 && ran.out.contains("the rules read its `DT`"), "{}", ran.transcript());
    }
    assert_eq!(rules.run("check", "- 1 ⇓ 2").code, 1);
}
