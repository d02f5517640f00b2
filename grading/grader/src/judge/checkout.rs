//! Putting a repository's files as they are at the commit to grade.
//!
//! Git runs in the sandbox, since a repository's settings can name commands.

use std::fs;
use std::path::Path;

use toolkit_sandbox::End;
use toolkit_suites::At;
use toolkit_suites::shell::{Script, variable};

use super::findings::{Condition, Findings};
use super::shell::Shell;
use crate::cause::{Blank, Cause, Unusable};
use crate::folders::check_is_real;
use crate::submission::repository::{give_work_tree, is_bare};
use crate::verdict::Stop;

/// What to check out.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    /// A tag, a branch or a commit.
    pub name: &'a str,
    /// If not, a repository without it is graded as it is.
    pub is_required: bool,
}

/// Makes the copy's own folder its work tree, and lists its tags and branches.
const LIST: &str = r#"
    git config --file .git/config core.bare false
    git config --file .git/config --unset-all core.worktree
    git --git-dir=.git for-each-ref --format='%(refname)' refs/tags refs/heads refs/remotes || exit
    for name in HEAD "$TOOLKIT_TAG"; do
        if git --git-dir=.git rev-parse -q --verify "$name^{commit}" >/dev/null; then echo "$name"; fi
    done"#;

/// Checks a commit out, and each submodule at the commit that it records. Prints the submodules
/// that were not handed in, and fails if one was, but lacks that commit.
const CHECK_OUT: &str = r#"
    git() { command git -c core.autocrlf=false -c core.hooksPath=/dev/null -c core.quotePath=false \
        -c protocol.allow=never "$@"; }
    restore() (
        cd "./$1" && [ "$3" -lt 8 ] || exit
        git checkout --quiet --force --detach "$2" -- && git clean -xdffq || exit
        git ls-files --stage | while read -r mode commit stage path; do
            [ "$mode" = 160000 ] || continue
            [ -e "$path/.git" ] || git submodule --quiet update --init --checkout --no-fetch -- "$path" >&2
            if [ -e "$path/.git" ]; then restore "$path" "$commit" $(($3 + 1)) </dev/null || exit
            else echo "$path"; fi
        done
    )
    restore . "$TOOLKIT_TAG" 0"#;

/// Prints the commit and its date, unless the files differ from it.
const DESCRIBE: &str = r#"
    git() { command git -c core.fileMode=false -c core.fsmonitor=false -c log.showSignature=false "$@"; }
    [ -z "$(git status --porcelain --ignore-submodules)" ] && git log -1 --format='%H %ct'"#;

/// Checks out `commit`, or else `tag`, in the repository at `top`. With neither the files stay as
/// they are, unless there are none.
pub fn check_out(
    shell: &mut Shell<'_>,
    top: &Path,
    commit: Option<&str>,
    tag: Option<Tag<'_>>,
    findings: &mut Findings,
) -> Result<(), Stop> {
    let has_files = open(top)?;
    let revision = match commit {
        Some(commit) => {
            git(shell, top, LIST, commit)?;
            Some(commit.to_owned())
        }
        None if has_files && tag.is_none() => None,
        None => revision(shell, top, tag, has_files, &mut findings.notes)?,
    };
    if let Some(revision) = revision
        && let Some(path) = git(shell, top, CHECK_OUT, &revision)?.lines().next()
    {
        let cause =
            Cause::new("a submodule was not handed in", "clone it with --recurse-submodules");
        findings.notes.push(format!("its submodule `{path}` is empty"));
        findings.doubt(Condition::NothingWorks, cause.because(format!("`{path}`")));
    }
    // This is only for the record, so it may fail.
    let described = git(shell, top, DESCRIBE, "").unwrap_or_default();
    if let Some((hash, seconds)) = described.trim().split_once(' ')
        && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
    {
        findings.commit = Some(hash.to_owned());
        findings.committed = seconds.parse().ok();
    }
    check_is_real(top)?;
    Ok(())
}

/// Gives a bare repository a work tree, and says whether any file is checked out.
pub fn open(top: &Path) -> Result<bool, Stop> {
    if top.join(".git").symlink_metadata().is_err() && is_bare(top) {
        give_work_tree(top)?;
    }
    Ok(fs::read_dir(top).at(top)?.count() > 1)
}

/// What `tag` names, or else the latest commit. `None` if there is no such tag and `files_will_do`.
pub fn revision(
    shell: &mut Shell<'_>,
    top: &Path,
    tag: Option<Tag<'_>>,
    files_will_do: bool,
    notes: &mut Vec<String>,
) -> Result<Option<String>, Stop> {
    let listed = git(shell, top, LIST, tag.map_or("HEAD", |tag| tag.name))?;
    let names: Vec<&str> = listed.lines().collect();
    if let Some(Tag { name, is_required }) = tag {
        if let Some(revision) = find(name, &names) {
            return Ok(Some(revision.to_owned()));
        }
        if is_required {
            return Err(Unusable::Refused(format!("it has no tag `{name}`")).into());
        }
        notes.push(format!("it has no tag `{name}`, so its latest files were graded"));
    }
    if files_will_do { Ok(None) } else { Ok(Some(latest(&names, notes)?.to_owned())) }
}

/// A clone has the branches of its origin under other names.
fn find<'a>(tag: &str, names: &[&'a str]) -> Option<&'a str> {
    for start in ["refs/tags/", "refs/heads/", "refs/remotes/origin/", ""] {
        if let Some(name) = names.iter().find(|name| name.strip_prefix(start) == Some(tag)) {
            return Some(name);
        }
    }
    let of_others: Vec<_> = names.iter().filter(|name| remote_branch(name) == Some(tag)).collect();
    if let [only] = of_others[..] { Some(only) } else { None }
}

fn remote_branch(name: &str) -> Option<&str> {
    Some(name.strip_prefix("refs/remotes/")?.split_once('/')?.1)
}

/// `HEAD`, unless it names a branch that nobody pushed, as when a server expects `master` and gets
/// `main`.
fn latest<'a>(names: &[&'a str], notes: &mut Vec<String>) -> Result<&'a str, Stop> {
    if names.contains(&"HEAD") {
        return Ok("HEAD");
    }
    let branch_of =
        |name: &&'a str| name.strip_prefix("refs/heads/").or_else(|| remote_branch(name));
    let mut branches: Vec<&str> = names.iter().filter_map(branch_of).collect();
    branches.sort();
    branches.dedup();
    let usual: Vec<&str> =
        branches.iter().copied().filter(|it| matches!(*it, "main" | "master")).collect();
    let chosen = match (&branches[..], &usual[..]) {
        ([], _) => return Err(Blank::no_project("its repository has no commit").into()),
        ([only], _) | (_, [only]) => find(only, names).map(|revision| (only, revision)),
        _ => None,
    };
    let Some((branch, revision)) = chosen else {
        let cause =
            Cause::new("its HEAD names no branch", "name one with `tag` under [submission]");
        return Err(cause.because(format!("it has {}", branches.join(", "))).into());
    };
    notes.push(format!("its HEAD names no branch, so `{branch}` was graded"));
    Ok(revision)
}

/// Gives what the script printed. Whatever git fails on says nothing about the student's work.
pub fn git(shell: &mut Shell<'_>, top: &Path, script: &str, tag: &str) -> Result<String, Stop> {
    let mut call = shell.build_call(Script(script.to_owned()).words(), top);
    call.variables.insert(variable("tag"), tag.to_owned());
    let finished = shell.run(&call)?;
    shell.pause();
    check_is_real(top)?;
    if finished.end == End::Exited(0) {
        return Ok(String::from_utf8_lossy(&finished.stdout).into_owned());
    }
    let log = String::from_utf8_lossy(&finished.stderr);
    let remedy = "put a full clone, with its submodules, in its place";
    let cause = Cause::new("git cannot check it out", remedy);
    let blank = shell.reader().in_build(&finished, &log);
    Err(blank.unwrap_or_else(|| cause.because(log.lines().last().unwrap_or_default())).into())
}
