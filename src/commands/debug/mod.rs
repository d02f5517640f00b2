//! `toolkit debug`: one debugger for every VM.

mod command;
mod session;
mod view;

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

use command::Command;
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use session::Session;
use toolkit_ir::opt::Level;
use toolkit_pipeline::Style;
use toolkit_pipeline::debug::Replay;
use toolkit_source::printable;
use toolkit_vms::Io;

use super::input::{named, read_file};
use super::options::Selection;
use super::output::{print, say};
use crate::error::{Error, Result};

const PROMPT: &str = "(debug) ";
const MAX_INPUT_BYTES: u64 = 256 << 20;

/// Step through a source, assembly or bytecode file, forwards and backwards
///
/// Commands come from standard input, so a script can be piped in; `help` lists them.
/// Source is compiled at -O0 unless a level is given.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  toolkit debug fib.c0
  toolkit debug student.o0 --input case.in
  printf 'continue\\nback\\nstack\\n' | toolkit debug student.o0")]
pub struct Arguments {
    /// The program
    file: PathBuf,
    #[command(flatten)]
    selection: Selection,
    /// Take the program's input from this file [default: no input]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Stop after this many instructions [default: the profile's limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl Arguments {
    pub fn execute(mut self, style: Style) -> Result<u8> {
        if named(Some(&self.file)).is_none() {
            return Err(Error::usage(
                "standard input is for the debugger's commands, so name a file",
            ));
        }
        let input = self.input.map_or(Ok(Vec::new()), |path| read_file(&path, MAX_INPUT_BYTES))?;
        if input.len() as u64 > MAX_INPUT_BYTES {
            return Err(Error::usage(format!(
                "the debugger takes at most {} MiB of input",
                MAX_INPUT_BYTES >> 20
            )));
        }
        self.selection.level.level.get_or_insert(Level::O0);
        let mut program = self.selection.program(Some(&self.file))?;
        say(&program.warnings(style));
        let limits = &mut program.profile.config.limits;
        limits.steps = self.max_steps.unwrap_or(limits.steps);

        let config = &program.profile.config;
        let executable = program.load()?;
        let is_mid_line = AtomicBool::new(false);
        let (mut input, mut output) = (&input[..], ProgramOutput { is_mid_line: &is_mid_line });
        let io = Io::new(&mut input, &mut output, &config.limits);
        let replay = match Replay::new(&*executable, io, config.limits.steps) {
            Ok(replay) => replay,
            Err(fault) => {
                say(&program.explain(&fault).report);
                return Ok(program.profile.fault_status);
            }
        };
        converse(&mut Session::new(&program, replay), &is_mid_line)
    }
}

/// The program shares standard output with us, and our lines must start at the margin.
struct ProgramOutput<'a> {
    is_mid_line: &'a AtomicBool,
}

impl Write for ProgramOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_mid_line.store(!bytes.ends_with(b"\n"), Ordering::Relaxed);
        super::console::output().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

/// Gives the exit status: 1 if a script had a command that could not be carried out.
fn converse(session: &mut Session<'_>, is_mid_line: &AtomicBool) -> Result<u8> {
    let mut editor = if io::stdin().is_terminal() { DefaultEditor::new().ok() } else { None };
    let (mut status, mut last) = (0, String::new());
    print(session.position())?;
    loop {
        let line = match &mut editor {
            Some(editor) => read_typed(editor, &mut last),
            None => read_scripted()?,
        };
        let Some(line) = line else { break };
        let reply = match Command::parse(&line) {
            Ok(None) => continue,
            Ok(Some(Command::Quit)) => break,
            Ok(Some(command)) => session.obey(command),
            Err(complaint) => Err(complaint),
        };
        print(if is_mid_line.swap(false, Ordering::Relaxed) { "\n" } else { "" })?;
        match reply {
            Ok(text) => print(text)?,
            Err(complaint) => {
                say(&format!("error: {}\n", printable(&complaint)));
                status = u8::from(editor.is_none());
            }
        }
    }
    Ok(status)
}

/// An empty line repeats the last command.
fn read_typed(editor: &mut DefaultEditor, last: &mut String) -> Option<String> {
    match editor.readline(PROMPT) {
        Ok(line) if line.trim().is_empty() => {}
        Ok(line) => {
            _ = editor.add_history_entry(&line);
            *last = line;
        }
        Err(ReadlineError::Interrupted) => return Some(String::new()),
        Err(_) => return None,
    }
    Some(last.clone())
}

/// Each command is echoed, so that the output reads as a session would.
fn read_scripted() -> Result<Option<String>> {
    const LONGEST_LINE: u64 = 4096;
    let mut line = Vec::new();
    let read = io::Read::take(io::stdin().lock(), LONGEST_LINE).read_until(b'\n', &mut line);
    if read.map_err(|cause| Error::io("read", "standard input", &cause))? == 0 {
        return Ok(None);
    }
    // Commands are ASCII, so this reads a script in any encoding, UTF-16 included.
    let line: String =
        line.into_iter().filter(|byte| (1..128).contains(byte)).map(char::from).collect();
    let line = line.split('#').next().unwrap_or_default().trim();
    if !line.is_empty() {
        print(format!("{PROMPT}{}\n", printable(line)))?;
    }
    Ok(Some(line.to_owned()))
}
