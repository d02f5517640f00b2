//! What takes Linux's devices, limits or letter case to show.

use crate::{DOUBLER, Folder};

#[test]
fn a_full_disk_leaves_the_older_file() {
    let folder = Folder::with("two.c0", DOUBLER);
    folder.write("long.c0", format!("fn main() -> void {{ {} }}", "putint(1);".repeat(2000)));
    folder.write("old.o0", "older");
    // A limit on file size fails a write as a full disk does.
    folder.fails("trap '' XFSZ; ulimit -f 1; toolkit long.c0 -o old.o0", 2, "old.o0");
    folder.fails("toolkit two.c0 -o /dev/full", 2, "No space left");
    assert_eq!(folder.read("old.o0"), "older");
    assert_eq!(folder.output("ls -A"), "long.c0\nold.o0\ntwo.c0\n");
}

#[test]
fn an_endless_file_is_not_read_to_its_end() {
    let folder = Folder::with("two.c0", DOUBLER);
    folder.fails("toolkit --lang c0 /dev/zero", 1, "source size limit of 64 MiB");
    folder.fails("toolkit run --target navm /dev/zero", 1, "256 MiB");
    folder.fails("toolkit two.c0 --target /dev/zero", 2, "profile size limit of 1 MiB");
}

#[test]
fn a_pack_warns_of_names_that_a_laptop_cannot_hold() {
    let folder = Folder::new();
    folder.output("toolkit init cilly; mkdir -p cases/reject");
    for name in ["aux", "Twin", "twin"] {
        folder.write(&format!("cases/reject/{name}.cil"), name);
    }
    let warnings = folder.output("toolkit pack assignment.toml -o pack.zip 2>&1");
    assert!(warnings.contains("does not allow the name `cases/reject/aux.cil`"), "{warnings}");
    assert!(warnings.contains("twin.cil` are one file on Windows and macOS"), "{warnings}");
}
