//! Grading a class: finding the work, sharing it out, and adding up the marks.

mod marks;
mod record;
mod schedule;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use schedule::Errand;
use toolkit_source::printable;
use toolkit_suites::files::replace_file_with;
use toolkit_suites::parallel::Workers;
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Result};

use crate::Toolkit;
use crate::assignment::Course;
use crate::judge::{Entrant, Scratch, Site};
use crate::results::{FILE_NAME, Results, Shard};
use crate::submission::{self, Submission};

pub struct Options {
    pub submissions: PathBuf,
    /// Whether `submissions` is itself one submission.
    pub is_single: bool,
    /// Where results are kept. Without it nothing is remembered.
    pub out: Option<PathBuf>,
    pub workers: Workers,
    pub shard: Option<Shard>,
    /// Submissions to grade again although they have not changed.
    pub regrade: Vec<String>,
    /// Judge only this case.
    pub case: Option<String>,
}

/// Hears from any thread how the work goes.
pub trait Observer: Sync {
    /// The text is safe to print.
    fn warn(&self, message: &str);
    fn start(&self, cases: usize);
    /// `are_new` is false for results that were kept from an earlier run.
    fn advance(&self, cases: usize, are_new: bool);
}

pub fn grade(
    mut course: Course,
    toolkit: &Toolkit,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Results> {
    if let Some(case) = &options.case {
        course.keep_only_case(case)?;
    }
    let mut secrets: Vec<PathBuf> =
        course.parts.iter().flat_map(|part| part.assignment.secrets.clone()).collect();
    let _lock = options.out.as_deref().map(lock_output).transpose()?;
    secrets.extend(options.out.clone());
    let mut secrets: Vec<_> = secrets.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let classes = find_submissions(&course, options, &secrets, observer)?;
    let names: BTreeSet<&str> =
        classes.iter().flatten().map(|submission| &*submission.name).collect();
    let known: Vec<&str> = names.iter().copied().collect();
    if let Some(name) = options.regrade.iter().find(|&name| !names.contains(name.as_str())) {
        return Err(Error::new(unknown("submission", name, &known)));
    }
    let overridden =
        course.parts.iter().flat_map(|part| part.assignment.overrides.keys().map(String::as_str));
    for name in overridden.filter(|name| !options.is_single && !names.contains(name)) {
        observer.warn(&printable(&format!("[overrides] names `{name}`, which is no submission")));
    }

    let left_out = secrets.clone();
    let root = options.submissions.canonicalize().at(&options.submissions)?;
    let linked =
        classes.iter().flatten().filter_map(|submission| submission.path.canonicalize().ok());
    secrets.extend(linked.filter(|path| !path.starts_with(&root)).chain([root.clone()]));
    let scratch = Scratch::new(&toolkit.program)?;
    let sites =
        course.parts.iter().map(|part| Site::new(&part.assignment, &scratch, &secrets, &left_out));
    let sites = sites.collect::<Result<Vec<_>>>()?;

    let checked = sites.iter().filter(|site| site.assignment.checks_suite);
    let references: Vec<_> = checked.map(|site| Errand::new(site, Entrant::Reference)).collect();
    let in_shard =
        |submission: &&Submission| options.shard.is_none_or(|shard| shard.holds(&submission.name));
    let students = sites.iter().zip(&classes).flat_map(|(site, class)| {
        class
            .iter()
            .filter(in_shard)
            .map(move |submission| Errand::new(site, Entrant::Student(submission)))
    });
    let students: Vec<_> = students.collect();
    observer.start(
        references.iter().chain(&students).map(|errand| errand.site.assignment.cases.len()).sum(),
    );

    let references = schedule::run(references, &scratch, options, observer)?;
    let mut results = marks::empty_results(&course, &references, &known, options.shard);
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

/// Two graders in one folder would undo each other's work.
fn lock_output(out: &Path) -> Result<File> {
    let path = out.join(record::FOLDER).join("lock");
    let lock =
        fs::create_dir_all(out.join(record::FOLDER)).and_then(|()| File::create(&path)).at(out)?;
    match lock.try_lock() {
        Err(fs::TryLockError::WouldBlock) => Err(Error::at(
            out,
            "another grader is writing here; give each shard a folder of its own",
        )),
        // Some network file systems have no locks.
        _ => Ok(lock),
    }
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
        return Ok(vec![vec![Submission::at(root)]; course.parts.len()]);
    }
    let (mut classes, mut strays) = (Vec::new(), BTreeSet::new());
    for folder in course.submission_folders(root) {
        let (class, others) = submission::find(&folder, left_out)?;
        classes.push(class);
        strays.extend(others);
    }
    if classes.iter().all(Vec::is_empty) {
        return Err(Error::at(
            root,
            "no folder or archive is in it; to grade it as one submission, add --single",
        ));
    }
    for stray in strays {
        observer.warn(
            &Error::at(&stray, "left out, since it is neither a folder nor an archive").to_string(),
        );
    }
    Ok(classes)
}
