//! Grading a class: finding the work, sharing it out, and adding up the marks.

mod marks;
mod options;
mod record;
mod schedule;
mod settle;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, UNIX_EPOCH};

pub use options::{Observer, Options};
use schedule::Job;
use toolkit_source::printable;
use toolkit_suites::files::replace_file_with;
use toolkit_suites::parallel::Workers;
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Result};

use crate::Toolkit;
use crate::assignment::{Course, Part};
use crate::fingerprint::Fingerprint;
use crate::judge::{Entrant, Scratch, Site};
use crate::results::{FILE_NAME, Results, Seen, Shard};
use crate::submission::{Submission, listing};

/// Grades a class, or one shard of it, and writes the results if `options` give them a folder.
pub fn grade(
    mut course: Course,
    toolkit: &Toolkit,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Results> {
    if let Some(case) = &options.case {
        course.keep_only_case(case)?;
    }
    let _lock = options.out.as_deref().map(lock_output).transpose()?;
    let left_out = staffs_files(&course, options);
    let classes = find_submissions(&course, options, &left_out, observer)?;
    let names: BTreeSet<&str> = classes.iter().flatten().map(|it| &*it.name).collect();
    let names = Vec::from_iter(names);
    check_names(&course, &classes, &names, options, observer)?;
    let seen = options.shard.map(|shard| see_class(&classes, shard.count, &left_out));

    let secrets = [left_out.clone(), students_files(&classes, options)?].concat();
    let scratch = Scratch::new(&toolkit.program)?;
    let (mut sites, mut told) = (Vec::new(), BTreeSet::new());
    for part in &course.parts {
        let site = Site::new(&part.assignment, &scratch, &secrets, &left_out)?;
        for shortcoming in site.shortcomings() {
            if told.insert(shortcoming.clone()) {
                observer.warn(&printable(&shortcoming));
            }
        }
        sites.push(site);
    }

    let (mut references, mut students) = (Vec::new(), Vec::new());
    for (site, class) in sites.iter().zip(&classes) {
        if site.assignment.checks_suite {
            references.push(Job::new(site, Entrant::Reference));
        }
        for submission in class {
            if options.shard.is_none_or(|shard| shard.holds(&submission.name)) {
                students.push(Job::new(site, Entrant::Student(submission)));
            }
        }
    }
    observer
        .start(references.iter().chain(&students).map(|job| job.site.assignment.cases.len()).sum());

    let references = schedule::run(references, &scratch, options, observer)?;
    let mut results = marks::empty_results(&course, &references, &names, options.shard);
    results.seen = seen;
    for case in &results.cases {
        if let Some(doubt) = &case.doubt {
            observer.warn(&printable(&format!(
                "case `{}` may be wrong, since our own compiler gets: {doubt}",
                case.name
            )));
        }
    }
    let records = schedule::run(students, &scratch, options, observer)?;
    marks::add_submissions(&mut results, &course, records);
    if let Some(out) = &options.out {
        replace_file_with(&out.join(FILE_NAME), |file| {
            Ok(serde_json::to_writer_pretty(file, &results)?)
        })?;
    }
    Ok(results)
}

/// How many cases this machine has the cores and the memory to judge at once.
pub fn default_workers(course: &Course) -> Workers {
    let limits = course.parts.iter().map(|part| part.assignment.limits.case.memory_bytes);
    let fit = toolkit_sandbox::usable_memory() / limits.max().unwrap_or(1);
    let workers = Workers::default();
    Workers { count: workers.count.min(fit.max(1) as usize), ..workers }
}

/// The real paths of the suites, the assignments and the results.
fn staffs_files(course: &Course, options: &Options) -> Vec<PathBuf> {
    let secrets = course.parts.iter().flat_map(|part| &part.assignment.secrets);
    secrets.chain(&options.out).filter_map(|path| path.canonicalize().ok()).collect()
}

/// The real paths of the class's folder, and of the submissions that it only links to.
fn students_files(classes: &[Vec<Submission>], options: &Options) -> Result<Vec<PathBuf>> {
    let mut paths = vec![options.submissions.canonicalize().at(&options.submissions)?];
    for upload in classes.iter().flatten().flat_map(|submission| &submission.uploads) {
        match upload.path.canonicalize() {
            Ok(real) if !real.starts_with(&paths[0]) => paths.push(real),
            _ => {}
        }
    }
    Ok(paths)
}

/// A name that fits nobody is an error after `--regrade`, and gets a warning in `[overrides]`.
fn check_names(
    course: &Course,
    classes: &[Vec<Submission>],
    names: &[&str],
    options: &Options,
    observer: &dyn Observer,
) -> Result<()> {
    let is_known =
        |name: &str| classes.iter().flatten().any(|submission| submission.is_called(name));
    if let Some(name) = options.regrade.iter().find(|name| !is_known(name)) {
        return Err(Error::new(unknown("submission", name, names)));
    }
    for name in course.parts.iter().flat_map(|part| part.assignment.overrides.keys()) {
        if !options.is_single && !is_known(name) {
            observer
                .warn(&printable(&format!("[overrides] names `{name}`, which is no submission")));
        }
    }
    Ok(())
}

/// A digest of each shard's submissions as they are now.
fn see_class(classes: &[Vec<Submission>], count: u32, left_out: &[PathBuf]) -> Seen {
    let time = UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as u64;
    let mut digests = BTreeMap::<u32, Fingerprint>::new();
    for submission in classes.iter().flatten() {
        // One that cannot be read gets its blank from its own shard.
        let content = submission.fingerprint(left_out).unwrap_or_default();
        let digest = digests.entry(Shard::of(&submission.name, count).index).or_default();
        digest.add(content.text().as_bytes());
    }
    Seen {
        time,
        shards: digests.into_iter().map(|(index, digest)| (index, digest.text())).collect(),
    }
}

/// Two graders in one folder would undo each other's work.
fn lock_output(out: &Path) -> Result<File> {
    let path = out.join(record::FOLDER).join("lock");
    let lock =
        fs::create_dir_all(out.join(record::FOLDER)).and_then(|()| File::create(&path)).at(out)?;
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

/// For each part of the course.
fn find_submissions(
    course: &Course,
    options: &Options,
    left_out: &[PathBuf],
    observer: &dyn Observer,
) -> Result<Vec<Vec<Submission>>> {
    let root = &options.submissions;
    if options.is_single {
        root.metadata().at(root)?;
        let single = |part: &Part| vec![listing::single(root, &part.assignment.name)];
        return Ok(course.parts.iter().map(single).collect());
    }
    let (mut classes, mut strays) = (Vec::new(), BTreeSet::new());
    for (part, folder) in course.parts.iter().zip(course.submission_folders(root)) {
        let listed = listing::list(&folder, &part.assignment.name, left_out)?;
        classes.push(listed.submissions);
        strays.extend(listed.strays);
    }
    listing::unify(&mut classes);
    if classes.iter().all(Vec::is_empty) {
        return Err(Error::at(
            root,
            "no folder or archive is in it; to grade it as one submission, add --single",
        ));
    }
    for stray in strays {
        observer.warn(
            &Error::at(&stray, "left out, since it is no folder, archive or source file")
                .to_string(),
        );
    }
    Ok(classes)
}
