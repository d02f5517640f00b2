//! A pass's tests are IR text: `tests/passes/PASS/NAME.ir`, and beside it in `NAME.after` what the
//! pass makes of it. Both must do the same on the evaluator. `TOOLKIT_BLESS=1` rewrites the latter.
//!
//! Those of the legalising passes are under `tests/passes/legalise`. Their first line, such as
//! `// lacks: i64 calls`, names what the machine is without; it has every other capability.

use std::path::{Path, PathBuf};

use toolkit_backends::legalise::{self, Difference, legalise};
use toolkit_backends::{Capabilities, Capability};
use toolkit_ir::opt::Level;
use toolkit_ir::{Module, opt, text};

use crate::fuzz::files_with;
use crate::legalising::evaluate;

const INPUT: &str = "3 4 5";

fn cases_in(folder: &str) -> Vec<PathBuf> {
    let passes = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes");
    let cases = files_with("ir", &passes.join(folder));
    assert!(!cases.is_empty(), "{folder} has no cases");
    cases
}

fn check(case: &Path, before: &Module, after: &Module) {
    assert_eq!(evaluate(after, INPUT), evaluate(before, INPUT), "{case:?}");
    let (printed, expected) = (text::print(after), case.with_extension("after"));
    if crate::setting("TOOLKIT_BLESS").is_some() {
        std::fs::write(&expected, &printed).unwrap();
    }
    assert_eq!(printed, std::fs::read_to_string(expected).unwrap(), "{case:?}");
}

#[test]
fn each_optimising_pass_does_what_its_cases_show() {
    let costs = machine_without(&[]).optimiser_options(Level::O2).target;
    for pass in opt::pass_names() {
        let is_repeat = pass.ends_with(|last: char| last.is_ascii_digit());
        if is_repeat {
            continue;
        }
        for case in cases_in(pass) {
            let before = text::parse(&std::fs::read_to_string(&case).unwrap()).unwrap();
            let mut after = before.clone();
            assert!(opt::run_pass(&mut after, pass, costs));
            check(&case, &before, &after);
        }
    }
}

fn machine_without(missing: &[&str]) -> Capabilities {
    for &name in missing {
        assert!(Capability::all().any(|(known, _)| known == name), "no capability `{name}`");
    }
    let mut machine = Capabilities { array_cells: 1000, array_stack: 100, ..Default::default() };
    for (name, capability) in Capability::all() {
        machine.set(capability, !missing.contains(&name));
    }
    machine
}

#[test]
fn each_legalising_pass_does_what_its_cases_show() {
    let passes: Vec<&str> = legalise::pass_names().collect();
    // The first pass only warns, and has a test of its own.
    for pair in passes.windows(2) {
        let (previous, pass) = (pair[0], pair[1]);
        for case in cases_in(&format!("legalise/{pass}")) {
            let source = std::fs::read_to_string(&case).unwrap();
            let missing = source.lines().next().unwrap().strip_prefix("// lacks:").unwrap();
            let machine = machine_without(&missing.split_whitespace().collect::<Vec<_>>());
            let before = text::parse_program(&source).unwrap();
            let level = if pass == "tidy" { Level::O1 } else { Level::O0 };
            let legalised_until = |last| {
                let mut module = before.clone();
                legalise(&mut module, &machine, level, Some(last)).unwrap();
                module
            };
            let after = legalised_until(pass);
            let is_idle = text::print(&after) == text::print(&legalised_until(previous));
            assert!(!is_idle, "{case:?} gives its pass nothing to do");
            check(&case, &before, &after);
        }
    }
}

#[test]
fn depth_warns_only_of_a_stack_too_small_for_the_promise() {
    let source = "fn @f(n: i32, m: i32) { @f(n, m) } entry fn @start() { @f(1, 2) stop exit(0) }";
    let machine = Capabilities { stack_slots: Some(1000), ..machine_without(&[]) };
    let differences = |promised| {
        let mut module = text::parse_program(source).unwrap();
        module.promised_depth = Some(promised);
        let warnings = legalise(&mut module, &machine, Level::O0, Some("depth")).unwrap();
        warnings.into_iter().map(|warning| warning.difference).collect::<Vec<_>>()
    };
    // A call takes two slots for its parameters, and is allowed eight more.
    assert_eq!(differences(100), []);
    assert_eq!(differences(101), [Difference::CallDepth { calls: 100, function: "f".into() }]);
}

#[test]
fn the_verifier_names_what_is_wrong() {
    for (body, cause) in [
        ("return", "the entry function takes or returns"),
        ("stop write_int(1)", "`stop` needs an exit or a fault"),
        ("exit(0) stop exit(0)", "an exit or a fault stands outside `stop`"),
        ("@start() stop exit(0)", "the entry function is called"),
        ("var a: [i32; 2] a = a stop exit(0)", "an array variable is assigned"),
        ("var a: [i32] stop exit(0)", "a local has no storage"),
        ("stop exit(check_index(0, scan_i32()))", "a length has effects"),
        ("stop fault index_out_of_range(1)", "an expression has the wrong type or operands"),
    ] {
        let error = text::parse(&format!("entry fn @start() {{ {body} }}")).unwrap_err();
        assert!(error.message.ends_with(cause), "{body}: {}", error.message);
    }
}
