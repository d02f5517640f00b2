//! A span counts bytes of UTF-8, and the editor counts units of UTF-16.

use serde::Serialize;
use toolkit_source::Span;

/// A span as the editor counts.
#[derive(Serialize)]
pub struct Range {
    from: u32,
    to: u32,
}

pub struct Offsets {
    /// For each byte and for the end, how many units lie before it.
    units_before: Vec<u32>,
}

impl Offsets {
    pub fn new(text: &str) -> Offsets {
        let mut units_before = Vec::with_capacity(text.len() + 1);
        let mut units = 0;
        for character in text.chars() {
            units_before.extend(std::iter::repeat_n(units, character.len_utf8()));
            units += character.len_utf16() as u32;
        }
        units_before.push(units);
        Offsets { units_before }
    }

    pub fn range(&self, span: Span) -> Range {
        let end = self.units_before.len() - 1;
        let units = |offset: u32| self.units_before[end.min(offset as usize)];
        Range { from: units(span.start), to: units(span.end) }
    }
}
