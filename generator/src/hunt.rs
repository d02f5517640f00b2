//! One turn of a hunt: a program is tried on a compiler, and shrunk if the compiler gets it wrong.

use crate::blame::blame;
use crate::generator::{Generator, Specimen};
use crate::rules::Stage;
use crate::sample::Sample;
use crate::shrink::shrink;

/// Takes about a minute on a compiler that starts at once.
pub const DEFAULT_PROGRAMS: u64 = 3000;

/// The cause of a failure that is left when every feature has been taken out.
const ANY_PROGRAM: &str = "any-program";
/// One program in this many is invalid, where the task has such.
const INVALID_SHARE: u64 = 4;

/// Somebody's compiler, lexer or VM.
pub trait Judge {
    /// Tells one way to fail from another.
    type Verdict: PartialEq;

    /// `None` if it gets the sample right.
    fn judge(&mut self, sample: &Sample) -> Option<Self::Verdict>;

    /// Whether to settle for the shortest program so far.
    fn is_spent(&self) -> bool {
        false
    }
}

/// A short program that a compiler gets wrong.
pub struct Finding {
    /// The name of the feature that is the likeliest cause, or of the rule that was not enforced.
    pub cause: String,
    /// The feature in words, or the rule as a sentence.
    pub title: String,
    /// The program.
    pub sample: Sample,
}

/// What is left to look for in one compiler.
pub struct Quarry {
    generator: Generator,
    fails_everything: bool,
}

impl Quarry {
    /// `stages` are those whose errors the compiler is asked to find.
    pub fn new(mut generator: Generator, stages: &[Stage]) -> Quarry {
        generator.rules.retain(|rule| stages.contains(&rule.stage));
        Quarry { generator, fails_everything: false }
    }

    /// Looks no further for a cause that has been found, so that it cannot hide another.
    pub fn rule_out(&mut self, cause: &str) {
        self.fails_everything |= cause == ANY_PROGRAM;
        let rules = self.generator.rules.clone();
        self.generator.leave_out(cause);
        // A broken feature is no reason to leave its rules unchecked.
        self.generator.rules = rules.into_iter().filter(|rule| rule.name != cause).collect();
    }

    /// Tries the program with this number.
    pub fn try_program(&self, number: u64, judge: &mut impl Judge) -> Option<Finding> {
        if self.fails_everything {
            return None;
        }
        let generator = &self.generator;
        let is_invalid = number % INVALID_SHARE == INVALID_SHARE - 1 && !generator.rules.is_empty();
        if !is_invalid {
            return self
                .try_specimen(generator.valid_specimen(&mut generator.dice(number))?, judge);
        }
        let (valid, invalid) = generator.invalid_specimen(number / INVALID_SHARE)?;
        let verdict = judge.judge(&invalid.sample)?;
        // A crash, for one, may have nothing to do with the broken rule.
        self.try_specimen(valid, judge).or_else(|| Some(self.finding(invalid, &verdict, judge)))
    }

    fn try_specimen(&self, specimen: Specimen, judge: &mut impl Judge) -> Option<Finding> {
        let verdict = judge.judge(&specimen.sample)?;
        Some(self.finding(specimen, &verdict, judge))
    }

    fn finding<J: Judge>(
        &self,
        specimen: Specimen,
        verdict: &J::Verdict,
        judge: &mut J,
    ) -> Finding {
        let mut still_fails = |sample: &Sample| {
            if judge.is_spent() {
                None
            } else {
                Some(judge.judge(sample).as_ref() == Some(verdict))
            }
        };
        let Specimen { program, sample } = shrink(&self.generator, specimen, &mut still_fails);
        let (cause, title) = if let Some(rule) = sample.breaks {
            (rule.name.clone(), rule.says.clone())
        } else if let Some(feature) = blame(&self.generator, &program, &mut still_fails) {
            (feature.name(), feature.title().to_owned())
        } else {
            (ANY_PROGRAM.to_owned(), "even the least program".to_owned())
        };
        Finding { cause, title, sample }
    }
}
