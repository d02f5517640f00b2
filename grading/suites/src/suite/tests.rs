use tempfile::TempDir;

use super::*;

const DISCOVERY: Discovery = Discovery {
    extensions: &["c0", "o0", "asm"],
    common_extensions: &["asm"],
    other_extensions: &[],
    profile_keys: &["limits"],
    blessing: false,
};

/// Each entry is `path` or `path:content`.
fn folder(files: &[&str]) -> TempDir {
    let root = TempDir::new().unwrap();
    for file in files {
        let (name, content) = file.split_once(':').unwrap_or((file, ""));
        let path = root.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    root
}

fn summary(root: &Path) -> Vec<String> {
    let cases = DISCOVERY.cases(root).unwrap();
    cases.iter().map(|case| format!("{} {:?} {}", case.name, case.kind, case.status)).collect()
}

#[test]
fn kinds_follow_from_folders_and_names() {
    let root = folder(&[
        "a.c0",
        "a.o0",
        "a.out",
        "a.c",
        "b.C0",
        "b.ANS",
        "b.exit:7\r\n",
        "notes.md",
        "._a.c0",
        "01_true_x.c0",
        "02_false_x.c0",
        "03_true_syntax_false_semantic.c0",
        "reject/deep/c.c0",
        "tokens/d.c0",
        "tokens/d.out",
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(root.path(), root.path().join("reject/loop")).unwrap();
    let expected = [
        "01_true_x Accept 0",
        "02_false_x Reject 0",
        "03_true_syntax_false_semantic SyntaxOnly 0",
        "a.c0 Run 0",
        "a.o0 Run 0",
        "b Run 7",
        "reject/deep/c Reject 0",
        "tokens/d Tokens 0",
    ];
    assert_eq!(summary(root.path()), expected);
    assert_eq!(summary(&root.path().join("tokens")), ["d Tokens 0"]);
    assert_eq!(summary(&root.path().join("reject/deep")), ["c Reject 0"]);
    assert_eq!(summary(&root.path().join("a.o0")), ["a.o0 Run 0"]);
}

#[test]
fn settings_are_inherited_from_above_the_suite_too() {
    let root = folder(&[
        "suite.toml:lang = 'x'\nhidden = ['accept/b']\nweight = 2\n[limits]\nsteps = 1\nmemory = 2",
        "accept/suite.toml:compare = 'exact'\nweights = { a = 0.5 }\n[limits]\nsteps = 3",
        "accept/a.c0",
        "accept/b.c0",
    ]);
    let cases = DISCOVERY.cases(&root.path().join("accept")).unwrap();
    let marks: Vec<_> = cases.iter().map(|case| (case.weight.as_f64(), case.hidden)).collect();
    assert_eq!(marks, [(0.5, false), (2.0, true)]);
    let settings = &cases[0].settings;
    assert_eq!((settings.lang.as_deref(), settings.compare), (Some("x"), Some(Mode::Exact)));
    assert_eq!(settings.profile, "[limits]\nsteps = 3\nmemory = 2".parse().unwrap());
}

#[test]
fn a_broken_suite_is_an_error() {
    let rows: [(&[&str], &str); 9] = [
        (&["notes.md"], "the suite is empty"),
        (&["a.c0"], "a.out is missing"),
        (&["a.c0", "a.out", "b.out"], "b.out: an expected file with no program"),
        (&["a.c0", "a.out", "a.ans"], "keep one"),
        (&["a.c0", "a.out", "a.exit:256"], "from 0 to 255"),
        (&["suite.toml:[limit]"], "unknown key `limit`; did you mean `limits`?"),
        (&["suite.toml:compare = 'exakt'"], "1:11: unknown value `exakt`; did you mean `exact`?"),
        (&["suite.toml:hidden = ['b']"], "`b` is no folder"),
        (&["suite.toml:lang = “c0”"], "1:8: unexpected curly quote"),
    ];
    for (files, message) in rows {
        let error = DISCOVERY.cases(folder(files).path()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_blessed_run_passes_and_no_other() {
    let root = folder(&["a.c0"]);
    Discovery { blessing: true, ..DISCOVERY }.cases(root.path()).unwrap()[0]
        .bless(b"1\n", 3)
        .unwrap();
    let case = &DISCOVERY.cases(root.path()).unwrap()[0];
    let check = |stdout, status| case.check(stdout, status, Mode::Text).unwrap();
    assert_eq!(check(b"1\r\n", 3), None);
    assert_eq!(check(b"1\n", 0), Some(Mismatch::Status { expected: 3, actual: 0 }));
    assert!(matches!(check(b"2\n", 3), Some(Mismatch::Output(_))));
}

#[test]
fn a_file_with_a_common_extension_is_a_case_only_where_it_was_meant_as_one() {
    let root = folder(&[
        "a.c0",
        "a.asm",
        "a.out",
        "b.asm",
        "b.out",
        "start.asm",
        "reject/c.c0",
        "reject/c.asm",
        "reject/d.asm",
    ]);
    assert_eq!(
        summary(root.path()),
        ["a Run 0", "b Run 0", "reject/c Reject 0", "reject/d Reject 0"]
    );
    let named = root.path().join("a.asm");
    assert_eq!(DISCOVERY.cases(&named).unwrap()[0].source, named);
}
