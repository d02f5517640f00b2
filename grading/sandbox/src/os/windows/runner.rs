//! Running a plain script ourselves, and handing any other to `sh`.
//!
//! What `sh` would complain of is said in its words and with its statuses, which is what the callers
//! know. A value never passes through `cmd` or a shell's text, so it stays data.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::process::Command;

use super::job_object::JobObject;
use super::plain::{self, Condition, Redirection, Simple};
use super::programs::{
    Kind, for_java, kind_of, program_at, with_shell_tools, without_linux_folder,
};
use super::status::{self, CANNOT_EXECUTE, NOT_FOUND};
use super::words::{self, Values};
use crate::launch::{Look, Streams, poll};
use crate::{End, signals};

const SUCCESS: End = End::Exited(0);
/// Scripts that call each other deeper than this do so for ever.
const DEEPEST: usize = 32;
/// Carries a script to `sh`, whose rules for a command line are not those of Windows.
const SCRIPT_VARIABLE: &str = "TOOLKIT_SCRIPT";

/// Runs one command, and whatever that calls.
pub struct Runner<'a, 'l> {
    processes: &'a JobObject,
    /// Over our own.
    variables: &'a [(String, String)],
    search_path: Vec<PathBuf>,
    look: &'a mut Look<'l>,
    /// The end that `look` has given, after which nothing more is run.
    stop: Option<End>,
    depth: usize,
    pub may_lack_stack: bool,
}

impl<'a, 'l> Runner<'a, 'l> {
    pub fn new(
        processes: &'a JobObject,
        variables: &'a [(String, String)],
        look: &'a mut Look<'l>,
    ) -> Runner<'a, 'l> {
        let path = Values { variables, arguments: &[] }.of("PATH");
        let search_path = with_shell_tools(env::split_paths(&path).collect());
        let (stop, depth, may_lack_stack) = (None, 0, false);
        Runner { processes, variables, search_path, look, stop, depth, may_lack_stack }
    }

    /// Runs a program with its arguments.
    pub fn program(
        &mut self,
        words: &[String],
        folder: &Path,
        streams: &Streams,
    ) -> io::Result<End> {
        let Some((name, arguments)) = words.split_first() else { return Ok(SUCCESS) };
        let name = without_linux_folder(name);
        if self.depth == DEEPEST {
            return complain(streams, name, "scripts call each other without end", CANNOT_EXECUTE);
        }
        self.depth += 1;
        let end = match name {
            "sh" | "bash" => self.shell(name, arguments, folder, streams),
            _ => self.file(name, arguments, folder, streams),
        };
        self.depth -= 1;
        end
    }

    fn find(&self, name: &str, folder: &Path) -> Option<PathBuf> {
        if name.contains(['/', '\\']) {
            return program_at(&path::absolute(folder.join(name)).ok()?);
        }
        self.search_path.iter().find_map(|place| program_at(&folder.join(place).join(name)))
    }

    fn file(
        &mut self,
        name: &str,
        arguments: &[String],
        folder: &Path,
        streams: &Streams,
    ) -> io::Result<End> {
        let Some(file) = self.find(name, folder) else {
            return complain(streams, name, "not found", NOT_FOUND);
        };
        match kind_of(&file) {
            Kind::Native => {
                let mut arguments = arguments.to_vec();
                if matches!(name, "java" | "javac") {
                    for_java(&mut arguments);
                }
                self.start(Command::new(file).args(arguments), folder, streams, status::end_of)
            }
            Kind::Script(mut words) => {
                words.push(file.to_string_lossy().replace('\\', "/"));
                words.extend_from_slice(arguments);
                self.program(&words, folder, streams)
            }
            Kind::Foreign => {
                complain(streams, name, "it is no program for Windows", CANNOT_EXECUTE)
            }
        }
    }

    /// `sh -c TEXT` or `sh FILE`. We run it if it is plain, and else the real one must.
    fn shell(
        &mut self,
        name: &str,
        arguments: &[String],
        folder: &Path,
        streams: &Streams,
    ) -> io::Result<End> {
        let (text, own_arguments) = match arguments {
            [option, text, rest @ ..] if option == "-c" => (Some(text.clone()), rest),
            [file, ..] => (fs::read_to_string(folder.join(file)).ok(), arguments),
            [] => (None, arguments),
        };
        if let Some(commands) = text.as_deref().and_then(plain::parse) {
            return self.script(&commands, own_arguments, folder.to_owned(), streams);
        }
        let Some(sh) = self.find("sh", folder) else {
            return complain(streams, "sh", "not found", NOT_FOUND);
        };
        let script = match (name, arguments) {
            ("sh", [option, text]) if option == "-c" => text.clone(),
            _ => format!("exec {name} {}", words::quoted(arguments)),
        };
        let mut command = Command::new(sh);
        command.args(["-c", &format!("eval \"${SCRIPT_VARIABLE}\""), "sh"]);
        command.env(SCRIPT_VARIABLE, script);
        let end = self.start(&mut command, folder, streams, status::end_of_shell)?;
        // `sh` reports a stack overflow as a bad access, or in silence as a command that it lacks.
        let is_silent = streams.errors.metadata().is_ok_and(|it| it.len() == 0);
        self.may_lack_stack |=
            end.signal() == Some(signals::SIGSEGV) || end == NOT_FOUND && is_silent;
        Ok(end)
    }

    /// `arguments` begin with `$0`.
    fn script(
        &mut self,
        commands: &[Simple],
        arguments: &[String],
        mut folder: PathBuf,
        streams: &Streams,
    ) -> io::Result<End> {
        let values = Values { variables: self.variables, arguments };
        let mut end = SUCCESS;
        for command in commands {
            let is_due = match command.condition {
                Condition::Always => true,
                Condition::AfterSuccess => end == SUCCESS,
                Condition::AfterFailure => end != SUCCESS,
            };
            if !is_due || self.stop.is_some() {
                continue;
            }
            let words = values.expand(&command.words, &folder);
            let streams = match redirect(streams, &command.redirections, &values, &folder) {
                Ok(streams) => streams,
                Err(error) => {
                    end = complain(streams, "cannot open", &error.to_string(), End::Exited(2))?;
                    continue;
                }
            };
            end = match (words.first().map_or(":", String::as_str), words.get(1)) {
                ("true" | ":", _) => SUCCESS,
                ("false", _) => End::Exited(1),
                ("exit", None) => break,
                ("exit", Some(status)) => {
                    return Ok(End::Exited(status.parse().unwrap_or(2) & 0xff));
                }
                ("exec", _) => return self.program(&words[1..], &folder, &streams),
                ("cd", Some(place)) if folder.join(place).is_dir() => {
                    folder = path::absolute(folder.join(place))?;
                    SUCCESS
                }
                ("cd", place) => {
                    let problem = format!("can't cd to {}", place.map_or("", String::as_str));
                    complain(&streams, "cd", &problem, End::Exited(2))?
                }
                _ => self.program(&words, &folder, &streams)?,
            };
        }
        Ok(end)
    }

    fn start(
        &mut self,
        command: &mut Command,
        folder: &Path,
        streams: &Streams,
        end_of: fn(i32) -> End,
    ) -> io::Result<End> {
        command.current_dir(folder).envs(self.variables.iter().cloned());
        command.env("PATH", env::join_paths(&self.search_path).map_err(io::Error::other)?);
        streams.give_to(command)?;
        let mut child = match self.processes.spawn(command) {
            Ok(child) => child,
            Err(error) => {
                let name = command.get_program().to_string_lossy();
                return complain(streams, &name, &error.to_string(), CANNOT_EXECUTE);
            }
        };
        poll(|| {
            if let Some(code) = child.try_wait()?.and_then(|status| status.code()) {
                self.may_lack_stack |= status::is_stack_overflow(code);
                return Ok(Some(end_of(code)));
            }
            self.stop = (self.look)(&|| self.processes.usage());
            Ok(self.stop)
        })
    }
}

fn complain(streams: &Streams, subject: &str, problem: &str, end: End) -> io::Result<End> {
    writeln!(&streams.errors, "sh: {subject}: {problem}")?;
    Ok(end)
}

/// The streams of one command. An error names its file.
fn redirect(
    streams: &Streams,
    redirections: &[Redirection],
    values: &Values<'_>,
    folder: &Path,
) -> io::Result<Streams> {
    let open = |word, how: fn(PathBuf) -> io::Result<File>| {
        let name = values.joined(word);
        let file = match name.as_str() {
            "/dev/null" => File::options().read(true).write(true).open("NUL"),
            "/dev/stdin" => streams.input.try_clone(),
            "/dev/stdout" => streams.output.try_clone(),
            "/dev/stderr" => streams.errors.try_clone(),
            _ => how(folder.join(&name)),
        };
        file.map_err(|cause| io::Error::other(format!("{name}: {cause}")))
    };
    let mut own = Streams {
        input: streams.input.try_clone()?,
        output: streams.output.try_clone()?,
        errors: streams.errors.try_clone()?,
    };
    for redirection in redirections {
        match redirection {
            Redirection::Input(word) => own.input = open(word, File::open)?,
            Redirection::Output(word) => own.output = open(word, File::create)?,
            Redirection::Errors(word) => own.errors = open(word, File::create)?,
            Redirection::ErrorsToOutput => own.errors = own.output.try_clone()?,
            Redirection::OutputToErrors => own.output = own.errors.try_clone()?,
        }
    }
    Ok(own)
}
