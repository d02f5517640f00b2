//! Assignment and course files.

use crate::class::{ASSIGNMENT, Class, assert_has};

/// Passes all but `run/two`.
const MOSTLY: &str = "grep -q getint $1 && exit 1";

/// The ways in which people's editors save a text.
pub fn saved_forms(text: &str) -> [Vec<u8>; 5] {
    let windows = text.replace('\n', "\r\n");
    let utf16 = format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let gbk = text.split('中').map(str::as_bytes).collect::<Vec<_>>().join(&b"\xd6\xd0"[..]);
    [windows.into(), format!("\u{feff}{text}").into(), utf16, gbk, text.trim_end().into()]
}

#[test]
fn files_work_however_they_were_saved() {
    let forms = [&format!("# 中\n{ASSIGNMENT}"), "# 中\nweight = 2\n", "42\n"].map(saved_forms);
    for form in 0..5 {
        let class = Class::new("");
        class.student("honest", "");
        class.shell("cd cases/run; mv two.c0 two.C0; rm two.out");
        for (name, forms) in
            ["a.toml", "cases/run/suite.toml", "cases/run/two.OUT"].iter().zip(&forms)
        {
            class.write(name, &forms[form]);
        }
        class.grade().assert_score("honest", 5);
    }
}

#[test]
fn groups_and_weights_set_the_marks() {
    let class =
        Class::new("[groups.run]\npoints = 10\n[groups.reject]\nweight = 0.5\nhidden = true");
    class.write("cases/run/suite.toml", "[weights]\ntwo = 2");
    class.student("mostly", MOSTLY);
    let results = class.grade();
    results.assert_score("mostly", 3.833);
    assert_eq!(results.of("mostly")["max_score"], 10.5);
    assert_eq!(results.of("mostly")["groups"][1]["score"], 3.333);
    assert_eq!(results.0["cases"][0]["hidden"], true);
}

#[test]
fn a_suite_and_a_profile_can_set_the_vms_limits() {
    let class = Class::new("");
    class.student("honest", "");
    class.write("tight.toml", "extends = 'navm'\n[limits]\nsteps = 2");
    class.write("a.toml", ASSIGNMENT.replace("\"navm\"", "'tight.toml'"));
    class.grade().assert_verdict("honest", "run/one", "time_limit", "limit of 2 ");
    class.write("a.toml", class.read("a.toml") + "[limits]\nsteps = 3");
    class.grade().assert_verdict("honest", "run/one", "time_limit", "limit of 3 ");
    class.write("cases/run/suite.toml", "[limits]\nsteps = 1000");
    class.grade().assert_score("honest", 3);
}

#[test]
fn a_course_puts_its_assignments_in_one_table() {
    let class = Class::new("");
    class.write("b.toml", ASSIGNMENT.replace("name = \"c0\"", "name = 'again'"));
    class.write("course.toml", "name = 'all'\n[[assignments]]\nfile = 'a.toml'\nweight = 30\n[[assignments]]\nfile = 'b.toml'");
    class.student("c0/both", MOSTLY);
    class.student("again/both", "");
    class.student("again/late", "");
    let table = class.toolkit("grade course.toml class --out out").success();
    assert_has(&table, "submission  score/33  c0/30  again/3");
    let results = class.results();
    results.assert_score("both", 23);
    results.assert_score("late", 3);
    results.assert_verdict("late", "c0/run/one", "not_run", "nothing was handed in");
}

#[test]
fn a_mistake_is_named_before_any_work() {
    let rows = [
        ("suite =", "suit =", "a.toml:4:1: unknown key `suit`; did you mean `suite`?"),
        ("suite =", "suite ＝", "a.toml:4:7: unexpected full-width character `＝`"),
        ("\"cases\"", "'nowhere'", "nowhere: No such file"),
        ("lang = \"c0\"", "", "missing key `lang`"),
        ("lang = \"c0\"", "lang = 'cilli'", "unknown language `cilli`"),
        ("lang = \"c0\"", "lang = 'cilly'", "an expected file with no program"),
        ("\"navm\"", "'nvam'", "did you mean `navm`?"),
        ("{source}", "{bytecode}", "no placeholder {bytecode}"),
        ("compile =", "build =", "`compile` or `protocol` is missing"),
        ("compile =", "protocol = 'mandrill'\ncompile =", "not both"),
        ("[submission]", "[limits]\nmemory = 512\n[submission]", "memory: expected at least 1 MiB"),
        ("[submission]", "[limits]\ntime = -1\n[submission]", "time: expected from"),
        ("[submission]", "[groups.rnu]\n[submission]", "unknown group `rnu`; did you mean `run`?"),
        ("[submission]", "[groups.run]\npoints = -1\n[submission]", "points are a number from 0"),
        ("[submission]", "[sandbox]\nread = ['gone']\n[submission]", "gone: No such file"),
    ];
    let class = Class::new("");
    class.student("honest", "");
    for (old, new, cause) in rows {
        class.write("a.toml", ASSIGNMENT.replace(old, new));
        class.toolkit("grade a.toml class --out out").refuses(cause);
    }
    class.write("a.toml", "#".repeat((16 << 20) + 1));
    class.toolkit("grade a.toml class --out out").refuses("limit of 16 MiB");
    assert!(!class.path("out").exists());

    class.write("a.toml", ASSIGNMENT);
    class.toolkit("grade a.toml class/honest --out out").refuses("add --single");
    class.toolkit("grade a.toml class --out out --shard 0/4").refuses("from 1 to N");
    class.toolkit("grade a.toml class --case run/on").refuses("did you mean `run/one`?");
    class.write("cases/part1: x/accept/a.c0", "");
    class.toolkit("grade a.toml class --out out").refuses("Autolab misreads its colon");
}

#[test]
fn a_curly_quote_in_a_comment_or_on_another_line_is_not_blamed() {
    let class = Class::new("");
    class.student("honest", "");
    for text in ["name = lab # “first”\n", "name = lab\nlang = “c0”\n"] {
        class.write("a.toml", text);
        class.toolkit("grade a.toml class --out out").refuses("a.toml:1:8:");
    }
}
