//! Side conditions in plain arithmetic, which a writer may arrange in another way than the rule does.

/// Whether a comparison of sums and products of integers holds. `None` for any other text.
pub fn holds(text: &str) -> Option<bool> {
    let text = text
        .replace(" is ", " = ")
        .replace(" mod ", " % ")
        .replace(" plus ", " + ")
        .replace(" minus ", " - ")
        .replace(" times ", " * ");
    let sign = crate::check::spellings::find_outside(&text, &["==", "!=", "<=", ">=", "=", "<", ">"])?;
    let order = value(&text[..sign.start], 0)?.cmp(&value(&text[sign.end..], 0)?);
    Some(match &text[sign] {
        "!=" => order.is_ne(),
        "<=" => order.is_le(),
        ">=" => order.is_ge(),
        "<" => order.is_lt(),
        ">" => order.is_gt(),
        _ => order.is_eq(),
    })
}

/// Languages round negative quotients differently, so those have no value here.
fn value(text: &str, depth: usize) -> Option<i128> {
    let text = Some(text.trim()).filter(|_| depth < 50)?;
    let last = |signs: &[char]| {
        let mut nesting = 0;
        text.char_indices().rev().find(|&(at, character)| {
            nesting += i32::from(character == ')') - i32::from(character == '(');
            nesting == 0
                && signs.contains(&character)
                && text[..at].trim_end().ends_with(|c: char| c.is_ascii_digit() || c == ')')
        })
    };
    let Some((at, sign)) = last(&['+', '-']).or_else(|| last(&['*', '/', '%'])) else {
        return text.parse().ok().or_else(|| value(text.strip_prefix('(')?.strip_suffix(')')?, depth + 1));
    };
    let (left, right) = (value(&text[..at], depth + 1)?, value(&text[at + 1..], depth + 1)?);
    match sign {
        '+' => left.checked_add(right),
        '-' => left.checked_sub(right),
        '*' => left.checked_mul(right),
        _ if left < 0 || right <= 0 => None,
        '/' => Some(left / right),
        _ => Some(left % right),
    }
}
