//! Reading a command's output as it comes.

use std::io::{self, PipeReader, Read};

use rustix::fs::{Mode, fchmod};

/// One of a command's outputs, of which a bounded start and end are kept.
pub struct Stream {
    /// Nothing once its end has been read.
    pub pipe: Option<PipeReader>,
    /// What is kept.
    pub bytes: Vec<u8>,
    /// How much was written.
    pub total: u64,
    head: usize,
    tail: usize,
}

impl Stream {
    /// Keeps the first `head` and last `tail` bytes. Gives the end for the command too.
    pub fn open(head: usize, tail: usize) -> io::Result<(Stream, io::PipeWriter)> {
        let (reader, writer) = io::pipe()?;
        rustix::io::ioctl_fionbio(&reader, true)?;
        // Another user must be able to open it again as /dev/stdout.
        fchmod(&writer, Mode::from_raw_mode(0o666))?;
        Ok((Stream { pipe: Some(reader), bytes: Vec::new(), total: 0, head, tail }, writer))
    }

    /// Says whether there may be more to read at once.
    pub fn read_some(&mut self) -> io::Result<bool> {
        let Some(pipe) = &mut self.pipe else { return Ok(false) };
        let mut buffer = [0; 16 << 10];
        match pipe.read(&mut buffer) {
            Ok(0) => self.pipe = None,
            Ok(length) => {
                self.total += length as u64;
                self.bytes.extend_from_slice(&buffer[..length]);
                if self.bytes.len() > self.head + self.tail {
                    self.bytes.drain(self.head..self.bytes.len() - self.tail);
                }
                return Ok(true);
            }
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            Err(error) => return Err(error),
        }
        Ok(false)
    }
}
