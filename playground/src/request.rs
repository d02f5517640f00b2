//! What the page can ask, and who answers it.

use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use toolkit_pipeline::{Error, Result, decode};
use toolkit_source::without_byte_order_mark;

use crate::catalogue::catalogue;
use crate::inspect::{Wanted, inspect};
use crate::kinds::identify;
use crate::run::run;
use crate::setup::Setup;
use crate::step::{Move, step};

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
enum Request {
    /// The languages and targets.
    Catalogue,
    /// What a dropped file is.
    Identify { name: String, lang: String },
    /// The file as text, however it was saved.
    Decode,
    /// The problems of the file, its colours, and one of its forms.
    Inspect { setup: Setup, wanted: Wanted },
    /// A whole run.
    Run { setup: Setup },
    /// One moment of a run.
    Step { setup: Setup, to: Move },
}

/// What comes with a request, and what may go back before its reply.
pub struct Exchange<'a> {
    /// A source, assembly text or bytecode, as it was saved.
    pub file: &'a [u8],
    /// The program's standard input.
    pub input: &'a [u8],
    /// Its standard output.
    pub output: &'a mut (dyn Write + Send),
    /// Is told now and then how many steps a run has taken.
    pub progress: &'a mut dyn FnMut(u64),
}

/// Gives `{"value": ...}`, or `{"error": "..."}` with the message as the command would print it.
pub fn answer(request: &[u8], exchange: Exchange<'_>) -> String {
    let reply = match serve(request, exchange) {
        Ok(value) => json!({ "value": value }),
        Err(error) => json!({ "error": error.to_string() }),
    };
    reply.to_string()
}

fn serve(request: &[u8], exchange: Exchange<'_>) -> Result<Value> {
    let Exchange { file, input, output, progress } = exchange;
    let request = serde_json::from_slice(request).map_err(malformed)?;
    let unmarked = without_byte_order_mark(input);
    let input = unmarked.as_deref().unwrap_or(input);
    match request {
        Request::Catalogue => value(catalogue()?),
        Request::Identify { name, lang } => value(identify(&name, file, &lang)?),
        Request::Decode => value(decode("the file", file)?.text()),
        Request::Inspect { setup, wanted } => value(inspect(&setup, file, &wanted)?),
        Request::Run { setup } => value(run(&setup.program(file)?, input, output, progress)?),
        Request::Step { setup, to } => value(step(&setup.program(file)?, input, output, &to)?),
    }
}

fn value(reply: impl Serialize) -> Result<Value> {
    serde_json::to_value(reply).map_err(malformed)
}

fn malformed(cause: serde_json::Error) -> Error {
    Error::usage(format!("the page and its compiler do not understand each other: {cause}"))
}
