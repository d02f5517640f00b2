//! A suite described by `testconf.json`, as the C0 course's judge has it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use toolkit_suites::files::folder_of;
use toolkit_suites::suite::{Case, Kind};
use toolkit_suites::{At, Error, Points, Result, text_file};

const FILE_NAME: &str = "testconf.json";

/// Its `run` commands start the course's VM. Ours takes their place, so they are not read.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TestConf {
    pub name: String,
    pub time_limit: Option<f64>,
    #[serde(default)]
    pub vars: BTreeMap<String, String>,
    #[serde(alias = "mapped_dir")]
    mapped_dir: MappedDir,
    test_groups: BTreeMap<String, Vec<Entry>>,
    #[serde(skip)]
    path: PathBuf,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a folder, or a table with `from`")]
enum MappedDir {
    Plain(PathBuf),
    Table { from: PathBuf },
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a name, or a table of name, shouldFail, hasOut and baseScore"
)]
enum Entry {
    Name(String),
    Table(Details),
}

#[derive(Clone, Default, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Details {
    name: String,
    #[serde(default)]
    should_fail: bool,
    has_out: Option<bool>,
    base_score: Option<Points>,
}

impl TestConf {
    /// `suite` is the file, or the folder that holds it, or else an ordinary suite.
    pub fn find(suite: &Path) -> Result<Option<TestConf>> {
        let path =
            if suite.ends_with(FILE_NAME) { suite.to_owned() } else { suite.join(FILE_NAME) };
        if !path.exists() {
            return Ok(None);
        }
        let conf = serde_json::from_str(&text_file::read(&path)?).at(&path)?;
        Ok(Some(TestConf { path, ..conf }))
    }

    /// Those that name a file for a submission to write. The case's own files stay out of reach.
    pub fn variables(&self) -> BTreeMap<String, String> {
        let is_plain = |text: &str| text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let named =
            self.vars.iter().map(|(name, extension)| (name.trim_start_matches('$'), extension));
        named
            .filter(|(name, extension)| is_plain(name) && is_plain(extension))
            .filter(|(name, _)| !["input", "stdin", "stdout"].contains(name))
            .map(|(name, extension)| (name.to_owned(), extension.clone()))
            .collect()
    }

    pub fn cases(&self) -> Result<Vec<Case>> {
        let (MappedDir::Plain(from) | MappedDir::Table { from }) = &self.mapped_dir;
        let folder = folder_of(&self.path).join(from);
        let mut cases = BTreeMap::new();
        for (group, entry) in
            self.test_groups.iter().flat_map(|(name, all)| all.iter().map(move |it| (name, it)))
        {
            let details = match entry {
                Entry::Name(name) => Details { name: name.clone(), ..Details::default() },
                Entry::Table(details) => details.clone(),
            };
            let file = |variable| {
                Some(folder.join(format!("{}.{}", details.name, self.vars.get(variable)?)))
            };
            let source =
                file("$input").ok_or_else(|| Error::at(&self.path, "`vars` has no `$input`"))?;
            let has_output = details.has_out.unwrap_or(true) && !details.should_fail;
            let output = if has_output { file("$stdout") } else { None };
            for needed in output.iter().chain([&source]) {
                needed.metadata().at(needed)?;
            }
            cases.entry(details.name.clone()).or_insert(Case {
                name: format!("{group}/{}", details.name),
                kind: if details.should_fail { Kind::Reject } else { Kind::Run },
                source,
                input: file("$stdin").filter(|path| path.exists()),
                output,
                status: 0,
                errors: None,
                weight: details.base_score.unwrap_or(Points::ONE),
                hidden: false,
                settings: Arc::default(),
            });
        }
        let mut cases: Vec<Case> = cases.into_values().collect();
        cases.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(cases)
    }
}
