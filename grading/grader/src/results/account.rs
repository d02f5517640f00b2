//! From what a student's cases earned on one assignment to their mark, with every step on record.
//!
//! ```text
//! mark = max(0, (set, or else earned - penalty) + added)
//! ```

use serde::{Deserialize, Serialize};
use toolkit_source::count;
use toolkit_suites::Points;

use crate::cause::Cause;
use crate::dates::{Moment, show};
use crate::deadline::Deadline;

/// One student's mark on one assignment, and all that an appeal would ask about.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Account {
    /// Of the assignment.
    pub name: String,
    /// The mark.
    pub score: Option<Points>,
    /// What the assignment is worth.
    pub max_score: Points,
    /// The sum of the cases. Blank after a grader error.
    pub earned: Option<Points>,
    /// What lateness took from that.
    pub penalty: Points,
    /// In the order of staff's file.
    pub adjustments: Vec<Adjustment>,
    /// The student's own, with any extension.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Deadline>,
    /// The commit's date, or a download's time. `None` if nothing tells.
    pub handed_in: Option<Moment>,
    /// Whether Canvas named its files `LATE`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_marked_late: bool,
    /// What was graded, by its name in the class's folder. `None` if nothing was handed in.
    pub submission: Option<String>,
    /// Whose work that is, if not the student's alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub team: Option<String>,
    /// In full, if what was graded is a commit.
    pub commit: Option<String>,
    /// `sha256:` and that of the one file that was handed in, or `files:` and ours of a folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub digest: Option<String>,
    /// When its last case was judged.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub graded_at: Option<Moment>,
    /// Why it is not certain that this is the work to grade. It leaves the mark blank.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doubt: Option<Cause>,
    /// The name under which its source files are kept, for finding lookalikes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sources: Option<String>,
}

/// One row of staff's file of adjustments.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Adjustment {
    /// Points to add, or if negative to take away.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub add: Option<f64>,
    /// The mark to give in place of what was earned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub set: Option<Points>,
    /// When the work arrived.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub handed_in: Option<Moment>,
    /// An extension.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<Moment>,
    /// In staff's words, and safe to print. The student sees it.
    pub reason: String,
}

impl Account {
    /// Works out the penalty and the mark from the rest.
    pub fn settle(&mut self) {
        let lost = match (self.deadline, self.handed_in) {
            (Some(deadline), Some(handed_in)) => deadline.penalty(handed_in),
            _ => 0.0,
        };
        self.penalty = self.earned.unwrap_or_default().times(lost);
        let after_penalty = if self.why_blank().is_some() {
            None
        } else if lost == 1.0 {
            Some(Points::ZERO)
        } else {
            self.earned.map(|earned| earned.plus(-self.penalty.as_f64()))
        };
        // A member's own row comes after the team's.
        let set = self.adjustments.iter().rev().find_map(|adjustment| adjustment.set);
        let added: f64 = self.adjustments.iter().filter_map(|adjustment| adjustment.add).sum();
        self.score = set.or(after_penalty).map(|mark| mark.plus(added));
    }

    /// What would leave the mark blank even if every case had its verdict.
    pub fn why_blank(&self) -> Option<Cause> {
        if self.is_marked_late && self.deadline.is_some() && self.handed_in.is_none() {
            return Some(Cause::new(
                "it is marked LATE, and its time is unknown",
                "give its time as `handed_in` in the file that `adjustments` names",
            ));
        }
        self.doubt.clone()
    }

    /// Whether anything but the cases could bear on the mark.
    pub fn has_terms(&self) -> bool {
        self.deadline.is_some() || !self.adjustments.is_empty() || self.team.is_some()
    }

    /// What lateness cost, if the work was late.
    fn lateness(&self) -> Option<String> {
        let (deadline, handed_in) = (self.deadline?, self.handed_in?);
        let days = match deadline.days_late(handed_in) {
            0 => return None,
            days => count(days as usize, "day"),
        };
        let too = if deadline.takes(handed_in) { "" } else { ", which is too late to count" };
        Some(format!("-{} for {days} late{too}", self.penalty))
    }

    /// The way from the earned mark to the mark, in one line. `None` if they are simply the same.
    pub fn explanation(&self) -> Option<String> {
        let mut steps = Vec::from_iter(self.lateness());
        steps.extend(self.adjustments.iter().map(Adjustment::describe));
        if self.score.is_none() {
            steps.extend(self.why_blank().map(|cause| cause.summary));
        }
        if steps.is_empty() {
            return None;
        }
        let earned = self.earned.map_or("no earned mark".to_owned(), |it| format!("earned {it}"));
        let mark = self.score.map_or("no mark yet".to_owned(), |it| format!("mark {it}"));
        Some(format!("{earned}; {}; {mark}", steps.join("; ")))
    }

    /// The facts, and then the same way step by step, as labels with their values.
    pub fn statement(&self) -> Vec<(&'static str, String)> {
        let of_max = |points: Option<Points>| match (points, self.why_blank()) {
            (Some(points), _) => format!("{points} of {}", self.max_score),
            (None, Some(cause)) => format!("none yet, since {}", cause.summary),
            (None, None) => "none, since the grader failed".to_owned(),
        };
        let mut rows = self.facts();
        if self.explanation().is_some() {
            rows.push(("Earned", of_max(self.earned)));
        }
        rows.extend(self.lateness().map(|text| ("Penalty", text)));
        rows.extend(self.adjustments.iter().map(|it| ("Adjustment", it.describe())));
        rows.push(("Mark", of_max(self.score)));
        rows
    }

    /// What was graded and when, as labels with their values.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let known = [
            ("Team", self.team.clone()),
            ("Commit", self.commit.clone()),
            ("Digest", self.digest.clone()),
            ("Handed in", self.handed_in.map(show)),
            ("Due", self.deadline.map(|deadline| show(deadline.at))),
            ("Graded", self.graded_at.map(show)),
        ];
        known.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
    }
}

impl Adjustment {
    /// What it does, and why.
    pub fn describe(&self) -> String {
        let mut effects = Vec::new();
        effects.extend(self.handed_in.map(|moment| format!("handed in {}", show(moment))));
        effects.extend(self.deadline.map(|moment| format!("extension to {}", show(moment))));
        effects.extend(self.set.map(|mark| format!("set to {mark}")));
        effects.extend(self.add.map(|points| format!("{points:+}")));
        format!("{} ({})", effects.join(", "), self.reason)
    }
}
