//! From a hand-in to a built project: unpack it, find the project, check it out, and build it.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use toolkit_sandbox::System;
use toolkit_suites::files::{name_of, visible_entries};
use toolkit_suites::shell::Script;
use toolkit_suites::{At, text_file};

use super::checkout::{Tag, check_out};
use super::commands::{Commands, Place};
use super::findings::{Condition, Findings};
use super::history::{self, History};
use super::judge_toml::{self, Job};
use super::shell::Shell;
use super::site::Site;
use super::{away, container_build, mandrill, replay};
use crate::assignment::{Protocol, Provided, Recipe};
use crate::cause::{Blank, Cause, Unusable};
use crate::fingerprint::sha256_of_file;
use crate::folders::check_is_real;
use crate::submission::project::{self, Found, Goal, Landmark};
use crate::submission::repository::is_repository;
use crate::submission::{Sources, Submission, Tree, files_in};
use crate::verdict::Stop;

/// Makes `submission` ready in `shell`, and gives the commands that call it.
pub fn prepare(
    shell: &mut Shell<'_>,
    submission: &Submission,
    findings: &mut Findings,
) -> Result<Commands, Stop> {
    let assignment = shell.site.assignment;
    let recipe = assignment.recipe_for(submission);
    findings.isolation = shell.layer_names();
    findings.notes.extend(submission.notes.clone());

    let mut tree = Tree::new(&shell.folders.work);
    submission.unpack(&mut tree, shell.site.left_out)?;
    if let [upload] = &submission.uploads[..]
        && upload.path.is_file()
    {
        findings.sha256 = Some(sha256_of_file(&upload.path)?);
    }
    let mut search = Search { shell, tree, submission, findings, step: RepositoryStep::CheckOut };
    let top = search.project();
    let notes = search.tree.notes;
    findings.notes.extend(notes);
    let top = top?;
    inspect_scripts(shell, &top, findings);
    findings.sources = Some(Sources::read(&top));

    provide(&assignment.provided, &top, findings)?;
    shell.copy_caches()?;
    shell.set_network(assignment.isolation.build_network);
    let built = match recipe.protocol {
        Some(Protocol::JudgeToml) => build_by_judge_toml(shell, &top, recipe, findings),
        _ => {
            let commands =
                Commands::new(recipe, assignment.task, &top).map_err(Unusable::Refused)?;
            build(shell, &commands.build, &top).map(|()| commands)
        }
    };
    // A failure that has its cause already needs no other.
    let has_run = built.as_ref().err().is_none_or(|failure| failure.cause.is_none());
    if has_run && !System::here().isolates() {
        findings.doubt(Condition::NothingWorks, away::nothing_works());
        if recipe.runs_linked_program() {
            findings.doubt(Condition::FailsAfterCompiling, away::linked_for_linux());
        }
    }
    let commands = built?;
    shell.set_network(false);
    findings.isolation = shell.layer_names();
    Ok(commands)
}

/// Gives the project each of the course's files that it lacks.
fn provide(provided: &[Provided], top: &Path, findings: &mut Findings) -> Result<(), Stop> {
    for Provided { name, path } in provided {
        let place = top.join(name);
        if place.symlink_metadata().is_ok() {
            continue;
        }
        match path {
            Some(path) => fs::read(path).and_then(|bytes| fs::write(&place, bytes)).at(path)?,
            None if is_named_at_top(name, top) => {
                let summary = format!("it needs `{name}`, which neither it nor this machine has");
                let cause = Cause::new(summary, format!("put `{name}` beside the assignment file"));
                findings.doubt(Condition::NothingWorks, cause.because(""));
            }
            None => {}
        }
    }
    Ok(())
}

/// Whether a build file or a script of the project speaks of `name`.
fn is_named_at_top(name: &str, top: &Path) -> bool {
    let is_regular = |path: &&PathBuf| path.symlink_metadata().is_ok_and(|it| it.is_file());
    let entries = visible_entries(top).unwrap_or_default();
    entries
        .iter()
        .filter(is_regular)
        .any(|path| text_file::read(path).is_ok_and(|text| text.contains(name)))
}

/// The commits of the repository that the project lies in. `None` if it lies in none.
pub fn history_of(site: &Site<'_>, submission: &Submission) -> Result<Option<History>, Stop> {
    let (shell, findings) = (&mut Shell::new(site, true)?, &mut Findings::default());
    let mut tree = Tree::new(&shell.folders.work);
    submission.unpack(&mut tree, site.left_out)?;
    let mut search =
        Search { shell, tree, submission, findings, step: RepositoryStep::ReadHistory };
    let found = search.project();
    match search.step {
        // Whether the project is in it is a question for each commit.
        RepositoryStep::Done(history) => Ok(history),
        _ => found.map(|_| None),
    }
}

fn build(shell: &mut Shell<'_>, scripts: &[Script], folder: &Path) -> Result<(), Stop> {
    for script in scripts {
        shell.build(&shell.build_call(script.words(), folder))?;
    }
    Ok(())
}

/// The assignment's own `build` goes first, then the Dockerfile, and then the job's `build` list.
fn build_by_judge_toml(
    shell: &mut Shell<'_>,
    top: &Path,
    recipe: &Recipe,
    findings: &mut Findings,
) -> Result<Commands, Stop> {
    let (site, job) = (shell.site, Job::read(top, recipe)?);
    findings.image = job.prebuilt_image().map(str::to_owned);
    let mut place = Place::plain(top);
    if let Some(command) = &recipe.build {
        let script = Script::new(command, Recipe::BUILD_PLACEHOLDERS).map_err(Unusable::Refused)?;
        build(shell, &[script], top)?;
    } else if let Some(dockerfile) = job.dockerfile(top)? {
        place = match &site.engine {
            None => replay::replay(shell, &dockerfile, findings)?,
            Some(Ok(engine)) => container_build::build(shell, engine, &dockerfile, findings)?,
            Some(Err(blank)) => return Err(blank.clone().into()),
        };
    } else {
        if let Some(image) = job.prebuilt_image() {
            let detail = format!("it may lie in the image {image}, which is not run");
            findings.doubt(Condition::FileIsMissing, Blank::no_project(detail));
        }
        build(shell, &job.build.iter().cloned().map(Script).collect::<Vec<_>>(), top)?;
    }
    let scripts = job.run.iter().map(|command| Script(place.relocate(command, site))).collect();
    Ok(Commands::of_job(scripts, site.assignment.task, place))
}

/// The search for the project, during which a repository is checked out.
struct Search<'a, 'b> {
    shell: &'a mut Shell<'b>,
    tree: Tree,
    submission: &'a Submission,
    findings: &'a mut Findings,
    step: RepositoryStep,
}

/// What to do with the first repository that the search meets.
enum RepositoryStep {
    CheckOut,
    ReadHistory,
    Done(Option<History>),
}

impl Search<'_, '_> {
    /// Gives the real path of the project.
    fn project(&mut self) -> Result<PathBuf, Stop> {
        let submission = self.submission;
        let recipe = self.shell.site.assignment.recipe_for(submission);
        let mut start = PathBuf::new();
        if let Some(folder) = &recipe.folder {
            let found = self.find(&start, &[vec![Landmark::Folder(folder.clone())]])?;
            let is_that_folder =
                submission.uploads.iter().any(|it| folder.ends_with(it.own_stem()));
            if found.has_landmark && self.tree.root().join(&found.folder).join(folder).is_dir() {
                start = found.folder.join(folder);
            } else if !is_that_folder {
                return Err(
                    Blank::no_project(format!("it has no folder `{}`", folder.display())).into()
                );
            }
            check_is_real(&self.tree.root().join(&start))?;
        }
        let landmarks = landmarks(recipe);
        let found = self.find(&start, &landmarks)?;
        if found.has_neighbours {
            self.findings
                .notes
                .push(format!("the project was taken to be `{}`", found.folder.display()));
        }
        let is_sure = if found.has_landmark {
            !found.has_neighbours
        } else {
            project::settle_without_landmark(&mut self.tree, &found.folder, &landmarks)?
        };
        if !is_sure {
            let blank = Blank::no_project("no folder has the files that the commands need");
            self.findings.doubt(Condition::FileIsMissing, blank);
        }
        Ok(self.tree.root().join(found.folder).components().collect())
    }

    fn find(&mut self, start: &Path, landmarks: &[Vec<Landmark>]) -> Result<Found, Stop> {
        let is_done = matches!(self.step, RepositoryStep::Done(_));
        let goal = Goal { landmarks, stops_at_repository: !is_done };
        let found = project::find(&mut self.tree, start, &goal)?;
        let top: PathBuf = self.tree.root().join(&found.folder).components().collect();
        if is_done || !is_repository(&top) {
            return Ok(found);
        }
        let assignment = self.shell.site.assignment;
        let (task, recipe) = (assignment.task, assignment.recipe_for(self.submission));
        let tag = match (&recipe.tag, recipe.protocol) {
            (Some(name), _) => Some(Tag { name, is_required: true }),
            (None, Some(Protocol::Mandrill)) => {
                Some(Tag { name: mandrill::stage(task), is_required: false })
            }
            (None, _) => None,
        };
        let mut history = None;
        if matches!(self.step, RepositoryStep::CheckOut) {
            check_out(self.shell, &top, self.submission.commit.as_deref(), tag, self.findings)?;
        } else if !self.tree.came_from_an_archive(&found.folder) {
            // What is in an archive was handed in as files, which may be newer than any commit.
            history = Some(history::read(self.shell, &top, tag)?);
        }
        self.step = RepositoryStep::Done(history);
        self.find(&found.folder, landmarks)
    }
}

/// What the project's folder has in it: first what the build needs, and else what the calls need.
fn landmarks(recipe: &Recipe) -> Vec<Vec<Landmark>> {
    let build = match (recipe.protocol, &recipe.build) {
        (Some(Protocol::JudgeToml), _) => {
            return vec![vec![Landmark::File(judge_toml::FILE_NAME.into())]];
        }
        (Some(Protocol::Mandrill), build) => {
            let scripts = Landmark::file("*vars.sh").into_iter().collect();
            return vec![scripts, Landmark::all_in(build.as_deref().unwrap_or("make"))];
        }
        (Some(Protocol::Mandrill2026), build) => {
            return vec![Landmark::all_in(build.as_deref().unwrap_or("make"))];
        }
        (None, build) => build.as_deref().map(Landmark::all_in),
    };
    let mut calls = Vec::new();
    let run = if recipe.link.is_some() { &None } else { &recipe.run };
    for command in [&recipe.compile, run].into_iter().flatten() {
        calls.extend(Landmark::all_in(command));
    }
    if build.is_some() {
        calls.retain(|landmark| !landmark.may_be_built());
    }
    build.into_iter().chain([calls]).collect()
}

/// Looks for what would keep a script from starting, since a shell then only says "not found".
fn inspect_scripts(shell: &Shell<'_>, top: &Path, findings: &mut Findings) {
    let (mut has_windows_script, mut lacks_interpreter) = (false, false);
    for entry in files_in(top, &[top.join(".git")]).unwrap_or_default() {
        if !entry.metadata.is_file() {
            continue;
        }
        let mut start = Vec::new();
        let _ =
            File::open(top.join(&entry.name)).and_then(|it| it.take(512).read_to_end(&mut start));
        let (start, name) = (String::from_utf8_lossy(&start), entry.name.display());
        let is_script = start.starts_with("#!") || name_of(&entry.name).ends_with(".sh");
        if is_script && start.contains("\r\n") && !has_windows_script {
            has_windows_script = true;
            // On Windows the script works, so nothing else would warn the student.
            let notes = if cfg!(windows) { &mut findings.notes } else { &mut findings.suspicions };
            notes.push(format!(
                "`{name}` has Windows line ends (CR LF), which break a script on Linux; save it with LF"
            ));
        }
        if !lacks_interpreter
            && let Some(interpreter) =
                start.strip_prefix("#!").and_then(|it| it.split_whitespace().next())
            && cfg!(unix)
            && interpreter.starts_with("/usr/")
            && !Path::new(interpreter).exists()
        {
            lacks_interpreter = true;
            let cause = shell.reader().without_tool(interpreter);
            findings
                .doubt(Condition::FileIsMissing, cause.because(format!("`{name}` asks for it")));
        }
    }
}
