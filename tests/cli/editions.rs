//! Languages with several editions, and what only Mandrill 2026 does on the command line.

use crate::Folder;

const MANDRILL_2026: &str = "--lang mandrill-2026";
const FULL_TARGETS: [&str; 5] = ["ir", "navm-ext", "mandrill-ext", "cilly-ext", "stvc"];

#[test]
fn an_error_names_the_edition_in_which_the_file_compiles() {
    for (name, source, flags, advice) in [
        ("a.mds", "write = \"hi\";", "", "with `--lang mandrill-2026`"),
        ("a.mds", "func = 1;", MANDRILL_2026, "with `--lang mandrill`"),
        ("a.cact", "int main() { int a[2][2]; return 0; }", "", "`--lang cact-2023`"),
        ("a.cact", "int main() { char c = 'a'; return 0; }", "", "with `--lang cact-2025`"),
        (
            "a.cact",
            "int main() { int n = get_int(); return n; }",
            "--lang cact-2025",
            "with `--lang cact-2025-speed`",
        ),
        ("a.cact", "int main() { }", "--lang cact-2025", "with `--lang cact`"),
    ] {
        for command in ["check", "run", "--emit ir"] {
            Folder::with(name, source).fails(
                &format!("toolkit {command} {name} {flags}"),
                1,
                advice,
            );
        }
    }
    let wrong_in_both = Folder::with("a.mds", "x = \"hi\" + 1;");
    assert!(!wrong_in_both.fails("toolkit check a.mds", 1, "error").stderr.contains("--lang"));
}

#[test]
fn a_recorded_refusal_need_not_name_the_other_edition() {
    let folder = Folder::with("a.mds", "a[] = 2;");
    folder.output("mkdir reject; mv a.mds reject; touch reject/a.err; toolkit test reject --bless");
    // The advice is the last two lines.
    let advice = folder.output("tail -n 2 reject/a.err; head -n -2 reject/a.err > bare");
    assert!(advice.contains(MANDRILL_2026), "{advice}");
    assert!(folder.output("cp bare reject/a.err; toolkit test reject").contains("1 passed"));
    let wrong = folder.run("sed -i s/error/mistake/ reject/a.err; toolkit test reject");
    assert!(wrong.stdout.contains("the messages differ"), "{wrong:?}");
}

#[test]
fn the_two_checking_stages_say_pass_or_error() {
    for (source, verdicts) in
        [("x = 1;", "Pass\nPass\n"), ("x = f();", "Pass\nError\n"), ("x = !1;", "Error\nError\n")]
    {
        let check = format!("toolkit check {MANDRILL_2026} --verdict < a.mds");
        let script = format!("{check} --syntax-only; {check}");
        assert_eq!(Folder::with("a.mds", source).output(&script), verdicts, "{source}");
    }
}

#[test]
fn an_index_that_is_plainly_out_of_range_gets_a_warning() {
    let warnings = |source: &str| {
        let finished =
            Folder::with("a.mds", source).run(&format!("toolkit check a.mds {MANDRILL_2026}"));
        assert_eq!(finished.status, Some(0), "{finished:?}");
        finished.stderr
    };
    for (source, message) in [
        ("a[] = 2 * 5; a[10] = 1;", "past the end of `a`"),
        ("s = \"ab\"; x = s[3];", "past the end of `s`"),
        ("func f(n) { local a[]; a[] = n + 1; a[n + 1] = 0; }", "past the end of `a`"),
        ("func f(a[]) { return a[0 - 1]; }", "before the start of `a`"),
        ("a[0] = 1;", "`a` is never given an array"),
    ] {
        assert!(warnings(source).contains(message), "{source}");
    }
    for source in [
        "a[] = 10; a[9] = 1; s = \"ab\"; x = s[2]; b[] = 0; b[0] = 1;",
        "a[] = 1; if (read) { a[] = 9; } a[5] = 1;",
        "n = read; a[] = n; n = n - 1; a[n] = 1;",
        "func f(a[]) { if (read) { a[] = 1; } return a[5]; }",
    ] {
        assert_eq!(warnings(source), "", "{source}");
    }
}

#[test]
fn arrays_are_made_up_to_the_memory_limit() {
    let folder = Folder::with(
        "a.mds",
        "n = read; size = read; while (i < n) { a[] = size; a[size - 1] = 1; i = i + 1; } write = i;",
    );
    for target in FULL_TARGETS {
        folder.write("small.toml", format!("extends = '{target}'\nlimits.memory = '4 MiB'"));
        let run = format!("toolkit run a.mds {MANDRILL_2026} --target small.toml");
        assert_eq!(folder.output(&format!("echo 1000 100 | {run}")), "1000", "{target}");
        for input in ["1000000 100", "1 2147483647"] {
            folder.fails(
                &format!("echo {input} | {run}"),
                if target == "stvc" { 255 } else { 1 },
                "memory",
            );
        }
    }
}

#[test]
fn a_small_heap_is_warned_of_and_excuses_only_a_run_that_fills_it() {
    let folder = Folder::with("a.mds", "a[] = read + 0; write = 1;");
    folder.write("a.out", "1");
    let test = format!("toolkit test . {MANDRILL_2026} --target mandrill");
    folder.write("a.in", "4096\n");
    assert_eq!(folder.output(&test), "1 passed, 0 failed, 0 skipped\n");
    folder.write("a.in", "4097\n");
    let report = folder.output(&test);
    assert!(
        report.contains("4096 elements") && report.ends_with("0 failed, 1 skipped\n"),
        "{report}"
    );
}

#[test]
fn only_code_counts_towards_the_nesting_limit() {
    let open = "(".repeat(3000);
    let run = format!("toolkit run a.mds {MANDRILL_2026}");
    let folder = Folder::with("a.mds", format!("# {open}\ns = \"{open}\"; write = s[2999];"));
    assert_eq!(folder.output(&run), "40");
    for before in ["# \"\n", "# /*\n", "s = \"#\";", "c = '\"';"] {
        folder.write("a.mds", format!("{before} x = {open}"));
        folder.fails(&run, 1, "nesting limit");
    }
    let nested = |open: &str, close: &str| format!("{}0{}", open.repeat(1990), close.repeat(1990));
    let (calls, indices) = (nested("f(", ")"), nested("a[", "]"));
    folder.write(
        "a.mds",
        format!("func f(n) {{ return n + 1; }} a[] = 1; write = {calls} + {indices};"),
    );
    assert_eq!(folder.output(&run), "1990");
}
