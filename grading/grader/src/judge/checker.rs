//! Staff's own command for judging an output.
//!
//! Status 0 accepts and 1 does not. With either, it may write a part of the points to `{score}`.
//! Anything else is the checker's failure, and not the student's.

use std::path::Path;

use toolkit_sandbox::{End, Finished, Job};
use toolkit_suites::shell::{Script, variable};
use toolkit_suites::{Result, text_file};

use super::ending::abnormal_end;
use super::site::Site;
use super::trusted::{TrustedRunner, first_line};
use crate::assignment::GradedCase;
use crate::cause::Cause;
use crate::folders::text;
use crate::{Outcome, Stage, Verdict};

/// Python and Java also exit with 1 on an uncaught exception.
const SIGNS_OF_A_CRASH: [&str; 2] = ["Traceback (most recent call last)", "Exception in thread"];

/// Runs the checker on what a submission printed.
pub fn check(
    trusted: &mut TrustedRunner<'_>,
    site: &Site<'_>,
    case: &GradedCase,
    checker: &Script,
    actual: &[u8],
) -> Result<Outcome> {
    let score_file = trusted.put("score", b"")?;
    let files = [
        ("source", case.case.source.clone()),
        ("input", trusted.put("input", &case.case.read_input()?)?),
        ("expected", trusted.put("expected", &case.case.read_output()?)?),
        ("actual", trusted.put("actual", actual)?),
        ("score", score_file.clone()),
        ("assignment", site.assignment.folder.clone()),
    ];
    let mut environment = site.staff_environment();
    environment.extend(files.map(|(name, path)| (variable(name), text(&path))));
    let (folder, budget) = (site.assignment.folder.clone(), site.assignment.limits.build);
    let finished =
        trusted.execute(&Job { words: checker.words(), folder, environment, budget }, &[])?;

    let stderr = String::from_utf8_lossy(&finished.stderr);
    let has_crashed = SIGNS_OF_A_CRASH.iter().any(|sign| stderr.contains(sign));
    let by_status = match finished.end {
        End::Exited(0) => 1.0,
        End::Exited(1) if !has_crashed => 0.0,
        _ => {
            let failure = abnormal_end(&finished, &budget, Verdict::GraderError, Stage::Compare);
            return Ok(Outcome { log: failure.log, ..failed(&failure.message) });
        }
    };
    Ok(match read_credit(&score_file) {
        Ok(credit) => outcome(credit.unwrap_or(by_status), &finished),
        Err(problem) => failed(&problem),
    })
}

fn outcome(credit: f64, finished: &Finished) -> Outcome {
    if credit == 1.0 {
        return Outcome::accepted(Stage::Compare);
    }
    let said = [&finished.stdout[..], &finished.stderr].concat();
    if credit == 0.0 {
        let message = format!("the checker says no: {}", first_line(&said));
        return Outcome::new(Verdict::WrongAnswer, Stage::Compare, message).with_log(&said);
    }
    let message = format!("the checker gives {:.0}%: {}", 100.0 * credit, first_line(&said));
    let partly =
        Outcome::new(Verdict::PartlyRight, Stage::Compare, message.trim_end_matches([':', ' ']));
    Outcome { credit: Some(credit), ..partly.with_log(&said) }
}

/// `0.75` or `3/4`; `None` if the checker wrote nothing.
fn read_credit(file: &Path) -> Result<Option<f64>, String> {
    let written = text_file::read(file).map_err(|error| error.to_string())?;
    let written = written.trim();
    if written.is_empty() {
        return Ok(None);
    }
    let (part, whole) = written.split_once('/').unwrap_or((written, "1"));
    let number = |text: &str| text.trim().parse().unwrap_or(f64::NAN);
    let credit = number(part) / number(whole);
    if !(0.0..=1.0).contains(&credit) {
        let shown = &written[..written.floor_char_boundary(40)];
        return Err(format!("it wrote `{shown}` to {{score}}, which takes a number from 0 to 1"));
    }
    Ok(Some(credit))
}

fn failed(detail: &str) -> Outcome {
    let cause = Cause::new("the checker failed", "mend the assignment's `checker`");
    Outcome::blank(Stage::Compare, cause.because(detail))
}
