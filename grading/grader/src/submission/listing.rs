//! Whose each file in a class's folder is. This is settled once, here.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use toolkit_suites::files::{RealPath, visible_entries};
use toolkit_suites::{Error, Result};

use super::upload::without_copy_number;
use super::{Submission, Upload};
use crate::encoding;
use crate::identity::{Download, Gradebook, Identity};

/// With more archives than this, one "Canvas user" is taken to be a class whose names all start
/// alike, as `lab_3_2024001_zhang.zip` does.
const MOST_ARCHIVES_OF_ONE_USER: usize = 3;

/// What is in the folder of one assignment.
#[derive(Default)]
pub struct Listing {
    /// In order of name.
    pub submissions: Vec<Submission>,
    /// Files that are nobody's.
    pub strays: Vec<PathBuf>,
}

/// Lists a folder. `left_out` holds real paths.
pub fn list(folder: &Path, assignment: &str, left_out: &[PathBuf]) -> Result<Listing> {
    let mut paths = visible_entries(folder)?;
    paths.retain(|path| path.real_path().map_or(true, |real| !left_out.contains(&real)));
    let mut downloads = BTreeMap::<(Gradebook, String, String), Vec<Upload>>::new();
    let mut others = Vec::new();
    for upload in paths.iter().map(|path| upload_at(path)) {
        match upload.download.clone() {
            Some(it) => {
                downloads.entry((it.gradebook, it.number, it.student)).or_default().push(upload)
            }
            None => others.push(upload),
        }
    }

    let mut listing = Listing::default();
    for ((gradebook, ..), uploads) in downloads {
        if gradebook == Gradebook::Canvas && are_too_many_for_one_user(&uploads) {
            others.extend(uploads.into_iter().map(|upload| Upload { download: None, ..upload }));
        } else {
            listing.submissions.push(submission_of(uploads, assignment));
        }
    }
    listing.add_by_name(others, assignment)?;
    listing.submissions.sort_by(|a, b| a.name.cmp(&b.name));
    for pair in listing.submissions.windows(2) {
        if pair[0].name == pair[1].name {
            return Err(two_of_one_name(&pair[0].uploads[0], &pair[1].uploads[0], &pair[0].name));
        }
    }
    Ok(listing)
}

/// The one submission at `path`, with the other files that a gradebook holds for that student.
pub fn single(path: &Path, assignment: &str) -> Submission {
    let upload = upload_at(path);
    if upload.download.is_some()
        && let Some(folder) = path.parent()
        && let Ok(listing) = list(&Path::new(".").join(folder), assignment, &[])
        && let Some(found) = listing.submissions.into_iter().find(|it| it.is_called(&upload.stem()))
    {
        return found;
    }
    submission_of(vec![upload], assignment)
}

/// Gives each student one name in all the assignments of a course: that in the first.
///
/// Canvas's number is the same everywhere. Moodle's is not, so there the full name has to do, and
/// students who share one within an assignment are never joined across assignments.
pub fn unify(classes: &mut [Vec<Submission>]) {
    let key_of = |submission: &Submission| match &submission.identity {
        Identity::Unknown | Identity::Name => None,
        Identity::Canvas { id, .. } => Some((Gradebook::Canvas, id.clone())),
        Identity::Moodle { name, .. } => Some((Gradebook::Moodle, name.clone())),
    };
    let mut shared = BTreeSet::new();
    for class in classes.iter() {
        let mut seen = BTreeSet::new();
        shared.extend(class.iter().filter_map(key_of).filter(|key| !seen.insert(key.clone())));
    }
    let mut names = BTreeMap::new();
    for submission in classes.iter_mut().flatten() {
        if let Some(key) = key_of(submission).filter(|key| !shared.contains(key)) {
            submission.aliases.push(submission.name.clone());
            submission.name = names.entry(key).or_insert(submission.name.clone()).clone();
        }
    }
}

impl Listing {
    /// Adds the uploads that no gradebook has named. Each one's name is its student's.
    fn add_by_name(&mut self, uploads: Vec<Upload>, assignment: &str) -> Result<()> {
        let mut by_stem = BTreeMap::<String, Vec<Upload>>::new();
        for upload in uploads {
            by_stem.entry(upload.stem()).or_default().push(upload);
        }
        for (stem, uploads) in by_stem {
            let is_whole = |upload: &Upload| upload.path.is_dir() || upload.is_archive();
            let has_whole = uploads.iter().any(is_whole);
            let (kept, strays): (Vec<_>, Vec<_>) = uploads.into_iter().partition(|upload| {
                if has_whole { is_whole(upload) } else { upload.is_source_file() }
            });
            self.strays.extend(strays.into_iter().map(|upload| upload.path));
            match &kept[..] {
                [] => {}
                [first, second, ..] if has_whole => {
                    return Err(two_of_one_name(first, second, &stem));
                }
                _ => self.submissions.push(submission_of(kept, assignment)),
            }
        }
        Ok(())
    }
}

fn two_of_one_name(first: &Upload, second: &Upload, name: &str) -> Error {
    Error::at(&first.path, format!("{} is also a submission of `{name}`; keep one", second.name))
}

fn upload_at(path: &Path) -> Upload {
    // The path may be `.`.
    let real = path.real_path().unwrap_or_default();
    let name = path.file_name().or(real.file_name()).unwrap_or_default().as_encoded_bytes();
    let name = match str::from_utf8(name) {
        Ok(name) => name.to_owned(),
        Err(_) => encoding::decode(name, encoding::of_file_names(&[name])),
    };
    Upload { path: path.to_owned(), download: Download::parse(&name), name }
}

fn are_too_many_for_one_user(uploads: &[Upload]) -> bool {
    let wholes = uploads.iter().filter(|upload| upload.path.is_dir() || upload.is_archive());
    let names: BTreeSet<_> = wholes.map(|it| without_copy_number(&it.file_name())).collect();
    names.len() > MOST_ARCHIVES_OF_ONE_USER
}

/// `uploads` are one student's, and there is at least one.
fn submission_of(mut uploads: Vec<Upload>, assignment: &str) -> Submission {
    let aliases = uploads.iter().map(Upload::stem).collect();
    let is_typed = |upload: &Upload| upload.download.as_ref().is_some_and(|it| it.is_online_text);
    if !uploads.iter().all(is_typed) {
        uploads.retain(|upload| !is_typed(upload));
    }
    let notes = drop_older_copies(&mut uploads);
    let (name, identity) = match &uploads[0].download {
        None => (uploads[0].stem(), Identity::Name),
        Some(download) => {
            let Download { student, number, .. } = download;
            let name = match download.gradebook {
                Gradebook::Canvas => format!("{student}_{number}"),
                Gradebook::Moodle if download.file.is_empty() => uploads[0].stem(),
                Gradebook::Moodle => format!("{student}_{number}_assignsubmission_file"),
            };
            (name, download.identity(assignment))
        }
    };
    Submission { name, identity, uploads, aliases, notes, commit: None }
}

/// Keeps the latest of the uploads that had one name, and a folder in place of the archive that
/// staff have unpacked into it. Gives a note on each that goes.
fn drop_older_copies(uploads: &mut Vec<Upload>) -> Vec<String> {
    let attachment = |upload: &Upload| upload.download.as_ref().map_or(0, |it| it.attachment);
    let replaces = |new: &Upload, old: &Upload| {
        let has_same_name =
            without_copy_number(&new.file_name()) == without_copy_number(&old.file_name());
        let is_unpacked = new.path.is_dir() && old.is_archive() && new.name == old.stem();
        is_unpacked || has_same_name && attachment(new) > attachment(old)
    };
    let (all, mut notes) = (uploads.clone(), Vec::new());
    uploads.retain(|old| match all.iter().find(|new| replaces(new, old)) {
        Some(new) => {
            notes.push(format!("`{}` was graded in place of `{}`", new.name, old.name));
            false
        }
        None => true,
    });
    notes
}
