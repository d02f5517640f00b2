//! A repository's commits with their dates, from which a deadline picks.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::checkout::{Tag, git, open, revision};
use super::shell::Shell;
use crate::verdict::Stop;

/// Far more than a term's work.
const MOST_COMMITS: usize = 100_000;

/// All that leads up to the tag or `HEAD`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    /// The states that the branch itself has been in, latest first: each is the first parent of the
    /// one before. Work on another branch counts from when it was merged.
    pub commits: Vec<Commit>,
    /// The commits that only a merge brought in.
    pub merged: Vec<Commit>,
    /// False for a shallow clone, whose earlier commits we cannot see.
    pub is_whole: bool,
    /// On how the starting point was chosen.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Commit {
    pub hash: String,
    /// The committer's date, in seconds since 1970.
    pub seconds: i64,
}

/// Reads the repository at `top`.
pub fn read(shell: &mut Shell<'_>, top: &Path, tag: Option<Tag<'_>>) -> Result<History, Stop> {
    open(top)?;
    let mut history = History::default();
    let start = revision(shell, top, tag, false, &mut history.notes)?.unwrap_or_default();
    let script = format!(
        r#"git --git-dir=.git rev-list --topo-order --parents --timestamp -n {MOST_COMMITS} "$TOOLKIT_TAG" --"#
    );
    let listed = git(shell, top, &script, &start)?;
    // Children come before their parents, so one pass follows the first ones.
    let mut wanted = None;
    for line in listed.lines() {
        let mut words = line.split(' ');
        let (Some(Ok(seconds)), Some(hash)) = (words.next().map(str::parse), words.next()) else {
            continue;
        };
        let commit = Commit { hash: hash.to_owned(), seconds };
        if history.commits.is_empty() || wanted == Some(hash) {
            wanted = words.next();
            history.commits.push(commit);
        } else {
            history.merged.push(commit);
        }
    }
    history.is_whole = wanted.is_none() && top.join(".git/shallow").symlink_metadata().is_err();
    Ok(history)
}
