//! A program's input and output: buffered, limited, and able to start again unnoticed.

use std::io::{self, ErrorKind, Read, Write};

use crate::limits::Limits;
use crate::stop::{FaultKind, Stop, size};

/// A program's standard input. Native code runs on a thread of its own, hence `Send`.
pub type Input<'a> = &'a mut (dyn Read + Send);

/// A program's standard output. It is written in large pieces, so it needs no buffer.
pub type Output<'a> = &'a mut (dyn Write + Send);

const CHUNK_BYTES: usize = 64 << 10;

/// The streams of one run. It outlives each attempt at the run, so that a restart on another engine
/// sees the same input and does not repeat its output.
pub struct Io<'a> {
    source: Input<'a>,
    /// All the input so far while it is being recorded; otherwise the latest piece.
    input: Vec<u8>,
    /// The position in `input` of the next byte to read.
    cursor: usize,
    input_has_ended: bool,
    /// How much input may be kept for a replay; `None` when nothing will be replayed.
    recording_limit: Option<u64>,

    sink: Output<'a>,
    /// Output that is waiting to be flushed.
    pending: Vec<u8>,
    /// Beyond this length of `pending`, it is time to flush or the output limit is met. One
    /// comparison on each write covers both.
    pending_limit: usize,
    /// How much this attempt at the run wrote before `pending`.
    flushed: u64,
    /// How much the sink has had, from this attempt or an earlier one.
    delivered: u64,
    output_limit: u64,
}

impl<'a> Io<'a> {
    /// Connects a run to its streams. Of the limits, only that on output applies here.
    pub fn new(source: Input<'a>, sink: Output<'a>, limits: &Limits) -> Io<'a> {
        Io {
            source,
            input: Vec::new(),
            cursor: 0,
            input_has_ended: false,
            recording_limit: None,
            sink,
            pending: Vec::new(),
            pending_limit: 0,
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
        (self.cursor, self.flushed, self.pending_limit) = (0, 0, 0);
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

    /// The next `count` bytes, left unread; fewer at the end of input.
    #[inline]
    pub(crate) fn peek_bytes(&mut self, count: usize) -> Result<&[u8], Stop> {
        while self.input.len() - self.cursor < count && !self.input_has_ended {
            self.refill()?;
        }
        let unread = &self.input[self.cursor..];
        Ok(&unread[..count.min(unread.len())])
    }

    /// Takes bytes that [`Io::peek_bytes`] has shown.
    #[inline]
    pub(crate) fn skip(&mut self, count: usize) {
        self.cursor += count;
    }

    /// Takes the next byte; `None` at the end of input.
    #[inline]
    pub fn read_byte(&mut self) -> Result<Option<u8>, Stop> {
        self.read_if(|_| true)
    }

    /// The extended VMs' view of the input: the next byte, or -1 at the end.
    pub fn read_byte_or_end(&mut self) -> Result<i64, Stop> {
        Ok(self.read_byte()?.map_or(-1, i64::from))
    }

    /// Takes the next byte if it is wanted, and otherwise leaves it unread.
    #[inline]
    pub fn read_if(&mut self, wanted: impl Fn(u8) -> bool) -> Result<Option<u8>, Stop> {
        let byte = self.peek()?.filter(|&byte| wanted(byte));
        self.cursor += usize::from(byte.is_some());
        Ok(byte)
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
            None => {
                self.input.drain(..self.cursor);
                self.cursor = 0;
            }
        }
        let kept = self.input.len();
        self.input.resize(kept + CHUNK_BYTES, 0);
        let result = loop {
            match self.source.read(&mut self.input[kept..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result,
            }
        };
        self.input.truncate(kept + result.as_ref().unwrap_or(&0));
        self.input_has_ended = result.map_err(|error| failure("read the input", &error))? == 0;
        Ok(())
    }

    /// Adds to the output, and fails once that passes its limit.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        if self.pending.len() + bytes.len() > self.pending_limit {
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
        self.update_pending_limit();
        if self.pending.len() > self.pending_limit { self.flush() } else { Ok(()) }
    }

    fn update_pending_limit(&mut self) {
        self.pending_limit = (self.output_limit - self.flushed).min(CHUNK_BYTES as u64) as usize;
    }

    /// How many bytes this attempt at the run has written.
    pub fn written(&self) -> u64 {
        self.flushed + self.pending.len() as u64
    }

    /// Delivers the buffered output, apart from what an earlier attempt already delivered.
    pub fn flush(&mut self) -> Result<(), Stop> {
        let repeated = (self.delivered - self.flushed).min(self.pending.len() as u64) as usize;
        let result = match &self.pending[repeated..] {
            [] => Ok(()),
            fresh => self.sink.write_all(fresh).and_then(|()| self.sink.flush()),
        };
        self.flushed += self.pending.len() as u64;
        self.delivered = self.delivered.max(self.flushed);
        self.pending.clear();
        self.update_pending_limit();
        result.map_err(|error| failure("write the output", &error))
    }
}

pub(crate) fn failure(action: &str, error: &io::Error) -> Stop {
    let is_closed = error.kind() == ErrorKind::BrokenPipe;
    let kind = if is_closed { FaultKind::ClosedPipe } else { FaultKind::Io };
    kind.stop(format_args!("cannot {action}: {error}"))
}
