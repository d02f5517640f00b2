//! The templates, and the courses' own conventions.

use crate::class::{ASSIGNMENT, Class, HONEST, assert_has, works};

#[test]
fn each_template_gives_its_model_full_marks() {
    let names = Class::empty().toolkit("init").success();
    let names: Vec<_> = names.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names.len(), 13);
    for name in names {
        if name.starts_with("mandrill") && !works("make --version") {
            continue;
        }
        if name == "mandrill-2026" && !works("javac -version") {
            continue;
        }
        if name.ends_with("riscv") && !works("riscv64-linux-gnu-gcc -v && qemu-riscv64 --version") {
            continue;
        }
        let class = Class::empty();
        let advice = class.toolkit(&format!("init {name}")).success();
        let ran = class
            .toolkit(advice.split_once("toolkit ").unwrap().1.replace("results", "out").trim());
        assert!(!ran.stderr.contains("warning"), "{name}: {}", ran.stderr);
        ran.success();
        let results = class.results();
        results.assert_score("model", results.of("model")["max_score"].as_f64().unwrap());
        class.toolkit(&format!("init {name}")).refuses("already exists");
    }
}

#[test]
fn judge_toml_and_testconf_work_unchanged() {
    let class = Class::new("");
    let assignment =
        ASSIGNMENT.replace("compile = \"sh cc {source} {output}\"", "protocol = 'judge.toml'");
    class.write(
        "a.toml",
        assignment.replace("\"cases\"", "'judge'").replace("name = \"c0\"", "name = 'lab'"),
    );
    class.shell("mkdir judge; cp -r cases/run judge/files; cp cases/reject/* judge/files; cp judge/files/{one,quiet}.c0");
    class.write("judge/files/one.out", "\r\n1 \r\n");
    class.write(
        "judge/testconf.json",
        r#"{ "name": "c0", "title": "C0", "timeLimit": 5, "mappedDir": { "from": "files", "to": "/tests" },
             "vars": { "$input": "c0", "$asm": "o0", "$stdin": "in", "$stdout": "out" }, "run": ["vm $asm < $stdin"],
             "testGroups": { "basic": ["one", "two", { "name": "quiet", "hasOut": false }],
                             "errors": [{ "name": "bad", "shouldFail": true, "baseScore": 2.5 }] } }"#,
    );
    let job = |keys: &str| {
        format!("\u{feff}[jobs.c0]\r\nimage = {{ source = 'dockerfile', path = '.' }}\r\n{keys}")
    };
    class.write(
        "class/plain/judge.toml",
        job("run = ['cp $input $asm.c0', 'cd /; toolkit ${asm}.c0 -o $output']"),
    );
    class.write("class/deep/README", "");
    class.write(
        "class/deep/src/judge.toml",
        job("build = ['cp cc.in cc']\nrun = ['sh cc $input $asm']"),
    );
    class.write("class/deep/src/cc.in", HONEST);
    class.write("class/other-job/judge.toml", "[jobs.pl0]\nrun = ['true']");
    class.write("class/broken/judge.toml", "[jobs.c0]\nrun = [“true”]");
    class.write("class/none/main.c", "");
    class.write("class/docker/judge.toml", job("run = ['sh cc $input $asm']"));
    class.write("class/docker/Dockerfile", "FROM scratch\nRUN exit 3");
    class.write("class/docker/cc.in", HONEST);

    let results = class.grade_with_blanks();
    results.assert_score("plain", 5.5);
    results.assert_score("deep", 5.5);
    results.assert_verdict("other-job", "basic/one", "build_failed", "no [jobs.c0]");
    results.assert_verdict(
        "broken",
        "basic/one",
        "build_failed",
        "judge.toml:2:8: unexpected curly quote",
    );
    results.assert_blank("none", "no judge.toml");
    results.assert_verdict("docker", "errors/bad", "build_failed", "Dockerfile:2: RUN exit 3");

    class.write("a.toml", class.read("a.toml") + "[overrides.docker]\nbuild = 'cp cc.in cc'");
    class.grade_with_blanks().assert_score("docker", 5.5);
}

#[test]
fn the_mandrill_stages_follow_the_courses_rules() {
    if !works("make --version") {
        return;
    }
    let class = Class::empty();
    class.toolkit("init mandrill").success();
    class.shell(
        r#"cd submissions
        cp -r model handout; mv handout/interpret{er,}vars.sh
        cp -r model partial; rm partial/finalvars.sh
        echo 'CCHK="echo PASS"' >partial/parservars.sh
        echo 'CCHK="echo [id:size] "' >partial/lexervars.sh
        cp -r model exits; echo 'CCHK="toolkit check --lang mandrill"' >exits/parservars.sh
        echo 'VMRUN=false' >>exits/finalvars.sh"#,
    );
    class.toolkit("grade course.toml submissions --out out").success();
    let results = class.results();
    results.assert_score("handout", 100);
    results.assert_score("partial", 25 + 12);
    results.assert_verdict(
        "partial",
        "final/run/factorial",
        "build_failed",
        "there is no finalvars.sh",
    );
    results.assert_verdict(
        "partial",
        "parser/reject/unary-minus",
        "accepted_invalid",
        "it printed PASS",
    );
    results.assert_verdict("partial", "lexer/tokens/literals", "wrong_answer", "line 2");
    results.assert_verdict(
        "exits",
        "parser/reject/unary-minus",
        "compiler_crashed",
        "must exit with 0",
    );
    results.assert_verdict("exits", "parser/run/shout", "wrong_answer", "PASS");
    results.assert_verdict("exits", "final/run/shout", "runtime_error", "status 1");
}

#[test]
fn an_expected_file_may_end_in_the_exit_status() {
    let class = Class::empty();
    class.write("a.toml", "name = 'code'\nlang = 'cact'\nsuite = 'cases'\ncompare = 'status-line'\n[submission]\ncompile = 'sh cc'");
    class.write("cases/three.cact", "int main() { print_int(5); return 3; }");
    class.write("cases/three.out", "bbl loader\r\n5\r\n3\r\n");
    class.write("class/right/cc", "toolkit --lang cact");
    class.write("class/wrong/cc", "sed s/3/4/ | toolkit --lang cact");
    let results = class.grade();
    results.assert_score("right", 1);
    results.assert_verdict(
        "wrong",
        "three",
        "wrong_answer",
        r#"line 2: expected "3\n", got "4\n""#,
    );
}

#[test]
fn a_students_vm_or_interpreter_is_graded() {
    for (task, placeholder) in [("vm", "bytecode"), ("interpreter", "source")] {
        let class = Class::new("");
        class.write(
            "a.toml",
            ASSIGNMENT.replace(
                "compile = \"sh cc {source} {output}\"",
                &format!("run = 'sh go {{{placeholder}}}'"),
            ),
        );
        class.prepend(&format!("task = '{task}'"));
        class.write("class/right/go", "exec toolkit run $1");
        class.write("class/deaf/go", "echo 4 | toolkit run $1");
        class.write("class/crashes/go", "toolkit run $1; kill -SEGV $$");
        let results = class.grade();
        results.assert_score("right", if task == "vm" { 2 } else { 3 });
        results.assert_verdict("deaf", "run/two", "wrong_answer", r#"got "8\n""#);
        results.assert_score("crashes", 0);
        assert_has(&results.marks().join("\n"), "runtime_error");
    }
}

#[test]
fn a_case_that_only_parses_must_pass_the_parser_and_fail_the_analysis() {
    for (task, flag) in [("parser", "--syntax-only"), ("semantics", "")] {
        let class = Class::empty();
        let keys = "suite = 'cases'\n[submission]\ncompile = 'sh cc {source}'";
        class.write("a.toml", format!("name = 'a'\nlang = 'cact'\ntask = '{task}'\n{keys}"));
        class.write("cases/00_true_empty.cact", "int main() { return 0; }");
        class.write("cases/01_true_syntax_false_semantic.cact", "int main() { return f(3); }");
        class.write("class/right/cc", format!("toolkit check --lang cact {flag} $1"));
        class.grade().assert_score("right", 2);
        assert_has(&class.toolkit("test cases").success(), "2 passed");
    }
}

/// The model of `mandrill-2026`, with one class's body replaced.
fn lab_submission(class: &Class, name: &str, file: &str, body: &str) {
    let path = format!(
        "submissions/{name}/src/main/java/cn/edu/fzu/ccds/compilerprinciples/mandrill/{file}.java"
    );
    class.shell(&format!("cp -r submissions/model submissions/{name}"));
    let text = class.read(&path);
    let call = text.lines().find(|line| line.contains("Toolkit.run")).unwrap();
    class.write(&path, text.replace(call, body));
}

#[test]
fn the_labs_of_2026_are_graded_by_the_courses_rules() {
    if !works("javac -version && make --version") {
        return;
    }
    let class = Class::empty();
    class.toolkit("init mandrill-2026").success();
    let writing = |assembly: &str| {
        format!("java.nio.file.Files.writeString(java.nio.file.Path.of(args[1]), \"{assembly}\");")
    };
    // It prints 12 and a line end, which is right for one case, and then runs off its end.
    lab_submission(
        &class,
        "faults",
        "compiler/CompilerMain",
        &writing("dstore 12\\nputi\\ndstore 10\\nputc\\n"),
    );
    lab_submission(&class, "silent", "compiler/CompilerMain", "");
    class.shell(
        "cp -r submissions/model submissions/jarless; cd submissions/jarless
        sed -i 's/^all:/all: our-tool.jar/' Makefile; sed -i 's/antlr-.*jar/our-tool.jar/' ../../compiler.toml",
    );
    let grade = |lab: &str| {
        class.toolkit(&format!("grade {lab}.toml submissions --out out"));
        class.results()
    };
    // A case for the VM alone, as a suite that also serves `toolkit test` has them.
    class.write("cases/vm/seven.asm", "dstore 7\nputi\njump 4294967295\n");
    class.write("cases/vm/seven.out", "7");
    let results = grade("compiler");
    assert_eq!(results.of("model")["max_score"], 3);
    assert!(results.of("model")["steps"].as_u64().unwrap() > 0);
    results.assert_score("faults", 1);
    results.assert_verdict("faults", "mandrill-src/hello", "runtime_error", "");
    results.assert_verdict("silent", "mandrill-src/gcd", "no_output", "");
    results.assert_blank("jarless", "it needs `our-tool.jar`");
    class.write("our-tool.jar", "");
    grade("compiler").assert_score("jarless", 3);

    class.shell("rm -r submissions/{faults,silent,jarless}");
    lab_submission(&class, "shouts", "parser/ParserMain", "System.out.println(\"PASS\");");
    class.write("cases/reject/lexical-sign.mds", "a = 1 & 2;");
    class.write("cases/reject/semantic-break.mds", "break;");
    assert_eq!(grade("semantics").of("model")["max_score"], 6);
    let results = grade("parser");
    assert_eq!(results.of("model")["max_score"], 5);
    results.assert_score("model", 5);
    results.assert_verdict("shouts", "mandrill-src/gcd", "wrong_answer", "Pass");

    let tested = class.toolkit("test cases --lang mandrill-2026").success();
    assert_eq!(tested, "11 passed, 0 failed, 0 skipped\n");
    assert_has(&class.toolkit("pack course.toml -o labs.zip").success(), "with 15 cases");
}
