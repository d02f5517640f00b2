//! The part of `sh` that most commands keep to, and that we run ourselves:
//!
//! ```text
//! cd build && exec java -cp .:lib.jar Main "$input" *.txt <in >out 2>&1
//! ```
//!
//! That is words, quotes, variables, wildcards, redirections, `&&`, `||` and `;`. A script with
//! anything else is declined as a whole, so that nothing is ever run with another meaning.

use std::iter::Peekable;
use std::str::Chars;

/// Keywords, and the built-in commands that we do not have.
const SHELLS_OWN: [&str; 29] = [
    "if", "for", "while", "until", "case", "function", "time", "!", ".", "source", "alias",
    "command", "declare", "echo", "eval", "export", "local", "printf", "pwd", "read", "return",
    "set", "shift", "test", "trap", "ulimit", "umask", "unset", "wait",
];

/// One command of a script.
#[derive(Debug, Default, PartialEq)]
pub struct Simple {
    pub condition: Condition,
    pub words: Vec<Word>,
    pub redirections: Vec<Redirection>,
}

/// When a command runs, by how the one before it has ended.
#[derive(Debug, Default, PartialEq)]
pub enum Condition {
    #[default]
    Always,
    AfterSuccess,
    AfterFailure,
}

pub type Word = Vec<Part>;

#[derive(Debug, PartialEq)]
pub enum Part {
    Text(String),
    /// `*` or `?`.
    Wildcard(char),
    /// Without quotes, its value is split into words.
    Variable {
        name: String,
        is_quoted: bool,
    },
    /// `"$@"`.
    Arguments,
}

#[derive(Debug, PartialEq)]
pub enum Redirection {
    Input(Word),
    Output(Word),
    Errors(Word),
    ErrorsToOutput,
    OutputToErrors,
}

/// `None` if the script needs a real shell.
pub fn parse(script: &str) -> Option<Vec<Simple>> {
    let script = script.replace("\r\n", "\n");
    let mut rest = script.chars().peekable();
    let (mut commands, mut command) = (Vec::new(), Simple::default());
    loop {
        skip_spaces(&mut rest);
        let next = if take(&mut rest, "&&") {
            Condition::AfterSuccess
        } else if take(&mut rest, "||") {
            Condition::AfterFailure
        } else if take(&mut rest, "#") {
            while rest.next_if(|&c| c != '\n').is_some() {}
            continue;
        } else if command.words.is_empty()
            && command.redirections.is_empty()
            && take(&mut rest, "\n")
        {
            continue;
        } else if take(&mut rest, ";") || take(&mut rest, "\n") {
            Condition::Always
        } else if rest.peek().is_some() {
            add_piece(&mut rest, &mut command)?;
            continue;
        } else if command == Simple::default() {
            return Some(commands);
        } else {
            Condition::Always
        };
        if !is_ours_to_run(&command) {
            return None;
        }
        commands.push(command);
        command = Simple { condition: next, ..Simple::default() };
    }
}

fn is_ours_to_run(command: &Simple) -> bool {
    match command.words.first().and_then(|word| word.first()) {
        Some(Part::Text(name)) if name == "exec" => command.words.len() > 1,
        Some(Part::Text(name)) if name == "cd" => command.words.len() == 2,
        Some(Part::Text(name)) => !name.contains('=') && !SHELLS_OWN.contains(&name.as_str()),
        first => first.is_some(),
    }
}

type Rest<'a> = Peekable<Chars<'a>>;

fn take(rest: &mut Rest<'_>, text: &str) -> bool {
    let mut ahead = rest.clone();
    let is_next = text.chars().all(|c| ahead.next() == Some(c));
    if is_next {
        *rest = ahead;
    }
    is_next
}

fn skip_spaces(rest: &mut Rest<'_>) {
    while take(rest, " ") || take(rest, "\t") || take(rest, "\\\n") {}
}

/// Reads a word or a redirection.
fn add_piece(rest: &mut Rest<'_>, command: &mut Simple) -> Option<()> {
    let redirection = if take(rest, "2>&1") {
        Redirection::ErrorsToOutput
    } else if take(rest, ">&2") || take(rest, "1>&2") {
        Redirection::OutputToErrors
    } else if take(rest, "2>") {
        Redirection::Errors(word(rest)?)
    } else if take(rest, ">") || take(rest, "1>") {
        Redirection::Output(word(rest)?)
    } else if take(rest, "<") {
        Redirection::Input(word(rest)?)
    } else {
        let word = word(rest)?;
        // As in `3>file`.
        let is_a_descriptor = matches!(&word[..], [Part::Text(it)] if it.parse::<u8>().is_ok())
            && matches!(rest.peek(), Some('<' | '>'));
        command.words.push(word);
        return if is_a_descriptor { None } else { Some(()) };
    };
    command.redirections.push(redirection);
    Some(())
}

fn word(rest: &mut Rest<'_>) -> Option<Word> {
    skip_spaces(rest);
    let mut word = Word::new();
    while let Some(c) = rest.next_if(|c| !" \t\n;&|<>".contains(*c)) {
        match c {
            '(' | ')' | '{' | '}' | '[' | '`' => return None,
            '~' if word.is_empty() => return None,
            '*' | '?' => word.push(Part::Wildcard(c)),
            '$' => word.push(variable(rest, false)?),
            '\\' if take(rest, "\n") => {}
            '\\' => text_of(&mut word).push(rest.next()?),
            '\'' => {
                let text = text_of(&mut word);
                while !take(rest, "'") {
                    text.push(rest.next()?);
                }
            }
            '"' if take(rest, "$@\"") => word.push(Part::Arguments),
            '"' => double_quoted(rest, &mut word)?,
            _ => text_of(&mut word).push(c),
        }
    }
    let has_joined_arguments = word.len() > 1 && word.contains(&Part::Arguments);
    if word.is_empty() || has_joined_arguments { None } else { Some(word) }
}

fn double_quoted(rest: &mut Rest<'_>, word: &mut Word) -> Option<()> {
    if take(rest, "\"") {
        text_of(word);
        return Some(());
    }
    loop {
        match rest.next()? {
            '"' => return Some(()),
            '`' => return None,
            '$' => word.push(variable(rest, true)?),
            '\\' if take(rest, "\n") => {}
            '\\' => text_of(word).push(rest.next_if(|c| "$`\"\\".contains(*c)).unwrap_or('\\')),
            c => text_of(word).push(c),
        }
    }
}

/// The text at the end of a word, which is begun if there is none.
fn text_of(word: &mut Word) -> &mut String {
    if !matches!(word.last(), Some(Part::Text(_))) {
        word.push(Part::Text(String::new()));
    }
    let Some(Part::Text(text)) = word.last_mut() else { unreachable!("it was just added") };
    text
}

/// After a `$`: `name`, `{name}`, or the one digit of an argument.
fn variable(rest: &mut Rest<'_>, is_quoted: bool) -> Option<Part> {
    let has_braces = take(rest, "{");
    let mut name = String::from_iter(rest.next_if(char::is_ascii_digit));
    if name.is_empty() {
        while let Some(c) = rest.next_if(|&c| c.is_ascii_alphanumeric() || c == '_') {
            name.push(c);
        }
    }
    let is_whole = !name.is_empty() && (!has_braces || take(rest, "}"));
    if is_whole { Some(Part::Variable { name, is_quoted }) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Part {
        Part::Text(text.to_owned())
    }

    #[test]
    fn quotes_variables_and_redirections_are_read_as_sh_reads_them() {
        let script = "#!/bin/sh\r\na 'b &'\\ \"\\\"$1\" \"\" *.c 2>&1 &&\n c \"$@\" <${in}\n";
        let variable = |name: &str, is_quoted| Part::Variable { name: name.to_owned(), is_quoted };
        let first = Simple {
            condition: Condition::Always,
            words: vec![
                vec![text("a")],
                vec![text("b & \""), variable("1", true)],
                vec![text("")],
                vec![Part::Wildcard('*'), text(".c")],
            ],
            redirections: vec![Redirection::ErrorsToOutput],
        };
        let second = Simple {
            condition: Condition::AfterSuccess,
            words: vec![vec![text("c")], vec![Part::Arguments]],
            redirections: vec![Redirection::Input(vec![variable("in", false)])],
        };
        assert_eq!(parse(script), Some(vec![first, second]));
    }

    #[test]
    fn whatever_else_is_left_to_a_shell() {
        let scripts = [
            "a | b",
            "a & b",
            "a $(b)",
            "a `b`",
            "a \"$(b)\"",
            "A=1 b",
            "if a; then b; fi",
            "a >>b",
            "a <<E",
            "a 3>b",
            "a ${b:-c}",
            "a $?",
            "a ~/b",
            "a [bc]",
            "{ a; }",
            "a 'b",
            "a &&",
            "; a",
            ">a",
            "exec >a",
            "cd",
            "set -e\na",
            "a b\"$@\"",
            "a >&3",
        ];
        for script in scripts {
            assert_eq!(parse(script), None, "{script}");
        }
    }
}
