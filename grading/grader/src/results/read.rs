//! Reads results back, joins those of shards, and fills in what an earlier release did not keep.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toolkit_suites::{At, Error, Result};

use super::account::Account;
use super::shape::{FILE_NAME, Graded, Results, VERSION};
use super::shard::Seen;
use crate::identity::{Download, Identity};

impl Results {
    /// Reads one output folder, or joins those of all the shards of a run.
    pub fn read(folders: &[PathBuf]) -> Result<Results> {
        let (first, others) =
            folders.split_first().ok_or_else(|| Error::new("no results were named"))?;
        let mut whole = Results::read_one(first)?;
        let count = whole.shard.map_or(1, |shard| shard.count);
        let mut seen = vec![whole.shard.map_or(1, |shard| shard.index)];
        let mut views = vec![whole.seen.take()];
        for folder in others {
            let part = Results::read_one(folder)?;
            let problem = match part.shard {
                _ if part.suite != whole.suite => {
                    "was graded against a different suite or assignment than"
                }
                _ if part.class != whole.class => {
                    "was graded on a different set of submissions than"
                }
                Some(shard) if shard.count == count && !seen.contains(&shard.index) => {
                    seen.push(shard.index);
                    views.push(part.seen);
                    whole.submissions.extend(part.submissions);
                    continue;
                }
                Some(shard) if shard.count == count => "repeats a shard, in the run of",
                _ => "is not a shard of the same run as",
            };
            return Err(Error::at(folder, format!("{problem} {}", first.display())));
        }
        if let Some(missing) = (1..=count).find(|index| !seen.contains(index)) {
            return Err(Error::new(format!(
                "shard {missing}/{count} is missing; name every shard's folder"
            )));
        }
        if let Some(stale) = stale_shard(&seen, &views) {
            let problem =
                "its submissions have changed since it was graded; grade this shard again";
            return Err(Error::at(&folders[stale], problem));
        }
        whole.submissions.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Results { shard: None, ..whole })
    }

    /// Takes a folder, or the file itself.
    pub(crate) fn read_one(folder: &Path) -> Result<Results> {
        #[derive(Deserialize)]
        struct Header {
            version: u32,
        }
        let path = if folder.is_file() { folder.to_owned() } else { folder.join(FILE_NAME) };
        if folder.is_dir() && !path.exists() {
            return Err(Error::at(
                folder,
                format!("it has no {FILE_NAME}; has its grading finished?"),
            ));
        }
        let open = || File::open(&path).map(BufReader::new).at(&path);
        let Header { version } = serde_json::from_reader(open()?).at(&path)?;
        if version != VERSION {
            return Err(Error::at(
                &path,
                format!("this is version {version}, and we read version {VERSION}"),
            ));
        }
        let mut results: Results = serde_json::from_reader(open()?).at(&path)?;
        results.fill_in();
        let assignments = if results.is_course { results.groups().len() } else { 1 };
        let is_whole = |graded: &Graded| {
            graded.cases.len() == results.cases.len() && graded.assignments.len() == assignments
        };
        match results.submissions.iter().find(|graded| !is_whole(graded)) {
            Some(graded) => {
                Err(Error::at(&path, format!("`{}` does not have every case", graded.name)))
            }
            None => Ok(results),
        }
    }

    /// The first release kept no identities and no accounts. It named each submission after its
    /// file, and each mark was what the cases earned.
    fn fill_in(&mut self) {
        for graded in &mut self.submissions {
            if graded.identity == Identity::Unknown {
                let download = Download::parse(&graded.name);
                graded.identity = download.map_or(Identity::Name, |it| it.identity(&self.name));
            }
            if !graded.assignments.is_empty() {
                continue;
            }
            let account = |name: &str, score, max_score| Account {
                name: name.to_owned(),
                score,
                earned: score,
                max_score,
                ..Account::default()
            };
            graded.earned = graded.score;
            graded.assignments = if self.is_course {
                graded.groups.iter().map(|it| account(&it.name, it.score, it.max_score)).collect()
            } else {
                vec![account(&self.name, graded.score, graded.max_score)]
            };
        }
    }
}

/// The place among `numbers` of a shard whose submissions a later shard has seen changed. `views`
/// are in the same order.
fn stale_shard(numbers: &[u32], views: &[Option<Seen>]) -> Option<usize> {
    let latest = views.iter().flatten().max_by_key(|view| view.time)?;
    numbers.iter().zip(views).position(|(number, view)| {
        view.as_ref().is_some_and(|view| view.shards.get(number) != latest.shards.get(number))
    })
}
