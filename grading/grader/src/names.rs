//! Comparing people's names across rosters, file names and staff's own lists.

use unicode_normalization::UnicodeNormalization;

/// In small letters. A number beside a Chinese name is a word of its own, as in `2024001张三`.
pub fn words(text: &str) -> Vec<String> {
    // macOS writes an accent as a character apart.
    let text = text.nfc().collect::<String>().to_lowercase();
    let mut words = Vec::new();
    for part in text.split(|c: char| !c.is_alphanumeric()) {
        let letters: Vec<char> = part.chars().collect();
        let is_chinese = |c: &char| *c >= '\u{3400}';
        for word in letters.chunk_by(|a, b| is_chinese(a) == is_chinese(b)) {
            words.push(word.iter().collect());
        }
    }
    words
}

/// Letter case, spaces and punctuation differ between a roster and a file name.
pub fn name_key(name: &str) -> String {
    words(name).concat()
}

/// Whether `typed` is the full name that a gradebook spells as `name`, with the family name at
/// either end.
pub fn is_same_name(typed: &str, name: &str) -> bool {
    let (mut words, wanted) = (words(typed), name_key(name));
    for _ in 0..words.len() {
        if words.concat() == wanted {
            return true;
        }
        words.rotate_left(1);
    }
    false
}
