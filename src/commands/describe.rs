//! The commands that describe the toolkit itself.

use std::io::{self, Write};

use clap_mangen::Man;
use toolkit_pipeline::{BuiltIn, LANGUAGES, Profile};

use super::output::print;
use crate::error::{Error, Result};

pub fn targets() -> Result<u8> {
    let mut text = format!("{:14}{:10}DESCRIPTION\n", "TARGET", "BYTECODE");
    for built_in in BuiltIn::all() {
        let Profile { name, description, .. } = Profile::built_in(built_in)?;
        let extension = match built_in.target {
            Some(target) => format!(".{}", target.format().bytecode_extension),
            None => String::new(),
        };
        text += &format!("{name:14}{extension:10}{description}\n");
    }
    text += &format!("\n{:14}{:10}DEFAULT TARGET\n", "LANGUAGE", "SOURCE");
    for language in LANGUAGES {
        let default = language.default_profile.name();
        text += &format!("{:14}.{:9}{default}\n", language.name, language.extension);
    }
    print(text)?;
    Ok(0)
}

pub fn completions(mut toolkit: clap::Command, shell: clap_complete::Shell) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut toolkit, "toolkit", &mut script);
    print(script)?;
    Ok(0)
}

pub fn manual(toolkit: clap::Command) -> Result<u8> {
    let page =
        manual_page(toolkit).map_err(|cause| Error::io("write", "the manual page", &cause))?;
    print(page)?;
    Ok(0)
}

/// One page, with a section for each subcommand.
fn manual_page(toolkit: clap::Command) -> io::Result<Vec<u8>> {
    let mut toolkit = toolkit.disable_help_subcommand(true);
    toolkit.build();
    let mut page = Vec::new();
    Man::new(toolkit.clone()).render(&mut page)?;
    for subcommand in toolkit.get_subcommands() {
        let manual = Man::new(subcommand.clone());
        let mut section = Vec::new();
        manual.render_synopsis_section(&mut section)?;
        manual.render_description_section(&mut section)?;
        manual.render_options_section(&mut section)?;
        let subsections = String::from_utf8_lossy(&section).replace(".SH ", ".SS ");
        write!(page, ".SH \"TOOLKIT {}\"\n{subsections}", subcommand.get_name().to_uppercase())?;
    }
    Ok(page)
}
