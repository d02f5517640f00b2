//! The HTML pages. They have no script, and a student's says nothing of the suite or of anybody else.

use toolkit_source::count;

use super::catch::{Catch, PAGE, SUITE_FOLDER, folder_name};
use super::cover::{Chosen, Slip, slips};
use super::record::{Finding, Record};
use crate::report::{document, escape, sign};

pub fn student(catch: &Catch, record: &Record) -> String {
    let found = count(record.findings.len(), "finding");
    let mut body = format!(
        "<p class=\"total\"><b>{found}</b> from {}</p>\n\
         <p class=\"muted\">Each is a random program that your work gets wrong, made as short as we could. \
         None of this changes your mark.</p>\n",
        count(record.tried as usize, "program")
    );
    if let Some(obstacle) = &record.obstacle {
        body += &format!("<pre class=\"warning\">{}</pre>\n", escape(&obstacle.evidence()));
    }
    for finding in &record.findings {
        body += &format!(
            "<section><h2>{}</h2>\n{}</section>\n",
            escape(&finding.cause),
            details(finding)
        );
    }
    page(&format!("{}: hunt in {}", catch.assignment, record.name), &body)
}

pub fn staff(catch: &Catch, chosen: &[Chosen<'_>]) -> String {
    let mut body = format!(
        "<p class=\"total\"><b>{}</b> of {} broken; <b>{}</b> of those pass the whole suite</p>\n",
        catch.broken().count(),
        count(catch.records.len(), "submission"),
        catch.missed(),
    );
    let slips = slips(&catch.records);
    if !slips.is_empty() {
        body += "<h2>Slips, the commonest first</h2>\n\
                 <p class=\"muted\">The suite has missed a slip if a submission has it and passes every case.</p>\n\
                 <table class=\"cases\">\n<tr><th>Cause<th class=\"number\">Submissions<th class=\"number\">Missed\n";
        body.extend(slips.iter().map(slip_row));
        body += &format!(
            "</table>\n<h2>The cases in {SUITE_FOLDER}/, which break them all</h2>\n<ul>\n"
        );
        for Chosen { finding, breaks } in chosen {
            body += &format!(
                "<li>{} breaks {}\n",
                escape(&finding.cause),
                count(*breaks, "submission")
            );
        }
        body += "</ul>\n";
    }
    body += "<h2>Submissions</h2>\n<table class=\"cases\">\n\
             <tr><th>Name<th class=\"number\">Programs<th class=\"number\">Findings<th>Suite<th>Causes\n";
    for record in &catch.records {
        body += &format!(
            "<tr><td class=\"name\">{}<td class=\"number\">{}<td class=\"number\">{}<td class=\"name\">{}<td>{}\n",
            link(record),
            record.tried,
            record.findings.len(),
            record.suite_word(),
            escape(&record.causes())
        );
    }
    page(&format!("{}: hunt", catch.assignment), &(body + "</table>\n"))
}

fn page(title: &str, body: &str) -> String {
    document(title, &format!("<div class=\"hunt\">\n{body}</div>\n"))
}

fn slip_row(slip: &Slip<'_>) -> String {
    let missed = slip.found_in.iter().filter(|it| it.passes_suite == Some(true)).count();
    let names: Vec<String> = slip.found_in.iter().map(|record| link(record)).collect();
    format!(
        "<tr><td><details><summary>{} <span class=\"muted\">{}</span></summary>\n{}<p>In {}.</p></details>\
         <td class=\"number\">{}<td class=\"number\">{}\n",
        escape(&slip.example.cause),
        with_code(&slip.example.title),
        details(slip.example),
        names.join(", "),
        slip.found_in.len(),
        if missed == 0 { String::new() } else { format!("<b>{missed}</b>") },
    )
}

/// The program, and beside it what should have happened and what did.
fn details(finding: &Finding) -> String {
    let block = |heading: &str, text: &str| {
        format!("<span class=\"muted\">{heading}</span><pre>\n{}</pre>", escape(text))
    };
    let mut program = block("program", &finding.program.source.replace('\t', "⇥   "));
    if !finding.program.input.is_empty() {
        program += &block("input", &finding.program.input);
    }
    let results =
        block("expected", &finding.expectation()) + &block("actual", &finding.outcome.evidence());
    let verdict = finding.outcome.verdict;
    format!(
        "<p><i class=\"swatch\" data-verdict=\"{}\">{}</i>{}</p>\n<div class=\"beside\"><div>{program}</div><div>{results}</div></div>\n",
        verdict.label(),
        sign(verdict),
        with_code(&finding.heading())
    )
}

/// Sets what stands between backquotes as code.
fn with_code(text: &str) -> String {
    let mut html = String::new();
    for (position, part) in text.split('`').enumerate() {
        html += &if position % 2 == 1 {
            format!("<code>{}</code>", escape(part))
        } else {
            escape(part)
        };
    }
    html
}

/// To the student's page, if there is one.
fn link(record: &Record) -> String {
    if record.findings.is_empty() {
        return escape(&record.name);
    }
    let folder: String =
        folder_name(&record.name).bytes().map(|byte| format!("%{byte:02X}")).collect();
    format!("<a href=\"{folder}/{PAGE}\">{}</a>", escape(&record.name))
}
