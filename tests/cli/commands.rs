use crate::{DOUBLER, Folder};

#[test]
fn bytecode_goes_beside_the_caller_and_survives_disassembly() {
    let folder = Folder::with("in/two.c0", DOUBLER);
    for (target, extension) in
        [("navm", "o0"), ("mandrill-ext", "mbc"), ("cilly-ext", "cby"), ("stvc", "stvc")]
    {
        let script = format!(
            "toolkit --lang c0 --target {target} in/two.c0
             toolkit disasm two.{extension} | toolkit asm --target {target} -o again
             echo 21 | toolkit run two.{extension}
             echo 4 | toolkit run again"
        );
        assert_eq!(folder.output(&script), "428", "{target}");
    }
}

#[test]
fn every_stage_can_be_printed() {
    let folder = Folder::with("two.c0", DOUBLER);
    for (flags, expected) in [
        ("--emit tokens", "[keyword:fn]\n[id:main]\n[op:(]\n"),
        ("--emit ast", "function main -> void\n  evaluate (call putint (* (call getint) 2))\n"),
        ("--emit ir", "    write_int(read_word_i64() * 2L)\n"),
        ("--after routines --target stvc", "@_mul_by_doubles("),
        ("--emit asm", "# 1: fn main() -> void { putint(getint() * 2); }\n"),
    ] {
        let printed = folder.output(&format!("toolkit two.c0 {flags}"));
        assert!(printed.contains(expected), "{flags}\n{printed}");
    }
}

#[test]
fn the_cilly_tree_is_in_the_course_s_notation() {
    let sum = "Exp { lor_exp: And(Eq(Rel(Add(Add(Mul(Unary(Pri(Number(1)))), Add, Unary(Pri(Number(2)))))))) }";
    let expected = format!(
        "CompUnit {{ globaldefs: [Decl(ValDecl(ValDecl {{ ident: \"x\", btype: I32, initval: InitVal {{ exp: {sum} }} }}))] }}\n"
    );
    assert_eq!(
        Folder::with("x.cil", "val x: i32 = 1 + 2;").output("toolkit x.cil --emit ast"),
        expected
    );
}

#[test]
fn nothing_older_is_damaged() {
    let folder = Folder::with("two.c0", DOUBLER);
    folder.write("bad.c0", "fn main() -> void { putint(x); }");
    folder.write("old.o0", "older");
    folder.fails("toolkit bad.c0 -o old.o0", 1, "bad.c0:1:28");
    folder.fails("toolkit bad.c0", 1, "unknown variable `x`");
    folder.fails("toolkit two.c0 -o two.c0", 2, "would be overwritten");
    folder.fails("toolkit run two.c0 --stats two.c0", 2, "would be overwritten");
    assert_eq!((folder.read("old.o0"), folder.read("two.c0")), ("older".into(), DOUBLER.into()));
    assert_eq!(folder.output("ls -A"), "bad.c0\nold.o0\ntwo.c0\n");
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let folder = Folder::with("yes.mds", "while (1) { write = 1; }");
    for target in ["mandrill", "navm", "cilly", "stvc", "ir"] {
        let finished = folder
            .run(&format!("(toolkit run yes.mds --target {target}; echo $? > status) | head -c 3"));
        assert_eq!(
            [finished.stdout, finished.stderr, folder.read("status")],
            ["111", "", "0\n"],
            "{target}"
        );
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let folder = Folder::with("two.c0", DOUBLER);
    folder.write("notes.txt", "hello");
    folder.fails("toolkit absent.c0", 2, "cannot read absent.c0");
    folder.fails("toolkit notes.txt", 2, "`--lang`");
    folder.fails("toolkit two.c0 --target nvam", 2, "did you mean `navm`?");
    folder.fails("toolkit rnu two.c0", 2, "did you mean `run`?");
    folder.fails("toolkit two.c0 two.c0", 2, "one file");
    assert_eq!(folder.output("echo 1 | toolkit --lang c0 -O2 run two.c0"), "2");
}

#[test]
fn diagnostics_come_as_data_too() {
    let folder = Folder::with("bad.c0", "fn main() -> void {\n\tputint(x); y = 1;\n}");
    let finished = folder.fails("toolkit check bad.c0 --message-format json", 1, "");
    let place = |line| {
        let error: serde_json::Value = serde_json::from_str(line).unwrap();
        format!("{} {}:{}:{}", error["severity"], error["file"], error["line"], error["column"])
    };
    assert_eq!(
        finished.stderr.lines().map(place).collect::<Vec<_>>(),
        [r#""error" "bad.c0":2:9"#, r#""error" "bad.c0":2:13"#]
    );
}

#[test]
fn a_verdict_is_no_failure() {
    let script = "echo 'a = write;' | toolkit check --lang mandrill --verdict; echo 'a = ;' | toolkit check --lang mandrill --verdict";
    assert_eq!(Folder::new().output(script), "PASS\nERROR\n");
}

#[test]
fn a_bad_index_gives_the_index_the_length_and_the_line_everywhere() {
    let folder = Folder::with(
        "a.cact",
        "int f(int a[], int i) {\n  return a[i];\n}\nint main() { int a[5]; print_int(1); f(a, -7); return 0; }",
    );
    for target in [
        "navm",
        "navm-ext",
        "mandrill",
        "mandrill-ext",
        "mandrill-2026",
        "cilly",
        "cilly-ext",
        "stvc",
        "ir",
    ] {
        for flags in ["-O0 --engine interpreter", "-O2 --engine native"] {
            let status = if target == "stvc" { 255 } else { 1 };
            let script = format!("toolkit run a.cact --target {target} {flags} --stats stats.json");
            let finished =
                folder.fails(&script, status, "index -7 is out of range for an array of length 5");
            assert!(
                finished.stdout == "1\n" && finished.stderr.contains("a.cact:2: return a[i];"),
                "{script}\n{finished:?}"
            );
            assert!(folder.read("stats.json").contains(r#""outcome":"fault""#));
        }
    }
}

#[test]
fn a_stock_target_names_the_profile_that_closes_its_gap() {
    let folder = Folder::with("hi.c0", "fn main() -> void {\n  putstr(\"hi\");\n}");
    let refused = folder.fails("toolkit hi.c0 --target cilly", 1, "hi.c0:2:3");
    assert!(refused.stderr.contains("`--target cilly-ext`"));
    folder.write("three.cact", "int main() {\n  return 3;\n}");
    folder.fails("toolkit run three.cact", 3, "");
    let warned = folder.fails("toolkit run three.cact --target navm", 0, "three.cact:2:3");
    assert!(
        warned.stderr.contains("exit status is always 0")
            && warned.stderr.contains("`--target navm-ext`")
    );
    folder.fails("toolkit three.cact; toolkit run three.o0 --target navm", 1, "navm-ext");
}

#[test]
fn a_suite_counts_failures_and_skips_apart() {
    let folder = Folder::with("cases/two.c0", DOUBLER);
    for (name, contents) in [
        ("two.in", "2"),
        ("two.out", "5"),
        ("hi.c0", "fn main() -> void { putstr(\"hi\"); }"),
        ("hi.out", "hi"),
        ("reject/fine.c0", DOUBLER),
    ] {
        folder.write(&format!("cases/{name}"), contents);
    }
    assert!(
        folder
            .fails("toolkit test cases", 1, "")
            .stdout
            .ends_with("1 passed, 2 failed, 0 skipped\n")
    );
    folder.output("rm -r cases/reject; toolkit test cases --bless");
    assert_eq!(folder.read("cases/two.out"), "4");
    assert!(
        folder
            .output("toolkit test cases --target all")
            .ends_with("17 passed, 0 failed, 1 skipped\n")
    );
    folder.fails("mkdir empty; toolkit test empty", 2, "empty");
}

/// 131,072 slots hold 32,765 frames of four, as under the course's compiler.
#[test]
fn no_level_overflows_a_stack_that_the_plain_translation_fits() {
    let source =
        "fn leaf(n: int) -> int { let a: int = n * n; let b: int = a * a + n; return a + b * b; }
        fn down(n: int) -> void { if n > 0 { down(n - 1); if n == 1 { putint(1); } } }
        fn main() -> void { putint(leaf(getint())); down(getint()); }";
    let folder = Folder::with("deep.c0", source);
    for level in 0..3 {
        assert_eq!(folder.output(&format!("echo 1 32765 | toolkit run deep.c0 -O{level}")), "51");
        folder.fails(&format!("echo 1 32766 | toolkit run deep.c0 -O{level}"), 1, "stack overflow");
    }
}

#[test]
fn the_shell_support_is_written() {
    let folder = Folder::new();
    assert!(folder.output("toolkit completions bash").contains("--max-steps"));
    assert!(folder.output("toolkit man").contains(".SH \"TOOLKIT RUN\""));
    assert!(folder.output("toolkit targets").contains("mandrill-ext"));
}

#[test]
fn flags_may_stand_before_the_command_whether_or_not_they_take_a_value() {
    let folder = Folder::with("a.mds", "write = 42;");
    for flags in ["--trace", "--trace --target navm", "-O 2 --trace", "-O2 --lang=mandrill --trace"]
    {
        let finished = folder.run(&format!("toolkit {flags} run a.mds"));
        assert_eq!((finished.status, finished.stdout.as_str()), (Some(0), "42"), "{finished:?}");
        assert!(finished.stderr.contains("42"), "{finished:?}");
    }
    // Here `run` is the name of the output.
    folder.output("toolkit -o run a.mds; test -s run");
}

#[test]
fn a_fault_names_its_function_on_a_machine_without_calls() {
    let source = "fn main() {\n    fn half(n: i32) -> i32 {\n        return 2 / n;\n    }\n    print(half(getint()));\n}\nvar late: i32 = 1 / getint();\n";
    let folder = Folder::with("a.cil", source);
    for level in 0..3 {
        let run = format!("toolkit run a.cil --target mandrill-ext -O{level}");
        folder.fails(&format!("printf '1\\n0\\n' | {run}"), 1, "\n  in half, at a.cil:3: return");
        folder.fails(&format!("printf '0\\n' | {run}"), 1, "\n  at a.cil:7: var late");
    }
}

#[test]
fn a_missing_main_points_at_a_near_miss_or_at_nothing() {
    let folder = Folder::with("a.c0", "// Hello.\nfn mian() -> void {}\n");
    assert!(folder.fails("toolkit a.c0", 1, "a.c0:2:4").stderr.contains("did you mean `main`?"));
    folder.write("b.c0", "// Hello.\nfn other() -> void {}\n");
    assert!(!folder.fails("toolkit b.c0", 1, "no `main`").stderr.contains("b.c0:"));
}

#[test]
fn an_asm_file_yields_to_a_language_or_a_target_that_is_named() {
    let folder = Folder::with("a.asm", "write = 6;");
    folder.write("b.asm", "1 7 13");
    folder.write("c.asm", "geti\nputi\njump 0xFFFFFFFF");
    let script = "toolkit run --lang mandrill a.asm; toolkit run --target cilly b.asm; echo 8 | toolkit run c.asm";
    assert_eq!(folder.output(script), "678");
}

#[test]
fn a_cell_of_an_array_costs_four_instructions_on_the_stock_mandrill_vm() {
    let bytes = |cells: u32| -> u32 {
        let main = "int main() { a[get_int()] = 1; print_int(a[get_int()]); return 0; }";
        let folder = Folder::with("a.cact", format!("int a[{cells}]; {main}"));
        folder.output("toolkit a.cact --target mandrill; wc -c < a.mbc").trim().parse().unwrap()
    };
    // A load, a store and a jump after each, of 8 bytes: these blocks are the jump tables.
    assert_eq!(bytes(200) - bytes(100), 100 * 4 * 8);
}

#[test]
fn a_recursion_takes_in_no_callee_that_legalising_could_make_larger() {
    let is_still_called = |body: &str| {
        let source = format!(
            "let sum: int; fn note(n: int) -> void {{ {body} }}
            fn down(n: int) -> void {{ if n > 0 {{ down(n - 1); note(n); }} }}
            fn main() -> void {{ down(getint()); putint(sum); }}"
        );
        Folder::with("a.c0", source).output("toolkit a.c0 -O2 --emit ir").contains("@note(")
    };
    assert!(!is_still_called("sum = n;"));
    assert!(is_still_called("putint(n);"));
    assert!(is_still_called("sum = n / 3;"));
}
