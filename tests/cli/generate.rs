//! `toolkit generate`.

use toolkit_generator::Generator;

use crate::Folder;

#[test]
fn what_it_writes_is_a_suite_that_our_compiler_passes() {
    let folder = Folder::new();
    for language in Generator::languages() {
        let generate =
            format!("toolkit generate --lang {language} --seed 5 --count 6 --out {language}");
        folder.output(&format!("{generate} 2>&1; {generate} --invalid 2>&1"));
        assert_eq!(
            folder.output(&format!("toolkit test {language}")),
            "12 passed, 0 failed, 0 skipped\n"
        );
    }
}

#[test]
fn a_seed_picks_the_programs() {
    let folder = Folder::new();
    let printed = |flags: &str| folder.output(&format!("toolkit generate --lang c0 {flags}"));
    folder.output("toolkit generate --lang c0 --seed 1 --count 2 --out cases 2>&1");
    assert_eq!(printed("--seed 1"), folder.output("cat cases/run/1-0000.c0"));
    assert_ne!(printed("--seed 2"), folder.output("cat cases/run/1-0001.c0"));
    assert!(printed("--list").contains("assignment-to-constant"));
    assert!(
        printed("--count 30").contains("double")
            && !printed("--count 30 --without doubles").contains("double")
    );
}

#[test]
fn it_refuses_what_it_cannot_do() {
    let folder = Folder::with("suite.toml", "weight = 2");
    folder.fails("toolkit generate --lang c0 --out .", 2, "holds other settings");
    folder.fails("toolkit generate --lang c0 --without dubles", 2, "`doubles`");
    folder.fails("toolkit generate --lang ir", 2, "invalid value");
    folder.fails("toolkit generate --lang c0 --count 0", 2, "invalid value");
}
