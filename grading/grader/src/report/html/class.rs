//! The page for staff. `class.js` draws it from the data that is written here.

use std::collections::{BTreeMap, HashMap};

use serde_json::{Value, json};
use toolkit_source::printable;

use super::document::{document, sign};
use crate::results::{Account, CaseInfo, Graded, Lookalike, Results};

const BODY: &str = include_str!("class.html");
const SCRIPT: &str = include_str!("class.js");

pub fn page(results: &Results) -> String {
    let mut texts = Texts::default();
    let mut signs = BTreeMap::new();
    let mut students = Vec::new();
    for graded in &results.submissions {
        signs.extend(
            graded.cases.iter().map(|it| (it.outcome.verdict.label(), sign(it.outcome.verdict))),
        );
        students.push(student(graded, &mut texts));
    }
    let group = |(name, points)| json!({ "name": printable(name), "points": points });
    let data = json!({
        "maxScore": results.max_score(),
        "hasTerms": results.has_terms(),
        "groups": results.groups().into_iter().map(group).collect::<Value>(),
        "cases": results.cases.iter().map(case).collect::<Value>(),
        "lookalikes": results.lookalikes.iter().map(lookalike).collect::<Value>(),
        "signs": signs,
        "students": students,
        "texts": texts.list,
    });
    // With no `<` in it, nothing in the data can end its element.
    let data = data.to_string().replace('<', "\\u003c");
    let scripts = format!(
        "<script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{SCRIPT}</script>\n"
    );
    document(&results.name, &(BODY.to_owned() + &scripts))
}

/// A line of feedback that many share is stored once, and known by its number.
#[derive(Default)]
struct Texts {
    list: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Texts {
    fn number(&mut self, text: &str) -> usize {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        self.numbers.insert(text.to_owned(), self.list.len());
        self.list.push(text.to_owned());
        self.list.len() - 1
    }
}

fn student(graded: &Graded, texts: &mut Texts) -> Value {
    let mut cells = Vec::new();
    for case in &graded.cases {
        let evidence = if case.outcome.passed() { String::new() } else { case.evidence() };
        let lines: Vec<usize> = evidence.lines().map(|line| texts.number(line)).collect();
        cells.push(json!([
            texts.number(case.outcome.verdict.label()),
            case.outcome.steps,
            lines,
            case.score
        ]));
    }
    json!({
        "name": printable(&graded.name),
        "score": graded.score,
        "earned": graded.earned,
        "groups": graded.groups.iter().map(|group| json!(group.score)).collect::<Value>(),
        "accounts": graded.assignments.iter().map(account).collect::<Value>(),
        "steps": graded.steps,
        "notes": graded.notes,
        "isolation": graded.isolation,
        "cells": cells,
    })
}

fn account(account: &Account) -> Value {
    let rows: Vec<Value> = account
        .statement()
        .into_iter()
        .map(|(label, value)| json!([label, printable(&value)]))
        .collect();
    json!({ "name": printable(&account.name), "rows": rows })
}

fn case(case: &CaseInfo) -> Value {
    json!({
        "name": printable(&case.name),
        "group": printable(&case.group),
        "points": case.max_score,
        "hidden": case.hidden,
        "steps": case.reference_steps,
        "doubt": case.doubt,
        "excerpts": case.excerpts(),
    })
}

fn lookalike(lookalike: &Lookalike) -> Value {
    json!({
        "names": lookalike.names.each_ref().map(|name| printable(name)),
        "assignment": printable(&lookalike.assignment),
        "summary": lookalike.summary(),
        "bytecode": lookalike.same_bytecode,
        "wrong": lookalike.same_wrong_answers,
        "passages": lookalike.passages,
    })
}
