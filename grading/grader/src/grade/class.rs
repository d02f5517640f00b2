//! Who is in the class, and what each has for each assignment. Staff's slips show here, before
//! anything is judged.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::UNIX_EPOCH;

use toolkit_source::printable;
use toolkit_suites::files::RealPath;
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Result};

use super::adjust::distribute;
use super::options::{Observer, Options};
use super::student::Student;
use super::teams::Class;
use super::timelines::{apply_worksheet, find_worksheet};
use crate::assignment::Course;
use crate::fingerprint::Fingerprint;
use crate::results::{Seen, Shard};
use crate::submission::{Submission, listing};

/// What lies in the class's folder. Each list has an entry for each assignment.
pub struct HandedIn {
    pub submissions: Vec<Vec<Submission>>,
    worksheets: Vec<Option<PathBuf>>,
}

impl HandedIn {
    pub fn list(
        course: &Course,
        options: &Options,
        left_out: &[PathBuf],
        observer: &dyn Observer,
    ) -> Result<HandedIn> {
        let root = &options.submissions;
        root.metadata().at(root)?;
        let mut found = HandedIn { submissions: Vec::new(), worksheets: Vec::new() };
        let mut strays = BTreeSet::new();
        for (part, folder) in course.parts.iter().zip(course.submission_folders(root)) {
            let assignment = &part.assignment;
            let listed = if options.is_single {
                let submissions = vec![listing::single(root, &assignment.name)];
                listing::Listing { submissions, strays: Vec::new() }
            } else {
                listing::list(&folder, &assignment.name, left_out)?
            };
            found.worksheets.push(find_worksheet(assignment, &listed.strays)?);
            found.submissions.push(listed.submissions);
            strays.extend(listed.strays);
        }
        listing::unify(&mut found.submissions);
        if found.submissions.iter().all(Vec::is_empty) {
            let problem =
                "no folder or archive is in it; to grade it as one submission, add --single";
            return Err(Error::at(root, problem));
        }
        for stray in strays {
            if !found.worksheets.iter().flatten().any(|worksheet| *worksheet == stray) {
                let remark = "left out, since it is no folder, archive or source file";
                observer.warn(&Error::at(&stray, remark).to_string());
            }
        }
        Ok(found)
    }

    /// With their teams, adjustments and times, in order of name.
    pub fn students(
        &self,
        course: &Course,
        options: &Options,
        left_out: &[PathBuf],
        observer: &dyn Observer,
    ) -> Result<Vec<Student<'_>>> {
        let Class { mut students, mut warnings } = if options.is_single {
            Class::of_individuals(&self.submissions)
        } else {
            Class::with_teams(course, &self.submissions, left_out)?
        };
        for (index, part) in course.parts.iter().enumerate() {
            let assignment = &part.assignment;
            distribute(&assignment.adjustments, index, &mut students, !options.is_single)?;
            let worksheet = self.worksheets[index].as_deref();
            let unknown = apply_worksheet(assignment, worksheet, index, &mut students)?;
            if let (Some(path), Some(name)) = (worksheet, unknown.first()) {
                let problem =
                    format!("it has no time for `{name}`; download it again, or give `handed_in`");
                return Err(Error::at(path, problem));
            } else if !unknown.is_empty() {
                warnings.push(format!(
                    "Moodle's downloads for `{}` have no times, and count as on time; \
                     put its grading worksheet beside them",
                    assignment.name
                ));
            }
            for name in assignment.overrides.keys() {
                if !options.is_single && !self.has(name) {
                    warnings.push(format!("[overrides] names `{name}`, which is no submission"));
                }
            }
        }
        if let Some(name) = options.regrade.iter().find(|name| !self.has(name)) {
            let names: BTreeSet<&str> =
                self.submissions.iter().flatten().map(|it| &*it.name).collect();
            return Err(Error::new(unknown("submission", name, &Vec::from_iter(names))));
        }
        for warning in warnings {
            observer.warn(&printable(&warning));
        }
        Ok(students)
    }

    fn has(&self, name: &str) -> bool {
        self.submissions.iter().flatten().any(|submission| submission.is_called(name))
    }

    /// The real paths of the class's folder, and of the submissions that it only links to.
    pub fn paths(&self, options: &Options) -> Result<Vec<PathBuf>> {
        let mut paths = vec![options.submissions.real_path().at(&options.submissions)?];
        for upload in self.submissions.iter().flatten().flat_map(|submission| &submission.uploads) {
            match upload.path.real_path() {
                Ok(real) if !real.starts_with(&paths[0]) => paths.push(real),
                _ => {}
            }
        }
        Ok(paths)
    }
}

/// A digest of each shard's students as they are now.
pub fn see(students: &[Student<'_>], shards: u32, left_out: &[PathBuf]) -> Seen {
    let time = UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
    let mut digests = BTreeMap::<u32, Fingerprint>::new();
    for student in students {
        let digest = digests.entry(Shard::of(student.shard_key(), shards).index).or_default();
        for entry in &student.entries {
            // One that cannot be read gets its blank from its own shard.
            let files =
                entry.submission.map(|it| it.fingerprint(left_out).unwrap_or_default().text());
            digest.add_value(&(
                files,
                &entry.team,
                &entry.conflict,
                &entry.adjustments,
                entry.uploaded,
            ));
        }
    }
    let shards = digests.into_iter().map(|(index, digest)| (index, digest.text())).collect();
    Seen { time, shards }
}
