//! Hunting: random programs are tried on each submission, and those that it gets wrong are shrunk.
//! No mark changes.
//!
//! | Modules | Job |
//! |---|---|
//! | `programs`, `ground` | Where the programs come from, and what the assignment makes of them |
//! | `bench`, `record`, `chase` | Judging them on one submission, and remembering what was found |
//! | `cover`, `catch` | What the class has in common, and a small suite that breaks all of it |
//! | `files`, `pages`, `terminal` | The suites, the HTML pages and the text |

mod bench;
mod catch;
mod chase;
mod cover;
mod files;
mod ground;
mod pages;
mod programs;
mod record;
mod terminal;

pub use catch::Catch;
pub use programs::{Brief, Effort, ErrorKinds, Found, Judge, Programs, Search};
use toolkit_source::alternatives;
use toolkit_suites::{Error, Result};

use crate::Toolkit;
use crate::assignment::Course;
use crate::grade::{self, HandedIn, Observer};
use crate::judge::{Scratch, Site};
use crate::submission::Submission;
use ground::Ground;

/// Hunts in a class, or in one shard of it, and writes suites and pages into the folder of `options`.
pub fn hunt(
    course: Course,
    toolkit: &Toolkit,
    programs: &dyn Programs,
    effort: &Effort,
    options: &grade::Options,
    observer: &dyn Observer,
) -> Result<Catch> {
    options.check_system()?;
    let [part] = &course.parts[..] else {
        let files =
            alternatives(course.parts.iter().map(|it| it.assignment.file.display().to_string()));
        return Err(Error::new(format!("a hunt takes one assignment, not a course; name {files}")));
    };
    let out = options
        .out
        .as_deref()
        .ok_or_else(|| Error::new("a hunt needs a folder for its findings"))?;
    let _lock = grade::lock(out)?;
    let left_out = grade::staffs_files(&course, options);
    let handed_in = HandedIn::list(&course, options, &left_out, observer)?;
    let mut submissions: Vec<&Submission> = handed_in.submissions[0].iter().collect();
    submissions.retain(|it| options.shard.is_none_or(|shard| shard.holds(&it.name)));
    files::check_room(out, &submissions)?;

    let secrets = [left_out.clone(), handed_in.paths(options)?].concat();
    let scratch = Scratch::new(&toolkit.program)?;
    let mut site = [Site::new(&part.assignment, &scratch, &secrets, &left_out)?];
    grade::find_shortcomings(&mut site, observer)?;
    let ground = Ground::new(&site[0], toolkit, programs, effort, options)?;
    bench::check_token_format(&ground)?;

    observer.start(submissions.len().saturating_mul(effort.programs as usize));
    let mut records =
        ground.each(&submissions, |submission| chase::chase(&ground, submission, observer))?;
    cover::try_on_each_other(&ground, &submissions, &mut records)?;
    let catch = Catch::new(&part.assignment.name, options.is_single, records);
    files::write(&ground, &catch)?;
    Ok(catch)
}
