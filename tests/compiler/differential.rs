//! Every target, under each engine and at each level, must do what the evaluator does.

use std::process::{Command, Stdio};

use toolkit::{Profile, Program, compile};
use toolkit_backends::legalise::Difference;

use crate::generate::{Language, Sample, generate};
use crate::{TARGETS, for_each_seed};

/// The output without carriage returns, which only navm adds, and the status unless it faulted.
pub fn behaviour(program: &Program, input: &str) -> (String, Option<u8>) {
    let mut output = Vec::new();
    let run = program.run(&mut input.as_bytes(), &mut output).unwrap();
    output.retain(|&byte| byte != b'\r');
    (output.escape_ascii().to_string(), run.fault().is_none().then_some(run.status()))
}

fn oracle(language: Language, sample: &Sample) -> (String, Option<u8>) {
    let program = compile(language.name(), &sample.source, &Profile::load("ir").unwrap());
    behaviour(&program.unwrap_or_else(|error| panic!("{error}\n{}", sample.source)), &sample.input)
}

#[test]
fn every_target_agrees_with_the_evaluator() {
    for_each_seed("differential", 30, |seed| {
        let language = Language::ALL[seed as usize % Language::ALL.len()];
        let sample = generate(language, seed);
        let expected = oracle(language, &sample);
        for (position, target) in (seed..).zip(TARGETS.into_iter().chain(["ir"])) {
            // Over the seeds, each engine meets each level and each order of the conditional jump.
            let engines = [
                (0, "interpreter"),
                (1, "interpreter"),
                (2, "interpreter"),
                (position % 3, "native"),
            ];
            for (level, engine) in engines {
                let order = ["condtop", "condbottom"][(position % 2) as usize];
                let settings = format!(
                    "extends = '{target}'\noptimise = {level}\nvm.engine = '{engine}'\nquirks.jump_order = '{order}'"
                );
                let is_complete = target.ends_with("-ext") || matches!(target, "stvc" | "ir");
                let context = || {
                    format!(
                        "seed {seed}, {}\n{settings}\n{}\ninput: {:?}",
                        language.name(),
                        sample.source,
                        sample.input
                    )
                };
                match compile(
                    language.name(),
                    &sample.source,
                    &Profile::from_toml(&settings).unwrap(),
                ) {
                    Ok(program) if program.warnings().is_empty() => {
                        assert_eq!(behaviour(&program, &sample.input), expected, "{}", context());
                    }
                    Ok(program) => {
                        assert!(!is_complete, "a warning: {}", context());
                        if program
                            .warnings()
                            .lines()
                            .filter(|line| line.starts_with("warning"))
                            .all(|line| line.ends_with(&Difference::ExitStatus.to_string()))
                        {
                            assert_eq!(
                                behaviour(&program, &sample.input).0,
                                expected.0,
                                "{}",
                                context()
                            );
                        }
                    }
                    Err(error) => {
                        assert!(!is_complete && error.exit_status() == 1, "{error}\n{}", context())
                    }
                }
            }
        }
    });
}

#[test]
fn the_evaluator_agrees_with_gcc() {
    if Command::new("gcc").arg("--version").output().is_err() {
        return println!("skipped: gcc is not on PATH");
    }
    let folder = tempfile::tempdir().unwrap();
    let [source, input, executable] =
        ["program.c", "input", "program"].map(|name| folder.path().join(name));
    for_each_seed("against gcc", 10, |seed| {
        let sample = generate(Language::CactInC, seed);
        std::fs::write(&source, &sample.source).unwrap();
        std::fs::write(&input, &sample.input).unwrap();
        let prelude = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs/cact/prelude.h");
        // Unless told about rounding modes, gcc turns `0.0 - x` into `-x` for some `x`.
        let flags =
            ["-w", "-fwrapv", "-ffp-contract=off", "-frounding-math", "-include", prelude, "-o"];
        assert!(
            Command::new("gcc")
                .args(flags)
                .arg(&executable)
                .arg(&source)
                .status()
                .unwrap()
                .success()
        );
        let given = Stdio::from(std::fs::File::open(&input).unwrap());
        let run = Command::new(&executable).stdin(given).output().unwrap();
        let output = run.stdout.escape_ascii().to_string().replace("-nan", "nan");
        let expected = (output, run.status.code().map(|code| code as u8));
        assert_eq!(oracle(Language::CactInC, &sample), expected, "seed {seed}\n{}", sample.source);
    });
}
