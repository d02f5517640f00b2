//! Which state of a student's work a deadline lets count.
//!
//! A download has one state. Of a repository's commits, two may count: the last one that is taken at
//! all, less its penalty, and the last one on time. Both are judged, and the better mark stands.

use super::student::Entry;
use crate::cause::{Blank, Cause};
use crate::dates::{self, Moment};
use crate::deadline::Deadline;
use crate::judge::{Commit, History};

/// What is known of how a submission came about.
#[derive(Clone, Default)]
pub enum Timeline {
    /// It is only its files, or no deadline asks.
    #[default]
    Files,
    Repository(History),
    /// It may be a repository, but we could not look.
    Unknown(Blank),
}

/// One state of a submission.
#[derive(Clone)]
pub struct Version {
    /// `None` for the files as they were handed in.
    pub commit: Option<String>,
    pub time: Option<Moment>,
}

/// What to judge for one student on one assignment.
#[derive(Clone, Default)]
pub struct Plan {
    /// Latest first. Empty if nothing came in time.
    pub versions: Vec<Version>,
    /// Why there may be a version that is missing from these.
    pub doubt: Option<Blank>,
    pub notes: Vec<String>,
}

pub fn plan(entry: &Entry<'_>, deadline: Option<Deadline>, timeline: &Timeline) -> Plan {
    let files = Version { commit: None, time: entry.handed_in().or(entry.uploaded) };
    match (timeline, deadline) {
        (Timeline::Repository(history), Some(deadline)) => {
            pick(history, deadline, entry.handed_in())
        }
        (Timeline::Unknown(blank), _) => {
            Plan { versions: vec![files], doubt: Some(blank.clone()), notes: Vec::new() }
        }
        _ => Plan { versions: vec![files], ..Plan::default() },
    }
}

/// Staff's `handed_in` takes the place of the latest commit's date.
fn pick(history: &History, deadline: Deadline, handed_in: Option<Moment>) -> Plan {
    // A date that no calendar holds is on nobody's time.
    let date = |commit: &Commit| dates::from_seconds(commit.seconds, *deadline.at.offset());
    let mut times: Vec<Option<Moment>> = history.commits.iter().map(date).collect();
    if let (Some(latest), Some(_)) = (times.first_mut(), handed_in) {
        *latest = handed_in;
    }
    let is_on_time = |time: &Option<Moment>| time.is_some_and(|time| time <= deadline.at);
    let on_time = times.iter().position(is_on_time);
    let taken = times.iter().position(|time| time.is_some_and(|time| deadline.takes(time)));

    let mut plan = Plan { notes: history.notes.clone(), ..Plan::default() };
    let mut places: Vec<usize> = taken.into_iter().chain(on_time).collect();
    places.dedup();
    for at in places {
        plan.versions
            .push(Version { commit: Some(history.commits[at].hash.clone()), time: times[at] });
    }
    if let ignored @ 1.. = taken.unwrap_or(times.len()) {
        let commits = toolkit_source::count(ignored, "commit");
        plan.notes.push(format!("{commits} came too late to be looked at"));
    }
    let Some(on_time) = on_time else {
        if !history.is_whole {
            let cause = Cause::new("its history is cut short", "clone it in full, without --depth");
            plan.doubt = Some(cause.because("no commit before the deadline is in it"));
        }
        return plan;
    };
    if handed_in.is_none() && !times[on_time..].iter().all(is_on_time) {
        plan.notes.push("a commit that is dated on time follows one that is dated late".to_owned());
    }
    let last_seconds = history.commits[on_time].seconds;
    let is_newer = |commit: &Commit| commit.seconds > last_seconds && is_on_time(&date(commit));
    if on_time > 0 && history.merged.iter().any(is_newer) {
        plan.notes.push("work on another branch was on time, but was merged only later".to_owned());
    }
    plan
}
