//! The one place where saved bytes become text.

use std::fmt;

use encoding_rs::{GBK, UTF_16BE, UTF_16LE};

/// How a file turned out to be saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// With or without a byte-order mark; plain ASCII too.
    Utf8,
    /// In either byte order, as Notepad and PowerShell write it.
    Utf16,
    /// A guess: the bytes are not UTF-8, and they are valid GBK.
    Gbk,
    /// Bytes that could not be read became U+FFFD.
    Unknown,
}

/// A file that is in none of the encodings that we read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnknownEncoding {
    /// The first one that could not be read, counted from 1.
    pub line: usize,
}

impl fmt::Display for UnknownEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} is not UTF-8, UTF-16 or GBK text; save the file as UTF-8", self.line)
    }
}

impl std::error::Error for UnknownEncoding {}

/// The text of a file with a byte-order mark, its line ends untouched.
pub fn without_byte_order_mark(bytes: &[u8]) -> Option<Vec<u8>> {
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes)?;
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    Some(text.into_owned().into_bytes())
}

/// Like [`decode_lossy`], for files in which every byte matters.
pub fn decode(bytes: &[u8]) -> Result<String, UnknownEncoding> {
    match decode_lossy(bytes) {
        (text, Encoding::Unknown) => {
            let readable = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            Err(UnknownEncoding { line: readable.matches('\n').count() + 1 })
        }
        (text, _) => Ok(text),
    }
}

/// Reads UTF-8, UTF-16 or GBK, drops a byte-order mark and turns CR LF into LF.
pub fn decode_lossy(bytes: &[u8]) -> (String, Encoding) {
    let (text, encoding) = if let Some(utf16) = utf16_byte_order(bytes) {
        let (text, damaged) = utf16.decode_without_bom_handling(bytes);
        (text, if damaged { Encoding::Unknown } else { Encoding::Utf16 })
    } else if let Ok(text) = str::from_utf8(bytes) {
        (text.into(), Encoding::Utf8)
    } else if let Some(text) = GBK.decode_without_bom_handling_and_without_replacement(bytes)
        && !bytes.starts_with("\u{feff}".as_bytes())
    {
        (text, Encoding::Gbk)
    } else {
        (String::from_utf8_lossy(bytes), Encoding::Unknown)
    };
    (text.trim_start_matches('\u{feff}').replace("\r\n", "\n"), encoding)
}

fn utf16_byte_order(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        // With no mark, two ASCII characters at the start give the order away.
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_saved_form_gives_the_clean_text() {
        let forms: [&[u8]; 6] = [
            "ab\r\n中".as_bytes(),
            "\u{feff}ab\n中".as_bytes(),
            b"\xff\xfea\0b\0\r\0\n\0\x2d\x4e",
            b"\xfe\xff\0a\0b\0\n\x4e\x2d",
            b"a\0b\0\n\0\x2d\x4e",
            b"ab\n\xd6\xd0",
        ];
        for bytes in forms {
            assert_eq!(decode(bytes).as_deref(), Ok("ab\n中"), "{bytes:?}");
        }
    }

    #[test]
    fn an_unknown_encoding_is_located() {
        assert_eq!(decode(b"a\ncaf\xe9\n"), Err(UnknownEncoding { line: 2 }));
    }
}
