//! A private, built copy of a submission in its sandbox.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use toolkit_sandbox::{End, Finished};
use toolkit_suites::files::name_of;
use toolkit_suites::shell::variable;
use toolkit_suites::size::describe_size;
use toolkit_suites::{At, Error, Result};

use super::commands::{Answer, Commands};
use super::shell::{Folders, Shell, text};
use super::{NEUTRAL_STEM, Site, Stop};
use crate::assignment::GradedCase;
use crate::folders::{empty_folder, open_to_all};
use crate::submission::{Submission, Unusable, files_in};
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

pub struct Workspace<'a> {
    pub site: &'a Site<'a>,
    shell: Shell<'a>,
    commands: Commands,
}

/// What is learnt of a submission while it is made ready.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    pub isolation: Vec<String>,
    pub notes: Vec<String>,
    /// Notes that are worth making only if nothing works.
    pub suspicions: Vec<String>,
    pub lacks_build: bool,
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
        let (folders, task) = (Folders::new(site.scratch)?, site.assignment.task);
        let Entrant::Student(submission) = entrant else {
            let commands = Commands::new(&Commands::reference(task), task, &folders.work)
                .map_err(Error::new)?;
            return Ok(Workspace { site, shell: Shell::start(site, folders, false)?, commands });
        };
        let recipe = site.assignment.recipe_for(&submission.name);
        let is_expected = |folder: &str| {
            let words = [&recipe.build, &recipe.compile, &recipe.run].into_iter().flatten();
            let mut words = words.flat_map(|command| command.split([' ', '"', '\'', ';', '=']));
            words.any(|word| {
                let path = word.trim_start_matches("./");
                path.split('/').next() == Some(folder) && (path.contains('/') || path == word)
            })
        };
        let top =
            submission.unpack(&folders.work, site.left_out, is_expected).map_err(
                |why| match why {
                    Unusable::Refused(cause) => refusal(&format!("cannot unpack it: {cause}")),
                    Unusable::OurFailure(error) => error.into(),
                },
            )?;
        let is_bare = move_bare_repository(&top)?;
        let mut shell = Shell::start(site, folders, true)?;
        findings.isolation = shell.layer_names();
        findings.notes.extend(shell.check_out(&top, recipe, is_bare)?);
        findings.suspicions.extend(script_with_crlf(&top));

        let commands = Commands::new(recipe, task, &top)
            .map_err(|cause| refusal(&shell.folders.scrub(&cause)))?;
        findings.lacks_build = commands.lacks_build && site.assignment.isolation.wrapper.is_none();
        for script in &commands.build {
            shell.build(script, &commands.folder, &[])?;
        }
        Ok(Workspace { site, shell, commands })
    }

    pub(super) fn answer(&self) -> Answer {
        self.commands.answer
    }

    pub(super) fn has_own_vm(&self) -> bool {
        self.commands.run.is_some()
    }

    fn case_file(&self, extension: &str) -> PathBuf {
        self.shell.folders.case.join(format!("{NEUTRAL_STEM}.{extension}"))
    }

    fn put(&self, extension: &str, bytes: &[u8]) -> Result<String> {
        let path = self.case_file(extension);
        fs::write(&path, bytes).at(&path)?;
        open_to_all(&path)?;
        Ok(text(&path))
    }

    /// Leaves nothing of the last case, and gives the variables that every command of this one has.
    fn begin(&self, case: &GradedCase) -> Result<Vec<(String, String)>> {
        empty_folder(&self.shell.folders.case)?;
        let ours = [
            ("lang", case.lang.clone()),
            ("target", self.site.target_of(case)),
            ("steps", case.steps.to_string()),
        ];
        Ok(ours
            .into_iter()
            .filter(|_| !self.shell.is_student)
            .map(|(name, value)| (variable(name), value))
            .collect())
    }

    /// Gives the end of the first command that fails, or else of the last.
    pub(super) fn compile(&mut self, case: &GradedCase, source: &[u8]) -> Result<Finished> {
        let mut variables = self.begin(case)?;
        let source_file = self.put(&source_extension(case), source)?;
        let output = text(&self.case_file(case.target.bytecode_extension));
        if self.commands.uses_judge_variables {
            let others = self.site.assignment.variables.iter();
            variables.extend(
                others.map(|(name, extension)| (name.clone(), text(&self.case_file(extension)))),
            );
            let files = [("input", &source_file), ("asm", &output), ("output", &output)];
            variables.extend(files.map(|(name, file)| (name.to_owned(), file.clone())));
        }
        variables.extend([(variable("source"), source_file), (variable("output"), output)]);
        let mut last = None;
        for script in &self.commands.compile {
            let stdin = if script.uses("source") || self.commands.uses_judge_variables {
                &[]
            } else {
                source
            };
            let budget = self.site.assignment.limits.case;
            let finished = last.insert(self.shell.run(
                script,
                &self.commands.folder,
                &variables,
                stdin,
                budget,
            )?);
            if finished.end != End::Exited(0) {
                break;
            }
        }
        last.ok_or_else(|| Error::new("there is no command to compile with"))
    }

    /// What a compile that succeeded has made. No process of the submission is alive by now, so
    /// the file cannot change between the look and the read.
    pub(super) fn product(&self, case: &GradedCase, finished: Finished) -> Result<Vec<u8>, Stop> {
        if self.commands.answer != Answer::File {
            return Ok(finished.stdout);
        }
        let path = self.case_file(case.target.bytecode_extension);
        let limit = self.site.assignment.limits.case.output_bytes;
        let (verdict, problem) = match path.symlink_metadata() {
            Ok(metadata) if !metadata.is_file() => {
                (Verdict::NoOutput, "its output is not a regular file".to_owned())
            }
            Ok(metadata) if metadata.len() > limit => (
                Verdict::OutputLimit,
                format!("its output file is over the limit of {}", describe_size(limit)),
            ),
            found => match found.and_then(|_| fs::read(&path)) {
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
                Err(error) => return Err(Error::at(&path, error).into()),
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
            case.target.bytecode_extension.to_owned()
        };
        variables.push((variable(placeholder), self.put(&extension, program)?));
        variables.push((variable("input"), self.put("in", &input)?));
        let script = self
            .commands
            .run
            .as_ref()
            .ok_or_else(|| Error::new("there is no command to run with"))?;
        let stdin = if script.uses(placeholder) { &input } else { program };
        self.shell.run(
            script,
            &self.commands.folder,
            &variables,
            stdin,
            self.site.assignment.limits.case,
        )
    }
}

fn source_extension(case: &GradedCase) -> String {
    case.case.source.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn refusal(cause: &str) -> Stop {
    Outcome::new(Verdict::BuildFailed, Stage::Build, cause).into()
}

/// Turns a bare repository into one with nothing checked out, and says whether it was one.
fn move_bare_repository(top: &Path) -> Result<bool> {
    let is_bare = ["HEAD", "objects", "refs"].iter().all(|name| top.join(name).exists());
    if is_bare {
        let aside = top.with_added_extension("bare");
        let moved = fs::rename(top, &aside).and_then(|()| fs::create_dir(top));
        moved.and_then(|()| fs::rename(aside, top.join(".git"))).at(top)?;
    }
    Ok(is_bare)
}

fn script_with_crlf(top: &Path) -> Option<String> {
    let files = files_in(top, &[top.join(".git")]).ok()?;
    let (name, _) = files.iter().filter(|(_, metadata)| metadata.is_file()).find(|(name, _)| {
        let mut start = Vec::new();
        let _ = File::open(top.join(name)).and_then(|file| file.take(512).read_to_end(&mut start));
        (start.starts_with(b"#!") || name_of(name).ends_with(".sh"))
            && start.windows(2).any(|pair| pair == b"\r\n")
    })?;
    Some(format!(
        "`{}` has Windows line ends (CR LF), which break a script on Linux; save it with LF",
        name.display()
    ))
}
