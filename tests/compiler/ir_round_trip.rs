//! What `--emit ir` prints is a program that does what its source does.

use std::path::Path;

use toolkit::{Profile, compile};
use toolkit_pipeline::{BuiltIn, LANGUAGES, Language, SETTING_KEYS, TARGETS};
use toolkit_suites::compare::Mode;
use toolkit_suites::parallel::Workers;
use toolkit_suites::suite::{Case, Discovery, Kind};

use crate::outside::works;

#[test]
fn our_own_cases_run_from_their_ir() {
    run_from_ir("tests/suites");
    run_from_ir("examples");
}

#[test]
fn the_shared_corpus_runs_from_its_ir() {
    if works("test -d ../shared/corpus") {
        run_from_ir("../shared/corpus");
    }
}

fn run_from_ir(folder: &str) {
    let mut extensions: Vec<&str> = LANGUAGES.iter().map(|language| language.extension).collect();
    for target in TARGETS {
        extensions.extend([target.format().bytecode_extension, target.format().text_extension]);
    }
    let discovery =
        Discovery { extensions: &extensions, profile_keys: SETTING_KEYS, ..Discovery::default() };
    let mut cases = discovery.cases(Path::new(folder)).unwrap();
    // A suite with settings of its own, or for some targets only, tests those and not the language.
    cases.retain(|case| {
        let is_plain = case.settings.profile.is_empty() && case.settings.allows_target("ir");
        case.kind == Kind::Run && is_plain && language(case).is_some()
    });
    assert!(!cases.is_empty());
    let workers = Workers { stack_bytes: toolkit_pipeline::STACK_BYTES, ..Workers::default() };
    workers.for_each(&cases, check, |_, ()| {}).unwrap();
}

fn language(case: &Case) -> Option<&'static Language> {
    let implied = Language::by_extension(case.source.extension()?.to_str()?)?;
    let in_suite = case.settings.lang.as_deref().map(|name| Language::by_name(name).unwrap());
    Some(in_suite.filter(|language| language.extension == implied.extension).unwrap_or(implied))
}

fn check(case: &Case) {
    let language = language(case).unwrap();
    let source = toolkit_pipeline::decode("", &std::fs::read(&case.source).unwrap()).unwrap();
    let own = toolkit_pipeline::Profile::built_in(language.default_profile).unwrap();
    let module = toolkit_pipeline::ir_after(language, &source, &own, None).unwrap();
    let text = toolkit_ir::text::print(&module);
    let evaluator = Profile::load(BuiltIn::EVALUATOR.name()).unwrap();
    let program =
        compile("ir", &text, &evaluator).unwrap_or_else(|error| panic!("{}: {error}", case.name));
    let mut output = Vec::new();
    let run = program.run(&mut &case.read_input().unwrap()[..], &mut output).unwrap();
    let mismatch = case.check(&output, run.status().into(), Mode::Text).unwrap();
    assert_eq!(mismatch, None, "{}", case.name);
}
