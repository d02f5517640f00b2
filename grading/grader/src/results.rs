//! `results.json`: the marks and the evidence for them. Later releases may add keys.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use toolkit_suites::{At, Error, Points, Result};

use crate::fingerprint::Fingerprint;
use crate::{Outcome, Stage, Verdict};

pub const VERSION: u32 = 1;
pub const FILE_NAME: &str = "results.json";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    pub version: u32,
    pub name: String,
    /// Whether each group is an assignment.
    pub is_course: bool,
    /// A digest of the cases, their points and the way they are judged.
    pub suite: String,
    /// A digest of the names of all submissions, those of other shards too.
    pub class: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub cases: Vec<CaseInfo>,
    pub submissions: Vec<Graded>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseInfo {
    pub name: String,
    pub group: String,
    pub max_score: Points,
    pub hidden: bool,
    /// Instructions that our own compiler's code executes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_steps: Option<u64>,
    /// Why our own compiler fails it, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Graded {
    pub name: String,
    /// Blank after a grader error.
    pub score: Option<Points>,
    pub max_score: Points,
    /// Instructions executed, over the cases that it passed.
    pub steps: u64,
    pub isolation: Vec<String>,
    pub notes: Vec<String>,
    pub groups: Vec<GroupScore>,
    /// In the order of [`Results::cases`].
    pub cases: Vec<CaseResult>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupScore {
    pub name: String,
    pub score: Option<Points>,
    pub max_score: Points,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseResult {
    pub name: String,
    pub score: Option<Points>,
    #[serde(flatten)]
    pub outcome: Outcome,
    /// A command that judges this case again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<String>,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    /// By the name alone, so that a late submission moves no other.
    pub fn holds(self, submission: &str) -> bool {
        Fingerprint::of(&submission).number() % u128::from(self.count) == u128::from(self.index - 1)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Shard, &'static str> {
        let parse = || {
            let (index, count) = text.split_once('/')?;
            Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? })
        };
        parse()
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("expected I/N with I from 1 to N, such as 2/8")
    }
}

impl Results {
    /// Reads one output folder, or joins those of all the shards of a run.
    pub fn read(folders: &[PathBuf]) -> Result<Results> {
        let (first, others) =
            folders.split_first().ok_or_else(|| Error::new("no results were named"))?;
        let mut whole = Results::read_one(first)?;
        let count = whole.shard.map_or(1, |shard| shard.count);
        let mut seen = vec![whole.shard.map_or(1, |shard| shard.index)];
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
        whole.submissions.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(Results { shard: None, ..whole })
    }

    fn read_one(folder: &Path) -> Result<Results> {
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
        let results: Results = serde_json::from_reader(open()?).at(&path)?;
        match results.submissions.iter().find(|graded| graded.cases.len() != results.cases.len()) {
            Some(graded) => {
                Err(Error::at(&path, format!("`{}` does not have every case", graded.name)))
            }
            None => Ok(results),
        }
    }

    /// Each group in order of first appearance, with what it is worth.
    pub fn groups(&self) -> Vec<(&str, Points)> {
        let mut groups: Vec<(&str, Points)> = Vec::new();
        for case in &self.cases {
            match groups.iter_mut().find(|(name, _)| *name == case.group) {
                Some((_, points)) => *points = *points + case.max_score,
                None => groups.push((&case.group, case.max_score)),
            }
        }
        groups
    }

    pub fn max_score(&self) -> Points {
        self.cases.iter().map(|case| case.max_score).sum()
    }

    pub fn has_grader_errors(&self) -> bool {
        self.submissions.iter().any(|graded| graded.score.is_none())
    }
}

impl Graded {
    /// Each verdict but `accepted` with its number of cases, the commonest first.
    pub fn failures(&self) -> Vec<(Verdict, usize)> {
        let mut verdicts: Vec<_> = self.cases.iter().map(|case| case.outcome.verdict).collect();
        verdicts.retain(|&verdict| verdict != Verdict::Accepted);
        verdicts.sort();
        let mut counts: Vec<_> =
            verdicts.chunk_by(PartialEq::eq).map(|run| (run[0], run.len())).collect();
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts
    }
}

impl CaseResult {
    /// A failed build is one failure, however many cases it costs.
    pub(crate) fn repeats(&self, previous: &CaseResult) -> bool {
        let Outcome { stage, log, message, .. } = &self.outcome;
        *stage == Stage::Build && log.is_empty() && *message == previous.outcome.message
    }

    /// All that is known of a failure, as lines of plain text.
    pub fn feedback(&self) -> String {
        let Outcome { difference, log, message, .. } = &self.outcome;
        let mut parts = vec![self.outcome.summary()];
        if let Some(difference) = difference {
            parts.extend(Some(difference.to_string()).filter(|first| first != message));
            parts.push(format!("expected (-) and printed (+):\n{}", difference.diff.trim_end()));
        }
        parts.extend(Some(log.clone()).filter(|log| !log.is_empty()));
        parts.extend(self.repeat.as_ref().map(|command| format!("repeat with: {command}")));
        parts.join("\n")
    }
}
