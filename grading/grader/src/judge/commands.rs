//! The commands that call a submission, from staff's own words or from a course's protocol.

use std::path::{Path, PathBuf};

use toolkit_suites::shell::Script;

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
    /// `PASS` or `ERROR` on standard output, with status 0 for both.
    Word,
}

impl Commands {
    /// For a recipe that is not by `judge.toml`. `top` is the project's folder.
    pub fn new(recipe: &Recipe, task: Task, top: &Path) -> Result<Commands, String> {
        let script = |command: &Option<String>, placeholders| {
            command.as_ref().map(|command| Script::new(command, placeholders)).transpose()
        };
        let compile = script(&recipe.compile, Recipe::COMPILE_PLACEHOLDERS)?;
        let plain = Commands {
            place: Place::plain(top),
            build: script(&recipe.build, &[])?.into_iter().collect(),
            answer: if compile.as_ref().is_some_and(|it| it.uses("output")) {
                Answer::File
            } else {
                Answer::Stdout
            },
            compile: compile.into_iter().collect(),
            run: script(&recipe.run, Recipe::run_placeholders(task))?,
            uses_judge_variables: false,
        };
        let is_mandrill = recipe.protocol == Some(Protocol::Mandrill);
        Ok(if is_mandrill { plain.by_mandrill_scripts(task) } else { plain })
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

    /// The stage's script is the student's code, so it is sourced in the sandbox, for each command.
    fn by_mandrill_scripts(mut self, task: Task) -> Commands {
        let stage = mandrill_stage(task);
        // The handout has a shorter name for one of them.
        let script = format!(
            r#"vars={stage}vars.sh; [ -e $vars ] || [ ! -e {short}vars.sh ] || vars={short}vars.sh"#,
            short = stage.replace("interpreter", "interpret")
        );
        let in_bash = |text: String| format!("exec bash -c '{script}; {text}'");
        let with_variables = |text: &str| {
            let command = in_bash(format!(". ./$vars </dev/null >&2; cd bin && {text}"));
            Script(command)
        };
        let needed: &[&str] = match task {
            Task::Compiler => &["CCHK", "VMRUN"],
            Task::Vm => &["VMRUN"],
            _ => &["CCHK"],
        };
        if self.build.is_empty() {
            self.build.push(Script("make clean && make".to_owned()));
        }
        self.build.push(Script(in_bash(format!(
            r#"fail() {{ echo "$1" >&2; exit 1; }}
            [ -f $vars ] || fail "there is no $vars"
            [ -d bin ] || fail "the build made no bin folder"
            . ./$vars
            for name in {}; do [ -n "${{!name}}" ] || fail "$vars does not set $name"; done"#,
            needed.join(" ")
        ))));
        let vm = with_variables(r#"cp -f "$TOOLKIT_BYTECODE" data.mbc && exec $VMRUN data.mbc"#);
        match task {
            Task::Interpreter => {
                self.run =
                    Some(with_variables(r#"cp -f "$TOOLKIT_INPUT" mandrill.in && exec $CCHK"#))
            }
            Task::Vm => self.run = Some(vm),
            _ => {
                self.compile = vec![with_variables("exec $CCHK")];
                self.run = (task == Task::Compiler).then_some(vm);
            }
        }
        self.answer = if task == Task::Parser { Answer::Word } else { Answer::Stdout };
        self
    }
}

/// The name of the stage's git tag, which is also the start of its script's name.
pub fn mandrill_stage(task: Task) -> &'static str {
    match task {
        Task::Lexer => "lexer",
        Task::Parser | Task::Semantics => "parser",
        Task::Interpreter => "interpreter",
        Task::Compiler | Task::Vm => "final",
    }
}
