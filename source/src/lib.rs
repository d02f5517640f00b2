//! Users' text: decoding it, pointing into it, and saying what is wrong with it.

#![deny(missing_docs)]

mod diagnostic;
mod encoding;
mod file;
mod render;
mod size;
mod span;
mod wording;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use encoding::{Encoding, UnknownEncoding, decode, decode_lossy, without_byte_order_mark};
pub use file::{MAX_SOURCE_BYTES, Position, Source};
pub use render::{Report, render};
pub use size::{describe_size, parse_size};
pub use span::Span;
pub use wording::{
    alternatives, count, did_you_mean, looks_like_ascii, nearest, printable, unexpected_character,
};
