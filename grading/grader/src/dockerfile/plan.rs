//! From instructions to steps that can be carried out one by one.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::syntax::first_word;
use super::words::{self, Variables};
use super::{Instruction, Malformed, instructions};

/// These only describe the image, or the way in which it starts, and the judge starts its own
/// commands. `USER` goes too, since a sandbox has one user.
const WITHOUT_EFFECT: [&str; 10] = [
    "CMD",
    "ENTRYPOINT",
    "EXPOSE",
    "HEALTHCHECK",
    "LABEL",
    "MAINTAINER",
    "ONBUILD",
    "STOPSIGNAL",
    "USER",
    "VOLUME",
];

/// The well-known images that start elsewhere than in `/`.
const FIRST_FOLDERS: [(&str, &str); 2] = [("gradle", "/home/gradle"), ("golang", "/go")];

/// For all the variables of a stage together.
const MAX_VARIABLE_BYTES: usize = 256 << 10;

/// A whole Dockerfile.
pub struct Plan {
    /// The last one is the image.
    pub stages: Vec<Stage>,
}

/// What follows one `FROM`.
#[derive(Clone)]
pub struct Stage {
    /// The image that it, or the first of its parents, starts from.
    pub image: String,
    /// The earlier stage that it starts from, if any.
    pub parent: Option<usize>,
    /// Without its parent's.
    pub steps: Vec<Step>,
    /// The last `WORKDIR`.
    pub folder: PathBuf,
    /// What `ENV` has set.
    pub environment: Variables,
    name: Option<String>,
    /// What `ARG` has set, which lasts only for the build.
    arguments: Variables,
    shell: Vec<String>,
}

/// One instruction that changes files.
#[derive(Clone)]
pub struct Step {
    /// Where it starts, from 1.
    pub line: usize,
    /// Its start as it was written, for messages.
    pub text: String,
    pub action: Action,
}

/// What a step does.
#[derive(Clone)]
pub enum Action {
    /// `WORKDIR`.
    MakeFolder(PathBuf),
    /// `COPY` or `ADD`.
    Copy(CopyStep),
    /// `RUN`.
    Run(RunStep),
    /// `ADD` of an address.
    Download,
    /// Anything else, with the reason why only an engine could do it.
    Unsupported(String),
}

/// Files to copy into a stage.
#[derive(Clone)]
pub struct CopyStep {
    pub origin: Origin,
    /// From the top of the origin. They may have wildcards.
    pub sources: Vec<String>,
    /// Absolute.
    pub destination: PathBuf,
    /// Whether the destination ended in a slash, and so is a folder.
    pub is_into_folder: bool,
    /// Whether a tar file is unpacked, as by `ADD`.
    pub unpacks: bool,
    /// From `--chmod`.
    pub mode: Option<u32>,
}

/// Where a copy's files come from.
#[derive(Clone, PartialEq, Eq)]
pub enum Origin {
    /// The submission.
    Context,
    /// An earlier stage, by its number.
    Stage(usize),
    /// Another image.
    Image(String),
}

/// A command to run in a stage.
#[derive(Clone)]
pub struct RunStep {
    pub program: Program,
    /// The `WORKDIR` at that point.
    pub folder: PathBuf,
    /// From both `ARG` and `ENV`.
    pub environment: Variables,
}

/// The two forms of `RUN`.
#[derive(Clone)]
pub enum Program {
    /// A program and its arguments.
    Words(Vec<String>),
    /// Text for a shell, which is `/bin/sh -c` unless `SHELL` says otherwise.
    Script { shell: Vec<String>, text: String },
}

impl Plan {
    /// Every image is taken to have `search_path` for its `PATH`.
    pub fn read(text: &str, search_path: &str) -> Result<Plan, Malformed> {
        let mut planner = Planner { stages: Vec::new(), globals: Variables::new(), search_path };
        for instruction in instructions(text)? {
            let line = instruction.line;
            planner.add(&instruction).map_err(|problem| Malformed { line, problem })?;
        }
        if planner.stages.is_empty() {
            return Err(Malformed { line: 1, problem: "there is no FROM".to_owned() });
        }
        Ok(Plan { stages: planner.stages })
    }

    /// The stage that is the image.
    pub fn last(&self) -> &Stage {
        &self.stages[self.stages.len() - 1]
    }

    /// The numbers of the stages that the last one is made from, and its own, in order.
    pub fn needed_stages(&self) -> BTreeSet<usize> {
        let mut needed = BTreeSet::from([self.stages.len() - 1]);
        for (number, stage) in self.stages.iter().enumerate().rev() {
            if needed.contains(&number) {
                needed.extend(stage.parent);
                for step in &stage.steps {
                    if let Action::Copy(CopyStep { origin: Origin::Stage(from), .. }) = step.action
                    {
                        needed.insert(from);
                    }
                }
            }
        }
        needed
    }
}

struct Planner<'a> {
    stages: Vec<Stage>,
    /// The `ARG`s before the first `FROM`.
    globals: Variables,
    search_path: &'a str,
}

impl Planner<'_> {
    fn add(&mut self, instruction: &Instruction) -> Result<(), String> {
        let keyword = instruction.keyword.as_str();
        if instruction.arguments.contains('\0') {
            return Err("it has a zero byte".to_owned());
        }
        if keyword == "FROM" {
            return self.start_stage(instruction);
        }
        let Some((stage, earlier)) = self.stages.split_last_mut() else {
            if keyword != "ARG" {
                return Err(format!("{keyword} comes before any FROM"));
            }
            for (name, value) in assignments(instruction, &self.globals)? {
                self.globals.insert(name, value.unwrap_or_default());
            }
            return check_size(&self.globals);
        };
        let variables = stage.variables();
        let action = match keyword {
            "ARG" => {
                for (name, value) in assignments(instruction, &variables)? {
                    if let Some(value) = value.or_else(|| self.globals.get(&name).cloned()) {
                        stage.arguments.insert(name, value);
                    }
                }
                return check_size(&stage.arguments);
            }
            "ENV" => {
                for (name, value) in assignments(instruction, &variables)? {
                    stage.environment.insert(name, value.ok_or("ENV needs a value")?);
                }
                return check_size(&stage.environment);
            }
            "SHELL" => {
                let words = instruction.list().unwrap_or_default();
                if words.is_empty() {
                    return Err("SHELL needs a JSON list".to_owned());
                }
                stage.shell = words;
                return Ok(());
            }
            "WORKDIR" => {
                let folder = words::expand(&instruction.arguments, instruction.escape, &variables)?;
                stage.folder = absolute(&stage.folder, &folder);
                Action::MakeFolder(stage.folder.clone())
            }
            "COPY" | "ADD" => copy(instruction, stage, earlier)?,
            "RUN" => run(instruction, stage),
            _ if WITHOUT_EFFECT.contains(&keyword) => return Ok(()),
            _ => Action::Unsupported("we do not know this instruction".to_owned()),
        };
        stage.steps.push(Step { line: instruction.line, text: short_text(instruction), action });
        Ok(())
    }

    fn start_stage(&mut self, instruction: &Instruction) -> Result<(), String> {
        let (image, name) = match &expanded_words(instruction, &self.globals)?[..] {
            [image] => (image.clone(), None),
            [image, word, name] if word.eq_ignore_ascii_case("as") => {
                (image.clone(), Some(name.to_lowercase()))
            }
            _ => return Err("expected FROM IMAGE, or FROM IMAGE AS NAME".to_owned()),
        };
        let stage = match stage_named(&image, &self.stages) {
            Some(parent) => Stage {
                name,
                parent: Some(parent),
                steps: Vec::new(),
                ..self.stages[parent].clone()
            },
            None => {
                let product = image.rsplit('/').next().and_then(|it| it.split([':', '@']).next());
                let folder = FIRST_FOLDERS.iter().find(|(known, _)| product == Some(known));
                Stage {
                    folder: folder.map_or("/", |(_, folder)| folder).into(),
                    environment: [("PATH".to_owned(), self.search_path.to_owned())].into(),
                    shell: vec!["/bin/sh".to_owned(), "-c".to_owned()],
                    parent: None,
                    steps: Vec::new(),
                    arguments: Variables::new(),
                    image,
                    name,
                }
            }
        };
        self.stages.push(stage);
        Ok(())
    }
}

impl Stage {
    /// `ENV` goes before an `ARG` of the same name.
    fn variables(&self) -> Variables {
        let mut variables = self.arguments.clone();
        variables.extend(self.environment.clone());
        variables
    }
}

fn stage_named(name: &str, stages: &[Stage]) -> Option<usize> {
    stages
        .iter()
        .rposition(|stage| stage.name.as_ref().is_some_and(|it| it.eq_ignore_ascii_case(name)))
}

fn check_size(variables: &Variables) -> Result<(), String> {
    let bytes: usize = variables.iter().map(|(name, value)| name.len() + value.len()).sum();
    if bytes > MAX_VARIABLE_BYTES {
        return Err(format!("variables are over the limit of {} KiB", MAX_VARIABLE_BYTES >> 10));
    }
    Ok(())
}

fn short_text(instruction: &Instruction) -> String {
    const MOST_CHARACTERS: usize = 70;
    let mut words = vec![instruction.keyword.as_str()];
    words.extend(instruction.flags.iter().map(String::as_str));
    words.extend(instruction.arguments.split_whitespace());
    let text = words.join(" ");
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}

/// The arguments in either form, expanded.
fn expanded_words(instruction: &Instruction, variables: &Variables) -> Result<Vec<String>, String> {
    let escape = instruction.escape;
    let written =
        instruction.list().unwrap_or_else(|| words::split(&instruction.arguments, escape));
    let (mut expanded, mut bytes) = (Vec::new(), 0);
    for word in &written {
        let word = words::expand(word, escape, variables)?;
        bytes += word.len();
        if bytes > MAX_VARIABLE_BYTES {
            return Err(format!("the line is over the limit of {} KiB", MAX_VARIABLE_BYTES >> 10));
        }
        expanded.push(word);
    }
    Ok(expanded)
}

/// The names and values of `ARG` or `ENV`. All see the variables as they were before the line.
fn assignments(
    instruction: &Instruction,
    variables: &Variables,
) -> Result<Vec<(String, Option<String>)>, String> {
    let (name, rest) = first_word(&instruction.arguments);
    // The older form: `ENV NAME a value with spaces`.
    if instruction.keyword == "ENV" && !name.contains('=') {
        let value = words::expand(rest, instruction.escape, variables)?;
        return Ok(vec![(name.to_owned(), Some(value))]);
    }
    let mut all = Vec::new();
    for word in expanded_words(instruction, variables)? {
        all.push(match word.split_once('=') {
            Some((name, value)) => (name.to_owned(), Some(value.to_owned())),
            None => (word, None),
        });
    }
    Ok(all)
}

fn copy(instruction: &Instruction, stage: &Stage, earlier: &[Stage]) -> Result<Action, String> {
    let variables = stage.variables();
    let mut sources = expanded_words(instruction, &variables)?;
    let destination = sources.pop().unwrap_or_default();
    if sources.is_empty() {
        return Err(format!("{} needs a source and a destination", instruction.keyword));
    }
    let unpacks = instruction.keyword == "ADD";
    if unpacks && sources.iter().any(|it| it.contains("://") || it.starts_with("git@")) {
        return Ok(Action::Download);
    }
    let is_known = |flag: &&String| {
        ["--from=", "--chown=", "--chmod=", "--link"].iter().any(|known| flag.starts_with(known))
    };
    if let Some(flag) = instruction.flags.iter().find(|flag| !is_known(flag)) {
        return Ok(Action::Unsupported(format!("we do not know {flag}")));
    }
    if !instruction.documents.is_empty() {
        return Ok(Action::Unsupported("it copies a here-document".to_owned()));
    }
    let origin = match instruction.flag("from") {
        None => Origin::Context,
        Some(from) => {
            let from = words::expand(from, instruction.escape, &variables)?;
            match from.parse().ok().or_else(|| stage_named(&from, earlier)) {
                Some(number) if number < earlier.len() => Origin::Stage(number),
                _ => Origin::Image(from),
            }
        }
    };
    Ok(Action::Copy(CopyStep {
        origin,
        sources,
        is_into_folder: matches!(destination.rsplit('/').next(), Some("" | "." | "..")),
        destination: absolute(&stage.folder, &destination),
        unpacks,
        mode: instruction.flag("chmod").and_then(|mode| u32::from_str_radix(mode, 8).ok()),
    }))
}

fn run(instruction: &Instruction, stage: &Stage) -> Action {
    // A cache or a temporary folder only saves time. Any other mount brings files.
    let brings_files = |flag: &String| {
        flag.starts_with("--mount") && !flag.contains("type=cache") && !flag.contains("type=tmpfs")
    };
    if instruction.flags.iter().any(brings_files) {
        return Action::Unsupported("it mounts files".to_owned());
    }
    let script = |text| Program::Script { shell: stage.shell.clone(), text };
    let program = match (instruction.list(), &instruction.documents[..]) {
        (Some(words), _) if !words.is_empty() => Program::Words(words),
        (_, []) => script(instruction.arguments.clone()),
        // A here-document by itself is the script.
        (_, [lines @ .., _end]) if first_word(&instruction.arguments).1.is_empty() => {
            script(lines.join("\n"))
        }
        (_, lines) => script(format!("{}\n{}", instruction.arguments, lines.join("\n"))),
    };
    Action::Run(RunStep { program, folder: stage.folder.clone(), environment: stage.variables() })
}

/// `path` from the absolute folder `start`, without `.` and `..`.
fn absolute(start: &Path, path: &str) -> PathBuf {
    let mut whole = PathBuf::from("/");
    for part in start.join(path).components() {
        match part {
            Component::Normal(name) => whole.push(name),
            Component::ParentDir => drop(whole.pop()),
            _ => {}
        }
    }
    whole
}
