//! Grades a class of 300 on 100 cases with isolation on, beside a plain shell loop with none.
//!
//! `cargo bench --bench grading [-- STUDENTS]`

mod class;
#[path = "../../tests/support/random_code.rs"]
mod random_code;
mod watch;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use toolkit_grader::lookalikes;
use toolkit_grader::results::Results;
use watch::Usage;

const TOOLKIT: &str = env!("CARGO_BIN_EXE_toolkit");

/// What staff would write by hand. It prints the number of passed cases.
const SHELL_LOOP: &str = r#"
passed=0
for student in "$CLASS"/*; do
    for source in cases/*.c0; do
        "$student/compiler" "$source" -o program.o0 >/dev/null &&
            $VM program.o0 <"${source%.c0}.in" | diff -q - "${source%.c0}.out" >/dev/null &&
            passed=$((passed + 1))
    done
done
echo $passed >passed
"#;

fn main() {
    let students: usize = std::env::args().find_map(|word| word.parse().ok()).unwrap_or(300);
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path();
    let compiler = on_path("natrium").unwrap_or_else(|| TOOLKIT.into());
    let vm = on_path("navm").map_or(format!("{TOOLKIT} run"), |path| path.display().to_string());
    println!("compiler: {}\nthe loop's VM: {vm}\n", compiler.display());
    class::write_assignment(root);
    class::write_submissions(&root.join("whole"), students, &compiler);
    class::write_submissions(&root.join("tenth"), students / 10, &compiler);

    let tenth_before = grade(root, "tenth", "before");
    let whole = grade(root, "whole", "out");
    let tenth_after = grade(root, "tenth", "after");
    let resumed = grade(root, "whole", "out");
    let search_seconds = time_lookalikes(&root.join("out"));
    let mut shell = Command::new("sh");
    let by_hand = watch::run(
        shell.args(["-c", SHELL_LOOP]).env("CLASS", "whole").env("VM", vm).current_dir(root),
    );
    let passed = std::fs::read_to_string(root.join("passed")).unwrap();
    assert_eq!(passed.trim().parse(), Ok(students * class::CASES));

    println!(
        "{:32} {:>8} {:>11} {:>10}",
        format!("{students} submissions, {} cases", class::CASES),
        "wall s",
        "cores busy",
        "peak MB"
    );
    let rows = [
        ("shell loop, no isolation", by_hand),
        ("toolkit grade", whole),
        ("a tenth of the class, before", tenth_before),
        ("a tenth of the class, after", tenth_after),
        ("again, with nothing changed", resumed),
    ];
    for (name, Usage { seconds, cpu_seconds, megabytes }) in rows {
        println!("{name:32} {seconds:8.2} {:11.2} {megabytes:10.0}", cpu_seconds / seconds);
    }
    println!("\ngrade / shell loop: {:.2}", whole.seconds / by_hand.seconds);
    println!(
        "whole / tenth: {:.1}",
        2.0 * whole.seconds / (tenth_before.seconds + tenth_after.seconds)
    );
    println!("lookalikes: {search_seconds:.2} s, {:.3} of grading", search_seconds / whole.seconds);
    println!("isolation: {}", results(root, "out")["submissions"][0]["isolation"]);
}

fn grade(root: &Path, class: &str, out: &str) -> Usage {
    let usage = watch::run(
        Command::new(TOOLKIT).args(["grade", "a.toml", class, "--out", out]).current_dir(root),
    );
    for graded in results(root, out)["submissions"].as_array().unwrap() {
        assert_eq!(graded["score"], class::CASES, "{graded:#}");
    }
    usage
}

/// The search alone, from the kept sources to the evidence. It must find the one copy, and no more.
fn time_lookalikes(out: &Path) -> f64 {
    let folders = [out.to_owned()];
    let results = Results::read(&folders).unwrap();
    let started = Instant::now();
    let found = lookalikes::find(&results, &folders);
    let seconds = started.elapsed().as_secs_f64();
    assert_eq!(found.iter().map(|pair| &pair.names).collect::<Vec<_>>(), [&["s000", "s001"]]);
    seconds
}

fn results(root: &Path, out: &str) -> Value {
    serde_json::from_slice(&std::fs::read(root.join(out).join("results.json")).unwrap()).unwrap()
}

fn on_path(name: &str) -> Option<PathBuf> {
    let found = std::env::split_paths(&std::env::var_os("PATH")?)
        .map(|it| it.join(name))
        .find(|it| it.is_file());
    if found.is_none() {
        println!("the course's `{name}` is not on PATH, so toolkit stands in for it");
    }
    found
}
