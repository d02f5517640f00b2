//! A team's work gives each member a row, and doubtful work gives nobody a mark.

use crate::class::{Class, FAILS_TWO, assert_has};

fn class(teams: &str) -> Class {
    let class = Class::new("");
    class.prepend("teams = 'teams.csv'\nadjustments = 'adjust.csv'\ncheck_suite = false");
    class.write(
        "teams.csv",
        format!("team,member\n{}\n", teams.replace(' ', "\n").replace('~', " ")),
    );
    class.write("adjust.csv", "name,add,reason\n");
    class
}

#[test]
fn every_member_gets_the_row_and_the_feedback_of_work_that_is_judged_once() {
    let class = class(
        "red,ann red,bob Team~2,cy Team~2,di green,Eve~Ng green,fay moodle,Gus~Ho moodle,Hal~Ito",
    );
    class.student("red", FAILS_TWO);
    class.write("cc", crate::class::HONEST);
    class.shell("tar cf class/team2_31_9_hw.tar cc; tar cf class/ngeve_32_10_hw.tar cc");
    class.student("Gus Ho_1_assignsubmission_file", "");
    class.student("Hal Ito_2_assignsubmission_file", "");
    class.student("alone", "");
    class.write("adjust.csv", "name,add,reason\nred,0.5,for both\nbob,0.25,for one\n");
    let ran = class.toolkit("grade a.toml class --out out");
    assert_eq!(ran.stderr, "judged 15 cases, and kept 0 from an earlier run\n");
    let results = class.results();
    assert_eq!(results.submissions().len(), 9);
    results.assert_score("ann", 2.5);
    results.assert_score("bob", 2.75);
    for name in ["cy", "di", "ngeve_32", "fay", "Hal Ito_2_assignsubmission_file", "alone"] {
        results.assert_score(name, 3);
    }
    class.toolkit("report out --format html -o r.html").success();
    for name in ["ann", "bob"] {
        assert_has(&class.read(&format!("r-students/{name}.html")), "run/two<td>");
        assert_has(&class.read(&format!("r-students/{name}.html")), "Team<td>red");
    }
    assert!(!class.read("r-students/ann.html").contains("for one"));

    for shard in 1..=3 {
        class.toolkit(&format!("grade a.toml class --out s{shard} --shard {shard}/3")).success();
    }
    let csv = |folders| class.toolkit(&format!("report {folders} --format csv")).success();
    assert_eq!(csv("s1 s2 s3"), csv("out"));
}

#[test]
fn a_student_with_two_claims_is_reported_and_left_blank() {
    let class = class("red,ann red,bob red,cy blue,cy blue,di pair,eve pair,fay idle,gus");
    for (name, script) in
        [("red", ""), ("blue", FAILS_TWO), ("bob", "# mine"), ("eve", ""), ("fay", "# too")]
    {
        class.student(name, script);
    }
    let ran = class.toolkit("grade a.toml class --out out");
    assert_eq!(ran.status, Some(1));
    assert_has(&ran.stderr, "`bob` gets no mark: the student has a submission of their own");
    assert_has(&ran.stderr, "`cy` gets no mark: the student is in two teams: `red` and `blue`");
    assert_has(&ran.stderr, "team `idle` has no submission");
    assert_has(&ran.stdout, "the team has several submissions (2): eve, fay");
    let results = class.results();
    results.assert_score("ann", 3);
    results.assert_score("di", 2);
    for name in ["bob", "cy", "eve", "fay"] {
        assert!(results.of(name)["score"].is_null(), "{name}");
    }
    assert_eq!(results.submissions().len(), 6);

    class.write("adjust.csv", "name,set,reason\nbob,1,x\ncy,1,x\npair,2,x\n");
    class.grade().assert_score("fay", 2);
}

#[test]
fn a_list_that_could_give_a_mark_to_the_wrong_student_is_refused() {
    for (teams, cause) in [
        ("red,ann ,bob", "teams.csv:3: each row needs both a team and a member"),
        ("red,2.02401E+11", "the spreadsheet has rounded `2.02401E+11`"),
        ("red,Al~Poe", "teams.csv:2: `Al Poe` could be `poeal_1` or `poeal_2`"),
    ] {
        let class = class(teams);
        class.write("class/poeal_1_8_a.c", "");
        class.write("class/poeal_2_9_a.c", "");
        class.toolkit("grade a.toml class --out out").refuses(cause);
    }
}
