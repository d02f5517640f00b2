//! `toolkit check`.

use std::path::PathBuf;

use toolkit_pipeline::{
    Content, ErrorKind, Language, Messages, Style, VerdictWords, front_end_stage,
};
use toolkit_source::{Diagnostics, Source};

use super::input::read_input;
use super::options::LanguageFlag;
use super::output::{print, say};
use crate::error::Result;
use crate::host::{load_profile, on_deep_stack};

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
    /// Print PASS or ERROR (for mandrill-2026, Pass or Error), and exit with 0 for both
    #[arg(long)]
    verdict: bool,
}

impl Arguments {
    pub fn execute(self, style: Style) -> Result<u8> {
        let words =
            self.language.lang.map_or(VerdictWords::CAPITALS, |it| it.frontend.verdict_words());
        match self.check(style) {
            Ok(warnings) => {
                say(&warnings);
                if self.verdict {
                    print(format!("{}\n", words.pass))?;
                }
            }
            Err(error) if self.verdict && error.kind() != ErrorKind::Usage => {
                say(&error.render(style));
                print(format!("{}\n", words.error))?;
            }
            Err(error) => return Err(error),
        }
        Ok(0)
    }

    /// Gives the warnings.
    fn check(&self, style: Style) -> Result<String> {
        let profile = self.target.as_deref().map(load_profile).transpose()?;
        let input = read_input(self.file.as_deref())?;
        let content = input.content(self.language.lang, profile.as_ref())?;
        if let (Content::Source(language), None) = (content, &profile) {
            let source = input.source()?;
            let warnings = on_deep_stack(|| {
                front_end_stage(language, &source, |it| self.check_source(language, it))
            })?;
            return Ok(Messages::About(source, warnings).render(style));
        }
        let program = on_deep_stack(|| input.into_program(content, profile, Ok))?;
        if program.origin.is_some() {
            return Ok(program.warnings(style));
        }
        let warnings = program.check()?.into_iter().map(|it| it.diagnostic).collect();
        Ok(Messages::About(Source::new(&program.name, "").into(), warnings).render(style))
    }

    /// Takes the front end as far as the flags say, and gives its warnings.
    fn check_source(
        &self,
        language: &Language,
        source: &Source,
    ) -> Result<Diagnostics, Diagnostics> {
        if self.syntax_only {
            language.frontend.check_syntax(source)?;
            Ok(Vec::new())
        } else if self.verdict {
            language.frontend.verdict(source)?;
            Ok(Vec::new())
        } else {
            Ok(language.frontend.lower(source)?.warnings)
        }
    }
}
