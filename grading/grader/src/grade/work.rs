//! Has everything judged that some student's mark depends on, and each thing once.

use std::collections::BTreeMap;

use toolkit_suites::{Error, Result};

use super::marks::Judged;
use super::options::{Observer, Options};
use super::record::Record;
use super::schedule::{self, Job};
use super::student::Student;
use super::timelines::timeline;
use super::versions::{Plan, Timeline, Version, plan};
use crate::assignment::Expectation;
use crate::judge::{Condition, Entrant, Readiness, Scratch, Site};
use crate::submission::Submission;

/// One version of one submission.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    assignment: usize,
    submission: String,
    commit: Option<String>,
}

/// What is to be judged.
pub struct Work {
    /// By student, and then by assignment.
    plans: Vec<Vec<Plan>>,
    /// Each held to its commit.
    versions: BTreeMap<Key, Submission>,
}

/// What was judged.
pub struct Records(BTreeMap<Key, Record>);

impl Records {
    /// Commands of staff's that have worked neither for us nor for any student may be what is wrong.
    fn doubt_unproven_commands(&mut self, assignment: usize, site: &Site<'_>) {
        let Readiness::Unproven(blank) = &site.readiness else { return };
        let own = self.0.iter_mut().filter(|(key, _)| key.assignment == assignment);
        let records: Vec<&mut Record> = own.map(|(_, record)| record).collect();
        for case in site.assignment.cases.iter().filter(|it| it.expectation == Expectation::Output)
        {
            if records.iter().any(|record| record.outcome(case).is_some_and(|it| it.passed())) {
                return;
            }
        }
        for record in records {
            record.findings.doubt(Condition::FailsAfterCompiling, blank.clone());
        }
    }
}

impl Work {
    /// Reads the history of each repository that has a deadline, and picks its commits.
    pub fn plan(sites: &[Site<'_>], students: &[Student<'_>], options: &Options) -> Result<Work> {
        let timelines = timelines(sites, students, options)?;
        let mut work = Work { plans: Vec::new(), versions: BTreeMap::new() };
        for student in students {
            let mut plans = Vec::new();
            for (assignment, entry) in student.entries.iter().enumerate() {
                let Some(submission) = entry.submission else {
                    plans.push(Plan::default());
                    continue;
                };
                let deadline = entry.deadline(sites[assignment].assignment.deadline);
                let mut plan = plan(entry, deadline, &timelines[&(assignment, &*submission.name)]);
                if options.commit.is_some() {
                    plan.versions = vec![Version { commit: options.commit.clone(), time: None }];
                }
                for Version { commit, .. } in &plan.versions {
                    let key = Key {
                        assignment,
                        submission: submission.name.clone(),
                        commit: commit.clone(),
                    };
                    work.versions
                        .insert(key, Submission { commit: commit.clone(), ..submission.clone() });
                }
                plans.push(plan);
            }
            work.plans.push(plans);
        }
        Ok(work)
    }

    /// How many verdicts that makes.
    pub fn cases(&self, sites: &[Site<'_>]) -> usize {
        self.versions.keys().map(|key| sites[key.assignment].assignment.cases.len()).sum()
    }

    pub fn judge(
        &self,
        sites: &[Site<'_>],
        scratch: &Scratch,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Records> {
        let mut jobs = Vec::new();
        for (key, submission) in &self.versions {
            jobs.push(Job::new(&sites[key.assignment], Entrant::Student(submission)));
        }
        let records = schedule::run(jobs, scratch, options, observer)?;
        let mut records = Records(self.versions.keys().cloned().zip(records).collect());
        for (assignment, site) in sites.iter().enumerate() {
            records.doubt_unproven_commands(assignment, site);
        }
        Ok(records)
    }

    /// For each assignment, what was judged for the student at `place`.
    pub fn judged<'a>(
        &'a self,
        place: usize,
        student: &Student<'_>,
        records: &'a Records,
    ) -> Vec<Judged<'a>> {
        let mut all = Vec::new();
        for (assignment, plan) in self.plans[place].iter().enumerate() {
            let name = student.entries[assignment].submission.map_or("", |it| &it.name);
            let record = |version: &Version| {
                &records.0[&Key {
                    assignment,
                    submission: name.to_owned(),
                    commit: version.commit.clone(),
                }]
            };
            all.push(Judged { plan, records: plan.versions.iter().map(record).collect() });
        }
        all
    }
}

/// By assignment and submission.
fn timelines<'a>(
    sites: &[Site<'_>],
    students: &[Student<'a>],
    options: &Options,
) -> Result<BTreeMap<(usize, &'a str), Timeline>> {
    let mut distinct = BTreeMap::new();
    for student in students {
        for (assignment, entry) in student.entries.iter().enumerate() {
            distinct.extend(entry.submission.map(|it| ((assignment, it.name.as_str()), it)));
        }
    }
    let distinct = Vec::from_iter(distinct);
    let mut timelines = BTreeMap::new();
    options
        .workers
        .for_each(
            &distinct,
            |((assignment, _), submission)| {
                timeline(&sites[*assignment], submission, options.out.as_deref())
            },
            |(key, _), timeline| _ = timelines.insert(*key, timeline),
        )
        .map_err(Error::new)?;
    Ok(timelines)
}
