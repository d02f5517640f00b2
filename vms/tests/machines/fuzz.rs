//! Mutation fuzzing of every format's decoder and assembler, and of the checks and engines behind them.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use toolkit_source::{Source, render};
use toolkit_vms::{CILLY, Config, Engine, Limits, MANDRILL, MANDRILL_2026, NAVM, STVC, Vm};

use crate::{repeat, run};

static VMS: [&Vm; 5] = [&NAVM, &MANDRILL, &MANDRILL_2026, &CILLY, &STVC];

/// Small enough that any program is soon over.
const LIMITS: Limits = Limits {
    steps: 3_000,
    memory_bytes: 1 << 20,
    output_bytes: 1 << 16,
    stack_slots: Some(500),
    call_depth: None,
};

/// The assembly texts among the golden cases and the benchmarks.
fn samples(vm: &Vm) -> Vec<Vec<u8>> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let (mut waiting, mut paths) = (vec![root.join("tests"), root.join("benches")], Vec::new());
    while let Some(path) = waiting.pop() {
        if path.is_dir() {
            waiting.extend(fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == vm.format.text_extension) {
            paths.push(path);
        }
    }
    paths.sort();
    assert!(!paths.is_empty(), "there are no samples for {}", vm.format.name);
    paths.iter().map(|path| fs::read(path).unwrap()).collect()
}

fn mutate(rng: &mut Rng, sample: &[u8], donor: &[u8]) -> Vec<u8> {
    const WORDS: [&[u8]; 12] = [
        b"\xff\xff\xff\xff",
        b"\x7f\xff\xff\xff",
        b"\0\0\0\0",
        b"\0\x01\0\0",
        b"4294967295",
        b"18446744073709551615",
        b"-1",
        b"\"",
        b"\\",
        b"\r",
        b"\xef\xbc\x9a",
        b"\xff\xfe",
    ];
    let mut bytes = sample.to_vec();
    let line = |rng: &mut Rng, text: &[u8]| {
        let lines: Vec<&[u8]> = text.split_inclusive(|&byte| byte == b'\n').collect();
        let chosen = rng.usize(..=lines.len());
        let start = lines[..chosen].iter().map(|line| line.len()).sum();
        start..start + lines.get(chosen).map_or(0, |line| line.len())
    };
    for _ in 0..rng.usize(1..4) {
        let (at, from) = (rng.usize(..=bytes.len()), rng.usize(..=donor.len()));
        let word = WORDS[rng.usize(..WORDS.len())];
        let (length, added) = match rng.u8(..8) {
            0 => (1, vec![rng.u8(..)]),
            1 => (1, vec![bytes.get(at).map_or(0, |byte| byte ^ 1 << rng.u8(..3))]),
            2 => (word.len(), word.to_vec()),
            3 => (rng.usize(..9), donor[from..].iter().take(rng.usize(..17)).copied().collect()),
            4 if rng.u8(..8) == 0 => (bytes.len(), Vec::new()),
            _ => {
                let place = line(rng, &bytes);
                let removed = if rng.bool() { place.clone() } else { place.start..place.start };
                bytes.splice(removed, donor[line(rng, donor)].iter().copied());
                continue;
            }
        };
        bytes.splice(at..bytes.len().min(at + length), added);
    }
    bytes
}

/// Whatever the text, the assembler gives bytecode that loads, or errors that can be shown.
fn assemble(vm: &Vm, text: &[u8]) -> Option<Vec<u8>> {
    let source = Source::decode("fuzz", text).unwrap();
    let errors = match (vm.format.assemble)(&source) {
        Ok(bytes) => {
            (vm.format.disassemble)(&bytes, None).expect("what the assembler writes loads");
            return Some(bytes);
        }
        Err(errors) => errors,
    };
    assert!(!render(&errors[0], &source, false).is_empty());
    None
}

/// Says whether the bytes load. If they do, they survive a round trip and the engines agree on them.
fn exercise(vm: &Vm, bytes: &[u8]) -> bool {
    let config = Config { extended: true, limits: LIMITS, ..Config::default() };
    let text = match (vm.format.disassemble)(bytes, None) {
        Ok(text) => text,
        Err(error) => {
            assert!(
                !error.to_string().contains(|c: char| c.is_control() && c != '\n'),
                "{error:?}"
            );
            return false;
        }
    };
    let again =
        assemble(vm, text.as_bytes()).unwrap_or_else(|| panic!("this does not assemble:\n{text}"));
    assert_eq!((vm.format.disassemble)(&again, None).unwrap(), text);

    (vm.load)(bytes, &config).unwrap().check();
    let [exact, native] = [Engine::Interpreter, Engine::Native].map(|engine| {
        let (outcome, output) = run(vm, bytes, &config, engine, b"5 -3 2.5 word\n");
        (outcome.result, outcome.steps, output)
    });
    assert_eq!(native, exact, "{text}");
    true
}

#[test]
fn mutated_bytecode_is_refused_or_runs_alike_on_both_engines() {
    let assembled = |vm: &&Vm| samples(vm).iter().filter_map(|text| assemble(vm, text)).collect();
    fuzz("bytecode", VMS.iter().map(assembled).collect(), exercise);
}

#[test]
fn mutated_assembly_is_refused_or_runs_alike_on_both_engines() {
    let samples = VMS.iter().map(|vm| samples(vm)).collect();
    fuzz("assembly", samples, |vm, text| {
        assemble(vm, text).is_some_and(|bytes| exercise(vm, &bytes))
    });
}

/// Each round gives `accepts` one mutated sample for each VM.
fn fuzz(kind: &str, samples: Vec<Vec<Vec<u8>>>, accepts: impl Fn(&Vm, &[u8]) -> bool) {
    let mut accepted = vec![0; VMS.len()];
    let rounds = repeat(500, |rng| {
        for ((vm, samples), accepted) in VMS.iter().zip(&samples).zip(&mut accepted) {
            let [sample, donor] = [(); 2].map(|()| &samples[rng.usize(..samples.len())]);
            *accepted += u64::from(accepts(vm, &mutate(rng, sample, donor)));
        }
    });
    for (vm, accepted) in VMS.iter().zip(accepted) {
        eprintln!(
            "{} {kind}: {rounds} mutants, of which {accepted} were accepted and run",
            vm.format.name
        );
        assert!(accepted > 0, "the engines were never reached");
    }
}
