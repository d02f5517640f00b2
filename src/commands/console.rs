//! The terminal. That of Windows takes only text, ends a typed line with CR LF, and shows colours
//! only when asked to. Files and pipes carry plain bytes on every system.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::{Mutex, PoisonError};

/// There is one console, however many write to it.
static UNFINISHED: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Whether diagnostics are to be coloured.
pub fn has_colours() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none()
        && anstyle_query::windows::enable_ansi_colors() != Some(false)
}

/// Standard input, for a program that we run.
pub fn input() -> Box<dyn Read + Send> {
    if cfg!(windows) && io::stdin().is_terminal() {
        return Box::new(WithoutReturns(io::stdin()));
    }
    Box::new(io::stdin())
}

/// Standard output, for any bytes.
pub fn output() -> Box<dyn Write + Send> {
    if cfg!(windows) && io::stdout().is_terminal() {
        return Box::new(AsText { console: io::stdout(), unfinished: &UNFINISHED });
    }
    if cfg!(windows) { Box::new(Piped(io::stdout())) } else { Box::new(io::stdout()) }
}

/// Windows has one more error for a reader that has gone than the standard library knows.
struct Piped(io::Stdout);

fn as_broken_pipe(error: io::Error) -> io::Error {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    match error.raw_os_error() {
        Some(ERROR_PIPE_NOT_CONNECTED) => io::ErrorKind::BrokenPipe.into(),
        _ => error,
    }
}

impl Write for Piped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(as_broken_pipe)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(as_broken_pipe)
    }
}

struct WithoutReturns<R>(R);

impl<R: Read> Read for WithoutReturns<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.0.read(buffer)?, 0);
            for at in 0..length {
                if buffer[at] != b'\r' {
                    buffer[kept] = buffer[at];
                    kept += 1;
                }
            }
            // To give nothing would mean the end of the input.
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}

/// Shows each byte that is not UTF-8 as `\u{fffd}`, as other terminals do.
struct AsText<'a, W> {
    console: W,
    /// The start of a character, whose rest may come with the next write.
    unfinished: &'a Mutex<Vec<u8>>,
}

impl<W: Write> Write for AsText<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut pending = self.unfinished.lock().unwrap_or_else(PoisonError::into_inner);
        pending.extend(bytes);
        let last = pending.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let may_go_on = str::from_utf8(last).is_err_and(|error| error.error_len().is_none());
        let ready = pending.len() - if may_go_on { last.len() } else { 0 };
        self.console.write_all(String::from_utf8_lossy(&pending[..ready]).as_bytes())?;
        pending.drain(..ready);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.console.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_console_gets_text_however_the_bytes_are_cut() {
        let bytes = ["a中".as_bytes(), b"\xff\xe4b", "文".as_bytes(), b"\xe4\xb8!"].concat();
        for size in 1..=bytes.len() {
            let mut shown = Vec::new();
            let mut writer = AsText { console: &mut shown, unfinished: &Mutex::default() };
            for piece in bytes.chunks(size) {
                writer.write_all(piece).unwrap();
            }
            assert_eq!(String::from_utf8(shown).unwrap(), "a中\u{fffd}\u{fffd}b文\u{fffd}!");
        }
    }

    #[test]
    fn a_typed_line_ends_as_on_linux() {
        let typed = b"1 2".chain(&b"\r"[..]).chain(&b"\nx\r\n"[..]);
        assert_eq!(io::read_to_string(WithoutReturns(typed)).unwrap(), "1 2\nx\n");
    }
}
