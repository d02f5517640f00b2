//! A small suite that breaks every submission in which something was found.
//!
//! Each submission first takes the commonest programs that broke others. Then the suite is chosen as
//! in the greedy algorithm for set cover: always the program that breaks the most of those still left.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use toolkit_suites::Result;

use super::bench::Bench;
use super::ground::Ground;
use super::record::{Finding, Record};
use crate::judge::Findings;
use crate::submission::Submission;

const MOST_SHARED_PROGRAMS: usize = 40;

/// The findings of a class that have one cause.
pub struct Slip<'r> {
    /// The shortest.
    pub example: &'r Finding,
    pub found_in: Vec<&'r Record>,
}

/// The commonest first.
pub fn slips(records: &[Record]) -> Vec<Slip<'_>> {
    let mut by_cause = BTreeMap::new();
    for record in records {
        for finding in &record.findings {
            let slip = by_cause
                .entry(&finding.cause)
                .or_insert(Slip { example: finding, found_in: Vec::new() });
            slip.found_in.push(record);
            if finding.program.source.len() < slip.example.program.source.len() {
                slip.example = finding;
            }
        }
    }
    let mut slips: Vec<Slip<'_>> = by_cause.into_values().collect();
    slips.sort_by_key(|slip| Reverse(slip.found_in.len()));
    slips
}

pub fn try_on_each_other(
    ground: &Ground<'_>,
    submissions: &[&Submission],
    records: &mut [Record],
) -> Result<()> {
    let shared: Vec<&Finding> =
        slips(records).iter().take(MOST_SHARED_PROGRAMS).map(|it| it.example).collect();
    let pairs: Vec<_> = submissions.iter().zip(&*records).collect();
    let verdicts = ground.each(&pairs, |&(submission, record)| {
        let mut untried = shared.clone();
        untried.retain(|it| record.fails(&it.digest()).is_none());
        let mut verdicts = BTreeMap::new();
        if !record.findings.is_empty()
            && !untried.is_empty()
            && let Ok(mut bench) = Bench::open(ground, submission, &mut Findings::default())
        {
            for finding in untried {
                verdicts.insert(finding.digest(), bench.failure(&finding.program).is_some());
            }
        }
        Ok(verdicts)
    })?;
    for (record, verdicts) in records.iter_mut().zip(verdicts) {
        if !verdicts.is_empty() {
            record.is_broken_by.extend(verdicts);
            record.save(ground)?;
        }
    }
    Ok(())
}

/// A case of the small suite.
pub struct Chosen<'r> {
    pub finding: &'r Finding,
    /// How many submissions it is known to break.
    pub breaks: usize,
}

pub fn cover(records: &[Record]) -> Vec<Chosen<'_>> {
    let programs: BTreeMap<String, &Finding> =
        records.iter().flat_map(|it| &it.findings).map(|it| (it.digest(), it)).collect();
    let mut victims: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, record) in records.iter().enumerate() {
        let foreign = record
            .is_broken_by
            .iter()
            .filter(|(_, fails)| **fails)
            .map(|(digest, _)| digest.clone());
        let mut digests: Vec<String> =
            record.findings.iter().map(Finding::digest).chain(foreign).collect();
        digests.sort();
        digests.dedup();
        for digest in digests.into_iter().filter(|digest| programs.contains_key(digest)) {
            victims.entry(digest).or_default().push(index);
        }
    }
    let (mut chosen, mut is_broken) = (Vec::new(), vec![false; records.len()]);
    loop {
        let gain = |all: &[usize]| all.iter().filter(|&&index| !is_broken[index]).count();
        let best = victims.iter().max_by_key(|(digest, all)| {
            (gain(all), Reverse(programs[*digest].program.source.len()))
        });
        let Some((digest, all)) = best.filter(|(_, all)| gain(all) > 0) else { return chosen };
        chosen.push(Chosen { finding: programs[digest], breaks: all.len() });
        for &index in all {
            is_broken[index] = true;
        }
    }
}
