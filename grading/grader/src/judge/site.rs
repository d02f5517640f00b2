//! What all the copies of all the submissions to one assignment share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, fs, iter};

use toolkit_sandbox::{search_path, visible_paths};
use toolkit_suites::{At, Result};

use super::engine::Engine;
use super::host::Host;
use super::scratch::Scratch;
use crate::assignment::{Assignment, GradedCase};
use crate::cause::{Blank, Cause};
use crate::folders::text;
use crate::{Outcome, Verdict};

/// An assignment on this machine.
pub struct Site<'a> {
    pub assignment: &'a Assignment,
    pub scratch: &'a Scratch,
    /// Real paths that stay out of every copy of a submission.
    pub left_out: &'a [PathBuf],
    /// What is kept from submissions on purpose.
    pub(super) hidden: Vec<PathBuf>,
    /// The host's files that submissions may read.
    pub(super) readable: Vec<PathBuf>,
    pub(super) host: Host,
    /// If the assignment asks for containers: the engine, or why it does not work.
    pub(super) engine: Option<Result<Engine, Blank>>,
    /// The grader's own `PATH`, with `toolkit` first.
    pub(super) search_path: String,
    /// A profile for each `suite.toml` that has keys for one.
    profiles: HashMap<PathBuf, String>,
}

impl<'a> Site<'a> {
    /// `secrets` are hidden even where they lie in a readable folder.
    pub fn new(
        assignment: &'a Assignment,
        scratch: &'a Scratch,
        secrets: &[PathBuf],
        left_out: &'a [PathBuf],
    ) -> Result<Site<'a>> {
        let isolation = &assignment.isolation;
        let mut hidden = [secrets, &isolation.hidden_paths(&assignment.folder)].concat();
        hidden.push(scratch.path.clone());
        if isolation.hides_toolkit() {
            hidden.push(scratch.program.clone());
        }
        let mut readable = visible_paths(&isolation.read, &hidden);
        if !isolation.hides_toolkit() {
            if !readable.iter().any(|path| scratch.program.starts_with(path)) {
                readable.push(scratch.program.clone());
            }
            readable.push(scratch.bin());
        }
        Ok(Site {
            host: Host::probe(assignment, scratch, &readable)?,
            engine: isolation.containers.map(|kind| Engine::probe(kind, assignment, scratch)),
            search_path: search_path_from(&scratch.bin()),
            profiles: write_profiles(assignment, scratch)?,
            assignment,
            scratch,
            left_out,
            hidden,
            readable,
        })
    }

    /// What will not work on this machine, a line for each.
    pub fn shortcomings(&self) -> Vec<String> {
        let mut all = self.host.shortcomings(self.assignment, &self.readable);
        match &self.engine {
            Some(Ok(engine)) => all.extend(engine.shortcoming(self.assignment)),
            Some(Err(blank)) => all.push(blank.message()),
            None => {}
        }
        all
    }

    /// For commands that staff vouch for.
    pub(super) fn staff_environment(&self) -> Vec<(String, String)> {
        let mut environment = Vec::new();
        for (name, value) in env::vars_os() {
            environment.extend(name.into_string().ok().zip(value.into_string().ok()));
        }
        environment.push(("PATH".to_owned(), self.search_path.clone()));
        environment
    }

    /// What to give `toolkit --target` for a case.
    pub(super) fn target_of(&self, case: &GradedCase) -> String {
        let profile = case.case.settings.file.as_ref().and_then(|file| self.profiles.get(file));
        profile.unwrap_or(&case.target_name).clone()
    }

    /// On a full disk anything fails, through no fault of its own.
    pub(super) fn unless_disk_is_full(&self, outcome: Outcome) -> Outcome {
        if matches!(outcome.verdict, Verdict::Accepted | Verdict::OutputLimit)
            || !self.scratch.is_full()
        {
            return outcome;
        }
        let cause = Cause::new("the disk is full", "make room, or set TMPDIR");
        Outcome::blank(outcome.stage, cause.because(self.scratch.path.display()))
    }
}

/// The grader's own `PATH`, after the folder that has `toolkit`.
pub fn search_path_from(first: &Path) -> String {
    let folders = iter::once(first.to_owned()).chain(search_path());
    folders.map(|folder| text(&folder)).collect::<Vec<_>>().join(":")
}

fn write_profiles(assignment: &Assignment, scratch: &Scratch) -> Result<HashMap<PathBuf, String>> {
    let mut profiles = HashMap::new();
    for case in &assignment.cases {
        let settings = &case.case.settings;
        if let Some(file) = &settings.file
            && !settings.profile.is_empty()
            && !profiles.contains_key(file)
        {
            let mut profile = settings.profile.clone();
            profile.insert("extends".to_owned(), case.target_name.clone().into());
            let path = scratch.new_folder()?.join("profile.toml");
            fs::write(&path, profile.to_string()).at(&path)?;
            profiles.insert(file.clone(), text(&path));
        }
    }
    Ok(profiles)
}
