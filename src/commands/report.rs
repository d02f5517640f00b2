//! `toolkit report`.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser};
use toolkit_grader::lookalikes;
use toolkit_grader::report::{FORMATS, Options, student_pages};
use toolkit_grader::results::Results;
use toolkit_suites::Points;
use toolkit_suites::files::RealPath;

use super::input::named;
use super::output::{print, say, write_with_folder};
use crate::error::{Error, Result};

/// Turn the results of `grade` into a page, a spreadsheet or a gradebook's import
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  toolkit report results --format html -o report.html
  toolkit report results --format canvas --roster export.csv -o import.csv
  toolkit report shard-1 shard-2 --format csv")]
pub struct Arguments {
    /// The `--out` folder of `grade`, or those of all its shards
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// What to write
    #[arg(long, value_name = "F", default_value = "table", value_parser = formats())]
    format: String,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Report on this submission alone
    #[arg(long, value_name = "NAME")]
    student: Option<String>,
    /// The CSV file that the gradebook exports
    #[arg(long, value_name = "FILE")]
    roster: Option<PathBuf>,
    /// The title of the gradebook's column [default: the assignment's name]
    #[arg(long, value_name = "TITLE")]
    column: Option<String>,
    /// Scale the gradebook's marks so that full marks are N
    #[arg(long, value_name = "N")]
    out_of: Option<Points>,
    /// Begin a CSV file with the byte-order mark that Excel needs
    #[arg(long)]
    bom: bool,
}

fn formats() -> PossibleValuesParser {
    FORMATS
        .iter()
        .map(|format| PossibleValue::new(format.name).help(format.description))
        .collect::<Vec<_>>()
        .into()
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        let mut results = Results::read(&self.folders)?;
        if let Some(name) = &self.student {
            results.keep_only(name)?;
        } else if results.lookalikes.is_empty() && self.folders.len() > 1 {
            // No shard saw the whole class.
            results.lookalikes = lookalikes::find(&results, &self.folders);
        }
        let Arguments { student, roster, column, out_of, bom: has_byte_order_mark, .. } = self;
        let options = Options { student, roster, column, out_of, has_byte_order_mark };
        let format =
            FORMATS.iter().find(|format| format.name == self.format).expect("clap has checked it");
        let report = (format.write)(&results, &options)?;
        for warning in &report.warnings {
            say(&format!("warning: {warning}\n"));
        }

        let Some(path) = named(self.output.as_deref()) else {
            return print(report.text).map(|()| 0);
        };
        if options
            .roster
            .as_ref()
            .is_some_and(|roster| roster.real_path().ok() == path.real_path().ok())
        {
            return Err(Error::usage(format!(
                "{} is the roster, and would be overwritten",
                path.display()
            )));
        }
        write_with_folder(path, &report.text)?;
        if format.name == "html" && options.student.is_none() && path.is_file() {
            let mut folder = path.with_extension("").into_os_string();
            folder.push("-students");
            for (name, page) in student_pages(&results) {
                write_with_folder(&Path::new(&folder).join(name), &page)?;
            }
        }
        Ok(0)
    }
}
