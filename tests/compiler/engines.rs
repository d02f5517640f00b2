//! On compiled loops, native code and the interpreter agree under every budget of steps.

use fastrand::Rng;
use toolkit_backends::Feature;
use toolkit_ir::opt::Level;
use toolkit_pipeline::{self as pipeline, BuiltIn, Language, Profile, Program, Run, Transcript};
use toolkit_vms::{Engine, FaultKind};

use crate::loop_shapes::{Sample, generate};
use crate::{capabilities, for_each_seed};

/// Under a limit up to this, the interpreter finds the place where the steps ran out.
const MAX_REPLAYED_STEPS: u64 = 5_000_000;

/// Some of the loops never end.
const MOST_STEPS: u64 = 2_000_000;

const TARGETS: [&str; 8] =
    ["navm-ext", "navm-ext", "navm-ext", "navm-ext", "navm", "mandrill-ext", "cilly-ext", "stvc"];

/// A random program for a random target, at a random level.
fn compile(rng: &mut Rng, rounds: u32) -> (Sample, Program) {
    let target = rng.choice(TARGETS).unwrap();
    let sample = generate(rng, rounds, capabilities(target).has(Feature::F64));
    let mut profile = Profile::built_in(BuiltIn::by_name(target).unwrap()).unwrap();
    profile.level = rng.choice([Level::O0, Level::O1, Level::O1, Level::O2]).unwrap();
    let source = pipeline::decode("sample", sample.source.as_bytes()).unwrap();
    let compiled = pipeline::compile(Language::by_name("ir").unwrap(), &source, &profile);
    let program = compiled.unwrap_or_else(|error| panic!("{error}\n{}", sample.source));
    (sample, program)
}

/// Runs the program on both engines, which must agree, and gives the native run.
fn agree(program: &mut Program, sample: &Sample, steps: u64, seed: u64) -> Run {
    program.profile.config.limits.steps = steps;
    let [exact, native] = [Engine::Interpreter, Engine::Native].map(|engine| {
        program.profile.config.engine = engine;
        Transcript::of(program, sample.input.as_bytes()).unwrap()
    });
    let is_placed =
        steps <= MAX_REPLAYED_STEPS || exact.run.fault_kind() != Some(FaultKind::StepLimit);
    let observed = |Transcript { output, run }: &Transcript| {
        let report = if is_placed { run.report() } else { "" };
        (
            output.escape_ascii().to_string(),
            run.status,
            run.steps,
            run.fault_kind(),
            report.to_owned(),
        )
    };
    let Profile { name, level, .. } = &program.profile;
    let Sample { source, input } = sample;
    assert_eq!(
        observed(&native),
        observed(&exact),
        "seed {seed}, {name}, {level:?}, {steps} steps\n{source}\n{input}"
    );
    native.run
}

#[test]
fn the_engines_agree_on_loops() {
    let (mut programs, mut native, mut faults) = (0, 0, 0);
    for_each_seed("engines", 150, |seed| {
        let mut rng = Rng::with_seed(seed);
        let (sample, mut program) = compile(&mut rng, 1);
        let whole = agree(&mut program, &sample, MOST_STEPS, seed);
        // The very steps that it needs, one too few, and a limit that falls in some loop.
        let budget =
            rng.choice([whole.steps, whole.steps - 1, rng.clone().u64(..whole.steps)]).unwrap();
        agree(&mut program, &sample, budget, seed);
        programs += 1;
        native += u32::from(whole.engine == "native");
        faults += u32::from(whole.engine == "native" && whole.fault.is_some());
    });
    println!("of {programs} programs, native code finished {native}, {faults} of them at a fault");
    assert!(native > programs / 2 && faults > programs / 20, "the test would say little");
}

/// No replay hides a mistake here: the output and the count are native code's own.
#[test]
fn the_engines_agree_on_a_late_step_limit() {
    let (mut programs, mut ran_out) = (0, 0);
    for_each_seed("engines, late limit", 30, |seed| {
        let mut rng = Rng::with_seed(seed);
        let (sample, mut program) = compile(&mut rng, 1_000);
        let run = agree(&mut program, &sample, MAX_REPLAYED_STEPS + rng.u64(1..500_000), seed);
        programs += 1;
        ran_out +=
            u32::from(run.engine == "native" && run.fault_kind() == Some(FaultKind::StepLimit));
    });
    println!("of {programs} programs, {ran_out} ran out of steps in native code");
    assert!(ran_out > programs / 8, "the test would say little");
}
