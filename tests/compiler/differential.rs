//! Every target, under each engine and at each level, must do what the evaluator does.

use toolkit_ir::opt::Level;
use toolkit_pipeline::{
    self as pipeline, BuiltIn, ErrorKind, Profile, Program, Transcript, excuse,
};
use toolkit_vms::{Engine, JumpOrder};

use crate::random::{Random, random, random_in, unicode_input};
use crate::{STOCK_TARGETS, for_each_seed};

/// The output without carriage returns, which only navm adds, and the status unless it faulted.
fn behaviour(transcript: &Transcript) -> (String, Option<u8>) {
    let mut output = transcript.output.clone();
    output.retain(|&byte| byte != b'\r');
    let status = if transcript.run.fault.is_none() { Some(transcript.run.status) } else { None };
    (output.escape_ascii().to_string(), status)
}

fn compile(language: &str, source: &str, profile: &Profile) -> pipeline::Result<Program> {
    let source = pipeline::decode("sample", source.as_bytes())?;
    pipeline::compile(pipeline::Language::by_name(language)?, &source, profile)
}

fn oracle(language: &str, source: &str) -> Program {
    let evaluator = Profile::built_in(BuiltIn::EVALUATOR).unwrap();
    compile(language, source, &evaluator).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

/// Over the values of `turn`, each engine meets each level and each order of the conditional jump.
fn settings(built_in: BuiltIn, turn: usize) -> Vec<Profile> {
    let levels = [Level::O0, Level::O1, Level::O2];
    let mut pairs = levels.map(|level| (level, Engine::Interpreter)).to_vec();
    pairs.push((levels[turn % 3], Engine::Native));
    let mut profiles = Vec::new();
    for (level, engine) in pairs {
        let mut profile = Profile::built_in(built_in).unwrap();
        profile.level = level;
        profile.config.engine = engine;
        profile.config.quirks.mandrill.jump_order =
            [JumpOrder::CondTop, JumpOrder::CondBottom][turn % 2];
        profiles.push(profile);
    }
    profiles
}

#[test]
fn every_target_agrees_with_the_evaluator() {
    for_each_seed("differential", 44, |seed| {
        let Random { language, source, input } = random(seed);
        assert_targets_agree(language, &source, &input, seed);
    });
}

#[test]
fn every_target_agrees_on_mandrill_2026() {
    for_each_seed("differential, Mandrill 2026", 20, |seed| {
        let Random { language, source, input } = random_in("mandrill-2026", seed);
        assert_targets_agree(language, &source, &input, seed);
    });
}

#[test]
fn every_target_reads_unicode_text_alike() {
    for_each_seed("differential, Unicode input", 10, |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (number, word) = ("write = number() % 1000000007;", "s[] = read; write = s;");
        let mut source = String::from("func number() { return read; }");
        for turn in 0..40 {
            let character = if turn < 25 { number } else { "write = get;" };
            source += rng.choice([number, word, character]).unwrap();
            source += "put = 10;";
        }
        let input = unicode_input(&mut rng);
        assert_targets_agree("mandrill-2026", &source, &input, seed);
    });
}

fn assert_targets_agree(language: &str, source: &str, input: &[u8], seed: u64) {
    let oracle = oracle(language, source);
    let expected = Transcript::of(&oracle, input).unwrap();
    for (turn, built_in) in (seed as usize..).zip(BuiltIn::all()) {
        let is_own_pair = language == "mandrill-2026" && built_in.name() == language;
        let is_complete = is_own_pair || !STOCK_TARGETS.contains(&built_in.name());
        for profile in settings(built_in, turn) {
            let Profile { name, level, config, .. } = &profile;
            let context = format!(
                "seed {seed}, {language} on {name}, {level:?}, {config:?}\n{source}\ninput: {}",
                input.escape_ascii()
            );
            let program = match compile(language, source, &profile) {
                Ok(program) => program,
                Err(error) if !is_complete && error.kind == ErrorKind::Inexpressible => {
                    continue;
                }
                Err(error) => panic!("{error}\n{context}"),
            };
            let differences = &program.origin.as_ref().unwrap().differences;
            assert!(!is_complete || differences.is_empty(), "{differences:?}: {context}");
            let actual = Transcript::of(&program, input).unwrap();
            if excuse(&program, &oracle, input, &expected, &actual).is_none() {
                assert_eq!(behaviour(&actual), behaviour(&expected), "{differences:?}: {context}");
            }
        }
    }
}
