//! The error for a file that is not valid bytecode, with an excerpt of the place.

use std::fmt::{self, Write};

use crate::table::Spec;

/// The largest bytecode file that is loaded.
pub const MAX_BYTECODE_BYTES: usize = 256 << 20;

/// Why a bytecode file does not load. It displays as a few lines, of which the first can stand alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    /// What is wrong, in one line.
    pub message: String,
    /// The offset in the file of the first byte that is wrong.
    pub offset: Option<usize>,
    /// The content around the fault with the place marked, as lines that are safe to print.
    pub excerpt: Option<String>,
    /// The likely cause or the remedy.
    pub help: Option<String>,
}

impl LoadError {
    /// An error about the file as a whole.
    pub fn new(message: impl Into<String>) -> LoadError {
        LoadError { message: message.into(), offset: None, excerpt: None, help: None }
    }

    /// An error at a byte of a binary file.
    pub fn at(bytes: &[u8], offset: usize, message: impl Into<String>) -> LoadError {
        let excerpt = Some(hex_dump(bytes, offset));
        LoadError { offset: Some(offset), excerpt, ..LoadError::new(message) }
    }

    /// Takes a `String` or an `Option<String>`; `None` keeps the present help.
    pub fn with_help(self, help: impl Into<Option<String>>) -> LoadError {
        LoadError { help: help.into().or(self.help), ..self }
    }

    /// Refuses a file beyond [`MAX_BYTECODE_BYTES`], before any work is done on it.
    pub fn check_size(bytes: &[u8]) -> Result<(), LoadError> {
        if bytes.len() <= MAX_BYTECODE_BYTES {
            return Ok(());
        }
        let limit = MAX_BYTECODE_BYTES >> 20;
        Err(LoadError::new(format!(
            "the file is larger than the bytecode size limit of {limit} MiB"
        )))
    }

    /// The refusal of an extended instruction by a stock VM.
    pub(crate) fn extended(format: &str, place: &str, spec: &Spec) -> LoadError {
        let Spec { opcode, mnemonic, .. } = spec;
        LoadError::new(format!(
            "{place} is `{mnemonic}` (opcode {opcode}), which the course's VM does not have; \
             it needs the `{format}-ext` profile"
        ))
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(offset) = self.offset {
            write!(f, "at byte {offset} ({offset:#x}): ")?;
        }
        f.write_str(&self.message)?;
        for line in self.excerpt.iter().flat_map(|excerpt| excerpt.lines()) {
            write!(f, "\n  {line}")?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for LoadError {}

/// The row that holds `offset`, with a mark under that byte, between its neighbours.
fn hex_dump(bytes: &[u8], offset: usize) -> String {
    const ROW: usize = 16;
    let marked = offset / ROW;
    let mut dump = String::new();
    for row in marked.saturating_sub(1)..=marked + 1 {
        let cells = bytes.chunks(ROW).nth(row).unwrap_or_default();
        if cells.is_empty() && row != marked {
            continue;
        }
        let hex: String = cells.iter().map(|byte| format!(" {byte:02x}")).collect();
        let shown = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { '.' };
        let text: String = cells.iter().map(shown).collect();
        let line = format!("{:08x} {hex:48}  {text}", row * ROW);
        _ = writeln!(dump, "{}", line.trim_end());
        if row == marked {
            _ = writeln!(dump, "{:1$}^^", "", 10 + 3 * (offset % ROW));
        }
    }
    dump
}
