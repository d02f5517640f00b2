//! Staff's commands, in which a placeholder stands for data and never for shell text.

use std::fmt::Write;

use toolkit_source::{did_you_mean, printable};

use crate::error::with_hint;

/// Every placeholder of every command, so that one in the wrong command is caught.
const PLACEHOLDERS: [&str; 9] =
    ["source", "output", "bytecode", "input", "expected", "actual", "command", "folder", "name"];

/// A command for `sh -c` that reads its placeholders from the environment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Script(pub String);

impl Script {
    /// Turns each `{name}` into a reference to its variable, quoted to suit where it stands.
    pub fn new(command: &str, allowed: &[&str]) -> Result<Script, String> {
        let (mut script, mut quote, mut escaped) = (String::new(), None, false);
        let mut rest = command;
        while let Some(c) = rest.chars().next() {
            let name = rest.strip_prefix('{').and_then(|inner| Some(inner.split_once('}')?.0));
            match name {
                // `\{` and `${` belong to the shell.
                _ if escaped || script.ends_with('$') => {}
                Some(name) if allowed.contains(&name) => {
                    let (before, after) = match quote {
                        None => ("\"", "\""),
                        Some('"') => ("", ""),
                        Some(_) => ("'\"", "\"'"),
                    };
                    let _ = write!(script, "{before}${{{}}}{after}", variable(name));
                    rest = &rest[name.len() + 2..];
                    continue;
                }
                Some(name) if did_you_mean(name, PLACEHOLDERS).is_some() => {
                    let known: Vec<_> = allowed.iter().map(|name| format!("{{{name}}}")).collect();
                    let hint = (!known.is_empty()).then(|| format!("it has {}", known.join(", ")));
                    return Err(with_hint(
                        format!("this command has no placeholder {{{name}}}"),
                        hint,
                    ));
                }
                _ => {}
            }
            if matches!(c, '"' | '\'') && !escaped && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            escaped = c == '\\' && !escaped && quote != Some('\'');
            script.push(c);
            rest = &rest[c.len_utf8()..];
        }
        Ok(Script(script))
    }

    /// Whether staff wrote this placeholder in the command.
    pub fn uses(&self, placeholder: &str) -> bool {
        self.0.contains(&variable(placeholder))
    }

    /// The program and arguments that run it.
    pub fn words(&self) -> Vec<String> {
        vec!["/bin/sh".to_owned(), "-c".to_owned(), self.0.clone()]
    }
}

/// The environment variable that carries a placeholder's value.
pub fn variable(placeholder: &str) -> String {
    format!("TOOLKIT_{}", placeholder.to_uppercase())
}

/// One shell word that means `text`, and is safe to show and to paste.
pub fn quote(text: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-+./:@,".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.to_owned()
    } else if printable(text) == text {
        single_quoted(text)
    } else {
        format!("$'{}'", text.as_bytes().escape_ascii())
    }
}

/// One word for any POSIX shell, even if it is not safe to show.
pub fn single_quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    const AWKWARD: &str = "a  $(echo x) `y` ' \" * \\ 中\u{1b}";

    fn output(command: &mut Command) -> String {
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    }

    #[test]
    fn a_placeholder_is_data_inside_any_quotes() {
        let script =
            Script::new(r#"printf '%s|' {source} "{source}" '{source}' \'{source}"#, &["source"]);
        let mut shell = Command::new("sh");
        shell.args(&script.unwrap().words()[1..]).env(variable("source"), AWKWARD);
        assert_eq!(output(&mut shell), format!("{AWKWARD}|{AWKWARD}|{AWKWARD}|'{AWKWARD}|"));
    }

    #[test]
    fn other_braces_are_left_alone_but_a_slip_is_caught() {
        let command = "awk '{print}' ${source} {a,b}";
        assert_eq!(Script::new(command, &["source"]), Ok(Script(command.to_owned())));
        assert!(Script::new("cc {sorce}", &["source"]).unwrap_err().contains("it has {source}"));
    }

    #[test]
    fn a_quoted_word_comes_back_as_it_was() {
        for text in [AWKWARD, AWKWARD.trim_end_matches('\u{1b}'), ""] {
            let command = format!("printf %s {}", quote(text));
            assert_eq!(output(Command::new("bash").args(["-c", &command])), text);
            assert_eq!(printable(&command), command);
        }
    }
}
