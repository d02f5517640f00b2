//! A private, built copy of a submission in its sandbox.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use toolkit_sandbox::{End, Finished};
use toolkit_source::describe_size;
use toolkit_suites::shell::{Script, variable};
use toolkit_suites::{Error, Result};

use super::commands::{Answer, Commands};
use super::findings::Findings;
use super::link::{Execution, Linker};
use super::prepare::prepare;
use super::runtimes::{Purpose, Variables};
use super::scratch::NEUTRAL_STEM;
use super::shell::{Call, Shell};
use super::signs::Sign;
use super::site::{Readiness, Site};
use crate::assignment::{GradedCase, Recipe};
use crate::submission::Submission;
use crate::verdict::Stop;
use crate::{Outcome, Stage, Verdict};

/// Who is judged.
#[derive(Clone, Copy)]
pub enum Entrant<'a> {
    Student(&'a Submission),
    /// Our own compiler, to check the suite.
    Reference,
}

impl<'a> Entrant<'a> {
    pub fn submission(self) -> Option<&'a Submission> {
        match self {
            Entrant::Student(submission) => Some(submission),
            Entrant::Reference => None,
        }
    }
}

/// A submission that is ready for cases.
pub struct Workspace<'a> {
    pub site: &'a Site<'a>,
    shell: Shell<'a>,
    commands: Commands,
    /// `None` for our own compiler.
    recipe: Option<&'a Recipe>,
    linker: Option<Linker<'a>>,
    /// Where staff's commands run if the submission is in an image, which lacks their tools.
    outside_image: Option<Shell<'a>>,
    /// What may have cost the current case, through no fault of the student's.
    pub(super) sign: Option<Sign>,
    /// What its cases have taken so far.
    pub(super) seconds: f64,
    /// A time limit below the assignment's, for a trial whose verdict is only a hint.
    pub hurry: Option<f64>,
}

impl<'a> Workspace<'a> {
    /// A verdict from here holds for every case.
    pub fn open(
        site: &'a Site<'a>,
        entrant: Entrant<'_>,
        findings: &mut Findings,
    ) -> Result<Workspace<'a>, Stop> {
        Workspace::prepare(site, entrant, findings).map_err(|stop| {
            site.unless_disk_is_full(Outcome { stage: Stage::Build, ..*stop }).into()
        })
    }

    fn prepare(
        site: &'a Site<'a>,
        entrant: Entrant<'_>,
        findings: &mut Findings,
    ) -> Result<Workspace<'a>, Stop> {
        if let (Entrant::Student(_), Readiness::Broken(blank)) = (entrant, &site.readiness) {
            return Err(blank.clone().into());
        }
        let (mut shell, task) =
            (Shell::new(site, entrant.submission().is_some())?, site.assignment.task);
        let commands = match entrant {
            Entrant::Student(submission) => prepare(&mut shell, submission, findings)?,
            Entrant::Reference => {
                Commands::new(&Commands::reference(task), task, &shell.folders.work)
                    .map_err(Error::new)?
            }
        };
        let recipe = entrant.submission().map(|it| site.assignment.recipe_for(it));
        let (mut linker, mut outside_image) = (None, None);
        if let Some(recipe) = recipe.filter(|recipe| recipe.link.is_some()) {
            let mut folder = &commands.place.folder;
            if !shell.is_plain() {
                folder = &outside_image.insert(Shell::new(site, true)?).folders.work;
            }
            linker = Linker::new(recipe, folder)?;
        }
        Ok(Workspace {
            site,
            shell,
            commands,
            recipe,
            linker,
            outside_image,
            sign: None,
            seconds: 0.0,
            hurry: None,
        })
    }

    pub(super) fn answer(&self) -> Answer {
        self.commands.answer
    }

    pub(super) fn has_own_vm(&self) -> bool {
        self.commands.run.is_some()
    }

    pub(super) fn runs_linked_program(&self) -> bool {
        self.recipe.is_some_and(Recipe::runs_linked_program)
    }

    fn output_extension(&self, case: &GradedCase) -> &'a str {
        self.recipe.map_or(case.target.bytecode_extension, |it| it.output_extension(&case.target))
    }

    fn case_file(&self, extension: &str) -> String {
        self.shell.case_file(&file_name(extension))
    }

    fn put(&self, extension: &str, bytes: &[u8]) -> Result<String> {
        self.shell.put(&file_name(extension), bytes)
    }

    /// Leaves nothing of the last case, and gives the variables that every command of this one has.
    fn begin(&self, case: &GradedCase) -> Result<Variables> {
        self.shell.clear_case_folder()?;
        let mut variables = self.commands.place.variables.clone();
        if !self.shell.is_student {
            variables.insert(variable("lang"), case.lang.clone());
            variables.insert(variable("target"), self.site.target_of(case));
            variables.insert(variable("steps"), case.steps.to_string());
        }
        Ok(variables)
    }

    fn call(&mut self, script: &Script, variables: &Variables, stdin: &[u8]) -> Result<Finished> {
        let mut budget = self.site.assignment.limits.case;
        budget.cpu_seconds = budget.cpu_seconds.min(self.hurry.unwrap_or(f64::MAX));
        let finished = self.shell.run(&Call {
            words: script.words(),
            folder: &self.commands.place.folder,
            variables: variables.clone(),
            stdin,
            budget,
            purpose: Purpose::Case,
        })?;
        let sign =
            if self.shell.is_student { self.shell.reader().in_case(&finished) } else { None };
        self.note(&finished, sign);
        Ok(finished)
    }

    fn note(&mut self, finished: &Finished, sign: Option<Sign>) {
        self.seconds += finished.seconds;
        if !self.sign.as_ref().is_some_and(|sign| sign.is_certain) {
            self.sign = sign.or(self.sign.take());
        }
    }

    /// Gives the end of the first command that fails, or else of the last.
    pub(super) fn compile(&mut self, case: &GradedCase, source: &[u8]) -> Result<Finished> {
        let mut variables = self.begin(case)?;
        let source_file = self.put(&source_extension(case), source)?;
        let output = self.case_file(self.output_extension(case));
        if self.commands.uses_judge_variables {
            for (name, extension) in &self.site.assignment.variables {
                variables.insert(name.clone(), self.case_file(extension));
            }
            let files = [("input", &source_file), ("asm", &output), ("output", &output)];
            variables.extend(files.map(|(name, file)| (name.to_owned(), file.clone())));
        }
        variables.extend([(variable("source"), source_file), (variable("output"), output)]);
        let mut last = None;
        for script in self.commands.compile.clone() {
            let reads_a_file = script.uses("source") || self.commands.uses_judge_variables;
            let stdin = if reads_a_file { &[] } else { source };
            let finished = last.insert(self.call(&script, &variables, stdin)?);
            if finished.end != End::Exited(0) {
                break;
            }
        }
        last.ok_or_else(|| Error::new("there is no command to compile with"))
    }

    /// What a compile that succeeded has made.
    pub(super) fn product(&self, case: &GradedCase, finished: Finished) -> Result<Vec<u8>, Stop> {
        if self.commands.answer != Answer::File {
            return Ok(finished.stdout);
        }
        let path = self.shell.folders.case.join(file_name(self.output_extension(case)));
        self.read_output(&path, &finished)
    }

    /// Gives the compiler's output to staff's `link`. Nothing if there is no such command.
    pub(super) fn link(&mut self, case: &GradedCase, output: &[u8]) -> Result<Option<Finished>> {
        let Some(linker) = &self.linker else { return Ok(None) };
        let shell = self.outside_image.as_mut().unwrap_or(&mut self.shell);
        let finished = linker.link(shell, case, output)?;
        let sign = shell.reader().in_staffs_command(&finished);
        self.note(&finished, sign);
        Ok(Some(finished))
    }

    fn staffs_shell(&self) -> &Shell<'a> {
        self.outside_image.as_ref().unwrap_or(&self.shell)
    }

    pub(super) fn has_linked_program(&self) -> bool {
        self.staffs_shell().has_linked_program()
    }

    /// What a link that succeeded has made.
    pub(super) fn linked_program(&self, finished: &Finished) -> Result<Vec<u8>, Stop> {
        self.read_output(&self.staffs_shell().folders.case.join(NEUTRAL_STEM), finished)
    }

    pub(super) fn run_linked(&mut self, case: &GradedCase) -> Result<Execution> {
        let linker = self.linker.as_ref().ok_or_else(|| Error::new("nothing was linked"))?;
        let shell = self.outside_image.as_mut().unwrap_or(&mut self.shell);
        let execution = linker.run(shell, case, &case.case.read_input()?)?;
        let sign = shell.reader().in_staffs_command(&execution.finished);
        self.note(&execution.finished, sign);
        Ok(execution)
    }

    /// No process of the submission is alive by now, so the file cannot change between the look and
    /// the read.
    fn read_output(&self, path: &Path, finished: &Finished) -> Result<Vec<u8>, Stop> {
        let limit = self.site.assignment.limits.case.output_bytes;
        let (verdict, problem) = match path.symlink_metadata() {
            Ok(metadata) if !metadata.is_file() => {
                (Verdict::NoOutput, "its output is not a regular file".to_owned())
            }
            Ok(metadata) if metadata.len() > limit => (
                Verdict::OutputLimit,
                format!("its output file is over the limit of {}", describe_size(limit)),
            ),
            found => match found.and_then(|_| fs::read(path)) {
                Ok(bytes) => return Ok(bytes),
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::NotFound | ErrorKind::PermissionDenied
                    ) =>
                {
                    (
                        Verdict::NoOutput,
                        "it exited with status 0 but left no output file to read".to_owned(),
                    )
                }
                Err(error) => return Err(Error::at(path, error).into()),
            },
        };
        Err(Outcome::new(verdict, Stage::Load, problem).with_log(&finished.stderr).into())
    }

    /// Runs the submission's interpreter on a `source`, or its VM on `bytecode`.
    pub(super) fn run(
        &mut self,
        case: &GradedCase,
        placeholder: &str,
        program: &[u8],
    ) -> Result<Finished> {
        let (mut variables, input) = (self.begin(case)?, case.case.read_input()?);
        let extension = if placeholder == "source" {
            source_extension(case)
        } else {
            self.output_extension(case).to_owned()
        };
        variables.insert(variable(placeholder), self.put(&extension, program)?);
        variables.insert(variable("input"), self.put("in", &input)?);
        let script = self
            .commands
            .run
            .clone()
            .ok_or_else(|| Error::new("there is no command to run with"))?;
        let stdin = if script.uses(placeholder) { &input } else { program };
        self.call(&script, &variables, stdin)
    }
}

fn file_name(extension: &str) -> String {
    format!("{NEUTRAL_STEM}.{extension}")
}

fn source_extension(case: &GradedCase) -> String {
    case.case.source.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
