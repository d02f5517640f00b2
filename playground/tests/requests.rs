//! What the page is told, without a browser. The page's own tests lie beside this file.

use serde_json::{Value, json};
use toolkit_playground::{Exchange, answer};

const HALVE: &str = "\
fn halve(n: int) -> int {
    return n / 2;
}
fn main() -> void {
    putint(1);
    putint(halve(getint()));
}
";

struct Answer {
    value: Value,
    error: Value,
    output: String,
}

fn ask(request: &Value, file: &[u8], input: &[u8]) -> Answer {
    let mut output = Vec::new();
    let exchange = Exchange { file, input, output: &mut output, progress: &mut |_| {} };
    let mut reply: Value =
        serde_json::from_str(&answer(request.to_string().as_bytes(), exchange)).unwrap();
    let output = String::from_utf8(output).unwrap();
    Answer { value: reply["value"].take(), error: reply["error"].take(), output }
}

fn setup(lang: &str, target: Option<&str>, level: u8) -> Value {
    json!({ "name": "main", "lang": lang, "target": target, "level": level, "budget": 1_000_000 })
}

fn inspect(setup: Value, form: &str, stage: &str, file: &str) -> Value {
    let wanted = json!({ "form": form, "stage": stage });
    ask(&json!({ "ask": "inspect", "setup": setup, "wanted": wanted }), file.as_bytes(), b"").value
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The rows of a view that belong to a source line, without the notes in their margin.
fn rows_of(view: &Value, line: u64) -> Vec<&str> {
    let mut rows = Vec::new();
    for (row, owner) in text(&view["text"]).lines().zip(list(&view["lines"])) {
        if owner == line {
            rows.push(row.split('#').next().unwrap().trim());
        }
    }
    rows
}

#[test]
fn each_form_is_tied_to_its_lines() {
    let view = |form| inspect(setup("c0", None, 0), form, "lowered", HALVE)["view"].take();
    assert_eq!(rows_of(&view("assembly"), 5), ["push 1", "print.i"]);
    assert_eq!(rows_of(&view("ir"), 5), ["write_int(1L)"]);
    assert_eq!(rows_of(&view("tokens"), 3), ["[op:}]"]);
}

#[test]
fn on_every_target_a_row_holds_the_instruction_that_a_run_stands_at() {
    for target in ["navm", "mandrill", "mandrill-2026", "cilly", "stvc"] {
        let setup = setup("c0", Some(target), 0);
        let view = inspect(setup.clone(), "assembly", "", HALVE)["view"].take();
        let to = json!({ "from": 0, "motion": "continue", "breakpoints": [2] });
        let request = json!({ "ask": "step", "setup": setup, "to": to });
        let moment = ask(&request, HALVE.as_bytes(), b"84").value;
        let index = moment["frames"][0]["row"].as_u64().unwrap() as usize - 1;
        let row = text(&view["text"]).lines().nth(index).unwrap();
        assert!(row.trim().starts_with(text(&moment["instruction"])), "{target}: {row}, {moment}");
        assert_eq!(view["lines"][index], 2, "{target}");
    }
}

#[test]
fn going_back_takes_the_output_back() {
    let step = |from: u64, motion: Option<&str>| {
        let to = json!({ "from": from, "motion": motion, "breakpoints": [2] });
        let request = json!({ "ask": "step", "setup": setup("c0", None, 0), "to": to });
        ask(&request, HALVE.as_bytes(), b"84")
    };
    assert_eq!(step(1_000, None).output, "142");
    let in_call = step(1_000, Some("reverse"));
    assert_eq!(in_call.output, "1");
    let frame = &in_call.value["frames"][0];
    assert_eq!(frame["function"], "halve");
    assert_eq!(frame["variables"]["drawn"], json!([{ "name": "n", "value": "84" }]));
    let later = step(in_call.value["steps"].as_u64().unwrap() + 2, None);
    assert_eq!(later.value["operands"], json!(["&n", "&arg0"]));
}

#[test]
fn a_pass_shows_what_it_changed() {
    let source = "fn main() -> void { let six: int = 6; putint(six * 7); }";
    let inspection = inspect(setup("c0", None, 1), "ir", "propagate", source);
    let view = &inspection["view"];
    let row =
        |number: &Value| text(&view["text"]).lines().nth(number.as_u64().unwrap() as usize - 1);
    assert_eq!(row(&view["removed"][0]), Some("    write_int(six * 7L)"));
    assert_eq!(row(&view["added"][0]), Some("    write_int(42L)"));
    let is_idle = |name: &str| {
        list(&inspection["stages"]).iter().find(|it| it["name"] == name).unwrap()["isIdle"] == true
    };
    assert!(!is_idle("propagate") && is_idle("propagate-2") && is_idle("inline"));
}

#[test]
fn places_are_counted_as_the_editor_counts_and_colours_outlive_an_error() {
    // The emoji is four bytes, and two units.
    let inspection = inspect(setup("c0", None, 1), "tree", "", "// 😀\n$ fn");
    assert_eq!(inspection["problems"][0]["place"]["range"], json!({ "from": 6, "to": 7 }));
    let expected = json!([
        { "class": "comment", "range": { "from": 0, "to": 5 } },
        { "class": "keyword", "range": { "from": 8, "to": 10 } },
    ]);
    assert_eq!(inspection["colours"], expected);
}

#[test]
fn a_file_is_known_by_its_content_or_its_name() {
    let identify = |name: &str, lang: &str, file: &[u8]| {
        ask(&json!({ "ask": "identify", "name": name, "lang": lang }), file, b"")
    };
    assert_eq!(identify("a.out", "c0", b"\x72\x30\x3b\x3e\0\0\0\x01").value, "o0");
    assert_eq!(identify("A.CACT", "cact-2025", b"").value, "cact-2025");
    assert_eq!(identify("a.cact", "c0", b"").value, "cact");
    assert_eq!(identify("a.c", "sysy", b"int a;").value, "sysy");
    assert!(text(&identify("a.png", "c0", b"\x89PNG\0").error).contains("cannot tell what a.png"));
}
