//! The staff's page in a real browser.

use serde_json::{Value, json};

use crate::class::{Ran, works};
use crate::reports::awkward_class;

const STUDENTS: usize = 300;

#[test]
fn the_page_for_300_students_draws_sorts_filters_and_explains() {
    if !works("chromium --version") {
        return;
    }
    let class = awkward_class();
    let mut results = class.results().0;
    let submissions = results["submissions"].as_array_mut().unwrap();
    let honest = submissions.iter().find(|it| it["name"] == "honest").unwrap().clone();
    for number in submissions.len()..STUDENTS {
        submissions.push(honest.clone());
        submissions[number]["name"] = format!("s{number}").into();
    }
    class.write("out/results.json", results.to_string());
    let page = class.toolkit("report out --format html").success();
    let alarm = "<script>var alarms = []; window.alert = window.onerror = (it) => alarms.push(it);</script>";
    let page = page.replacen("<style>", &format!("{alarm}<style>"), 1);
    class.write("page.html", format!("{page}<script>{}</script>", include_str!("browser.js")));

    let mut browser = class.command("timeout");
    browser.args([
        "60",
        "chromium",
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--user-data-dir=profile",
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
    let seen: Value =
        serde_json::from_str(&seen.replace("&lt;", "<").replace("&gt;", ">")).unwrap();
    let expected = json!({
        "summary": "300 submissions · 3 cases · 3 points · mean 2.97 · median 3",
        "cells": 900,
        "bars": ["", "", "", "5", "", "", "", "", "", "", "295"],
        "hardest": ["run/one", "run/two"],
        "bestFirst": "3",
        "worstFirst": "1",
        "lastByName": "张三",
        "wrongAnswers": 5,
        "found": ["<script>alert(1)<!--"],
        "added": ["+ </script><img src=x onerror=alert(1)>]]>\\u{1b}\\u{0}"],
        "afterArrow": "rejected a valid program",
        "hardestColumns": 1,
        "images": 0,
        "alarms": [],
    });
    assert_eq!(seen, expected);
}
