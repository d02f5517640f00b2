//! Digests by which stored results are known to be still good.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};
use toolkit_suites::{At, Result};

#[derive(Clone, Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn of(value: &impl Serialize) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        fingerprint.add_value(value);
        fingerprint
    }

    pub fn add_value(&mut self, value: &impl Serialize) {
        self.add(&serde_json::to_vec(value).expect("our own values are valid JSON"));
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update((bytes.len() as u64).to_le_bytes());
        self.0.update(bytes);
    }

    pub fn add_file(&mut self, path: &Path) -> Result<()> {
        const CHUNK: u64 = 1 << 16;
        let (file, mut chunk) = (File::open(path).at(path)?, Vec::new());
        loop {
            chunk.clear();
            (&file).take(CHUNK).read_to_end(&mut chunk).at(path)?;
            self.add(&chunk);
            if (chunk.len() as u64) < CHUNK {
                return Ok(());
            }
        }
    }

    /// The same on every machine and in every release.
    pub fn number(self) -> u128 {
        self.0.finalize().iter().take(16).fold(0, |number, &byte| number << 8 | u128::from(byte))
    }

    /// Enough to tell the outputs of one class apart.
    pub fn short(bytes: &[u8]) -> String {
        let mut fingerprint = Fingerprint::default();
        fingerprint.add(bytes);
        format!("{:012x}", fingerprint.number() >> 80)
    }

    pub fn text(self) -> String {
        format!("{:032x}", self.number())
    }
}

/// What `sha256sum` prints, so that a student can check it.
pub fn sha256_of_file(path: &Path) -> Result<String> {
    let mut digest = Sha256::new();
    std::io::copy(&mut File::open(path).at(path)?, &mut digest).at(path)?;
    Ok(format!("{:x}", digest.finalize()))
}
