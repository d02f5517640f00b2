//! How fast programs run.

use crate::Bench;
use crate::chart::Bar;
use crate::measure::{Job, best_of};
use crate::programs::{Program, files, root};
use crate::table::{Table, absent, figure, milliseconds};

const ROUNDS: usize = 5;

/// Each folder, and the extensions of the files in it that are timed.
const FOLDERS: [(&str, &[&str]); 6] = [
    ("c0", &["o0"]),
    ("cilly", &["cby"]),
    ("mandrill", &["mds"]),
    ("mandrill-2026", &["mds"]),
    ("cact", &["cact"]),
    ("other", &["c0", "cil", "mds", "cact"]),
];

pub fn beside_twins(bench: &Bench) -> Vec<Bar> {
    let columns = &["ms", "twin ms", "ratio", "course VM ms", "MB", "engine"];
    let mut table = Table::new("Shorter programs beside gcc -O2 and the courses' VMs", columns);
    let mut bars = Vec::new();
    for (folder, extensions) in FOLDERS {
        let mut ratios = Vec::new();
        for program in Program::all(bench, "run", folder, extensions) {
            let Some(twin) = program.twin_in_c(bench) else {
                absent(&program.name, "gcc");
                continue;
            };
            let (_, stats) = program.on_toolkit().stats(&bench.scratch("stats.json"));
            let [ours, twin] = best_of(ROUNDS, [&program.on_toolkit(), &twin]);
            let course = program.on_course_vm(bench).as_ref().map(Job::run);
            program.check([ours, twin].into_iter().chain(course));

            let (ratio, course) = (ours.seconds / twin.seconds, course.map(|it| it.seconds));
            let engine = stats["engine"].as_str().unwrap_or_default().to_owned();
            let cells = [
                milliseconds(ours.seconds),
                milliseconds(twin.seconds),
                figure(ratio, 2),
                milliseconds(course),
                figure(ours.megabytes, 1),
                engine,
            ];
            table.row(&program.name, &cells);
            ratios.push(ratio);
            let name = program.name.trim_start_matches("run/").to_owned();
            bars.push(Bar {
                name,
                ours: ratio,
                course: course.map(|seconds| seconds / twin.seconds),
            });
        }
        table.mean(folder, 2, &ratios);
    }
    bars
}

pub fn interpreters(bench: &Bench) {
    let mut table = Table::new(
        "`--engine interpreter` beside the course's VM",
        &["ms", "course VM ms", "ratio"],
    );
    for (folder, extension) in [("c0", "o0"), ("cilly", "cby")] {
        let mut ratios = Vec::new();
        for program in Program::all(bench, "interpreter", folder, &[extension]) {
            let Some(course) = program.on_course_vm(bench) else {
                absent(&program.name, "the course's VM");
                continue;
            };
            let [ours, course] =
                best_of(4, [&program.on_toolkit().args(&["--engine", "interpreter"]), &course]);
            program.check([ours, course]);
            ratios.push(ours.seconds / course.seconds);
            let cells = [
                milliseconds(ours.seconds),
                milliseconds(course.seconds),
                figure(ours.seconds / course.seconds, 2),
            ];
            table.row(&program.name, &cells);
        }
        table.mean(folder, 2, &ratios);
    }
}

/// Programs of each language on every stack VM, most of which must emulate what it needs.
pub fn other_targets(bench: &Bench) {
    const TARGETS: &[&str] = &["navm-ext", "mandrill-ext", "cilly-ext"];
    let mut table = Table::new("Milliseconds on each stack VM", TARGETS);
    for (folder, file) in [
        ("c0", "calls.c0"),
        ("mandrill", "collatz.mds"),
        ("cilly", "tak.cil"),
        ("cact", "quicksort.cact"),
        ("cact", "stencil.cact"),
    ] {
        let path = root().join("benches/programs").join(folder).join(file);
        let program = Program::new(bench, format!("targets/{folder}/{file}"), path);
        if bench.wants(&program.name) {
            let time =
                |target: &&str| best_of(2, [&program.on_toolkit().args(&["--target", target])])[0];
            let runs: Vec<_> = TARGETS.iter().map(time).collect();
            program.check(runs.iter().copied());
            table.row(
                &program.name,
                &runs.iter().map(|run| milliseconds(run.seconds)).collect::<Vec<_>>(),
            );
        }
    }
}

/// How much of other people's bytecode runs to its end in native code.
pub fn native_share(bench: &Bench) {
    let mut table = Table::new("Files that finish in native code", &["native", "of", "percent"]);
    for (folder, prefix, extension) in
        [("navm", "student", "o0"), ("mbc", "", "mbc"), ("cby", "", "cby")]
    {
        let name = format!("native/{folder}/{prefix}*");
        let mut paths =
            files(&root().join("../shared/corpus").join(folder).join("bytecode"), &[extension]);
        paths.retain(|path| path.file_name().unwrap().to_string_lossy().starts_with(prefix));
        if !bench.wants(&name) {
            continue;
        } else if paths.is_empty() {
            absent(&name, "../shared/corpus");
            continue;
        }
        let is_native = |path: &&std::path::PathBuf| {
            let program = Program::new(bench, path.display().to_string(), (*path).clone());
            let (run, stats) = program
                .on_toolkit()
                .args(&["--engine", "native"])
                .stats(&bench.scratch("stats.json"));
            program.check([run]);
            stats["engine"] == "native"
        };
        let (native, all) = (paths.iter().filter(is_native).count(), paths.len());
        table.row(
            &name,
            &[native.to_string(), all.to_string(), figure(100.0 * native as f64 / all as f64, 0)],
        );
    }
}
