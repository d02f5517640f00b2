//! Runs every case under `tests/suites` and `examples` through the command line: one named test
//! for each case and target.

use std::path::Path;
use std::process::Command;

use libtest_mimic::{Arguments, Failed, Trial};
use toolkit_pipeline::{LANGUAGES, Language, SETTING_KEYS, TARGETS};
use toolkit_suites::suite::{Case, Discovery, Kind};

/// On these, no case may be skipped.
const COMPLETE_TARGETS: [&str; 5] = ["ir", "navm-ext", "mandrill-ext", "cilly-ext", "stvc"];
const STOCK_TARGETS: [&str; 4] = ["navm", "mandrill", "mandrill-2026", "cilly"];
const SETTINGS: [&[&str]; 3] =
    [&["-O0", "--engine", "interpreter"], &[], &["-O2", "--engine", "native"]];

fn main() {
    let mut extensions: Vec<&str> = LANGUAGES.iter().map(|language| language.extension).collect();
    for target in TARGETS {
        extensions.extend([target.format().bytecode_extension, target.format().text_extension]);
    }
    let discovery =
        Discovery { extensions: &extensions, profile_keys: SETTING_KEYS, ..Discovery::default() };
    let mut trials = Vec::new();
    for folder in ["tests/suites", "examples"] {
        for case in discovery.cases(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap() {
            for target in targets(&case) {
                let (name, case) = (
                    format!("{folder}/{} on {}", case.name, target.unwrap_or("its own target")),
                    case.clone(),
                );
                trials.push(Trial::test(name, move || test(&case, target)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn targets(case: &Case) -> Vec<Option<&'static str>> {
    let language = Language::by_extension(&case.source.extension().unwrap().to_string_lossy());
    if language.is_none() || !matches!(case.kind, Kind::Run | Kind::Accept) {
        return vec![None];
    }
    let all = COMPLETE_TARGETS.into_iter().chain(STOCK_TARGETS);
    all.filter(|target| case.settings.allows_target(target)).map(Some).collect()
}

fn test(case: &Case, target: Option<&str>) -> Result<(), Failed> {
    for settings in &SETTINGS[..if case.kind == Kind::Run { SETTINGS.len() } else { 1 }] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_toolkit"));
        command
            .arg("test")
            .arg(&case.source)
            .args(*settings)
            .args(target.iter().flat_map(|&name| ["--target", name]));
        if case.source.extension().is_some_and(|it| it == Language::IR_EXTENSION) {
            command.args(["--lang", "ir"]);
        }
        let run = command.output()?;
        let report = String::from_utf8_lossy(&run.stdout);
        let may_skip = target.is_some_and(|name| STOCK_TARGETS.contains(&name));
        if !run.status.success() || !may_skip && !report.ends_with(" 0 skipped\n") {
            return Err(format!(
                "with {settings:?}\n{report}{}",
                String::from_utf8_lossy(&run.stderr)
            )
            .into());
        }
    }
    Ok(())
}
