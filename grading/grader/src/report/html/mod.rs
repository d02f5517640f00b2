//! Pages that need nothing but themselves: one for staff, and one for each student.

use std::collections::HashMap;
use std::fmt::Write;

use serde_json::{Value, json};
use toolkit_source::{count, printable};
use toolkit_suites::{Points, Result};

use super::format::{Options, Report, mark};
use crate::results::{CaseResult, Graded, Results};

const STYLE: &str = include_str!("style.css");
const CLASS_BODY: &str = include_str!("class.html");
const CLASS_SCRIPT: &str = include_str!("class.js");

pub fn page(results: &Results, options: &Options) -> Result<Report> {
    let page = match options.student {
        Some(_) => student_page(results, results.only_submission()?),
        None => class_page(results),
    };
    Ok(page.into())
}

/// Each with a file name that is safe anywhere.
pub fn student_pages(results: &Results) -> impl Iterator<Item = (String, String)> {
    results.submissions.iter().map(|graded| {
        let safe = |c: char| {
            let is_plain = c.is_alphanumeric() || "-_. ".contains(c);
            if is_plain { c.to_string() } else { format!("%{:02X}", u32::from(c)) }
        };
        (graded.name.chars().map(safe).collect::<String>() + ".html", student_page(results, graded))
    })
}

fn document(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n{body}</html>\n"
    )
}

fn escape(text: &str) -> String {
    let text = text.lines().map(printable).collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The script draws it from data, in which a piece of feedback that many share is stored once.
fn class_page(results: &Results) -> String {
    let (mut texts, mut numbers) = (Vec::new(), HashMap::new());
    let mut number_of = |text: String| {
        *numbers.entry(text).or_insert_with_key(|text| {
            texts.push(text.clone());
            texts.len() - 1
        })
    };
    let mut students = Vec::new();
    for graded in &results.submissions {
        let cell = |case: &CaseResult| {
            let lines: Vec<_> =
                case.feedback().lines().map(|line| number_of(line.to_owned())).collect();
            json!([number_of(case.outcome.verdict.label().to_owned()), case.outcome.steps, lines])
        };
        students.push(json!({
            "name": printable(&graded.name),
            "score": graded.score,
            "steps": graded.steps,
            "notes": graded.notes,
            "isolation": graded.isolation,
            "cells": graded.cases.iter().map(cell).collect::<Value>(),
        }));
    }
    let cases = results.cases.iter().map(|case| {
        json!({
            "name": printable(&case.name),
            "group": printable(&case.group),
            "points": case.max_score,
            "hidden": case.hidden,
            "steps": case.reference_steps,
            "doubt": case.doubt,
        })
    });
    let data = json!({ "maxScore": results.max_score(), "cases": cases.collect::<Value>(), "students": students, "texts": texts });
    // With no `<` in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = format!(
        "<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{CLASS_SCRIPT}</script>\n"
    );
    document(&results.name, &(CLASS_BODY.to_owned() + &scripts))
}

/// Says nothing of the hidden cases but their number.
fn student_page(results: &Results, graded: &Graded) -> String {
    let mut visible: Vec<_> = results.cases_of(graded).filter(|(info, _)| !info.hidden).collect();
    let score: Option<Points> = visible.iter().map(|(_, case)| case.score).sum();
    let max_score: Points = visible.iter().map(|(info, _)| info.max_score).sum();
    let mut body = match score {
        Some(score) => format!("<p class=\"total\"><b>{score}</b> of {max_score} points</p>\n"),
        None => "<p class=\"warning\">The grader failed, so there is no mark yet.</p>\n".to_owned(),
    };
    let hidden = results.cases.len() - visible.len();
    if hidden > 0 {
        let _ =
            writeln!(body, "<p>Not shown or counted here: {}.</p>", count(hidden, "hidden case"));
    }
    for note in &graded.notes {
        let _ = writeln!(body, "<p class=\"warning\">{}</p>", escape(note));
    }
    body.push_str("<table class=\"cases\">\n<tr><th>Case<th>Verdict<th class=\"number\">Points<th class=\"number\">Steps<th class=\"number\">Reference steps\n");
    visible.sort_by_key(|(_, case)| case.outcome.passed());
    let mut previous = None;
    for (info, case) in visible {
        let (outcome, number) = (&case.outcome, |steps: Option<u64>| {
            steps.map(|it| it.to_string()).unwrap_or_default()
        });
        let _ = writeln!(
            body,
            "<tr><td>{}<td><i class=\"swatch\" data-verdict=\"{label}\"></i>{label}\
             <td class=\"number\">{} / {}<td class=\"number\">{}<td class=\"number\">{}",
            escape(&info.name),
            mark(case.score),
            info.max_score,
            number(outcome.steps),
            number(info.reference_steps),
            label = outcome.verdict.label(),
        );
        if !outcome.passed()
            && !previous.replace(case).is_some_and(|previous| case.repeats(previous))
        {
            let _ = writeln!(body, "<tr><td colspan=\"5\"><pre>{}</pre>", escape(&case.feedback()));
        }
    }
    document(&format!("{}: {}", results.name, graded.name), &(body + "</table>\n"))
}
