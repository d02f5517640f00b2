//! What students get, in a pack or a report, works for them and holds nothing that is hidden.

use std::io::Read;

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::class::{Class, FAILS_TWO, HONEST, assert_has};

/// Each stands in something that students must not see.
const SECRETS: [&str; 9] = [
    "zebra",
    "quokka",
    "86753",
    "31337",
    "62674",
    "classmate",
    "private",
    "staff-token",
    "lookalike",
];

/// Ann fails a visible case, and prints each hidden one in every way that she can.
fn class() -> Class {
    let class = Class::new(
        "[groups.zebra]\nhidden = true\npoints = 10\n[groups.run]\npoints = 30 # quokka is private\n\
         [overrides.classmate]\ncompile = 'sh cc {source} {output} private'\n\
         [sandbox]\nenv = { TOKEN = 'staff-token' }\n",
    );
    class.prepend(
        "deadline = 2026-03-10T23:59:00+08:00\nadjustments = 'private.csv'\nteams = 'teams.csv'",
    );
    class.write(
        "private.csv",
        "name,add,reason\nclassmate,1,private illness\nann,1,her own appeal\n",
    );
    class.write("teams.csv", "team,member\nprivate-team,classmate\n");
    for (name, source) in [
        ("zebra/deep", "putint(getint() * 2); // 31337\n"),
        ("run/quokka", "putint(62674); // 31337\n"),
    ] {
        class.write(&format!("cases/{name}.c0"), format!("fn main() -> void {{ {source} }}"));
        class.write(&format!("cases/{name}.in"), "86753\n");
    }
    class.write("cases/zebra/deep.out", "173506");
    // Our own compiler fails this one, which reports mention by name.
    class.write("cases/run/quokka.out", "62674 62674");
    class.write(
        "cases/run/suite.toml",
        "hidden = ['quokka'] # private\n[weights]\nquokka = 3\ntwo = 2\n",
    );
    let script = format!("grep -q 31337 $1 && {{ cat $1; cat $1 >&2; exit 1; }}\n{FAILS_TWO}");
    class.student("ann", &script);
    class.student("classmate", &script);
    class
}

#[track_caller]
fn assert_no_secret(what: &str, text: &str) {
    for secret in SECRETS {
        // The one style sheet has a rule for the list that only staff's page holds.
        assert!(
            !text.replace("#lookalikes", "").contains(secret),
            "{what} has `{secret}`:\n{text}"
        );
    }
}

fn unpack(class: &Class, zip: &str, folder: &str) -> Vec<(String, String)> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(class.path(zip)).unwrap()).unwrap();
    archive.extract(class.path(folder)).unwrap();
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let (mut file, mut text) = (archive.by_index(index).unwrap(), String::new());
        file.read_to_string(&mut text).unwrap();
        files.push((file.enclosed_name().unwrap().display().to_string(), text));
    }
    files
}

#[test]
fn neither_the_pack_nor_any_report_for_a_student_has_hidden_content() {
    let class = class();
    class.grade();
    let staffs =
        class.toolkit("report out --format html -o r.html").success() + &class.read("r.html");
    for secret in ["zebra", "quokka", "86753", "31337", "classmate", "private"] {
        assert_has(&staffs, secret);
    }
    assert_no_secret("her page", &class.read("r-students/ann.html"));
    for format in ["table", "csv", "html", "junit", "gradescope", "autolab", "classroom"] {
        let mut text =
            class.toolkit(&format!("report out --format {format} --student ann")).success();
        if format == "classroom" {
            text = String::from_utf8(BASE64_STANDARD.decode(text.trim()).unwrap()).unwrap();
        }
        assert_has(&text, "her own appeal");
        if format == "autolab" {
            // Staff name a problem after each group, and Autolab shows those names itself.
            text = text.replace("\"zebra\":", "");
        }
        assert_no_secret(format, &text);
    }

    let ran = class.toolkit("pack a.toml -o pack.zip");
    assert_has(&ran.stderr, "left out of [sandbox], since they are about this machine: env");
    assert_eq!(ran.success(), "Wrote pack.zip with 3 cases, and left out 2 hidden cases.\n");
    for (name, text) in unpack(&class, "pack.zip", "home") {
        assert_no_secret("the pack", &format!("{name}\n{text}"));
    }
}

#[test]
fn the_commands_that_a_student_is_shown_work_from_the_unpacked_folder() {
    let class = class();
    class.grade();
    let feedback = class.toolkit("report out --format autolab --student ann").success();
    class.toolkit("pack a.toml -o pack.zip").success();
    unpack(&class, "pack.zip", "home");
    class.shell("mv class/ann home/my-work; rm -r class cases out a.toml *.csv");
    let run = |text: &str, start: &str| {
        let line = text.lines().find_map(|line| line.trim().strip_prefix(start)).unwrap();
        class.shell(&format!("cd home; {line}"))
    };
    let checked = run(&class.read("home/README.txt").replace("    toolkit", "$ toolkit"), "$ ");
    // `run` is worth 30, shared as 1, 2 and a hidden 3.
    assert_has(&checked, "score/16");
    assert_has(&checked, "\nmy-work            6");
    for shown in [&checked, &feedback] {
        assert_has(&run(shown, "repeat with: "), "run/two: rejected a valid program");
    }
}

#[test]
fn a_pack_keeps_profiles_checkers_inherited_settings_and_the_courses_own_layouts() {
    let class = Class::empty();
    class.write("suite.toml", "compare = 'tokens'\nlimits.steps = 500");
    class.write("all/reject/week1/bad.c0", "fn main() -> void { wrong; }");
    class.write("all/run/a/b/three.c0", "fn main() -> void { putint(3); }");
    class.write("all/run/a/b/three.out", "3");
    class.write("conf/t/ok.c0", "fn main() -> void { putint(3); }");
    class.write("conf/t/ok.txt", "3");
    class.write("conf/t/quokka.c0", "fn main() -> void { wrong; }");
    class.write(
        "conf/testconf.json",
        r#"{"name": "c0", "vars": {"$input": "c0", "$stdout": "txt"}, "mappedDir": {"from": "t"}, "run": [],
            "testGroups": {"open": [{"name": "ok", "baseScore": 4}], "zebra": [{"name": "quokka", "shouldFail": true}]}}"#,
    );
    class.write("profiles/base.toml", "extends = 'navm' # private\nfault_status = 9");
    class.write("profiles/ours.toml", "extends = 'base.toml'\nlimits.stack = 999");
    class.write("tools/check", "#!/bin/sh\ncmp $1 $2");
    class.shell("chmod +x tools/check");
    let mut course = "name = 'course'\n".to_owned();
    for (name, keys, tables) in [
        ("kinds", "suite = 'all/reject/week1'", ""),
        (
            "deep",
            "suite = 'all/run'\ntarget = 'profiles/ours.toml'\nchecker = './tools/check {expected} {actual}'",
            "[groups.'a/b']\npoints = 7",
        ),
        ("conf", "suite = 'conf'", "[groups.zebra]\nhidden = true"),
    ] {
        let submission = "[submission]\ncompile = 'sh cc {source} {output}'";
        class.write(
            &format!("{name}.toml"),
            format!("name = '{name}'\nlang = 'c0'\n{keys}\n{submission}\n{tables}"),
        );
        course += &format!("[[assignments]]\nfile = '{name}.toml'\n");
    }
    class.write("course.toml", course);
    class.toolkit("pack course.toml -o pack.zip").success();
    for (name, text) in unpack(&class, "pack.zip", "home") {
        assert_no_secret("the pack", &format!("{name}\n{text}"));
    }
    class.write("work/cc", HONEST);
    class.shell("rm -r all conf profiles tools *.toml");
    for (name, points) in [("kinds", 1), ("deep", 7), ("conf", 4)] {
        class.shell(&format!(
            "cd home/{name}; toolkit grade assignment.toml ../../work --single --out ../../out"
        ));
        class.results().assert_score("work", points);
    }
}

#[test]
fn a_checker_that_would_give_a_hidden_case_away_is_not_packed() {
    for (checker, cause) in [
        ("sh check.sh {actual}", "check.sh: the checker names the hidden case `run/quokka`"),
        ("cmp cases/zebra/deep.out {actual}", "the checker names the hidden case `zebra/deep`"),
        ("grep -f private.csv {actual}", "which students must not see"),
    ] {
        let class = class();
        class.write("check.sh", "case $1 in *quokka.c0) exit 0;; esac");
        class.prepend(&format!("checker = '{checker}'"));
        class.toolkit("pack a.toml -o pack.zip").refuses(cause);
        assert!(!class.path("pack.zip").exists());
    }
}
