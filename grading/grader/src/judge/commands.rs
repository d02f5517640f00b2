//! The commands that call a submission, from staff's own words or from a course's protocol.

use std::path::{Path, PathBuf};

use toolkit_suites::shell::Script;

use super::mandrill::{self, Calls};
use super::relocate::Relocation;
use super::runtimes::Variables;
use super::site::Site;
use crate::assignment::{Protocol, Recipe, Task};

/// Where commands run.
pub struct Place {
    /// As they see it.
    pub folder: PathBuf,
    /// What a Dockerfile has set.
    pub variables: Variables,
    /// The folder that stands for an image's `/`, if there are no namespaces to make it that.
    pub relocated_to: Option<PathBuf>,
}

impl Place {
    /// A folder that needs nothing more.
    pub fn plain(folder: &Path) -> Place {
        Place { folder: folder.to_owned(), variables: Variables::new(), relocated_to: None }
    }

    /// A student's command, made to work here.
    pub fn relocate(&self, command: &str, site: &Site<'_>) -> String {
        match &self.relocated_to {
            Some(root) => Relocation { root, readable: &site.readable }.rewrite(command),
            None => command.to_owned(),
        }
    }
}

/// How one submission is built and called.
pub struct Commands {
    pub place: Place,
    /// Run in order until one fails.
    pub build: Vec<Script>,
    pub compile: Vec<Script>,
    pub run: Option<Script>,
    pub answer: Answer,
    /// Whether the files are `$input` and `$asm`, and not placeholders.
    pub uses_judge_variables: bool,
}

/// Where `compile` leaves its result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    File,
    Stdout,
    /// One of two words on standard output, with status 0 for both.
    Word {
        valid: &'static str,
        invalid: &'static str,
    },
}

impl Commands {
    /// For a recipe that is not by `judge.toml`. `top` is the project's folder.
    pub fn new(recipe: &Recipe, task: Task, top: &Path) -> Result<Commands, String> {
        let script = |command: &Option<String>, placeholders| {
            command.as_ref().map(|command| Script::new(command, placeholders)).transpose()
        };
        let compile = script(&recipe.compile, Recipe::COMPILE_PLACEHOLDERS)?;
        // After a link, `run` is staff's command.
        let run = if recipe.link.is_some() { &None } else { &recipe.run };
        let plain = Commands {
            place: Place::plain(top),
            build: script(&recipe.build, Recipe::BUILD_PLACEHOLDERS)?.into_iter().collect(),
            answer: if compile.as_ref().is_some_and(|it| it.uses("output")) {
                Answer::File
            } else {
                Answer::Stdout
            },
            compile: compile.into_iter().collect(),
            run: script(run, Recipe::run_placeholders(task))?.map(Script::ending_in_exec),
            uses_judge_variables: false,
        };
        Ok(match recipe.protocol {
            Some(Protocol::Mandrill) => {
                let answer = match task {
                    Task::Parser => Answer::Word { valid: "PASS", invalid: "ERROR" },
                    _ => Answer::Stdout,
                };
                plain.by_mandrill_course(mandrill::by_scripts(task), answer)
            }
            Some(Protocol::Mandrill2026) => {
                let answer = match task {
                    Task::Lexer => Answer::Stdout,
                    Task::Compiler => Answer::File,
                    _ => Answer::Word { valid: "Pass", invalid: "Error" },
                };
                plain.by_mandrill_course(mandrill::by_classes(task), answer)
            }
            Some(Protocol::JudgeToml) | None => plain,
        })
    }

    /// The `run` commands of a job in `judge.toml`, once it is built.
    pub fn of_job(compile: Vec<Script>, task: Task, place: Place) -> Commands {
        let answer = if task == Task::Compiler { Answer::File } else { Answer::Stdout };
        Commands {
            place,
            build: Vec::new(),
            compile,
            run: None,
            answer,
            uses_judge_variables: true,
        }
    }

    /// Our own compiler as a submission, to check the suite with.
    pub fn reference(task: Task) -> Recipe {
        let (lang, target) = (r#"--lang "$TOOLKIT_LANG""#, r#"--target "$TOOLKIT_TARGET""#);
        let steps = r#"--max-steps "$TOOLKIT_STEPS""#;
        let compile = |arguments: String| Recipe {
            compile: Some(format!("toolkit {arguments}")),
            ..Recipe::default()
        };
        let run = |arguments: String| Recipe {
            run: Some(format!("toolkit run {arguments}")),
            ..Recipe::default()
        };
        match task {
            Task::Lexer => compile(format!("{lang} --emit tokens {{source}}")),
            Task::Parser => compile(format!("check {lang} --syntax-only {{source}}")),
            Task::Semantics => compile(format!("check {lang} {{source}}")),
            Task::Compiler => compile(format!("{lang} {target} {{source}} -o {{output}}")),
            Task::Interpreter => run(format!("{lang} {target} {{source}}")),
            Task::Vm => run(format!("{target} {steps} {{bytecode}}")),
        }
    }

    fn by_mandrill_course(mut self, calls: Calls, answer: Answer) -> Commands {
        if self.build.is_empty() {
            self.build.push(calls.build);
        }
        self.build.push(calls.check);
        Commands { compile: Vec::from_iter(calls.compile), run: calls.run, answer, ..self }
    }
}
