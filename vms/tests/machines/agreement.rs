//! The two engines cannot be told apart except by the clock.

use fastrand::Rng;
use toolkit_vms::{
    CILLY, CillyQuirks, Config, Engine, FaultKind, JumpOrder, Limits, MANDRILL, MANDRILL_2026,
    MandrillQuirks, NAVM, Outcome, Quirks, Vm,
};

use crate::dialects::{self, Dialect};
use crate::generator::{Generator, damage};
use crate::labels::assemble;
use crate::run;

const INPUT: &[u8] = b"12 -7 3\r\n2147483647 1.5 x";

/// Runs assembly text on both engines, which must agree, and gives the native run's outcome.
pub fn agree(vm: &Vm, text: &str, config: &Config) -> Outcome {
    let bytes = assemble(vm, text);
    let [(exact, exact_output), (native, native_output)] =
        [Engine::Interpreter, Engine::Native].map(|engine| run(vm, &bytes, config, engine, INPUT));
    assert_eq!((&native.result, native.steps), (&exact.result, exact.steps), "{config:?}\n{text}");
    assert_eq!(native_output, exact_output, "{config:?}\n{text}");

    // A trace goes one instruction at a time, so it takes none of the interpreter's shortcuts.
    if exact.steps < 5_000 {
        let (mut output, mut trace) = (Vec::new(), Vec::new());
        let traced = vm.run(&bytes, config, &mut &*INPUT, &mut output, Some(&mut trace)).unwrap();
        let lines = trace.iter().filter(|&&byte| byte == b'\n').count() as u64;
        assert_eq!(
            (&traced, output, lines),
            (&exact, exact_output, exact.steps),
            "{config:?}\n{text}"
        );
    }
    native
}

pub fn random_config(rng: &mut Rng) -> Config {
    let mut sometimes = |most: u64| if rng.u8(..5) == 0 { Some(rng.u64(..most)) } else { None };
    let limits = Limits {
        steps: sometimes(600).unwrap_or(20_000),
        memory_bytes: sometimes(2000).unwrap_or(1 << 20),
        output_bytes: sometimes(40).unwrap_or(1 << 20),
        stack_slots: sometimes(60).or(Some(1000)),
        call_depth: sometimes(6),
    };
    let jump_order = if rng.u8(..8) == 0 { JumpOrder::CondBottom } else { JumpOrder::CondTop };
    let cilly = CillyQuirks {
        bitwise_not: rng.bool(),
        only_one_is_true: rng.bool(),
        return_drops_left_scopes: rng.u8(..4) == 0,
    };
    let quirks = Quirks { mandrill: MandrillQuirks { jump_order }, cilly };
    Config { extended: true, limits, quirks, ..Config::default() }
}

/// `TOOLKIT_FUZZ_SECONDS` and `TOOLKIT_FUZZ_SEED` make this a long run.
fn random_programs_agree(dialect: &Dialect) {
    let mut native = 0;
    let rounds = crate::repeat(300, |rng| {
        let text = Generator::program(rng, dialect);
        let text = if rng.u8(..3) == 0 { damage(rng, &text) } else { text };
        native += u64::from(agree(dialect.vm, &text, &random_config(rng)).engine == Engine::Native);
    });
    eprintln!(
        "{}: {rounds} programs, of which native code finished {native}",
        dialect.vm.format.name
    );
    assert!(native > rounds / 3, "the test would say little about native code");
}

#[test]
fn random_navm_programs_agree() {
    random_programs_agree(&dialects::NAVM);
}

#[test]
fn random_mandrill_programs_agree() {
    random_programs_agree(&dialects::MANDRILL);
}

#[test]
fn random_mandrill_2026_programs_agree() {
    random_programs_agree(&dialects::MANDRILL_2026);
}

#[test]
fn random_cilly_programs_agree() {
    random_programs_agree(&dialects::CILLY);
}

/// A loop of some millions of steps, and then what `{}` stands for.
static LONG_RUNS: [(&Vm, &str); 4] = [
    (
        &NAVM,
        "fn _start; call main; fn deep; call deep; ret; fn main locals 1; loca 0; push 0; store.64; \
      again: loca 0; loca 0; load.64; push 1; add.i; store.64; \
      loca 0; load.64; push 600000; cmp.i; br.true again; push 7; print.i; {}",
    ),
    (
        &MANDRILL,
        "again: dload 0; dstore 1; eval add; dwrite 0; \
      dstore done; dstore again; dload 0; dstore 700000; eval lt; eval branch; done: dstore 7; puti; {}",
    ),
    (
        &CILLY,
        "Call main 0; deep: Call deep 0; Ret; main: LoadNull; StoreVar 0 0; \
      again: LoadVar 0 0; LoadTrue; BinOpAdd; StoreVar 0 0; \
      LoadVar 0 0; LoadConst 800000; BinOpLt; JmpTrue again; LoadConst 7; PrintItem; {}",
    ),
    (
        &MANDRILL_2026,
        "dstore 4; jal main; deep: dstore 0; jal deep; main: dlload 0; dstore 1; eval add; dlwrite 0; \
      dstore done; dstore main; dlload 0; dstore 700000; eval lt; eval branch; done: dstore 7; puti; {}",
    ),
];

#[test]
fn a_late_fault_is_placed_without_a_replay() {
    let endings = [
        [("push 3; push 2; panic", FaultKind::Panic), ("call deep", FaultKind::StackLimit)],
        [
            (
                "dstore 3; jump on; on: dstore 2; dstore 0; dstore 0; eval div",
                FaultKind::DivideByZero,
            ),
            ("more: dstore 1; jump more", FaultKind::StackLimit),
        ],
        [
            ("LoadConst 3; LoadConst 2; LoadNull; LoadNull; BinOpDiv", FaultKind::DivideByZero),
            ("Call deep 0", FaultKind::StackLimit),
        ],
        [
            ("dstore 3; dstore 2; dstore 0; dstore 0; eval rem", FaultKind::DivideByZero),
            ("dstore 0; jal deep", FaultKind::StackLimit),
        ],
    ];
    for ((vm, text), endings) in LONG_RUNS.into_iter().zip(endings) {
        // Native code places an overflow only if it is sure which of these limits comes first.
        let calls = if std::ptr::eq(vm, &MANDRILL_2026) { 1 << 17 } else { 1 << 19 };
        let limits =
            Limits { stack_slots: Some(1 << 20), call_depth: Some(calls), ..Limits::default() };
        for (ending, kind) in endings {
            let text = text.replace("{}", ending).replace(';', "\n");
            let outcome = agree(vm, &text, &Config { limits, ..Config::default() });
            let fault = outcome.result.unwrap_err();
            assert_eq!((outcome.engine, fault.kind), (Engine::Native, kind), "{text}");
            assert_eq!(fault.operands.starts_with(&[3, 2]), kind.has_operands(), "{text}");
        }
    }
}

#[test]
fn a_late_step_limit_cuts_the_output_at_the_same_place() {
    for ((vm, text), forever) in
        LONG_RUNS.into_iter().zip(["end: br end", "end: jump end", "end: Jmp end", "end: jump end"])
    {
        let ending_in = |ending| assemble(vm, &text.replace("{}", ending).replace(';', "\n"));
        let printed_at = run(vm, &ending_in(""), &Config::default(), Engine::Auto, b"").0.steps;
        for (steps, expected) in [(printed_at - 1, ""), (printed_at, "7"), (printed_at + 1000, "7")]
        {
            let config =
                Config { limits: Limits { steps, ..Limits::default() }, ..Config::default() };
            let (outcome, output) = run(vm, &ending_in(forever), &config, Engine::Auto, b"");
            let found =
                (outcome.result.unwrap_err().kind, outcome.steps, outcome.engine, &output[..]);
            assert_eq!(
                found,
                (FaultKind::StepLimit, steps, Engine::Native, expected.as_bytes()),
                "{}",
                vm.format.name
            );
        }
    }
}

/// A frame is a block of the heap, so a program can reach a local through an array before it.
#[test]
fn native_code_hands_over_where_an_array_runs_into_a_frame() {
    for (offset, engine) in [(4, Engine::Native), (8, Engine::Interpreter)] {
        let text = format!(
            "dstore 8; malloc; dwrite 0; dstore 4; jal f; jump halt; \
             f: dstore 9; dload 0; dstore {offset}; eval add; dawrite; dlload 0; puti; ret"
        );
        let outcome = agree(&MANDRILL_2026, &text.replace(';', "\n"), &Config::default());
        assert_eq!((outcome.result, outcome.engine), (Ok(0), engine));
    }
}
