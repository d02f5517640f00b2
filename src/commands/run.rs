//! `toolkit run`.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::PathBuf;

use serde_json::json;
use toolkit_pipeline::{ErrorKind, Messages, Run, Style};
use toolkit_vms::FaultKind;

use super::console;
use super::input::named;
use super::options::{EngineFlag, Selection};
use super::output::{refuse_overwriting, say, write_file};
use crate::error::{Error, Result};
use crate::host;

/// Run a source, assembly or bytecode file
///
/// The program owns standard input and output, and its exit status is ours.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  toolkit run fib.c0
  toolkit run sort.cact --target mandrill-ext --input numbers.txt
  toolkit run student.o0 --max-steps 1000000 --stats stats.json")]
pub struct Arguments {
    /// The program; standard input if absent or `-`
    file: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// Take the program's input from this file
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    #[command(flatten)]
    engine: EngineFlag,
    /// Stop after this many instructions [default: the profile's limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Print each instruction to standard error as it runs
    #[arg(long)]
    trace: bool,
    /// Write the outcome, the steps and the engine to this file, as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self, style: Style) -> Result<u8> {
        if let Some(stats) = &self.stats {
            refuse_overwriting(stats, self.file.as_deref())?;
            refuse_overwriting(stats, self.input.as_deref())?;
        }
        let run = self.run(style);
        self.write_stats(&run)?;
        let run = run?;
        match run.fault {
            Some(fault) if fault.kind == FaultKind::ClosedPipe => return Ok(0),
            Some(fault) if style == Style::Json => {
                say(&Messages::Plain { file: None, text: fault.report }.render(style))
            }
            Some(fault) => say(&fault.report),
            None => {}
        }
        Ok(run.status)
    }

    fn run(&self, style: Style) -> Result<Run> {
        let open = |path| File::open(path).map_err(|cause| Error::io("read", path, &cause));
        let given = named(self.input.as_deref()).map(open).transpose()?;
        let mut program = self.selection.program(self.file.as_deref())?;
        say(&program.warnings(style));
        let profile = &mut program.profile;
        self.engine.apply(profile);
        profile.config.limits.steps = self.max_steps.unwrap_or(profile.config.limits.steps);
        if self.trace && (profile.target().is_none() || profile.outside.is_some()) {
            return Err(Error::usage(format!(
                "`--trace` needs one of our VMs, and the target `{}` runs on none",
                profile.name
            )));
        }
        if let Some(vm) = &program.profile.outside {
            return host::run_in_place(vm, &program, given);
        }
        let mut input: Box<dyn Read + Send> = match (given, &self.input) {
            (Some(file), Some(path)) => {
                without_byte_order_mark(file).map_err(|cause| Error::io("read", path, &cause))?
            }
            _ => console::input(),
        };
        let mut errors = BufWriter::new(io::stderr());
        let trace: Option<&mut dyn Write> = if self.trace { Some(&mut errors) } else { None };
        Ok(program.run(&mut input, &mut console::output(), trace)?)
    }

    fn write_stats(&self, run: &Result<Run>) -> Result<()> {
        let Some(path) = &self.stats else { return Ok(()) };
        let stats = match run {
            Ok(run) => json!({
                "outcome": run.outcome().name(),
                "status": run.status,
                "steps": run.steps,
                "engine": run.engine,
                "fault": run.fault_kind().map(FaultKind::name),
            }),
            Err(error) if error.kind() == ErrorKind::Usage => return Ok(()),
            Err(error) => json!({
                "outcome": if error.kind() == ErrorKind::Load { "load_error" } else { "compile_error" },
                "status": error.exit_status(),
                "steps": 0,
                "engine": "none",
                "fault": null,
            }),
        };
        write_file(path, format!("{stats}\n").as_bytes())
    }
}

/// A byte-order mark shows that an editor saved the input as text. Any other file is taken as it is.
fn without_byte_order_mark(file: File) -> io::Result<Box<dyn Read + Send>> {
    let is_regular = file.metadata()?.is_file();
    let mut reader = BufReader::new(file);
    if !is_regular {
        return Ok(Box::new(reader));
    }
    let has_mark =
        matches!(reader.fill_buf()?, [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    if !has_mark {
        return Ok(Box::new(reader));
    }
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    let text = toolkit_source::without_byte_order_mark(&bytes).unwrap_or(bytes);
    Ok(Box::new(io::Cursor::new(text)))
}
