//! A Dockerfile's absolute paths, where there are no namespaces to make them real.
//!
//! The stage's `/` is then an ordinary folder, and the paths in commands are rewritten to lead into
//! it. With the stage in `/s`:
//!
//! ```text
//! /usr/bin/gcc /app/a.c -o /tmp/a      /usr/bin/gcc /s/app/a.c -o /s/tmp/a
//! ```
//!
//! A path inside a Makefile or a program cannot be rewritten, so [`mentions_own_paths`] looks for
//! those.

use std::fs;
use std::path::{Path, PathBuf};

use crate::dockerfile::{Action, Plan};
use crate::folders::{LIST_SEPARATOR, text};
use crate::submission::files_in;

/// These are the host's, though no sandbox lists them.
const ALWAYS_THE_HOSTS: [&str; 3] = ["/dev", "/proc", "/sys"];

/// Rewrites the paths of one stage.
pub struct Relocation<'a> {
    /// The stage's folder.
    pub root: &'a Path,
    /// The host's files that commands can read.
    pub readable: &'a [PathBuf],
}

impl Relocation<'_> {
    /// `command` with each path of the stage's moved below its folder.
    pub fn rewrite(&self, command: &str) -> String {
        let (mut rewritten, mut quote) = (String::new(), None);
        for (at, c) in command.char_indices() {
            if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            if c == '/' && starts_a_path(&command[..at]) {
                let rest = &command[at..];
                let word = rest.split(|c| !is_in_a_path(c)).next().unwrap_or_default();
                // Inside quotes, a path may have spaces.
                let quoted = quote.and_then(|quote| rest.split(quote).next()).unwrap_or(word);
                let is_the_stages = |path| self.is_the_stages(Path::new(path), quote.is_some());
                if !word.starts_with("//") && (is_the_stages(word) || is_the_stages(quoted)) {
                    rewritten += &text(self.root);
                }
            }
            rewritten.push(c);
        }
        rewritten
    }

    /// A `PATH` that has both the stage's folders and the host's.
    pub fn rewrite_search_path(&self, value: &str) -> String {
        let mut folders = Vec::new();
        for folder in value.split(':') {
            let moved = self.rewrite(folder);
            if moved != folder {
                folders.push(moved);
            }
            folders.push(folder.to_owned());
        }
        folders.join(":")
    }

    /// The stage's folders in a `PATH`, and then the host's `PATH`, in the host's form.
    pub fn own_folders_before(&self, value: &str, hosts: &str) -> String {
        let mut folders = Vec::new();
        for folder in value.split(':') {
            let moved = self.rewrite(folder);
            if moved != folder || !folder.starts_with('/') {
                folders.push(moved);
            }
        }
        folders.push(hosts.to_owned());
        folders.join(LIST_SEPARATOR)
    }

    /// A path belongs to whichever has more of it. One that neither has is about to be made, unless
    /// it is quoted, and so may be a pattern of `sed` or `awk`.
    fn is_the_stages(&self, path: &Path, is_quoted: bool) -> bool {
        if ALWAYS_THE_HOSTS.iter().any(|folder| path.starts_with(folder)) {
            return false;
        }
        let depth_below = |top: &Path| {
            let inside = path.strip_prefix("/").unwrap_or(path);
            let found = inside.ancestors().find(|it| top.join(it).symlink_metadata().is_ok());
            found.map_or(0, |it| it.iter().count())
        };
        let in_stage = depth_below(self.root);
        if !self.readable.iter().any(|folder| path.starts_with(folder)) {
            return in_stage > 0 || !is_quoted;
        }
        let on_host = depth_below(Path::new("/"));
        in_stage > on_host || in_stage == on_host && in_stage >= 2
    }
}

fn is_in_a_path(c: char) -> bool {
    c.is_alphanumeric() || "/._-+".contains(c)
}

/// Whether a `/` after `before` starts a path, as in `a /b`, `a=/b`, `a:/b` and `-I/b`.
fn starts_a_path(before: &str) -> bool {
    let word = before.rsplit(|c: char| c.is_whitespace() || "=:,;&|(<>".contains(c)).next();
    matches!(word, Some("" | "\"" | "'" | "-I" | "-L" | "-o"))
}

/// The first file of the project that names a folder of the image by its absolute path, and that
/// folder.
pub fn mentions_own_paths(plan: &Plan, context: &Path) -> Option<(PathBuf, String)> {
    const LARGEST_SOURCE_BYTES: u64 = 1 << 20;
    let mut folders = Vec::new();
    for step in plan.stages.iter().flat_map(|stage| &stage.steps) {
        match &step.action {
            Action::MakeFolder(folder) => folders.push(text(folder)),
            Action::Copy(copy) => folders.push(text(&copy.destination)),
            _ => {}
        }
    }
    folders.retain(|folder| folder != "/");
    folders.sort();
    folders.dedup();
    for entry in files_in(context, &[context.join(".git")]).ok()? {
        let name = text(&entry.name).to_lowercase();
        let is_rewritten = ["dockerfile", "judge.toml", ".md"].iter().any(|it| name.contains(it));
        if is_rewritten || !entry.metadata.is_file() || entry.metadata.len() > LARGEST_SOURCE_BYTES
        {
            continue;
        }
        let bytes = fs::read(context.join(&entry.name)).ok()?;
        let content = String::from_utf8_lossy(&bytes);
        for folder in &folders {
            let is_whole = |(at, _): (usize, &str)| {
                !content[..at].ends_with(is_in_a_path)
                    && !content[at + folder.len()..].starts_with(char::is_alphanumeric)
            };
            if content.match_indices(folder.as_str()).any(is_whole) {
                return Some((entry.name, folder.clone()));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_stages_paths_move() {
        let stage = tempfile::tempdir().unwrap();
        for folder in ["app", "tmp", "usr/src/app"] {
            fs::create_dir_all(stage.path().join(folder)).unwrap();
        }
        let relocation = Relocation { root: stage.path(), readable: &["/usr".into()] };
        let rows = [
            "/usr/bin/env cc -I@/app '@/app/a.c' -o @/tmp/a >/dev/null 2>@/log",
            "cd @/ && sed '/x/d' a/b \"$A\"/c ${A}/d @/usr/src/app/e https://host/f",
        ];
        for row in rows {
            let rewritten = relocation.rewrite(&row.replace('@', ""));
            assert_eq!(rewritten.replace(&text(stage.path()), "@"), row);
        }
    }
}
