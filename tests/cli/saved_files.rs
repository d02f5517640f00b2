//! Files as people really save them.

use crate::Folder;

/// The only Chinese in these files, which GBK spells in two bytes.
const CHINESE: (&str, &[u8]) = ("中", b"\xd6\xd0");

fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{windows}").encode_utf16().flat_map(order).collect()
    };
    vec![
        ("CRLF", windows.clone().into()),
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(u16::to_le_bytes)),
        ("UTF-16 BE", utf16(u16::to_be_bytes)),
        ("GBK", text.split(CHINESE.0).map(str::as_bytes).collect::<Vec<_>>().join(CHINESE.1)),
        ("no last line end", text.trim_end().into()),
    ]
}

#[test]
fn programs_give_the_clean_result() {
    for (extension, text) in [
        ("c0", "// 中\nfn main() -> void {\n  putint(42); putchar(10); // 中\n}\n"),
        ("mds", "write = 42;\nput = 10;\n"),
        ("cil", "// 中\nfn main() {\n  print(42);\n}\n"),
        ("cact", "/* 中 */\nint main() {\n  print_int(42); // 中\n}\n"),
        ("cby", "1 42\n13 14\n"),
        ("cbyasm", "# 中\nLoadConst 42\nPrintItem\nPrintNewline\n"),
        ("mbcasm", "# 中\ndstore 42\nputi\ndstore 10\nputc\njump 0xFFFFFFFF\n"),
        ("tac", "// 中\nsfn \"print\" \"42\\n\"\n"),
    ] {
        for (form, bytes) in forms(text) {
            let name = format!("我的 程序.{}", extension.to_uppercase());
            assert_eq!(
                Folder::with(&name, bytes).output(&format!("toolkit run '{name}'")),
                "42\n",
                "{extension}, {form}"
            );
        }
    }
}

#[test]
fn a_mandrill_2026_string_holds_the_same_characters_in_every_form() {
    let run = "toolkit run a.mds --lang mandrill-2026";
    for (form, bytes) in forms("# 中\ns = \"中\";\nwrite = s; write = s[0];\n") {
        assert_eq!(Folder::with("a.mds", bytes).output(run), "中20013", "{form}");
    }
    assert_eq!(Folder::with("a.mds", b"# caf\xe9\nwrite = 1;").output(run), "1");
    Folder::with("a.mds", b"write = \"caf\xe9\";").fails(run, 1, "not UTF-8");
}

#[test]
fn navm_assembly_gives_the_clean_result() {
    let folder = Folder::with("a.c0", "fn main() -> void { putint(42); } // 中");
    for (form, bytes) in forms(&folder.output("toolkit a.c0 --emit asm")) {
        folder.write("a.O0ASM", bytes);
        assert_eq!(folder.output("toolkit run a.O0ASM"), "42", "{form}");
    }
}

#[test]
fn profiles_inputs_and_expected_outputs_give_the_clean_result() {
    let files = [
        ("mine.toml", "# 中\nextends = \"cilly\"\n"),
        ("cases/a.in", "20\n22\n"),
        ("cases/a.out", "42\n"),
    ];
    // The last form would change what is expected.
    for form in 0..5 {
        let folder = Folder::with("cases/a.cil", "fn main() { print(getint() + getint()); }");
        for (name, text) in &files {
            folder.write(name, &forms(text)[form].1);
        }
        assert_eq!(
            folder.output("toolkit test cases --target mine.toml"),
            "1 passed, 0 failed, 0 skipped\n"
        );
        assert_eq!(folder.output("toolkit run cases/a.cil --input cases/a.in"), "42\n");
    }
}

#[test]
fn look_alike_characters_are_named() {
    for (name, source, message) in [
        (
            "a.c0",
            "fn main() -> void { putln()； }",
            "full-width character `；` (U+FF1B); did you mean `;`?",
        ),
        (
            "a.c0",
            "fn main() -> void { putstr(“hi”); }",
            "curly quote `“` (U+201C); did you mean `\"`?",
        ),
        ("a.mds", "put = ‘a’;", "did you mean `'`?"),
        ("a.cil", "fn main（) {}", "did you mean `(`?"),
        ("a.cact", "int main() { int a，b; }", "did you mean `,`?"),
    ] {
        Folder::with(name, source).fails(&format!("toolkit check {name}"), 1, message);
    }
}

#[test]
fn a_caret_lines_up_under_tabs_and_wide_characters() {
    let folder = Folder::with("a.c0", "fn main() -> void {\n\tputstr(\"你好\"); x = 1;\n}");
    let shown = format!("2 |     putstr(\"你好\"); x = 1;\n  | {}^\n", " ".repeat(4 + 8 + 4 + 4));
    folder.fails("toolkit check a.c0", 1, &shown);
}

#[test]
fn other_bytes_are_named_and_never_reach_the_terminal() {
    let folder =
        Folder::with("latin.c0", b"// caf\xe9\nfn main() -> void { putstr(\"caf\xe9\"); }");
    folder.fails("toolkit check latin.c0", 1, "not UTF-8");
    folder.write("escape.c0", "fn main() -> void { x = 1; } // \x1b[2J\u{9b}");
    assert!(
        !folder.fails("toolkit check escape.c0", 1, "unknown").stderr.contains(['\x1b', '\u{9b}'])
    );
}
