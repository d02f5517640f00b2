//! Places in a text.

use std::ops::Range;

/// A range of bytes in the decoded text of a [`Source`](crate::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just after the last.
    pub end: u32,
}

impl Span {
    /// The place of code that nobody wrote, such as a library routine.
    pub const NONE: Span = Span { start: 0, end: 0 };

    /// Offsets fit because the size of a source is limited.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// This span, or `fallback` if this one is [`Span::NONE`].
    pub fn or(self, fallback: Span) -> Span {
        if self == Span::NONE { fallback } else { self }
    }

    /// For slicing the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}
