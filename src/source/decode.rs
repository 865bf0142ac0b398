//! From a file's bytes to text, whatever editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 with or without a byte-order mark, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> String {
    let zeros_at = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|byte| **byte == 0).count();
    let (encoding, mark) = match Encoding::for_bom(bytes) {
        Some(marked) => marked,
        None if zeros_at(1) * 4 > bytes.len() => (UTF_16LE, 0),
        None if zeros_at(0) * 4 > bytes.len() => (UTF_16BE, 0),
        None if is_mostly_utf8(bytes) => (UTF_8, 0),
        None => (WINDOWS_1252, 0),
    };
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    // A stray byte was pasted from a Windows-1252 file, and means what it did there.
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes[mark..].utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Windows-1252 text seldom spells a UTF-8 character by chance, and then has more bytes that spell none.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut spelt, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        spelt += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        stray += usize::from(!chunk.invalid().is_empty());
    }
    spelt >= stray
}

/// Drops a byte-order mark and a DOS end-of-file mark, and ends every line with `\n`.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_string() }
}
