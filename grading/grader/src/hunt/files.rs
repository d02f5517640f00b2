//! The output folder: a suite and a page for each submission that was broken, and one of each for staff.

use std::fs;
use std::path::{Path, PathBuf};

use toolkit_suites::files::replace_file;
use toolkit_suites::{At, Error, Result};

use super::catch::{Catch, PAGE, SUITE_FOLDER, folder_name};
use super::cover::cover;
use super::ground::Ground;
use super::pages;
use super::record::Finding;
use crate::assignment::Task;
use crate::judge::TrustedRunner;
use crate::submission::Submission;

/// Opens each `suite.toml`, and shows that the folder is ours to replace.
const MARK: &str =
    "# Written by `toolkit hunt`, which replaces this folder. To keep a case, copy it.\n";

/// Refuses at once what would be refused after an hour's hunt.
pub fn check_room(out: &Path, submissions: &[&Submission]) -> Result<()> {
    let names = submissions.iter().map(|it| folder_name(&it.name)).chain([SUITE_FOLDER.to_owned()]);
    for folder in names.map(|name| out.join(name)) {
        let is_ours =
            fs::read_to_string(folder.join("suite.toml")).is_ok_and(|it| it.starts_with(MARK));
        if folder.exists() && !is_ours {
            return Err(Error::at(
                &folder,
                "a hunt would replace it; give --out a folder of its own",
            ));
        }
    }
    Ok(())
}

pub fn write(ground: &Ground<'_>, catch: &Catch) -> Result<()> {
    for record in &catch.records {
        let folder = ground.out.join(folder_name(&record.name));
        let paths = write_suite(ground, &folder, &Vec::from_iter(&record.findings))?;
        for (finding, source) in record.findings.iter().zip(paths) {
            let note = format!(
                "{}\n{}\n\n{}\n",
                finding.heading(),
                finding.expectation(),
                finding.outcome.evidence()
            );
            replace_file(&source.with_extension("txt"), note.as_bytes())?;
        }
        if !record.findings.is_empty() {
            replace_file(&folder.join(PAGE), pages::student(catch, record).as_bytes())?;
        }
    }
    let chosen = cover(&catch.records);
    write_suite(
        ground,
        &ground.out.join(SUITE_FOLDER),
        &Vec::from_iter(chosen.iter().map(|it| it.finding)),
    )?;
    let page = match &catch.records[..] {
        [only] if catch.is_single => pages::student(catch, only),
        _ => pages::staff(catch, &chosen),
    };
    replace_file(&ground.out.join(PAGE), page.as_bytes())
}

/// Gives the path of each program. With no findings there is no folder.
fn write_suite(ground: &Ground<'_>, folder: &Path, findings: &[&Finding]) -> Result<Vec<PathBuf>> {
    if folder.exists() {
        fs::remove_dir_all(folder).at(folder)?;
    }
    let mut paths = Vec::new();
    if findings.is_empty() {
        return Ok(paths);
    }
    let (site, model) = (ground.site, &ground.model);
    let mut settings = toml::Table::new();
    settings.insert("lang".to_owned(), model.lang.clone().into());
    settings.insert("compare".to_owned(), toml::Value::try_from(model.mode()).map_err(Error::new)?);
    fs::create_dir(folder).at(folder)?;
    replace_file(&folder.join("suite.toml"), format!("{MARK}{settings}").as_bytes())?;
    for (position, finding) in findings.iter().enumerate() {
        let name = match findings[..position].iter().filter(|it| it.cause == finding.cause).count()
        {
            0 => finding.cause.clone(),
            earlier => format!("{}-{}", finding.cause, earlier + 1),
        };
        let case = ground.case(&finding.program, folder, &name)?;
        // A VM never sees the source.
        if site.assignment.task == Task::Vm {
            let bytecode = TrustedRunner::new(site.scratch)?.bytecode(site, &case)?;
            replace_file(
                &case.case.source.with_extension(model.target.bytecode_extension),
                &bytecode,
            )?;
        }
        paths.push(case.case.source);
    }
    Ok(paths)
}
