//! Whose fault a failure is, by what the sandbox saw and by what the tools said.
//!
//! A build that fails is the student's, unless there is a sign that it would have worked on a
//! better equipped machine. A student who prints such a sign on purpose gains a blank, which staff
//! then look at, and never a point.

use std::path::Path;

use toolkit_sandbox::{End, Finished, Hindrance, System, find_program};
use toolkit_suites::files::RealPath;

use super::away;
use super::scratch::NEUTRAL_STEM;
use super::site::{Readiness, Site};
use crate::cause::{Blank, Cause};

/// A build wanted something from the network. The more telling ones come first.
const FETCHING: [&str; 28] = [
    "No cached version",
    "Plugin [id:",
    "Could not resolve ",
    "Could not GET",
    "Could not download",
    "Could not transfer artifact",
    "could not be resolved",
    "in offline mode",
    "Searched in the following locations",
    "No matching distribution",
    "no matching package named",
    "failed to download",
    "Could not find a version that satisfies",
    "Unable to load the service index",
    "error NU1",
    "ENOTCACHED",
    "ENOTFOUND",
    "EAI_AGAIN",
    "UnknownHostException",
    "Unable to locate package",
    "Temporary failure",
    "Name or service not known",
    "unable to resolve host",
    "bad address",
    "Network is unreachable",
    "Connection refused",
    "dial tcp",
    "temporary error",
];

/// A library is not installed.
const LIBRARIES: [&str; 15] = [
    "ModuleNotFoundError",
    "ImportError: No module named",
    ": No module named",
    "error while loading shared libraries",
    "cannot find -l",
    "Could NOT find",
    "Could not find a package configuration file",
    "pkg-config search path",
    "No CMAKE_CXX_COMPILER",
    "No CMAKE_C_COMPILER",
    "cannot execute 'cc1",
    "linker `cc` not found",
    "Cannot run program",
    // PKU's students get this header from the course's image, and include it in quotes.
    "koopa.h: No such file",
    "'koopa.h' file not found",
];

/// The Debian packages of tools that are named otherwise, by the start of the tool's name.
const PACKAGES: [(&str, &str); 8] = [
    ("riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu"),
    ("riscv64-linux-gnu-g++", "g++-riscv64-linux-gnu"),
    ("riscv64-linux-gnu-", "binutils-riscv64-linux-gnu"),
    ("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf"),
    ("qemu-riscv", "qemu-user"),
    ("ld.lld", "lld"),
    ("clang++", "clang"),
    ("cpp", "cpp"),
];

/// A tool is older or newer than the one that the project was written for.
const VERSIONS: [(&str, &[&str]); 6] = [
    (
        "Java",
        &[
            "UnsupportedClassVersionError",
            "invalid source release",
            "invalid target release",
            "error: release version",
            "is no longer supported. Use",
            "preview feature",
            "(use -source ",
            "Unsupported class file major version",
            "Could not target platform",
            "Could not determine java version",
            "JAVA_HOME is set to an invalid",
        ],
    ),
    (
        "Gradle",
        &[
            "Could not find method ",
            "Could not get unknown property",
            "Could not set unknown property",
        ],
    ),
    (
        ".NET",
        &[
            "error NETSDK",
            "You must install or update .NET",
            "compatible framework version",
            "Couldn't find a valid ICU",
            "No usable version of",
        ],
    ),
    ("CMake", &["or higher is required.  You are running", "Compatibility with CMake <"]),
    ("Rust", &["requires rustc", "feature `edition"]),
    ("GCC", &["unrecognized command-line option ‘-std", "version `GLIBC"]),
];

/// A program found that it has no network interface, or no name.
const NEEDS_NAMESPACES: [&str; 7] = [
    "usable wildcard IP",
    "usable local IP",
    "SocketException: Permission denied",
    "Socket creation failed",
    "cannot find name for user ID",
    "getpwuid",
    "uv_os_get_passwd",
];

/// The runtime or a sanitizer stopped the program, whatever status it then gave.
const CRASHES: [(&str, &str); 11] = [
    ("java.lang.OutOfMemoryError", "it ran out of memory"),
    ("\nMemoryError", "it ran out of memory"),
    ("JavaScript heap out of memory", "it ran out of memory"),
    ("System.OutOfMemoryException", "it ran out of memory"),
    ("runtime: out of memory", "it ran out of memory"),
    ("std::bad_alloc", "it ran out of memory"),
    ("AddressSanitizer:", "a sanitizer stopped it"),
    ("LeakSanitizer:", "a sanitizer stopped it"),
    ("MemorySanitizer:", "a sanitizer stopped it"),
    ("ThreadSanitizer:", "a sanitizer stopped it"),
    ("UndefinedBehaviorSanitizer:", "a sanitizer stopped it"),
];

/// No compiler has business here, so a refusal is as it should be.
const PRIVATE_FOLDERS: [&str; 3] = ["/etc/", "/proc/", "/sys/"];
/// Where a course has its students install tools such as ANTLR.
const INSTALLED_FOLDERS: [&str; 4] = ["/opt/", "/usr/lib/", "/usr/local/lib/", "/usr/share/"];

/// A command did not find a file of the project's.
const MISSING_FILES: [&str; 11] = [
    "No such file",
    "no such file",
    "not found",
    "cannot open",
    "can't open",
    "no makefile found",
    "No rule to make target",
    "Could not find or load",
    "Unable to access",
    "could not find",
    "ENOENT",
];

/// How a program crashed, if its errors show that it did.
pub fn crash_in(errors: &[u8]) -> Option<&'static str> {
    let errors = format!("\n{}", String::from_utf8_lossy(errors));
    // GCC's sanitizer for undefined behaviour does not give its name.
    let is_undefined = |line: &str| {
        let place = line.split_once(": runtime error: ").map(|(place, _)| place);
        place.is_some_and(|it| {
            [".c:", ".cc:", ".cpp:", ".h:", ".hpp:"].iter().any(|end| it.contains(end))
        })
    };
    if errors.lines().any(is_undefined) {
        return Some("a sanitizer stopped it");
    }
    CRASHES.iter().find(|(sign, _)| errors.contains(sign)).map(|&(_, how)| how)
}

/// Whether a log says that some file was not there.
pub fn tells_of_a_missing_file(log: &str) -> bool {
    MISSING_FILES.iter().any(|sign| log.contains(sign))
}

/// Something that may have cost a case.
pub struct Sign {
    pub blank: Blank,
    /// Whether the command surely never got to its work, so that its failing is no refusal either.
    pub is_certain: bool,
}

/// Reads the logs of one submission.
pub struct Reader<'a> {
    pub site: &'a Site<'a>,
    /// What a student's own image lacks is the student's to add.
    pub is_in_container: bool,
}

impl Reader<'_> {
    /// Why a build that has failed may not be the student's fault.
    pub fn in_build(&self, finished: &Finished, log: &str) -> Option<Blank> {
        if let Some(hindrance) = &finished.hindrance {
            return Some(hindered(hindrance));
        }
        if !self.is_in_container
            && let Some(blank) = self.failure_to_start(log).or_else(|| self.missing_tool(log))
        {
            return Some(blank);
        }
        if let Some(line) = line_with(&FETCHING, log) {
            let remedy = if self.site.assignment.isolation.build_network {
                "see that this machine reaches its repository, or put it in a `cache` under [sandbox]"
            } else {
                "set `build_network = true` under [sandbox], or fetch it once and name the `cache`"
            };
            return Some(Cause::new("a dependency could not be fetched", remedy).because(line));
        }
        if self.is_in_container {
            return None;
        }
        missing_import(log).map(missing_library).or_else(|| self.refusal(log))
    }

    /// Why a command of a case may have failed, or may yet give a wrong result.
    pub fn in_case(&self, finished: &Finished) -> Option<Sign> {
        let log = String::from_utf8_lossy(&finished.stderr);
        let possibly = |blank| Sign { blank, is_certain: false };
        if self.is_in_container {
            return finished.hindrance.as_ref().map(hindered).map(possibly);
        }
        if let Some(blank) = self.missing_tool(&log) {
            return Some(Sign {
                blank,
                is_certain: matches!(finished.end, End::Exited(126 | 127)),
            });
        }
        if finished.end != End::Exited(0)
            && let Some(blank) = self.failure_to_start(&log)
        {
            return Some(Sign { blank, is_certain: true });
        }
        finished.hindrance.as_ref().map(hindered).or_else(|| self.refusal(&log)).map(possibly)
    }

    /// Likewise for staff's `link` and `run`. Once those are known to work, their logs are only the
    /// student's text, and a file that they were refused is one that they should not have.
    pub fn in_staffs_command(&self, finished: &Finished) -> Option<Sign> {
        if !matches!(self.site.readiness, Readiness::Ready) || self.site.assignment.has_own_links()
        {
            return self.in_case(finished);
        }
        finished.hindrance.as_ref().map(|it| Sign { blank: hindered(it), is_certain: false })
    }

    fn failure_to_start(&self, log: &str) -> Option<Blank> {
        if !self.site.host.has_namespaces()
            && let Some(line) = line_with(&NEEDS_NAMESPACES, log)
        {
            return Some(no_namespaces().because(line));
        }
        for (tool, signs) in VERSIONS {
            if let Some(line) = line_with(signs, log) {
                return Some(other_version(tool).because(line));
            }
        }
        let needs_a_package = |line: &&str| {
            let name = line
                .split_once("Cannot find module '")
                .or(line.split_once("Cannot find package '"));
            name.is_some_and(|(_, name)| !name.starts_with(['.', '/']) && !name.contains(".js'"))
        };
        line_with(&LIBRARIES, log)
            .or(log.lines().find(needs_a_package).map(shortened))
            .map(missing_library)
    }

    /// A program that the sandbox could not find or run, and that staff have not hidden.
    fn missing_tool(&self, log: &str) -> Option<Blank> {
        let tool =
            log.lines().filter_map(tool_that_is_missing).find(|tool| !self.is_hidden(tool))?;
        Some(self.without_tool(tool).because(""))
    }

    fn is_hidden(&self, tool: &str) -> bool {
        let hide = &self.site.assignment.isolation.hide;
        hide.iter().any(|it| it.file_name() == Path::new(tool).file_name())
    }

    /// The cause for a program that a submission needs, by its name or its path.
    pub fn without_tool(&self, tool: &str) -> Cause {
        let Some(path) = find_program(tool) else {
            let remedy = match PACKAGES.iter().find(|(start, _)| tool.starts_with(start)) {
                _ if !System::here().isolates() => away::how_to_get(tool),
                Some((_, package)) => format!("install it; on Debian it is in `{package}`"),
                None => format!("install `{tool}`, and have it on your PATH"),
            };
            return Cause::new(format!("this machine has no `{tool}`"), remedy);
        };
        let real = path.real_path().unwrap_or(path.clone());
        let closed = [&path, &real]
            .into_iter()
            .find_map(|it| self.site.host.closed_folder(it, &self.site.readable));
        let remedy = match closed {
            _ if self.is_hidden(tool) => "take it out of `hide` under [sandbox]".to_owned(),
            Some(folder) => {
                format!(
                    "open {} to other users, or set `disable = [\"user\"]` under [sandbox]",
                    folder.display()
                )
            }
            None => format!(
                "see that {} runs, and add what it needs to `read` under [sandbox]",
                path.display()
            ),
        };
        Cause::new(format!("the sandbox cannot run `{tool}`"), remedy)
    }

    /// The sandbox kept it from something that its own machine would have given it.
    fn refusal(&self, log: &str) -> Option<Blank> {
        if !System::here().isolates() {
            return None;
        }
        let was_denied = log.contains("Permission denied");
        if was_denied && !self.site.host.has_namespaces() && log.to_lowercase().contains("socket") {
            return Some(no_namespaces().because("it opens a socket"));
        }
        let is_secret = |line: &str| {
            let mut secrets = self.site.hidden.iter().chain([&self.site.assignment.folder]);
            secrets.any(|secret| secret.to_str().is_some_and(|secret| line.contains(secret)))
        };
        for line in log.lines().filter(|line| !is_secret(line)) {
            let path = absolute_path_in(line).unwrap_or_default();
            let is_below = |folders: &[&str]| folders.iter().any(|it| path.starts_with(it));
            if is_below(&PRIVATE_FOLDERS) {
                continue;
            }
            let is_refused = line.contains("Read-only file system")
                || line.contains("Invalid cross-device link")
                || line.contains("Permission denied") && !path.is_empty();
            if is_refused {
                let remedy = "if it should be allowed, add the path to `read` or `cache` under \
                              [sandbox], or set `containers`";
                return Some(
                    Cause::new("the sandbox refused it a file", remedy).because(shortened(line)),
                );
            }
            if is_below(&INSTALLED_FOLDERS) && tells_of_a_missing_file(line) {
                let remedy = "install it there, and add its folder to `read` under [sandbox]";
                let cause = Cause::new("it needs a file that the sandbox does not have", remedy);
                return Some(cause.because(shortened(line)));
            }
        }
        None
    }
}

/// The last absolute path in a line, other than that of the program that wrote it.
fn absolute_path_in(line: &str) -> Option<&str> {
    line.split([' ', '\'', '"', '‘', '`']).skip(1).filter(|word| word.starts_with('/')).last()
}

/// The cause for whatever only namespaces can give.
pub fn no_namespaces() -> Cause {
    let remedy = if System::here().isolates() {
        "grade where user namespaces are allowed, without `namespaces` in `disable`"
    } else {
        away::TRY_LINUX
    };
    Cause::new("it needs namespaces, which this machine does not give", remedy)
}

/// The cause for a tool that is there, but older or newer than the project's.
pub fn other_version(tool: &str) -> Cause {
    let remedy =
        "put the version that it asks for first on your PATH, or set `containers` under [sandbox]";
    Cause::new(format!("it needs another version of {tool} than this machine has"), remedy)
}

fn missing_library(line: String) -> Blank {
    let remedy = "install it, or let builds fetch it with `build_network = true` under [sandbox]";
    Cause::new("it needs a library that this machine lacks", remedy).because(line)
}

fn hindered(hindrance: &Hindrance) -> Blank {
    match hindrance {
        Hindrance::Closed(folder) => {
            no_namespaces().because(format!("it tried to write below {folder}"))
        }
        Hindrance::Rename => no_namespaces()
            .because("it moves a file to another folder, which Landlock forbids before Linux 5.19"),
        Hindrance::OutOfMemory => {
            Cause::new("this machine ran out of memory", "run it again with fewer --jobs")
                .because("")
        }
        Hindrance::Overload => {
            Cause::new("this machine was too busy", "run it again with fewer --jobs").because("")
        }
        Hindrance::SmallStack => away::small_stack(),
        Hindrance::LowLimit(low) => {
            let limit = format!("`ulimit -H -{}`", low.option);
            let summary = format!("{limit} is below what a submission may use");
            Cause::new(summary, format!("grade from a shell with a higher {limit}")).because("")
        }
    }
}

/// The first line with the first of `signs` that occurs, passing over a heading if it can.
fn line_with(signs: &[&str], log: &str) -> Option<String> {
    let sign = signs.iter().find(|sign| log.contains(**sign))?;
    let lines = || log.lines().filter(|line| line.contains(sign));
    lines().find(|line| !line.contains(" all ")).or(lines().next()).map(shortened)
}

fn shortened(line: &str) -> String {
    line.trim().trim_start_matches("> ").chars().take(200).collect()
}

/// The program in a line such as `sh: 1: gradle: not found`, unless it is the project's own file.
pub fn tool_that_is_missing(line: &str) -> Option<&str> {
    let is_the_cases = |name: &str| name.split('.').next() == Some(NEUTRAL_STEM);
    let mut fields = line.split(": ").collect::<Vec<_>>().into_iter();
    let (speaker, problem) = (fields.next()?, fields.next_back()?);
    let mut tool = fields.next_back()?;
    if tool == "bad interpreter" {
        tool = fields.next_back()?;
    }
    let speaker = speaker.rsplit('/').next()?;
    let starts_programs = speaker == "env" || speaker == "make" || speaker.starts_with("make[");
    let has_line_number = fields.any(|it| it.trim_start_matches("line ").parse::<u32>().is_ok());
    let is_shell =
        matches!(speaker, "sh" | "bash" | "pyenv") || has_line_number && !is_the_cases(speaker);
    let is_about_a_program = match problem {
        "not found" | "command not found" | "Permission denied" => is_shell || starts_programs,
        "Command not found" | "No such file or directory" => {
            starts_programs
                || line.contains("bad interpreter")
                || is_shell && tool.contains("/bin/")
        }
        _ => false,
    };
    let tool = tool.trim_matches(['\'', '‘', '’']);
    let is_installed_there =
        ["/usr/", "/bin/", "/opt/"].iter().any(|it| tool.starts_with(it)) && tool.contains("/bin/");
    let is_a_name = tool.chars().all(|c| c.is_ascii_alphanumeric() || "+-._/".contains(c));
    let is_a_tool =
        (1..=60).contains(&tool.len()) && is_a_name && (is_installed_there || !tool.contains('/'));
    (is_about_a_program && is_a_tool && !is_the_cases(tool)).then_some(tool)
}

/// A compiler's complaint about a header or a package that is not the project's own.
fn missing_import(log: &str) -> Option<String> {
    const FOREIGN_PACKAGES: [&str; 9] =
        ["com.", "org.", "net.", "io.", "javax.", "javafx.", "jdk.", "sun.", "lombok"];
    for line in log.lines() {
        if let Some((_, rest)) = line.split_once("error: package ")
            && FOREIGN_PACKAGES.iter().any(|start| rest.starts_with(start))
        {
            return Some(shortened(line));
        }
        if let Some((_, rest)) = line.split_once("fatal error: ")
            && let Some(header) = rest.split([':', '\'']).find(|part| !part.is_empty())
            && log.contains(&format!("<{header}>"))
        {
            return Some(shortened(line));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_tool_is_told_from_a_missing_file_of_the_projects() {
        let rows = [
            ("/bin/sh: 1: gradle: not found", Some("gradle")),
            ("cc: 2: exec: pypy3: not found", Some("pypy3")),
            ("./build.sh: line 3: g++-9: command not found", Some("g++-9")),
            ("make[1]: bison: No such file or directory", Some("bison")),
            ("/usr/bin/env: ‘python2’: No such file or directory", Some("python2")),
            (
                "bash: ./a.py: /usr/bin/python2: bad interpreter: No such file or directory",
                Some("/usr/bin/python2"),
            ),
            ("sh: 1: cargo: Permission denied", Some("cargo")),
            ("sh: 1: ./compiler: not found", None),
            ("sh: 1: /usr/src/app/compiler: not found", None),
            ("/usr/bin/env: ‘python3\\r’: No such file or directory", None),
            ("cat: notes: No such file or directory", None),
            ("error: variable: x: not found", None),
            ("program.c0: 3: x: not found", None),
        ];
        for (line, tool) in rows {
            assert_eq!(tool_that_is_missing(line), tool, "{line}");
        }
    }
}
