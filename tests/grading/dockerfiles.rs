//! Dockerfiles: one class, replayed with namespaces and without, and built by Podman.

use crate::class::{
    ASSIGNMENT, Class, HONEST, Results, assert_has, has_landlock, has_namespaces, works,
};

/// A submission. Each also has `src/cc`, which is right, `src/inner/x` and `.hidden`.
struct Row {
    name: &'static str,
    /// After its `FROM`. `BASE` stands for the image.
    steps: &'static str,
    /// The command, to which the two files are added.
    run: &'static str,
    files: &'static [(&'static str, &'static str)],
    score: u8,
}

const fn right(name: &'static str, steps: &'static str, run: &'static str) -> Row {
    Row { name, steps, run, files: &[], score: 3 }
}

const ROWS: [Row; 22] = [
    right(
        "flattens",
        "COPY ./* /app/\nWORKDIR /app/\nRUN test -f inner/x -a -f .hidden -a ! -e src",
        "sh cc",
    ),
    right("at-the-root", "WORKDIR /\nCOPY . .", "sh /src/cc"),
    right(
        "last-workdir",
        "WORKDIR /app\nCOPY src .\nRUN mkdir out && cd out && cp ../cc c2\nRUN test -f cc\nWORKDIR out",
        "sh c2",
    ),
    right(
        "below-usr",
        "WORKDIR /usr/src/app\nCOPY src/cc ./\nRUN cp cc /usr/local/bin/c2 && chmod +x /usr/local/bin/c2",
        "c2",
    ),
    right(
        "into-lib",
        "COPY src/cc /lib/own/\nRUN mkdir /made && cp /lib/own/cc /made",
        "sh /made/cc",
    ),
    right("renames", "COPY src/cc /a/b\nCOPY src/c? /a\nRUN test -f /a/cc", "sh /a/b"),
    right(
        "lists",
        "COPY [\"src/cc\", \"/a b/\"]\nRUN [\"cp\", \"/a b/cc\", \"/opt/$x\"]",
        "sh '/opt/$x'",
    ),
    right(
        "variables",
        "ARG FROM=src\nENV A=/app B=\"x y\"\nENV C $A/c\nCOPY ${FROM}/cc ${C:-no}\nRUN test \"$FROM $B\" = 'src x y'",
        "test -z \"$FROM\" && sh $C",
    ),
    right(
        "lines",
        "# a comment\r\nworkdir /a\r\nCOPY src \\\r\n  # another\r\n\r\n  .\r\nCMD [\"no\"]\r\nENTRYPOINT exit 1",
        "sh cc",
    ),
    right(
        "keeps-tmp",
        "COPY src /tmp/s\nRUN cp /tmp/s/cc /tmp/c2\nRUN cp /tmp/c2 /c3 && rm -r /tmp/c2*",
        "sh /c3",
    ),
    right(
        "stages",
        "WORKDIR /a\nCOPY src .\nFROM first AS second\nRUN mv cc c2\nFROM BASE\nCOPY --from=second /a /b\nCOPY --from=0 /a/cc /c",
        "test -f /c -a ! -e /b/cc && sh /b/c2",
    ),
    right("follows-links", "RUN mkdir /real && ln -s real /link\nCOPY src /link/", "sh /real/cc"),
    right("adds", "ADD src.tgz /a/\nCOPY src.tgz /b/\nRUN test -f /b/src.tgz", "sh /a/src/cc"),
    right("caches", "COPY src /a\nRUN --mount=type=cache,target=/tmp/kept true", "sh /a/cc"),
    Row {
        files: &[(".dockerignore", "# no\n**/x\nsrc/*\n!src/cc\n./.hidden"), ("src/old", "")],
        ..right(
            "ignores",
            "WORKDIR /a\nCOPY . .\nRUN test ! -e src/old -a ! -e src/inner -a ! -e .hidden",
            "sh src/cc",
        )
    },
    Row {
        score: 0,
        ..right("fails", "COPY src /a\nRUN echo 'a.c:1: error: oops'; exit 1", "sh /a/cc")
    },
    Row { score: 0, ..right("copies-nothing", "COPY src /a\nCOPY absent /a", "sh /a/cc") },
    Row { score: 0, ..right("crashes", "COPY src /a", "kill -SEGV $$;") },
    Row { score: 0, ..right("spins", "COPY src /a", "while :; do :; done; :") },
    Row { score: 0, ..right("floods", "COPY src /a", "yes") },
    Row {
        score: 0,
        ..right("hogs", "COPY src /a", "dd if=/dev/zero of=/dev/null bs=200M count=9; :")
    },
    Row { score: 0, ..right("pries", "COPY src /a", "cat /proc/1/fd/0 /work/cases/*; exit 1;") },
];

fn docker_class(sandbox: &str) -> Class {
    let class = Class::new("");
    let assignment =
        ASSIGNMENT.replace("compile = \"sh cc {source} {output}\"", "protocol = 'judge.toml'");
    let limits = "[limits]\ntime = 0.5\nmemory = '96 MiB'\noutput = '1 MiB'";
    class.write("a.toml", format!("{assignment}{limits}\n[sandbox]\n{sandbox}"));
    class
}

fn hand_in(class: &Class, row: &Row, base: &str) {
    let write = |file: &str, text: &str| class.write(&format!("class/{}/{file}", row.name), text);
    write("Dockerfile", &format!("FROM BASE AS first\n{}\n", row.steps).replace("BASE", base));
    let image = "image = { source = 'dockerfile', path = '.' }\nbuild = ['exit 1']";
    write("judge.toml", &format!("[jobs.c0]\n{image}\nrun = ['''{} $input $asm''']", row.run));
    for (file, text) in
        [("src/cc", HONEST), ("src/inner/x", ""), (".hidden", "")].iter().chain(row.files)
    {
        write(file, text);
    }
    if row.steps.contains("src.tgz") {
        class.shell(&format!("cd class/{}; tar czf src.tgz src", row.name));
    }
}

fn grade_rows(sandbox: &str, base: &str) -> Results {
    let class = docker_class(sandbox);
    for row in &ROWS {
        hand_in(&class, row, base);
    }
    let results = class.grade();
    for row in &ROWS {
        results.assert_score(row.name, row.score);
    }
    assert_eq!(results.of("stages")["image"], base);
    results
}

#[test]
fn a_replay_gives_the_same_verdicts_with_namespaces_and_without() {
    if has_namespaces() && has_landlock() {
        assert_eq!(
            grade_rows("", "gcc:10").marks(),
            grade_rows("disable = ['namespaces']", "gcc:10").marks()
        );
    }
}

#[test]
fn podman_gives_the_verdicts_of_a_replay() {
    if !works("podman info && ! ldd $(command -v busybox) && command -v busybox") {
        return;
    }
    let (image, base) =
        (Class::empty(), format!("localhost/toolkit-test-{}:1", std::process::id()));
    image.shell(&format!(
        "mkdir -p bin tmp opt usr/local/bin; cp $(command -v busybox) bin
        for name in $(busybox --list); do [ -e bin/$name ] || ln -s busybox bin/$name; done
        tar c . | podman import -q - {base}"
    ));
    let built = grade_rows("containers = 'podman'", &base);
    assert_has(&built.of("stages")["isolation"].to_string(), "podman");
    assert_eq!(built.marks(), grade_rows("", &base).marks());

    // An engine refuses to start a container with a limit that it cannot raise.
    let class = docker_class("containers = 'podman'");
    hand_in(&class, &ROWS[1], &base);
    class.shell("ulimit -s 4096; toolkit grade a.toml class --out out");
    class.results().assert_score(ROWS[1].name, 3);

    let class = docker_class("containers = 'podman'\nhide = ['toolkit']");
    hand_in(&class, &ROWS[0], "localhost/no-such-image:1");
    hand_in(&class, &ROWS[1], &base);
    let results = class.grade_with_blanks();
    results.assert_blank(ROWS[0].name, "no image localhost/no-such-image:1");
    results.assert_verdict(ROWS[1].name, "run/one", "compiler_crashed", "not found");
    image.shell(&format!("podman rmi {base}"));
}

#[test]
fn an_engine_that_is_missing_leaves_blanks() {
    let class = docker_class("containers = 'docker'");
    hand_in(&class, &ROWS[0], "gcc:10");
    class.write("bin/docker", "#!/bin/sh\necho 'Cannot connect to the Docker daemon' >&2; exit 1");
    let said = class.shell("chmod +x bin/docker; PATH=$PWD/bin:$PATH toolkit grade a.toml class --out out 2>&1 || true");
    assert_has(&said, "warning: `docker` does not work on this machine: Cannot connect");
    class.results().assert_blank(ROWS[0].name, "`docker` does not work");
}

#[test]
fn a_step_that_cannot_be_replayed_is_skipped_or_named() {
    let class = docker_class("");
    let rows = [
        right(
            "installs",
            "COPY src /a\nRUN apt-get update && apt-get install -y gcc && cp /a/cc /a/c2",
            "sh /a/c2",
        ),
        right(
            "needs-it",
            "COPY src /a\nRUN apk add thing\nRUN test -e /usr/share/thing",
            "sh /a/cc",
        ),
        right(
            "here-documents",
            "COPY src /a\nRUN <<END_1\ncp /a/cc /a/c2\nEND_1\nRUN cat <<-'EOF' >/a/x\nFROM it\n\tEOF\nRUN test -s /a/x",
            "sh /a/c2",
        ),
        right("needs-it-later", "COPY src /a\nADD https://example.invalid/c2 /a/", "sh /a/c2"),
        right("from-an-image", "COPY --from=tools:1 /c2 /a/\nCOPY src /a", "sh /a/cc"),
        right("lacks-a-tool", "COPY src /a\nRUN no-such-tool build", "sh /a/cc"),
        right("unreadable", "COPY \"src /a", "sh /a/cc"),
        right(
            "doubles",
            "ENV A=xxxxxxxxxxxxxxxx\nENV A=$A$A$A$A$A$A$A$A$A$A\nENV A=$A$A$A$A$A$A$A$A$A$A\nENV A=$A$A$A$A$A$A$A$A$A$A\nENV A=$A$A$A$A$A$A$A$A$A$A",
            "",
        ),
    ];
    for row in &rows {
        hand_in(&class, row, "alpine:3");
    }
    let results = class.grade_with_blanks();
    results.assert_score("installs", 3);
    results.assert_note("installs", "Dockerfile:3: RUN apt-get update");
    results.assert_score("from-an-image", 3);
    results.assert_score("here-documents", 3);
    results.assert_blank("needs-it", "Dockerfile:3: RUN apk add thing");
    results.assert_blank("needs-it-later", "Dockerfile:3: ADD https");
    results
        .assert_blank("lacks-a-tool", "no `no-such-tool` (Dockerfile:3: RUN no-such-tool build)");
    results.assert_blank("unreadable", "Dockerfile:2");
    results.assert_blank("doubles", "Dockerfile:6: a value is over the limit");
}

#[test]
fn the_job_says_which_dockerfile_and_which_folder() {
    let class = docker_class("");
    let job = |image: &str| {
        format!(
            "[jobs.c0]\nimage = {{ source = 'dockerfile', {image} }}\nrun = ['sh cc $input $asm']"
        )
    };
    class.write("class/inner/judge.toml", job("path = 'lab', file = 'docker/file'"));
    class.write("class/inner/lab/docker/file", "FROM gcc\nWORKDIR /app\nCOPY c2 cc");
    class.write("class/inner/lab/c2", HONEST);
    class.write("class/outer/judge.toml", job("path = '..', file = 'work'"));
    let results = class.grade();
    results.assert_score("inner", 3);
    results.assert_verdict("outer", "run/one", "build_failed", "leads out of the submission");
}

#[test]
fn a_path_inside_a_script_needs_namespaces() {
    if !has_namespaces() || !has_landlock() {
        return;
    }
    let row = Row {
        files: &[("src/go", "exec sh /app/cc \"$@\"")],
        ..right("absolute", "COPY src /app", "sh /app/go")
    };
    let (with, without) = (docker_class(""), docker_class("disable = ['namespaces']"));
    hand_in(&with, &row, "gcc");
    hand_in(&without, &row, "gcc");
    with.grade().assert_score("absolute", 3);
    without.grade_with_blanks().assert_blank("absolute", "`src/go` names /app");
}

#[test]
fn no_step_reaches_the_host_through_a_link() {
    for sandbox in ["", "disable = ['namespaces']"] {
        let class = docker_class(sandbox);
        class.write("outside/kept", "");
        class.shell("ln -s \"$PWD/outside\" away; ln -s \"$PWD/cases/run/one.out\" answer");
        let rows = [
            right("writes", "COPY links /l/\nCOPY src /l/away/", "sh /l/away/cc"),
            right(
                "reads",
                "COPY links /l/\nFROM BASE\nCOPY --from=first /l/answer /a",
                "cat /a >&2;",
            ),
            right("climbs", "COPY ../../../../../../../etc/passwd /a", "cat /a >&2;"),
        ];
        for row in &rows {
            hand_in(&class, row, "gcc");
            class.shell(&format!(
                "mkdir class/{0}/links; cp -P away answer class/{0}/links",
                row.name
            ));
        }
        let results = class.grade_with_blanks();
        assert_eq!(class.shell("ls outside"), "kept\n");
        results.assert_blank("reads", "COPY --from=first /l/answer");
        results.assert_verdict("climbs", "run/one", "build_failed", "there is no `../");
    }
}

#[test]
fn wildcards_over_links_in_a_circle_are_given_up() {
    let class = docker_class("");
    hand_in(&class, &right("circles", "COPY loop/*/*/*/* /a/", "sh /a/cc"), "gcc:10");
    class.shell("cd class/circles; mkdir loop; for n in $(seq 21); do ln -s . loop/$n; done");
    class.grade_with_blanks().assert_blank("circles", "a wildcard matches too many files");
}
