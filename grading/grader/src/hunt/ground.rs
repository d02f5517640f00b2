//! What all the submissions of one hunt share: which programs they get, and how those are judged.

use std::path::Path;

use toolkit_suites::suite::{Case, Draft, Kind};
use toolkit_suites::{At, Error, Result};

use super::programs::{Brief, Effort, ErrorKinds, Programs};
use crate::Toolkit;
use crate::assignment::{Assignment, Expectation, GradedCase, Protocol, Task};
use crate::grade::Options;
use crate::judge::Site;

/// A thousand for each step that a generated program may take. More would only keep an endless loop going.
const MOST_STEPS: u64 = 20_000_000;

pub struct Ground<'a> {
    pub site: &'a Site<'a>,
    pub programs: &'a dyn Programs,
    pub options: &'a Options,
    pub out: &'a Path,
    pub brief: Brief,
    /// How many programs each submission gets.
    pub count: u64,
    pub extension: &'static str,
    /// A case of the suite, whose target and way to compare hold for the hunt's programs too.
    pub model: GradedCase,
}

impl<'a> Ground<'a> {
    pub fn new(
        site: &'a Site<'a>,
        toolkit: &Toolkit,
        programs: &'a dyn Programs,
        effort: &Effort,
        options: &'a Options,
    ) -> Result<Ground<'a>> {
        let assignment = site.assignment;
        let mut model = most_typical_case(assignment)?.clone();
        model.steps = model.steps.min(MOST_STEPS);
        if model.lang.is_empty() {
            model.lang = programs.language_for(model.target.base).to_owned();
        }
        let valid = match assignment.task {
            Task::Lexer => Kind::Tokens,
            Task::Parser | Task::Semantics => Kind::Accept,
            Task::Interpreter | Task::Compiler | Task::Vm => Kind::Run,
        };
        let without = [&assignment.hunts_without[..], &effort.without].concat();
        let brief = Brief {
            lang: model.lang.clone(),
            seed: effort.seed,
            without,
            valid,
            errors: errors_to_find(assignment),
        };
        programs.search(&brief).map_err(Error::new)?;
        let extension = (toolkit.language)(&model.lang).at(&assignment.file)?.extension;
        let out = options.out.as_deref().unwrap_or(Path::new("."));
        Ok(Ground { site, programs, options, out, brief, count: effort.programs, extension, model })
    }

    /// Writes a program into the suite at `root`, as a case of the assignment.
    pub fn case(&self, program: &Draft, root: &Path, name: &str) -> Result<GradedCase> {
        let (model, mode) = (&self.model, self.model.mode());
        let source = program.write(root, name, self.extension, mode)?;
        let beside =
            |extension| Some(source.with_extension(extension)).filter(|path| path.exists());
        let case = Case {
            name: name.to_owned(),
            kind: program.kind,
            input: beside("in"),
            output: beside("out"),
            status: if mode.status_is_last_line() { 0 } else { program.status.into() },
            errors: None,
            hidden: false,
            source: source.clone(),
            ..model.case.clone()
        };
        let expectation = match program.kind {
            Kind::Run | Kind::Tokens => Expectation::Output,
            Kind::Accept => Expectation::Valid,
            Kind::Reject | Kind::SyntaxOnly => Expectation::Invalid,
        };
        Ok(GradedCase { case, expectation, ..model.clone() })
    }

    /// Does the work on several threads, and gives the results in order.
    pub fn each<T: Sync, R: Send>(
        &self,
        items: &[T],
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let mut results = Vec::new();
        self.options
            .workers
            .for_each(items, work, |_, result| results.push(result))
            .map_err(Error::new)?;
        results.into_iter().collect()
    }
}

fn most_typical_case(assignment: &Assignment) -> Result<&GradedCase> {
    let oddness = |graded: &&GradedCase| {
        let is_in_other_dialect = assignment.lang.as_ref().is_some_and(|lang| *lang != graded.lang);
        (
            is_in_other_dialect,
            !graded.case.settings.profile.is_empty(),
            graded.expectation != Expectation::Output,
        )
    };
    assignment
        .cases
        .iter()
        .min_by_key(oddness)
        .ok_or_else(|| Error::at(&assignment.suite, "it has no cases"))
}

/// The Mandrill courses promise each stage input that has no error of an earlier one.
fn errors_to_find(assignment: &Assignment) -> ErrorKinds {
    let is_promised =
        matches!(assignment.recipe.protocol, Some(Protocol::Mandrill | Protocol::Mandrill2026));
    let (lexical, syntax, semantic) = match assignment.task {
        Task::Lexer | Task::Vm => (false, false, false),
        Task::Parser => (!is_promised, true, false),
        Task::Semantics => (!is_promised, !is_promised, true),
        Task::Interpreter | Task::Compiler => (!is_promised, !is_promised, !is_promised),
    };
    ErrorKinds { lexical, syntax, semantic }
}
