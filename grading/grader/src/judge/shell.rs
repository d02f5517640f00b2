//! Running commands in a submission's sandbox.

use std::env::consts::EXE_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};

use toolkit_sandbox::{
    Budget, End, Finished, Job, Mount, Sandbox, Setup, System, USER_NAME, toolchain_variables,
    visible_paths,
};
use toolkit_suites::files::set_mode;
use toolkit_suites::shell::{Script, single_quoted, variable};
use toolkit_suites::{At, Error, Result};

use super::away;
use super::cache::Cache;
use super::ending::{abnormal_end, was_interrupted};
use super::engine::{INNER_BIN, INNER_CASE, Image};
use super::runtimes::{self, Purpose, Variables};
use super::scratch::{Folders, NEUTRAL_STEM};
use super::signs::Reader;
use super::site::{Site, search_path_from};
use crate::assignment::Isolation;
use crate::copier::Copier;
use crate::folders::{empty_folder, open_to_all, text};
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

/// The home in an image.
const ROOTS_HOME: &str = "/root";

/// What a submission's commands take for their file system.
pub enum World {
    /// The host's tools, and the submission's folders where they really are.
    Plain,
    /// The host's tools, and a stage of a Dockerfile, whose `/` is this folder.
    Replayed(PathBuf),
    /// An image that an engine has built.
    Container(Image),
}

/// A command, and what it is given.
pub struct Call<'a> {
    /// The program and its arguments.
    pub words: Vec<String>,
    /// As the command sees it.
    pub folder: &'a Path,
    /// Over the usual ones.
    pub variables: Variables,
    pub stdin: &'a [u8],
    pub budget: Budget,
    pub purpose: Purpose,
}

/// One copy of a submission, and the sandbox around it.
pub struct Shell<'a> {
    pub site: &'a Site<'a>,
    /// If not, it is our own compiler, which needs no isolation.
    pub is_student: bool,
    // The next three end in this order.
    /// Started on first use, and again after a change.
    sandbox: Option<Sandbox>,
    world: World,
    pub folders: Folders,
    pub caches: Vec<Cache>,
    has_network: bool,
    wrapper: Option<Script>,
}

impl<'a> Shell<'a> {
    /// With empty folders, and no network.
    pub fn new(site: &'a Site<'a>, is_student: bool) -> Result<Shell<'a>> {
        let wrapper = match &site.assignment.isolation.wrapper {
            Some(command) if is_student && System::here().isolates() => {
                Some(Script::new(command, Isolation::WRAPPER_PLACEHOLDERS).map_err(Error::new)?)
            }
            _ => None,
        };
        let shell = Shell {
            site,
            is_student,
            sandbox: None,
            world: World::Plain,
            folders: Folders::new(site.scratch)?,
            caches: Vec::new(),
            has_network: false,
            wrapper,
        };
        shell.bring_staff_files()?;
        Ok(shell)
    }

    /// Ends the sandbox, so that we can change its files. The next command starts another.
    pub fn pause(&mut self) {
        self.sandbox = None;
    }

    /// Moves on to another file system.
    pub fn enter(&mut self, world: World) {
        self.pause();
        self.world = world;
    }

    /// Gives the commands that follow the host's network, or takes it away.
    pub fn set_network(&mut self, has_network: bool) {
        if has_network != self.has_network {
            self.pause();
            self.has_network = has_network;
        }
    }

    /// Makes its own copy of each folder of `cache`, unless it can reach the originals anyway.
    pub fn copy_caches(&mut self) -> Result<()> {
        if !System::here().isolates() {
            return Ok(());
        }
        for (number, original) in self.site.assignment.isolation.cache.iter().enumerate() {
            self.sandbox = None;
            self.caches.push(Cache::copy(original, number, &self.folders, &self.site.hidden)?);
        }
        Ok(())
    }

    /// The isolation, as `results.json` lists it.
    pub fn layer_names(&self) -> Vec<String> {
        if !System::here().isolates() {
            return vec!["none".to_owned()];
        }
        let mut names = vec!["rlimits".to_owned(), "subreaper".to_owned()];
        match &self.world {
            World::Container(image) => names.push(image.engine_name().to_owned()),
            _ if self.wrapper.is_some() => names.push("wrapper".to_owned()),
            _ => names
                .extend(self.site.host.layers.iter().map(|it| format!("{it:?}").to_lowercase())),
        }
        names
    }

    /// Whether `/` is the image's own, so that our folders need another place.
    fn has_own_root(&self) -> bool {
        match self.world {
            World::Plain => false,
            World::Replayed(_) => self.site.host.has_namespaces(),
            World::Container(_) => true,
        }
    }

    /// The folder of the case's files, as commands see it.
    pub fn case_folder(&self) -> &Path {
        if self.has_own_root() { Path::new(INNER_CASE) } else { &self.folders.case }
    }

    /// Leaves nothing of the last case.
    pub fn clear_case_folder(&self) -> Result<()> {
        let folder = &self.folders.case;
        empty_folder(folder)?;
        if matches!(self.world, World::Container(_)) {
            // An image may have any user. The folder above keeps the host's users out.
            set_mode(folder, 0o777).at(folder)?;
        }
        self.bring_staff_files()
    }

    /// The path by which commands know one of the case's files.
    pub fn case_file(&self, name: &str) -> String {
        text(&self.case_folder().join(name))
    }

    /// Writes one of the case's files, and gives that path.
    pub fn put(&self, name: &str, bytes: &[u8]) -> Result<String> {
        let path = self.folders.case.join(name);
        // An earlier command may have left a link there.
        let _ = fs::remove_file(&path);
        fs::write(&path, bytes).at(&path)?;
        open_to_all(&path)?;
        Ok(self.case_file(name))
    }

    /// Whether `link` has left anything at `{program}`.
    pub fn has_linked_program(&self) -> bool {
        let program = self.folders.case.join(NEUTRAL_STEM);
        // A compiler for Windows adds the extension.
        let files = [program.with_extension(EXE_EXTENSION), program];
        files.iter().any(|file| file.symlink_metadata().is_ok())
    }

    /// Whether commands see the host's tools and nothing of an image.
    pub fn is_plain(&self) -> bool {
        matches!(self.world, World::Plain)
    }

    /// What `{assignment}` stands for. A wrapper's container sees only the submission's folders.
    fn staff_folder(&self) -> PathBuf {
        match self.wrapper {
            Some(_) => self.folders.case.join("assignment"),
            None => self.site.staff_folder.clone(),
        }
    }

    fn has_staff_files(&self) -> bool {
        self.site.assignment.staff_files.digest.is_some()
    }

    fn bring_staff_files(&self) -> Result<()> {
        if self.wrapper.is_none() || !self.has_staff_files() {
            return Ok(());
        }
        let (original, copy) = (&self.site.staff_folder, self.staff_folder());
        Copier::new(u64::MAX, Vec::new()).copy(original, &copy, Path::new(""), None).at(original)
    }

    /// The `PATH` that a replayed image starts with.
    pub fn replayed_search_path(&self) -> String {
        if self.site.host.has_namespaces() {
            search_path_from(Path::new(INNER_BIN))
        } else if !System::here().isolates() {
            // Ours may not be in Linux's form, so it is added after the Dockerfile has had its say.
            "/usr/bin".to_owned()
        } else {
            self.site.search_path.clone()
        }
    }

    /// Reads a command's log for signs that it failed through no fault of the student's.
    pub fn reader(&self) -> Reader<'_> {
        Reader { site: self.site, is_in_container: matches!(self.world, World::Container(_)) }
    }

    fn home(&self) -> PathBuf {
        match &self.world {
            World::Plain => self.folders.home.clone(),
            World::Replayed(root) if !self.has_own_root() => root.join(&ROOTS_HOME[1..]),
            World::Replayed(_) | World::Container(_) => ROOTS_HOME.into(),
        }
    }

    /// Where commands see the private copy of a cache.
    fn place_of<'c>(&self, cache: &'c Cache) -> &'c Path {
        if self.site.host.has_namespaces() { &cache.original } else { &cache.copy }
    }

    fn start(&self) -> Result<Sandbox> {
        let setup = match &self.world {
            World::Container(image) => return image.start(&self.folders),
            _ if !self.is_student => Setup::default(),
            World::Plain => {
                let mut setup = self.site.host.setup(&self.folders, &self.site.readable);
                if self.has_staff_files() {
                    setup.mounts.push(Mount::readable(&self.site.staff_folder));
                }
                self.with_caches(setup)?
            }
            World::Replayed(root) => self.with_caches(self.replayed_setup(root))?,
        };
        Sandbox::start(
            &self.site.scratch.program,
            &Setup { has_network: self.has_network, ..setup },
        )
        .map_err(Error::new)
    }

    fn replayed_setup(&self, root: &Path) -> Setup {
        let (site, plain) = (self.site, self.site.host.setup(&self.folders, &[]));
        let mut mounts = vec![Mount::writable(&self.folders.case).shown_at(INNER_CASE)];
        for path in &site.readable {
            // Builds often empty `/tmp`, so nothing of ours may lie there.
            if *path == site.scratch.bin() && self.has_own_root() {
                let place = Path::new(INNER_BIN).join("toolkit");
                mounts.push(Mount::readable(&site.scratch.program).shown_at(place));
            } else if *path != site.scratch.program || !self.has_own_root() {
                mounts.push(Mount::readable(path));
            }
        }
        Setup { mounts, root: root.to_owned(), root_is_writable: true, home: self.home(), ..plain }
    }

    fn with_caches(&self, mut setup: Setup) -> Result<Setup> {
        for cache in &self.caches {
            setup.mounts.push(Mount::writable(&cache.copy).shown_at(&cache.original));
            setup.free_disk_bytes += cache.bytes;
            if !self.site.host.has_namespaces() {
                // The copy may still name files by their paths in the original.
                let all = visible_paths(std::slice::from_ref(&cache.original), &cache.hidden);
                let inside = all.iter().filter(|path| path.starts_with(&cache.original));
                setup.mounts.extend(inside.map(|path| Mount::readable(path)));
            }
            match &self.world {
                World::Replayed(root) => {
                    cache.link(root, Path::new(ROOTS_HOME), self.place_of(cache))?
                }
                _ => cache.link(&self.folders.home, Path::new("/"), self.place_of(cache))?,
            }
        }
        Ok(setup)
    }

    fn environment(&self, call: &Call<'_>) -> Variables {
        let mut variables = Variables::new();
        let mut set = |name: &str, value: &str| variables.insert(name.to_owned(), value.to_owned());
        set("CI", "1");
        set("JUDGE", "1");
        set("TMPDIR", &text(self.case_folder()));
        if self.has_staff_files() {
            set(&variable("assignment"), &text(&self.staff_folder()));
        }
        if let World::Container(image) = &self.world {
            variables.extend(image.environment.clone());
        } else if !System::here().isolates() {
            set("PATH", &self.site.search_path);
            let image_home = if self.is_plain() { None } else { Some(self.home()) };
            variables.extend(away::variables(self.case_folder(), image_home.as_deref()));
        } else {
            set("LANG", "C.UTF-8");
            // A wrapper's container has its own idea of these.
            if self.wrapper.is_none() {
                set("PATH", &self.site.search_path);
                set("HOME", &text(&self.home()));
                set("USER", USER_NAME);
                set("LOGNAME", USER_NAME);
                // An image's Python takes packages, and ours then puts them in the home.
                set("PIP_BREAK_SYSTEM_PACKAGES", "1");
                for (name, folder) in toolchain_variables() {
                    set(name, &text(&folder));
                }
            }
        }
        variables.extend(call.variables.clone());
        if !self.is_student {
            return variables;
        }
        if self.wrapper.is_some() {
            variables.remove("PATH");
        }
        for (name, value) in &self.site.assignment.isolation.env {
            variables.insert(name.clone(), self.with_private_cache(value));
        }
        runtimes::add_options(&mut variables, call.budget.memory_bytes, call.purpose);
        if !self.has_network && self.wrapper.is_none() {
            runtimes::add_offline_options(&mut variables);
        }
        variables
    }

    /// A value of staff's that names a cache must name the private copy.
    fn with_private_cache(&self, value: &str) -> String {
        for cache in &self.caches {
            if let Ok(rest) = Path::new(value).strip_prefix(&cache.original) {
                return text(
                    &self
                        .place_of(cache)
                        .components()
                        .chain(rest.components())
                        .collect::<PathBuf>(),
                );
            }
        }
        value.to_owned()
    }

    /// Runs a command, and once more if it seems to have been ended from outside.
    pub fn run(&mut self, call: &Call<'_>) -> Result<Finished> {
        let mut job = Job {
            words: call.words.clone(),
            folder: call.folder.to_owned(),
            environment: self.environment(call).into_iter().collect(),
            budget: call.budget,
        };
        if let Some(wrapper) = &self.wrapper {
            job = self.wrap(job, wrapper);
        }
        // After an error the sandbox is dropped, and the next command gets a new one.
        let mut sandbox = self.sandbox.take().map_or_else(|| self.start(), Ok)?;
        let mut finished = sandbox.run(&job, call.stdin).map_err(Error::new)?;
        if was_interrupted(finished.end) {
            finished = sandbox.run(&job, call.stdin).map_err(Error::new)?;
        }
        self.sandbox = Some(sandbox);
        finished.end = away::end_on_linux(&finished);
        finished.stderr = self.tidy(&finished.stderr).into_bytes();
        Ok(finished)
    }

    /// A log as it would read in any run.
    fn tidy(&self, log: &[u8]) -> String {
        let mut log = runtimes::without_notices(&String::from_utf8_lossy(log));
        if self.has_staff_files() {
            log = log.replace(&(text(&self.staff_folder()) + "/"), "{assignment}/");
        }
        if let World::Replayed(root) = &self.world {
            log = log.replace(&text(root), "");
        }
        self.folders.scrub(&log.replace(&format!("{INNER_CASE}/"), ""))
    }

    /// The wrapper is staff's own, and gets their environment. The command takes its own along.
    fn wrap(&self, job: Job, wrapper: &Script) -> Job {
        let mut command = String::new();
        for (name, value) in &job.environment {
            if name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') {
                command += &format!("export {name}={}\n", single_quoted(value));
            }
        }
        command += &format!("cd {} || exit 126\n", single_quoted(&text(&job.folder)));
        command += &match &job.words[..] {
            [shell, _, script] if shell == "/bin/sh" => script.clone(),
            words => words.iter().map(|word| single_quoted(word) + " ").collect(),
        };
        let folder = text(&self.folders.top);
        let placeholders =
            [("command", command), ("folder", folder), ("name", self.folders.unique_name())];
        let mut environment = self.site.staff_environment();
        environment.extend(placeholders.map(|(name, value)| (variable(name), value)));
        Job { words: wrapper.words(), environment, ..job }
    }

    /// A step of making the submission ready, within the build's limits.
    pub fn build_call<'c>(&self, words: Vec<String>, folder: &'c Path) -> Call<'c> {
        let (variables, budget) = (Variables::new(), self.site.assignment.limits.build);
        Call { words, folder, variables, stdin: &[], budget, purpose: Purpose::Build }
    }

    /// Runs a step of the build, which has to succeed.
    pub fn build(&mut self, call: &Call<'_>) -> Result<Finished, Stop> {
        let finished = self.run(call)?;
        if finished.end == End::Exited(0) {
            return Ok(finished);
        }
        Err(self.failed_build(&finished, &self.reader()).into())
    }

    /// The verdict on a build that has not succeeded: a blank, if `reader` finds a reason for one.
    pub fn failed_build(&self, finished: &Finished, reader: &Reader<'_>) -> Outcome {
        let budget = &self.site.assignment.limits.build;
        let log = self.tidy(&finished.stdout) + &self.tidy(&finished.stderr);
        if let Some(blank) = reader.in_build(finished, &log) {
            return Outcome::blank(Stage::Build, blank).with_log(log.as_bytes());
        }
        let failure = abnormal_end(finished, budget, Verdict::BuildFailed, Stage::Build);
        let mut failure =
            Outcome { verdict: Verdict::BuildFailed, ..failure }.with_log(log.as_bytes());
        // The message stands alone in the table of marks, so it takes the build's last words along.
        if let Some(last) = failure.log.lines().last() {
            failure.message += &format!(" after \"{}\"", last.trim());
        }
        failure
    }
}
