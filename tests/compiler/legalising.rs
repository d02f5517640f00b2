//! The evaluator must see no difference after any legalising pass, and no pass may do needless work.

use toolkit_backends::legalise::{legalise, pass_names};
use toolkit_ir::opt::Level;
use toolkit_ir::{Module, eval, text, verify};
use toolkit_pipeline::Language;
use toolkit_source::Source;

use crate::random::{Random, random, random_in};
use crate::{TARGETS, capabilities, for_each_seed};

fn lower(language: &str, source: &str) -> Module {
    Language::by_name(language).unwrap().frontend.lower(&Source::new("", source)).unwrap().module
}

pub fn evaluate(module: &Module, input: &str) -> (Vec<u8>, Option<u8>) {
    let mut output = Vec::new();
    let run = eval::run(module, &eval::Limits::default(), &mut input.as_bytes(), &mut output);
    assert!(matches!(run.status, Ok(_) | Err(eval::Cause::Trap(..))), "{:?}", run.status);
    (output, run.status.ok())
}

#[test]
fn no_pass_changes_what_the_evaluator_sees() {
    for_each_seed("legalising", 15, |seed| {
        let Random { language, source, input } = random(seed);
        check_each_pass(&lower(language, &source), &String::from_utf8_lossy(&input), seed);
    });
}

#[test]
fn no_pass_changes_what_a_program_does_with_the_heap() {
    for_each_seed("legalising the heap", 4, |seed| {
        let sample = random_in("mandrill-2026", seed);
        let input = String::from_utf8_lossy(&sample.input);
        check_each_pass(&lower("mandrill-2026", &sample.source), &input, seed);
    });
}

fn check_each_pass(original: &Module, input: &str, seed: u64) {
    let expected = evaluate(original, input);
    for machine in TARGETS.map(capabilities) {
        if legalise(&mut original.clone(), &machine, Level::O0, None) != Ok(Vec::new()) {
            continue;
        }
        for pass in pass_names() {
            let mut module = original.clone();
            legalise(&mut module, &machine, Level::O1, Some(pass)).unwrap();
            assert_eq!(verify(&module), Ok(()));
            assert_eq!(evaluate(&module, input), expected, "seed {seed}, after {pass}");
            let printed = text::print(&module);
            assert_eq!(text::print(&text::parse(&printed).unwrap()), printed);
        }
    }
}

#[test]
fn a_course_s_own_pair_links_no_routine() {
    for (language, target) in [("c0", "navm"), ("mandrill", "mandrill"), ("cilly", "cilly")] {
        for seed in 0..50 {
            let mut module = lower(language, &random_in(language, seed).source);
            let before = (module.functions.len(), module.globals.len());
            assert_eq!(
                legalise(&mut module, &capabilities(target), Level::O0, None),
                Ok(Vec::new())
            );
            assert!(
                module.functions.len() <= before.0 && module.globals.len() <= before.1,
                "{target}, seed {seed}"
            );
        }
    }
}

#[test]
fn low_bits_of_wide_arithmetic_cost_nothing() {
    let mut module = lower("mandrill", "a = a * b + c / 7 - b % c; while (a < b) { a = a + 1; }");
    legalise(&mut module, &capabilities("stvc"), Level::O0, None).unwrap();
    let printed = text::print(&module);
    assert!(
        printed.contains("@a = @a * @b + @c / 7 - @b % @c") && !printed.contains("i64"),
        "{printed}"
    );
}

#[test]
fn only_a_function_that_can_recurse_saves_its_variables() {
    let saves = |source| {
        let mut module = lower("cilly", source);
        legalise(&mut module, &capabilities("mandrill"), Level::O0, None).unwrap();
        text::print(&module).contains("push(@f.n)")
    };
    assert!(saves("fn f(n: i32) -> i32 { if (n) return f(n - 1) + n; } fn main() { f(3); }"));
    assert!(!saves(
        "fn g() -> i32 {} fn f(n: i32) -> i32 { return g() + n; } fn main() { f(3); f(4); }"
    ));
}
