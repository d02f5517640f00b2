//! The `--out` folder: its lock, and `results.json`, which is ours to rewrite on every run.

use std::fs::{self, File};
use std::path::Path;
use std::thread;
use std::time::Duration;

use toolkit_suites::files::{replace_file, replace_file_with};
use toolkit_suites::{At, Error, Points, Result};

use super::record::FOLDER;
use crate::fingerprint::sha256_of_file;
use crate::results::{FILE_NAME, Results};

/// Of `results.json` as we last wrote it.
const DIGEST_FILE: &str = "results.sha256";

/// Two graders in one folder would undo each other's work.
pub fn lock(out: &Path) -> Result<File> {
    let path = out.join(FOLDER).join("lock");
    let lock = fs::create_dir_all(out.join(FOLDER)).and_then(|()| File::create(&path)).at(out)?;
    // A grader that was killed while it started a child holds the lock for a moment longer.
    for _ in 0..50 {
        match lock.try_lock() {
            Err(fs::TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(20)),
            // Some network file systems have no locks.
            _ => return Ok(lock),
        }
    }
    Err(Error::at(out, "another grader is writing here; give each shard a folder of its own"))
}

/// Writes the results. If somebody has changed the last ones by hand, those are kept under another
/// name, and this gives a warning.
pub fn write(out: &Path, results: &Results) -> Result<Option<String>> {
    let (path, digest_file) = (out.join(FILE_NAME), out.join(FOLDER).join(DIGEST_FILE));
    let mut warning = None;
    if path.exists() && was_edited(&path, &digest_file)? {
        let mut names = (1..).map(|number| out.join(format!("results.edited-{number}.json")));
        let copy = names.find(|name| !name.exists()).expect("there is no end to the names");
        fs::copy(&path, &copy).at(&copy)?;
        warning = Some(format!(
            "{} was changed by hand, and each run writes it anew. That version is now {}. \
             To correct a mark for good, use the file that `adjustments` names",
            path.display(),
            copy.display()
        ));
    }
    // If we are killed between the two files, there is no digest, and not a wrong one.
    let _ = fs::remove_file(&digest_file);
    replace_file_with(&path, |file| Ok(serde_json::to_writer_pretty(file, results)?))?;
    replace_file(&digest_file, sha256_of_file(&path)?.as_bytes())?;
    Ok(warning)
}

fn was_edited(path: &Path, digest_file: &Path) -> Result<bool> {
    if let Ok(digest) = fs::read_to_string(digest_file) {
        return Ok(digest != sha256_of_file(path)?);
    }
    // The first release kept no digest. Its marks were the sums of their cases.
    let Ok(results) = Results::read_one(path) else { return Ok(true) };
    Ok(results.submissions.iter().any(|graded| {
        graded.earned != graded.cases.iter().map(|case| case.score).sum::<Option<Points>>()
    }))
}
