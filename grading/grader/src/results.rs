//! `results.json`: the marks and the evidence for them. Later releases may add keys.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Points, Result};

use crate::fingerprint::Fingerprint;
use crate::identity::Download;
use crate::{Identity, Outcome, Stage, Verdict};

/// Goes up only if a key changes its meaning.
pub const VERSION: u32 = 1;
/// In the `--out` folder.
pub const FILE_NAME: &str = "results.json";

/// One run over a class, or over one shard of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Results {
    /// [`VERSION`], when it was written.
    pub version: u32,
    /// Of the assignment or the course.
    pub name: String,
    /// Whether each group is an assignment.
    pub is_course: bool,
    /// A digest of the cases, their points and the way they are judged.
    pub suite: String,
    /// A digest of the names of all submissions, those of other shards too.
    pub class: String,
    /// Set unless the whole class is here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// In a shard's results, so that one from before a change is not joined to one from after it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seen: Option<Seen>,
    /// What was asked.
    pub cases: Vec<CaseInfo>,
    /// In order of name.
    pub submissions: Vec<Graded>,
}

/// The whole class, as one shard saw it when it began.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Seen {
    /// When that was, in milliseconds since 1970.
    pub time: u64,
    /// By the number of a shard, a digest of its submissions' files.
    pub shards: BTreeMap<u32, String>,
}

/// A case, as it is for everybody.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseInfo {
    /// Its path below the suite; in a course, after its assignment's name.
    pub name: String,
    /// The column that it counts towards.
    pub group: String,
    /// What passing it earns.
    pub max_score: Points,
    /// Whether students are kept from its name and content.
    pub hidden: bool,
    /// Instructions that our own compiler's code executes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference_steps: Option<u64>,
    /// Why our own compiler fails it, if it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
}

/// One student's row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Graded {
    /// The same in every assignment and every run.
    pub name: String,
    /// Who that is. Results that lack it get it from the name when they are read.
    #[serde(default)]
    pub identity: Identity,
    /// The names of its files, where they differ from its own.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
    /// The image that it asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub image: Option<String>,
    /// How long it took to unpack and build.
    #[serde(default)]
    pub build_seconds: f64,
    /// Blank after a grader error.
    pub score: Option<Points>,
    /// Full marks.
    pub max_score: Points,
    /// Instructions executed, over the cases that it passed.
    pub steps: u64,
    /// The sandbox's layers around it.
    pub isolation: Vec<String>,
    /// What the student and staff should know of how it was graded.
    pub notes: Vec<String>,
    /// In the order of [`Results::groups`].
    pub groups: Vec<GroupScore>,
    /// In the order of [`Results::cases`].
    pub cases: Vec<CaseResult>,
}

/// A subtotal.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupScore {
    /// The group, or in a course the assignment.
    pub name: String,
    /// Blank if any of its cases is.
    pub score: Option<Points>,
    /// The sum of its cases' points.
    pub max_score: Points,
}

/// What one student did on one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CaseResult {
    /// As in [`CaseInfo`].
    pub name: String,
    /// Blank after a grader error.
    pub score: Option<Points>,
    /// The verdict, with its evidence.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// A command that judges this case again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub repeat: Option<String>,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which one.
    pub index: u32,
    /// Of how many.
    pub count: u32,
}

impl Shard {
    /// The shard of a submission goes by its name alone, so that a late one moves no other.
    pub fn of(submission: &str, count: u32) -> Shard {
        let index = Fingerprint::of(&submission).number() % u128::from(count);
        Shard { index: index as u32 + 1, count }
    }

    /// Whether the submission of this name is graded here.
    pub fn holds(self, submission: &str) -> bool {
        Shard::of(submission, self.count) == self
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
        let mut results: Results = serde_json::from_reader(open()?).at(&path)?;
        results.identify_by_names();
        match results.submissions.iter().find(|graded| graded.cases.len() != results.cases.len()) {
            Some(graded) => {
                Err(Error::at(&path, format!("`{}` does not have every case", graded.name)))
            }
            None => Ok(results),
        }
    }

    /// The first release kept no identities, and named each submission after its file.
    fn identify_by_names(&mut self) {
        for graded in self.submissions.iter_mut().filter(|it| it.identity == Identity::Unknown) {
            let download = Download::parse(&graded.name);
            graded.identity = download.map_or(Identity::Name, |it| it.identity(&self.name));
        }
    }

    /// Leaves only the submission of this name, or else the one that has a file of this name.
    pub fn keep_only(&mut self, name: &str) -> Result<()> {
        let all = || self.submissions.iter();
        let by_alias = || all().position(|graded| graded.aliases.iter().any(|alias| alias == name));
        let Some(index) = all().position(|graded| graded.name == name).or_else(by_alias) else {
            let names: Vec<_> = all().map(|graded| &*graded.name).collect();
            return Err(Error::new(unknown("submission", name, &names)));
        };
        self.submissions = vec![self.submissions.swap_remove(index)];
        Ok(())
    }

    /// For a format that is about one student.
    pub(crate) fn only_submission(&self) -> Result<&Graded> {
        match &self.submissions[..] {
            [graded] => Ok(graded),
            _ => Err(Error::new("this format is for one submission; choose it with --student")),
        }
    }

    /// Each case with what `graded` did on it.
    pub(crate) fn cases_of<'a>(
        &'a self,
        graded: &'a Graded,
    ) -> impl Iterator<Item = (&'a CaseInfo, &'a CaseResult)> {
        self.cases.iter().zip(&graded.cases)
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

    /// Full marks.
    pub fn max_score(&self) -> Points {
        self.cases.iter().map(|case| case.max_score).sum()
    }

    /// Whether any mark is blank.
    pub fn has_grader_errors(&self) -> bool {
        self.submissions.iter().any(|graded| graded.score.is_none())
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
