use std::path::PathBuf;

use toolkit_source::{Diagnostic, Severity, Source};
use toolkit_vms::{Executable, Warning};

use super::input::{Content, Input};
use super::options::LanguageFlag;
use super::output::{print, say};
use crate::error::{Kind, Messages, Result, Style};
use crate::pipeline;
use crate::profile::Profile;

/// Report what is wrong with a source or bytecode file, and write nothing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  toolkit check fib.c0
  toolkit check --lang mandrill --verdict < sum.mds
  toolkit check student.o0")]
pub struct Arguments {
    /// The file; standard input if absent or `-`
    file: Option<PathBuf>,
    #[command(flatten)]
    language: LanguageFlag,
    /// Also check that this target can run it
    #[arg(long, value_name = "T", conflicts_with = "syntax_only")]
    target: Option<String>,
    /// Stop after parsing
    #[arg(long)]
    syntax_only: bool,
    /// Print PASS or ERROR, and exit with 0 for both
    #[arg(long)]
    verdict: bool,
}

impl Arguments {
    pub fn execute(self, style: Style) -> Result<u8> {
        match self.check(style) {
            Ok(warnings) => {
                say(&warnings);
                print(if self.verdict { "PASS\n" } else { "" })?;
            }
            Err(error) if self.verdict && error.kind != Kind::Usage => {
                say(&error.messages.render(style));
                print("ERROR\n")?;
            }
            Err(error) => return Err(error),
        }
        Ok(0)
    }

    /// Gives the warnings.
    fn check(&self, style: Style) -> Result<String> {
        let target = self.target.as_deref().map(Profile::load).transpose()?;
        let input = Input::read(self.file.as_deref())?;
        let content = input.content(self.language.lang, target.as_ref())?;
        if let (Content::Source(language), None) = (content, &target) {
            let (source, frontend) = (input.source()?, language.frontend);
            let warnings =
                pipeline::front(&source, |source| match (self.syntax_only, self.verdict) {
                    (true, _) => frontend.check_syntax(source).map(|()| Vec::new()),
                    (false, true) => frontend.verdict(source).map(|()| Vec::new()),
                    (false, false) => frontend.lower(source).map(|lowered| lowered.warnings),
                })?;
            return Ok(Messages::About(source, warnings).render(style));
        }
        let program = input.into_program(content, target, Ok)?;
        if program.origin.is_some() {
            return Ok(program.rendered_warnings(style));
        }
        let executable = program.load()?;
        let warnings = executable.check().iter().map(|it| describe(it, &*executable)).collect();
        Ok(Messages::About(Source::new(&program.name, "").into(), warnings).render(style))
    }
}

/// Bytecode has no lines, so the message itself names the function and the instruction.
fn describe(Warning { address, message }: &Warning, executable: &dyn Executable) -> Diagnostic {
    let function = executable.function_name(address.function).map(|name| format!("in {name}, "));
    let instruction = executable.instruction(*address).map(|text| format!(" (`{text}`)"));
    let (function, instruction) = (function.unwrap_or_default(), instruction.unwrap_or_default());
    let message = format!("{function}at instruction {}{instruction}: {message}", address.index);
    Diagnostic { severity: Severity::Warning, ..Diagnostic::unplaced(message) }
}
