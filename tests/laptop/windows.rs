//! What only Windows does: commands that were written for Linux, its line ends, names and crashes.

use crate::files::write_archive;
use crate::folder::{Folder, Ran, assert_blank, assert_has, assert_score, assert_two};

crate::tests![
    a_plain_command_needs_no_shell,
    any_other_goes_to_gits_shell_or_is_blank,
    tools_get_their_names_and_class_paths,
    a_batch_file_stands_for_a_script,
    line_ends_cost_nothing,
    a_stack_overflow_is_blank_and_an_exception_is_a_crash,
    a_name_that_windows_forbids_is_blank,
    a_temporary_folder_may_have_any_name,
    wildcards_and_the_null_device_work,
];

const HONEST: &str = "compile = './compiler honest {source} {output}'";

fn a_plain_command_needs_no_shell() {
    let build = "cd src && toolkit check *.c0 2>/dev/null || exit 9; toolkit a.c0 --emit asm > ../a.o0asm\n\
                 cd .. && toolkit run a.o0asm";
    let folder = Folder::with_assignment(&format!(
        "build = '''{build}'''\ncompile = './cc {{source}} {{output}}'"
    ));
    folder.write("work/src/a.c0", "fn main() -> void {}");
    folder.write("work/cc", "#!/usr/bin/env bash\r\n# Mine.\r\nexec ./compiler honest \"$@\"\r\n");
    let graded = folder.check();
    assert_score(&graded, 3.0);
    assert_has(&graded["notes"].to_string(), "`cc` has Windows line ends");
}

fn any_other_goes_to_gits_shell_or_is_blank() {
    let folder = Folder::with_assignment("compile = 'cat {source} | ./compiler'");
    assert_blank(&folder.check(), "install Git for Windows");
    folder.add_actor("Git/cmd/git");
    folder.add_actor("Git/usr/bin/sh");
    let mut command = folder.command();
    command.env("PATH", folder.path("Git/cmd"));
    let called = r#"sh got <-c|eval "$TOOLKIT_SCRIPT"|sh> cat "${TOOLKIT_SOURCE}" | ./compiler"#;
    assert_two(&folder.check_by(command, "work"), "grader_error", called);
}

fn tools_get_their_names_and_class_paths() {
    for (compile, tool, called) in [
        ("python3 main.py {source}", "py", "py got <main.py|program.c0>"),
        ("./main.py {source}", "python", "python got <./main.py|program.c0>"),
        (
            "java -cp .:lib/a.jar Main {source}",
            "java",
            "java got <-cp|.;lib/a.jar|Main|program.c0>",
        ),
    ] {
        let folder = Folder::with_assignment(&format!("compile = '{compile}'"));
        folder.write("work/main.py", "#!/usr/bin/python3\n");
        folder.add_actor(&format!("tools/{tool}"));
        assert_two(&folder.check(), "grader_error", called);
    }
}

fn a_batch_file_stands_for_a_script() {
    let folder = Folder::with_assignment("compile = './cc {source} {output}'");
    folder.write("work/cc", "#!/bin/sh\nexit 1\n");
    folder.write("work/cc.bat", "@toolkit --lang c0 %1 -o %2\r\n@exit /b %errorlevel%\r\n");
    assert_score(&folder.check(), 3.0);
}

fn line_ends_cost_nothing() {
    let folder = Folder::new();
    let head = "name = 'a'\nlang = 'c0'\ntask = 'interpreter'\nsuite = 'cases'\ncompare = 'exact'";
    folder.write("a.toml", format!("{head}\n[submission]\nrun = './compiler crlf {{source}}'"));
    folder.write("cases/a.c0", "fn main() -> void { putint(1); putln(); putint(2); putln(); }");
    folder.write("cases/a.out", "1\n2\n");
    folder.add_actor("work/compiler");
    assert_score(&folder.check(), 1.0);

    // The bytecode of `run/one` has a byte 10.
    let folder = Folder::with_assignment(&HONEST.replace("honest", "text-mode"));
    assert_blank(&folder.check(), "binary mode");
}

fn a_stack_overflow_is_blank_and_an_exception_is_a_crash() {
    let folder = Folder::with_assignment(&HONEST.replace("honest", "overflow"));
    assert_two(&folder.check(), "grader_error", "less stack than the course");
    let folder = Folder::with_assignment(&HONEST.replace("honest", "throw"));
    assert_two(&folder.check(), "compiler_crashed", "an abort");
}

fn a_name_that_windows_forbids_is_blank() {
    let folder = Folder::with_assignment("compile = 'sh cc {source} {output}'");
    for name in ["src/aux.h", "a:stream", "src/C:other", "why?"] {
        write_archive(&folder, &[name]);
        assert_blank(&folder.check_by(folder.command(), "work.zip"), "Windows cannot hold");
    }
}

fn a_temporary_folder_may_have_any_name() {
    let folder = Folder::with_assignment("protocol = 'judge.toml'");
    folder.write("work/judge.toml", "[jobs.c0]\nrun = ['./compiler honest $input $asm']");
    let mut command = folder.command();
    command.env("TMP", folder.path("cases"));
    assert_score(&folder.check_by(command, "work"), 3.0);
}

fn wildcards_and_the_null_device_work() {
    let folder = Folder::with_assignment(HONEST);
    assert_has(&folder.toolkit(r"test cases\run\*.c0").success(), "2 passed");
    folder.toolkit(r"cases\run\one.c0 -o NUL").success();
    let verbatim = folder.path("cases").canonicalize().unwrap();
    assert_has(&Ran::from(folder.command().arg("test").arg(verbatim)).success(), "3 passed");
}
