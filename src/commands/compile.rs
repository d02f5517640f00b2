//! `toolkit FILE`: compiles, and writes the bytecode or an earlier form.

use std::io::IsTerminal;
use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use toolkit_pipeline::{self as pipeline, Content, Input, Language, Profile, Style};
use toolkit_source::did_you_mean;

use super::input::read_input;
use super::options::Selection;
use super::output::{Destination, say};
use crate::error::{Error, Result};
use crate::host::on_deep_stack;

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
    /// `toolkit` is the whole command line, whose subcommands a file's name may be a slip for.
    pub fn execute(self, toolkit: &clap::Command, style: Style) -> Result<u8> {
        self.check_files(toolkit)?;
        let named_profile = self.selection.profile()?;
        let input = read_input(self.file.as_deref())?;
        let language = self.language_of(&input)?;
        let mut profile = match named_profile {
            Some(profile) => profile,
            None => Profile::built_in(language.default_profile)?,
        };
        self.selection.level.apply(&mut profile);
        let emit = self.what_to_emit(&profile)?;
        let source = input.source()?;
        drop(input);

        let destination =
            Destination { input: self.file.as_deref(), output: self.output.as_deref() };
        let frontend = language.frontend;
        let text = match emit {
            Emit::Tokens => on_deep_stack(|| {
                pipeline::front_end_stage(language, &source, |it| frontend.tokens(it))
            })?,
            Emit::Ast => on_deep_stack(|| {
                pipeline::front_end_stage(language, &source, |it| frontend.ast(it))
            })?,
            Emit::Ir => {
                let last = self.after.as_deref();
                on_deep_stack(|| {
                    Ok(toolkit_ir::text::print(&pipeline::ir_after(
                        language, &source, &profile, last,
                    )?))
                })?
            }
            Emit::Asm | Emit::Bin => {
                let program = on_deep_stack(|| pipeline::compile(language, &source, &profile))?;
                say(&program.warnings(style));
                if emit == Emit::Bin {
                    let (target, bytes) = program.bytecode()?;
                    return destination.bytecode(target.format(), bytes);
                }
                program.assembly()?
            }
        };
        destination.text(&text)
    }

    fn check_files(&self, toolkit: &clap::Command) -> Result<()> {
        let Some(file) = &self.file else {
            if self.selection.language.lang.is_none() && std::io::stdin().is_terminal() {
                return Err(Error::usage("no file to compile; see `toolkit --help`"));
            }
            return Ok(());
        };
        let word = file.to_string_lossy();
        let commands = toolkit.get_subcommands().map(clap::Command::get_name);
        if !file.exists()
            && let Some(help) = did_you_mean(&word, commands)
        {
            return Err(Error::usage(format!("`{word}` is neither a file nor a command; {help}")));
        }
        if !self.more_files.is_empty() {
            return Err(Error::usage("only one file is compiled at a time"));
        }
        Ok(())
    }

    fn language_of(&self, input: &Input) -> Result<&'static Language> {
        let instead = match input.content(self.selection.language.lang, None)? {
            Content::Source(language) => return Ok(language),
            Content::Assembly(_) => "is assembly text; use `toolkit asm`",
            Content::Bytecode(_) => "is bytecode; use `toolkit run` or `toolkit disasm`",
        };
        Err(Error::usage(format!("{} {instead}", input.name)))
    }

    fn what_to_emit(&self, profile: &Profile) -> Result<Emit> {
        match self.emit {
            None if self.after.is_some() || profile.target().is_none() => Ok(Emit::Ir),
            None => Ok(Emit::Bin),
            Some(emit) if emit != Emit::Ir && self.after.is_some() => {
                Err(Error::usage("`--after` goes with `--emit ir`"))
            }
            Some(emit) => Ok(emit),
        }
    }
}
