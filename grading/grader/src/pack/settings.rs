//! The pack's `assignment.toml`, with the profile, the checker and the other files that it names.

use std::path::{Component, Path, PathBuf};

use toml::{Table, Value};
use toolkit_source::printable;
use toolkit_suites::files::{RealPath, folder_of, name_of, with_slashes};
use toolkit_suites::{Error, Result, text_file};

use super::contents::Contents;
use crate::assignment::{Assignment, Provided, StaffFiles, files_named_by};

pub const FILE_NAME: &str = "assignment.toml";

/// All that bears on a verdict, and means the same on a student's machine. A deadline would make
/// their own check pass over what they have not yet committed.
const KEYS: [&str; 12] = [
    "name",
    "lang",
    "task",
    "compare",
    "tolerance",
    "checker",
    "check_suite",
    "provide",
    "setup",
    "submission",
    "limits",
    "hunt",
];

pub fn add(assignment: &Assignment, suite: &str, contents: &mut Contents) -> Result<()> {
    let original = read_table(&assignment.file)?;
    let mut table = original.clone();
    table.retain(|key, _| KEYS.contains(&key));
    table.insert("suite".to_owned(), suite.into());
    if let Some(Value::String(target)) = original.get("target") {
        table.insert(
            "target".to_owned(),
            add_profile(target, &assignment.folder, 1, contents)?.into(),
        );
    }
    if let Some(Value::String(checker)) = original.get("checker") {
        add_checker(checker, assignment, contents)?;
    }
    for Provided { name, path } in &assignment.provided {
        if let Some(path) = path {
            contents.add_copy(name, path)?;
        }
    }
    let mut commands = Vec::from_iter(original.get("setup").and_then(Value::as_str));
    commands.extend(assignment.recipe.commands());
    for name in StaffFiles::find(&commands, &assignment.folder, &assignment.secrets)?.names {
        contents.add_copy(&with_slashes(&name), &assignment.folder.join(&name))?;
    }
    // A top folder is a group without being told.
    let mut groups = Table::new();
    for graded in assignment.cases.iter().filter(|it| !it.case.hidden && it.group.contains('/')) {
        groups.insert(graded.group.clone(), Table::new().into());
    }
    for (key, inner) in [("groups", groups), ("sandbox", sandbox(assignment)?)] {
        if !inner.is_empty() {
            table.insert(key.to_owned(), inner.into());
        }
    }
    contents.add_text(FILE_NAME, table.to_string());
    Ok(())
}

/// A warning for the keys under `[sandbox]` that are about staff's machine.
pub fn left_out(assignment: &Assignment) -> Option<String> {
    let isolation = &assignment.isolation;
    let keys = [
        ("read", !isolation.read.is_empty()),
        ("env", !isolation.env.is_empty()),
        ("wrapper", isolation.wrapper.is_some()),
        ("containers", isolation.containers.is_some()),
        ("cache", !isolation.cache.is_empty()),
    ];
    let set: Vec<&str> =
        keys.into_iter().filter(|(_, is_set)| *is_set).map(|(key, _)| key).collect();
    if set.is_empty() {
        return None;
    }
    let (file, keys) = (assignment.file.display(), set.join(", "));
    let warning =
        format!("{file}: left out of [sandbox], since they are about this machine: {keys}");
    Some(printable(&warning).into_owned())
}

fn sandbox(assignment: &Assignment) -> Result<Table> {
    let isolation = &assignment.isolation;
    let mut table = Table::new();
    if isolation.hides_toolkit() {
        table.insert("hide".to_owned(), vec!["toolkit"].into());
    }
    if !isolation.disable.is_empty() {
        table
            .insert("disable".to_owned(), Value::try_from(&isolation.disable).map_err(Error::new)?);
    }
    // A student has no copy of staff's cache, and fetches for themselves.
    if isolation.build_network || !isolation.cache.is_empty() {
        table.insert("build_network".to_owned(), true.into());
    }
    Ok(table)
}

/// Copies a profile and those that it extends. Gives what the pack calls it.
fn add_profile(
    target: &str,
    folder: &Path,
    number: usize,
    contents: &mut Contents,
) -> Result<String> {
    if !target.contains(['/', '.']) {
        return Ok(target.to_owned());
    }
    let path = folder.join(target);
    let mut table = read_table(&path)?;
    for key in ["extends", "backend"] {
        if let Some(Value::String(parent)) = table.get_mut(key) {
            *parent = add_profile(parent, folder_of(&path), number + 1, contents)?;
        }
    }
    let name = format!("target-{number}.toml");
    contents.add_text(&name, table.to_string());
    Ok(name)
}

fn add_checker(command: &str, assignment: &Assignment, contents: &mut Contents) -> Result<()> {
    refuse_hidden(command.as_bytes(), &assignment.file, assignment)?;
    for name in files_named_by(command, &assignment.folder) {
        let path = assignment.folder.join(name);
        if Path::new(name).components().any(|part| part == Component::ParentDir) {
            return Err(Error::at(
                &path,
                "the checker's files must lie in the assignment's folder",
            ));
        }
        if is_private(&path, assignment) {
            return Err(Error::at(
                &path,
                "the checker needs this file, which students must not see",
            ));
        }
        let name = name.trim_start_matches("./");
        contents.add_copy(name, &path)?;
        refuse_hidden(&contents.files[name].bytes, &path, assignment)?;
    }
    Ok(())
}

fn is_private(path: &Path, assignment: &Assignment) -> bool {
    let mut private: Vec<&PathBuf> =
        vec![&assignment.file, &assignment.adjustments.path, &assignment.teams.path];
    private.extend(&assignment.worksheet);
    for case in assignment.cases.iter().map(|graded| &graded.case).filter(|case| case.hidden) {
        private.extend([&case.source].into_iter().chain(&case.input).chain(&case.output));
    }
    private
        .iter()
        .any(|it| it.real_path().is_ok_and(|it| path.real_path().is_ok_and(|own| own == it)))
}

/// A checker with a table of answers would hand the hidden ones out.
fn refuse_hidden(bytes: &[u8], file: &Path, assignment: &Assignment) -> Result<()> {
    let (text, _) = toolkit_source::decode_lossy(bytes);
    for case in assignment.cases.iter().map(|graded| &graded.case).filter(|case| case.hidden) {
        let stem = name_of(&case.source.with_extension(""));
        let mut spellings = vec![name_of(&case.source)];
        if case.name.contains('/') {
            spellings.push(case.name.clone());
        }
        if stem.len() >= 4 {
            spellings.extend([format!("\"{stem}\""), format!("'{stem}'")]);
        }
        if spellings.iter().any(|spelling| text.contains(spelling)) {
            let problem = format!(
                "the checker names the hidden case `{}`, so it cannot be handed out",
                case.name
            );
            return Err(Error::at(file, problem));
        }
    }
    Ok(())
}

fn read_table(path: &Path) -> Result<Table> {
    text_file::parse_toml(path, &text_file::read(path)?)
}
