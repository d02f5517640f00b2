//! How fast the compiler is, and how good its code.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use crate::Bench;
use crate::measure::{Job, best_of};
use crate::programs::Program;
use crate::table::{Table, absent, figure, milliseconds};

const TEN_LINES: &str = "fn square(n: int) -> int {
    return n * n;
}
fn main() -> void {
    let i: int = 0;
    while i < 10 {
        putint(square(i));
        i = i + 1;
    }
}
";

pub fn start_up(bench: &Bench) {
    const ROUNDS: usize = 50;
    if !bench.wants("start-up") {
        return;
    }
    let (Some(natrium), Some(navm)) = (Job::on_path("natrium"), Job::on_path("navm")) else {
        return absent("start-up", "natrium or navm");
    };
    let (source, bytecode) = (bench.scratch("ten.c0"), bench.scratch("ten.o0"));
    fs::write(&source, TEN_LINES).unwrap();
    let jobs = [
        &Job::toolkit().arg("run").arg(&source),
        &natrium.arg(&source).arg("-o").arg(&bytecode),
        &navm.arg(&bytecode),
    ];
    let [ours, compile, run] = best_of(ROUNDS, jobs);
    assert_eq!(ours.output, run.output, "start-up: wrong output");
    let theirs = compile.seconds + run.seconds;
    let cells = [ours.seconds * 1e3, theirs * 1e3, ours.seconds / theirs, ours.megabytes]
        .map(|it| figure(it, 2));
    Table::new(
        "Compiling and running ten lines of C0",
        &["ms", "natrium + navm ms", "ratio", "MB"],
    )
    .row("start-up", &cells);
}

pub fn steps(bench: &Bench) {
    let mut table = Table::new("Millions of instructions executed", &["-O2", "natrium", "ratio"]);
    for folder in ["c0", "other"] {
        let mut ratios = Vec::new();
        for program in Program::all(bench, "steps", folder, &["c0"]) {
            let Some(theirs) = program.by_natrium(bench) else {
                absent(&program.name, "natrium");
                continue;
            };
            let runs = [program.on_toolkit().arg("-O2"), theirs]
                .map(|job| job.stats(&bench.scratch("stats.json")));
            program.check(runs.iter().map(|(run, _)| *run));
            let [ours, theirs] = runs.map(|(_, stats)| stats["steps"].as_f64().unwrap() / 1e6);
            ratios.push(ours / theirs);
            table.row(
                &program.name,
                &[figure(ours, 1), figure(theirs, 1), figure(ours / theirs, 2)],
            );
        }
        table.mean(folder, 2, &ratios);
    }
}

pub fn beside_natrium(bench: &Bench) {
    const NAME: &str = "compile/50000-lines";
    if !bench.wants(NAME) {
        return;
    }
    let Some(natrium) = Job::on_path("natrium") else { return absent(NAME, "natrium") };
    let source = generate(bench, Shape::ManyFunctions, 50_000);
    let files = ["ours.o0", "theirs.o0"].map(|name| bench.scratch(name));
    let ours = Job::toolkit().arg("-O0").arg(&source).arg("-o").arg(&files[0]);
    let [ours, theirs] = best_of(9, [&ours, &natrium.arg(&source).arg("-o").arg(&files[1])]);
    let [our_output, their_output] =
        files.map(|file| Job::toolkit().arg("run").arg(file).run().output);
    assert_eq!(our_output, their_output, "{NAME}: wrong output");
    let cells = [
        milliseconds(ours.seconds),
        milliseconds(theirs.seconds),
        figure(ours.seconds / theirs.seconds, 2),
        figure(ours.megabytes, 1),
        figure(theirs.megabytes, 1),
    ];
    Table::new("Compiling C0 at -O0 to a file", &["ms", "natrium ms", "ratio", "MB", "natrium MB"])
        .row(NAME, &cells);
}

pub fn scaling(bench: &Bench) {
    let columns = &["10,000 lines ms", "100,000 lines ms", "time ratio", "memory ratio"];
    let mut table = Table::new("Compiling ten times the source", columns);
    for (shape, shape_name) in
        [(Shape::ManyFunctions, "many-functions"), (Shape::OneFunction, "one-function")]
    {
        for level in ["-O0", "-O1", "-O2"] {
            let name = format!("scaling/{shape_name}{level}");
            if !bench.wants(&name) {
                continue;
            }
            let sources = [10_000, 100_000].map(|lines| generate(bench, shape, lines));
            let [small, large] =
                best_of(7, [&compile(&sources[0], level), &compile(&sources[1], level)]);
            let run = |level| Job::toolkit().args(&["run", level]).arg(&sources[0]).run().output;
            assert_eq!(run(level), run("--target=ir"), "{name}: wrong output");
            let cells = [
                milliseconds(small.seconds),
                milliseconds(large.seconds),
                figure(large.seconds / small.seconds, 1),
                figure(large.megabytes / small.megabytes, 1),
            ];
            table.row(&name, &cells);
        }
    }
}

fn compile(source: &std::path::Path, level: &str) -> Job {
    Job::toolkit().args(&["--lang", "c0", level]).reading(source.to_owned())
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    ManyFunctions,
    OneFunction,
}

/// A C0 program of about that many lines, all of which run and none of which can be folded away.
fn generate(bench: &Bench, shape: Shape, lines: usize) -> PathBuf {
    const LINES_PER_PART: usize = 12;
    let path = bench.scratch(&format!("generated-{lines}.c0"));
    let mut file = BufWriter::new(File::create(&path).unwrap());
    let mut put = |text: String| writeln!(file, "{text}").unwrap();
    put("let total: int = 1;".into());
    let parts =
        lines / if shape == Shape::OneFunction { LINES_PER_PART } else { LINES_PER_PART + 3 };
    let body = |n: usize| {
        format!(
            "    let i{n}: int = total - total / 7 * 7;
    let sum{n}: int = {n};
    while i{n} < 9 {{
        if sum{n} - sum{n} / 3 * 3 == 1 {{
            sum{n} = sum{n} * 5 + i{n} * (total - {n});
        }} else {{
            sum{n} = (sum{n} + total) / 2 - i{n};
        }}
        i{n} = i{n} + 1;
    }}
    total = (total + sum{n}) / 3;
    putint(total);"
        )
    };
    if shape == Shape::ManyFunctions {
        for n in 0..parts {
            put(format!("fn part{n}() -> void {{\n{}\n}}", body(n)));
        }
    }
    put("fn main() -> void {".into());
    for n in 0..parts {
        put(if shape == Shape::OneFunction { body(n) } else { format!("    part{n}();") });
    }
    put("}".into());
    file.flush().unwrap();
    path
}
