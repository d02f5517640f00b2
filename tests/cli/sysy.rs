//! SysY's official folders, and the sizes that its official tests reach.

use crate::Folder;

#[test]
fn an_official_folder_has_the_status_as_its_last_line() {
    let folder = Folder::with("a.sy", "int main() { putint(7); return 300; }");
    folder.write("a.out", "7\n44\n");
    folder.write("b.c", "int main() { return 0; }");
    folder.write("b.out", "0\n");
    folder.write("sylib.c", "#include <stdio.h>");
    let test = "toolkit test . --lang sysy";
    assert_eq!(folder.output(test), "2 passed, 0 failed, 0 skipped\n");
    let on_stock = folder.output(&format!("{test} --target navm"));
    assert!(on_stock.ends_with("1 passed, 0 failed, 1 skipped\n"), "{on_stock}");
    folder.write("a.out", "7\n45\n");
    assert!(folder.run(test).stdout.ends_with("1 passed, 1 failed, 0 skipped\n"));
    // A file for the status shows that this folder keeps the two apart.
    folder.write("a.out", "7");
    folder.write("a.exit", "44");
    assert!(folder.run(test).stdout.contains("FAILED ./b.c"));
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

/// `x` is 1, which the optimiser cannot know.
fn prints(globals: &str, body: &str) -> String {
    let source = format!("{globals} int main() {{ int x = getint(); {body} return 0; }}");
    Folder::with("a.sy", source).output("toolkit a.sy && echo 1 | toolkit run a.o0")
}

#[test]
fn huge_arrays_cost_nothing_until_they_are_used() {
    let folder = Folder::with(
        "a.sy",
        "int a[600][600][600], b[600][600][600] = {};
         int set(int p[][600][600], int i) { p[i][i][i] = i; return p[i][i][i]; }
         int main() { int n = getint(); putint(set(a, n) + set(b, n) + a[n][n][0]); return 0; }",
    );
    for target in ["navm-ext", "mandrill-ext", "cilly-ext"] {
        let run = format!(
            "toolkit a.sy --target {target} -o a && echo 599 | toolkit run a --target {target}"
        );
        assert_eq!(folder.output(&run), "1198", "{target}");
        assert_eq!(folder.output("find a -size -8"), "a\n", "{target}");
    }
}

#[test]
fn a_function_may_have_very_many_locals() {
    let locals = joined(100_000, "", |n| format!("int a{n} = x + {n};"));
    assert_eq!(prints("", &format!("{locals} putint(a0 + a99999);")), "100001");
}

#[test]
fn a_function_may_have_very_many_parameters() {
    let parameters = joined(1000, ",", |n| format!("int p{n}"));
    let sum = joined(1000, "+", |n| format!("p{n}"));
    let arguments = joined(1000, ",", |n| format!("x * {n}"));
    let function = format!("int f({parameters}) {{ return {sum}; }}");
    assert_eq!(prints(&function, &format!("putint(f({arguments}));")), "499500");
}

#[test]
fn expressions_statements_and_arrays_may_be_deep() {
    assert_eq!(prints("", &format!("putint({});", ["x"; 4000].join("+"))), "4000");
    let nested = joined(200, "", |n| format!("if (x > -{n}) {{"));
    assert_eq!(prints("", &format!("{nested} putint(x); {}", "}".repeat(200))), "1");
    let (lengths, indices) = ("[2]".repeat(19), "[x]".repeat(19));
    let body = format!(
        "int a{lengths} = {{3}}; a{indices} = 4; putint(a{indices} + a{});",
        "[0]".repeat(19)
    );
    assert_eq!(prints("", &body), "7");
}
