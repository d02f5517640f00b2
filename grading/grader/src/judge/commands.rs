//! The commands that call a submission, from staff's own words or from a course's protocol.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toolkit_suites::shell::Script;
use toolkit_suites::text_file;

use crate::assignment::{Protocol, Recipe, Task};
use crate::submission::files_in;

pub struct Commands {
    /// Where they run.
    pub folder: PathBuf,
    /// Run in order until one fails.
    pub build: Vec<Script>,
    pub compile: Vec<Script>,
    pub run: Option<Script>,
    pub answer: Answer,
    /// Whether the files are `$input` and `$asm`, and not placeholders.
    pub uses_judge_variables: bool,
    /// Whether it is meant to be built by a Dockerfile, and we have no command instead.
    pub lacks_build: bool,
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
    /// `top` is the unpacked submission. An error is the student's to put right.
    pub fn new(recipe: &Recipe, task: Task, top: &Path) -> Result<Commands, String> {
        let script = |command: &Option<String>, placeholders| {
            command.as_ref().map(|command| Script::new(command, placeholders)).transpose()
        };
        let compile = script(&recipe.compile, Recipe::COMPILE_PLACEHOLDERS)?;
        let plain = Commands {
            folder: top.to_owned(),
            build: script(&recipe.build, &[])?.into_iter().collect(),
            answer: if compile.as_ref().is_some_and(|it| it.uses("output")) {
                Answer::File
            } else {
                Answer::Stdout
            },
            compile: compile.into_iter().collect(),
            run: script(&recipe.run, Recipe::run_placeholders(task))?,
            uses_judge_variables: false,
            lacks_build: false,
        };
        match recipe.protocol {
            None => Ok(plain),
            Some(Protocol::JudgeToml) => {
                plain.by_judge_toml(recipe.job.as_deref().unwrap_or_default(), task)
            }
            Some(Protocol::Mandrill) => plain.by_mandrill_scripts(task),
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

    fn by_judge_toml(self, job: &str, task: Task) -> Result<Commands, String> {
        #[derive(Deserialize)]
        struct JudgeFile {
            jobs: BTreeMap<String, toml::Value>,
        }
        #[derive(Deserialize)]
        struct Job {
            #[serde(default)]
            build: Vec<String>,
            run: Vec<String>,
        }

        let files = files_in(&self.folder, &[]).map_err(|error| error.to_string())?;
        let found = files
            .iter()
            .filter(|(name, metadata)| name.ends_with("judge.toml") && metadata.is_file());
        // The root's own comes before any in a folder.
        let (name, _) =
            found.min_by_key(|(name, _)| name.iter().count() > 1).ok_or("it has no judge.toml")?;
        let path = self.folder.join(name);
        let file = text_file::read(&path).and_then(|text| text_file::parse_toml(name, &text));
        let JudgeFile { mut jobs } = file.map_err(|error| error.to_string())?;
        let table = jobs.remove(job).ok_or(format!("judge.toml has no [jobs.{job}]"))?;
        let job: Job = table
            .try_into()
            .map_err(|error: toml::de::Error| format!("judge.toml: {}", error.message()))?;
        if job.run.is_empty()
            || job.run.iter().chain(&job.build).any(|command| command.contains('\0'))
        {
            return Err("judge.toml has no usable `run` command".to_owned());
        }

        let folder = path.parent().unwrap_or(&self.folder).to_owned();
        let build = if self.build.is_empty() {
            job.build.into_iter().map(Script).collect()
        } else {
            self.build
        };
        Ok(Commands {
            lacks_build: build.is_empty() && folder.join("Dockerfile").exists(),
            answer: if task == Task::Compiler { Answer::File } else { Answer::Stdout },
            compile: job.run.into_iter().map(Script).collect(),
            uses_judge_variables: true,
            run: None,
            folder,
            build,
        })
    }

    /// The stage's script is the student's code, so it is sourced in the sandbox, for each command.
    fn by_mandrill_scripts(mut self, task: Task) -> Result<Commands, String> {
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
        Ok(self)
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
