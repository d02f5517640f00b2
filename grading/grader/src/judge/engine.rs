//! Podman and Docker: building an image for real, and starting our supervisor inside it.
//!
//! The supervisor is the `toolkit` command itself, mounted with the libraries that it needs so that
//! it runs in any image. One container then takes all of a submission's cases, and the limits and
//! verdicts come from the same code as everywhere else.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::Deserialize;
use toolkit_sandbox::{
    Budget, Mount, SUPERVISOR_ARGUMENT, Sandbox, Setup, low_limits, open_files_limit,
    processes_limit,
};
use toolkit_suites::files::{name_of, set_mode};
use toolkit_suites::{At, Error, Result};

use super::scratch::{Folders, Scratch};
use crate::assignment::{Assignment, Containers};
use crate::cause::{Blank, Cause};
use crate::folders::{empty_folder, text};

/// Where an image has the files of a case.
pub const INNER_CASE: &str = "/.toolkit/case";
/// Where it has `toolkit`.
pub const INNER_BIN: &str = "/.toolkit/bin";

/// Some machines refuse Podman's own choice of runtime, as those with both kinds of cgroups do.
const PLAINER_PODMAN: [&str; 2] = ["--runtime=runc", "--cgroup-manager=cgroupfs"];
/// For an image that sets none.
const USUAL_PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/// An engine, with the options that make it work here.
#[derive(Clone)]
pub struct Engine {
    pub kind: Containers,
    /// Before the subcommand.
    options: Vec<String>,
    /// Whether it can set limits by cgroups, as a backstop for ours.
    has_cgroups: bool,
    /// A copy of our program and its libraries.
    supervisor: PathBuf,
    /// The words that start that copy in a container.
    supervisor_words: Vec<String>,
    hides_toolkit: bool,
    budget: Budget,
}

impl Engine {
    /// Tries each set of options on an empty image, until a supervisor starts.
    pub fn probe(
        kind: Containers,
        assignment: &Assignment,
        scratch: &Scratch,
    ) -> Result<Engine, Blank> {
        let name = kind.command();
        let remedy =
            format!("see that `{name} run` works for you, or remove `containers` from [sandbox]");
        let cause = Cause::new(format!("`{name}` does not work on this machine"), remedy);
        let supervisor = scratch.new_folder()?;
        let mut engine = Engine {
            supervisor_words: copy_supervisor(&scratch.program, &supervisor)?,
            hides_toolkit: assignment.isolation.hides_toolkit(),
            budget: assignment.limits.case,
            options: Vec::new(),
            has_cgroups: true,
            kind,
            supervisor,
        };
        let mut choices = vec![Vec::new()];
        if kind == Containers::Podman {
            choices.push(PLAINER_PODMAN.map(str::to_owned).into());
        }
        let mut problem = Error::new("");
        for has_cgroups in [true, false] {
            for options in &choices {
                (engine.has_cgroups, engine.options) = (has_cgroups, options.clone());
                match engine.try_out(scratch) {
                    Ok(()) => return Ok(engine),
                    Err(error) => problem = error,
                }
            }
        }
        Err(cause.because(problem))
    }

    fn try_out(&self, scratch: &Scratch) -> Result<()> {
        let folders = Folders::new(scratch)?;
        let file = folders.work.join("Dockerfile");
        fs::write(&file, "FROM scratch\nCOPY Dockerfile /\n").at(&file)?;
        let image = self.new_image(&folders);
        self.ask(&["build", "--quiet", "--tag", &image.name, &text(&folders.work)])?;
        image.start(&folders).map(drop)
    }

    /// What the assignment asks for and this engine cannot do.
    pub fn shortcoming(&self, assignment: &Assignment) -> Option<String> {
        let lacks_cache = self.kind == Containers::Docker && !assignment.isolation.cache.is_empty();
        lacks_cache.then(|| "Docker cannot show a `cache` to a build, and Podman can".to_owned())
    }

    /// The engine's command, before its subcommand.
    pub fn words(&self) -> Vec<String> {
        [&[self.kind.command().to_owned()], &self.options[..]].concat()
    }

    fn command(&self) -> Command {
        let mut command = Command::new(self.kind.command());
        command.args(&self.options);
        command
    }

    /// Runs a subcommand that takes nothing from a student but a name, and gives what it printed.
    pub fn ask(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let output =
            self.command().args(arguments).stdin(Stdio::null()).output().map_err(Error::new)?;
        if output.status.success() { Ok(output.stdout) } else { Err(last_line(&output.stderr)) }
    }

    /// The options that bound a container. The engine's own defaults may lie above the machine's.
    pub fn limits(&self, budget: &Budget) -> Vec<String> {
        // Podman first lowers its own limit to the number of processes that a kernel allows.
        const MOST_PROCESSES: u64 = 30_000;
        let processes = processes_limit().min(MOST_PROCESSES);
        let mut limits = vec![("nofile", open_files_limit()), ("nproc", processes)];
        if !low_limits(budget).iter().any(|low| low.option == 's') {
            limits.push(("stack", budget.stack_bytes));
        }
        let mut options: Vec<String> =
            limits.iter().map(|(name, value)| format!("--ulimit={name}={value}:{value}")).collect();
        if self.has_cgroups {
            const ROOM_BYTES: u64 = 256 << 20;
            options.push(format!("--memory={}", 2 * budget.memory_bytes + ROOM_BYTES));
        }
        options
    }

    /// An image that is yet to be built, for one copy of a submission.
    pub fn new_image(&self, folders: &Folders) -> Image {
        Image {
            engine: self.clone(),
            name: folders.unique_name(),
            environment: BTreeMap::new(),
            folder: "/".into(),
        }
    }
}

fn last_line(log: &[u8]) -> Error {
    Error::new(String::from_utf8_lossy(log.trim_ascii()).lines().last().unwrap_or_default())
}

/// Fills `folder`, and gives the words that start the program in it once that is [`INNER_BIN`].
fn copy_supervisor(program: &Path, folder: &Path) -> Result<Vec<String>> {
    let copy = |source: &Path, name: &str| {
        let place = folder.join(name);
        fs::copy(source, &place).at(source)?;
        set_mode(&place, 0o755).at(&place)
    };
    copy(program, "toolkit.bin")?;
    let mut words = vec![format!("{INNER_BIN}/toolkit.bin")];
    // A static program has no lines of either form.
    let listed = Command::new("ldd").arg(program).output().map(|it| it.stdout).unwrap_or_default();
    for line in String::from_utf8_lossy(&listed).lines() {
        let line = line.rsplit_once(" (").map_or(line, |(start, _address)| start).trim();
        let (name, path) = line.split_once(" => ").unwrap_or((line, line));
        if name.starts_with('/') {
            copy(Path::new(path), "loader")?;
            let loader = [&format!("{INNER_BIN}/loader"), "--library-path", INNER_BIN];
            words.splice(..0, loader.map(str::to_owned));
        } else if path.starts_with('/') {
            copy(Path::new(path), name)?;
        }
    }
    let script = folder.join("toolkit");
    fs::write(&script, format!("#!/bin/sh\nexec {} \"$@\"\n", words.join(" "))).at(&script)?;
    set_mode(&script, 0o755).at(&script)?;
    Ok(words)
}

/// An image of ours, which is removed when this is dropped.
pub struct Image {
    engine: Engine,
    /// Its tag.
    pub name: String,
    /// Its own variables, once [`Image::inspect`] has read them.
    pub environment: BTreeMap<String, String>,
    /// Its last `WORKDIR`, likewise.
    pub folder: PathBuf,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Configuration {
    env: Option<Vec<String>>,
    working_dir: Option<String>,
}

impl Image {
    /// `podman` or `docker`.
    pub fn engine_name(&self) -> &'static str {
        self.engine.kind.command()
    }

    /// Reads its variables and its folder.
    pub fn inspect(&mut self) -> Result<()> {
        let json =
            self.engine.ask(&["image", "inspect", "--format={{json .Config}}", &self.name])?;
        let configuration: Configuration = serde_json::from_slice(&json).map_err(Error::new)?;
        self.environment.insert("HOME".to_owned(), "/root".to_owned());
        for entry in configuration.env.unwrap_or_default() {
            if let Some((name, value)) = entry.split_once('=') {
                self.environment.insert(name.to_owned(), value.to_owned());
            }
        }
        let path = self.environment.entry("PATH".to_owned()).or_insert(USUAL_PATH.to_owned());
        *path += &format!(":{INNER_BIN}");
        self.folder.push(configuration.working_dir.unwrap_or_default());
        Ok(())
    }

    /// Starts a container with no network, which ends with the sandbox.
    pub fn start(&self, folders: &Folders) -> Result<Sandbox> {
        let engine = &self.engine;
        let (bin, log) = (self.link_supervisor(folders)?, folders.top.join("engine.log"));
        set_mode(&folders.top, 0o700).at(&folders.top)?;
        let mut command = engine.command();
        command.args(["run", "--rm", "--interactive", "--pull=never", "--network=none"]);
        // Its output is our conversation with the supervisor, hidden cases and all.
        command.args(["--log-driver=none", "--no-healthcheck"]);
        command.args(["--security-opt=no-new-privileges", "--security-opt=label=disable"]);
        command.args([
            "--cap-drop=ALL",
            "--cap-add=CHOWN",
            "--cap-add=DAC_OVERRIDE",
            "--cap-add=FOWNER",
        ]);
        // The loader would run what these name, with the supervisor's pipes.
        command.args(["--env=LD_PRELOAD=", "--env=LD_AUDIT="]);
        command.args(engine.limits(&engine.budget));
        if engine.has_cgroups {
            command.arg(format!("--pids-limit={}", 2 * engine.budget.processes + 2));
        }
        command.arg(format!("--volume={}:{INNER_BIN}:ro", text(&bin)));
        command.arg(format!("--volume={}:{INNER_CASE}", text(&folders.case)));
        command.arg(format!("--entrypoint={}", engine.supervisor_words[0]));
        command.arg(&self.name).args(&engine.supervisor_words[1..]).arg(SUPERVISOR_ARGUMENT);
        command.stderr(fs::File::create(&log).at(&log)?);

        let mut mounts =
            vec![Mount::writable(Path::new(INNER_CASE)), Mount::writable(Path::new("/tmp"))];
        if self.folder != Path::new("/") {
            mounts.push(Mount::writable(&self.folder));
        }
        let sandbox = Sandbox::start_by(command, &Setup { mounts, ..Setup::default() });
        let sandbox = sandbox.map_err(|_| last_line(&fs::read(&log).unwrap_or_default()))?;
        if engine.hides_toolkit {
            // The supervisor runs on without its files.
            empty_folder(&bin)?;
        }
        Ok(sandbox)
    }

    /// A folder of this container's own with the supervisor's files.
    fn link_supervisor(&self, folders: &Folders) -> Result<PathBuf> {
        let bin = folders.top.join("bin");
        fs::create_dir_all(&bin).at(&bin)?;
        empty_folder(&bin)?;
        for entry in fs::read_dir(&self.engine.supervisor).at(&bin)? {
            let path = entry.at(&bin)?.path();
            fs::hard_link(&path, bin.join(name_of(&path))).at(&path)?;
        }
        set_mode(&bin, 0o755).at(&bin)?;
        Ok(bin)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        let _ = self.engine.ask(&["rmi", "--force", &self.name]);
    }
}
