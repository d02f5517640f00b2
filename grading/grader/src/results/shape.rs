//! The keys of `results.json`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use toolkit_source::printable;
use toolkit_suites::text_file::unknown;
use toolkit_suites::{Error, Points, Result};

use super::account::{Account, Adjustment};
use super::lookalike::Lookalike;
use super::shard::{Seen, Shard};
use crate::dates::Moment;
use crate::{Identity, Outcome, Verdict};

/// Goes up only if a key changes its meaning.
pub const VERSION: u32 = 1;
/// In the `--out` folder.
pub const FILE_NAME: &str = "results.json";

/// One run over a class, or over one shard of it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// The closest pair first. Shards have none until they are joined.
    #[serde(default)]
    pub lookalikes: Vec<Lookalike>,
    /// By assignment, the name under which the files that staff handed out are kept.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub starters: BTreeMap<String, String>,
}

/// A case, as it is for everybody.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// The start of its program, safe to print. Empty for bytecode.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub source: String,
    /// Likewise for its standard input.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub input: String,
}

/// One student's row.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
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
    /// The mark, after penalty and adjustments. Blank if any assignment's is.
    pub score: Option<Points>,
    /// Full marks.
    pub max_score: Points,
    /// The sum of its cases. Blank after a grader error.
    #[serde(default)]
    pub earned: Option<Points>,
    /// What lateness took from that.
    #[serde(default)]
    pub penalty: Points,
    /// Those of all its assignments.
    #[serde(default)]
    pub adjustments: Vec<Adjustment>,
    /// As in its account, if there is one assignment.
    #[serde(default)]
    pub commit: Option<String>,
    /// Likewise.
    #[serde(default)]
    pub handed_in: Option<Moment>,
    /// How each assignment's mark came about.
    #[serde(default)]
    pub assignments: Vec<Account>,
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
    /// What its cases earned. In a course, it is the assignment's mark.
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

impl Results {
    /// Leaves only the submission of this name, or else the one that has a file of this name.
    pub fn keep_only(&mut self, name: &str) -> Result<()> {
        let all = || self.submissions.iter();
        let by_alias = || all().position(|graded| graded.aliases.iter().any(|alias| alias == name));
        let Some(index) = all().position(|graded| graded.name == name).or_else(by_alias) else {
            let names: Vec<_> = all().map(|graded| &*graded.name).collect();
            return Err(Error::new(unknown("submission", name, &names)));
        };
        self.submissions = vec![self.submissions.swap_remove(index)];
        self.lookalikes.clear();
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

    /// The places of one assignment's cases, which stand together.
    pub(crate) fn cases_of_assignment(&self, index: usize) -> std::ops::Range<usize> {
        if !self.is_course {
            return 0..self.cases.len();
        }
        let mut lengths = self.cases.chunk_by(|a, b| a.group == b.group).map(<[_]>::len);
        let start = lengths.by_ref().take(index).sum();
        start..start + lengths.next().unwrap_or(0)
    }

    /// What one student's `cases` earn in each group.
    pub(crate) fn subtotals(&self, cases: &[CaseResult]) -> Vec<GroupScore> {
        let mut subtotals = Vec::new();
        for (name, max_score) in self.groups() {
            let members = cases.iter().zip(&self.cases).filter(|(_, info)| info.group == name);
            let score = members.map(|(case, _)| case.score).sum();
            subtotals.push(GroupScore { name: name.to_owned(), score, max_score });
        }
        subtotals
    }

    /// Whether any mark depends on more than its cases, so that reports should show how.
    pub(crate) fn has_terms(&self) -> bool {
        self.submissions.iter().flat_map(|graded| &graded.assignments).any(Account::has_terms)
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

impl Graded {
    /// Brings the totals into line with the accounts.
    pub(crate) fn add_up(&mut self, is_course: bool) {
        let accounts = &self.assignments;
        self.score = accounts.iter().map(|account| account.score).sum();
        self.earned = accounts.iter().map(|account| account.earned).sum();
        self.penalty = accounts.iter().map(|account| account.penalty).sum();
        self.adjustments = accounts.iter().flat_map(|it| it.adjustments.clone()).collect();
        if let [only] = &accounts[..] {
            self.commit = only.commit.clone();
            self.handed_in = only.handed_in;
        }
        if is_course {
            for (group, account) in self.groups.iter_mut().zip(accounts) {
                group.score = account.score;
            }
        }
    }

    /// A line for each assignment whose mark is not simply what was earned.
    pub(crate) fn explanations(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for account in &self.assignments {
            match account.explanation() {
                Some(line) if self.assignments.len() == 1 => lines.push(line),
                Some(line) => lines.push(format!("{}: {line}", printable(&account.name))),
                None => {}
            }
        }
        lines
    }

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
