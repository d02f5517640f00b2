//! The limits of `docs/limits.md`: what lies below one works, and what passes it is told so.

use crate::Folder;

/// For each language: its extension, and the text before and after the statements of a program
/// that reads `x` and prints it.
const LANGUAGES: [(&str, &str, &str); 4] = [
    ("c0", "fn main() -> void { let x: int = 0; x = getint();", "putint(x); }"),
    ("mds", "x = read;", "write = x;"),
    ("cil", "fn main() { var x: i32 = getint();", "print(x); }"),
    ("cact", "int main() { int x; x = get_int();", "print_int(x); return 0; }"),
];

/// Only Linux enforces this limit, and Wine cannot start under it.
fn two_gib_cap() -> &'static str {
    if cfg!(target_os = "linux") && crate::other_build().is_none() {
        "ulimit -v 2097152"
    } else {
        ":"
    }
}

fn each_language(statements: &str, check: impl Fn(&Folder, &str)) {
    for (extension, before, after) in LANGUAGES {
        let name = format!("a.{extension}");
        check(&Folder::with(&name, format!("{before}\n{statements}\n{after}")), &name);
    }
}

fn nested(open: &str, inside: &str, close: &str, levels: usize) -> String {
    format!("{}{inside}{}", open.repeat(levels), close.repeat(levels))
}

fn prints(statements: &str, expected: &str, targets: &[&str]) {
    each_language(statements, |folder, name| {
        for flags in targets {
            let output =
                folder.output(&format!("{}; echo 1 | toolkit run {name} {flags}", two_gib_cap()));
            assert_eq!(output.trim_end(), expected, "{name} {flags}");
        }
    });
}

const EVERYWHERE: &[&str] = &[
    "-O0",
    "-O2",
    "--target ir",
    "--target navm-ext",
    "--target mandrill-ext",
    "--target cilly-ext -O0",
    "--target stvc",
];

#[test]
fn nesting_works_up_to_its_limit() {
    prints(&format!("x = {};", nested("(x + ", "x", ")", 500)), "501", EVERYWHERE);
    prints(&nested("if (x > 0) { x = x + 1; ", "", "}", 500), "501", EVERYWHERE);
    prints(&nested("while (x < 9) { ", "x = x + 1;", "}", 1990), "9", &["-O0", "-O2"]);
}

#[test]
fn long_expressions_work_up_to_their_limit() {
    prints(&format!("x = x{};", " + x".repeat(19_999)), "20000", EVERYWHERE);
    prints(&format!("x = x{};", " / x".repeat(49_990)), "1", &["-O0", "-O2"]);
}

#[test]
fn a_chain_of_else_if_is_not_nesting() {
    let chain: String = (2..5000).map(|n| format!("if (x == {n}) {{ x = 0; }} else ")).collect();
    for (extension, before, after) in LANGUAGES.into_iter().filter(|language| language.0 != "mds") {
        let folder = Folder::with(
            &format!("a.{extension}"),
            format!("{before} {chain} {{ x = 7; }} {after}"),
        );
        assert_eq!(folder.output("echo 1 | toolkit run a.*").trim_end(), "7");
    }
}

#[test]
fn a_million_levels_are_refused_by_name() {
    const MILLION: usize = 1_000_000;
    for (statements, limit) in [
        (format!("x = {};", nested("(", "x", ")", MILLION)), "nesting limit of 2000"),
        (nested("if (x) {", "", "}", MILLION), "nesting limit of 2000"),
        (nested("while (x) ", ";", "", MILLION), "nesting limit of 2000"),
        (nested("if (x) x = 1; else while (x) ", ";", "", MILLION), "nesting limit of 2000"),
        (format!("x = {}1;", "- ".repeat(MILLION)), "limit of 50000 operators"),
        (format!("x = {}1;", "x + ".repeat(MILLION)), "limit of 50000 operators"),
    ] {
        each_language(&statements, |folder, name| {
            _ = folder.fails(&format!("{}; toolkit {name}", two_gib_cap()), 1, limit)
        });
    }
}

#[test]
fn sizes_are_limited() {
    let folder = Folder::with("vast.cact", "int a[250000001]; int main() { return a[0]; }");
    folder.fails("toolkit vast.cact", 1, "size limit of 250000000 elements");
    folder.write("large.cact", "int small[5];\nint a[300000];\nint main() { return a[small[1]]; }");
    for (target, limit) in [("mandrill", "262144 cells"), ("cilly", "131072 cells")] {
        assert!(
            folder
                .fails(&format!("toolkit large.cact --target {target}"), 1, limit)
                .stderr
                .contains("large.cact:2:5")
        );
    }
}

#[test]
fn a_run_is_limited_on_every_target() {
    let folder = Folder::with("flood.cil", "fn main() { while (1) print(1); }");
    folder.write("deep.cil", "fn f(n: i32) -> i32 { return f(n + 1) + n; } fn main() { f(0); }");
    folder.write("hog.cact", "int a[9000000]; int main() { a[8999999] = 1; return a[8999999]; }");
    folder.write(
        "frames.cact",
        "int f(int n) { int a[1000]; a[1] = n; return f(n) + a[n]; } int main() { return f(1); }",
    );
    for target in ["navm-ext", "mandrill-ext", "cilly-ext", "stvc", "ir"] {
        let limits = "memory = '8 MiB', output = 1000, stack = 100_000, call_depth = 10_000";
        folder.write("small.toml", format!("extends = '{target}'\nfault_status = 9\nlimits = {{ {limits} }}\narrays.stack = 50_000"));
        let run = |file: &str| format!("toolkit run --target small.toml {file}");
        assert!(folder.fails(&run("flood.cil"), 9, "output limit").stdout.len() <= 1000);
        folder.fails(&run("flood.cil --max-steps 500"), 9, "step limit of 500");
        folder.fails(&run("deep.cil"), 9, "stack overflow");
        folder.fails(&run("hog.cact"), 9, "memory limit");
        folder.fails(
            &run("frames.cact"),
            9,
            if matches!(target, "stvc" | "ir") { "memory limit" } else { "local arrays" },
        );
    }
}
