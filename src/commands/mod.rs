//! The `toolkit` command. Each subcommand has a file with its arguments and its work.

mod check;
mod compile;
mod console;
mod convert;
mod debug;
mod describe;
mod for_grader;
mod for_hunt;
mod generate;
mod grade;
mod hunt;
mod init;
mod input;
mod options;
mod output;
mod pack;
mod progress;
mod report;
mod run;
mod test;
mod word_order;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use toolkit_pipeline::{ErrorKind, Style};

use crate::error::Result;

const EXAMPLES: &str = "\
Examples:
  toolkit --lang c0 --target navm fib.c0    write fib.o0
  toolkit fib.c0 --emit asm                 print the assembly beside the source
  toolkit run fib.c0                        compile and run
  toolkit run student.o0 --input case.in    run anybody's bytecode
  toolkit test cases --target all           run a suite on every target

Exit status: 0 on success; 1 if the input was refused or a test failed; 2 for wrong usage, a bad
profile or a file that cannot be read. `run` ends with the program's own status.";

/// Compile, run and grade programs for compiler courses.
///
/// With no command, compiles FILE to bytecode.
#[derive(Parser)]
#[command(name = "toolkit", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    compile: compile::Arguments,
    /// How to print diagnostics
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, ValueEnum)]
enum MessageFormat {
    Human,
    /// One object on each line
    Json,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Check(check::Arguments),
    Disasm(convert::Disassemble),
    Asm(convert::Assemble),
    Test(test::Arguments),
    Grade(grade::Arguments),
    Hunt(hunt::Arguments),
    Generate(generate::Arguments),
    Report(report::Arguments),
    Pack(pack::Arguments),
    Init(init::Arguments),
    Debug(debug::Arguments),
    /// List the languages and the built-in targets
    Targets,
    /// Print the completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

/// Does what the process's arguments say.
pub fn main() -> ExitCode {
    let mut toolkit = Cli::command();
    // Windows leaves it to each program to expand `*.c0`.
    let words = word_order::command_first(wild::args_os().collect(), &toolkit);
    let matches = toolkit.try_get_matches_from_mut(words);
    let cli =
        matches.and_then(|it| Cli::from_arg_matches(&it)).unwrap_or_else(|error| error.exit());
    let style = match cli.message_format {
        MessageFormat::Json => Style::Json,
        MessageFormat::Human if console::has_colours() => Style::Coloured,
        MessageFormat::Human => Style::Plain,
    };
    match dispatch(cli, &toolkit, style) {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            if error.kind() != ErrorKind::ClosedPipe {
                output::say(&error.render(style));
            }
            ExitCode::from(error.exit_status())
        }
    }
}

/// Gives the exit status.
fn dispatch(cli: Cli, toolkit: &clap::Command, style: Style) -> Result<u8> {
    match cli.command {
        None => cli.compile.execute(toolkit, style),
        Some(Command::Run(arguments)) => arguments.execute(style),
        Some(Command::Check(arguments)) => arguments.execute(style),
        Some(Command::Disasm(arguments)) => arguments.execute(),
        Some(Command::Asm(arguments)) => arguments.execute(),
        Some(Command::Test(arguments)) => arguments.execute(),
        Some(Command::Grade(arguments)) => arguments.execute(),
        Some(Command::Hunt(arguments)) => arguments.execute(),
        Some(Command::Generate(arguments)) => arguments.execute(),
        Some(Command::Report(arguments)) => arguments.execute(),
        Some(Command::Pack(arguments)) => arguments.execute(),
        Some(Command::Init(arguments)) => arguments.execute(),
        Some(Command::Debug(arguments)) => arguments.execute(style),
        Some(Command::Targets) => describe::targets(),
        Some(Command::Completions { shell }) => describe::completions(Cli::command(), shell),
        Some(Command::Man) => describe::manual(Cli::command()),
    }
}
