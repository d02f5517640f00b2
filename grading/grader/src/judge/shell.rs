//! Running scripts in a submission's folders.

use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use toolkit_sandbox::{Budget, End, Finished, Job, Sandbox, Setup};
use toolkit_suites::files::name_of;
use toolkit_suites::shell::{Script, single_quoted, variable};
use toolkit_suites::{At, Error, Result};

use super::commands::mandrill_stage;
use super::ending::{abnormal_end, was_interrupted};
use super::site::discard;
use super::{Scratch, Site, Stop};
use crate::assignment::{Isolation, Protocol, Recipe};
use crate::{Outcome, Stage, Verdict};

/// A submission may write inside these, but cannot replace them.
pub struct Folders {
    root: PathBuf,
    /// Its own files.
    pub work: PathBuf,
    /// The files of one case, and temporary ones.
    pub case: PathBuf,
    pub home: PathBuf,
    pub mount_point: PathBuf,
}

impl Folders {
    pub fn new(scratch: &Scratch) -> Result<Folders> {
        let root = scratch.new_folder()?;
        let make = |name| {
            let folder = root.join(name);
            fs::DirBuilder::new().mode(0o700).create(&folder).at(&folder).map(|()| folder)
        };
        Ok(Folders {
            work: make("work")?,
            case: make("case")?,
            home: make("home")?,
            mount_point: make("root")?,
            root,
        })
    }

    /// Shortens our paths in a message, which then reads the same in every run.
    pub fn scrub(&self, message: &str) -> String {
        [&self.work, &self.case, &self.root]
            .iter()
            .fold(message.to_owned(), |message, folder| message.replace(&(text(folder) + "/"), ""))
    }
}

impl Drop for Folders {
    fn drop(&mut self) {
        discard(&self.root);
    }
}

pub struct Shell<'a> {
    site: &'a Site<'a>,
    // Declared before the folders, so that it ends before they are removed.
    sandbox: Sandbox,
    pub folders: Folders,
    pub is_student: bool,
    environment: Vec<(String, String)>,
    wrapper: Option<Script>,
}

impl<'a> Shell<'a> {
    pub fn start(site: &'a Site<'a>, folders: Folders, is_student: bool) -> Result<Shell<'a>> {
        let isolation = &site.assignment.isolation;
        let setup = if is_student { site.setup(&folders) } else { Setup::default() };
        let sandbox = Sandbox::start(&site.scratch.program, &setup).map_err(Error::new)?;
        let fixed = [("LANG", "C.UTF-8"), ("CI", "1"), ("JUDGE", "1")];
        let mut environment: Vec<_> =
            fixed.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        let wrapper = isolation.wrapper.as_ref().filter(|_| is_student);
        // A container has its own idea of these.
        if wrapper.is_none() {
            environment.extend([
                ("PATH".to_owned(), site.search_path.clone()),
                ("HOME".to_owned(), text(&folders.home)),
            ]);
            environment.extend(env::var("JAVA_HOME").map(|home| ("JAVA_HOME".to_owned(), home)));
        }
        environment.push(("TMPDIR".to_owned(), text(&folders.case)));
        environment.extend(isolation.env.clone().into_iter().filter(|_| is_student));
        let wrapper = wrapper.map(|command| Script::new(command, Isolation::WRAPPER_PLACEHOLDERS));
        let wrapper = wrapper.transpose().map_err(Error::new)?;
        Ok(Shell { site, sandbox, folders, is_student, environment, wrapper })
    }

    pub fn layer_names(&self) -> Vec<String> {
        let layers = self.sandbox.layers.iter().map(|layer| format!("{layer:?}").to_lowercase());
        let always =
            ["rlimits", "subreaper"].into_iter().chain(self.wrapper.as_ref().map(|_| "wrapper"));
        always.map(str::to_owned).chain(layers).collect()
    }

    pub fn run(
        &mut self,
        script: &Script,
        folder: &Path,
        variables: &[(String, String)],
        stdin: &[u8],
        budget: Budget,
    ) -> Result<Finished> {
        let environment = [&self.environment[..], variables].concat();
        let mut job = Job { words: script.words(), folder: folder.to_owned(), environment, budget };
        if let Some(wrapper) = &self.wrapper {
            job = self.wrap(job, script, wrapper);
        }
        let mut finished = self.sandbox.run(&job, stdin).map_err(Error::new)?;
        if was_interrupted(finished.end) {
            finished = self.sandbox.run(&job, stdin).map_err(Error::new)?;
        }
        finished.stderr =
            self.folders.scrub(&String::from_utf8_lossy(&finished.stderr)).into_bytes();
        Ok(finished)
    }

    /// The wrapper is staff's own, and gets their environment. The command takes its own along.
    fn wrap(&self, job: Job, script: &Script, wrapper: &Script) -> Job {
        let exports: String = job
            .environment
            .iter()
            .map(|(name, value)| format!("export {name}={}\n", single_quoted(value)))
            .collect();
        let command =
            format!("{exports}cd {} || exit 126\n{}", single_quoted(&text(&job.folder)), script.0);
        let root = &self.folders.root;
        let name =
            format!("{}-{}", name_of(root.parent().unwrap_or(root)), name_of(root)).to_lowercase();
        let placeholders = [("command", command), ("folder", text(root)), ("name", name)];
        let mut environment = self.site.staff_environment();
        environment.extend(placeholders.map(|(name, value)| (variable(name), value)));
        Job { words: wrapper.words(), environment, ..job }
    }

    /// Runs one step of making the submission ready, which has to succeed.
    pub fn build(
        &mut self,
        script: &Script,
        folder: &Path,
        variables: &[(String, String)],
    ) -> Result<(), Stop> {
        let budget = self.site.assignment.limits.build;
        let finished = self.run(script, folder, variables, &[], budget)?;
        if finished.end == End::Exited(0) {
            return Ok(());
        }
        let failure = abnormal_end(&finished, &budget, Verdict::BuildFailed, Stage::Build);
        let log = [
            self.folders.scrub(&String::from_utf8_lossy(&finished.stdout)).into_bytes(),
            finished.stderr,
        ]
        .concat();
        let mut failure = Outcome { verdict: Verdict::BuildFailed, ..failure }.with_log(&log);
        // The message stands alone in the table of marks, so it takes the build's last words along.
        if let Some(last) = failure.log.lines().last() {
            failure.message += &format!(" after \"{}\"", last.trim());
        }
        Err(failure.into())
    }

    /// Puts a repository's files as they are at the recipe's tag, and gives a note if one is due.
    /// Git runs in the sandbox, since a repository's settings can name commands.
    pub fn check_out(
        &mut self,
        top: &Path,
        recipe: &Recipe,
        is_bare: bool,
    ) -> Result<Option<String>, Stop> {
        const GIT: &str = "git --git-dir=.git --work-tree=. -c core.autocrlf=false";
        let stage = (recipe.protocol == Some(Protocol::Mandrill))
            .then(|| mandrill_stage(self.site.assignment.task));
        let tag = recipe.tag.as_deref().or(stage).or(is_bare.then_some("HEAD"));
        let Some(tag) = tag.filter(|_| top.join(".git").is_dir()) else { return Ok(None) };
        let variables = |revision: &str| [(variable("tag"), format!("{revision}^{{commit}}"))];
        let look = Script(format!(r#"{GIT} rev-parse --quiet --verify "$TOOLKIT_TAG""#));
        let found =
            self.run(&look, top, &variables(tag), &[], self.site.assignment.limits.build)?;
        let note = match found.end {
            End::Exited(0) => None,
            End::Exited(127) => {
                return Err(Error::new("git is needed to check out a repository").into());
            }
            _ if recipe.tag.is_none() => {
                Some(format!("it has no tag `{tag}`, so its latest files were graded"))
            }
            _ => {
                let refusal = Outcome::new(
                    Verdict::BuildFailed,
                    Stage::Build,
                    format!("it has no tag `{tag}`"),
                );
                return Err(refusal.with_log(&found.stderr).into());
            }
        };
        if note.is_none() || is_bare {
            let script = Script(format!(
                r#"{GIT} checkout --quiet --force "$TOOLKIT_TAG" -- && {GIT} clean -xdffq"#
            ));
            self.build(&script, top, &variables(if note.is_none() { tag } else { "HEAD" }))?;
        }
        Ok(note)
    }
}

pub fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
