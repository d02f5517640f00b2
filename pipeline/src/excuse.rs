//! Decides whether a warning accounts for a run that departs from the language.
//!
//! A stock target warns of each edge at which it differs, such as a NUL byte in the input. The
//! warning excuses a run only if the run met that edge, and everything before it was right.
//!
//! The evaluator tells us both. We run it again with a tripwire at the edge: an input that fails
//! where the NUL is, or a lower limit on calls. If it finishes, the edge was not met. If it trips,
//! what it has written by then is what the target must have written too.

use std::io::{self, Read};

use toolkit_backends::legalise::Difference;
use toolkit_ir::Value;
use toolkit_vms::FaultKind;

use crate::error::Result;
use crate::program::{Code, Program};
use crate::run::{Outcome, Run};

/// What one run did.
#[derive(Clone, Debug)]
pub struct Transcript {
    /// Its standard output.
    pub output: Vec<u8>,
    /// How it ended.
    pub run: Run,
}

impl Transcript {
    /// Runs a program on our VM or the evaluator, and keeps what it writes.
    pub fn of(program: &Program, mut input: impl Read + Send) -> Result<Transcript> {
        let mut output = Vec::new();
        let run = program.run(&mut input, &mut output, None)?;
        Ok(Transcript { output, run })
    }

    /// The output without what the targets may differ in: navm ends a line with CR LF.
    fn comparable(&self, drops_non_ascii: bool) -> Vec<u8> {
        let mut output = self.output.clone();
        output.retain(|&byte| byte != b'\r' && (byte.is_ascii() || !drops_non_ascii));
        output
    }
}

/// The warning of `program` that explains why it did `actual` where the evaluator did `expected`.
///
/// `oracle` is the same source compiled for the evaluator, and both runs had `input`. Gives `None`
/// if the runs agree, or differ in a way that no warning covers.
pub fn excuse<'p>(
    program: &'p Program,
    oracle: &Program,
    input: &[u8],
    expected: &Transcript,
    actual: &Transcript,
) -> Option<&'p Difference> {
    let warned = &program.origin.as_ref()?.differences;
    let find = |wanted: Difference| warned.iter().find(|&difference| *difference == wanted);
    let drops_non_ascii = find(Difference::AsciiOutput).is_some();
    let written = actual.comparable(false);
    let due = expected.comparable(drops_non_ascii);

    if written == due {
        let (want, got) = (&expected.run, &actual.run);
        let both_exited = want.outcome() == Outcome::Exited && got.outcome() == Outcome::Exited;
        let both_faulted = want.outcome() == Outcome::Fault && got.outcome() == Outcome::Fault;
        if both_exited && want.status != 0 && got.status == 0 {
            return find(Difference::ExitStatus);
        }
        if both_faulted || both_exited && want.status == got.status {
            let dropped_something = due != expected.comparable(false);
            return if dropped_something { find(Difference::AsciiOutput) } else { None };
        }
    }

    for difference in warned {
        let Some(before) = run_to_edge(difference, oracle, input) else { continue };
        let is_right_so_far = written.starts_with(&before.comparable(drops_non_ascii));
        let ends_as_warned = match fault_at_edge(difference) {
            Some(kind) => actual.run.fault_kind() == Some(kind) && due.starts_with(&written),
            None => true,
        };
        if is_right_so_far && ends_as_warned {
            return Some(difference);
        }
    }
    None
}

/// The fault with which the target stops at the edge; `None` if it goes on with other values.
fn fault_at_edge(difference: &Difference) -> Option<FaultKind> {
    match difference {
        Difference::FaultAtEndOfInput
        | Difference::WholeWords
        | Difference::FewerSpaces
        | Difference::OneNumberPerLine => Some(FaultKind::BadInput),
        Difference::CallDepth { .. } | Difference::ArrayStack { .. } => Some(FaultKind::StackLimit),
        Difference::HeapSize { .. } => Some(FaultKind::MemoryLimit),
        Difference::NulEndsInput
        | Difference::PlainNumberPerLine
        | Difference::TextInput
        | Difference::ExitStatus
        | Difference::AsciiOutput => None,
    }
}

/// What the evaluator does before it meets the edge; `None` if it never does.
fn run_to_edge(difference: &Difference, oracle: &Program, input: &[u8]) -> Option<Transcript> {
    let offset = match difference {
        Difference::ExitStatus | Difference::AsciiOutput => return None,
        Difference::CallDepth { calls, .. } => return run_to_depth(oracle, input, *calls),
        Difference::ArrayStack { elements } => return run_to_cells(oracle, input, *elements),
        Difference::HeapSize { elements } => {
            return run_to_memory(oracle, input, elements * size_of::<i32>() as u64);
        }
        Difference::NulEndsInput => input.iter().position(|&byte| byte == 0)?,
        Difference::TextInput => first_that_is_no_text(input)?,
        Difference::FaultAtEndOfInput => input.len(),
        Difference::WholeWords => first_that_is_no_number(input, u8::is_ascii_whitespace, true),
        Difference::OneNumberPerLine | Difference::PlainNumberPerLine => {
            first_that_is_no_number(input, |&it| it == b'\n', false)
        }
        Difference::FewerSpaces => {
            input.iter().position(|&byte| matches!(byte, 0x0b | 0x0c) || !byte.is_ascii())?
        }
    };
    run_until(oracle, input[..offset].chain(Tripwire), FaultKind::Io)
}

/// The warning's figure is a rough one, so the wire lies well short of it.
fn run_to_depth(oracle: &Program, input: &[u8], calls: u64) -> Option<Transcript> {
    let mut shallow = oracle.clone();
    shallow.profile.config.limits.call_depth = Some(calls / 4);
    run_until(&shallow, input, FaultKind::StackLimit)
}

/// The evaluator's memory holds the global arrays as well as the stacked ones.
fn run_to_cells(oracle: &Program, input: &[u8], elements: u64) -> Option<Transcript> {
    let Code::Ir(module) = &oracle.code else { return None };
    let mut cells = elements;
    for global in &module.globals {
        cells += u64::from(global.length.unwrap_or(0));
    }
    run_to_memory(oracle, input, cells * size_of::<Value>() as u64)
}

fn run_to_memory(oracle: &Program, input: &[u8], bytes: u64) -> Option<Transcript> {
    let mut small = oracle.clone();
    small.profile.config.limits.memory_bytes = bytes;
    run_until(&small, input, FaultKind::MemoryLimit)
}

fn run_until(oracle: &Program, input: impl Read + Send, trip: FaultKind) -> Option<Transcript> {
    let transcript = Transcript::of(oracle, input).ok()?;
    if transcript.run.fault_kind() == Some(trip) { Some(transcript) } else { None }
}

/// The offset of the first byte that is NUL or no part of UTF-8, if there is one.
fn first_that_is_no_text(input: &[u8]) -> Option<usize> {
    let text = input.utf8_chunks().next()?.valid();
    let offset = text.find('\0').unwrap_or(text.len());
    if offset < input.len() { Some(offset) } else { None }
}

/// Cuts the input after each separator, and gives the offset of the first piece that is not a
/// 32-bit number, or else of the end.
fn first_that_is_no_number(input: &[u8], separates: fn(&u8) -> bool, skips_empty: bool) -> usize {
    let mut offset = 0;
    for piece in input.split_inclusive(separates) {
        let text = String::from_utf8_lossy(piece.trim_ascii());
        let is_skipped = skips_empty && text.is_empty();
        if !is_skipped && text.parse::<i32>().is_err() {
            break;
        }
        offset += piece.len();
    }
    offset
}

/// An input that stops the run as soon as it is looked at.
struct Tripwire;

impl Read for Tripwire {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("the edge was met"))
    }
}
