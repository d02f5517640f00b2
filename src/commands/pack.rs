//! `toolkit pack`.

use std::path::PathBuf;

use toolkit_grader::assignment::Course;
use toolkit_grader::pack::pack;
use toolkit_source::{count, printable};

use super::for_grader::toolkit;
use super::output::{print, refuse_overwriting, say, write_file};
use crate::error::Result;

/// Write what students need to check their own work: the visible cases and the assignment
#[derive(clap::Args)]
#[command(after_help = "Example:\n  toolkit pack assignment.toml -o lab1.zip")]
pub struct Arguments {
    /// An assignment file, or a course file that lists several
    assignment: PathBuf,
    /// The zip file to write
    #[arg(short, long, value_name = "PACK.zip")]
    output: PathBuf,
}

impl Arguments {
    pub fn execute(self) -> Result<u8> {
        refuse_overwriting(&self.output, Some(&self.assignment))?;
        let toolkit = toolkit()?;
        let packed = pack(&Course::load(&self.assignment, &toolkit)?, &toolkit)?;
        for warning in &packed.warnings {
            say(&format!("warning: {warning}\n"));
        }
        write_file(&self.output, &packed.zip)?;
        print(format!(
            "Wrote {} with {}, and left out {}.\n",
            printable(&self.output.to_string_lossy()),
            count(packed.visible, "case"),
            count(packed.hidden, "hidden case"),
        ))?;
        Ok(0)
    }
}
