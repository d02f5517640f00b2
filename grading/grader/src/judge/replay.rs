//! Building a Dockerfile with no engine: its steps are carried out on this machine's own tools.
//!
//! Each stage is a folder, which starts empty and which the sandbox shows as `/`, with the host's
//! `/usr` and the like around it. We do each `COPY` ourselves, and the sandbox runs each `RUN`.
//!
//! A step that needs the network or privileges is skipped with a note. This machine may well have
//! what it would have installed. If the submission then does not work, its mark is blank.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use toolkit_sandbox::System;
use toolkit_source::describe_size;
use toolkit_suites::shell::single_quoted;
use toolkit_suites::{At, Result};

use super::commands::Place;
use super::findings::{Condition, Findings};
use super::judge_toml::Dockerfile;
use super::relocate::{Relocation, mentions_own_paths};
use super::runtimes::Variables;
use super::shell::{Shell, World};
use super::signs::{no_namespaces, other_version};
use super::versions::newer_than_ours;
use crate::Verdict;
use crate::cause::{Blank, Cause, Unusable};
use crate::copier::{Copier, resolve};
use crate::dockerfile::copy::{self, Source};
use crate::dockerfile::{
    Action, CopyStep, Origin, Plan, Program, RunStep, Step, context, installers,
};
use crate::pattern::Pattern;
use crate::submission::{Tree, archive};
use crate::verdict::Stop;

/// The folders that builds expect every image to let them write in.
const USUAL_FOLDERS: [&str; 8] =
    ["home", "opt", "root", "srv", "tmp", "var/tmp", "usr/local/bin", "usr/src"];

/// Builds the image, and leaves `shell` in it. Gives the place in which cases run.
pub fn replay(
    shell: &mut Shell<'_>,
    dockerfile: &Dockerfile,
    findings: &mut Findings,
) -> Result<Place, Stop> {
    let plan =
        Plan::read(&dockerfile.text, &shell.replayed_search_path()).map_err(|malformed| {
            cannot_replay()
                .because(format!("{}:{}: {}", dockerfile.name, malformed.line, malformed.problem))
        })?;
    findings.image = Some(plan.last().image.clone());
    shell.pause();
    context::remove_ignored(&dockerfile.context, &dockerfile.ignored)?;
    if !shell.site.host.has_namespaces()
        && let Some((file, folder)) = mentions_own_paths(&plan, &dockerfile.context)
    {
        let detail = format!("`{}` names {folder}", file.display());
        findings.doubt(Condition::AnyFailure, no_namespaces().because(detail));
    }
    let budget = shell.site.assignment.limits.build;
    let mut replay = Replay {
        copier: Copier::new(budget.disk_bytes, Vec::new()),
        cpu_seconds_left: budget.cpu_seconds,
        roots: BTreeMap::new(),
        shell,
        dockerfile,
        findings,
    };
    let built = replay.stages(&plan);
    for number in plan.needed_stages() {
        // GCC's headers include less of each other with every release.
        let image = &plan.stages[number].image;
        if let Err(failure) = &built
            && failure.log.contains("did you forget to ‘#include")
        {
            let detail = format!("its headers may be enough in {image}");
            findings.doubt(Condition::NothingWorks, other_version("GCC").because(detail));
        }
        if let Some(blank) = newer_than_ours(image) {
            findings.doubt(Condition::NothingWorks, blank);
        }
    }
    built
}

fn cannot_replay() -> Cause {
    let remedy = "set `containers = \"podman\"` under [sandbox]";
    Cause::new("its Dockerfile has a step that only an engine can do", remedy)
}

fn cannot_install() -> Cause {
    let remedy =
        "install that on this machine, or set `containers` and `build_network` under [sandbox]";
    Cause::new("it did not work without what its Dockerfile installs", remedy)
}

struct Replay<'a, 'b> {
    shell: &'a mut Shell<'b>,
    dockerfile: &'a Dockerfile,
    findings: &'a mut Findings,
    /// The folder of each stage so far, by its number.
    roots: BTreeMap<usize, PathBuf>,
    /// One for all the steps, which share the limit on disk.
    copier: Copier,
    /// They share the limit on time too.
    cpu_seconds_left: f64,
}

impl Replay<'_, '_> {
    fn stages(&mut self, plan: &Plan) -> Result<Place, Stop> {
        let mut root = PathBuf::new();
        for number in plan.needed_stages() {
            let stage = &plan.stages[number];
            root = self.shell.folders.add(&format!("stage-{number}"))?;
            self.shell.enter(World::Replayed(root.clone()));
            if let Some(parent) = stage.parent {
                let copied = self.copier.copy(&self.roots[&parent], &root, Path::new("/"), None);
                copied.map_err(|error| self.failed_copy(error))?;
            }
            for folder in USUAL_FOLDERS {
                make_folder(&root, Path::new(folder))?;
            }
            for step in &stage.steps {
                self.step(step, &root).map_err(|mut failure| {
                    failure.message += &format!(" ({})", self.describe(step));
                    failure
                })?;
            }
            self.roots.insert(number, root.clone());
        }
        self.place(&root, &plan.last().folder, &plan.last().environment)
    }

    fn describe(&self, step: &Step) -> String {
        let text = format!("{}:{}: {}", self.dockerfile.name, step.line, step.text);
        toolkit_source::printable(&text).into_owned()
    }

    /// Makes the folder for a command, and says how it sees that folder and its variables.
    fn place(
        &mut self,
        root: &Path,
        folder: &Path,
        environment: &Variables,
    ) -> Result<Place, Stop> {
        self.shell.pause();
        let real = make_folder(root, folder)?;
        let mut variables = environment.clone();
        // The image's tools are where this machine has them, whatever `PATH` has been set to.
        let (ours, path) =
            (self.shell.replayed_search_path(), variables.entry("PATH".to_owned()).or_default());
        if !path.contains(&ours) {
            *path += &format!(":{ours}");
        }
        if !path.contains("/usr/local/bin") {
            *path += ":/usr/local/bin";
        }
        let site = self.shell.site;
        if site.host.has_namespaces() {
            return Ok(Place { folder: folder.to_owned(), variables, relocated_to: None });
        }
        let relocation = Relocation { root, readable: &site.readable };
        for (name, value) in &mut variables {
            *value = match name.as_str() {
                "PATH" if System::here().isolates() => relocation.rewrite_search_path(value),
                "PATH" => relocation.own_folders_before(value, &site.search_path),
                _ => relocation.rewrite(value),
            };
        }
        Ok(Place { folder: real, variables, relocated_to: Some(root.to_owned()) })
    }

    fn step(&mut self, step: &Step, root: &Path) -> Result<(), Stop> {
        self.shell.pause();
        match &step.action {
            Action::MakeFolder(folder) => drop(make_folder(root, folder)?),
            Action::Copy(copy) => self.copy(step, copy, root)?,
            Action::Run(run) => self.run(step, run, root)?,
            Action::Download => self.skip(step, "it downloads a file", cannot_replay()),
            Action::Unsupported(reason) => self.skip(step, reason, cannot_replay()),
        }
        Ok(())
    }

    fn skip(&mut self, step: &Step, reason: &str, cause: Cause) {
        let place = self.describe(step);
        self.findings.notes.push(format!("skipped, since {reason}: {place}"));
        self.findings.doubt(Condition::NothingWorks, cause.because(place));
    }

    fn run(&mut self, step: &Step, run: &RunStep, root: &Path) -> Result<(), Stop> {
        let place = self.place(root, &run.folder, &run.environment)?;
        let (shell, script) = match &run.program {
            Program::Script { shell, text } => (shell.clone(), text.clone()),
            // Through a shell all the same, which names a program that is missing.
            Program::Words(words) => {
                let words: Vec<String> = words.iter().map(|word| quoted(word)).collect();
                (vec!["/bin/sh".to_owned(), "-c".to_owned()], words.join(" "))
            }
        };
        let rewritten = installers::rewrite(&script);
        if rewritten.has_lost_a_command {
            self.skip(step, "it installs packages or changes the system", cannot_install());
        }
        let words = [shell, vec![place.relocate(&rewritten.text, self.shell.site)]].concat();
        let mut call = self.shell.build_call(words, &place.folder);
        call.variables = place.variables.clone();
        call.budget.cpu_seconds = self.cpu_seconds_left.max(0.0);
        match self.shell.build(&call) {
            Ok(finished) => {
                self.cpu_seconds_left -= finished.cpu_seconds;
                if String::from_utf8_lossy(&finished.stderr).contains(installers::FAILURE_MARK) {
                    self.skip(step, "its packages could not be installed", cannot_install());
                }
            }
            Err(failure)
                if failure.verdict == Verdict::GraderError && installers::downloads(&script) =>
            {
                self.skip(step, "its download failed", cannot_install());
            }
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    fn copy(&mut self, step: &Step, copy: &CopyStep, root: &Path) -> Result<(), Stop> {
        let top = match &copy.origin {
            Origin::Context => self.dockerfile.context.clone(),
            Origin::Stage(number) => self.roots[number].clone(),
            Origin::Image(_) => {
                self.skip(step, "it copies from another image", cannot_replay());
                return Ok(());
            }
        };
        let mut sources = Vec::new();
        for pattern in &copy.sources {
            let found = copy::find(&top, pattern).map_err(|error| self.failed_copy(error))?;
            if found.is_empty() && !Pattern::has_wildcard(pattern) {
                if copy.origin == Origin::Context {
                    let problem =
                        format!("there is no `{pattern}` to copy, or .dockerignore names it");
                    return Err(Unusable::Refused(problem).into());
                }
                // It may be a part of that stage's image.
                self.skip(step, &format!("that stage has no `{pattern}` here"), cannot_replay());
            }
            sources.extend(found);
        }
        for source in &sources {
            if copy.unpacks && source.path.is_file() && archive::is_tar(&source.path) {
                self.unpack(source, copy, root)?;
            } else {
                let copied = copy::copy(source, copy, sources.len() == 1, root, &mut self.copier);
                copied.map_err(|error| self.failed_copy(error))?;
            }
        }
        Ok(())
    }

    /// `ADD` of a tar file.
    fn unpack(&mut self, source: &Source, copy: &CopyStep, root: &Path) -> Result<(), Stop> {
        let top = &self.shell.folders.top;
        let aside = tempfile::tempdir_in(top).at(top)?;
        archive::unpack(&source.path, Path::new(""), &mut Tree::new(aside.path()))?;
        let copied = self.copier.copy(aside.path(), root, &copy.destination, None);
        Ok(copied.map_err(|error| self.failed_copy(error))?)
    }

    fn failed_copy(&self, error: io::Error) -> Blank {
        if error.kind() == io::ErrorKind::QuotaExceeded {
            let limit = describe_size(self.shell.site.assignment.limits.build.disk_bytes);
            let summary = format!("its Dockerfile copies more than {limit}");
            return Cause::new(summary, "raise `disk` under [limits]").because("");
        }
        cannot_replay().because(format!("a copy failed: {error}"))
    }
}

/// Gives its real path.
fn make_folder(root: &Path, folder: &Path) -> Result<PathBuf> {
    let real = resolve(root, folder).at(folder)?;
    fs::create_dir_all(&real).at(folder)?;
    Ok(real)
}

/// One word of the shell's, with no quotes if it needs none.
fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if is_plain { word.to_owned() } else { single_quoted(word) }
}
