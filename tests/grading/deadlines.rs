//! Which commit or upload counts, and what lateness costs.

use crate::class::{Class, FAILS_TWO, GIT, HONEST, assert_has, works};

const DEADLINE: &str = "deadline = 2026-03-10T23:59:00+08:00";
const LATE: &str = "[late]\npercent_per_day = 10\ndays = 3\n";

/// `script` has `push STUDENT COMPILER DAY`, where a day is one of March 2026, at noon unless it has
/// a time. Of three points, `good` earns all, `partial` two and `broken` none.
fn repositories(tables: &str, script: &str) -> Option<Class> {
    if !works("git --version") {
        return None;
    }
    let class = Class::new(tables);
    class.prepend(DEADLINE);
    class.write("good", HONEST);
    class.write("partial", format!("{FAILS_TWO}\n{HONEST}"));
    class.write("broken", "exit 1");
    class.shell(&format!(
        r#"{GIT}
        at() {{ case $1 in *T*) echo 2026-03-$1;; *) echo 2026-03-$1T12:00:00+08:00;; esac; }}
        push() {{ [ -d class/$1 ] || git init -qb main class/$1; cp $2 class/$1/cc; (cd class/$1; commit_at $(at $3)); }}
        {script}"#
    ));
    Some(class)
}

#[test]
fn a_repository_is_graded_at_its_last_commit_before_the_deadline() {
    let script = "push early broken 01; push early partial 09; push early good 11
        push last-second partial 09; push last-second good 10T15:59:00Z
        push one-more partial 09; push one-more good 10T15:59:01Z
        push uncommitted partial 09; cp good class/uncommitted/cc
        push never good 11
        git clone -q --bare class/early class/bare.git
        git clone -q --depth 1 \"file://$PWD/class/early\" class/shallow
        mkdir class/nested; git clone -q class/early class/nested/project
        push merged partial 05; git -C class/merged checkout -qb side; push merged broken 09
        cd class/merged; git checkout -q main; git merge -q --no-ff --no-commit side; commit_at $(at 12); cd ../..
        tar czf class/uploaded.tgz -C class uncommitted";
    let Some(class) = repositories("", script) else { return };
    let ran = class.toolkit("grade a.toml class --out out");
    assert_has(&ran.stdout, "its history is cut short (1): shallow");
    let results = class.results();
    for name in ["early", "one-more", "uncommitted", "bare", "nested", "merged"] {
        results.assert_score(name, 2);
    }
    results.assert_score("last-second", 3);
    results.assert_score("uploaded", 3);
    results.assert_score("never", 0);
    results.assert_verdict("never", "run/one", "not_run", "no commit that came in time");
    results.assert_note("merged", "was merged only later");
    assert!(results.of("shallow")["score"].is_null());

    let early = results.of("early");
    assert_eq!(early["commit"], class.shell("git -C class/early rev-parse HEAD~").trim());
    assert_eq!(early["handed_in"], "2026-03-09T12:00:00+08:00");
    let digest = class.shell("sha256sum class/uploaded.tgz | cut -c-64");
    assert_eq!(
        results.of("uploaded")["assignments"][0]["digest"],
        format!("sha256:{}", digest.trim())
    );

    // What is pushed later changes nothing, and costs no judging.
    class.shell(&format!("{GIT}\ncd class/early; echo >more; commit_at 2026-03-20T12:00:00Z"));
    assert_has(&class.toolkit("grade a.toml class --out out").stderr, "judged 0 cases");
}

#[test]
fn a_late_commit_counts_less_its_penalty_unless_the_one_on_time_earns_more() {
    let script = "push gains partial 09; push gains good 12
        push loses good 09; push loses partial 11
        push third-day good 13T23:59:00+08:00; push third-day broken 13T23:59:01+08:00
        push fourth-day partial 09; push fourth-day good 14
        git init -qb main class/readme; (cd class/readme; touch README; commit_at $(at 01)); push readme good 11
        push backdated partial 01; push backdated partial 12; push backdated good 09";
    let Some(class) = repositories(LATE, script) else { return };
    let results = class.grade();
    for (name, earned, penalty, score) in [
        ("gains", 3.0, 0.6, 2.4),
        ("loses", 3.0, 0.0, 3.0),
        ("third-day", 3.0, 0.9, 2.1),
        ("fourth-day", 2.0, 0.0, 2.0),
        ("readme", 3.0, 0.3, 2.7),
        ("backdated", 3.0, 0.0, 3.0),
    ] {
        let found =
            ["earned", "penalty", "score"].map(|key| results.of(name)[key].as_f64().unwrap());
        assert_eq!(found, [earned, penalty, score], "{name}");
    }
    results.assert_note("backdated", "follows one that is dated late");
    assert!(!results.of("gains").to_string().contains("another branch"));

    // The command repeats the failure, though a later commit has mended it.
    let repeat = results.case("fourth-day", "run/two")["repeat"].as_str().unwrap();
    assert_has(&class.shell(repeat), "run/two: rejected a valid program");

    // Staff know better than a commit's date.
    class.prepend("adjustments = 'adjust.csv'");
    class.write("adjust.csv", "name,handed_in,reason\nbackdated,2026-03-12 13:00,pushed then\n");
    class.grade().assert_score("backdated", 2.4);
}

#[test]
fn a_late_file_with_no_time_is_listed_and_never_guessed() {
    let class = Class::new(LATE);
    class.write("cc", HONEST);
    class.shell(
        "mkdir class; tar cf class/leeann_1_5_hw.tar cc; tar cf class/raybob_LATE_2_6_hw.tar cc",
    );
    class.toolkit("grade a.toml class --out out").refuses("[late] needs a `deadline`");
    class.prepend(DEADLINE);
    let results = class.grade_with_blanks();
    results.assert_score("leeann_1", 3);
    assert!(results.of("raybob_2")["score"].is_null());
    assert_eq!(results.of("raybob_2")["earned"], 3);

    class.prepend("adjustments = 'adjust.csv'");
    for (time, score) in [("2026-03-11 00:10", 2.7), ("2026-03-13", 2.1), ("3/14/2026 0:01", 0.0)] {
        class.write(
            "adjust.csv",
            format!("name,handed_in,reason\nraybob_LATE_2_6_hw,{time},Canvas\n"),
        );
        class.grade().assert_score("raybob_2", score);
    }

    // With no deadline it costs nothing, as it always did.
    class.write("a.toml", crate::class::ASSIGNMENT);
    let results = class.grade();
    results.assert_score("raybob_2", 3);
    results.assert_note("raybob_2", "marked LATE");
}

#[test]
fn moodles_worksheet_gives_the_times() {
    let class = Class::new(LATE);
    class.prepend(DEADLINE);
    class.student("Ann Lee_7_assignsubmission_file", "");
    class.student("Bob Ray_8_assignsubmission_file", "");
    let header = "Identifier,Full name,Grade,Maximum Grade,Last modified (submission),Last modified (grade)\n";
    let ann = "Participant 7,Ann Lee,,30.00,\"Tuesday, 10 March 2026, 11:59 PM\",-\n";
    let bob = "Participant 8,Bob Ray,,30.00,\"Thursday, 12 March 2026, 12:05 AM\",-\n";
    class.write("sheet.csv", format!("{header}{ann}{bob}"));
    let import = format!("{header}{}{}", ann.replace(",,", ",30,"), bob.replace(",,", ",24,"));

    // Graded without it, the import is still right, and staff are told.
    assert_has(&class.toolkit("grade a.toml class --out out").stderr, "have no times");
    let ran = class.toolkit("report out --format moodle --roster sheet.csv");
    assert_has(&ran.stderr, "Bob Ray_8_assignsubmission_file` is late by this worksheet");
    assert_eq!(ran.success(), import);

    class.shell("cp sheet.csv class/Grades.csv");
    class.grade().assert_score("Bob Ray_8_assignsubmission_file", 2.4);
    let ran = class.toolkit("report out --format moodle --roster sheet.csv");
    assert!(!ran.stderr.contains("late"), "{}", ran.stderr);
    assert_eq!(ran.success(), import);

    class.prepend("worksheet = 'sheet.csv'");
    class.write("sheet.csv", format!("{header}{ann}"));
    class.toolkit("grade a.toml class --out out").refuses("it has no time for `Bob Ray_8");
}

#[test]
fn a_deadline_must_not_depend_on_the_machines_time_zone() {
    for (value, is_fine) in [
        ("2026-03-10T23:59:00", false),
        ("2026-03-10", false),
        ("'next week'", false),
        ("2026-03-10 23:59:00Z", true),
        ("'2026-03-10T23:59+08:00'", true),
    ] {
        let class = Class::new("");
        class.student("ann", "");
        class.prepend(&format!("deadline = {value}"));
        let ran = class.toolkit("grade a.toml class --out out");
        if is_fine { _ = ran.success() } else { ran.refuses("your offset from UTC") }
    }
}
