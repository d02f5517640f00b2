//! Staff's corrections: they last, they show, and a slip in one is caught.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use crate::class::{Class, FAILS_TWO, assert_has};

/// Ann earns 3, Bob 2, and Cy's folder is empty, which is a blank.
fn class() -> Class {
    let class = Class::new("");
    class.prepend("adjustments = 'adjust.csv'\ndeadline = 2026-03-10T17:00:00+01:00");
    class.student("ann", "");
    class.student("bob", FAILS_TWO);
    class.shell("mkdir class/007");
    class
}

#[test]
fn they_settle_a_blank_survive_a_regrade_and_judge_nothing() {
    let class = class();
    class.write("adjust.csv", "name,reason,add,set\n007,a blank stays one,1,\n");
    assert!(class.grade_with_blanks().of("007")["score"].is_null());
    let rows = "name,reason,add,set\n007,shown in person,,1.5\nbob,appeal,0.75,\nbob,style,-0.25,\nann,copied,-9,\n";
    class.write("adjust.csv", rows);
    for more in ["", " --regrade bob"] {
        class.toolkit(&format!("grade a.toml class --out out{more}")).success();
        let results = class.results();
        results.assert_score("007", 1.5);
        results.assert_score("bob", 2.5);
        results.assert_score("ann", 0);
        assert_eq!(results.of("bob")["earned"], 2);
        assert_eq!(results.of("bob")["adjustments"][1]["reason"], "style");
    }
    class.shell("rmdir class/007; sed -i /007/d adjust.csv; sed -i s/0.75/1/ adjust.csv");
    assert_has(&class.toolkit("grade a.toml class --out out").stderr, "judged 0 cases");
    class.results().assert_score("bob", 2.75);
}

#[test]
fn every_report_shows_them_beside_the_earned_mark_and_adds_up_to_the_mark() {
    let class = class();
    class.write(
        "adjust.csv",
        "name,add,set,reason\nbob,0.5,,=<b>appeal\nann,1,,bonus\n007,,2,in person\n",
    );
    class.grade();
    let report = |format: &str, name: &str| {
        class.toolkit(&format!("report out --format {format} --student {name}")).success()
    };
    let line = "earned 2; +0.5 (=<b>appeal); mark 2.5";
    for format in ["table", "csv", "gradescope", "autolab"] {
        assert_has(&report(format, "bob"), line);
    }
    assert_has(&report("junit", "bob"), &line.replace("<b>", "&lt;b&gt;"));
    assert_has(
        &report("html", "bob"),
        "Earned<td>2 of 3\n<tr><th>Adjustment<td>+0.5 (=&lt;b&gt;appeal)",
    );

    for (name, mark) in [("bob", 2.5), ("ann", 4.0), ("007", 2.0)] {
        let json = |text: &[u8]| serde_json::from_slice::<Value>(text).unwrap();
        assert_eq!(json(report("gradescope", name).as_bytes())["score"], mark);
        let autolab = json(report("autolab", name).lines().last().unwrap().as_bytes());
        let problems = autolab["scores"].as_object().unwrap().values();
        assert_eq!(problems.map(|it| it.as_f64().unwrap()).sum::<f64>(), mark);
        let classroom = json(&BASE64_STANDARD.decode(report("classroom", name).trim()).unwrap());
        let tests = classroom["tests"].as_array().unwrap();
        assert_eq!(tests.iter().map(|it| it["score"].as_f64().unwrap()).sum::<f64>(), mark);
        assert_has(tests[0]["test_code"].as_str().unwrap(), &format!("mark {mark}"));
    }
}

#[test]
fn the_file_may_be_saved_as_any_excel_saves_it() {
    let class = class();
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let forms: [(Vec<u8>, &str); 5] = [
        ("\u{feff}Lab 1, spring,,\r\n,,,\r\nName,Add,Set,Reason,By\r\nbob,+0.5,,\"a, b\",me\r\n007,,0,x,\r\n,,,,\r\n".into(), "a, b"),
        (b"sep=;\r\nname;add;set;reason\r\nbob;0,5;;f\xfcr a, b, c, d, e\r\n007;;0;x\r\n".into(), "für a, b, c, d, e"),
        (utf16("\u{feff}name\tadd\tset\treason\r\nbob\t'+0.5\t\t申诉\r\n007\t\t0\tx\r\n"), "申诉"),
        (b"reason,set,add,name\n\xc9\xea\xcb\xdf,,0.50,BOB\nx,0,,007".into(), "申诉"),
        ("name|add|set|reason\nbob|.5||\"two\nlines\"\n007||0|x".into(), "two lines"),
    ];
    for (bytes, reason) in forms {
        class.write("adjust.csv", bytes);
        let results = class.grade();
        results.assert_score("bob", 2.5);
        assert_eq!(results.of("bob")["adjustments"][0]["reason"], reason);
    }
}

#[test]
fn a_slip_is_an_error_that_names_its_line_and_cause() {
    let class = class();
    for (rows, cause) in [
        (
            "name,add,reason\nann,1,x\nbobby,1,x",
            "adjust.csv:3: `bobby` is no student or team with a submission; did you mean `bob`?",
        ),
        ("name,add,reason\n7,1,x", "did you mean `007`?"),
        ("name,add,reason\nbob,1,", "adjust.csv:2: this row has no `reason`"),
        ("name,add,reason\nbob,,x", "this row changes nothing"),
        ("name,add,reason\nbob,0,5,x", "more cells than the header"),
        ("name;add;reason\nbob;1,000;x", "could mark thousands or decimals"),
        ("name,add,reason\nbob,10%,x", "`10%` is not a number of points"),
        ("name,set,reason\nbob,-1,x", "set: points are a number from 0"),
        ("name,set,reason\nbob,1,x\nbob,2,y", "adjust.csv:3: line 2 gives `bob` another `set`"),
        ("name,dedline,add,reason\nbob,2026-03-12 10:00,1,x", "did you mean `deadline`?"),
        ("name,deadline,reason\nbob,3/4/2026 10:00,x", "could be 2026-03-04 or 2026-04-03"),
        ("name,deadline,reason\nbob,2026-03-12,x", "could be before or after 17:00"),
        ("student,add\nbob,1", "whose header has the columns `name` and `reason`"),
        ("PK\u{3}\u{4}", "this is a workbook; save it as CSV"),
    ] {
        class.write("adjust.csv", rows);
        class.toolkit("grade a.toml class --out out").refuses(cause);
        assert!(!class.path("out/results.json").exists());
    }
}

#[test]
fn a_mark_that_was_corrected_by_hand_is_not_undone_in_silence() {
    let class = Class::new("");
    class.student("bob", FAILS_TWO);
    class.grade();
    assert!(!class.toolkit("grade a.toml class --out out").stderr.contains("by hand"));
    for (number, has_digest) in [(1, true), (2, false)] {
        let mut edited = class.results().0;
        edited["submissions"][0]["score"] = 3.into();
        if !has_digest {
            // As the first release left it.
            edited["submissions"][0].as_object_mut().unwrap().remove("assignments");
            class.shell("rm out/progress/results.sha256");
        }
        class.write("out/results.json", edited.to_string());
        assert_has(&class.toolkit("grade a.toml class --out out").stderr, "was changed by hand");
        assert_eq!(class.read(&format!("out/results.edited-{number}.json")), edited.to_string());
        class.results().assert_score("bob", 2);
    }
}

#[test]
fn shards_that_saw_different_adjustments_are_not_joined() {
    let class = class();
    let grade = |shard| {
        class.toolkit(&format!("grade a.toml class --out s{shard} --shard {shard}/2")).success()
    };
    class.write("adjust.csv", "name,set,reason\n007,1,x\nann,1,x\nbob,1,x\n");
    grade(1);
    class.write("adjust.csv", "name,set,reason\n007,2,x\nann,2,x\nbob,2,x\n");
    grade(2);
    class.toolkit("report s1 s2").refuses("grade this shard again");
    grade(1);
    assert_eq!(class.toolkit("report s1 s2 --format csv").success().matches("; mark 2").count(), 3);
}
