//! What hosted autograders expect back for one submission. The student sees all of it.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};
use toolkit_source::printable;
use toolkit_suites::{Error, Result};

use super::{Options, Report, failures};
use crate::Verdict;
use crate::results::{CaseInfo, CaseResult, Graded, Results};

/// For all feedback together: the hosts cut or refuse a file of about a megabyte.
const MOST_FEEDBACK_BYTES: usize = 400_000;
const MOST_CASE_BYTES: usize = 8000;

const NO_MARK: &str = "The grader failed, so there is no mark. Please tell the course staff.";

fn cut(text: &str, most_bytes: usize) -> String {
    let kept = &text[..text.floor_char_boundary(most_bytes)];
    if kept.len() < text.len() { format!("{kept}\n[cut]") } else { kept.to_owned() }
}

/// Each case with a name and feedback that give no hidden case away.
fn shown<'a>(
    results: &'a Results,
    graded: &'a Graded,
) -> impl Iterator<Item = (&'a CaseInfo, &'a CaseResult, String, String)> {
    let failed = graded.cases.iter().filter(|case| !case.outcome.passed()).count();
    let allowance = (MOST_FEEDBACK_BYTES / failed.max(1)).min(MOST_CASE_BYTES);
    let mut hidden = 0;
    results.cases_of(graded).map(move |(info, case)| {
        if info.hidden {
            hidden += 1;
            return (info, case, format!("hidden case {hidden}"), String::new());
        }
        let feedback =
            if case.outcome.passed() { String::new() } else { cut(&case.feedback(), allowance) };
        (info, case, printable(&info.name).into_owned(), feedback)
    })
}

/// Without any score, Gradescope shows a failed autograder and not a zero.
pub fn gradescope(results: &Results, _: &Options) -> Result<Report> {
    let graded = results.only_submission()?;
    let seconds: f64 = graded.cases.iter().map(|case| case.outcome.seconds).sum();
    let mut report = json!({
        "execution_time": seconds.round(),
        "output": if graded.score.is_some() { graded.notes.join("\n") } else { NO_MARK.to_owned() },
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
    });
    if let Some(score) = graded.score {
        let test = |(info, case, name, feedback): (&CaseInfo, &CaseResult, _, _)| {
            json!({
                "name": name,
                "score": case.score,
                "max_score": info.max_score,
                "status": if case.outcome.passed() { "passed" } else { "failed" },
                "output": feedback,
                "visibility": if info.hidden { "after_published" } else { "visible" },
            })
        };
        report["score"] = json!(score);
        report["tests"] = shown(results, graded).map(test).collect();
    }
    Ok(format!("{report:#}\n").into())
}

/// The last line holds the scores, one for each group. Without it Autolab records no mark.
pub fn autolab(results: &Results, _: &Options) -> Result<Report> {
    let graded = results.only_submission()?;
    let feedback = cut(&failures(results, graded, false), MOST_FEEDBACK_BYTES);
    let notes: String = graded.notes.iter().map(|note| format!("{note}\n")).collect();
    let scores: Map<_, _> =
        graded.groups.iter().map(|group| (group.name.clone(), json!(group.score))).collect();
    let last_line =
        graded.score.map_or(NO_MARK.to_owned(), |_| json!({ "scores": scores }).to_string());
    Ok(format!("{notes}{feedback}\n{last_line}\n").into())
}

pub fn classroom(results: &Results, _: &Options) -> Result<Report> {
    let graded = results.only_submission()?;
    // The result travels in one environment variable, which Linux keeps under 128 KiB.
    let allowance = 40_000 / graded.cases.len().max(1);
    let status = |is_ours, has_passed| {
        if is_ours {
            "error"
        } else if has_passed {
            "pass"
        } else {
            "fail"
        }
    };
    let test = |(_, case, name, feedback): (_, &CaseResult, _, String)| {
        json!({
            "name": name,
            "status": status(case.outcome.verdict == Verdict::GraderError, case.outcome.passed()),
            "score": case.score.unwrap_or_default(),
            "message": (!feedback.is_empty()).then(|| cut(&feedback, allowance)),
            "test_code": "",
            "filename": "",
            "line_no": 0,
            "execution_time": format!("{:.2}s", case.outcome.seconds),
        })
    };
    let report = json!({
        "version": 1,
        "status": status(graded.score.is_none(), graded.failures().is_empty()),
        "max_score": graded.max_score,
        "tests": shown(results, graded).map(test).collect::<Value>(),
    });
    Ok((BASE64_STANDARD.encode(serde_json::to_vec(&report).map_err(Error::new)?) + "\n").into())
}
