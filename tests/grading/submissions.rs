//! Submissions as students hand them in.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::class::{ASSIGNMENT, Class, HONEST, assert_has, works};

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        let options =
            SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        writer.start_file(name, options.unix_permissions(0o600)).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn replace(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    while let Some(at) = bytes.windows(old.len()).position(|window| window == old) {
        bytes[at..at + old.len()].copy_from_slice(new);
    }
    bytes
}

/// Empty entries, with names and sizes that a well-behaved writer would refuse.
fn tar(entries: impl IntoIterator<Item = (String, tar::EntryType, u64)>) -> Vec<u8> {
    let header = |(name, kind, size): (String, _, _)| {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_entry_type(kind);
        header.set_size(size);
        header.set_cksum();
        *header.as_bytes()
    };
    entries.into_iter().flat_map(header).collect()
}

#[test]
fn every_usual_form_gets_full_marks() {
    let class = Class::new("");
    class.write("a.toml", ASSIGNMENT.replace("sh cc", "./cc"));
    let script = format!("#!/bin/sh\n{HONEST}\n");
    let script = script.as_bytes();
    class.write("class/folder/cc", script);
    class.write("class/nested/project/cc", script);
    class.write("class/flat.zip", zip(&[("cc", script)]));
    class.write(
        "class/Mac.ZIP",
        zip(&[("hw/cc", script), ("__MACOSX/hw/._cc", b"x"), (".DS_Store", b"x")]),
    );
    class.write("class/张三_12_assignsubmission_file/upload.zip", zip(&[("cc", script)]));
    // The second byte of this character in GBK is that of a backslash.
    let windows =
        zip(&[("hw\\cc", "#!/bin/sh\nexec sh 誠.sh \"$@\"".as_bytes()), ("hw\\QQ.sh", script)]);
    class.write("class/gbk.zip", replace(windows, b"QQ.sh", b"\xd5\x5c.sh"));
    class.shell("cd class; tar cf plain.tar folder; tar czf packed.tar.gz -C folder .; cp flat.zip renamed.tgz; touch notes.txt");

    let ran = class.toolkit("grade a.toml class --out out");
    assert_has(&ran.stderr, "notes.txt: left out");
    ran.success();
    let results = class.results();
    let names = [
        "Mac",
        "flat",
        "folder",
        "gbk",
        "nested",
        "packed",
        "plain",
        "renamed",
        "张三_12_assignsubmission_file",
    ];
    assert_eq!(results.submissions().len(), names.len());
    for name in names {
        results.assert_score(name, 3);
    }
}

#[test]
fn a_lone_folder_that_the_command_names_is_not_stepped_into() {
    let class = Class::new("");
    class.write("a.toml", ASSIGNMENT.replace("sh cc", "sh ./src/cc"));
    class.write("class/plain/src/cc", HONEST);
    class.write("class/nested/hw/src/cc", HONEST);
    let results = class.grade();
    results.assert_score("plain", 3);
    results.assert_score("nested", 3);
}

#[test]
fn a_bad_archive_is_refused_by_itself() {
    use tar::EntryType::{Directory, GNULongName, Regular, Symlink};
    let class = Class::new("");
    let one = |name: &str, kind, size| tar([(name.to_owned(), kind, size)]);
    let rows = [
        ("up.zip", zip(&[("a/../../../../escaped", b"x")]), "leads out of the archive"),
        ("back.zip", zip(&[("..\\escaped", b"x")]), "leads out of the archive"),
        ("absolute.tar", one("/escaped", Regular, 0), "leads out of the archive"),
        ("link.tar", one("cc", Symlink, 0), "is a link or a device"),
        ("huge.tar", one("cc", Regular, (1 << 30) + 1), "limit of 1 GiB"),
        (
            "many.tar",
            tar((0..100_001).map(|_| ("a".to_owned(), Directory, 0))),
            "limit of 100000 files",
        ),
        ("deep.zip", zip(&[(&"a/".repeat(600), b"")]), "limit of 1024 bytes"),
        (
            "long-header.tar",
            [one("x", GNULongName, 1 << 32), vec![b'a'; 2 << 20]].concat(),
            "header is too large",
        ),
        ("clash.zip", zip(&[("a", b""), ("a/b", b"")]), "a file and a folder"),
        ("cut.zip", zip(&[("cc", b"x")])[..40].to_vec(), "damaged"),
        ("flipped.zip", replace(zip(&[("cc", b"right")]), b"right", b"wrong"), "damaged"),
        ("empty.zip", Vec::new(), "it is empty"),
    ];
    class.student("honest", "");
    for (file, bytes, _) in &rows {
        class.write(&format!("class/{file}"), bytes);
    }
    let results = class.grade_with_blanks();
    for (file, _, cause) in &rows {
        // Only what is meant to get out of its folder is known to be the student's doing.
        let is_hostile =
            ["up", "back", "absolute", "link", "clash"].contains(&&file[..file.len() - 4]);
        let verdict = if is_hostile { "build_failed" } else { "grader_error" };
        results.assert_verdict(&file[..file.len() - 4], "run/one", verdict, cause);
    }
    results.assert_score("honest", 3);

    class.write("class/other.rar", "Rar!\x1a\x07");
    assert_eq!(class.toolkit("grade a.toml class --out out").status, Some(1));
    class.results().assert_verdict("other", "run/one", "grader_error", "put a folder in its place");
    class.student("other", "");
    class.toolkit("grade a.toml class --out out").refuses("also a submission of `other`");
}

#[test]
fn every_kind_of_compression_is_read() {
    if !works("command -v 7z && command -v xz && command -v zstd && command -v bzip2") {
        return;
    }
    let class = Class::new("");
    class.write("hw/src/real", format!("{}\n{HONEST}", "# padding\n".repeat(9000)));
    class.shell(
        "mkdir class; ln -s src/again hw/cc; ln hw/src/real hw/src/again
        for method in Deflate64 BZip2 LZMA; do 7z a -tzip -mm=$method class/$method.zip hw; done
        7z a class/seven.7z hw; 7z a -m0=PPMd class/ppmd.7z hw; 7z a -psecret class/locked.7z hw
        for end in xz bz2 zst; do tar caf class/$end.tar.$end hw; done
        tar cf whole hw; { head -c 999 whole | zstd; tail -c +1000 whole | zstd; } >class/frames.tar.zst",
    );
    let results = class.grade_with_blanks();
    for name in ["Deflate64", "BZip2", "LZMA", "seven", "ppmd", "xz", "bz2", "zst", "frames"] {
        results.assert_score(name, 3);
    }
    results.assert_blank("locked", "password");
}

#[test]
fn the_project_is_found_among_whatever_lies_around_it() {
    let class = Class::new("");
    let project = zip(&[("hw/cc", HONEST.as_bytes())]);
    let wrapped = |times| (0..times).fold(project.clone(), |inner, _| zip(&[("in.zip", &inner)]));
    let files: [(&str, &[u8]); 18] = [
        ("beside-a-report/hw.zip", &project),
        ("beside-a-report/report.pdf", b"%PDF"),
        ("from-windows/Thumbs.db", b""),
        ("from-windows/desktop.ini", b""),
        ("from-windows/project/cc", HONEST.as_bytes()),
        ("beside-a-folder/figures/plot.py", b""),
        ("beside-a-folder/code/lab/cc", HONEST.as_bytes()),
        ("nested.zip", &wrapped(4)),
        ("too-deep.zip", &wrapped(5)),
        ("twice-the-same/a.zip", &project),
        ("twice-the-same/b.zip", &project),
        ("two/new/cc", HONEST.as_bytes()),
        ("two/old/deeper/cc", b"exit 1"),
        ("only-a-report/report.docx", b""),
        ("wrong-file/a.c", b""),
        ("wrong-file/b.c", b""),
        ("beside-a-rar/hw.rar", b"Rar!\x1a\x07"),
        ("beside-a-rar/report.pdf", b"%PDF"),
    ];
    for (name, content) in files {
        class.write(&format!("class/{name}"), content);
    }
    let results = class.grade_with_blanks();
    for name in ["beside-a-report", "from-windows", "beside-a-folder", "nested", "twice-the-same"] {
        results.assert_score(name, 3);
    }
    results.assert_note("beside-a-folder", "taken to be `code/lab`");
    results.assert_blank("too-deep", "the limit of 4");
    results.assert_blank("two", "several projects: `new` and `old/deeper`");
    results.assert_blank("only-a-report", "no project was found");
    results.assert_blank("wrong-file", "no project was found");
    results.assert_blank("beside-a-rar", "`hw.rar`");

    class.write("a.toml", class.read("a.toml") + "[overrides.two]\nfolder = 'new'");
    class.grade_with_blanks().assert_score("two", 3);
}

#[test]
fn staff_can_name_the_projects_folder() {
    let class = Class::new("folder = 'lab3'");
    class.write("class/plain/lab2/cc", "exit 1");
    class.write("class/plain/cc", "exit 1");
    class.write("class/plain/lab3/cc", HONEST);
    class.write(
        "class/packed.zip",
        zip(&[("me/lab2/cc", b"exit 1"), ("me/lab3/cc", HONEST.as_bytes())]),
    );
    class.write("class/inner/lab3.zip", zip(&[("cc", HONEST.as_bytes())]));
    class.write("class/behind/lab2/cc", HONEST);
    let results = class.grade_with_blanks();
    for name in ["plain", "packed", "inner"] {
        results.assert_score(name, 3);
    }
    results.assert_blank("behind", "no folder `lab3`");
    class.write("a.toml", format!("{ASSIGNMENT}folder = '../cases'"));
    class.toolkit("grade a.toml class --out out").refuses("a path inside the hand-in");
}

#[test]
fn one_source_file_is_a_submission() {
    let class = Class::new("");
    class.write("a.toml", ASSIGNMENT.replace("sh cc", "sh main.sh"));
    class.write("class/ann.sh", HONEST);
    class.write("class/kimbo_12_900_compiler.sh", HONEST);
    class.write("class/roekim_13_901_main-2.sh", ". ./library.sh");
    class.write("class/roekim_13_902_library.sh", HONEST);
    let results = class.grade();
    for name in ["ann", "kimbo_12", "roekim_13"] {
        results.assert_score(name, 3);
    }
    results.assert_note("ann", "`ann.sh`, was taken as `main.sh`");
}

#[test]
fn an_archives_names_share_one_encoding() {
    let class = Class::new("");
    let (honest, calls) = (HONEST.as_bytes(), |file: &str| format!("exec sh {file} \"$@\""));
    // In GBK, the name 郑伟 is also valid UTF-8.
    let both = zip(&[("QQQQ/cc", calls("说明").as_bytes()), ("QQQQ/RRRR", honest)]);
    let both = replace(replace(both, b"QQQQ", b"\xd6\xa3\xce\xb0"), b"RRRR", b"\xcb\xb5\xc3\xf7");
    class.write("class/both.zip", both);
    let alone = zip(&[("cc", calls("郑伟").as_bytes()), ("QQQQ", honest)]);
    class.write("class/alone.zip", replace(alone, b"QQQQ", b"\xd6\xa3\xce\xb0"));
    let western = zip(&[("cc", calls("prüfen").as_bytes()), ("prQfen", honest)]);
    class.write("class/western.zip", replace(western, b"prQfen", b"pr\x81fen"));
    let results = class.grade();
    for name in ["both", "alone", "western"] {
        results.assert_score(name, 3);
    }
}

#[test]
fn nothing_is_written_through_a_link() {
    let class = Class::new("");
    class.student("through", "");
    class.shell(
        "mkdir outside; cd class; mv through ../hw; ln -s \"$PWD/../outside\" ../hw/out; ln -s . ../hw/here
        tar cf out.tar -C ../hw .; cp out.tar here.tar
        tar rf out.tar -C ../hw --transform s,^,out/, cc; tar rf here.tar -C ../hw --transform s,^,here/, cc",
    );
    let results = class.grade();
    results.assert_note("out", "links that lead out of the archive were left out");
    results.assert_verdict("here", "run/one", "build_failed", "a file and a folder");
    assert_eq!(class.shell("ls outside"), "");
}
