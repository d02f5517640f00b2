//! What staff ask for: an assignment file, checked and with its cases found.

mod adjustments;
mod cases;
mod course;
mod file;
mod late;
mod limits;
mod provided;
mod staff_files;
mod teams;
mod testconf;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) use adjustments::{AdjustmentRow, Adjustments};
pub(crate) use cases::{Expectation, GradedCase, files_named_by};
pub use course::Course;
pub(crate) use course::Part;
use file::AssignmentFile;
pub(crate) use file::{Containers, Isolation, Protocol, Recipe, Task};
pub(crate) use limits::Limits;
pub(crate) use provided::Provided;
pub(crate) use staff_files::StaffFiles;
pub(crate) use teams::{Team, Teams};
pub(crate) use testconf::TestConf;
use toolkit_suites::files::{RealPath, folder_of};
use toolkit_suites::shell::Script;
use toolkit_suites::{At, Error, Result, text_file};

use crate::Toolkit;
use crate::deadline::Deadline;
use crate::fingerprint::Fingerprint;
use crate::submission::Submission;

pub(crate) struct Assignment {
    pub name: String,
    /// As it was typed.
    pub file: PathBuf,
    /// The absolute folder that the file's paths start from.
    pub folder: PathBuf,
    pub task: Task,
    /// A suite may name another for some of the cases.
    pub lang: Option<String>,
    /// The features and rules of the language that the course leaves out.
    pub hunts_without: Vec<String>,
    pub cases: Vec<GradedCase>,
    pub limits: Limits,
    pub checker: Option<Script>,
    /// Makes the copy of `staff_files` ready, before the class.
    pub setup: Option<Script>,
    pub staff_files: StaffFiles,
    pub checks_suite: bool,
    pub isolation: Isolation,
    /// What no submission may see.
    pub secrets: Vec<PathBuf>,
    /// More variables for `judge.toml` commands, each with the extension of its file.
    pub variables: BTreeMap<String, String>,
    pub recipe: Recipe,
    /// By the name of a submission.
    pub overrides: BTreeMap<String, Recipe>,
    pub deadline: Option<Deadline>,
    pub adjustments: Adjustments,
    pub teams: Teams,
    /// Moodle's, if staff named it.
    pub worksheet: Option<PathBuf>,
    pub finds_lookalikes: bool,
    /// The code that every student was given.
    pub starter: Option<PathBuf>,
    pub provided: Vec<Provided>,
    /// Its folder of cases, or its `testconf.json`.
    pub suite: PathBuf,
}

impl Assignment {
    fn load(path: &Path, toolkit: &Toolkit) -> Result<Assignment> {
        let mut file: AssignmentFile = text_file::parse_toml(path, &text_file::read(path)?)?;
        let folder = folder_of(path).real_path().at(path)?;
        let suite = folder.join(&file.suite);
        let testconf = TestConf::find(&suite)?;
        let task = file.task;
        let limits =
            file.limits.resolve(testconf.as_ref().and_then(|conf| conf.time_limit)).at(path)?;

        let job = testconf.as_ref().map_or(&file.name, |conf| &conf.name);
        file.submission.job_is_assumed = file.submission.job.is_none() && testconf.is_none();
        file.submission.job.get_or_insert_with(|| job.clone());
        let has_target = file.target.is_some();
        file.submission = file.submission.with_default_run(has_target);
        file.submission
            .check(task)
            .map_err(|cause| Error::at(path, format!("[submission]: {cause}")))?;
        let mut overrides = BTreeMap::new();
        for (name, recipe) in &file.overrides {
            let recipe = recipe.clone().over(&file.submission).with_default_run(has_target);
            recipe
                .check(task)
                .map_err(|cause| Error::at(path, format!("[overrides.{name}]: {cause}")))?;
            overrides.insert(name.clone(), recipe);
        }
        file.sandbox.resolve(&folder).at(path)?;
        let script = |key: &str, command: &Option<String>, placeholders: &[&str]| {
            let script = command.as_ref().map(|command| Script::new(command, placeholders));
            script.transpose().map_err(|cause| Error::at(path, format!("{key}: {cause}")))
        };
        let placeholders = ["source", "input", "expected", "actual", "score", "assignment"];
        let checker = script("checker", &file.checker, &placeholders)?;
        let setup = script("setup", &file.setup, &["assignment", "lang"])?;

        let selection =
            cases::Selection { file: &file, path, folder: &folder, limits: &limits, toolkit };
        let cases = selection.cases(&suite, testconf.as_ref())?;
        let mut secrets = vec![suite.clone(), folder.join(path.file_name().unwrap_or_default())];
        // A case may be a link to a file that lies elsewhere.
        let files =
            cases.iter().flat_map(|graded| graded.case.output.iter().chain([&graded.case.source]));
        let elsewhere: Vec<_> = files
            .filter_map(|file| file.real_path().ok())
            .filter(|file| !file.starts_with(&secrets[0]))
            .collect();
        secrets.extend(elsewhere);
        let lists = [&file.adjustments, &file.teams, &file.worksheet];
        secrets.extend(lists.into_iter().flatten().map(|list| folder.join(list)));
        let mut commands = Vec::from_iter(file.setup.as_deref());
        commands.extend(overrides.values().chain([&file.submission]).flat_map(Recipe::commands));
        let staff_files = StaffFiles::find(&commands, &folder, &secrets).at(path)?;

        // Messages name these files as staff would from where they stand.
        let beside = |name: &PathBuf| path.with_file_name("").join(name);
        let deadline = late::resolve(file.deadline.as_ref(), file.late).at(path)?;
        let adjustments = match &file.adjustments {
            Some(name) => Adjustments::read(&beside(name), &file.name, deadline.map(|it| it.at))?,
            None => Adjustments::default(),
        };
        let teams = match &file.teams {
            Some(name) => Teams::read(&beside(name))?,
            None => Teams::default(),
        };
        if file.worksheet.is_some() && deadline.is_none() {
            return Err(Error::at(path, "`worksheet` needs a `deadline`"));
        }
        let starter = file.starter.as_ref().map(beside);
        if let Some(starter) = starter.as_ref().filter(|starter| !starter.is_dir()) {
            return Err(Error::at(path, format!("starter: {} is no folder", starter.display())));
        }
        let mut provided = Vec::new();
        for name in &file.provide {
            provided.push(Provided::find(name, &folder).at(path)?);
        }
        Ok(Assignment {
            name: file.name,
            file: path.to_owned(),
            folder,
            task,
            lang: file.lang,
            hunts_without: file.hunt.without,
            cases,
            limits,
            checker,
            setup,
            staff_files,
            checks_suite: file.check_suite.unwrap_or(true),
            isolation: file.sandbox,
            secrets,
            variables: testconf.map(|conf| conf.variables()).unwrap_or_default(),
            recipe: file.submission,
            overrides,
            deadline,
            adjustments,
            teams,
            worksheet: file.worksheet.as_ref().map(beside),
            finds_lookalikes: file.lookalikes.unwrap_or(true),
            starter,
            provided,
            suite,
        })
    }

    /// Changes with `setup` and with the files in `{assignment}`. Nothing if there is neither.
    pub fn staffs_part(&self) -> Option<String> {
        let parts = (self.setup.as_ref().map(|script| &script.0), self.staff_files.digest.as_ref());
        (parts != (None, None)).then(|| Fingerprint::of(&parts).text())
    }

    /// Whether an override links or runs in another way than the class, and so was not rehearsed.
    pub fn has_own_links(&self) -> bool {
        let class = (&self.recipe.link, &self.recipe.run);
        self.overrides.values().any(|it| it.link.is_some() && (&it.link, &it.run) != class)
    }

    /// The override for this submission, by any of its names, or else the class's recipe.
    pub fn recipe_for(&self, submission: &Submission) -> &Recipe {
        let mut names = [&submission.name].into_iter().chain(&submission.aliases);
        names.find_map(|name| self.overrides.get(name)).unwrap_or(&self.recipe)
    }
}
