//! What both kinds of page share.

use toolkit_source::printable;

use crate::Verdict;

const STYLE: &str = include_str!("style.css");

pub fn document(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n{body}</html>\n"
    )
}

/// Any text, as text.
pub fn escape(text: &str) -> String {
    let text = text.lines().map(printable).collect::<Vec<_>>().join("\n");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// One character for each verdict, so that no reader has to go by colour.
pub fn sign(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "·",
        Verdict::WrongAnswer => "W",
        Verdict::PartlyRight => "P",
        Verdict::BuildFailed => "B",
        Verdict::RejectedValid => "V",
        Verdict::AcceptedInvalid => "I",
        Verdict::CompilerCrashed => "C",
        Verdict::NoOutput => "N",
        Verdict::MalformedBytecode => "L",
        Verdict::LinkFailed => "K",
        Verdict::RuntimeError => "R",
        Verdict::TimeLimit => "T",
        Verdict::MemoryLimit => "M",
        Verdict::OutputLimit => "O",
        Verdict::NotCounted => "X",
        Verdict::NotRun => "–",
        Verdict::GraderError => "?",
    }
}
