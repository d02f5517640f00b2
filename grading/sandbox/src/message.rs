//! What the grader and a supervisor say to each other: a JSON value, then any raw attachments,
//! each preceded by its length.

use std::io::{self, BufWriter, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn send(pipe: impl Write, value: &impl Serialize, attachments: &[&[u8]]) -> io::Result<()> {
    let mut pipe = BufWriter::new(pipe);
    for part in [serde_json::to_vec(value)?.as_slice()].iter().chain(attachments) {
        pipe.write_all(&(part.len() as u64).to_le_bytes())?;
        pipe.write_all(part)?;
    }
    pipe.flush()
}

pub fn receive<T: DeserializeOwned>(pipe: &mut impl Read) -> io::Result<T> {
    Ok(serde_json::from_slice(&receive_bytes(pipe)?)?)
}

pub fn receive_bytes(pipe: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 8];
    pipe.read_exact(&mut length).map_err(|_| io::Error::other("the supervisor is gone"))?;
    let mut bytes = vec![0; u64::from_le_bytes(length) as usize];
    pipe.read_exact(&mut bytes)?;
    Ok(bytes)
}
