//! What the grader and a supervisor say to each other: a JSON value, then any raw attachments,
//! each preceded by its length.

use std::io::{self, BufWriter, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Finished, Layer};

pub fn send(pipe: impl Write, value: &impl Serialize, attachments: &[&[u8]]) -> io::Result<()> {
    let mut pipe = BufWriter::new(pipe);
    for part in [serde_json::to_vec(value)?.as_slice()].iter().chain(attachments) {
        pipe.write_all(&(part.len() as u64).to_le_bytes())?;
        pipe.write_all(part)?;
    }
    pipe.flush()
}

/// The answer to a setup that has worked.
pub fn send_layers(pipe: impl Write, layers: &[Layer]) -> io::Result<()> {
    send(pipe, &Ok::<_, ()>(layers), &[])
}

/// The answer to a job.
pub fn send_result(pipe: impl Write, result: io::Result<Finished>) -> io::Result<()> {
    match result {
        Ok(run) => send(pipe, &Ok::<_, ()>(&run), &[&run.stdout, &run.stderr]),
        Err(cause) => send_refusal(pipe, &cause),
    }
}

pub fn send_refusal(pipe: impl Write, cause: &io::Error) -> io::Result<()> {
    send(pipe, &Err::<(), _>(cause.to_string()), &[])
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
