//! The visible cases of a pack. Each is worth there what it is worth in the whole suite.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::json;
use toml::{Table, Value};
use toolkit_suites::files::{name_of, with_slashes};
use toolkit_suites::suite::{Case, Kind};
use toolkit_suites::{Error, Result};

use super::contents::Contents;
use crate::assignment::{Assignment, TestConf};

/// Puts them into `folder`.
pub fn add(assignment: &Assignment, folder: &str, contents: &mut Contents) -> Result<()> {
    let cases = assignment.cases.iter().map(|graded| &graded.case);
    let visible: Vec<&Case> = cases.filter(|case| !case.hidden).collect();
    match TestConf::find(&assignment.suite)? {
        Some(testconf) => add_with_testconf(&visible, &testconf, folder, contents),
        None => add_as_folders(&visible, folder, contents),
    }
}

fn files_of(case: &Case) -> impl Iterator<Item = &Path> {
    [Some(case.source.as_path()), case.input.as_deref(), case.output.as_deref()]
        .into_iter()
        .flatten()
}

/// Each folder gets a `suite.toml` with all that its cases had inherited.
fn add_as_folders(cases: &[&Case], suite: &str, contents: &mut Contents) -> Result<()> {
    let mut settings_by_folder = BTreeMap::<String, Table>::new();
    for case in cases {
        let folder = match case.name.rsplit_once('/') {
            Some((inner, _)) => format!("{suite}/{inner}"),
            None => suite.to_owned(),
        };
        let stem = name_of(&case.source.with_extension(""));
        contents.add_copy(&format!("{folder}/{}", name_of(&case.source)), &case.source)?;
        for (file, extension) in [(&case.input, "in"), (&case.output, "out")] {
            if let Some(file) = file {
                contents.add_copy(&format!("{folder}/{stem}.{extension}"), file)?;
            }
        }
        if case.status != 0 {
            contents.add_text(&format!("{folder}/{stem}.exit"), format!("{}\n", case.status));
        }
        let settings = settings_by_folder.entry(folder).or_insert(inherited_settings(case)?);
        if let Value::Table(weights) = settings.entry("weights").or_insert(Table::new().into()) {
            weights.insert(stem, case.weight.as_f64().into());
        }
    }
    for (folder, settings) in settings_by_folder {
        contents.add_text(&format!("{folder}/suite.toml"), settings.to_string());
    }
    Ok(())
}

fn inherited_settings(case: &Case) -> Result<Table> {
    let settings = &case.settings;
    let mut table = settings.profile.clone();
    if let Some(lang) = &settings.lang {
        table.insert("lang".to_owned(), lang.clone().into());
    }
    if let Some(mode) = settings.compare {
        table.insert("compare".to_owned(), Value::try_from(mode).map_err(Error::new)?);
    }
    if let Some(tolerance) = settings.tolerance {
        table.insert("tolerance".to_owned(), tolerance.into());
    }
    Ok(table)
}

fn add_with_testconf(
    cases: &[&Case],
    testconf: &TestConf,
    suite: &str,
    contents: &mut Contents,
) -> Result<()> {
    let mut groups = BTreeMap::<&str, Vec<serde_json::Value>>::new();
    for case in cases {
        let (group, name) = case.name.split_once('/').unwrap_or_default();
        if name.split('/').any(|part| part == "..") {
            return Err(Error::at(&case.source, "it lies outside its suite's folder"));
        }
        for file in files_of(case) {
            let place = Path::new(name).with_file_name(name_of(file));
            contents.add_copy(&format!("{suite}/files/{}", with_slashes(&place)), file)?;
        }
        groups.entry(group).or_default().push(json!({
            "name": name,
            "shouldFail": case.kind == Kind::Reject,
            "hasOut": case.output.is_some(),
            "baseScore": case.weight,
        }));
    }
    let written = json!({
        "name": testconf.name,
        "timeLimit": testconf.time_limit,
        "vars": testconf.vars,
        "mappedDir": "files",
        "testGroups": groups,
    });
    contents.add_text(&format!("{suite}/testconf.json"), format!("{written:#}\n"));
    Ok(())
}
