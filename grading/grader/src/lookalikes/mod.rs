//! Finds the pairs of submissions that staff should look at. It changes no mark.
//!
//! Three things count, each only where it is rare in the class: stretches of source (`tokens`,
//! `winnow`), the bytecode for a case, and a wrong answer. What is common is the template, the
//! textbook or the obvious way, and says nothing.

mod passages;
mod rarity;
mod store;
mod tokens;
mod winnow;

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use rarity::{Pair, Sharing};
pub(crate) use store::keep;
use toolkit_suites::parallel::Workers;

use crate::Outcome;
use crate::results::{Account, CaseResult, Lookalike, Results};
use crate::submission::Sources;

/// Of one submission's own source, the other must have this much.
const LEAST_SOURCE: f64 = 0.3;
/// And that must be this many fingerprints, which is some twenty lines of code.
const LEAST_FINGERPRINTS: usize = 20;
/// Or else they must agree on this much of their bytecode, or of their wrong answers.
const LEAST_OUTPUTS: f64 = 0.5;
/// Fewer equal outputs than this are chance.
const LEAST_CASES: usize = 3;
/// For each assignment. Nobody reads further.
const MOST_PAIRS: usize = 200;

/// The closest pair first. `folders` are the `--out` folders that hold the students' sources.
pub fn find(results: &Results, folders: &[PathBuf]) -> Vec<Lookalike> {
    let assignments = results.submissions.first().map_or(0, |graded| graded.assignments.len());
    let mut found = Vec::new();
    for index in 0..assignments {
        let works = works(results, index);
        let [first, _, ..] = &works[..] else { continue };
        let starter = store::load(results.starters.get(&first.account.name), folders);
        let comparison = Comparison::new(&works, &starter, folders);
        for (closeness, pair) in comparison.closest() {
            found.push((closeness, comparison.evidence(pair)));
        }
    }
    found.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    found.into_iter().map(|(_, lookalike)| lookalike).collect()
}

/// One submission to one assignment.
struct Work<'r> {
    /// The student's, or the team's.
    name: &'r str,
    account: &'r Account,
    cases: &'r [CaseResult],
}

/// A team's members have one work between them.
fn works(results: &Results, index: usize) -> Vec<Work<'_>> {
    let range = results.cases_of_assignment(index);
    let mut by_submission = BTreeMap::new();
    for graded in &results.submissions {
        let account = &graded.assignments[index];
        if let (Some(submission), Some(_)) = (&account.submission, &account.sources) {
            let name = account.team.as_ref().unwrap_or(&graded.name);
            let cases = &graded.cases[range.clone()];
            by_submission.entry(submission).or_insert(Work { name, account, cases });
        }
    }
    by_submission.into_values().collect()
}

/// The digest of what was written for one case, after that case's place.
type Output<'r> = (usize, &'r str);

impl<'r> Work<'r> {
    fn outputs(&self, digest: fn(&Outcome) -> Option<&str>) -> Vec<Output<'r>> {
        let cases = self.cases.iter().enumerate();
        cases.filter_map(|(at, case)| Some((at, digest(&case.outcome)?))).collect()
    }

    fn bytecode(&self) -> Vec<Output<'r>> {
        self.outputs(|outcome| outcome.bytecode.as_deref())
    }

    fn wrong_answers(&self) -> Vec<Output<'r>> {
        self.outputs(|outcome| outcome.printed.as_deref())
    }
}

/// All the submissions to one assignment, against each other.
struct Comparison<'c, 'r> {
    works: &'c [Work<'r>],
    folders: &'c [PathBuf],
    source: Sharing<u64>,
    bytecode: Sharing<Output<'r>>,
    wrong_answers: Sharing<Output<'r>>,
}

impl<'c, 'r> Comparison<'c, 'r> {
    fn new(works: &'c [Work<'r>], starter: &Sources, folders: &'c [PathBuf]) -> Self {
        let given: HashSet<u64> = winnow::prints(starter).iter().map(|print| print.hash).collect();
        let own_hashes = |work: &Work<'_>| -> Vec<u64> {
            let prints = winnow::prints(&store::load(work.account.sources.as_ref(), folders));
            prints.iter().map(|print| print.hash).filter(|hash| !given.contains(hash)).collect()
        };
        let mut hashes = Vec::new();
        if Workers::default().for_each(works, own_hashes, |_, own| hashes.push(own)).is_err() {
            hashes = works.iter().map(own_hashes).collect();
        }
        Comparison {
            works,
            folders,
            source: Sharing::count(hashes),
            bytecode: Sharing::count(works.iter().map(Work::bytecode).collect()),
            wrong_answers: Sharing::count(works.iter().map(Work::wrong_answers).collect()),
        }
    }

    /// The pairs that are worth a look, each after its closeness.
    fn closest(&self) -> Vec<(f64, Pair)> {
        let mut pairs: Vec<Pair> = self.source.pairs().collect();
        pairs.extend(self.bytecode.pairs().chain(self.wrong_answers.pairs()));
        pairs.sort();
        pairs.dedup();
        let mut ranked: Vec<(f64, Pair)> =
            pairs.into_iter().filter_map(|pair| Some((self.closeness(pair)?, pair))).collect();
        ranked.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        ranked.truncate(MOST_PAIRS);
        ranked
    }

    /// Only for ranking: source weighs most, and a whole copy more than one that was added to.
    fn closeness(&self, pair: Pair) -> Option<f64> {
        let has_enough = self.source.shared(pair) >= LEAST_FINGERPRINTS;
        let [first, second] = if has_enough { self.source.part_of_rare(pair) } else { [0.0; 2] };
        let [bytecode, wrong] = [&self.bytecode, &self.wrong_answers].map(|outputs| {
            if outputs.shared(pair) >= LEAST_CASES { outputs.part_of_all(pair) } else { 0.0 }
        });
        if first.max(second) < LEAST_SOURCE && bytecode.max(wrong) < LEAST_OUTPUTS {
            return None;
        }
        Some(first + second + bytecode / 2.0 + wrong / 4.0)
    }

    fn evidence(&self, pair: Pair) -> Lookalike {
        let [one, other] = pair.map(|at| &self.works[at]);
        let sources = [one, other].map(|it| store::load(it.account.sources.as_ref(), self.folders));
        let equal_cases = |outputs: fn(&Work<'r>) -> Vec<Output<'r>>,
                           sharing: &Sharing<Output<'r>>| {
            let others = outputs(other);
            let mut equal = outputs(one);
            equal.retain(|it| others.binary_search(it).is_ok() && sharing.is_rare_and_shared(it));
            equal.into_iter().map(|(at, _)| one.cases[at].name.clone()).collect()
        };
        Lookalike {
            names: [one.name.to_owned(), other.name.to_owned()],
            assignment: one.account.name.clone(),
            shared_source: self.source.part_of_rare(pair).map(|it| (it * 1000.0).round() / 1000.0),
            same_bytecode: equal_cases(Work::bytecode, &self.bytecode),
            same_wrong_answers: equal_cases(Work::wrong_answers, &self.wrong_answers),
            passages: passages::longest(&sources, |hash| self.source.is_rare_and_shared(&hash)),
        }
    }
}
