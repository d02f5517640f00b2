//! What hosted autograders expect back for one submission. The student sees all of it.

use serde_json::{Map, json};
use toolkit_source::printable;
use toolkit_suites::{Points, Result};

use super::format::{Options, Report};
use super::terminal::failures;
use crate::results::{CaseInfo, CaseResult, Graded, Results};

/// For all feedback together: the hosts cut or refuse a file of about a megabyte.
const MOST_FEEDBACK_BYTES: usize = 400_000;
const MOST_CASE_BYTES: usize = 8000;

/// Gradescope gives a run this long, unless staff raise it, and then gives it nothing.
const GRADESCOPE_SECONDS: f64 = 600.0;

/// For the student. Some hosts show a zero where we give no score.
pub const NO_MARK: &str = "The grader failed, so there is no mark. A 0 shown for this run is not \
    your mark. Please tell the course staff.";

/// At most about `most_bytes` of `text`.
pub fn cut(text: &str, most_bytes: usize) -> String {
    let kept = &text[..text.floor_char_boundary(most_bytes)];
    if kept.len() < text.len() { format!("{kept}\n[cut]") } else { kept.to_owned() }
}

/// A case, with its name and feedback cut to size.
pub struct Shown<'a> {
    pub info: &'a CaseInfo,
    pub case: &'a CaseResult,
    pub name: String,
    /// Empty if it passed.
    pub feedback: String,
}

/// The results of the one submission, as its student may see them.
pub fn view(results: &Results) -> Result<Results> {
    Ok(results.as_seen_by(results.only_submission()?))
}

/// Each case of a [`view`].
pub fn shown<'a>(results: &'a Results, graded: &'a Graded) -> Vec<Shown<'a>> {
    let failed = graded.cases.iter().filter(|case| !case.outcome.passed()).count();
    let allowance = (MOST_FEEDBACK_BYTES / failed.max(1)).min(MOST_CASE_BYTES);
    let mut all = Vec::new();
    for (info, case) in results.cases_of(graded) {
        let has_feedback = !info.hidden && !case.outcome.passed();
        let feedback =
            if has_feedback { cut(&case.feedback(info), allowance) } else { String::new() };
        all.push(Shown { info, case, name: printable(&info.name).into_owned(), feedback });
    }
    all
}

/// How the mark came about, and then the notes.
fn remarks(graded: &Graded) -> Vec<String> {
    [graded.explanations(), graded.notes.clone()].concat()
}

/// Without any score, Gradescope shows a failed autograder and not a zero.
pub fn gradescope(results: &Results, _: &Options) -> Result<Report> {
    let results = &view(results)?;
    let graded = &results.submissions[0];
    let seconds: f64 = graded.cases.iter().map(|case| case.outcome.seconds).sum();
    let mut report = json!({
        "execution_time": seconds.round(),
        "output": if graded.score.is_some() { remarks(graded).join("\n") } else { NO_MARK.to_owned() },
        "output_format": "text",
        "test_output_format": "text",
        "test_name_format": "text",
    });
    if let Some(score) = graded.score {
        let test = |Shown { info, case, name, feedback }| {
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
        report["tests"] = shown(results, graded).into_iter().map(test).collect();
    }
    let mut report = Report::from(format!("{report:#}\n"));
    if seconds + graded.build_seconds > GRADESCOPE_SECONDS / 2.0 {
        report.warnings.push(format!(
            "this run needs {:.0} s of a whole core, and Gradescope by default gives half a core for \
             {GRADESCOPE_SECONDS} s; raise its limits, or lower `submission_time` and `build_time`",
            seconds + graded.build_seconds
        ));
    }
    Ok(report)
}

/// The last line holds the scores, one for each group. Without it Autolab records zeros, so the
/// feedback then says that they are no mark.
pub fn autolab(results: &Results, _: &Options) -> Result<Report> {
    let graded = results.only_submission()?;
    let seen = results.as_seen_by(graded);
    let feedback = cut(&failures(&seen, &seen.submissions[0], false), MOST_FEEDBACK_BYTES);
    let remarks: String = remarks(graded).iter().map(|remark| format!("{remark}\n")).collect();
    let last_line = match graded.score {
        Some(score) => json!({ "scores": problems(graded, score) }).to_string(),
        None => NO_MARK.to_owned(),
    };
    Ok(format!("{remarks}{feedback}\n{last_line}\n").into())
}

/// Autolab adds its problems up, so a penalty or an adjustment is spread over them.
fn problems(graded: &Graded, score: Points) -> Map<String, serde_json::Value> {
    let earned: Option<Vec<Points>> = graded.groups.iter().map(|group| group.score).collect();
    let weights = match earned {
        Some(earned) if earned.iter().any(|&points| points > Points::ZERO) => earned,
        _ => graded.groups.iter().map(|group| group.max_score).collect(),
    };
    let names = graded.groups.iter().map(|group| group.name.clone());
    names.zip(score.share(&weights).into_iter().map(|share| json!(share))).collect()
}
