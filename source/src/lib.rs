//! Users' text: decoding it, pointing into it, and saying what is wrong with it.

mod diagnostic;
mod encoding;
mod file;
mod render;
mod span;
mod wording;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use encoding::{Encoding, UnknownEncoding, decode, decode_lossy};
pub use file::{MAX_SOURCE_BYTES, Position, Source};
pub use render::{Report, render};
pub use span::Span;
pub use wording::{alternatives, count, did_you_mean, printable, unexpected_character};
