//! The RISC-V templates, with Debian's GNU tools and qemu-user.

use std::path::Path;

use serde_json::Value;

use crate::class::{Class, Ran, TOOLKIT, assert_has, works};

const GRADE: &str = "grade assignment.toml submissions --out out";

/// Nothing if this machine lacks the tools.
fn lab(template: &str) -> Option<Class> {
    if !works("riscv64-linux-gnu-gcc --version && qemu-riscv64 --version && make --version") {
        return None;
    }
    let class = Class::empty();
    class.toolkit(&format!("init {template}")).success();
    Some(class)
}

fn edit(class: &Class, old: &str, new: &str) {
    let text = class.read("assignment.toml");
    assert_has(&text, old);
    class.write("assignment.toml", text.replace(old, new));
}

/// A CACT compiler that writes this `main`, whatever it is given.
fn writes(class: &Class, name: &str, main: &str) {
    class.write(&format!("submissions/{name}/compiler"), "#!/bin/sh\ncp main.s $4");
    class.write(&format!("submissions/{name}/main.s"), format!(".globl main\nmain: {main}\n"));
}

#[test]
fn gcc_gets_full_marks_with_fewer_steps_when_it_optimises() {
    for template in ["cact-riscv", "sysy-riscv"] {
        let Some(class) = lab(template) else { return };
        class.shell("cd submissions; cp -r model plain; sed -i s/-O2/-O0/ plain/compiler*");
        let ran = class.toolkit(GRADE);
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
        let first = class.results();
        first.assert_score("model", 4);
        first.assert_score("plain", 4);
        let steps = |name| first.of(name)["steps"].as_u64().unwrap();
        assert!(0 < steps("model") && steps("model") < steps("plain"));

        // A student's own check, from the pack and in another environment, counts the same.
        class.toolkit("pack assignment.toml -o lab.zip").success();
        class.shell(
            "mkdir pack; cd pack; python3 -m zipfile -e ../lab.zip .
            LONG=$(seq 99) toolkit grade assignment.toml ../submissions --out ../out-again",
        );
        class.shell("mv out-again/results.json out");
        assert_eq!(class.results().marks(), first.marks());
    }
}

#[test]
fn each_kind_of_wrong_program_gets_its_verdict() {
    let Some(class) = lab("cact-riscv") else { return };
    edit(&class, "2_000_000_000", "1_000_000");
    class.shell("cd cases; rm -r speed functional/{gcd,circle}.*; cd ..; rm -r submissions/model");
    let answer = class.path("cases/functional/status.out").display().to_string();
    let count = "li t0, 1000; 1: addi t0, t0, -1; bnez t0, 1b; li a0, 139; ret";
    let right: [(&str, &str, u64); 6] = [
        ("plain", "li a0, 139; ret", 2),
        ("counts", count, 2003),
        ("hides", &format!("j 2f; .section .library,\"ax\"; 2: {count}"), 2004),
        ("forgets-sp", "li sp, 0; li a0, 139; ret", 3),
        ("deep", "li t0, 0xc000000; sub t0, sp, t0; sd t0, (t0); li a0, 139; ret", 5),
        (
            "big",
            "lla t0, last; lw a0, (t0); addi a0, a0, 139; ret; .bss; .zero 1700000000; last: .zero 4",
            5,
        ),
    ];
    let wrong = [
        ("junk", "junk", "link_failed", "unrecognized opcode `junk'"),
        ("undefined", "call nothing", "link_failed", "undefined reference to `nothing'"),
        ("crash", "lw a0, (zero)", "runtime_error", "signal 11"),
        ("endless", "j main", "time_limit", "limit of 1000000 steps"),
        ("wrong", "li a0, 138; ret", "wrong_answer", "138"),
        ("includes", &format!("ret; .incbin \"{answer}\""), "link_failed", "status.out"),
        (
            "opens",
            &format!(
                "li a0, -100; lla a1, 1f; li a2, 0; li a7, 56; ecall; ret; 1: .asciz \"{answer}\""
            ),
            "runtime_error",
            "system call 56 is not allowed",
        ),
        (
            "patches",
            "lla t0, print_int; sw zero, (t0); li a0, 139; ret",
            "runtime_error",
            "signal 11",
        ),
    ];
    for (name, main, _) in right {
        writes(&class, name, main);
    }
    for (name, main, ..) in wrong {
        writes(&class, name, main);
    }
    class.toolkit(GRADE).success();
    let results = class.results();
    for (name, _, steps) in right {
        results.assert_score(name, 1);
        assert_eq!(results.of(name)["steps"], steps, "{name}");
    }
    for (name, _, verdict, cause) in wrong {
        results.assert_verdict(name, "functional/status", verdict, cause);
    }
}

#[test]
fn each_edition_has_its_library_and_a_program_may_take_any_name() {
    let Some(class) = lab("cact-riscv") else { return };
    class.shell("rm -r cases");
    let program = "int memset; int output = 4; int exit(int n) { return n + output; }
        int main() { int n; n = get_int(); print_int(exit(n)); print_int(memset); return 2; }";
    let editions = [
        ("cact-prompts", "please enter an int number:\n7\n0\n2\n"),
        ("cact-2023", "bbl loader\r\n7\r\n0\r\n2\r\n"),
        ("cact-2025", "70\n2"),
    ];
    for (lang, expected) in editions {
        class.write(&format!("cases/{lang}/suite.toml"), format!("lang = '{lang}'"));
        class.write(&format!("cases/{lang}/a.cact"), program);
        class.write(&format!("cases/{lang}/a.in"), "3");
        class.write(&format!("cases/{lang}/a.out"), expected);
    }
    class.toolkit(GRADE).success();
    class.results().assert_score("model", 3);
}

#[test]
fn the_library_reads_and_prints_numbers_as_the_hosts_c_does() {
    let Some(class) = lab("sysy-riscv") else { return };
    let edges = "0 -0 .5 5. 1e23 8.5e-46 1e-45 3.4028235e38 3.4028236e38 1e39 16777217 16777219 \
        1.00000005960464477539062500000001 0.0000005 0.0000015 2.5e-6 0x1.999999999999ap-4 0x.AP-3 \
        -0X1p-149 0x1p-150 0x1.8p-150 4.9e-324 2.4e-324 1.7976931348623157e308 2e308 1e-99999 1e99999";
    let mut numbers: Vec<String> = edges.split_whitespace().map(str::to_owned).collect();
    numbers.push(format!("9007199254740993.{}1", "0".repeat(900)));
    let mut state = 1u64;
    for _ in 0..1500 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let (digits, range) =
            (state >> ((state >> 20) % 60), [20, 100, 660][(state >> 40) as usize % 3]);
        numbers.push(format!("{digits}e{}", (state >> 30) as i64 % range - range / 2 - 5));
    }
    let twice: Vec<_> = numbers.iter().map(|number| format!("{number} {number}")).collect();
    class.write("in", format!("{}\n{}", numbers.len(), twice.join("\n")));
    class.write(
        "ours.c",
        r#"#include "riscv/sysy.c"
        int main(void) {
            for (int n = getint(); n > 0; n--) {
                float x = getfloat();
                putfloat(x), putch(' '), write_decimal(SINGLE, (Single){x}.bits);
                putf(" %f\n", (Double){.bits = read_real(DOUBLE)}.value);
            }
            return 0;
        }"#,
    );
    class.write(
        "hosts.c",
        r#"#include <stdio.h>
        int main(void) {
            float x; double y;
            for (scanf("%*d"); scanf("%f %lf", &x, &y) == 2;) printf("%a %f %f\n", x, x, y);
        }"#,
    );
    let expected = class.shell("cc -w hosts.c -o hosts; ./hosts <in");
    assert_eq!(expected.lines().count(), numbers.len());
    for (bits, machine) in [(32, "-march=rv32im -mabi=ilp32"), (64, "-march=rv64gc -mabi=lp64d")] {
        let printed = class.shell(&format!(
            "riscv64-linux-gnu-gcc {machine} -O1 -ffreestanding -nostdlib -static -fno-pic -mno-relax ours.c -o ours
            qemu-riscv{bits} ours <in"
        ));
        assert_eq!(printed.lines().count(), numbers.len());
        for (number, (ours, theirs)) in numbers.iter().zip(printed.lines().zip(expected.lines())) {
            assert_eq!(ours, theirs, "{number}");
        }
    }
}

#[test]
fn pkus_three_kinds_of_project_are_built() {
    let Some(class) = lab("sysy-riscv") else { return };
    if !works("cmake --version && cargo --version") {
        return;
    }
    class.shell("cd cases; rm -r perf functional/{sort,shout}.*; cd ..; rm -r submissions/model");
    let assembly = "// Both courses' timers.\n.globl main\nmain: mv s0, ra\ncall starttime\n\
                    call _sysy_stoptime\nli a0, 139 // the answer\njr s0\n";
    let script = "#!/bin/sh\ntest $1 = -riscv && cp main.S $4";
    let cmake = "cmake_minimum_required(VERSION 3.13)\nproject(compiler NONE)\n\
                 file(COPY compiler DESTINATION . FILE_PERMISSIONS OWNER_READ OWNER_EXECUTE)";
    let rust =
        r#"fn main() { std::fs::copy("main.S", std::env::args().nth(4).unwrap()).unwrap(); }"#;
    let files = [
        ("make/lab/Makefile", "all:\n\ttest -n '$(LIB_DIR)'; install compiler $(BUILD_DIR)"),
        ("make/lab/CMakeLists.txt", "not read"),
        ("make/lab/compiler", script),
        ("make/lab/main.S", assembly),
        ("cmake/CMakeLists.txt", cmake),
        ("cmake/build/CMakeCache.txt", "CMAKE_HOME_DIRECTORY:INTERNAL=/home/student"),
        ("cmake/compiler", script),
        ("cmake/main.S", assembly),
        ("cargo/Cargo.toml", "[package]\nname = 'my-sysy'\nversion = '0.1.0'\nedition = '2021'"),
        ("cargo/src/main.rs", rust),
        ("cargo/main.S", assembly),
        ("stale/Makefile", "all:"),
        ("stale/build/compiler", script),
        ("koopa/Makefile", "all:\n\tcc main.c"),
        ("koopa/main.c", "#include \"koopa.h\""),
    ];
    for (name, content) in files {
        class.write(&format!("submissions/{name}"), content);
    }
    // Rust may be installed where only we can go.
    edit(&class, "[sandbox]", "[sandbox]\ndisable = ['user']");
    class.toolkit(GRADE);
    let results = class.results();
    for name in ["make", "cmake", "cargo"] {
        results.assert_score(name, 1);
    }
    results.assert_verdict(
        "stale",
        "functional/status",
        "build_failed",
        "no program named compiler",
    );
    results.assert_blank("koopa", "a library that this machine lacks");
}

/// Grades with a `PATH` on which QEMU is this script, or is missing.
fn grade_with_qemu(class: &Class, script: Option<&str>) -> Ran {
    class.shell("mkdir -p bin; ln -sf /usr/bin/* bin; rm -f bin/qemu-*");
    if let Some(script) = script {
        class.write("bin/qemu-riscv64", format!("#!/bin/sh\n{script}"));
        class.shell("chmod 755 bin/qemu-riscv64");
    }
    Ran::from(class.command(TOOLKIT).env("PATH", class.path("bin")).args(GRADE.split(' ')))
}

#[test]
fn a_missing_qemu_is_a_blank_and_one_without_plugins_has_a_time_limit() {
    let Some(class) = lab("cact-riscv") else { return };
    class.shell("rm -r cases/speed cases/functional/{gcd,circle}.*");
    edit(&class, "[limits]", "[limits]\ntime = 0.5");
    writes(&class, "endless", "j main");
    assert_has(&grade_with_qemu(&class, None).stderr, "on Debian it is in `qemu-user`");
    class.results().assert_blank("endless", "this machine has no `qemu-riscv64`");

    let old = r#"[ "$1" != -plugin ] || { echo "qemu: unknown option 'plugin'" >&2; exit 1; }
        exec /usr/bin/qemu-riscv64 "$@""#;
    let ran = grade_with_qemu(&class, Some(old));
    assert_eq!(ran.stderr.matches("counts of steps are missing").count(), 1, "{}", ran.stderr);
    let results = class.results();
    results.assert_score("model", 1);
    assert_eq!(results.case("model", "functional/status")["steps"], Value::Null);
    results.assert_verdict("endless", "functional/status", "time_limit", "0.5 s of CPU time");
}

/// Each file is handed back by a compiler that finds it by the checksum of its source.
#[test]
fn students_assembly_from_the_shared_corpus_passes() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let folder = shared.join("more-corpus/riscv");
    if !works(&format!("test -d '{}'", folder.display())) {
        return;
    }
    for (template, prefix, count) in [("cact-riscv", "cact", 9), ("sysy-riscv", "sysy", 1)] {
        let Some(class) = lab(template) else { return };
        class.shell(&format!(
            r#"rm -r cases submissions/model/*; cd submissions/model
            printf '#!/bin/sh\n[ $1 != -riscv ] || set -- $2 -S $3 $4; cp "$(cksum <$1)" $4' >compiler
            printf 'all:\n\tinstall compiler build' >Makefile
            grep ^{prefix} '{folder}/MANIFEST.tsv' | while read -r file source _; do
                source=$(ls '{shared}'/{{corpus,more-corpus}}/$source 2>/dev/null || true)
                case=../../cases/${{file%.s}} theirs='{folder}'/${{file%.s}}
                mkdir -p ${{case%/*}}
                [ {prefix} = sysy ] || echo "lang = '${{file%/*}}'" >${{case%/*}}/suite.toml
                cp "$source" $case.${{source##*.}}; cp "$theirs.s" "$(cksum <"$source")"
                [ ! -f "$theirs.in" ] || cp "$theirs.in" $case.in
                {{ sed '$a\' "$theirs.out"; cat "$theirs.exit" 2>/dev/null || echo 0; }} >$case.out
            done"#,
            shared = shared.display(),
            folder = folder.display(),
        ));
        class.toolkit(GRADE).success();
        class.results().assert_score("model", count);
    }
}
