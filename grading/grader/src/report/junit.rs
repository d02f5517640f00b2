//! JUnit XML: a `failure` is the student's, and an `error` is ours.

use std::time::Duration;

use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};
use toolkit_source::printable;
use toolkit_suites::{Error, Result};

use super::format::{Options, Report, mark};
use crate::Verdict;
use crate::results::{CaseInfo, CaseResult, Results};

pub fn report(results: &Results, options: &Options) -> Result<Report> {
    let results = &*options.view(results)?;
    let mut report = quick_junit::Report::new(text(&results.name));
    for graded in &results.submissions {
        let mut suite = TestSuite::new(text(&graded.name));
        suite.add_property(("score", &*mark(graded.score)));
        suite.add_property(("max_score", &*graded.max_score.to_string()));
        suite.add_property(("earned", &*mark(graded.earned)));
        for explanation in graded.explanations() {
            suite.add_property(("adjustments", &*text(&explanation)));
        }
        suite.add_test_cases(
            results.cases_of(graded).map(|(info, case)| test_case(&graded.name, info, case)),
        );
        report.add_test_suite(suite);
    }
    Ok(report.to_string().map_err(Error::new)?.into())
}

fn test_case(student: &str, info: &CaseInfo, case: &CaseResult) -> TestCase {
    let mut status = match case.outcome.verdict {
        Verdict::Accepted => TestCaseStatus::success(),
        Verdict::NotRun => TestCaseStatus::skipped(),
        Verdict::GraderError => TestCaseStatus::non_success(NonSuccessKind::Error),
        _ => TestCaseStatus::non_success(NonSuccessKind::Failure),
    };
    status.set_type(case.outcome.verdict.label());
    // A CI server may show this file to the student.
    if !info.hidden {
        status
            .set_message(text(&case.outcome.summary()))
            .set_description(text(&case.feedback(info)));
    }
    let mut test = TestCase::new(text(&info.name), status);
    // CI servers know a test by its class and name, whatever suite it is in.
    test.set_classname(text(&format!("{student}.{}", info.group)));
    test.set_time(Duration::try_from_secs_f64(case.outcome.seconds).unwrap_or_default());
    test.add_property(("score", &*mark(case.score)));
    test.add_property(("max_score", &*info.max_score.to_string()));
    test
}

/// XML has no way to carry control characters, nor these two.
fn text(text: &str) -> String {
    text.lines()
        .map(printable)
        .collect::<Vec<_>>()
        .join("\n")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
