//! A fair program of SysY or CACT means in C what we expect of it, and has no undefined behaviour there.

use std::fs;
use std::process::Command;

use toolkit::{Profile, compile};
use toolkit_generator::Generator;

use crate::for_each_seed;
use crate::outside::works;

struct AsC {
    language: &'static str,
    /// What C lacks.
    without: &'static [&'static str],
    flags: &'static [&'static str],
}

const LINES: &str = r#"-DEND="\n""#;
const NO_LINES: &str = r#"-DEND="""#;
const SINGLES: &str = "-fsingle-precision-constant";
/// CACT says that a local starts as zero.
const ZEROS: &str = "-ftrivial-auto-var-init=zero";

const DIALECTS: [AsC; 4] = [
    // In C a `const int` is no constant, but in C++ it is.
    AsC { language: "sysy", without: &[], flags: &["-xc++", "-Wno-narrowing", SINGLES, NO_LINES] },
    AsC { language: "cact", without: &["shared-names", "whole-arrays"], flags: &[ZEROS, LINES] },
    AsC { language: "cact-2023", without: &["shared-names"], flags: &[ZEROS, LINES] },
    AsC {
        language: "cact-2025-speed",
        without: &["shared-names"],
        flags: &[ZEROS, SINGLES, NO_LINES],
    },
];

fn agrees_with_gcc(dialects: &[AsC], quick: u64) {
    if !works("g++ --version") {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let [source, input, executable] =
        ["program.c", "input", "program"].map(|name| folder.path().join(name));
    for_each_seed("against gcc", quick, |seed| {
        let AsC { language, without, flags } = dialects[seed as usize % dialects.len()];
        let without: Vec<String> = without.iter().map(|&name| name.to_owned()).collect();
        let sample = Generator::new(language, 0, &without).unwrap().valid(seed).unwrap();
        let context = format!("seed {seed}, {language}\n{}", sample.source);
        fs::write(&source, &sample.source).unwrap();
        fs::write(&input, &sample.input).unwrap();
        let mut gcc = Command::new("gcc");
        gcc.args([
            "-w",
            "-ffp-contract=off",
            "-fsanitize=undefined",
            "-fsanitize-undefined-trap-on-error",
        ]);
        gcc.args(flags)
            .args(["-include", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compiler/library.h")]);
        assert!(
            gcc.arg(&source).arg("-o").arg(&executable).status().unwrap().success(),
            "{context}"
        );
        let run =
            Command::new(&executable).stdin(fs::File::open(&input).unwrap()).output().unwrap();
        let expected = (String::from_utf8(run.stdout).unwrap(), run.status.code());
        assert_eq!((sample.output, Some(sample.status.into())), expected, "{context}");

        let program =
            compile(language, &sample.source, &Profile::load("navm-ext").unwrap()).unwrap();
        let mut output = Vec::new();
        let status = program.run(&mut sample.input.as_bytes(), &mut output).unwrap().status();
        assert_eq!(
            (String::from_utf8(output).unwrap(), Some(status.into())),
            expected,
            "{context}"
        );
    });
}

#[test]
fn random_sysy_programs_agree_with_gcc() {
    agrees_with_gcc(&DIALECTS[..1], 30);
}

#[test]
fn random_cact_programs_agree_with_gcc() {
    agrees_with_gcc(&DIALECTS[1..], 30);
}
