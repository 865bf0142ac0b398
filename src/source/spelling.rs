//! Symbols that have several spellings: Unicode, ASCII, and the look-alikes that slides and PDFs bring.

/// What the lexer reads a character as, if not as itself. Printed as ASCII, a symbol takes the same spelling.
pub fn plain(character: char) -> Option<&'static str> {
    Some(match character {
        'λ' | '𝜆' | '𝛌' | '𝝀' | '𝝺' | '𝞴' => "\\",
        '→' | '➔' | '➝' => "->",
        '⟶' => "-->",
        '←' => "<-",
        '⇒' => "=>",
        '⇓' | '⟹' => "==>",
        '⇐' => "<==",
        '↦' | '⟼' => "|->",
        '⊢' => "|-",
        '⟨' | '\u{2329}' | '\u{3008}' => "<|",
        '⟩' | '\u{232a}' | '\u{3009}' => "|>",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "!=",
        '≔' => ":=",
        '∷' => "::",
        '∧' => "&&",
        '∨' => "||",
        '×' | '∗' | '⋅' | '·' => "*",
        '÷' | '∕' => "/",
        '−' | '–' | '‐' | '‑' | '‒' => "-",
        '∣' => "|",
        '⌜' => "[|",
        '⌝' => "|]",
        '…' | '⋯' => "...",
        '⊥' => "_|_",
        '∅' => "{}",
        '↺' => "{^}",
        '’' | '′' | '‘' | 'ʹ' | '´' => "'",
        '″' => "''",
        '“' | '”' | '„' => "\"",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬀ' => "ff",
        '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => "",
        _ if !character.is_ascii() && character.is_whitespace() => " ",
        _ => return None,
    })
}

/// The text as the lexer reads it.
pub fn normalised(text: &str) -> String {
    if text.is_ascii() { text.into() } else { respell(text, plain) }
}

/// The text for `--ascii`. Letters with no ASCII spelling, as in a program's own names, stay.
pub fn ascii(text: &str) -> String {
    respell(text, |character| plain(character).or_else(|| transliterated(character)))
}

/// A token's ASCII spelling, where the lexer does not take that for the same text.
pub fn transliteration(token: &str) -> Option<String> {
    token.chars().any(|character| transliterated(character).is_some()).then(|| ascii(token))
}

fn respell(text: &str, spelling: impl Fn(char) -> Option<&'static str>) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        match spelling(character) {
            Some(other) => result.push_str(other),
            None => result.push(character),
        }
    }
    result
}

fn transliterated(character: char) -> Option<&'static str> {
    const DIGITS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
    Some(match character {
        '₀'..='₉' => DIGITS[character as usize - '₀' as usize],
        'ₙ' => "n",
        'ₖ' => "k",
        'ₘ' => "m",
        'ⱼ' => "j",
        'ₕ' => "h",
        'ᵢ' => "i",
        'ₗ' => "l",
        'ₚ' => "p",
        'ᵣ' => "r",
        'ₛ' => "s",
        'ₜ' => "t",
        '₊' => "+",
        '₋' => "-",
        'α' => "alpha",
        'β' => "beta",
        'γ' => "gamma",
        'η' => "eta",
        'θ' => "theta",
        'κ' => "kappa",
        'μ' => "mu",
        'ρ' => "rho",
        'σ' => "sigma",
        'τ' => "tau",
        'Γ' => "Gamma",
        'Δ' => "Delta",
        'Λ' => "Lambda",
        'Π' => "Pi",
        'Σ' => "Sigma",
        'ν' => "nu",
        '∀' => "forall",
        '∃' => "exists",
        'ℓ' => "loc",
        '∈' => "isin",
        '∉' => "notin",
        '⊆' => "subseteq",
        '⊈' => "notsubseteq",
        '∪' => "union",
        '∩' => "inter",
        '∖' => "\\",
        '⊕' => "<+>",
        '⊗' => "<*>",
        '⊙' => "<.>",
        '≶' => "<>",
        '≟' => "=?",
        '≈' => "~",
        '⋮' => ":",
        '│' => "%%",
        '─' => "-",
        '⟦' => "[|",
        '⟧' => "|]",
        _ => return plain_letter(character),
    })
}

/// The Latin letter that a script, blackboard or other mathematical letter is a form of.
pub fn plain_letter(character: char) -> Option<&'static str> {
    const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    matches!(character, '\u{1d400}'..='\u{1d6a3}' | 'ℂ' | 'ℊ'..='ℒ' | 'ℕ' | 'ℙ'..='ℝ' | 'ℤ' | 'ℨ' | 'ℬ'..='ℴ')
        .then_some(())?;
    let mut plain = character;
    unicode_normalization::char::decompose_compatible(character, |part| plain = part);
    LETTERS.find(plain).map(|at| &LETTERS[at..=at])
}

#[rustfmt::skip]
const LOWERED: [(char, char); 13] = [
    ('h', 'ₕ'), ('i', 'ᵢ'), ('j', 'ⱼ'), ('k', 'ₖ'), ('l', 'ₗ'), ('m', 'ₘ'), ('n', 'ₙ'), ('p', 'ₚ'), ('r', 'ᵣ'), ('s', 'ₛ'),
    ('t', 'ₜ'), ('+', '₊'), ('-', '₋'),
];

/// Digits and index letters, lowered.
pub fn subscript(text: &str) -> String {
    let lower = |character: char| match character {
        '0'..='9' => char::from_u32('₀' as u32 + character as u32 - '0' as u32).unwrap_or(character),
        _ => LOWERED.iter().find(|pair| pair.0 == character).map_or(character, |pair| pair.1),
    };
    text.chars().map(lower).collect()
}

pub fn is_subscript(character: char) -> bool {
    matches!(character, '₀'..='₉') || !character.is_ascii() && LOWERED.iter().any(|pair| pair.1 == character)
}

/// Control characters, and those that reorder the text around them.
pub fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
