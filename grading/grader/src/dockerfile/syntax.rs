//! Cutting a Dockerfile into instructions: comments, continued lines, flags and here-documents.

use super::Malformed;

/// Real files have tens.
const MAX_INSTRUCTIONS: usize = 1000;

/// One instruction, with nothing expanded.
#[derive(Debug)]
pub struct Instruction {
    /// Where it starts, from 1.
    pub line: usize,
    /// In capitals.
    pub keyword: String,
    /// The words that start with `--`, before the arguments.
    pub flags: Vec<String>,
    /// The rest of the line, and of the lines that continue it.
    pub arguments: String,
    /// The lines of its here-documents, each with the line that ends it.
    pub documents: Vec<String>,
    /// `\`, unless the file has chosen another.
    pub escape: char,
}

impl Instruction {
    /// The value of `--name=value`.
    pub fn flag(&self, name: &str) -> Option<&str> {
        self.flags.iter().find_map(|flag| flag[2..].strip_prefix(name)?.strip_prefix('='))
    }

    /// The arguments, if they are a JSON list.
    pub fn list(&self) -> Option<Vec<String>> {
        serde_json::from_str(&self.arguments).ok()
    }
}

/// All the instructions of `text`, in order.
pub fn instructions(text: &str) -> Result<Vec<Instruction>, Malformed> {
    let escape = escape_character(text);
    let is_empty = |line: &str| line.trim().is_empty() || line.trim_start().starts_with('#');
    let mut lines = text.lines().zip(1..);
    let mut all = Vec::new();
    while let Some((first, number)) = lines.find(|(line, _)| !is_empty(line)) {
        let (mut whole, mut line) = (String::new(), first);
        while let Some(start) = line.trim_end().strip_suffix(escape) {
            whole += start;
            line = lines.find(|(line, _)| !is_empty(line)).map_or("", |(line, _)| line);
        }
        whole += line;
        let mut instruction = split(&whole, number, escape);
        for end in document_ends(&instruction) {
            for (line, _) in lines.by_ref() {
                instruction.documents.push(line.to_owned());
                if line.trim_start_matches('\t') == end {
                    break;
                }
            }
        }
        all.push(instruction);
        if all.len() > MAX_INSTRUCTIONS {
            let problem = format!("there are over the limit of {MAX_INSTRUCTIONS} instructions");
            return Err(Malformed { line: number, problem });
        }
    }
    Ok(all)
}

/// ``# escape=` `` among the first comments changes it.
fn escape_character(text: &str) -> char {
    let mut directives = text.lines().map_while(|line| line.strip_prefix('#')?.split_once('='));
    let has_backtick = directives
        .any(|(name, value)| name.trim().eq_ignore_ascii_case("escape") && value.trim() == "`");
    if has_backtick { '`' } else { '\\' }
}

fn split(text: &str, line: usize, escape: char) -> Instruction {
    let (keyword, mut rest) = first_word(text);
    let mut flags = Vec::new();
    while rest.starts_with("--") {
        let (flag, after) = first_word(rest);
        flags.push(flag.to_owned());
        rest = after;
    }
    let (keyword, arguments) = (keyword.to_uppercase(), rest.to_owned());
    Instruction { line, keyword, flags, arguments, documents: Vec::new(), escape }
}

/// The first word and the rest, without the space around them.
pub fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim_start())
}

/// The `END` of each `<<END`.
fn document_ends(instruction: &Instruction) -> Vec<String> {
    let mut ends = Vec::new();
    if !["RUN", "COPY", "ADD"].contains(&&*instruction.keyword) {
        return ends;
    }
    let mut is_quoted = false;
    for word in instruction.arguments.split_whitespace() {
        if !is_quoted && let Some(end) = word.strip_prefix("<<") {
            let end = end.trim_start_matches('-').trim_matches(['"', '\'']);
            if !end.is_empty() && end.chars().all(|c| c.is_alphanumeric() || c == '_') {
                ends.push(end.to_owned());
            }
        }
        is_quoted ^= word.matches(['"', '\'']).count() % 2 == 1;
    }
    ends
}
