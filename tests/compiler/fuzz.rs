//! Mutates our own cases. No front end, and nothing after it, may panic or hang on the result.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fastrand::Rng;
use toolkit::{Profile, compile};
use toolkit_ir::{eval, opt, text};
use toolkit_pipeline::{LANGUAGES, Language};
use toolkit_source::Source;

use crate::{TARGETS, for_each_seed};

/// Far beyond any honest time for a small file, however busy the machine is.
const HANG: Duration = Duration::from_secs(60);

pub fn files_with(extension: &str, folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let below = |path: PathBuf| match path.is_dir() {
        true => files_with(extension, &path),
        false => {
            Vec::from_iter(path.extension().is_some_and(|own| own == extension).then_some(path))
        }
    };
    paths.into_iter().flat_map(below).collect()
}

/// Each case as a list of words, numbers, spaces and single other bytes.
fn cases(extension: &str, folder: &str) -> Vec<Vec<Vec<u8>>> {
    let split = |path| {
        let same_token = |a: &u8, b: &u8| {
            a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric() || *a == b' ' && *b == b' '
        };
        std::fs::read(path).unwrap().chunk_by(same_token).map(<[u8]>::to_vec).collect()
    };
    let cases = files_with(extension, &Path::new(env!("CARGO_MANIFEST_DIR")).join(folder));
    cases.into_iter().map(split).filter(|case: &Vec<_>| !case.is_empty()).collect()
}

/// Swapping a token for one of its own kind often leaves a program that compiles.
fn mutant(cases: &[Vec<Vec<u8>>], rng: &mut Rng) -> Vec<u8> {
    const ODD: [&str; 8] = ["4294967296", "2147483648", "0", "99999999", "（", "\"", "/*", "1e999"];
    let mut tokens = rng.choice(cases).unwrap().clone();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..tokens.len()), rng.choice(cases).unwrap());
        let kind = |token: &[u8]| {
            token.first().map(|first| {
                (first.is_ascii_digit(), first.is_ascii_alphabetic(), b"+-*/%<>".contains(first))
            })
        };
        tokens[at] = match rng.usize(..10) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => rng.choice(ODD).unwrap().into(),
            3 => other[rng.usize(..other.len())..]
                .iter()
                .take(rng.usize(..30))
                .flatten()
                .copied()
                .collect(),
            4 => tokens[at].repeat(rng.usize(2..5)),
            _ => {
                let alike: Vec<_> =
                    tokens.iter().filter(|token| kind(token) == kind(&tokens[at])).collect();
                rng.choice(alike).unwrap().clone()
            }
        };
    }
    tokens.concat()
}

fn front_end(extension: &str) {
    let languages: Vec<_> =
        LANGUAGES.iter().filter(|language| language.extension == extension).collect();
    mutate(extension, &cases(extension, "tests"), &languages);
}

fn mutate(name: &str, cases: &[Vec<Vec<u8>>], languages: &[&Language]) {
    for_each_seed(name, 400, |seed| {
        let (mut rng, started) = (Rng::with_seed(seed), Instant::now());
        let (bytes, language) = (mutant(cases, &mut rng), rng.choice(languages).unwrap());
        let (target, level) = (rng.choice(TARGETS).unwrap(), rng.u8(..3));
        let profile = format!(
            "extends = '{target}'\noptimise = {level}\narrays.cells = 20_000\narrays.stack = 1000\nlimits = {{ steps = 20_000, memory = '16 MiB' }}"
        );
        let trial = || {
            let source = Source::decode("mutant", &bytes).unwrap();
            _ = (language.frontend.tokens(&source), language.frontend.ast(&source));
            match compile(language.name, &bytes, &Profile::from_toml(&profile).unwrap()) {
                Ok(program) => _ = program.run(&mut &b"3 4 5"[..], &mut Vec::new()).unwrap(),
                Err(error) => assert!(
                    error.exit_status() == 1 && !error.to_string().contains("expected ,"),
                    "{error}"
                ),
            }
        };
        let is_fine = std::panic::catch_unwind(std::panic::AssertUnwindSafe(trial)).is_ok()
            && started.elapsed() < HANG;
        assert!(
            is_fine,
            "seed {seed}, {}\n{profile}\n{}",
            language.name,
            String::from_utf8_lossy(&bytes)
        );
    });
}

#[test]
fn c0() {
    front_end("c0");
}

#[test]
fn mandrill() {
    front_end("mds");
}

/// Few of all the `.mds` cases are of this edition, so its own get a run to themselves.
#[test]
fn mandrill_2026() {
    let language = Language::by_name("mandrill-2026").unwrap();
    mutate("mandrill-2026", &cases("mds", "tests/suites/mandrill-2026"), &[language]);
}

#[test]
fn cilly() {
    front_end("cil");
}

#[test]
fn cact() {
    front_end("cact");
}

#[test]
fn sysy() {
    front_end("sy");
}

#[test]
fn ir_text() {
    let cases = cases("ir", "tests");
    for_each_seed("ir", 2000, |seed| {
        let mutant =
            String::from_utf8_lossy(&mutant(&cases, &mut Rng::with_seed(seed))).into_owned();
        let Ok(mut module) = text::parse(&mutant) else { return };
        let printed = text::print(&module);
        assert_eq!(
            text::parse(&printed).map(|again| text::print(&again)),
            Ok(printed),
            "seed {seed}\n{mutant}"
        );
        opt::optimise(&mut module, &opt::Options { level: opt::Level::O2, ..Default::default() });
        let limits = eval::Limits { steps: 5000, memory: 1 << 20, ..Default::default() };
        eval::run(&module, &limits, &mut &b"3 4 5"[..], &mut Vec::new());
    });
}
