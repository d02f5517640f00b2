//! Copies are listed with their evidence. A shared template is no copy.

use serde_json::{Value, json};

use crate::class::{Class, Results, assert_has};
use crate::random_code::methods;

const TEMPLATE_SEED: u64 = 1000;

/// Each has a large template, a generated parser and a little work of their own.
pub fn class_of(size: u64) -> Class {
    let class = Class::new("");
    for number in 0..size {
        class.student(&format!("s{number}"), "");
        class.write(
            &format!("class/s{number}/Template.java"),
            methods(TEMPLATE_SEED, "t", 100).concat(),
        );
        class.write(&format!("class/s{number}/Own.java"), methods(number, "v", 20).concat());
        // Only a few have chosen the same library and generator.
        let parser = methods(2000 + number / 2, "yy", 100).concat();
        class.write(&format!("class/s{number}/vendor/Library.java"), &parser);
        class.write(
            &format!("class/s{number}/Parser.java"),
            format!("// Generated from C0.g4 by ANTLR 4.9\n{parser}"),
        );
    }
    class
}

/// A copy of `s1`, with other names, layout and order, in other files.
pub fn add_disguised_copy(class: &Class) {
    class.student("copy", "");
    class.write("class/copy/z/Given.java", methods(TEMPLATE_SEED, "other", 100).concat());
    for (number, method) in methods(1, "renamed_", 20).into_iter().rev().enumerate() {
        let text = method.replace("    ", "\t/* </script> mine */ ").replace(" {\n", "\r\n{\r\n");
        class.write(&format!("class/copy/Part{number:02}.java"), text);
    }
}

fn pairs(results: &Results) -> Vec<Value> {
    results.0["lookalikes"].as_array().unwrap().iter().map(|pair| pair["names"].clone()).collect()
}

#[test]
fn a_disguised_copy_is_listed_with_its_evidence_and_a_template_is_not() {
    let class = class_of(6);
    // These two have handed the template back untouched.
    class.shell("rm class/s4/Own.java class/s5/Own.java");
    assert!(pairs(&class.grade()).is_empty());
    add_disguised_copy(&class);
    let ran = class.toolkit("grade a.toml class --out out");
    assert_has(&ran.stderr, "judged 3 cases");
    assert_has(&ran.success(), "  copy and s1: ");
    let results = class.results();
    assert_eq!(pairs(&results), [json!(["copy", "s1"])]);
    results.assert_score("copy", 3);

    let [in_copy, original] = [0, 1].map(|side| &results.0["lookalikes"][0]["passages"][0][side]);
    assert_eq!(original["file"], "Own.java");
    let first_line = class
        .read("class/s1/Own.java")
        .lines()
        .nth(original["first_line"].as_u64().unwrap() as usize - 1)
        .map(String::from);
    assert_eq!(original["text"].as_str().unwrap().lines().next(), first_line.as_deref());
    assert_has(in_copy["text"].as_str().unwrap(), "renamed_");
    assert!(!class.toolkit("report out --format json --student s1").success().contains("copy"));

    // These two lie in different shards, of one count or another.
    for count in [2, 3] {
        let mut folders = String::new();
        for shard in 1..=count {
            class
                .toolkit(&format!(
                    "grade a.toml class --out {shard}of{count} --shard {shard}/{count}"
                ))
                .success();
            folders += &format!(" {shard}of{count}");
        }
        let joined = class.toolkit(&format!("report{folders} --format json")).success();
        assert_eq!(
            serde_json::from_str::<Value>(&joined).unwrap()["lookalikes"],
            results.0["lookalikes"]
        );
    }

    class.prepend("lookalikes = false");
    assert!(pairs(&class.grade()).is_empty());
}

#[test]
fn staff_can_name_a_template_that_too_few_share_and_teammates_are_no_pair() {
    let class = class_of(2);
    assert_eq!(pairs(&class.grade()), [json!(["s0", "s1"])]);
    class.write("given/Template.java", methods(TEMPLATE_SEED, "t", 100).concat());
    class.prepend("starter = 'given'\nteams = 'teams.csv'");
    class.write("teams.csv", "team,member\ns0,ann\ns0,bob\n");
    assert!(pairs(&class.grade()).is_empty());
}

#[test]
fn the_same_rare_bytecode_or_wrong_answers_are_evidence_too() {
    let class = Class::new("");
    for number in 3..7 {
        class.write(
            &format!("cases/run/{number}.c0"),
            format!("fn main() -> void {{ putint({number} + 0); }}"),
        );
        class.write(&format!("cases/run/{number}.out"), number.to_string());
    }
    let editing = |edit: &str| format!("sed '{edit}' $1 >x.c0; set -- x.c0 $2");
    for name in ["ann", "bob", "cy", "di"] {
        class.student(name, "");
    }
    for name in ["same1", "same2"] {
        class.student(name, &editing("s/; }$/; putstr(\" \"); }/"));
    }
    class.student("wrong1", &editing("s/+ 0/+ 10/"));
    class.student("wrong2", &editing("s/+ 0);/+ 10); let i: int = 9; while i > 0 { i = i - 2; }/"));
    class.student("wrong3", &editing("s/+ 0/+ 20/"));
    let results = class.grade();
    assert_eq!(pairs(&results), [json!(["same1", "same2"]), json!(["wrong1", "wrong2"])]);
    let evidence = &results.0["lookalikes"];
    assert_eq!(evidence[0]["same_bytecode"].as_array().unwrap().len(), 6);
    assert_eq!(evidence[1]["same_wrong_answers"], json!(["run/3", "run/4", "run/5", "run/6"]));
}
