//! Git repositories, in each of the ways in which they reach staff.

use crate::class::{Class, GIT, HONEST, assert_has, works};

/// A class with the repository `origin`, whose `main` is wrong. Its tag `v1` and its branch `good`
/// are right. `script` then makes the submissions.
fn class_from(keys: &str, script: &str) -> Option<Class> {
    if !works("git --version") {
        return None;
    }
    let class = Class::new(keys);
    class.write("origin/cc", format!("[ -e later ] && exit 1\n{HONEST}"));
    class.shell(&format!(
        "mkdir class; {GIT}
        cd origin; git init -qb main; commit; git tag v1; git branch good
        echo 'exit 1' >cc; commit; cd ..
        {script}"
    ));
    Some(class)
}

#[test]
fn a_repository_is_graded_at_its_tag() {
    let script = "git clone -q origin class/cloned; touch class/cloned/later
        git clone -q --bare origin class/bare.git; git clone -q --no-tags origin class/untagged
        git -C origin worktree add -q --detach ../class/linked
        mkdir class/packed; tar czf class/packed/hw.tgz origin; touch class/packed/report.pdf
        mkdir class/thief; touch class/thief/cc; cp class/linked/.git class/thief
        cp -r class/cloned class/broken; rm -r class/broken/.git/objects/*";
    let Some(class) = class_from("tag = 'v1'", script) else { return };
    let results = class.grade_with_blanks();
    for name in ["cloned", "bare", "linked", "packed"] {
        results.assert_score(name, 3);
    }
    results.assert_verdict("untagged", "run/one", "build_failed", "it has no tag `v1`");
    results.assert_blank("thief", "git cannot check it out");
    results.assert_blank("broken", "git cannot check it out");
}

#[test]
fn a_tag_may_name_a_branch_that_only_the_origin_has() {
    let Some(class) = class_from("tag = 'good'", "git clone -q origin class/cloned") else {
        return;
    };
    class.grade().assert_score("cloned", 3);
}

#[test]
fn a_head_that_names_no_branch_does_not_cost_the_mark() {
    let script = "for name in one two none; do git init -q --bare -b master class/$name.git; done
        git -C origin push -q ../class/one.git good:main
        git -C origin push -q ../class/two.git good main:other
        git clone -q class/one.git class/cloned";
    let Some(class) = class_from("", script) else { return };
    let results = class.grade_with_blanks();
    results.assert_score("one", 3);
    results.assert_score("cloned", 3);
    results.assert_note("one", "so `main` was graded");
    results.assert_blank("two", "it has good, other");
    results.assert_blank("none", "no commit");
}

#[test]
fn a_submodule_is_as_it_was_at_the_tag() {
    let script = "mkdir class/moved; cd class/moved; git init -q; echo 'exec sh src/cc \"$@\"' >cc
        git submodule add -q -b good ../../origin src; commit; git tag final
        git -C src checkout -q main; commit; cd ..
        git clone -q moved empty; cp -r moved removed; cd removed; git rm -q src; commit";
    let Some(class) = class_from("tag = 'final'", script) else { return };
    let results = class.grade_with_blanks();
    results.assert_score("moved", 3);
    results.assert_score("removed", 3);
    results.assert_blank("empty", "a submodule was not handed in: `src`");
}

#[test]
fn a_moved_tag_is_judged_again_in_any_storage() {
    let script = "git clone -q origin class/files; git clone -q --bare origin class/bare.git
        git -C origin worktree add -q --detach ../class/linked
        git clone -q --ref-format=reftable origin class/table || git clone -q origin class/table";
    let Some(class) = class_from("tag = 'v1'", script) else { return };
    assert_eq!(class.grade().marks().iter().filter(|line| line.contains("\" 3 ")).count(), 4);
    class.shell(&format!("{GIT}; for it in class/*; do git -C $it log >/dev/null; done"));
    assert_has(&class.toolkit("grade a.toml class --out out").stderr, "judged 0 cases");
    class.shell(&format!("{GIT}; for it in class/*; do git -C $it tag -f v1 main; done"));
    let results = class.grade();
    for name in ["files", "bare", "linked", "table"] {
        results.assert_score(name, 0);
    }
}

#[test]
fn the_mandrill_template_takes_a_repository_with_no_tag_as_it_is() {
    if !works("git --version && make --version") {
        return;
    }
    let class = Class::empty();
    class.toolkit("init mandrill").success();
    class.shell(&format!(
        "{GIT}; cd submissions/model; git init -q; commit; git tag lexer; rm lexervars.sh"
    ));
    class.toolkit("grade course.toml submissions --out out").success();
    let results = class.results();
    results.assert_score("model", 100);
    results.assert_note("model", "parser: it has no tag `parser`");
}
