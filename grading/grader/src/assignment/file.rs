//! The keys of an assignment file.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use toolkit_sandbox::{Layer, search_path};
use toolkit_suites::Points;
use toolkit_suites::compare::Mode;
use toolkit_suites::files::RealPath;
use toolkit_suites::shell::Script;

use super::late::LateKeys;
use super::limits::LimitKeys;
use crate::Target;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AssignmentFile {
    pub name: String,
    pub lang: Option<String>,
    pub target: Option<String>,
    pub suite: PathBuf,
    #[serde(default)]
    pub task: Task,
    pub compare: Option<Mode>,
    pub tolerance: Option<f64>,
    pub checker: Option<String>,
    pub check_suite: Option<bool>,
    pub deadline: Option<toml::Value>,
    pub late: Option<LateKeys>,
    pub adjustments: Option<PathBuf>,
    pub teams: Option<PathBuf>,
    pub worksheet: Option<PathBuf>,
    pub lookalikes: Option<bool>,
    pub starter: Option<PathBuf>,
    #[serde(default)]
    pub provide: Vec<String>,
    pub setup: Option<String>,
    pub submission: Recipe,
    /// By the name of a submission.
    #[serde(default)]
    pub overrides: BTreeMap<String, Recipe>,
    #[serde(default)]
    pub groups: BTreeMap<String, Group>,
    #[serde(default)]
    pub limits: LimitKeys,
    #[serde(default)]
    pub sandbox: Isolation,
    #[serde(default)]
    pub hunt: HuntKeys,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct HuntKeys {
    #[serde(default)]
    pub without: Vec<String>,
}

/// What students are to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Task {
    Lexer,
    #[serde(alias = "syntax")]
    Parser,
    Semantics,
    Interpreter,
    #[default]
    #[serde(alias = "final")]
    Compiler,
    Vm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Protocol {
    #[serde(rename = "judge.toml")]
    JudgeToml,
    #[serde(rename = "mandrill")]
    Mandrill,
    #[serde(rename = "mandrill-2026")]
    Mandrill2026,
}

/// How a submission is built and called.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub build: Option<String>,
    pub compile: Option<String>,
    /// Of the file that `compile` writes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extension: Option<String>,
    /// Staff's command that makes a program of that file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<String>,
    pub run: Option<String>,
    pub protocol: Option<Protocol>,
    /// The job to take from `judge.toml`.
    pub job: Option<String>,
    /// What to check out of a git repository.
    pub tag: Option<String>,
    /// Where the project lies in each hand-in.
    pub folder: Option<PathBuf>,
    /// Whether `job` is only the assignment's name, which students may never have been told.
    #[serde(skip_deserializing)]
    pub job_is_assumed: bool,
}

impl Recipe {
    pub const BUILD_PLACEHOLDERS: &[&str] = &["assignment"];
    pub const COMPILE_PLACEHOLDERS: &[&str] = &["source", "output", "assignment"];
    pub const LINK_PLACEHOLDERS: &[&str] = &["output", "program", "assignment", "lang"];
    pub const LINKED_RUN_PLACEHOLDERS: &[&str] =
        &["program", "input", "assignment", "lang", "steps", "count"];

    pub fn run_placeholders(task: Task) -> &'static [&'static str] {
        if task == Task::Interpreter {
            &["source", "input", "assignment"]
        } else {
            &["bytecode", "input", "assignment"]
        }
    }

    /// Whether a program is linked and then run by staff's command, and not on our VM.
    pub fn runs_linked_program(&self) -> bool {
        self.link.is_some() && self.run.is_some()
    }

    /// Of the file that `compile` writes, without the dot.
    pub fn output_extension<'a>(&'a self, target: &Target) -> &'a str {
        match (&self.extension, &self.link) {
            (Some(extension), _) => extension.trim_start_matches('.'),
            (None, Some(_)) if self.runs_linked_program() => "s",
            (None, Some(_)) => target.assembly_extension,
            (None, None) => target.bytecode_extension,
        }
    }

    pub fn commands(&self) -> impl Iterator<Item = &str> {
        [&self.build, &self.compile, &self.link, &self.run].into_iter().flatten().map(|it| &**it)
    }

    /// A linked program is simply started, unless the assignment names a VM for it.
    pub(super) fn with_default_run(mut self, has_target: bool) -> Recipe {
        if self.link.is_some() && !has_target {
            self.run.get_or_insert_with(|| "{program}".to_owned());
        }
        self
    }

    pub(super) fn over(self, base: &Recipe) -> Recipe {
        // A protocol and commands exclude each other, so an override's one drops the class's other.
        let mut base = base.clone();
        // After a link, `run` is staff's, and goes with either.
        let has_link = self.link.is_some() || base.link.is_some();
        if self.protocol.is_some() {
            base.compile = None;
            base.run.take_if(|_| !has_link);
        }
        if self.compile.is_some() || self.run.is_some() && !has_link {
            base.protocol = None;
        }
        Recipe {
            build: self.build.or(base.build),
            compile: self.compile.or(base.compile),
            extension: self.extension.or(base.extension),
            link: self.link.or(base.link),
            run: self.run.or(base.run),
            protocol: self.protocol.or(base.protocol),
            job_is_assumed: self.job.is_none() && base.job_is_assumed,
            folder: self.folder.or(base.folder),
            job: self.job.or(base.job),
            tag: self.tag.or(base.tag),
        }
    }

    pub(super) fn check(&self, task: Task) -> Result<(), String> {
        let only_runs = matches!(task, Task::Interpreter | Task::Vm);
        let has_link = self.link.is_some();
        let students_run = if has_link { &None } else { &self.run };
        let problem = match (self.protocol, &self.compile, students_run) {
            _ if has_link && task != Task::Compiler => "this task has nothing to `link`",
            (Some(_), Some(_), _) | (Some(_), _, Some(_)) => {
                "give a `protocol` or commands, not both"
            }
            (Some(Protocol::JudgeToml), ..) if only_runs => {
                "judge.toml has no command for this task"
            }
            (Some(Protocol::Mandrill), ..) if task == Task::Semantics => {
                "the mandrill protocol has no such stage"
            }
            (Some(Protocol::Mandrill2026), ..) if only_runs => "the 2026 course has no such lab",
            (None, Some(_), _) if only_runs => "this task has a `run` command and no `compile`",
            (None, _, None) if only_runs => "`run` or `protocol` is missing",
            (None, None, _) if !only_runs => "`compile` or `protocol` is missing",
            (None, _, Some(_)) if !only_runs && task != Task::Compiler => {
                "this task has nothing to `run`"
            }
            _ => "",
        };
        if !problem.is_empty() {
            return Err(problem.to_owned());
        }
        if let Some(folder) = &self.folder
            && !folder.components().all(|part| matches!(part, Component::Normal(_)))
        {
            return Err("folder: expected a path inside the hand-in, such as \"lab3\"".to_owned());
        }
        if let Some(extension) = self.extension.as_ref().map(|it| it.trim_start_matches('.'))
            && (extension.is_empty() || !extension.chars().all(|c| c.is_ascii_alphanumeric()))
        {
            return Err("extension: expected letters and digits, such as \"s\"".to_owned());
        }
        let (run_placeholders, run_needs) = match task {
            _ if has_link => (Recipe::LINKED_RUN_PLACEHOLDERS, Some("program")),
            Task::Interpreter => (Recipe::run_placeholders(task), None),
            _ => (Recipe::run_placeholders(task), Some("bytecode")),
        };
        let commands = [
            ("build", &self.build, Recipe::BUILD_PLACEHOLDERS, None),
            ("compile", &self.compile, Recipe::COMPILE_PLACEHOLDERS, None),
            ("link", &self.link, Recipe::LINK_PLACEHOLDERS, Some("program")),
            ("run", &self.run, run_placeholders, run_needs),
        ];
        for (key, command, placeholders, needed) in commands {
            let Some(command) = command else { continue };
            let script =
                Script::new(command, placeholders).map_err(|cause| format!("{key}: {cause}"))?;
            if let Some(needed) = needed
                && !script.uses(needed)
            {
                return Err(format!("{key}: {{{needed}}} is missing"));
            }
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Group {
    /// Shared among its cases, in proportion to their weights.
    pub points: Option<Points>,
    /// Multiplies each case's weight.
    pub weight: Option<Points>,
    pub hidden: Option<bool>,
}

/// The `[sandbox]` table.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Isolation {
    pub read: Vec<PathBuf>,
    /// Paths, or names of programs on `PATH`.
    pub hide: Vec<PathBuf>,
    pub env: BTreeMap<String, String>,
    pub disable: Vec<Layer>,
    /// Takes the place of our layers, to run each command in a container.
    pub wrapper: Option<String>,
    /// The engine that builds and runs Dockerfiles. Without one they are replayed.
    pub containers: Option<Containers>,
    /// Whether builds share the host's network. Cases never do.
    pub build_network: bool,
    /// Folders of dependencies, of which each build gets its own copy.
    pub cache: Vec<PathBuf>,
}

/// A container engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Containers {
    Podman,
    Docker,
}

impl Containers {
    /// The program to call.
    pub fn command(self) -> &'static str {
        match self {
            Containers::Podman => "podman",
            Containers::Docker => "docker",
        }
    }
}

impl Isolation {
    pub const WRAPPER_PLACEHOLDERS: &[&str] = &["command", "folder", "name"];

    pub fn hides_toolkit(&self) -> bool {
        self.hide.iter().any(|name| name.as_os_str() == "toolkit")
    }

    /// The paths of what `hide` names, in a file that lies in `folder`.
    pub fn hidden_paths(&self, folder: &Path) -> Vec<PathBuf> {
        let places: Vec<_> = search_path().into_iter().chain([folder.to_owned()]).collect();
        self.hide.iter().flat_map(|name| places.iter().map(move |place| place.join(name))).collect()
    }

    pub(super) fn resolve(&mut self, folder: &Path) -> Result<(), String> {
        for (key, paths) in [("read", &mut self.read), ("cache", &mut self.cache)] {
            for path in paths {
                let in_home = path.strip_prefix("~").ok().zip(std::env::home_dir());
                *path = in_home.map_or_else(|| folder.join(&path), |(rest, home)| home.join(rest));
                let problem = |cause| format!("[sandbox] {key}: {}: {cause}", path.display());
                let real = path.real_path().map_err(problem)?;
                if key == "cache" && !real.is_dir() {
                    return Err(problem(std::io::ErrorKind::NotADirectory.into()));
                }
                // A cache is shown at this path, which must then not lead through `..`.
                if key == "cache" && path.components().any(|part| part == Component::ParentDir) {
                    *path = real;
                }
            }
        }
        if self.wrapper.is_some() && self.containers.is_some() {
            return Err("[sandbox]: give `wrapper` or `containers`, not both".to_owned());
        }
        match self.wrapper.as_ref().map(|wrapper| Script::new(wrapper, Self::WRAPPER_PLACEHOLDERS))
        {
            Some(Err(cause)) => Err(format!("[sandbox] wrapper: {cause}")),
            Some(Ok(script)) if !script.uses("command") => {
                Err("[sandbox] wrapper: {command} is missing".to_owned())
            }
            _ => Ok(()),
        }
    }
}
