//! Finding a format from a name or a file.

use crate::format::Format;
use crate::{cilly, mandrill, navm, stvc};

/// Every format, in the order in which a file is tried against them.
pub static FORMATS: &[&Format] = &[&navm::FORMAT, &mandrill::FORMAT, &cilly::FORMAT, &stvc::FORMAT];

/// Takes a name as profiles spell it, such as `navm`.
pub fn by_name(name: &str) -> Option<&'static Format> {
    find(|format| format.name == name)
}

/// The format of a bytecode file: by its content, or else by its extension in any case.
pub fn recognise(bytes: &[u8], extension: Option<&str>) -> Option<&'static Format> {
    find(|format| (format.recognises)(bytes)).or_else(|| by_bytecode_extension(extension?))
}

/// Takes an extension such as `o0`, with no dot and in any case.
pub fn by_bytecode_extension(extension: &str) -> Option<&'static Format> {
    find(|format| format.bytecode_extension.eq_ignore_ascii_case(extension))
}

/// Takes an extension such as `o0asm`, with no dot and in any case.
pub fn by_text_extension(extension: &str) -> Option<&'static Format> {
    find(|format| format.text_extension.eq_ignore_ascii_case(extension))
}

fn find(wanted: impl Fn(&Format) -> bool) -> Option<&'static Format> {
    FORMATS.iter().copied().find(|format| wanted(format))
}

#[cfg(test)]
mod tests {
    use super::recognise;

    #[test]
    fn content_comes_before_the_extension() {
        let name = |bytes, extension| recognise(bytes, Some(extension)).map(|format| format.name);
        assert_eq!(name(b"r0;>", "cby"), Some("navm"));
        assert_eq!(name(b"114 48 59 62", "O0"), Some("navm"));
        assert_eq!(name(b"fn main() {}", "c0"), None);
    }
}
