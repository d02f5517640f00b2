//! GitHub Classroom: one submission's result for its reporter action.
//!
//! The reporter gives two totals. It adds the tests' scores up for one, and for the other it takes
//! the share of tests that passed, whatever their scores. So when cases differ in weight, tests
//! that score nothing are added until that share is the share of the points:
//!
//! ```text
//! a passes for 3 points, b fails for 1      a: pass, b: fail, and two more that pass
//! ```

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use toolkit_suites::{Error, Points, Result};

use super::autograders::{NO_MARK, Shown, cut, shown, view};
use super::format::{Options, Report};
use crate::results::{Graded, Results};

/// The result travels in base64 in one variable, which Linux keeps under 128 KiB with its name.
const MOST_JSON_BYTES: usize = 97_000;
const MOST_TESTS: usize = 1000;
const MOST_NAME_BYTES: usize = 100;
/// A total is shown with two decimals.
const TOLERANCE_POINTS: f64 = 0.005;

/// How many tests pass, and how many fail.
#[derive(Clone, Copy)]
struct Counts {
    passed: usize,
    failed: usize,
}

/// How much detail there is room for.
#[derive(Clone, Copy)]
struct Detail {
    /// Among those that pass, and again among those that fail.
    named_cases: usize,
    feedback_bytes: usize,
}

/// The step's output, in base64.
pub fn classroom(results: &Results, _: &Options) -> Result<Report> {
    let results = &view(results)?;
    let graded = &results.submissions[0];
    let mut detail = Detail { named_cases: MOST_TESTS, feedback_bytes: 4000 };
    let (mut json, mut warnings) = (Vec::new(), Vec::new());
    while json.is_empty() || json.len() > MOST_JSON_BYTES {
        warnings.clear();
        json = serde_json::to_vec(&result(results, graded, detail, &mut warnings))
            .map_err(Error::new)?;
        match detail.feedback_bytes {
            ..200 => detail.named_cases = (detail.named_cases / 2).max(1),
            _ => detail.feedback_bytes /= 2,
        }
    }
    Ok(Report { text: BASE64_STANDARD.encode(json) + "\n", warnings })
}

fn result(results: &Results, graded: &Graded, detail: Detail, warnings: &mut Vec<String>) -> Value {
    let Some(score) = graded.score else {
        // The reporter has no way to give no mark, and prints a message only for an error.
        let test = json!({
            "name": NO_MARK, "status": "error", "score": 0, "message": NO_MARK, "test_code": "",
            "filename": "", "line_no": 0, "execution_time": "0.00s",
        });
        return json!({ "version": 1, "status": "error", "max_score": graded.max_score, "tests": [test] });
    };
    let (passed, failed): (Vec<Shown<'_>>, Vec<Shown<'_>>) =
        shown(results, graded).into_iter().partition(|it| it.case.outcome.passed());
    let max_score = graded.max_score.as_f64();
    let counts = counts(
        score.as_f64().min(max_score),
        max_score,
        Counts { passed: passed.len(), failed: failed.len() },
    );
    let by_share = max_score * counts.passed as f64 / (counts.passed + counts.failed) as f64;
    if (by_share - score.as_f64()).abs() > TOLERANCE_POINTS {
        warnings.push(format!(
            "the reporter's table will show {by_share:.2}, though its points are {score}"
        ));
    }
    let mut all = tests(&passed, counts.passed, "pass", detail);
    all.extend(tests(&failed, counts.failed, "fail", detail));
    make_add_up(&mut all, score);
    if let (Some(first), explanations @ [_, ..]) = (all.first_mut(), &graded.explanations()[..]) {
        let own = first["test_code"].as_str().unwrap_or_default();
        first["test_code"] = format!("{}\n{own}", cut(&explanations.join("\n"), 2000)).into();
    }
    let status = if failed.is_empty() { "pass" } else { "fail" };
    json!({ "version": 1, "status": status, "max_score": graded.max_score, "tests": all })
}

/// The reporter has no total of its own, so the first tests carry any penalty or adjustment.
fn make_add_up(tests: &mut [Value], score: Points) {
    let score_of =
        |test: &Value| Points::try_from(test["score"].as_f64().unwrap_or(0.0)).unwrap_or_default();
    let mut lacking = score.as_f64() - tests.iter().map(score_of).sum::<Points>().as_f64();
    for test in tests {
        let before = score_of(test);
        let after = before.plus(lacking);
        lacking -= after.as_f64() - before.as_f64();
        test["score"] = json!(after);
    }
}

/// The fewest tests whose share is the score's, with room for every case if that can be had.
fn counts(score: f64, max_score: f64, cases: Counts) -> Counts {
    if max_score == 0.0 {
        return cases;
    }
    let with_total = |total: usize| {
        let mut passed = (total as f64 * score / max_score).round() as usize;
        // A score that is not nothing needs a test to carry it.
        passed = passed.max(usize::from(score > 0.0));
        Counts { passed, failed: total - passed }
    };
    let error =
        |it: &Counts| (max_score * it.passed as f64 / (it.passed + it.failed) as f64 - score).abs();
    let holds_every_case = |it: &Counts| {
        (it.passed >= cases.passed || score == 0.0)
            && (it.failed >= cases.failed || score == max_score)
    };
    let all: Vec<Counts> = (1..=MOST_TESTS).map(with_total).collect();
    let exact = || all.iter().filter(|it| error(it) < 1e-9);
    let close = || all.iter().filter(|it| error(it) <= TOLERANCE_POINTS);
    let nearest = || all.iter().min_by(|a, b| error(a).total_cmp(&error(b)));
    let best =
        exact().find(|it| holds_every_case(it)).or_else(|| close().find(|it| holds_every_case(it)));
    *best.or_else(|| exact().next_back()).or_else(nearest).unwrap_or(&cases)
}

/// Exactly `count` tests for `cases`. If that is too few, the last stands for the rest.
fn tests(cases: &[Shown<'_>], count: usize, status: &str, detail: Detail) -> Vec<Value> {
    let mut tests = Vec::new();
    let most = count.min(detail.named_cases);
    let (named, rest) =
        cases.split_at(if cases.len() <= most { cases.len() } else { most.saturating_sub(1) });
    for Shown { case, name, feedback, .. } in named {
        let feedback = cut(feedback, detail.feedback_bytes);
        tests.push(json!({
            "name": cut(name, MOST_NAME_BYTES),
            "status": status,
            "score": case.score,
            "message": feedback.lines().next(),
            // The reporter prints this, and not the message.
            "test_code": feedback,
            "filename": "",
            "line_no": 0,
            "execution_time": format!("{:.2}s", case.outcome.seconds),
        }));
    }
    if !rest.is_empty() && count > 0 {
        let score: Points = rest.iter().filter_map(|it| it.case.score).sum();
        tests.push(json!({ "name": format!("{} more cases", rest.len()), "status": status, "score": score, "line_no": 0 }));
    }
    tests.resize(count, json!({ "name": "(weight)", "status": status, "score": 0, "line_no": 0 }));
    tests
}
