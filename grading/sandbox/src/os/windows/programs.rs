//! Finding `sh`, and the file that a command's name stands for.

use std::env;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Where Git for Windows and MSYS2 keep `sh`, `cp`, `rm` and their like.
const SHELL_TOOLS: &str = r"usr\bin";

/// Adds the folder of Git's `sh`, which its installer leaves off `PATH`. Windows' own folders go
/// after it, since their `find`, `sort` and `bash` are other programs than a script means.
pub fn with_shell_tools(folders: Vec<PathBuf>) -> Vec<PathBuf> {
    let Some(tools) = shell_tools(&folders) else { return folders };
    let lower = |path: &Path| PathBuf::from(path.as_os_str().to_ascii_lowercase());
    let windows = lower(Path::new(&env::var_os("SystemRoot").unwrap_or(r"C:\Windows".into())));
    let (last, mut all): (Vec<_>, Vec<_>) =
        folders.into_iter().partition(|folder| lower(folder).starts_with(&windows));
    if !all.contains(&tools) {
        all.push(tools);
    }
    all.extend(last);
    all
}

fn shell_tools(folders: &[PathBuf]) -> Option<PathBuf> {
    let mut installations = Vec::new();
    for folder in folders {
        if folder.join("git.exe").is_file() || folder.join("sh.exe").is_file() {
            installations.extend(folder.ancestors().take(3).map(Path::to_owned));
        }
    }
    for (variable, git) in [("ProgramFiles", "Git"), ("LOCALAPPDATA", r"Programs\Git")] {
        installations.extend(env::var_os(variable).map(|top| Path::new(&top).join(git)));
    }
    installations.iter().map(|top| top.join(SHELL_TOOLS)).find(|it| it.join("sh.exe").is_file())
}

/// The file that runs for this path. `gradlew.bat` does the work of `gradlew`, and `compiler.exe`
/// that of a `compiler` that is not there, or was built for Linux.
pub fn program_at(path: &Path) -> Option<PathBuf> {
    let [batch, command, executable] =
        ["bat", "cmd", "exe"].map(|it| path.with_added_extension(it));
    let files = match kind_of(path) {
        Kind::Foreign => [batch, command, executable, path.to_owned()],
        _ => [batch, command, path.to_owned(), executable],
    };
    // A program from the Microsoft Store is a link that cannot be followed.
    files.into_iter().find(|file| file.symlink_metadata().is_ok() && !file.is_dir())
}

/// How a file is run.
pub enum Kind {
    /// By Windows.
    Native,
    /// By the program that its `#!` line names, with any arguments; else by `sh`.
    Script(Vec<String>),
    /// Not at all.
    Foreign,
}

pub fn kind_of(file: &Path) -> Kind {
    let extension = file.extension().unwrap_or_default();
    let mut start = Vec::new();
    let _ = File::open(file).and_then(|it| it.take(256).read_to_end(&mut start));
    if ["exe", "bat", "cmd"].iter().any(|it| extension.eq_ignore_ascii_case(it))
        || start.starts_with(b"MZ")
    {
        return Kind::Native;
    }
    if start.contains(&0) {
        return Kind::Foreign;
    }
    let start = String::from_utf8_lossy(&start);
    let line = start.strip_prefix("#!").and_then(|it| it.lines().next()).unwrap_or_default();
    let mut words: Vec<String> = line.split_whitespace().map(str::to_owned).collect();
    if words.first().is_some_and(|it| it.ends_with("/env")) {
        words.remove(0);
        words.retain(|word| word != "-S");
    }
    if words.is_empty() {
        words.push("sh".to_owned());
    }
    Kind::Script(words)
}

/// `/usr/bin/python3` means whichever `python3` this machine has.
pub fn without_linux_folder(name: &str) -> &str {
    let folders = ["/bin/", "/usr/bin/", "/usr/local/bin/"];
    folders.iter().find_map(|folder| name.strip_prefix(folder)).unwrap_or(name)
}

/// Gives Java's class paths the `;` that it wants on Windows.
pub fn for_java(arguments: &mut [String]) {
    for at in 1..arguments.len() {
        if ["-cp", "-classpath", "--class-path", "-sourcepath"].contains(&&*arguments[at - 1]) {
            arguments[at] = with_semicolons(&arguments[at]);
        }
    }
}

fn with_semicolons(list: &str) -> String {
    let mut changed = String::new();
    for (at, c) in list.char_indices() {
        let entry = changed.rsplit(';').next().unwrap_or_default();
        let is_after_a_drive =
            entry.len() == 1 && entry != "." && list[at + c.len_utf8()..].starts_with(['/', '\\']);
        changed.push(if c == ':' && !is_after_a_drive { ';' } else { c });
    }
    changed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_colon_of_a_drive_stays_in_a_class_path() {
        let mut words = ["-cp", ".:C:/t/a.jar:lib/*:d:\\b", "a:b"].map(str::to_owned);
        for_java(&mut words);
        assert_eq!(words, ["-cp", ".;C:/t/a.jar;lib/*;d:\\b", "a:b"]);
    }
}
