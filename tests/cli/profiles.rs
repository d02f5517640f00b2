use crate::{DOUBLER, Folder};

#[test]
fn a_profile_extends_another_beside_it() {
    let folder = Folder::with("loop.c0", "fn main() -> void { putint(7); while 1 {} }");
    folder.write("course/base.toml", "extends = 'navm'\nfault_status = 9\n");
    folder.write("course/quick.toml", "extends = 'base.toml'\n[limits]\nsteps = 1000\n");
    let finished = folder.fails(
        "toolkit run loop.c0 --target course/quick.toml --stats stats.json",
        9,
        "step limit of 1000",
    );
    assert!(
        finished.stdout == "7" && folder.read("stats.json").contains(r#""outcome":"step_limit""#)
    );
}

#[test]
fn a_bad_profile_is_located_and_explained() {
    let folder = Folder::with("two.c0", DOUBLER);
    for (profile, message) in [
        ("extends = 'navm'\n[limits]\nstep = 1", "did you mean `steps`?"),
        ("extends = 'navm'\n[limits]\nstep = 1", "bad.toml:3:1"),
        ("extends = 'navm'\nsteps = 1", "belongs under `[limits]`"),
        ("extends = 'navm'\nlimits.memory = 'lots'", "64 MiB"),
        ("extends = 'bad.toml'", "loop"),
        ("extends = 'nvam'", "did you mean `navm`?"),
        ("optimise = 1", "needs `extends`"),
        ("extends = 'cilly'\ncapabilities.f64 = true", "no instructions"),
        ("extends = 'navm'\ncapabilities.calls = false", "cannot do without"),
        ("extends = 'navm'\nvm.command = 'navm'", "{bytecode}"),
        ("extends = “navm”", "curly quote"),
    ] {
        folder.write("bad.toml", profile);
        folder.fails("toolkit two.c0 --target bad.toml", 2, message);
    }
}

#[test]
fn giving_up_a_capability_links_its_routines() {
    let folder =
        Folder::with("third.c0", "fn main() -> void { putdouble(getint() as double / 3.0); }");
    folder.write("soft.toml", "extends = 'navm-ext'\ncapabilities.f64 = false");
    assert_eq!(folder.output("echo 2 | toolkit run third.c0 --target soft.toml"), "0.666667");
    assert!(!folder.output("toolkit third.c0 --target soft.toml --emit asm").contains("div.f"));
}

#[test]
fn an_outside_vm_gets_the_file_and_the_streams() {
    let folder = Folder::with("cases/two.c0", DOUBLER);
    folder.write("cases/two.in", "21");
    folder.write("cases/two.out", "outside 42");
    folder.write(
        "outside.toml",
        "extends = 'navm'\nvm.command = \"printf 'outside '; toolkit run '{bytecode}'\"",
    );
    assert_eq!(
        folder.output("TMPDIR=$PWD toolkit run cases/two.c0 --target outside.toml < cases/two.in"),
        "outside 42"
    );
    assert_eq!(
        folder.output("toolkit test cases --target outside.toml"),
        "1 passed, 0 failed, 0 skipped\n"
    );
    folder.write(
        "slow.toml",
        "extends = 'navm'\nvm = { command = 'exec sleep 30 # {bytecode}', timeout = 0 }",
    );
    folder.fails("toolkit run cases/two.c0 --target slow.toml", 1, "time limit");
}

/// Each is compared only where it is on `PATH`.
#[test]
fn the_courses_own_vms_run_our_stock_output() {
    let folder = Folder::new();
    for (target, command) in [("navm", "navm {bytecode}"), ("cilly", "cilly --vmrun {bytecode}")] {
        if !crate::outside::works(&format!("command -v {target}")) {
            continue;
        }
        folder.write("course.toml", format!("extends = '{target}'\nvm.command = '{command}'"));
        let summary =
            folder.output(&format!("toolkit test '{}/examples' --target course.toml", crate::ROOT));
        assert!(!summary.contains("\n0 passed") && !summary.starts_with("0 passed"), "{summary}");
    }
}
