//! `toolkit init`: the templates, and writing one out.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};
use include_dir::{Dir, DirEntry, include_dir};
use toolkit_suites::files::set_mode;

use super::output::{print, write_with_folder};
use crate::error::{Error, Result};

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/configs/templates");
static MANDRILL_MODEL: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples/mandrill-submission");

struct Template {
    name: &'static str,
    description: &'static str,
    /// Its folder in `configs/templates`.
    folder: &'static str,
    /// Which of that folder's TOML files is the assignment; a course takes them all.
    file: &'static str,
    /// If it is not in that folder.
    model: Option<&'static Dir<'static>>,
    /// Another folder in `configs/templates`, which it gets under that name.
    shared: Option<&'static str>,
}

const ASSIGNMENT: &str = "assignment.toml";
const COURSE: &str = "course.toml";

const fn plain(name: &'static str, description: &'static str) -> Template {
    Template { name, description, folder: name, file: ASSIGNMENT, model: None, shared: None }
}

const fn mandrill(name: &'static str, file: &'static str, description: &'static str) -> Template {
    Template { folder: "mandrill", file, model: Some(&MANDRILL_MODEL), ..plain(name, description) }
}

const fn riscv(name: &'static str, description: &'static str) -> Template {
    Template { shared: Some("riscv"), ..plain(name, description) }
}

static TEMPLATES: &[Template] = &[
    plain("c0", "A C0 compiler for navm, handed in with a judge.toml"),
    mandrill("mandrill", COURSE, "The four Mandrill stages, in one table"),
    mandrill("mandrill-lexer", "lexer.toml", "Mandrill's first stage: tokens"),
    mandrill("mandrill-parser", "parser.toml", "Mandrill's second stage: PASS or ERROR"),
    mandrill("mandrill-interpreter", "interpreter.toml", "Mandrill's third stage: an interpreter"),
    mandrill("mandrill-final", "final.toml", "Mandrill's last stage: a compiler and a VM"),
    Template {
        file: COURSE,
        ..plain("mandrill-2026", "The four Mandrill labs of 2026, in one table")
    },
    plain("cact-syntax", "A CACT parser"),
    plain("cact-semantics", "A CACT front end that checks names and types"),
    riscv("cact-riscv", "A CACT compiler for 64-bit RISC-V"),
    riscv("sysy-riscv", "A SysY compiler for 32-bit RISC-V, as at PKU"),
    plain("cilly", "A cilly compiler for the cilly VM"),
    plain("stvc", "A VM for STVC-TAC"),
];

/// Write a working assignment, with starter cases and a model submission
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  toolkit init c0
  toolkit grade assignment.toml submissions --out results")]
pub struct Arguments {
    /// The assignment to start from; if absent, they are listed
    #[arg(value_parser = templates())]
    template: Option<String>,
    /// Where to write it [default: the current folder]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

fn templates() -> PossibleValuesParser {
    TEMPLATES
        .iter()
        .map(|template| PossibleValue::new(template.name).help(template.description))
        .collect::<Vec<_>>()
        .into()
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let Some(template) =
            TEMPLATES.iter().find(|template| Some(template.name) == self.template.as_deref())
        else {
            let lines = TEMPLATES
                .iter()
                .map(|template| format!("{:22}{}\n", template.name, template.description));
            return print(lines.collect::<String>()).map(|()| 0);
        };
        let folder = self.folder.as_deref().unwrap_or(Path::new(""));
        let files: Vec<_> = template
            .files()
            .into_iter()
            .map(|(name, content)| (folder.join(name), content))
            .collect();
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(Error::usage(format!(
                "{} already exists, so nothing was written",
                path.display()
            )));
        }
        for (path, content) in &files {
            write_with_folder(path, content)?;
            if content.starts_with(b"#!") {
                set_mode(path, 0o755).map_err(|cause| Error::io("write", path, &cause))?;
            }
        }
        let (file, place) =
            (template.file_to_grade(), if self.folder.is_some() { " in that folder" } else { "" });
        print(format!(
            "Wrote {file}, cases/ and submissions/model/. To grade the model, run{place}:\n  \
             toolkit grade {file} submissions --out results\n"
        ))?;
        Ok(0)
    }
}

impl Template {
    fn file_to_grade(&self) -> &'static str {
        if self.file == COURSE { COURSE } else { ASSIGNMENT }
    }

    /// Each with the path that it is to have.
    fn files(&self) -> Vec<(PathBuf, &'static [u8])> {
        let mut files = Vec::new();
        for (path, content) in files_in(&FILES) {
            if self.shared.is_some_and(|folder| path.starts_with(folder)) {
                files.push((path.to_owned(), content));
            }
            let Ok(name) = path.strip_prefix(self.folder) else { continue };
            // The folder's other TOML files are the other stages of a course.
            let is_at_top = name.iter().count() == 1;
            if name == Path::new(self.file) {
                files.push((self.file_to_grade().into(), content));
            } else if !is_at_top || self.file == COURSE {
                files.push((name.to_owned(), content));
            }
        }
        if let Some(model) = self.model {
            for (name, content) in files_in(model) {
                files.push((Path::new("submissions/model").join(name), content));
            }
        }
        files
    }
}

fn files_in(folder: &'static Dir) -> Vec<(&'static Path, &'static [u8])> {
    let files = |entry: &'static DirEntry| match entry {
        DirEntry::Dir(inner) => files_in(inner),
        DirEntry::File(file) => vec![(file.path(), file.contents())],
    };
    folder.entries().iter().flat_map(files).collect()
}
