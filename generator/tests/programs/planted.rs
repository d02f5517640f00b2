//! A hunt at the default effort, in a compiler that has ten slips at once.

use toolkit_generator::{DEFAULT_PROGRAMS, Judge, Quarry, Sample, Stage};
use toolkit_pipeline::Language;

use crate::generator;
use crate::slips::Slip::{self, *};
use crate::slips::SlippingCompiler;

/// A slip counts as found if some finding fails on a compiler that has that slip alone.
fn hunt(name: &str, slips: [Slip; 10]) {
    let language = Language::by_name(name).unwrap();
    let mut quarry =
        Quarry::new(generator(name, 0), &[Stage::Lexical, Stage::Syntax, Stage::Semantic]);
    let (mut missed, mut lengths) = (slips.to_vec(), Vec::new());
    for number in 0..DEFAULT_PROGRAMS {
        let Some(finding) =
            quarry.try_program(number, &mut SlippingCompiler { language, slips: &slips })
        else {
            continue;
        };
        quarry.rule_out(&finding.cause);
        println!("program {number}, {}:\n{}", finding.cause, finding.sample.source);
        lengths.push(finding.sample.source.lines().count());
        missed.retain(|&slip| {
            SlippingCompiler { language, slips: &[slip] }.judge(&finding.sample).is_none()
        });
        if missed.is_empty() {
            break;
        }
    }
    lengths.sort();
    let median = lengths[lengths.len() / 2];
    println!(
        "{name}: {} findings, with a median of {median} lines; missed {missed:?}",
        lengths.len()
    );
    assert!(missed.is_empty() && median <= 10 && lengths.len() <= 20);
}

#[test]
fn c0() {
    hunt(
        "c0",
        [
            Misreads("\\t", "t"),
            ReadsBase(8),
            GroupsRight("-", "-"),
            GroupsLeft("+", "*"),
            KeepsInnerVariables,
            Overlooks("unknown variable"),
            Overlooks("cannot assign to the constant"),
            Overlooks("can reach its end"),
            Miscompiles(" <= ", " < "),
            Confuses("continue", "break"),
        ],
    );
}

#[test]
fn c0_basic() {
    hunt(
        "c0-basic",
        [
            Misreads("\t", "@"),
            Misreads("iffy", "if fy"),
            GroupsRight("/", "*"),
            GroupsLeft("-", "/"),
            RefusesNameTwice,
            IgnoresCase,
            Overlooks("but this call has"),
            Overlooks("already declared"),
            Miscompiles(" >= ", " > "),
            Confuses("!=", "<"),
        ],
    );
}

#[test]
fn mandrill() {
    hunt(
        "mandrill",
        [
            Misreads("'\\\\'", "'\\n'"),
            ReadsBase(8),
            Misreads("writer", "write r"),
            CutsNames,
            GroupsRight("-", "+"),
            GroupsLeft("==", "<"),
            GroupsRight("*", "%"),
            Overlooks("exactly one"),
            Miscompiles(" >= ", " > "),
            Confuses("get", "read"),
        ],
    );
}

#[test]
fn mandrill_2026() {
    hunt(
        "mandrill-2026",
        [
            Misreads("\\\"", "\""),
            Misreads("\r", "@"),
            GroupsRight("-", "-"),
            GroupsLeft("+", "%"),
            KeepsInnerVariables,
            Confuses("global", "local"),
            Overlooks("outside any loop"),
            Overlooks("but this call has"),
            Miscompiles(" <= ", " < "),
            Confuses("break", "continue"),
        ],
    );
}

#[test]
fn cilly() {
    hunt(
        "cilly",
        [
            ReadsBase(10),
            Misreads("0X", "0 X"),
            GroupsLeft("||", "&&"),
            GroupsRight("/", "/"),
            KeepsInnerVariables,
            IgnoresCase,
            Overlooks("cannot assign to the constant"),
            Overlooks("takes no value"),
            Miscompiles(" > ", " >= "),
            Confuses("continue", ""),
        ],
    );
}

const LIKE_C: [Slip; 8] = [
    ReadsBase(10),
    Misreads("**/", "*"),
    GroupsRight("-", "+"),
    GroupsLeft("+", "%"),
    KeepsInnerVariables,
    Overlooks("already declared"),
    Overlooks("too many initialisers"),
    Miscompiles(" <= ", " < "),
];

fn like_c(name: &str, more: [Slip; 2]) {
    hunt(name, [&LIKE_C[..], &more].concat().try_into().unwrap());
}

#[test]
fn cact() {
    like_c("cact", [Confuses("||", "&&"), Overlooks("expected `bool`")]);
}

#[test]
fn cact_2023() {
    like_c("cact-2023", [Confuses("continue", "break"), Overlooks("can reach its end")]);
}

#[test]
fn cact_2025() {
    like_c("cact-2025", [Misreads("p-", "p+"), Confuses("!", "+")]);
}

#[test]
fn sysy() {
    like_c("sysy", [GroupsLeft("==", "<"), Overlooks("expected a constant expression")]);
}

/// Refuses the programs that it is told to.
struct Refuses(fn(&Sample) -> bool);

impl Judge for Refuses {
    type Verdict = ();

    fn judge(&mut self, sample: &Sample) -> Option<()> {
        self.0(sample).then_some(())
    }
}

fn causes(language: &str, mut judge: Refuses) -> Vec<String> {
    let (mut quarry, mut causes) = (Quarry::new(generator(language, 0), &[]), Vec::new());
    for number in 0..30 {
        if let Some(finding) = quarry.try_program(number, &mut judge) {
            quarry.rule_out(&finding.cause);
            causes.push(finding.cause);
        }
    }
    causes
}

#[test]
fn one_broad_slip_is_one_finding() {
    for language in ["c0", "mandrill", "cilly", "sysy"] {
        assert_eq!(causes(language, Refuses(|_| true)), ["any-program"], "{language}");
    }
    let has_if = |sample: &Sample| sample.features.iter().any(|it| it == "if");
    assert_eq!(causes("cact-2023", Refuses(has_if)), ["if"]);
    let is_empty_or_divides =
        |sample: &Sample| sample.source.trim().is_empty() || sample.source.contains(" / ");
    let mut found = causes("mandrill", Refuses(is_empty_or_divides));
    found.sort();
    assert_eq!(found, ["division", "empty-bodies"]);
}

#[test]
fn an_odd_name_is_not_blamed_for_being_used_twice() {
    let reuses = |sample: &Sample| {
        sample.features.iter().any(|it| it == "reused-names" || it == "shadowing")
    };
    let mut found = causes("cilly", Refuses(reuses));
    found.sort();
    assert_eq!(found, ["reused-names", "shadowing"]);
}
