//! Finding the commands of a `RUN` that install software, so that the others can still run.
//!
//! ```text
//! apt-get update && apt-get install -y gcc && make      true && true && make
//! pip install lark && python gen.py                     { pip install lark || echo MARK >&2; } && python gen.py
//! ```
//!
//! The system's packages cannot be installed without privileges, and this machine may well have
//! them. A language's packages are tried, since `cache` or `build_network` may provide them.

/// Printed when a language's installer has failed, and the script goes on.
pub const FAILURE_MARK: &str = "toolkit: that installer failed";

/// These change the system, and need root.
const SYSTEM_COMMANDS: [&str; 22] = [
    "add-apt-repository",
    "addgroup",
    "adduser",
    "apk",
    "apt",
    "apt-get",
    "apt-key",
    "chgrp",
    "chown",
    "dnf",
    "dpkg",
    "dpkg-reconfigure",
    "groupadd",
    "ldconfig",
    "locale-gen",
    "microdnf",
    "pacman",
    "update-alternatives",
    "update-ca-certificates",
    "useradd",
    "yum",
    "zypper",
];

/// So does a command that names one of these, to choose a mirror or to tidy up.
const SYSTEM_PATHS: [&str; 7] = [
    "/etc/apk",
    "/etc/apt",
    "/etc/localtime",
    "/etc/timezone",
    "/etc/yum",
    "/var/cache/",
    "/var/lib/apt",
];

/// A program, and its subcommands that fetch packages.
const LANGUAGE_INSTALLERS: [(&str, &[&str]); 9] = [
    ("pip", &["install", "config"]),
    ("pip3", &["install", "config"]),
    ("npm", &["install", "i", "ci"]),
    ("yarn", &["install", "add"]),
    ("gem", &["install"]),
    ("conda", &["install"]),
    ("cargo", &["fetch"]),
    ("rustup", &["default", "toolchain", "update", "component"]),
    ("go", &["mod"]),
];

/// Words of the shell's own that may come before a command.
const KEYWORDS: [&str; 8] = ["if", "then", "else", "elif", "do", "while", "!", "{"];

/// A script made fit to run without privileges.
pub struct Rewritten {
    pub text: String,
    /// Whether a command that changes the system was taken out.
    pub has_lost_a_command: bool,
}

/// Takes the system's installers out of `script`, and lets a language's installer fail.
pub fn rewrite(script: &str) -> Rewritten {
    let mut rewritten = Rewritten { text: String::new(), has_lost_a_command: false };
    // The lines of a here-document are not commands.
    if script.contains("<<") {
        rewritten.text = script.to_owned();
        return rewritten;
    }
    let mut rest = script;
    while !rest.is_empty() {
        let (whole, after) = rest.split_at(length_of_command(rest));
        let command = without_keywords(whole);
        rewritten.text += &whole[..whole.len() - command.len()];
        let command = command.strip_prefix("sudo ").unwrap_or(command);
        if changes_the_system(command) {
            rewritten.text += "true ";
            rewritten.has_lost_a_command = true;
        } else if installs_packages(command) && !command.contains(" #") {
            rewritten.text += &format!("{{ {} || echo '{FAILURE_MARK}' >&2; }} ", command.trim());
        } else {
            rewritten.text += command;
        }
        let separator = after.len().min(1);
        rewritten.text += &after[..separator];
        rest = &after[separator..];
    }
    rewritten
}

/// Whether the script fetches files by their address.
pub fn downloads(script: &str) -> bool {
    script.contains("://") && ["curl ", "wget ", "git clone "].iter().any(|it| script.contains(it))
}

/// Up to the first `;`, `&`, `|`, parenthesis or line end that is outside quotes and `$( )`.
fn length_of_command(script: &str) -> usize {
    let (mut quote, mut depth, mut previous) = (None, 0, ' ');
    for (at, c) in script.char_indices() {
        let is_escaped = previous == '\\' && quote != Some('\'');
        match c {
            _ if is_escaped => {}
            '"' | '\'' | '`' if quote.is_none_or(|open| open == c) => quote = quote.xor(Some(c)),
            _ if quote.is_some() => {}
            '(' if previous == '$' || depth > 0 => depth += 1,
            ')' if depth > 0 => depth -= 1,
            '&' if matches!(previous, '>' | '<') => {}
            ';' | '&' | '|' | '(' | ')' | '\n' if depth == 0 => return at,
            _ => {}
        }
        previous = if is_escaped { ' ' } else { c };
    }
    script.len()
}

fn without_keywords(command: &str) -> &str {
    let mut rest = command.trim_start();
    while let Some((word, after)) = rest.split_once(char::is_whitespace)
        && KEYWORDS.contains(&word)
    {
        rest = after.trim_start();
    }
    rest
}

/// The words of a command, from its program on.
fn program_and_arguments(command: &str) -> Vec<&str> {
    let words = command.split_whitespace().skip_while(|word| word.contains('=') || *word == "env");
    let mut words: Vec<&str> = words.collect();
    // `python3 -m pip` is pip.
    if words.get(1) == Some(&"-m") {
        words.drain(..2);
    }
    if let Some(program) = words.first_mut() {
        *program = program.rsplit('/').next().unwrap_or(program);
    }
    words
}

fn changes_the_system(command: &str) -> bool {
    let words = program_and_arguments(command);
    let is_builtin = words.first().is_some_and(|it| ["for", "case", "[", "test"].contains(it));
    words.first().is_some_and(|program| SYSTEM_COMMANDS.contains(program))
        || !is_builtin && SYSTEM_PATHS.iter().any(|path| command.contains(path))
}

fn installs_packages(command: &str) -> bool {
    let words = program_and_arguments(command);
    let Some((program, arguments)) = words.split_first() else { return false };
    let subcommand = arguments.iter().find(|word| !word.starts_with('-'));
    LANGUAGE_INSTALLERS.iter().any(|(installer, subcommands)| {
        installer == program && subcommand.is_some_and(|it| subcommands.contains(it))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_installers_are_changed() {
        let rows = [
            ("apt-get update && X=1 apt-get install -y gcc 2>&1 && make", "true && true && make"),
            ("sed -i 's/a;b/c/' /etc/apk/repositories; cc $(ls | cat)", "true ; cc $(ls | cat)"),
            ("if x; then sudo apt install y; fi", "if x; then true ; fi"),
            ("python3 -m pip -q install a; b", "{ python3 -m pip -q install a || MARK; } ; b"),
            ("echo 'apt-get install' \\; apk | (cd a && make install)", ""),
        ];
        for (script, expected) in rows {
            let text = rewrite(script).text.replace(&format!("echo '{FAILURE_MARK}' >&2"), "MARK");
            assert_eq!(text, if expected.is_empty() { script } else { expected });
        }
    }
}
