//! The programs of one language and one seed.

use toolkit_pipeline::Language;
use toolkit_source::{alternatives, did_you_mean, printable};

use crate::build::build;
use crate::dialect::{DIALECTS, Dialect};
use crate::dice::Dice;
use crate::feature::{Feature, Features};
use crate::repair::{repair, repair_text};
use crate::rules::{Rule, rules_of};
use crate::sample::Sample;
use crate::tree::Program;

/// Nearly every tree can be repaired, unless most features have been left out.
const ATTEMPTS: usize = 40;

/// An endless, numbered series of programs, which is the same on every machine.
#[derive(Clone)]
pub struct Generator {
    pub(crate) dialect: &'static Dialect,
    pub(crate) language: &'static Language,
    pub(crate) allowed: Features,
    pub(crate) rules: Vec<&'static Rule>,
    seed: u64,
    /// The features that the user or a hunt has left out.
    left_out: Features,
}

/// A tree, and the case that it makes.
#[derive(Clone)]
pub(crate) struct Specimen {
    pub program: Program,
    pub sample: Sample,
}

impl Generator {
    /// `without` names features to leave out, and rules not to break.
    pub fn new(language: &str, seed: u64, without: &[String]) -> Result<Generator, String> {
        let Some(dialect) = DIALECTS.iter().find(|dialect| dialect.name == language) else {
            let names = alternatives(Generator::languages().map(|name| format!("`{name}`")));
            return Err(format!(
                "there are no random programs in `{}`; expected {names}",
                printable(language)
            ));
        };
        let language = Language::by_name(language).map_err(|error| error.cause())?;
        let (allowed, rules) = (dialect.fair(), rules_of(dialect));
        let mut generator =
            Generator { dialect, language, allowed, rules, seed, left_out: Features::new() };
        let known: Vec<String> = generator.topics().into_iter().map(|(name, _)| name).collect();
        for name in without {
            if !known.contains(name) {
                let advice =
                    did_you_mean(name, known.iter().map(String::as_str)).unwrap_or_else(|| {
                        format!("`toolkit generate --lang {} --list` names them", dialect.name)
                    });
                return Err(format!(
                    "`{}` is no feature or rule of {}; {advice}",
                    printable(name),
                    dialect.name
                ));
            }
            generator.leave_out(name);
        }
        Ok(generator)
    }

    /// The names that [`Generator::new`] takes.
    pub fn languages() -> impl Iterator<Item = &'static str> {
        DIALECTS.iter().map(|dialect| dialect.name)
    }

    /// The name and a description of each feature that is in use, and then of each rule.
    pub fn topics(&self) -> Vec<(String, String)> {
        let features = self.allowed.iter().map(|it| (it.name(), it.title().to_owned()));
        features.chain(self.rules.iter().map(|it| (it.name.clone(), it.says.clone()))).collect()
    }

    /// The rules that [`Generator::invalid`] breaks in turn.
    pub fn rules(&self) -> &[&'static Rule] {
        &self.rules
    }

    /// Goes on without the feature or the rule of this name.
    pub fn leave_out(&mut self, name: &str) {
        if let Some(&feature) = Feature::ALL.iter().find(|feature| feature.name() == name) {
            self.allowed.remove(&feature);
            self.left_out.insert(feature);
            self.rules.retain(|rule| !rule.needs.iter().any(|needed| needed == name));
        }
        self.rules.retain(|rule| rule.name != name);
    }

    /// A program that ends, and whose result the language's course settles. `None` if so much has
    /// been left out that there is no such program.
    pub fn valid(&self, number: u64) -> Option<Sample> {
        Some(self.valid_specimen(&mut Dice::new(self.seed, number))?.sample)
    }

    /// A valid program with one rule broken. `None` if there is no rule left to break.
    pub fn invalid(&self, number: u64) -> Option<Sample> {
        Some(self.invalid_specimen(number)?.1.sample)
    }

    /// A program that compiles and ends, but may fault or do what only we define. It has no
    /// expected result, and serves to compare our own targets with each other.
    pub fn reckless(&self, number: u64) -> Option<Sample> {
        let (mut dice, allowed) =
            (Dice::new(self.seed, number), &self.dialect.defined() - &self.left_out);
        for _ in 0..ATTEMPTS {
            let mut program = build(self.dialect, &allowed, &mut dice);
            if repair_text(&mut program, &allowed).is_some() {
                let input = (0..200)
                    .map(|_| format!("{}\n", i64::from(dice.between(0, 300)) - 50))
                    .collect();
                return Some(Sample { input, ..Sample::of_text(&program) });
            }
        }
        None
    }

    pub(crate) fn dice(&self, number: u64) -> Dice {
        Dice::new(self.seed, number)
    }

    pub(crate) fn valid_specimen(&self, dice: &mut Dice) -> Option<Specimen> {
        let must_print = self.allowed.contains(&Feature::Output);
        for _ in 0..ATTEMPTS {
            let mut program = build(self.dialect, &self.allowed, dice);
            if let Some(run) = repair(&mut program, &self.allowed)
                && !(must_print && run.output.trim().is_empty())
            {
                return Some(Specimen { sample: Sample::valid(&program, &run), program });
            }
        }
        None
    }

    /// The valid program, and the one that was made of it. Each rule, and each way to break it, has its turn.
    pub(crate) fn invalid_specimen(&self, number: u64) -> Option<(Specimen, Specimen)> {
        let (count, turn) = (self.rules.len() as u64, self.seed.wrapping_add(number));
        let rule = self.rules[turn.checked_rem(count)? as usize];
        let texts = rule.texts_for(self.dialect);
        let text = texts[(turn / count % texts.len() as u64) as usize];
        let mut dice = self.dice(!number);
        for _ in 0..ATTEMPTS {
            let valid = self.valid_specimen(&mut dice)?;
            for _ in 0..5 {
                let mut program = valid.program.clone();
                rule.apply(text, &mut program, &mut dice);
                let sample = Sample::invalid(&program, rule);
                if sample.is_confirmed_by(self.language) {
                    return Some((valid, Specimen { program, sample }));
                }
            }
        }
        None
    }
}
