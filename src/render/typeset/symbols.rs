//! The mathematical symbols that TeX has with amssymb: their commands, spacing and widths.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::source::spelling::plain_letter;
use crate::term::symbol::Word;

#[derive(Clone, Copy)]
pub struct Symbol {
    pub character: char,
    pub tex: &'static str,
    pub class: Class,
    /// In thousandths of an em.
    pub width: usize,
}

/// How TeX spaces a symbol by itself.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Ordinary,
    Fence,
    Punctuation,
    Binary,
    Relation,
}

pub fn symbol(character: char) -> Option<Symbol> {
    static TABLE: LazyLock<FxHashMap<char, Symbol>> =
        LazyLock::new(|| alphabets().chain(all()).map(|symbol| (symbol.character, symbol)).collect());
    TABLE.get(&character).copied()
}

/// The symbol that a command such as `\beta` stands for.
pub fn named(command: &str) -> Option<Symbol> {
    let command = match command {
        r"\to" => r"\rightarrow",
        r"\le" => r"\leq",
        r"\ge" => r"\geq",
        r"\ne" => r"\neq",
        other => other,
    };
    all().find(|symbol| symbol.tex == command)
}

/// The single symbol that a book has for an ASCII operator.
pub fn ligature(token: &str) -> &str {
    match token {
        "->" => "→",
        "<-" => "←",
        "=>" => "⇒",
        "-->" => "⟶",
        "==>" => "⟹",
        "~>" => "⇝",
        "|->" => "↦",
        "|-" => "⊢",
        "<=" => "≤",
        ">=" => "≥",
        "!=" => "≠",
        other => other,
    }
}

fn all() -> impl Iterator<Item = Symbol> {
    let tables = [
        (ORDINARY, Class::Ordinary),
        (FENCES, Class::Fence),
        (PUNCTUATION, Class::Punctuation),
        (BINARY, Class::Binary),
        (RELATIONS, Class::Relation),
    ];
    tables.into_iter().flat_map(|(entries, class)| {
        entries.iter().map(move |&(character, tex, width)| Symbol { character, tex, class, width })
    })
}

/// Script, blackboard and Fraktur capitals, and bold letters.
fn alphabets() -> impl Iterator<Item = Symbol> {
    // Unicode keeps some capitals of each alphabet apart from the others.
    let alphabets = [
        ("mathcal", '𝒜'..='𝒵', "ℬℰℱℋℐℒℳℛ"),
        ("mathcal", '𝓐'..='𝓩', ""),
        ("mathbb", '𝔸'..='𝕐', "ℂℍℕℙℚℝℤ"),
        ("mathfrak", '𝔄'..='𝔷', "ℭℌℑℜℨ"),
        ("mathbf", '𝐀'..='𝐳', ""),
    ];
    alphabets.into_iter().flat_map(|(command, letters, apart)| {
        letters.chain(apart.chars()).filter_map(move |character| {
            let tex = Word::new(&format!("\\{command}{{{}}}", plain_letter(character)?)).text();
            Some(Symbol { character, tex, class: Class::Ordinary, width: 900 })
        })
    })
}

type Entry = (char, &'static str, usize);

#[rustfmt::skip]
const ORDINARY: &[Entry] = &[
    ('α', r"\alpha", 643), ('β', r"\beta", 618), ('γ', r"\gamma", 573), ('δ', r"\delta", 482),
    ('ε', r"\varepsilon", 466), ('ϵ', r"\epsilon", 406), ('ζ', r"\zeta", 511), ('η', r"\eta", 532),
    ('θ', r"\theta", 497), ('ϑ', r"\vartheta", 591), ('ι', r"\iota", 354), ('κ', r"\kappa", 576),
    ('λ', r"\lambda", 583), ('μ', r"\mu", 603), ('µ', r"\mu", 603), ('ν', r"\nu", 558),
    ('ξ', r"\xi", 484), ('ο', r"o", 485), ('π', r"\pi", 606), ('ρ', r"\rho", 517),
    ('σ', r"\sigma", 607), ('ς', r"\varsigma", 443), ('τ', r"\tau", 550), ('υ', r"\upsilon", 576),
    ('φ', r"\varphi", 654), ('ϕ', r"\phi", 596), ('χ', r"\chi", 626), ('ψ', r"\psi", 687),
    ('ω', r"\omega", 658), ('Γ', r"\Gamma", 625), ('Δ', r"\Delta", 833), ('Θ', r"\Theta", 778),
    ('Λ', r"\Lambda", 694), ('Ξ', r"\Xi", 667), ('Π', r"\Pi", 750), ('Σ', r"\Sigma", 722),
    ('Υ', r"\Upsilon", 778), ('Φ', r"\Phi", 722), ('Ψ', r"\Psi", 778), ('Ω', r"\Omega", 722),
    ('Α', r"\mathrm{A}", 750), ('Β', r"\mathrm{B}", 708), ('Ε', r"\mathrm{E}", 681), ('Ζ', r"\mathrm{Z}", 611),
    ('Η', r"\mathrm{H}", 750), ('Ι', r"\mathrm{I}", 361), ('Κ', r"\mathrm{K}", 778), ('Μ', r"\mathrm{M}", 917),
    ('Ν', r"\mathrm{N}", 750), ('Ο', r"\mathrm{O}", 778), ('Ρ', r"\mathrm{P}", 681), ('Τ', r"\mathrm{T}", 722),
    ('Χ', r"\mathrm{X}", 750), ('ℓ', r"\ell", 417), ('ℕ', r"\mathbb{N}", 722), ('ℤ', r"\mathbb{Z}", 667),
    ('ℚ', r"\mathbb{Q}", 778), ('ℝ', r"\mathbb{R}", 722), ('𝔹', r"\mathbb{B}", 667), ('∅', r"\emptyset", 500),
    ('∞', r"\infty", 1000), ('⊥', r"\bot", 778), ('⊤', r"\top", 778), ('∀', r"\forall", 556),
    ('∃', r"\exists", 556), ('¬', r"\neg", 667), ('□', r"\square", 778), ('◇', r"\Diamond", 667),
    ('√', r"\surd", 833), ('✓', r"\checkmark", 833), ('♯', r"\sharp", 389), ('⋮', r"\vdots", 278),
    ('/', r"/", 500), ('.', r".", 278), ('|', r"|", 278), ('‖', r"\|", 500),
    ('@', r"@", 778), ('#', r"\#", 833), ('%', r"\%", 833), ('&', r"\&", 778),
    ('_', r"\_", 360), ('\\', r"\backslash", 500), ('∂', r"\partial", 586), ('∇', r"\nabla", 833),
    ('■', r"\blacksquare", 778), ('△', r"\triangle", 889), ('★', r"\bigstar", 944), ('♭', r"\flat", 389),
];

#[rustfmt::skip]
const FENCES: &[Entry] = &[
    ('(', r"(", 389), (')', r")", 389), ('[', r"[", 278), (']', r"]", 278),
    ('{', r"\{", 500), ('}', r"\}", 500), ('⟨', r"\langle", 389), ('⟩', r"\rangle", 389),
    ('⟦', r"[\![", 389), ('⟧', r"]\!]", 389), ('⌜', r"\ulcorner", 500), ('⌝', r"\urcorner", 500),
    ('⌊', r"\lfloor", 444), ('⌋', r"\rfloor", 444), ('⌈', r"\lceil", 444), ('⌉', r"\rceil", 444),
    ('!', r"!", 278), ('?', r"?", 472),
];

#[rustfmt::skip]
const PUNCTUATION: &[Entry] = &[
    (',', r",", 278), (';', r";", 278),
];

#[rustfmt::skip]
const BINARY: &[Entry] = &[
    ('+', r"+", 778), ('-', r"-", 778), ('−', r"-", 778), ('*', r"*", 500),
    ('∗', r"\ast", 500), ('×', r"\times", 778), ('÷', r"\div", 778), ('±', r"\pm", 778),
    ('·', r"\cdot", 278), ('⋅', r"\cdot", 278), ('∘', r"\circ", 500), ('•', r"\bullet", 500),
    ('⋆', r"\star", 500), ('⊕', r"\oplus", 778), ('⊖', r"\ominus", 778), ('⊗', r"\otimes", 778),
    ('⊙', r"\odot", 778), ('⊛', r"\circledast", 778), ('⊚', r"\circledcirc", 778), ('⊘', r"\oslash", 778),
    ('⊞', r"\boxplus", 778), ('⊟', r"\boxminus", 778), ('⊠', r"\boxtimes", 778), ('⊡', r"\boxdot", 778),
    ('∙', r"\bullet", 500), ('∓', r"\mp", 778), ('∧', r"\wedge", 667), ('∨', r"\vee", 667),
    ('∪', r"\cup", 667), ('∩', r"\cap", 667), ('⊎', r"\uplus", 667), ('⊔', r"\sqcup", 667),
    ('⊓', r"\sqcap", 667), ('∖', r"\setminus", 500), ('▷', r"\triangleright", 500), ('◁', r"\triangleleft", 500),
    ('⋄', r"\diamond", 500), ('†', r"\dagger", 444), ('…', r"\ldots", 1167), ('⋯', r"\cdots", 1333),
];

#[rustfmt::skip]
const RELATIONS: &[Entry] = &[
    ('=', r"=", 778), ('<', r"<", 778), ('>', r">", 778), (':', r":", 278),
    ('~', r"\sim", 778), ('≤', r"\leq", 778), ('≥', r"\geq", 778), ('≠', r"\neq", 778),
    ('≡', r"\equiv", 778), ('≈', r"\approx", 778), ('≃', r"\simeq", 778), ('≅', r"\cong", 778),
    ('∼', r"\sim", 778), ('≺', r"\prec", 778), ('≻', r"\succ", 778), ('≶', r"\lessgtr", 778),
    ('≟', r"\stackrel{?}{=}", 778), ('≜', r"\triangleq", 778), ('≔', r":=", 1056), ('∷', r"::", 556),
    ('∈', r"\in", 667), ('∉', r"\notin", 667), ('⊂', r"\subset", 778), ('⊆', r"\subseteq", 778),
    ('⊃', r"\supset", 778), ('⊇', r"\supseteq", 778), ('⊑', r"\sqsubseteq", 778), ('⊢', r"\vdash", 611),
    ('⊣', r"\dashv", 611), ('⊨', r"\models", 889), ('∣', r"\mid", 278), ('∥', r"\parallel", 500),
    ('→', r"\rightarrow", 1000), ('←', r"\leftarrow", 1000), ('↔', r"\leftrightarrow", 1000), ('⟶', r"\longrightarrow", 1611),
    ('⟵', r"\longleftarrow", 1611), ('⇒', r"\Rightarrow", 1000), ('⇐', r"\Leftarrow", 1000), ('⇔', r"\Leftrightarrow", 1000),
    ('⟹', r"\Longrightarrow", 1611), ('↦', r"\mapsto", 1000), ('⟼', r"\longmapsto", 1611), ('↪', r"\hookrightarrow", 1111),
    ('↠', r"\twoheadrightarrow", 1000), ('⇝', r"\rightsquigarrow", 1000), ('↝', r"\leadsto", 1000), ('⇀', r"\rightharpoonup", 1000),
    ('⊸', r"\multimap", 1111), ('⇓', r"\Downarrow", 611), ('⇑', r"\Uparrow", 611), ('↓', r"\downarrow", 500),
    ('↑', r"\uparrow", 500), ('↺', r"\circlearrowleft", 778), ('⇉', r"\rightrightarrows", 1000), ('↣', r"\rightarrowtail", 1111),
    ('↛', r"\nrightarrow", 1000), ('⇏', r"\nRightarrow", 1000), ('⟸', r"\Longleftarrow", 1611), ('⟺', r"\Longleftrightarrow", 1833),
    ('↗', r"\nearrow", 1000), ('↘', r"\searrow", 1000), ('⊩', r"\Vdash", 722), ('⊬', r"\nvdash", 611),
    ('⊳', r"\vartriangleright", 778), ('⊲', r"\vartriangleleft", 778), ('⊒', r"\sqsupseteq", 778), ('≪', r"\ll", 1000),
    ('≫', r"\gg", 1000), ('≐', r"\doteq", 778), ('≢', r"\not\equiv", 778), ('∋', r"\ni", 667),
    ('⩽', r"\leqslant", 778), ('⩾', r"\geqslant", 778), ('⪯', r"\preceq", 778), ('⪰', r"\succeq", 778),
    ('⋈', r"\bowtie", 833), ('⊈', r"\nsubseteq", 778), ('≽', r"\succcurlyeq", 778), ('≼', r"\preccurlyeq", 778),
];
