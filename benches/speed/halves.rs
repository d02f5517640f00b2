//! The programs of the kinds that courses set, in two halves. Only `tuned` may guide a change, so
//! that `held-out` shows what a new program can expect.

use crate::Bench;
use crate::chart::Bar;
use crate::measure::{Job, Measure, best_of};
use crate::programs::Program;
use crate::table::{Table, absent, figure, milliseconds};

const HALVES: [&str; 2] = ["held-out", "tuned"];
const ROUNDS: usize = 5;
const COLUMNS: &[&str] = &["ms", "twin ms", "ratio", "MB", "engine"];
const RATIO: usize = 2;

/// Of these languages only CACT has arrays.
const WITHOUT_ARRAYS: &[&str] = &["c0", "cil", "mds"];
const WITH_ARRAYS: &[&str] = &["cact"];

/// Gives the bars of the half that is held out.
pub fn beside_gcc(bench: &Bench) -> Vec<Bar> {
    let mut table = Table::new("`toolkit run` beside gcc -O2", COLUMNS);
    let mut bars = Vec::new();
    for half in HALVES {
        for (kind, extensions) in [("without arrays", WITHOUT_ARRAYS), ("with arrays", WITH_ARRAYS)]
        {
            let mut ratios = Vec::new();
            for program in Program::all(bench, "run", half, extensions) {
                let Some(twin) = program.twin_in_c(bench) else {
                    absent(&program.name, "gcc");
                    continue;
                };
                let ratio = compare(bench, &mut table, &program, &program.on_toolkit(), &twin);
                ratios.push(ratio);
                if half == HALVES[0] {
                    bars.push(Bar {
                        name: program.name.replace("run/", ""),
                        ours: ratio,
                        course: None,
                    });
                }
            }
            table.mean(&format!("{half}, {kind}"), RATIO, &ratios);
        }
    }
    bars
}

/// The programs that have a twin in Lua, compiled to STVC-TAC, and those that are written in it.
pub fn beside_luajit(bench: &Bench) {
    let mut table = Table::new("STVC-TAC beside LuaJIT", COLUMNS);
    for folder in [HALVES[0], HALVES[1], "stvc"] {
        let mut ratios = Vec::new();
        for program in Program::all(bench, "stvc", folder, &["c0", "cact", "tac"]) {
            if !program.file("lua").exists() {
                continue;
            }
            let Some(twin) = program.twin_in_lua() else {
                absent(&program.name, "luajit");
                continue;
            };
            let ours = program.on_toolkit().args(&["--target", "stvc"]);
            ratios.push(compare(bench, &mut table, &program, &ours, &twin));
        }
        table.mean(folder, RATIO, &ratios);
    }
}

/// Prints a row, and gives its ratio.
fn compare(bench: &Bench, table: &mut Table, program: &Program, ours: &Job, twin: &Job) -> f64 {
    let (_, stats) = ours.stats(&bench.scratch("stats.json"));
    let runs @ [ours, Measure { seconds: twin_seconds, .. }] = best_of(ROUNDS, [ours, twin]);
    program.check(runs);
    let ratio = ours.seconds / twin_seconds;
    let cells = [
        milliseconds(ours.seconds),
        milliseconds(twin_seconds),
        figure(ratio, 2),
        figure(ours.megabytes, 1),
        stats["engine"].as_str().unwrap_or_default().to_owned(),
    ];
    table.row(&program.name, &cells);
    ratio
}
