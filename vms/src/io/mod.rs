//! A program's input and output: buffered, limited, and able to start again unnoticed.

mod numbers;

use std::io::{self, ErrorKind};

use toolkit_source::printable;

use crate::fault::size;
use crate::{FaultKind, Input, Limits, Output, Stop};

const CHUNK_BYTES: usize = 64 << 10;

/// The longest word that is read as a number.
const MAX_WORD_BYTES: usize = 1 << 20;

pub struct Io<'a> {
    source: Input<'a>,
    /// All the input so far while it is being recorded; otherwise the latest piece.
    input: Vec<u8>,
    cursor: usize,
    input_has_ended: bool,
    /// How much input may be kept for a replay; `None` when nothing will be replayed.
    recording_limit: Option<u64>,

    sink: Output<'a>,
    pending: Vec<u8>,
    /// The size of `pending` beyond which something must be done.
    room: usize,
    /// How much this attempt at the run wrote before `pending`.
    flushed: u64,
    /// How much the sink has had, from this attempt or an earlier one.
    delivered: u64,
    output_limit: u64,
}

impl<'a> Io<'a> {
    pub fn new(source: Input<'a>, sink: Output<'a>, limits: &Limits) -> Io<'a> {
        Io {
            source,
            input: Vec::new(),
            cursor: 0,
            input_has_ended: false,
            recording_limit: None,
            sink,
            pending: Vec::new(),
            room: 0,
            flushed: 0,
            delivered: 0,
            output_limit: limits.output_bytes,
        }
    }

    /// Keeps the input for [`Io::rewind`]. A read beyond `limit` bytes is a [`Stop::HandOver`].
    pub fn record(&mut self, limit: Option<u64>) {
        self.recording_limit = limit;
    }

    /// Goes back to the start of a recorded run. Output that was already written is not written again.
    pub fn rewind(&mut self) -> Result<(), Stop> {
        self.flush()?;
        (self.cursor, self.flushed, self.room) = (0, 0, 0);
        Ok(())
    }

    /// The next byte, left unread; `None` at the end of input.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>, Stop> {
        if self.cursor == self.input.len() {
            self.refill()?;
        }
        Ok(self.input.get(self.cursor).copied())
    }

    #[inline]
    pub fn read_byte(&mut self) -> Result<Option<u8>, Stop> {
        self.read_if(|_| true)
    }

    /// The extended VMs' view of the input: the next byte, or -1 at the end.
    pub fn read_byte_or_end(&mut self) -> Result<i64, Stop> {
        Ok(self.read_byte()?.map_or(-1, i64::from))
    }

    #[inline]
    pub fn read_if(&mut self, wanted: impl Fn(u8) -> bool) -> Result<Option<u8>, Stop> {
        let byte = self.peek()?.filter(|&byte| wanted(byte));
        self.cursor += usize::from(byte.is_some());
        Ok(byte)
    }

    /// Skips separators and takes the bytes up to the next one, which stays unread.
    /// The word is empty at the end of input.
    pub fn read_word(&mut self, is_separator: impl Fn(u8) -> bool) -> Result<Vec<u8>, Stop> {
        while self.read_if(&is_separator)?.is_some() {}
        let mut word = Vec::new();
        while let Some(byte) = self.read_if(|byte| !is_separator(byte))? {
            if word.len() == MAX_WORD_BYTES {
                let limit = size(MAX_WORD_BYTES as u64);
                let message =
                    format_args!("a word of the input is longer than the limit of {limit}");
                return Err(FaultKind::BadInput.stop(message));
            }
            word.push(byte);
        }
        Ok(word)
    }

    #[cold]
    fn refill(&mut self) -> Result<(), Stop> {
        if self.input_has_ended {
            return Ok(());
        }
        // Whoever types the input must first see the prompt.
        self.flush()?;
        match self.recording_limit {
            Some(limit) if self.input.len() as u64 > limit => return Err(Stop::HandOver),
            Some(_) => {}
            None => self.cursor = 0,
        }
        self.input.resize(self.cursor + CHUNK_BYTES, 0);
        let result = loop {
            match self.source.read(&mut self.input[self.cursor..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.input.truncate(self.cursor + result.as_ref().unwrap_or(&0));
        self.input_has_ended = result.map_err(|error| failure("read the input", &error))? == 0;
        Ok(())
    }

    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if self.pending.len() + bytes.len() > self.room {
            return self.write_slowly(bytes);
        }
        self.pending.extend_from_slice(bytes);
        Ok(())
    }

    /// Output up to the limit is kept, even in the middle of a write.
    #[cold]
    fn write_slowly(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let allowed = self.output_limit - self.flushed - self.pending.len() as u64;
        self.pending.extend_from_slice(&bytes[..allowed.min(bytes.len() as u64) as usize]);
        if bytes.len() as u64 > allowed {
            let limit = size(self.output_limit);
            return Err(FaultKind::OutputLimit
                .stop(format_args!("the output limit of {limit} is exceeded")));
        }
        self.make_room();
        if self.pending.len() > self.room { self.flush() } else { Ok(()) }
    }

    fn make_room(&mut self) {
        self.room = (self.output_limit - self.flushed).min(CHUNK_BYTES as u64) as usize;
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        let repeated = (self.delivered - self.flushed).min(self.pending.len() as u64) as usize;
        let result = match &self.pending[repeated..] {
            [] => Ok(()),
            fresh => self.sink.write_all(fresh).and_then(|()| self.sink.flush()),
        };
        self.flushed += self.pending.len() as u64;
        self.delivered = self.delivered.max(self.flushed);
        self.pending.clear();
        self.make_room();
        result.map_err(|error| failure("write the output", &error))
    }
}

pub(crate) fn failure(action: &str, error: &io::Error) -> Stop {
    let is_closed = error.kind() == ErrorKind::BrokenPipe;
    let kind = if is_closed { FaultKind::ClosedPipe } else { FaultKind::Io };
    kind.stop(format_args!("cannot {action}: {error}"))
}

/// Parses a word of the input; `wanted` says what it should be, as in "an integer".
pub(crate) fn parse<T: std::str::FromStr>(word: &[u8], wanted: &str) -> Result<T, Stop> {
    const SHOWN_BYTES: usize = 40;
    str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
        let shown = String::from_utf8_lossy(&word[..word.len().min(SHOWN_BYTES)]);
        FaultKind::BadInput.stop(match word {
            [] => format!("expected {wanted}, but the input has ended"),
            _ => format!("expected {wanted} in the input, found `{}`", printable(&shown)),
        })
    })
}
