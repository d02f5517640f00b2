use super::Mode::*;
use super::*;

fn difference(mode: Mode, expected: &[u8], actual: &[u8]) -> Option<Difference> {
    Comparison::from(mode).difference(expected, actual)
}

#[test]
fn each_mode_frees_what_it_says_and_no_more() {
    let modes = [Exact, Text, Rurikawa, Lines, Tokens, Float];
    let rows: [(&str, &str, &[Mode]); 14] = [
        ("a\n", "a\n", &modes),
        ("a\nb\n", "a\r\nb\r\n", &modes[1..]),
        ("a\n", "a", &modes[2..]),
        ("a\nb\n", "a \nb\n\n\n", &modes[3..]),
        ("a\n", "\n a\n", &[Rurikawa, Tokens, Float]),
        ("a\nb\n", "a\n\nb\n", &[Rurikawa, Tokens, Float]),
        ("a\n\n\nb\n\nc", "a\n\nb\nc", &[Rurikawa, Tokens, Float]),
        ("a\nb\n", "a\n\n\nb\n", &modes[4..]),
        ("a\nb\n", "a\n\nc\n", &[]),
        ("1 2\n", "1\n2\n", &modes[4..]),
        ("1000000.0 0", "1000000.5 0.0000009", &[Float]),
        ("1.0", "1.00001", &[]),
        ("1.0", "nan", &[]),
        ("1 2", "12", &[]),
    ];
    for (expected, actual, passing) in rows {
        for mode in modes {
            let passed = difference(mode, expected.as_bytes(), actual.as_bytes()).is_none();
            assert_eq!(passed, passing.contains(&mode), "{mode:?} {expected:?} {actual:?}");
        }
    }
}

#[test]
fn the_last_line_can_be_the_exit_status() {
    let passes = |mode: Mode, expected: &str, stdout: &str, status| {
        difference(mode, expected.as_bytes(), &mode.transcript(stdout.as_bytes(), status)).is_none()
    };
    assert!(passes(Pku, "hi\n3", "hi", 3) && passes(Pku, "3\n", "", 3));
    assert!(!passes(Pku, "hi\n3", "hi", 4) && !passes(Pku, "hi\r\n3", "hi\n", 3));
    assert!(passes(StatusLine, "bbl loader\r\nhi\r\n\r\n3\r\n", "hi\n", 3));
    assert!(passes(StatusLine, "bbl loader\n0\n", "", 0) && !passes(StatusLine, "1\n0", "", 0));
}

#[test]
fn expected_files_may_be_saved_in_any_form() {
    let forms: [&[u8]; 3] =
        [b"\xef\xbb\xbf\xe4\xb8\xad\r\n", b"\xff\xfe\x2d\x4e\r\0\n\0", b"\xd6\xd0\r\n"];
    for form in forms {
        assert_eq!(difference(Text, form, "中\n".as_bytes()), None);
    }
    assert_eq!(difference(Exact, forms[1], "中\r\n".as_bytes()), None);
    assert_eq!(difference(Exact, b"\xff\xfe\x01\0", b"\xff\xfe\x01\0"), None);
}

#[test]
fn invisible_characters_are_spelled_out() {
    let shown = |expected, actual| difference(Exact, expected, actual).unwrap().to_string();
    assert_eq!(
        shown(b"a\nb\n", b"a\nb\t\r\n"),
        r#"line 2: expected "b\n", got "b\t\r\n" (only white space differs)"#
    );
    assert_eq!(
        shown(b"a\n", b"a\n\x1b[2J\xff"),
        r#"line 2: expected the end of the output, got "\u{1b}[2J\xff""#
    );
}

#[test]
fn a_diff_is_short_however_long_the_outputs() {
    let found = difference(Text, &b"a\n".repeat(100_000), &b"b\n".repeat(100_000)).unwrap();
    assert!(found.diff.lines().count() < 20 && found.diff.contains("+ b"), "{}", found.diff);
    let small = difference(Text, b"a\nb\nc\n", b"a\nx\nc").unwrap();
    assert_eq!(small.diff, "  a\n- b\n- c\n+ x\n+ c (no line end)\n");
    let long = [b"x".repeat(9000), b"y".to_vec()].concat();
    assert!(difference(Text, &long[..9000], &long).unwrap().actual.unwrap().ends_with("xy"));
}
