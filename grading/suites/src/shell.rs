//! Staff's commands, in which a placeholder stands for data and never for shell text.

use std::fmt::Write;

use toolkit_source::{did_you_mean, printable};

use crate::error::with_hint;

/// Every placeholder of every command, so that one in the wrong command is caught.
const PLACEHOLDERS: [&str; 11] = [
    "source",
    "output",
    "bytecode",
    "input",
    "expected",
    "actual",
    "command",
    "folder",
    "name",
    "program",
    "assignment",
];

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
                Some(name) if is_meant_as_placeholder(name, quote) => {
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

    /// The shell reports death by signal 11 as status 139, which a program may also return. So the
    /// last command takes the shell's place, if it is plain enough for that to change nothing else.
    pub fn ending_in_exec(self) -> Script {
        let after = |separator: &str| self.0.rfind(separator).map_or(0, |at| at + separator.len());
        let (before, last) = self.0.split_at(after(";").max(after("&&")));
        let first_word = last.split_whitespace().next().unwrap_or("exec");
        let is_plain = !self.0.trim().contains(['\n', '\\', '`', '(', '#'])
            && !last.replace(">&", "").contains(['|', '&'])
            && ['"', '\''].iter().all(|&quote| last.matches(quote).count() % 2 == 0)
            && last.contains(&variable(""))
            && !first_word.contains('=')
            && !["exec", "eval", "exit", "command", "done", "fi", "}", ".", "!"]
                .contains(&first_word);
        if is_plain { Script(format!("{before} exec {}", last.trim())) } else { self }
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

/// Single quotes may hold a program for `awk` or the like, so there only a near miss counts.
fn is_meant_as_placeholder(name: &str, quote: Option<char>) -> bool {
    let is_word = name.len() > 1
        && name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    is_word && quote != Some('\'') || did_you_mean(name, PLACEHOLDERS).is_some()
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
    } else if cfg!(windows) && printable(text) == text && !text.contains(['"', '$', '`', '%']) {
        // The one kind of quotes that `cmd`, PowerShell and `sh` all know.
        format!("\"{text}\"")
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
    #[cfg(unix)]
    use std::process::Command;

    use super::*;

    #[cfg(unix)]
    const AWKWARD: &str = "a  $(echo x) `y` ' \" * \\ 中\u{1b}";

    #[cfg(unix)]
    fn output(command: &mut Command) -> String {
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    }

    #[cfg(unix)]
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
        assert!(Script::new("cc \"{runtime}/a.c\"", &[]).unwrap_err().contains("{runtime}"));
    }

    #[test]
    fn only_a_plain_last_command_takes_the_shells_place() {
        let rows = [
            ("vm {input} 2>&1", true),
            ("cd bin && ./vm <{input}", true),
            ("DEBUG=1 vm {input}", false),
            ("vm {input} | sort", false),
            ("sh -c 'cd bin; vm {input}'", false),
            ("for i in 1 2; do vm; done <{input}", false),
            ("vm {input}; exit 0", false),
        ];
        for (command, is_replaced) in rows {
            let script = Script::new(command, &["input"]).unwrap().ending_in_exec();
            assert_eq!(script.0.contains("exec "), is_replaced, "{command}");
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_quoted_word_comes_back_as_it_was() {
        for text in [AWKWARD, AWKWARD.trim_end_matches('\u{1b}'), ""] {
            let command = format!("printf %s {}", quote(text));
            assert_eq!(output(Command::new("bash").args(["-c", &command])), text);
            assert_eq!(printable(&command), command);
        }
    }
}
