//! The staff's page in a real browser.

use serde_json::{Value, json};

use crate::class::{Class, Ran, works};
use crate::lookalikes::{add_disguised_copy, class_of};
use crate::reports::awkward_class;

/// Opens the page of the class's results, runs `script` in it, and gives what that has seen.
fn look(class: &Class, script: &str) -> Value {
    let page = class.toolkit("report out --format html").success();
    let alarm = "<script>var alarms = []; window.alert = window.onerror = (it) => alarms.push(it);</script>";
    let page = page.replacen("<style>", &format!("{alarm}<style>"), 1);
    class.write(
        "page.html",
        format!("{page}<script>{}\nshow({script}());</script>", include_str!("browser.js")),
    );

    let mut browser = class.command("timeout");
    browser.args([
        "60",
        "chromium",
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--user-data-dir=profile",
        "--window-size=1400,900",
        "--dump-dom",
    ]);
    // The page needs no network, and the browser is to use none on its own account.
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]);
    let dom =
        Ran::from(browser.arg(format!("file://{}", class.path("page.html").display()))).success();
    let seen =
        dom.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>")).unwrap().0;
    serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).unwrap()
}

/// Fills the class up with copies of one row.
fn multiply(class: &Class, name: &str, size: usize) {
    let mut results = class.results().0;
    let submissions = results["submissions"].as_array_mut().unwrap();
    let model = submissions.iter().find(|it| it["name"] == name).unwrap().clone();
    for number in submissions.len()..size {
        submissions.push(model.clone());
        submissions[number]["name"] = format!("z{number}").into();
    }
    class.write("out/results.json", results.to_string());
}

#[test]
fn the_page_for_300_students_draws_sorts_filters_and_explains() {
    if !works("chromium --version") {
        return;
    }
    let class = awkward_class();
    multiply(&class, "honest", 300);
    let expected = json!({
        "summary": "300 submissions · 3 cases · 3 points · mean 2.97 · median 3",
        "cells": 900,
        "titles": ["Student", "Score / 3", "reject / 1", "run / 2", "Steps", "Rank by steps", "bad", "one", "two"],
        "verdicts": 17,
        "colours": 17,
        "signs": ["·", "V", "W"],
        "bars": ["", "", "", "5", "", "", "", "", "", "", "295"],
        "hardest": ["run/one", "run/two"],
        "bestFirst": "3",
        "worstFirst": "1",
        "lastByName": "张三",
        "wrongAnswers": 5,
        "found": ["<script>alert(1)<!--"],
        "added": ["+ </script><img src=x onerror=alert(1)>]]>\\u{1b}\\u{0}"],
        "source": "fn main() -> void { putint(1); putln(); }",
        "afterArrow": "rejected a valid program",
        "hardestColumns": 1,
        "images": 0,
        "alarms": [],
    });
    assert_eq!(look(&class, "useTheMap"), expected);
}

#[test]
fn the_page_for_1000_students_answers_an_appeal_and_shows_lookalikes_side_by_side() {
    if !works("chromium --version") {
        return;
    }
    let class = class_of(4);
    add_disguised_copy(&class);
    class.student("s2", "exec toolkit --lang c0 -O0 $1 -o $2");
    class.student("s3", crate::class::FAILS_TWO);
    class.prepend("deadline = 2026-03-10T23:59:00+08:00\nadjustments = 'adjust.csv'\nlate.percent_per_day = 10");
    class.write(
        "adjust.csv",
        "name,add,handed_in,reason\ns3,0.5,2026-03-11 09:00,<img src=x> appeal\n",
    );
    let results = class.grade();
    multiply(&class, "s0", 1000);
    let mut seen = look(&class, "answerAnAppeal");
    assert!(seen["rowsAtFirst"].take().as_u64().unwrap() < 1000);
    let expected = json!({
        "rowsAtFirst": null,
        "rowsAfterScrolling": 1000,
        "lastByRank": ["s3", "2.3", "2", "1", "1", results.of("s3")["steps"].to_string(), "1000"],
        "labels": ["Digest", "Handed in", "Due", "Graded", "Earned", "Penalty", "Adjustment", "Mark"],
        "arithmetic": [
            "2 of 3",
            "-0.2 for 1 day late",
            "handed in 2026-03-11 09:00:00 +08:00, +0.5 (<img src=x> appeal)",
            "2.3 of 3",
        ],
        "pairs": ["copy and s1"],
        "isSideBySide": true,
        "images": 0,
        "alarms": [],
    });
    assert_eq!(seen, expected);
}
