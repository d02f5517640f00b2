//! One moment of a run. Runs are deterministic, so the page need only remember a count of steps.

use std::collections::BTreeSet;
use std::io::Write;

use serde::{Deserialize, Serialize};
use toolkit_formats::CodeAddress;
use toolkit_pipeline::debug::{Motion, NamedValue, Places, Replay, describe_operand, variables};
use toolkit_pipeline::{Error, Listing, Program, Result};
use toolkit_source::printable;
use toolkit_vms::{CallStack, Io};

use crate::run::Ending;

/// The most operands, and the most variables of a frame, that are drawn.
const MOST_DRAWN: usize = 64;

#[derive(Deserialize)]
pub struct Move {
    /// The moment to start from, in steps.
    from: u64,
    /// `None` to stay there.
    motion: Option<Motion>,
    /// Source lines.
    breakpoints: Vec<usize>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Moment {
    steps: u64,
    /// Known once the run is over.
    ending: Option<Ending>,
    /// The instruction that runs next, or the one that failed.
    instruction: Option<String>,
    /// The top one first.
    operands: Vec<String>,
    has_more_operands: bool,
    /// Innermost first. The middle of a deep stack is left out, so their numbers may jump.
    frames: Vec<Frame>,
    globals: Variables,
}

#[derive(Serialize)]
struct Frame {
    number: usize,
    function: Option<String>,
    line: Option<usize>,
    /// Of its instruction in the assembly.
    row: Option<usize>,
    variables: Variables,
}

#[derive(Serialize)]
struct Variables {
    drawn: Vec<Variable>,
    omitted: usize,
}

#[derive(Serialize)]
struct Variable {
    name: String,
    value: String,
}

/// `output` gets all that the program has written up to the new moment.
pub fn step(
    program: &Program,
    mut input: &[u8],
    output: &mut dyn Write,
    to: &Move,
) -> Result<Moment> {
    let executable = program.load()?;
    let places = Places::new(&*executable, program.origin.as_ref());
    let limits = &program.profile.config.limits;
    let mut written = Vec::new();
    let io = Io::new(&mut input, &mut written, limits);
    let mut replay =
        Replay::new(&*executable, io, limits.steps).map_err(|fault| Error::usage(fault.message))?;

    replay.seek(to.from);
    if let Some(motion) = to.motion {
        let mut breakpoints = BTreeSet::new();
        for &line in &to.breakpoints {
            // One that is below all the code is never reached.
            breakpoints.extend(places.starts_of_line(line).unwrap_or_default());
        }
        replay.go(motion, 1, &places, &breakpoints).map_err(Error::usage)?;
    }
    replay.flush();

    let moment = describe(program, &replay, &places, &program.listing()?);
    let length = replay.written() as usize;
    drop(replay);
    output.write_all(&written[..length]).map_err(|it| Error::io("write", "the output", &it))?;
    Ok(moment)
}

fn describe(
    program: &Program,
    replay: &Replay<'_>,
    places: &Places<'_>,
    listing: &Listing,
) -> Moment {
    let machine = replay.machine();
    let describe_frame = |number: usize, address: CodeAddress| Frame {
        number,
        function: places.function_name(address).map(|name| printable(&name).into_owned()),
        line: places.line(address),
        row: listing.line_of(address),
        variables: draw(variables(machine, places, number, address), false),
    };
    let calls = machine.call_stack();
    let (inner, omitted, _) = CallStack::elide(&calls);
    let mut frames = Vec::new();
    for number in (0..inner.len()).chain(inner.len() + omitted..calls.len()) {
        frames.push(describe_frame(number, calls[number]));
    }

    let here = machine.position();
    let stack = machine.operands(MOST_DRAWN + 1);
    let mut operands = Vec::new();
    for &operand in stack.iter().rev().take(MOST_DRAWN) {
        operands.push(describe_operand(machine, places, operand));
    }
    Moment {
        steps: replay.steps(),
        ending: replay.ending().map(|result| Ending::on_vm(program, result, replay.steps())),
        instruction: replay.executable.instruction(here).map(|text| printable(&text).into_owned()),
        has_more_operands: stack.len() > MOST_DRAWN,
        operands,
        frames,
        globals: draw(variables(machine, places, 0, here), true),
    }
}

/// Either the globals or the rest.
fn draw(mut named: Vec<NamedValue>, are_globals: bool) -> Variables {
    named.retain(|it| it.is_global == are_globals);
    let mut drawn = Vec::new();
    for NamedValue { name, value, .. } in named.iter().take(MOST_DRAWN) {
        drawn.push(Variable { name: printable(name).into(), value: printable(value).into() });
    }
    Variables { omitted: named.len() - drawn.len(), drawn }
}
