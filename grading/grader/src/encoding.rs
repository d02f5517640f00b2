//! Telling Chinese from Western text, in names whose encoding nobody wrote down.
//!
//! The same bytes can be valid in several encodings: `Núñez` in Windows-1252 is valid GBK, and
//! `郑伟` in GBK is valid UTF-8. So a whole roster or archive is looked at, and gets one encoding.

use encoding_rs::{Encoding, GBK, UTF_8, WINDOWS_1252};

/// The encoding of the file names in one archive or folder.
pub fn of_file_names<N: AsRef<[u8]>>(names: &[N]) -> &'static Encoding {
    let foreign = names.iter().map(AsRef::as_ref).filter(|name| !name.is_ascii());
    let all = foreign.collect::<Vec<_>>().join(&b'\n');
    let is_chinese = is_valid_gbk(&all) && !looks_western(&all);
    match str::from_utf8(&all) {
        Ok(text) if !is_chinese || is_in_one_script(text) => UTF_8,
        _ if is_chinese => GBK,
        _ => WINDOWS_1252,
    }
}

/// Whether text that is not UTF-8 reads better as Windows-1252 than as GBK.
///
/// An accented letter stands among plain letters, alone or in a pair. Chinese characters take two
/// bytes each, and stand in runs.
pub fn looks_western(bytes: &[u8]) -> bool {
    let (mut western, mut chinese) = (0, 0);
    let is_plain_letter = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_alphabetic);
    let mut start = 0;
    for run in bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()) {
        let end = start + run.len();
        if !run[0].is_ascii() {
            let touches_a_letter = is_plain_letter(start.wrapping_sub(1)) || is_plain_letter(end);
            let (text, _) = WINDOWS_1252.decode_without_bom_handling(run);
            // The code page of DOS, which zip files use, has its letters lower down.
            let is_in_a_word = text.chars().all(|c| c.is_alphabetic() || c == '’')
                || run.iter().all(|byte| (0x80..=0xa0).contains(byte));
            // The second byte of a GBK character is never below `@`.
            let is_half = run.len() == 1 && bytes.get(end).is_none_or(|&next| next < b'@');
            if is_half || run.len() <= 3 && touches_a_letter && is_in_a_word {
                western += run.len();
            } else {
                chinese += run.len();
            }
        }
        start = end;
    }
    western > chinese
}

fn is_valid_gbk(bytes: &[u8]) -> bool {
    GBK.decode_without_bom_handling_and_without_replacement(bytes).is_some()
}

/// GBK that happens to be valid UTF-8 reads as a jumble of signs from several small alphabets.
fn is_in_one_script(text: &str) -> bool {
    let latin_or_large =
        |c: char| matches!(c, '\u{c0}'..='\u{17f}' | '\u{300}'..='\u{30f}' | '\u{800}'..);
    let greek = |c: char| matches!(c, '\u{386}'..='\u{3ce}');
    let cyrillic = |c: char| matches!(c, '\u{400}'..='\u{45f}');
    let all = |is_in: fn(char) -> bool| text.chars().all(|c| c.is_ascii() || is_in(c));
    text.chars().any(|c| c >= '\u{800}') || all(latin_or_large) || all(greek) || all(cyrillic)
}

/// A name as text. One that is not in the encoding of its neighbours is taken to be UTF-8.
pub fn decode(name: &[u8], encoding: &'static Encoding) -> String {
    match encoding.decode_without_bom_handling_and_without_replacement(name) {
        Some(text) => text.into_owned(),
        None => String::from_utf8_lossy(name).into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_back_from_the_encoding_that_they_were_saved_in() {
        let rows: [(&[&str], &[&Encoding]); 7] = [
            (&["郑伟/Makefile"], &[GBK, UTF_8]),
            (&["郑伟/说明.txt", "郑伟/a.c"], &[GBK, UTF_8]),
            (&["lab3实验.c"], &[GBK, UTF_8]),
            (&["Núñez, Renée"], &[WINDOWS_1252, UTF_8]),
            (&["Müller", "Übung.c", "Conceição"], &[WINDOWS_1252, UTF_8]),
            (&["отчёт.txt"], &[UTF_8]),
            (&["plain.c"], &[UTF_8]),
        ];
        for (names, encodings) in rows {
            for &saved_in in encodings {
                let saved: Vec<_> = names.iter().map(|name| saved_in.encode(name).0).collect();
                assert_eq!(of_file_names(&saved), saved_in, "{names:?}");
            }
        }
    }
}
