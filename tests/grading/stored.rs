//! What staff stored with an earlier release still works. Each folder in `stored/` was written by
//! the release that it is named after, and is never changed.

use crate::class::{Class, Results, assert_has, works};

fn copy_of(course: &str) -> Class {
    let class = Class::empty();
    class.shell(&format!(
        "cp -r '{}/tests/grading/stored/c586402/{course}/.' .",
        env!("CARGO_MANIFEST_DIR")
    ));
    class
}

#[test]
fn its_templates_and_assignments_give_the_marks_that_they_gave() {
    if !works("make --version") {
        return;
    }
    for (course, file) in
        [("c0", "assignment.toml"), ("mandrill", "course.toml"), ("every-key", "assignment.toml")]
    {
        let class = copy_of(course);
        let verdicts = |results: Results| -> Vec<String> {
            let of_one = |graded: &serde_json::Value| {
                let cases = graded["cases"].as_array().unwrap().iter();
                format!(
                    "{} {:?}",
                    graded["score"],
                    cases.map(|it| it["verdict"].to_string()).collect::<Vec<_>>()
                )
            };
            results.submissions().iter().map(of_one).collect()
        };
        let before = verdicts(class.results());
        let ran = class.toolkit(&format!("grade {file} submissions --out out"));
        assert!(!ran.stderr.contains("[overrides]"), "{}", ran.stderr);
        ran.success();
        assert_eq!(verdicts(class.results()), before, "{course}");
    }
}

#[test]
fn its_results_open_whole_in_every_format() {
    let class = copy_of("every-key");
    assert_eq!(class.toolkit("report out --format csv").success(), class.read("marks.csv"));
    assert_eq!(
        class.toolkit("report shard-1 shard-2 --format csv").success(),
        class.read("marks.csv")
    );
    let canvas = class.toolkit("report out --format canvas --roster roster.csv").success();
    assert_eq!(canvas, class.read("import.csv"));
    for format in ["table", "html", "junit", "gradescope", "autolab", "classroom"] {
        let report =
            class.toolkit(&format!("report out --format {format} --student roekim_3076_9001_hw"));
        assert!(report.success().len() > 30, "{format}");
    }

    let (stored, joined) = (class.results().0, class.toolkit("report out --format json").success());
    assert_is_within(&stored, &serde_json::from_str(&joined).unwrap());
    assert_has(&joined, "\"id\": \"3076\"");
}

/// Later releases may add keys, and change nothing else.
fn assert_is_within(old: &serde_json::Value, new: &serde_json::Value) {
    match old {
        serde_json::Value::Object(keys) => {
            for (key, value) in keys {
                assert_is_within(value, &new[key]);
            }
        }
        serde_json::Value::Array(items) => {
            assert_eq!(items.len(), new.as_array().unwrap().len());
            for (index, item) in items.iter().enumerate() {
                assert_is_within(item, &new[index]);
            }
        }
        _ => assert_eq!(old, new),
    }
}
