//! A program as text, with what is expected of it.

use toolkit_pipeline::Language;
use toolkit_source::Source;

use crate::feature::Feature;
use crate::print;
use crate::referee::Run;
use crate::rules::{Rule, Stage};
use crate::survey::survey;
use crate::tree::Program;

/// One case.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// The program.
    pub source: String,
    /// Its standard input.
    pub input: String,
    /// What it prints.
    pub output: String,
    /// Its exit status.
    pub status: u8,
    /// The names of the features that a valid program uses.
    pub features: Vec<String>,
    /// The rule that it breaks. Such a program has no input and no output.
    pub breaks: Option<&'static Rule>,
}

impl Sample {
    pub(crate) fn valid(program: &Program, run: &Run) -> Sample {
        let (input, output) = (run.input.clone(), run.output.clone());
        let mut features = run.features.clone();
        features.extend(survey(program).iter().map(|it| it.feature));
        let features = features.into_iter().map(Feature::name).collect();
        Sample { input, output, status: run.status, features, ..Sample::of_text(program) }
    }

    pub(crate) fn invalid(program: &Program, rule: &'static Rule) -> Sample {
        Sample { breaks: Some(rule), ..Sample::of_text(program) }
    }

    pub(crate) fn of_text(program: &Program) -> Sample {
        Sample { source: print::text(program), ..Sample::default() }
    }

    /// Whether our front end agrees: it finds no error, or just one, at the stage of the broken rule.
    pub(crate) fn is_confirmed_by(&self, language: &Language) -> bool {
        let (frontend, source) = (language.frontend, Source::new("", &self.source));
        let errors = frontend.lower(&source).err().unwrap_or_default();
        let Some(rule) = self.breaks else { return errors.is_empty() };
        let stage = if frontend.tokens(&source).is_err() {
            Stage::Lexical
        } else if frontend.check_syntax(&source).is_err() {
            Stage::Syntax
        } else {
            Stage::Semantic
        };
        errors.len() == 1 && stage == rule.stage
    }
}
