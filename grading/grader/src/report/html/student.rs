//! The page for one student. It has no script, and says nothing of the hidden cases but their number.

use toolkit_source::count;
use toolkit_suites::Points;

use super::document::{document, escape, sign};
use crate::report::format::mark;
use crate::results::{Account, CaseInfo, CaseResult, Graded, Results};

pub fn page(results: &Results, graded: &Graded) -> String {
    let results = &results.as_seen_by(graded);
    let graded = &results.submissions[0];
    let mut visible: Vec<_> = results.cases_of(graded).filter(|(info, _)| !info.hidden).collect();
    let hidden = results.cases.len() - visible.len();
    // With no deadline, these pages may be feedback on work in progress, so hidden points stay hidden.
    let shows_mark = hidden == 0 || results.has_terms();
    let mut body = if shows_mark {
        total(graded.score, graded.max_score)
    } else {
        let score = visible.iter().map(|(_, case)| case.score).sum();
        total(score, visible.iter().map(|(info, _)| info.max_score).sum())
    };
    if hidden > 0 {
        let heading =
            if shows_mark { "Counted, but not shown here" } else { "Not shown or counted here" };
        body += &format!("<p>{heading}: {}.</p>\n", count(hidden, "hidden case"));
    }
    for account in &graded.assignments {
        if results.is_course {
            body += &format!("<h2>{}</h2>\n", escape(&account.name));
        }
        body += &statement(account, shows_mark);
    }
    for note in &graded.notes {
        body += &format!("<p class=\"warning\">{}</p>\n", escape(note));
    }

    body += "<h2>Cases</h2>\n<table class=\"cases\">\n<tr><th>Case<th>Verdict<th class=\"number\">Points\
        <th class=\"number\">Steps<th class=\"number\">Reference steps\n";
    visible.sort_by_key(|(_, case)| case.outcome.passed());
    let mut previous = None;
    for (info, case) in visible {
        body += &row(info, case);
        if !case.outcome.passed() && !previous.is_some_and(|previous| case.repeats(previous)) {
            body += &explanation(info, case);
        }
        previous = Some(case);
    }
    document(&format!("{}: {}", results.name, graded.name), &(body + "</table>\n"))
}

fn total(score: Option<Points>, max_score: Points) -> String {
    match score {
        Some(score) => format!("<p class=\"total\"><b>{score}</b> of {max_score} points</p>\n"),
        None => "<p class=\"warning\">There is no mark yet. That is not a zero: staff have to look at it.</p>\n"
            .to_owned(),
    }
}

fn statement(account: &Account, shows_mark: bool) -> String {
    let mut table = "<table class=\"account\">\n".to_owned();
    for (label, value) in if shows_mark { account.statement() } else { account.facts() } {
        table += &format!("<tr><th>{label}<td>{}\n", escape(&value));
    }
    table + "</table>\n"
}

fn row(info: &CaseInfo, case: &CaseResult) -> String {
    let number = |steps: Option<u64>| steps.map(|it| it.to_string()).unwrap_or_default();
    format!(
        "<tr><td>{}<td><i class=\"swatch\" data-verdict=\"{label}\">{}</i>{label}\
         <td class=\"number\">{} / {}<td class=\"number\">{}<td class=\"number\">{}\n",
        escape(&info.name),
        sign(case.outcome.verdict),
        mark(case.score),
        info.max_score,
        number(case.outcome.steps),
        number(info.reference_steps),
        label = case.outcome.verdict.label(),
    )
}

/// The difference, with the case's source and input beside it.
fn explanation(info: &CaseInfo, case: &CaseResult) -> String {
    let mut excerpts = String::new();
    if case.concerns_the_case() {
        for (heading, text) in info.excerpts() {
            excerpts +=
                &format!("<span class=\"muted\">{heading}</span><pre>\n{}</pre>", escape(text));
        }
    }
    let evidence = escape(&case.evidence());
    let beside = if excerpts.is_empty() { excerpts } else { format!("<div>{excerpts}</div>") };
    format!("<tr><td colspan=\"5\"><div class=\"beside\"><pre>{evidence}</pre>{beside}</div>\n")
}
