//! What a student is told of a failure, and a checker's part marks.

use crate::class::{Class, FAILS_TWO, assert_has};

#[test]
fn a_failure_comes_with_its_source_and_input() {
    let class = Class::new("");
    class.write("cases/run/two.in", "21 <i>\u{1b}\n".repeat(500));
    class.student("ann", FAILS_TWO);
    class.grade();
    let own_check = class.toolkit("grade a.toml class/ann --single").success();
    let report = |format: &str| {
        class.toolkit(&format!("report out --format {format} --student ann")).success()
    };
    for text in [own_check, report("autolab"), report("gradescope")] {
        assert_has(&text, "| fn main() -> void { putint(2 * getint()); putln(); }");
        assert_has(&text, "| [cut; it has 500 lines]");
        assert!(!text.contains("putint(1)") && !text.contains('\u{1b}'), "{text}");
    }
    assert_has(&report("html"), "input</span><pre>\n21 &lt;i&gt;\\u{1b}\n");
}

#[test]
fn a_checker_may_give_part_of_the_points() {
    let class = Class::new("[groups.run]\npoints = 60\n");
    class.student("ann", "");
    let original = class.read("a.toml");
    for (script, score, verdict) in [
        // What a checker printed has never been a score.
        ("echo 0.5", Some(61.0), "accepted"),
        ("echo 0.5; exit 1", Some(1.0), "wrong_answer"),
        ("echo 0.25 >{score}; echo nearly", Some(16.0), "partly_right"),
        ("echo 1/3 >{score}; exit 1", Some(21.0), "partly_right"),
        ("echo 0 >{score}", Some(1.0), "wrong_answer"),
        ("echo 1 >{score}", Some(61.0), "accepted"),
        ("echo 50 >{score}", None, "grader_error"),
        ("echo half >{score}", None, "grader_error"),
        ("echo 0.5 >{score}; exit 3", None, "grader_error"),
    ] {
        class.write("a.toml", format!("checker = '{script}'\n{original}"));
        class.toolkit("grade a.toml class --out out");
        let results = class.results();
        assert_eq!(results.of("ann")["score"].as_f64(), score, "{script}");
        assert_eq!(results.case("ann", "run/one")["verdict"], verdict, "{script}");
    }
}
