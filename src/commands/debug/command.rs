//! The debugger's commands, from one table that also gives the help.

use toolkit_pipeline::debug::Motion;
use toolkit_source::did_you_mean;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    /// With how many times.
    Move(Motion, u64),
    Goto(u64),
    Break(Option<&'a str>),
    Delete(Option<u64>),
    Where,
    Frame(u64),
    Stack,
    Variables(Option<&'a str>),
    Memory(i64, u64),
    List,
    Assembly,
    Help,
    Quit,
}

type Parse = for<'a> fn(&mut Words<'a>) -> Result<Command<'a>, String>;

/// The names, the arguments and the meaning of each command.
const TABLE: &[(&[&str], &str, &str, Parse)] = &[
    (&["step", "s"], "[N]", "run to the next line, or instruction if there is no source", |it| {
        it.motion(Motion::Step)
    }),
    (&["next", "n"], "[N]", "the same, but over calls", |it| it.motion(Motion::Next)),
    (&["stepi", "si"], "[N]", "run one instruction", |it| it.motion(Motion::Instruction)),
    (&["finish", "f"], "[N]", "run until this call returns", |it| it.motion(Motion::Finish)),
    (&["continue", "c", "run"], "[N]", "run to a breakpoint, a fault or the end", |it| {
        it.motion(Motion::Continue)
    }),
    (&["back", "rs"], "[N]", "undo a `step`", |it| it.motion(Motion::Back)),
    (&["backi", "rsi"], "[N]", "undo one instruction", |it| it.motion(Motion::BackInstruction)),
    (&["reverse", "rc"], "[N]", "go back to the last breakpoint passed, or the start", |it| {
        it.motion(Motion::Reverse)
    }),
    (&["goto"], "STEP", "go to the moment after that many instructions", |it| {
        Ok(Command::Goto(it.needed("a step")?))
    }),
    (&["restart"], "", "go back to the start", |_| Ok(Command::Goto(0))),
    (
        &["break", "b"],
        "[PLACE]",
        "stop at LINE, FUNCTION, FUNCTION:INDEX or :INDEX; alone, list",
        |it| Ok(Command::Break(it.0.next())),
    ),
    (&["delete", "d"], "[N]", "remove breakpoint N, or all", |it| {
        Ok(Command::Delete(it.number()?))
    }),
    (&["where", "bt", "backtrace"], "", "show the call stack", |_| Ok(Command::Where)),
    (&["frame"], "N", "look at frame N of the call stack", |it| {
        Ok(Command::Frame(it.needed("a frame")?))
    }),
    (&["stack"], "", "show the operand stack", |_| Ok(Command::Stack)),
    (&["print", "p", "vars"], "[NAME]", "show a variable, or all", |it| {
        Ok(Command::Variables(it.0.next()))
    }),
    (&["memory", "x"], "ADDRESS [N]", "show cells of the heap or the indexed memory", |it| {
        Ok(Command::Memory(it.needed("an address")? as i64, it.number()?.unwrap_or(1)))
    }),
    (&["list", "l"], "", "show the source around here", |_| Ok(Command::List)),
    (&["asm", "disasm"], "", "show the instructions around here", |_| Ok(Command::Assembly)),
    (&["help", "h", "?"], "", "show this", |_| Ok(Command::Help)),
    (&["quit", "q", "exit"], "", "leave", |_| Ok(Command::Quit)),
];

impl Command<'_> {
    /// `None` for an empty line.
    pub fn parse(line: &str) -> Result<Option<Command<'_>>, String> {
        let mut words = Words(line.split_whitespace());
        let Some(name) = words.0.next() else { return Ok(None) };
        let Some((.., parse)) = TABLE.iter().find(|(names, ..)| names.contains(&name)) else {
            let hint = did_you_mean(name, TABLE.iter().map(|(names, ..)| names[0]));
            return Err(format!(
                "unknown command `{name}`; {}",
                hint.as_deref().unwrap_or("`help` lists them")
            ));
        };
        let command = parse(&mut words)?;
        words
            .0
            .next()
            .map_or(Ok(Some(command)), |extra| Err(format!("`{name}` does not take `{extra}`")))
    }
}

pub fn help() -> String {
    let line = |(names, arguments, meaning, _): &(&[&str], &str, &str, Parse)| {
        format!("{:28}{meaning}\n", format!("{} {arguments}", names.join(", ")))
    };
    TABLE.iter().map(line).collect()
}

struct Words<'a>(std::str::SplitWhitespace<'a>);

impl<'a> Words<'a> {
    /// In decimal or, after `0x`, in hexadecimal.
    fn number(&mut self) -> Result<Option<u64>, String> {
        let parse = |word: &str| {
            let (digits, radix) = word.strip_prefix("0x").map_or((word, 10), |digits| (digits, 16));
            u64::from_str_radix(digits, radix)
                .map_err(|_| format!("expected a number, found `{word}`"))
        };
        self.0.next().map(parse).transpose()
    }

    fn needed(&mut self, what: &str) -> Result<u64, String> {
        self.number()?.ok_or_else(|| format!("this command needs {what}"))
    }

    fn motion(&mut self, motion: Motion) -> Result<Command<'a>, String> {
        Ok(Command::Move(motion, self.number()?.unwrap_or(1)))
    }
}
