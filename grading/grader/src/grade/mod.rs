//! Grading a class: finding the work, sharing it out, and adding up the marks.
//!
//! | Modules | Job |
//! |---|---|
//! | `class`, `student`, `teams`, `adjust` | Who gets a mark, and for which submission |
//! | `timelines`, `versions` | Which state of that submission counts |
//! | `work`, `schedule`, `record` | Having it judged, and remembering the verdicts |
//! | `settle`, `marks`, `cases`, `output` | From verdicts to `results.json` |

mod adjust;
mod cases;
mod class;
mod marks;
mod options;
mod output;
mod record;
mod schedule;
mod settle;
mod student;
mod teams;
mod timelines;
mod versions;
mod work;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub(crate) use class::HandedIn;
pub use options::{Observer, Options};
pub(crate) use output::lock;
pub(crate) use record::FOLDER as PROGRESS_FOLDER;
use schedule::Job;
use toolkit_source::printable;
use toolkit_suites::Result;
use toolkit_suites::files::RealPath;
use toolkit_suites::parallel::Workers;
use work::Work;

use crate::assignment::Course;
use crate::fingerprint::Fingerprint;
use crate::judge::{Entrant, Scratch, Site, rehearse};
use crate::results::Results;
use crate::submission::Sources;
use crate::{Toolkit, lookalikes};

/// Grades a class, or one shard of it, and writes the results if `options` give them a folder.
pub fn grade(
    mut course: Course,
    toolkit: &Toolkit,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Results> {
    options.check_system()?;
    if let Some(case) = &options.case {
        course.keep_only_case(case)?;
    }
    let _lock = options.out.as_deref().map(lock).transpose()?;
    let left_out = staffs_files(&course, options);
    let handed_in = HandedIn::list(&course, options, &left_out, observer)?;
    let mut students = handed_in.students(&course, options, &left_out, observer)?;
    let names: Vec<&str> = students.iter().map(|student| student.name.as_str()).collect();
    let class_digest = Fingerprint::of(&names).text();
    let seen = options.shard.map(|shard| class::see(&students, shard.count, &left_out));
    students.retain(|student| options.shard.is_none_or(|shard| shard.holds(student.shard_key())));

    let secrets = [left_out.clone(), handed_in.paths(options)?].concat();
    let scratch = Scratch::new(&toolkit.program)?;
    let mut sites = Vec::new();
    for part in &course.parts {
        sites.push(Site::new(&part.assignment, &scratch, &secrets, &left_out)?);
    }
    find_shortcomings(&mut sites, observer)?;

    let work = Work::plan(&sites, &students, options)?;
    let checked = sites.iter().map(|site| site.assignment).filter(|it| it.checks_suite);
    observer.start(checked.map(|it| it.cases.len()).sum::<usize>() + work.cases(&sites));
    let mut results = check_suites(&course, &sites, &scratch, options, observer)?;
    results.class = class_digest;
    results.shard = options.shard;
    results.seen = seen;

    let records = work.judge(&sites, &scratch, options, observer)?;
    for (place, student) in students.iter().enumerate() {
        let graded =
            marks::mark(&results, &course, student, &work.judged(place, student, &records));
        results.submissions.push(graded);
    }
    if let Some(out) = &options.out {
        keep_starters(&course, out, &mut results)?;
        if options.shard.is_none_or(|shard| shard.count == 1) {
            results.lookalikes = lookalikes::find(&results, std::slice::from_ref(out));
        }
        if let Some(warning) = output::write(out, &results)? {
            observer.warn(&printable(&warning));
        }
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
pub(crate) fn staffs_files(course: &Course, options: &Options) -> Vec<PathBuf> {
    let secrets = course.parts.iter().flat_map(|part| &part.assignment.secrets);
    secrets.chain(&options.out).filter_map(|path| path.real_path().ok()).collect()
}

/// Tries staff's commands, and says once what will not work on this machine.
pub(crate) fn find_shortcomings(sites: &mut [Site<'_>], observer: &dyn Observer) -> Result<()> {
    let mut told = BTreeSet::new();
    for site in sites {
        for shortcoming in site.shortcomings().into_iter().chain(rehearse(site)?) {
            if told.insert(shortcoming.clone()) {
                observer.warn(&printable(&shortcoming));
            }
        }
    }
    Ok(())
}

/// Our own compiler takes each suite first. Gives results with the cases, and no student yet.
fn check_suites(
    course: &Course,
    sites: &[Site<'_>],
    scratch: &Scratch,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Results> {
    let checked = sites.iter().filter(|site| site.assignment.checks_suite);
    let jobs = checked.map(|site| Job::new(site, Entrant::Reference)).collect();
    let records = schedule::run(jobs, scratch, options, observer)?;
    let mut records = records.iter();
    let mut references = Vec::new();
    for site in sites {
        references.push(if site.assignment.checks_suite { records.next() } else { None });
    }
    let results = cases::empty_results(course, &references);
    for case in &results.cases {
        if let Some(doubt) = &case.doubt {
            let name = &case.name;
            let warning =
                format!("case `{name}` may be wrong, since our own compiler gets: {doubt}");
            observer.warn(&printable(&warning));
        }
    }
    Ok(results)
}

/// Beside the students' sources, so that whoever joins the shards has them too.
fn keep_starters(course: &Course, out: &Path, results: &mut Results) -> Result<()> {
    for assignment in course.parts.iter().map(|part| &part.assignment) {
        if let Some(starter) = &assignment.starter {
            let key = lookalikes::keep(&Sources::read(starter), out)?;
            results.starters.insert(assignment.name.clone(), key);
        }
    }
    Ok(())
}
