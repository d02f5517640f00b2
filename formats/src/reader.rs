//! Reading the big-endian fields of a file that nobody vouches for.

use toolkit_source::count;

use crate::causes::LITTLE_ENDIAN;
use crate::load_error::LoadError;

/// A cursor whose errors say which field was being read, given as `what` ("the version").
pub(crate) struct Reader<'a> {
    file: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    /// Starts just after the magic number.
    pub fn open(file: &'a [u8], magic: &[u8]) -> Result<Reader<'a>, LoadError> {
        LoadError::check_size(file)?;
        if file.is_empty() {
            return Err(LoadError::new("the file is empty"));
        }
        let mut reader = Reader { file, offset: 0 };
        if let Some(offset) = file.iter().zip(magic).position(|(found, wanted)| found != wanted) {
            let hex: Vec<String> = magic.iter().map(|byte| format!("{byte:02x}")).collect();
            let message = format!("wrong magic number: the file must begin {}", hex.join(" "));
            return Err(reader.error_at(offset, message));
        }
        reader.bytes(magic.len(), "the magic number")?;
        Ok(reader)
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn remaining(&self) -> usize {
        self.file.len() - self.offset
    }

    pub fn error_at(&self, offset: usize, message: impl Into<String>) -> LoadError {
        LoadError::at(self.file, offset, message)
    }

    pub fn bytes(&mut self, length: usize, what: &str) -> Result<&'a [u8], LoadError> {
        if length > self.remaining() {
            let missing = count(length - self.remaining(), "byte");
            return Err(
                self.error_at(self.offset, format!("the file ends {missing} short of {what}"))
            );
        }
        self.offset += length;
        Ok(&self.file[self.offset - length..self.offset])
    }

    /// An unsigned number of `width` bytes, at most 8.
    pub fn number(&mut self, width: usize, what: &str) -> Result<u64, LoadError> {
        Ok(self.bytes(width, what)?.iter().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    pub fn u8(&mut self, what: &str) -> Result<u8, LoadError> {
        Ok(self.bytes(1, what)?[0])
    }

    pub fn u32(&mut self, what: &str) -> Result<u32, LoadError> {
        Ok(self.number(4, what)? as u32)
    }

    /// A 32-bit version number, which must be `wanted`.
    pub fn version(&mut self, wanted: u32) -> Result<(), LoadError> {
        let (offset, found) = (self.offset, self.u32("the version")?);
        if found == wanted {
            return Ok(());
        }
        let error = self.error_at(offset, format!("the version is {found}, and must be {wanted}"));
        if found.swap_bytes() == wanted {
            return Err(error.with_help(LITTLE_ENDIAN.to_owned()));
        }
        Err(error)
    }

    /// A 32-bit count of items that take at least `item_bytes` each. The rest of the file is long
    /// enough to hold them, so the count is safe to allocate for.
    pub fn count(&mut self, item_bytes: usize, what: &str) -> Result<usize, LoadError> {
        let (offset, found) = (self.offset, self.u32(what)?);
        let fits = |items: u32| items as usize <= self.remaining() / item_bytes;
        if fits(found) {
            return Ok(found as usize);
        }
        let left = count(self.remaining(), "byte");
        let error =
            self.error_at(offset, format!("{what} is {found}, too many for the {left} left"));
        if fits(found.swap_bytes()) {
            return Err(error.with_help(LITTLE_ENDIAN.to_owned()));
        }
        Err(error)
    }
}
