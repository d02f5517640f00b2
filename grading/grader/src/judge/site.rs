//! What all the copies of all the submissions to one assignment share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, fs, iter};

use toolkit_sandbox::{System, search_path, visible_paths};
use toolkit_suites::files::{RealPath, folder_of};
use toolkit_suites::{At, Result};

use super::engine::Engine;
use super::host::Host;
use super::scratch::Scratch;
use crate::assignment::{Assignment, GradedCase};
use crate::cause::{Blank, Cause};
use crate::fingerprint::Fingerprint;
use crate::folders::{LIST_SEPARATOR, open_tree_to_all, text};
use crate::{Outcome, Verdict};

/// With no isolation, a Dockerfile's paths lead to the host's only in folders that it cannot change.
const SEALED_FOLDERS: [&str; 2] = ["/bin", "/usr/bin"];

/// Whether staff's own commands work here.
pub enum Readiness {
    Ready,
    /// They have worked on nothing so far.
    Unproven(Blank),
    /// They can work on nothing.
    Broken(Blank),
}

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
    /// What `{assignment}` stands for.
    pub(super) staff_folder: PathBuf,
    /// Like the next, it is found by the rehearsal.
    pub readiness: Readiness,
    /// Whether staff's `run` command counts steps here.
    pub counts_steps: bool,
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
        let isolates = System::here().isolates();
        let mut readable = if isolates {
            visible_paths(&isolation.read, &hidden)
        } else {
            SEALED_FOLDERS.map(PathBuf::from).into()
        };
        if !isolation.hides_toolkit() {
            if !readable.iter().any(|path| scratch.program.starts_with(path)) {
                readable.push(scratch.program.clone());
            }
            readable.push(scratch.bin());
        }
        let containers = if isolates { isolation.containers } else { None };
        Ok(Site {
            host: Host::probe(assignment, scratch, &readable)?,
            engine: containers.map(|kind| Engine::probe(kind, assignment, scratch)),
            search_path: search_path_from(&scratch.bin()),
            profiles: write_profiles(assignment, scratch)?,
            staff_folder: copy_staff_files(assignment, scratch, secrets)?,
            readiness: Readiness::Ready,
            counts_steps: false,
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

    /// Keeps a verdict from Windows or macOS from being taken up under Linux, as WSL might.
    pub fn add_system(&self, key: &mut Fingerprint) {
        if !System::here().isolates() {
            key.add(System::here().to_string().as_bytes());
        }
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

    /// A log that calls staff's files what staff call them.
    pub(super) fn scrub(&self, log: &str) -> String {
        log.replace(&text(&self.staff_folder), "{assignment}")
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
    folders.map(|folder| folder.display().to_string()).collect::<Vec<_>>().join(LIST_SEPARATOR)
}

fn copy_staff_files(
    assignment: &Assignment,
    scratch: &Scratch,
    secrets: &[PathBuf],
) -> Result<PathBuf> {
    let secrets: Vec<_> = secrets.iter().filter_map(|path| path.real_path().ok()).collect();
    let folder = scratch.new_folder()?;
    for name in &assignment.staff_files.names {
        let (original, copy) = (assignment.folder.join(name), folder.join(name));
        let real = original.real_path().at(&original)?;
        // A student who checks their own work may have put the pack inside it.
        let mut secrets = secrets.iter().filter(|secret| !assignment.folder.starts_with(secret));
        if !secrets.any(|secret| real.starts_with(secret)) {
            fs::create_dir_all(folder_of(&copy))
                .and_then(|()| fs::copy(&real, &copy))
                .at(&original)?;
        }
    }
    open_tree_to_all(&folder)?;
    Ok(folder)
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
