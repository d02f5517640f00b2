//! Joins the generator, which knows no files, to the grader, which knows no language.

use toolkit_generator::{self as generator, Generator, Quarry, Sample, Stage};
use toolkit_grader::Verdict;
use toolkit_grader::hunt::{Brief, ErrorKinds, Found, Judge, Programs, Search};
use toolkit_pipeline::{LANGUAGES, Language, TARGETS};
use toolkit_source::Source;
use toolkit_suites::suite::{Draft, Kind};

/// Every target runs nearly all of its programs, so it serves a VM that has no language of its own.
const PLAINEST_LANGUAGE: &str = "cilly";

pub struct RandomPrograms;

impl Programs for RandomPrograms {
    fn language_for(&self, target: &str) -> &'static str {
        let machine = TARGETS
            .iter()
            .find(|it| [it.stock_profile().name(), it.full_profile().name()].contains(&target));
        let own = LANGUAGES.iter().find(|it| {
            machine
                .is_some_and(|machine| machine.stock_profile().name() == it.default_profile.name())
        });
        own.map_or(PLAINEST_LANGUAGE, |language| language.name)
    }

    fn search(&self, brief: &Brief) -> Result<Box<dyn Search>, String> {
        let ErrorKinds { lexical, syntax, semantic } = brief.errors;
        let mut stages = Vec::new();
        for (stage, is_wanted) in
            [(Stage::Lexical, lexical), (Stage::Syntax, syntax), (Stage::Semantic, semantic)]
        {
            if is_wanted {
                stages.push(stage);
            }
        }
        let quarry = Quarry::new(Generator::new(&brief.lang, brief.seed, &brief.without)?, &stages);
        let language = Language::by_name(&brief.lang).map_err(|error| error.cause())?;
        Ok(Box::new(RandomSearch { quarry, language, valid: brief.valid }))
    }
}

struct RandomSearch {
    quarry: Quarry,
    language: &'static Language,
    valid: Kind,
}

impl Search for RandomSearch {
    fn rule_out(&mut self, cause: &str) {
        self.quarry.rule_out(cause);
    }

    fn try_program(&self, number: u64, judge: &mut dyn Judge) -> Option<Found> {
        let finding = self.quarry.try_program(number, &mut Submission { search: self, judge })?;
        let program = draft(&finding.sample, self.language, self.valid);
        Some(Found { cause: finding.cause, title: finding.title, program })
    }
}

struct Submission<'a> {
    search: &'a RandomSearch,
    judge: &'a mut dyn Judge,
}

impl generator::Judge for Submission<'_> {
    type Verdict = Verdict;

    fn judge(&mut self, sample: &Sample) -> Option<Verdict> {
        self.judge.judge(&draft(sample, self.search.language, self.search.valid))
    }

    fn is_spent(&self) -> bool {
        self.judge.is_spent()
    }
}

/// A sample as a case, which is of the kind `valid` unless it breaks a rule.
pub fn draft(sample: &Sample, language: &Language, valid: Kind) -> Draft {
    let kind = match sample.breaks {
        None => valid,
        Some(rule) if rule.stage == Stage::Semantic => Kind::SyntaxOnly,
        Some(_) => Kind::Reject,
    };
    let Sample { source, input, output, status, .. } = sample.clone();
    let (input, output, status) = match kind {
        Kind::Run => (input, output, status),
        Kind::Tokens => (
            String::new(),
            language.frontend.tokens(&Source::new("", &source)).unwrap_or_default(),
            0,
        ),
        _ => Default::default(),
    };
    Draft { kind, source, input, output, status }
}
