//! Each report holds the right marks, keeps text as text, and gives no hidden case away.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::assignments::saved_forms;
use crate::class::{Class, Ran, TOOLKIT, assert_has};

pub const AWKWARD_NAMES: [&str; 5] =
    ["=SUM(1)", "<script>alert(1)<!--", "$(touch x)", "\u{1b}[2J\nx", "张三"];

/// Each student fails both run cases, with awkward output and errors; `run/two` is hidden.
pub fn awkward_class() -> Class {
    let class = Class::new("");
    class.write("cases/run/suite.toml", "hidden = ['two']");
    let script = r#"
        grep -q getint $1 && { cat $1 >&2; exit 1; }
        grep -q wrong $1 && exit 1
        echo 'fn main() -> void { putstr("</script><img src=x onerror=alert(1)>]]>"); putchar(27); putchar(0); }' >x.c0
        set -- x.c0 $2"#;
    for name in AWKWARD_NAMES {
        class.student(name, script);
    }
    class.student("honest", "");
    class.grade();
    class
}

#[test]
fn awkward_text_stays_text_and_hidden_cases_stay_hidden() {
    let class = awkward_class();
    let report = |format: &str, student: Option<&str>| {
        let mut command = class.command(TOOLKIT);
        command
            .args(["report", "out", "--format", format])
            .args(student.map(|name| format!("--student={name}")));
        let text = Ran::from(&mut command).success();
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{format}: {text:?}");
        text
    };
    let table = report("table", None);
    assert_has(&table, "\\u{1b}[2J\\nx                1         1      0");
    assert_has(&table, "张三                        1         1      0");
    let csv = report("csv", None);
    assert_has(&csv, "name,score,max_score,steps,reject,run,reject/bad,run/one,run/two\n");
    assert_has(&csv, "\n'=SUM(1),1,3,0,1,0,1,0,0\n");
    assert!(class.toolkit("report out --format csv --bom").success().starts_with("\u{feff}name"));
    let junit = report("junit", None);
    assert_has(&junit, r#"<testsuite name="&lt;script&gt;alert(1)&lt;!--" tests="3""#);
    assert_has(&junit, r#"tests="18" skipped="0" failures="10" errors="0""#);
    assert!(!junit.contains("<img") && !junit.contains("getint"));
    assert_eq!(report("html", None).matches("<script").count(), 2);
    assert!(!class.path("x").exists());

    for name in AWKWARD_NAMES {
        let [page, gradescope, autolab, classroom] =
            ["html", "gradescope", "autolab", "classroom"].map(|format| report(format, Some(name)));
        let classroom =
            String::from_utf8(BASE64_STANDARD.decode(classroom.trim()).unwrap()).unwrap();
        for text in [&page, &gradescope, &autolab, &classroom] {
            assert!(
                text.contains("onerror") && !text.contains("getint") && !text.contains("run/two"),
                "{text}"
            );
        }
        assert!(!page.contains("<script") && !page.contains("<img"));
        assert_has(&page, "<b>1</b> of 2 points");
        assert_eq!(autolab.lines().last(), Some(r#"{"scores":{"reject":1,"run":0}}"#));
        let [gradescope, classroom]: [Value; 2] =
            [gradescope, classroom].map(|text| serde_json::from_str(&text).unwrap());
        assert_eq!(
            json!([
                gradescope["score"],
                gradescope["test_output_format"],
                gradescope["tests"][2]["visibility"]
            ]),
            json!([1, "text", "after_published"])
        );
        assert_eq!(
            json!([classroom["status"], classroom["max_score"], classroom["tests"][0]["score"]]),
            json!(["fail", 3, 1])
        );
    }
    class.toolkit("report out --format gradescope").refuses("choose it with --student");
    class.toolkit("report out --format html -o site/all.html").success();
    assert_eq!(class.shell("ls site/all-students | wc -l"), "6\n");
    assert_has(&class.read("site/all-students/张三.html"), "<h1>c0: 张三</h1>");
}

fn named_class(names: &[&str]) -> Class {
    let class = Class::new("");
    for (index, name) in names.iter().enumerate() {
        class.student(name, if index == 0 { "grep -q getint $1 && exit 1" } else { "" });
    }
    class.grade();
    class
}

#[test]
fn canvas_gets_its_own_roster_back_with_marks() {
    let class = named_class(&["0042", "leeann_7002_991_hw", "stranger", "42", "Kim, Bo"]);
    let roster = "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (1),C0 (77),Current Score\n\
        \x20   Points Possible,,,,,5.00,30.00,(read only)\n\
        中,7001,0042,zh,A,4,,80\n\
        \"Lee, Ann\",7002,0043,al,A,,,\n\
        \"Kim, Bo\",7003,0044,bk,B,,,\n\
        \"Kim, Bo\",7004,0045,bk2,B,,,\n";
    let expected = "Student,ID,SIS User ID,SIS Login ID,Section,C0 (77)\nPoints Possible,,,,,30\n中,7001,0042,zh,A,20\n\"Lee, Ann\",7002,0043,al,A,30\n";
    let others = [
        format!("Grades\n\n{roster},,,\n"),
        roster.replace(',', ";").replace("; ", ", "),
        roster.replace(',', "\t").replace("\t ", ", "),
    ];
    for form in saved_forms(roster).into_iter().chain(others.map(String::into_bytes)) {
        class.write("roster.CSV", form);
        let ran = class.toolkit("report out --format canvas --roster roster.CSV --out-of 30");
        for warning in [
            "`stranger` is not in the roster",
            "`42` is not in",
            "`Kim, Bo` fits several",
            "no submission: Kim, Bo 7003",
        ] {
            assert_has(&ran.stderr, warning);
        }
        assert_eq!(ran.success(), expected);
    }
    assert_has(
        &class.toolkit("report out --format canvas --roster roster.CSV").stderr,
        "out of 30 in Canvas",
    );
    class.toolkit("report out --format canvas").refuses("needs --roster");
    class
        .toolkit("report out --format canvas --roster a.toml")
        .refuses("from Student and ID to Section");
    let final_score =
        ["report", "out", "--format=canvas", "--roster=roster.CSV", "--column=Final Score"];
    Ran::from(class.command(TOOLKIT).args(final_score)).refuses("would silently drop");
}

#[test]
fn moodle_gets_its_own_roster_back_with_marks() {
    let class = named_class(&[
        "Ann Lee_311_assignsubmission_file",
        "zhang",
        "2024001-v1",
        "2024001-v2",
        "100",
    ]);
    class.write(
        "roster.csv",
        "First name,Last name,ID number,Department,Email address,Quiz: One (Real)\n\
         Ann,Lee,2024000,CS,ann@example.invalid,100\n\
         Bo,Kim,2024001,CS,bo@example.invalid,-\n\
         =三,张,2024002,CS,zhang@example.invalid,-\n",
    );
    let ran =
        class.toolkit("report out --format moodle --roster roster.csv --column Lab --out-of 100");
    assert_has(&ran.stderr, "`2024001-v2` is one of several for Bo Kim");
    assert_has(&ran.stderr, "`100` is not in the roster");
    let expected = "First name,Last name,ID number,Department,Email address,Lab\n\
        Ann,Lee,2024000,CS,ann@example.invalid,66.667\n'=三,张,2024002,CS,zhang@example.invalid,100\n";
    assert_eq!(ran.success(), expected);
}

#[test]
fn junit_tells_students_apart() {
    let junit = named_class(&["ann", "bo"]).toolkit("report out --format junit").success();
    assert_has(&junit, r#"name="run/one" classname="ann.run""#);
    assert_has(&junit, r#"name="run/one" classname="bo.run""#);
}

#[test]
fn a_student_is_told_that_a_hosts_zero_is_no_mark() {
    let class = Class::new("");
    class.student("unlucky", "exec no-such-compiler");
    class.grade_with_blanks();
    let autolab = class.toolkit("report out --format autolab").success();
    assert_has(autolab.lines().last().unwrap(), "A 0 shown for this run is not your mark");
    let classroom = classroom_result(&class);
    assert_eq!(classroom["tests"][0]["status"], "error");
    assert_has(classroom["tests"][0]["message"].as_str().unwrap(), "The grader failed");
}

fn classroom_result(class: &Class) -> Value {
    let text = class.toolkit("report out --format classroom").success();
    assert!(text.len() < (128 << 10) - 100, "{}", text.len());
    serde_json::from_slice(&BASE64_STANDARD.decode(text.trim()).unwrap()).unwrap()
}

#[test]
fn both_of_classrooms_totals_are_ours_whatever_the_weights() {
    let class = named_class(&["ann"]);
    assert_has(classroom_result(&class)["tests"][2]["test_code"].as_str().unwrap(), "status 1");
    let (stored, mut rng) = (class.results().0, fastrand::Rng::with_seed(12));
    for count in [1, 2, 3, 7, 40, 300, 3000] {
        let (mut results, mut infos, mut cases) = (stored.clone(), Vec::new(), Vec::new());
        let (mut score, mut max_score) = (0, 0);
        for number in 0..count {
            let (weight, passes) = (if count > 40 { 1 } else { rng.u32(1..9) }, number % 3 != 1);
            let mut case = stored["submissions"][0]["cases"][if passes { 1 } else { 2 }].clone();
            case["score"] = json!(weight * u32::from(passes));
            case["log"] = json!("中\"".repeat(300));
            (score, max_score) = (score + weight * u32::from(passes), max_score + weight);
            infos.push(json!({ "name": format!("{number:080}"), "group": "run", "max_score": weight, "hidden": false }));
            cases.push(case);
        }
        results["cases"] = json!(infos);
        let graded = &mut results["submissions"][0];
        (graded["cases"], graded["score"], graded["max_score"]) =
            (json!(cases), json!(score), json!(max_score));
        class.write("out/results.json", results.to_string());

        let result = classroom_result(&class);
        let tests = result["tests"].as_array().unwrap();
        let sum: f64 = tests.iter().map(|test| test["score"].as_f64().unwrap()).sum();
        let passed = tests.iter().filter(|test| test["status"] == "pass").count();
        let by_share = passed as f64 / tests.len() as f64 * result["max_score"].as_f64().unwrap();
        assert!(
            sum == f64::from(score) && (by_share - sum).abs() < 1e-6,
            "{count}: {sum} {by_share}"
        );
    }
}

#[test]
fn a_run_too_long_for_gradescope_gets_a_warning() {
    let class = named_class(&["ann"]);
    assert_eq!(class.toolkit("report out --format gradescope").stderr, "");
    let mut results = class.results().0;
    results["submissions"][0]["build_seconds"] = json!(400);
    class.write("out/results.json", results.to_string());
    assert_has(&class.toolkit("report out --format gradescope").stderr, "half a core for 600 s");
}
