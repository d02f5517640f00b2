use std::io::IsTerminal;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;

use super::input::{Content, Input};
use super::options::Selection;
use super::output::{Destination, say};
use crate::error::{Error, Result, Style};
use crate::pipeline;
use crate::profile::Profile;

#[derive(clap::Args)]
pub struct Arguments {
    /// The source file; standard input if absent or `-`
    file: Option<PathBuf>,
    /// Taken only so that the mistake can be explained
    #[arg(hide = true)]
    more_files: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    /// Where to write [default: STEM.EXT for bytecode, standard output for text]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: bin]
    #[arg(long, value_name = "WHAT")]
    emit: Option<Emit>,
    /// Print the IR as it stands after this pass
    #[arg(long, value_name = "PASS", value_parser = PossibleValuesParser::new(pipeline::pass_names()))]
    after: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Emit {
    Tokens,
    Ast,
    Ir,
    Asm,
    Bin,
}

impl Arguments {
    fn check_files(&self) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let (word, command) =
            (file.to_string_lossy(), <super::Cli as clap::CommandFactory>::command);
        let misspelt = || {
            toolkit_source::did_you_mean(
                &word,
                command().get_subcommands().map(|known| known.get_name()),
            )
        };
        match (!file.exists()).then(misspelt).flatten() {
            Some(help) => {
                Err(Error::usage(format!("`{word}` is neither a file nor a command; {help}")))
            }
            None if self.more_files.is_empty() => Ok(()),
            None => Err(Error::usage("only one file is compiled at a time")),
        }
    }

    pub fn execute(self, style: Style) -> Result<u8> {
        let Selection { language, target, level } = &self.selection;
        if self.file.is_none() && language.lang.is_none() && std::io::stdin().is_terminal() {
            return Err(Error::usage("no file to compile; see `toolkit --help`"));
        }
        self.check_files()?;
        let target = target.as_deref().map(Profile::load).transpose()?;
        let input = Input::read(self.file.as_deref())?;
        let language = match input.content(language.lang, None)? {
            Content::Source(language) => language,
            Content::Assembly(_) => {
                return Err(Error::usage(format!(
                    "{} is assembly text; use `toolkit asm`",
                    input.name
                )));
            }
            Content::Bytecode(_) => {
                return Err(Error::usage(format!(
                    "{} is bytecode; use `toolkit run` or `toolkit disasm`",
                    input.name
                )));
            }
        };
        let mut profile = target.map_or_else(|| Profile::load(language.default_target), Ok)?;
        profile.level = level.level.unwrap_or(profile.level);
        let emit = self.emit.unwrap_or(if self.after.is_some() || profile.machine.is_none() {
            Emit::Ir
        } else {
            Emit::Bin
        });
        if self.after.is_some() && emit != Emit::Ir {
            return Err(Error::usage("`--after` goes with `--emit ir`"));
        }
        let source = input.source()?;
        drop(input);

        let destination =
            Destination { input: self.file.as_deref(), output: self.output.as_deref() };
        destination.text(&match emit {
            Emit::Tokens => pipeline::front(&source, |source| language.frontend.tokens(source))?,
            Emit::Ast => pipeline::front(&source, |source| language.frontend.ast(source))?,
            Emit::Ir => pipeline::ir_text(language, &source, &profile, self.after.as_deref())?,
            Emit::Asm | Emit::Bin => {
                let program = pipeline::compile(language, &source, &profile)?;
                say(&program.rendered_warnings(style));
                if emit == Emit::Bin {
                    let (machine, bytes) = program.on_machine()?;
                    return destination.bytecode(machine.vm.format, bytes);
                }
                program.assembly()?
            }
        })
    }
}
