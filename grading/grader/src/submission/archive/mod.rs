//! Unpacking archives. Each format only reads; a [`Writer`] decides what may be written.

mod seven_zip;
mod tar;
mod writer;
mod zip;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use toolkit_suites::At;
use toolkit_suites::files::{name_of, visible_entries};
use writer::{Writer, unsupported};

use super::tree::{Entry, Opened, Tree, damaged, too_large};
use crate::cause::Unusable;

/// With those that we cannot unpack, since such a submission must not go unnoticed.
const ENDINGS: [&str; 13] = [
    ".zip", ".7z", ".rar", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tbz", ".tar.xz",
    ".txz", ".tar.zst", ".tzst",
];

/// How deep archives may lie in the archive or folder that was handed in.
const MAX_NESTING: usize = 4;
/// How many of them there may be.
const MAX_INNER_ARCHIVES: usize = 1000;

/// The name without its ending, if it is an archive's.
pub fn stem(name: &str) -> Option<&str> {
    let lower = name.to_ascii_lowercase();
    // Canvas numbers a second `hw.tar.gz` as `hw.tar-1.gz`.
    if let Some((start, end)) = lower.rsplit_once(".tar-")
        && let Some((number, "gz" | "bz2" | "xz" | "zst")) = end.split_once('.')
        && number.parse::<u8>().is_ok()
    {
        return Some(&name[..start.len()]);
    }
    let ending = ENDINGS.iter().find(|&ending| lower.ends_with(ending))?;
    Some(&name[..name.len() - ending.len()])
}

/// Whether the file is a tar archive, compressed or not, whatever its name.
pub fn is_tar(path: &Path) -> bool {
    catch_unwind(|| tar::has_an_entry(path)).unwrap_or(false)
}

/// Unpacks into `place`, an empty folder of `tree`. It goes by content, since people rename files.
pub fn unpack(path: &Path, place: &Path, tree: &mut Tree) -> Result<(), Unusable> {
    let mut file = BufReader::new(File::open(path).at(path)?);
    let start = file.fill_buf().at(path)?.to_vec();
    let mut writer = Writer::new(tree, place);
    let read = || match start[..] {
        [] => Err(damaged("it is empty")),
        [b'P', b'K', 1..=8, ..] => zip::read(file, &mut writer),
        [b'7', b'z', 0xbc, 0xaf, ..] => seven_zip::read(file, &mut writer),
        [b'R', b'a', b'r', b'!', ..] => Err(unsupported("it is in the RAR format")),
        _ => tar::read(path, &mut writer),
    };
    // One student's file must not stop a class, even if it trips a decoder.
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(damaged("it cannot be decoded")))?;
    writer.finish()
}

/// Unpacks each archive among `entries` of `folder` that has not been tried, into a new folder
/// beside it. Says whether there was any. One that cannot be read is only noted, since the project
/// may be elsewhere.
pub fn unpack_each(entries: &[Entry], folder: &Path, tree: &mut Tree) -> Result<bool, Unusable> {
    let tried_before = tree.opened.len();
    for entry in entries.iter().filter(|entry| entry.metadata.is_file()) {
        let (archive, file_name) = (folder.join(&entry.name), name_of(&entry.name));
        let Some(stem) = stem(&file_name) else { continue };
        if tree.opened.iter().any(|opened| opened.archive == archive) {
            continue;
        }
        let holds_it = |it: &&Opened| it.content.as_ref().is_ok_and(|top| archive.starts_with(top));
        if tree.opened.iter().filter(holds_it).count() >= MAX_NESTING {
            return Err(too_large(format!("archives lie deeper than the limit of {MAX_NESTING}")));
        }
        if tree.opened.len() >= MAX_INNER_ARCHIVES {
            return Err(too_large(format!(
                "it has over the limit of {MAX_INNER_ARCHIVES} archives"
            )));
        }
        let name = if stem.trim_matches('.').is_empty() { "archive" } else { stem };
        let place = tree.new_folder(archive.parent().unwrap_or(folder), name)?;
        let real_place = tree.root().join(&place);
        let content = match unpack(&tree.root().join(&archive), &place, tree) {
            Ok(()) => {
                lift_namesake(&real_place, tree)?;
                Ok(place)
            }
            Err(Unusable::Blank(mut blank)) => {
                // A part of a project must not be graded as the whole.
                fs::remove_dir_all(&real_place).at(&real_place)?;
                blank.detail = format!("`{}`: {}", archive.display(), blank.detail);
                tree.notes.push(blank.message());
                Err(blank)
            }
            Err(refusal) => return Err(refusal),
        };
        tree.opened.push(Opened { archive, content });
    }
    Ok(tree.opened.len() > tried_before)
}

/// `src.zip` that holds only `src/` becomes `src/`, and not `src/src/`.
fn lift_namesake(place: &Path, tree: &Tree) -> toolkit_suites::Result<()> {
    let inner = place.join(name_of(place));
    let is_alone =
        visible_entries(place)?.len() == 1 && fs::read_dir(place).at(place)?.count() == 1;
    if is_alone && inner.symlink_metadata().is_ok_and(|it| it.is_dir()) {
        let aside = tree.root().join(tree.free_name(Path::new(""), "aside"));
        fs::rename(&inner, &aside).and_then(|()| fs::rename(&aside, place)).at(place)?;
    }
    Ok(())
}
