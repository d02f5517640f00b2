//! The commands that describe the toolkit itself.

use clap::CommandFactory;
use toolkit_frontends::LANGUAGES;

use super::Cli;
use super::output::print;
use crate::error::{Error, Result};
use crate::profile::Profile;

pub fn targets() -> Result<u8> {
    let mut text = format!("{:14}{:10}DESCRIPTION\n", "TARGET", "BYTECODE");
    for name in Profile::built_in_names() {
        let profile = Profile::load(name)?;
        let extension =
            profile.machine.map(|machine| format!(".{}", machine.vm.format.bytecode_extension));
        text += &format!("{name:14}{:10}{}\n", extension.unwrap_or_default(), profile.description);
    }
    text += &format!("\n{:14}{:10}DEFAULT TARGET\n", "LANGUAGE", "SOURCE");
    for language in LANGUAGES {
        text +=
            &format!("{:14}.{:9}{}\n", language.name, language.extension, language.default_target);
    }
    print(text).map(|()| 0)
}

pub fn completions(shell: clap_complete::Shell) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "toolkit", &mut script);
    print(script).map(|()| 0)
}

/// One page, with a section for each subcommand.
pub fn manual() -> Result<u8> {
    let write = |page: &mut Vec<u8>| {
        let mut command = Cli::command().disable_help_subcommand(true);
        command.build();
        clap_mangen::Man::new(command.clone()).render(page)?;
        for subcommand in command.get_subcommands() {
            let (manual, mut section) = (clap_mangen::Man::new(subcommand.clone()), Vec::new());
            manual.render_synopsis_section(&mut section)?;
            manual.render_description_section(&mut section)?;
            manual.render_options_section(&mut section)?;
            let section = String::from_utf8_lossy(&section).replace(".SH ", ".SS ");
            page.extend(
                format!(".SH \"TOOLKIT {}\"\n{section}", subcommand.get_name().to_uppercase())
                    .bytes(),
            );
        }
        Ok(())
    };
    let mut page = Vec::new();
    write(&mut page).map_err(|cause| Error::io("write", "the manual page", &cause))?;
    print(page).map(|()| 0)
}
