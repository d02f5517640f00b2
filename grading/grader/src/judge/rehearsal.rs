//! Trying the staff's own commands before the class, so that no student pays for a slip in them.
//!
//! `setup` is run. Then `link` and `run` are given a program that only returns 42. We cannot know
//! what language `link` takes, so that program is offered in several.

use std::collections::BTreeSet;

use toolkit_sandbox::{End, Finished, Job};
use toolkit_suites::Result;
use toolkit_suites::shell::{Script, variable};

use super::link::Linker;
use super::shell::Shell;
use super::signs::{Reader, tool_that_is_missing};
use super::site::{Readiness, Site};
use super::trusted::TrustedRunner;
use crate::cause::{Blank, Cause};
use crate::folders::{open_tree_to_all, text};

const STATUS: i32 = 42;

/// For RISC-V, x86, AArch64, C, LLVM and the shell.
const SAMPLES: [&str; 6] = [
    ".text\n.globl main\nmain:\nli a0, 42\nret\n",
    ".text\n.globl main\nmain:\nmovl $42, %eax\nret\n",
    ".text\n.globl main\nmain:\nmov w0, #42\nret\n",
    "int main(void) { return 42; }\n",
    "define i32 @main() {\nret i32 42\n}\n",
    "#!/bin/sh\nexit 42\n",
];

/// A command was called wrongly, whatever it was given.
const MISUSE: [&str; 7] = [
    "unrecognized command-line option",
    "unrecognized option",
    "unrecognised emulation",
    "unknown option",
    "cannot find -l",
    "Invalid ELF image",
    "Could not load plugin",
];

/// Finds the site's readiness, and whether it counts steps. Gives what staff should be told.
pub fn rehearse(site: &mut Site<'_>) -> Result<Option<String>> {
    let Trial { readiness, counts_steps, setup_log } = try_out(site)?;
    let is_count_wanted =
        site.assignment.recipe.run.as_ref().is_some_and(|it| it.contains("{count}"));
    let warning = match &readiness {
        Readiness::Broken(blank) => {
            Some(format!("{}, so every mark is blank; {}", blank.message(), blank.cause.remedy))
        }
        Readiness::Unproven(blank) if site.assignment.recipe.runs_linked_program() => {
            Some(format!("{}; if no submission passes either, marks are blank", blank.message()))
        }
        Readiness::Ready if is_count_wanted && !counts_steps => {
            let why = last_line(&setup_log).unwrap_or("`run` writes nothing to {count}");
            Some(format!("counts of steps are missing, and `time` is the only limit: {why}"))
        }
        _ => None,
    };
    (site.readiness, site.counts_steps) = (readiness, counts_steps);
    Ok(warning)
}

struct Trial {
    readiness: Readiness,
    counts_steps: bool,
    setup_log: String,
}

fn try_out(site: &Site<'_>) -> Result<Trial> {
    let mut found =
        Trial { readiness: Readiness::Ready, counts_steps: false, setup_log: String::new() };
    if let Some(script) = &site.assignment.setup {
        let finished = set_up(site, script)?;
        found.setup_log = site.scrub(&String::from_utf8_lossy(&finished.stderr));
        if finished.end != End::Exited(0) {
            let blank = sure_fault(site, "setup", &found.setup_log, "");
            let blank = blank.unwrap_or_else(|| cannot_work("setup", &account(&finished, site)));
            return Ok(Trial { readiness: Readiness::Broken(blank), ..found });
        }
    }
    if site.assignment.recipe.link.is_some() {
        try_samples(site, &mut found)?;
    }
    Ok(found)
}

/// Runs `setup` for each language of the suite. Gives the first run that fails, or else the last.
fn set_up(site: &Site<'_>, script: &Script) -> Result<Finished> {
    let mut trusted = TrustedRunner::new(site.scratch)?;
    let mut run = |lang: &str| {
        let mut environment = site.staff_environment();
        environment.push((variable("assignment"), text(&site.staff_folder)));
        environment.push((variable("lang"), lang.to_owned()));
        let (folder, budget) = (site.staff_folder.clone(), site.assignment.limits.build);
        trusted.execute(&Job { words: script.words(), folder, environment, budget }, &[])
    };
    let mut langs: BTreeSet<&str> = site.assignment.cases.iter().map(|it| &*it.lang).collect();
    let mut finished = run(langs.pop_first().unwrap_or_default())?;
    for lang in langs {
        if script.uses("lang") && finished.end == End::Exited(0) {
            finished = run(lang)?;
        }
    }
    open_tree_to_all(&site.staff_folder)?;
    Ok(finished)
}

fn try_samples(site: &Site<'_>, found: &mut Trial) -> Result<()> {
    let shell = &mut Shell::new(site, true)?;
    let linker = Linker::new(&site.assignment.recipe, &shell.folders.work)?;
    let (Some(linker), Some(case)) = (linker, site.assignment.cases.first()) else { return Ok(()) };
    // The likeliest account of what is wrong is that of the sample that got furthest.
    let (mut link_failures, mut run_failure, mut fault) = (Vec::new(), None, None);
    for sample in SAMPLES {
        let linked = linker.link(shell, case, sample.as_bytes())?;
        if linked.end != End::Exited(0) {
            let log = String::from_utf8_lossy(&linked.stderr).into_owned();
            fault = fault.or_else(|| sure_fault(site, "link", &log, sample));
            link_failures.push(linked);
        }
        if linker.run.is_none() {
            continue;
        }
        // Even with no program to run, a missing emulator shows.
        let ran = linker.run(shell, case, &[])?;
        let log = String::from_utf8_lossy(&ran.finished.stderr).into_owned();
        if !shell.has_linked_program() {
            fault = fault.or_else(|| missing_tool(site, "run", &log, sample));
        } else if ran.finished.end == End::Exited(STATUS) {
            found.counts_steps = ran.steps.is_some();
            return Ok(());
        } else {
            fault = fault.or_else(|| sure_fault(site, "run", &log, sample));
            run_failure.get_or_insert(ran.finished);
        }
    }
    let link_failure = link_failures.iter().min_by_key(|finished| finished.stderr.len());
    found.readiness = match (fault, &run_failure, link_failure) {
        (Some(blank), ..) => Readiness::Broken(blank),
        (None, Some(finished), _) => unproven("run", &account(finished, site)),
        (None, None, Some(finished)) => unproven("link", &account(finished, site)),
        (None, None, None) => unproven("link", "it left nothing that we could run"),
    };
    Ok(())
}

/// What in a log shows that the command under `key` would fail on any program.
fn sure_fault(site: &Site<'_>, key: &str, log: &str, sample: &str) -> Option<Blank> {
    if let Some(blank) = missing_tool(site, key, log, sample) {
        return Some(blank);
    }
    let is_about_staffs_file = |line: &str| {
        let is_missing =
            ["No such file", "cannot open", "not found"].iter().any(|it| line.contains(it));
        let has_error = line.starts_with("{assignment}/") && line.contains("error");
        has_error || is_missing && line.contains("{assignment}/")
    };
    let is_fault =
        |line: &&str| is_about_staffs_file(line) || MISUSE.iter().any(|it| line.contains(it));
    log.lines().find(is_fault).map(|line| cannot_work(key, line))
}

fn missing_tool(site: &Site<'_>, key: &str, log: &str, sample: &str) -> Option<Blank> {
    // A shell that is given assembly misses a tool on each line.
    let is_the_samples = |tool: &str| sample.split_whitespace().any(|word| word == tool);
    let tool = log.lines().filter_map(tool_that_is_missing).find(|tool| !is_the_samples(tool))?;
    let reader = Reader { site, is_in_container: false };
    Some(reader.without_tool(tool).because(format!("`{key}` needs it")))
}

fn cannot_work(key: &str, detail: &str) -> Blank {
    let remedy = format!("mend the assignment's `{key}`, or the files that it names");
    Cause::new(format!("the assignment's `{key}` cannot work"), remedy).because(detail)
}

fn unproven(key: &str, detail: &str) -> Readiness {
    let summary = format!("the assignment's `{key}` works on none of our sample programs");
    let remedy = format!("mend `{key}`, or grade a submission that is right along with the class");
    Readiness::Unproven(Cause::new(summary, remedy).because(detail))
}

/// One line on how a command failed.
fn account(finished: &Finished, site: &Site<'_>) -> String {
    let log = site.scrub(&String::from_utf8_lossy(&finished.stderr));
    let line = log.lines().find(|line| line.to_lowercase().contains("error")).or(last_line(&log));
    match (line, finished.end) {
        (Some(line), _) => line.chars().take(200).collect(),
        (None, End::Exited(status)) => format!("it exited with status {status}"),
        (None, End::Signalled(signal)) => format!("it was killed by signal {signal}"),
        (None, End::Exhausted(_)) => "it went over a limit".to_owned(),
    }
}

fn last_line(log: &str) -> Option<&str> {
    log.trim().lines().last()
}
