//! What students get in order to check their own work: the visible cases and the assignment.
//!
//! Nothing of staff's is copied and then cleaned. The settings are written afresh from a list of
//! keys, so that no comment or later key can leak. The pack is then loaded as a student would load
//! it, and must judge each visible case exactly as the original does.

mod contents;
mod readme;
mod settings;
mod suite;

use std::io::{Cursor, Write};

use contents::Contents;
use toolkit_suites::{At, Error, Result};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::Toolkit;
use crate::assignment::{Assignment, Course};

/// A case's kind may come from a folder above its suite, so the pack may need such a folder too.
const SUITE_FOLDERS: [&str; 6] =
    ["cases", "cases/run", "cases/reject", "cases/accept", "cases/syntax-only", "cases/tokens"];

/// A finished archive.
pub struct Pack {
    /// The bytes of the file.
    pub zip: Vec<u8>,
    /// How many cases are in it.
    pub visible: usize,
    /// And how many are not.
    pub hidden: usize,
    /// On what a student's machine will do differently. Safe to print.
    pub warnings: Vec<String>,
}

/// Packs an assignment. Of a course, each assignment gets a folder of its own.
pub fn pack(course: &Course, toolkit: &Toolkit) -> Result<Pack> {
    let mut pack = Pack { zip: Vec::new(), visible: 0, hidden: 0, warnings: Vec::new() };
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for assignment in course.parts.iter().map(|part| &part.assignment) {
        let hidden = assignment.cases.iter().filter(|graded| graded.case.hidden).count();
        if hidden == assignment.cases.len() {
            return Err(Error::at(
                &assignment.file,
                "every case is hidden, so there is nothing to pack",
            ));
        }
        pack.hidden += hidden;
        pack.visible += assignment.cases.len() - hidden;
        pack.warnings.extend(settings::left_out(assignment));
        let folder = assignment.name.replace(['/', '\\', '.'], "_") + "/";
        let contents = faithful_contents(assignment, toolkit)?;
        pack.warnings.extend(contents.unfit_for_laptops());
        for (name, file) in contents.files {
            let name = if course.is_single { name } else { format!("{folder}{name}") };
            let mode = if file.is_program { 0o755 } else { 0o644 };
            let options = SimpleFileOptions::default().unix_permissions(mode);
            writer.start_file(name, options).map_err(Error::new)?;
            writer.write_all(&file.bytes).map_err(Error::new)?;
        }
    }
    pack.zip = writer.finish().map_err(Error::new)?.into_inner();
    Ok(pack)
}

fn faithful_contents(assignment: &Assignment, toolkit: &Toolkit) -> Result<Contents> {
    let mut first_problem = None;
    for suite_folder in SUITE_FOLDERS {
        let mut contents = Contents::default();
        suite::add(assignment, suite_folder, &mut contents)?;
        settings::add(assignment, suite_folder, &mut contents)?;
        contents.add_text("README.txt", readme::text(assignment));
        match check(&contents, assignment, toolkit) {
            Ok(()) => return Ok(contents),
            Err(problem) => _ = first_problem.get_or_insert(problem),
        }
    }
    let problem = first_problem.map(|it| it.to_string()).unwrap_or_default();
    Err(Error::at(&assignment.file, format!("its pack would not grade as it does: {problem}")))
}

/// A case's key changes with everything that could change its verdict.
fn check(contents: &Contents, original: &Assignment, toolkit: &Toolkit) -> Result<()> {
    let folder = tempfile::tempdir().at(&std::env::temp_dir())?;
    // It ends the search for a `suite.toml` in the folders above.
    std::fs::create_dir(folder.path().join(".git")).at(folder.path())?;
    contents.write_to(folder.path())?;
    let packed = Course::load(&folder.path().join(settings::FILE_NAME), toolkit)?;
    let packed = &packed.parts[0].assignment.cases;
    let visible: Vec<_> = original.cases.iter().filter(|graded| !graded.case.hidden).collect();
    if packed.len() != visible.len() {
        return Err(Error::new(format!(
            "it has {} cases, and not {}",
            packed.len(),
            visible.len()
        )));
    }
    for (copy, own) in packed.iter().zip(visible) {
        let is_same = (&copy.case.name, &copy.key, &copy.group, copy.case.weight)
            == (&own.case.name, &own.key, &own.group, own.case.weight);
        if !is_same {
            return Err(Error::new(format!("the case `{}` differs", own.case.name)));
        }
    }
    Ok(())
}
