//! The staff's stages after `compile`: making a program of the compiler's output, and running it.

use std::fs;
use std::path::{Path, PathBuf};

use toolkit_sandbox::{Budget, Finished};
use toolkit_suites::shell::{Script, variable};
use toolkit_suites::{Error, Result};

use super::runtimes::{Purpose, Variables};
use super::scratch::NEUTRAL_STEM;
use super::shell::{Call, Shell};
use crate::assignment::{GradedCase, Recipe};

/// Far slower than any of our VMs or QEMU, so that it is steps and not seconds that end a long run.
const SLOWEST_STEPS_PER_SECOND: f64 = 2e7;

/// `budget`, with the time to take `steps`.
pub fn with_time_for(steps: u64, budget: Budget) -> Budget {
    let more = 10.0 + steps as f64 / SLOWEST_STEPS_PER_SECOND;
    Budget { cpu_seconds: budget.cpu_seconds + more, ..budget }
}

/// The commands of a recipe that has a `link`.
pub struct Linker<'a> {
    recipe: &'a Recipe,
    link: Script,
    /// Without one, the program is bytecode for our VM.
    pub run: Option<Script>,
    /// Where both start.
    folder: PathBuf,
}

/// A run of a linked program.
pub struct Execution {
    pub finished: Finished,
    /// What the command wrote to `{count}`.
    pub steps: Option<u64>,
}

impl<'a> Linker<'a> {
    /// Nothing if the recipe has no `link`.
    pub fn new(recipe: &'a Recipe, folder: &Path) -> Result<Option<Linker<'a>>> {
        let Some(link) = &recipe.link else { return Ok(None) };
        let link = Script::new(link, Recipe::LINK_PLACEHOLDERS).map_err(Error::new)?;
        let mut run = None;
        if let Some(command) = &recipe.run {
            let script = Script::new(command, Recipe::LINKED_RUN_PLACEHOLDERS);
            run = Some(script.map_err(Error::new)?.ending_in_exec());
        }
        Ok(Some(Linker { recipe, link, run, folder: folder.to_owned() }))
    }

    /// Starts from an empty folder, so that the compiler has left nothing but its `output`.
    pub fn link(
        &self,
        shell: &mut Shell<'_>,
        case: &GradedCase,
        output: &[u8],
    ) -> Result<Finished> {
        shell.clear_case_folder()?;
        let name = format!("{NEUTRAL_STEM}.{}", self.recipe.output_extension(&case.target));
        let mut variables = variables(shell, case);
        variables.insert(variable("output"), shell.put(&name, output)?);
        let stdin = if self.link.uses("output") { &[] } else { output };
        shell.run(&self.call(&self.link, variables, stdin, shell.site.assignment.limits.case))
    }

    /// Runs what was just linked.
    pub fn run(&self, shell: &mut Shell<'_>, case: &GradedCase, input: &[u8]) -> Result<Execution> {
        let script =
            self.run.as_ref().ok_or_else(|| Error::new("there is no command to run with"))?;
        let mut variables = variables(shell, case);
        variables.insert(variable("input"), shell.put(&format!("{NEUTRAL_STEM}.in"), input)?);
        variables.insert(variable("steps"), case.steps.to_string());
        variables.insert(variable("count"), shell.case_file(COUNT_FILE));
        let mut budget = shell.site.assignment.limits.case;
        if shell.site.counts_steps && script.uses("count") {
            budget = with_time_for(case.steps, budget);
        }
        let finished = shell.run(&self.call(script, variables, input, budget))?;
        let steps = if script.uses("count") { read_count(shell) } else { None };
        Ok(Execution { finished, steps })
    }

    fn call<'c>(
        &'c self,
        script: &Script,
        variables: Variables,
        stdin: &'c [u8],
        budget: Budget,
    ) -> Call<'c> {
        let (words, folder) = (script.words(), &self.folder);
        Call { words, folder, variables, stdin, budget, purpose: Purpose::Case }
    }
}

const COUNT_FILE: &str = "count";

fn variables(shell: &Shell<'_>, case: &GradedCase) -> Variables {
    Variables::from([
        (variable("program"), shell.case_file(NEUTRAL_STEM)),
        (variable("lang"), case.lang.clone()),
    ])
}

fn read_count(shell: &Shell<'_>) -> Option<u64> {
    let path = shell.folders.case.join(COUNT_FILE);
    let metadata = path.symlink_metadata().ok()?;
    if !metadata.is_file() || metadata.len() > 32 {
        return None;
    }
    fs::read_to_string(path).ok()?.trim().parse().ok()
}
