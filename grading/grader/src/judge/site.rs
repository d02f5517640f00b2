//! What all the workspaces of an assignment share: a scratch folder and the sandbox's rules.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, iter};

use rustix::process::geteuid;
use toolkit_sandbox::{End, Job, Layer, Sandbox, Setup, search_path, visible_paths};
use toolkit_suites::files::name_of;
use toolkit_suites::{At, Error, Result};

use super::shell::{Folders, text};
use crate::assignment::{Assignment, GradedCase};
use crate::folders::{empty_folder, open_to_all};
use crate::{Outcome, Verdict};

/// A private folder for one run of the grader, which goes away with it, or else with the next.
pub struct Scratch {
    path: PathBuf,
    /// The real path of the `toolkit` command.
    pub program: PathBuf,
    folders: AtomicUsize,
    _lock: File,
}

impl Scratch {
    const PREFIX: &str = "toolkit-grade-";

    pub fn new(program: &Path) -> Result<Scratch> {
        let parent = env::temp_dir();
        let parent = parent.canonicalize().at(&parent)?;
        // Students' commands seldom quote `$input`, and a space in our path must not cost them marks.
        let is_plain =
            text(&parent).chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
        let parent =
            if is_plain { parent } else { Path::new("/tmp").canonicalize().at(&parent)? };
        Scratch::remove_abandoned(&parent);
        let path = tempfile::Builder::new()
            .prefix(Scratch::PREFIX)
            .tempdir_in(&parent)
            .at(&parent)?
            .keep();
        let lock = File::open(&path).at(&path)?;
        lock.lock().at(&path)?;
        fs::set_permissions(&path, fs::Permissions::from_mode(0o711)).at(&path)?;
        let program = program.canonicalize().at(program)?;
        let scratch = Scratch { path, program, folders: AtomicUsize::new(0), _lock: lock };
        let bin = scratch.bin();
        fs::create_dir(&bin)
            .and_then(|()| symlink(&scratch.program, bin.join("toolkit")))
            .at(&bin)?;
        open_to_all(&bin)?;
        Ok(scratch)
    }

    /// Holds only `toolkit`, to put it on the path.
    fn bin(&self) -> PathBuf {
        self.path.join("bin")
    }

    pub fn new_folder(&self) -> Result<PathBuf> {
        let folder = self.path.join(self.folders.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).at(&folder)?;
        fs::set_permissions(&folder, fs::Permissions::from_mode(0o711)).at(&folder)?;
        Ok(folder)
    }

    /// A folder has its `bin` only once it is locked, so one with a free lock and a `bin` is dead.
    fn remove_abandoned(parent: &Path) {
        for path in fs::read_dir(parent).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let is_ours = || {
                path.symlink_metadata()
                    .is_ok_and(|it| it.is_dir() && it.uid() == geteuid().as_raw())
            };
            if name_of(&path).starts_with(Scratch::PREFIX)
                && is_ours()
                && path.join("bin/toolkit").is_symlink()
                && File::open(&path).is_ok_and(|lock| lock.try_lock().is_ok())
            {
                discard(&path);
            }
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        discard(&self.path);
    }
}

/// What cannot be removed is no reason to stop grading.
pub(super) fn discard(folder: &Path) {
    let _ = empty_folder(folder).map(|()| fs::remove_dir(folder));
}

pub struct Site<'a> {
    pub assignment: &'a Assignment,
    pub scratch: &'a Scratch,
    /// Real paths that stay out of every copy of a submission.
    pub left_out: &'a [PathBuf],
    pub(super) readable: Vec<PathBuf>,
    /// Those that work on this machine.
    pub(super) layers: Vec<Layer>,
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
        hidden.extend(isolation.hides_toolkit().then(|| scratch.program.clone()));
        let mut readable = visible_paths(&isolation.read, &hidden);
        if !isolation.hides_toolkit() {
            let is_visible = readable.iter().any(|path| scratch.program.starts_with(path));
            readable.extend((!is_visible).then(|| scratch.program.clone()));
            readable.push(scratch.bin());
        }

        let mut profiles = HashMap::new();
        for case in &assignment.cases {
            let settings = &case.case.settings;
            if let Some(file) = settings
                .file
                .as_ref()
                .filter(|&file| !settings.profile.is_empty() && !profiles.contains_key(file))
            {
                let mut profile = settings.profile.clone();
                profile.insert("extends".to_owned(), case.target_name.clone().into());
                let path = scratch.new_folder()?.join("profile.toml");
                fs::write(&path, profile.to_string()).at(&path)?;
                profiles.insert(file.clone(), text(&path));
            }
        }
        let folders = iter::once(scratch.bin()).chain(search_path());
        let search_path = folders.map(|folder| text(&folder)).collect::<Vec<_>>().join(":");
        let mut site = Site {
            search_path,
            assignment,
            scratch,
            left_out,
            readable,
            layers: Vec::new(),
            profiles,
        };
        if isolation.wrapper.is_none() {
            site.layers = site.find_layers()?;
        }
        Ok(site)
    }

    /// Tries the strongest isolation first, since only trying tells what a machine allows.
    fn find_layers(&self) -> Result<Vec<Layer>> {
        let disabled = &self.assignment.isolation.disable;
        let is_usable = |layer: &Layer| {
            !disabled.contains(layer) && (*layer != Layer::User || geteuid().is_root())
        };
        let mut cause = String::new();
        for without in
            [&[][..], &[Layer::User], &[Layer::Namespaces], &[Layer::Namespaces, Layer::User]]
        {
            let layers =
                Layer::ALL.into_iter().filter(|layer| is_usable(layer) && !without.contains(layer));
            match self.try_layers(layers.collect()) {
                Ok(layers) => {
                    let guards_files = [Layer::Namespaces, Layer::Landlock];
                    let is_waived = guards_files.iter().all(|layer| disabled.contains(layer));
                    if is_waived || guards_files.iter().any(|layer| layers.contains(layer)) {
                        return Ok(layers);
                    }
                }
                Err(error) => cause = format!(" ({error})"),
            }
        }
        let message = format!(
            "neither namespaces nor Landlock work here{cause}, so a submission could read the answers; \
             under [sandbox], name a `wrapper`, or accept that with disable = [\"namespaces\", \"landlock\"]"
        );
        Err(Error::at(&self.assignment.file, message))
    }

    fn try_layers(&self, layers: Vec<Layer>) -> Result<Vec<Layer>> {
        let folders = Folders::new(self.scratch)?;
        let mut sandbox =
            Sandbox::start(&self.scratch.program, &Setup { layers, ..self.setup(&folders) })
                .map_err(Error::new)?;
        let command =
            if self.assignment.isolation.hides_toolkit() { "true" } else { "toolkit --version" };
        let job = Job {
            words: ["/bin/sh", "-c", command].map(str::to_owned).into(),
            folder: folders.work.clone(),
            environment: vec![("PATH".to_owned(), text(&self.scratch.bin()))],
            budget: self.assignment.limits.build,
        };
        let finished = sandbox.run(&job, &[]).map_err(Error::new)?;
        match finished.end {
            End::Exited(0) => Ok(sandbox.layers.clone()),
            _ => Err(Error::new(String::from_utf8_lossy(finished.stderr.trim_ascii()))),
        }
    }

    pub(super) fn setup(&self, folders: &Folders) -> Setup {
        Setup {
            layers: self.layers.clone(),
            readable: self.readable.clone(),
            writable: vec![folders.work.clone(), folders.case.clone(), folders.home.clone()],
            mount_point: folders.mount_point.clone(),
        }
    }

    /// For commands that staff vouch for.
    pub(super) fn staff_environment(&self) -> Vec<(String, String)> {
        let as_text = |(name, value): (OsString, OsString)| {
            name.into_string().ok().zip(value.into_string().ok())
        };
        env::vars_os()
            .filter_map(as_text)
            .chain([("PATH".to_owned(), self.search_path.clone())])
            .collect()
    }

    /// What to give `toolkit --target` for a case.
    pub(super) fn target_of(&self, case: &GradedCase) -> String {
        let profile = case.case.settings.file.as_ref().and_then(|file| self.profiles.get(file));
        profile.unwrap_or(&case.target_name).clone()
    }

    /// On a full disk anything fails, through no fault of its own.
    pub(super) fn unless_disk_is_full(&self, outcome: Outcome) -> Outcome {
        const LEAST_FREE_BYTES: u64 = 4 << 20;
        let is_full = || {
            rustix::fs::statvfs(&self.scratch.path).is_ok_and(|disk| {
                disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < LEAST_FREE_BYTES
            })
        };
        if matches!(outcome.verdict, Verdict::Accepted | Verdict::OutputLimit) || !is_full() {
            return outcome;
        }
        Outcome::our_failure(
            outcome.stage,
            Error::at(&self.scratch.path, "the disk is full; set TMPDIR"),
        )
    }
}
