//! Submissions as students hand them in.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::class::{ASSIGNMENT, Class, HONEST, assert_has, works};

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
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
    names.iter().for_each(|name| results.assert_score(name, 3));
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
    rows.iter().for_each(|(file, bytes, _)| class.write(&format!("class/{file}"), bytes));
    let results = class.grade();
    for (file, _, cause) in &rows {
        results.assert_verdict(&file[..file.len() - 4], "run/one", "build_failed", cause);
    }
    results.assert_score("honest", 3);

    class.write("class/other.rar", "Rar!\x1a\x07");
    assert_eq!(class.toolkit("grade a.toml class --out out").status, Some(1));
    class.results().assert_verdict("other", "run/one", "grader_error", "put a folder in its place");
    class.student("other", "");
    class.toolkit("grade a.toml class --out out").refuses("also a submission of `other`");
}

#[test]
fn a_repository_is_graded_at_its_tag() {
    if !works("git --version") {
        return;
    }
    let class = Class::new("tag = 'v1'");
    class.student("tagged", "[ -e later ] && exit 1");
    class.shell(
        "export GIT_CONFIG_GLOBAL=/dev/null; cd class/tagged
        commit() { git add -A; git -c user.name=s -c user.email=s@example.invalid commit -qm x; }
        git init -q; commit; git clone -q . ../untagged; git tag v1
        echo 'exit 1' >cc; commit; touch later
        git clone -q --bare . ../bare.git",
    );
    let results = class.grade();
    results.assert_score("tagged", 3);
    results.assert_score("bare", 3);
    results.assert_verdict("untagged", "run/one", "build_failed", "it has no tag `v1`");
}
