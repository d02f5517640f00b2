//! Shrinking: from a program that a compiler gets wrong to a short one that it gets wrong in the same way.
//!
//! ```text
//! a = 7; b = a * 3;
//! if (b <= 21) { write = a; put = 10; }      =>      write = 0 <= 0;
//! ```
//!
//! Each pass proposes edits to one place of the tree after another. An edit is repaired, so that it
//! is fair, and is kept if the program is now simpler and still fails. The passes repeat until none
//! finds an edit to keep. That must happen, since a program cannot get simpler for ever.

mod expressions;
mod functions;
mod measure;
mod names;
mod statements;

use std::collections::HashSet;

use measure::{Measure, measure};

use crate::generator::{Generator, Specimen};
use crate::referee::{self, Run};
use crate::repair::repair;
use crate::sample::Sample;
use crate::tree::Program;

/// Gives the edits at the place with this number, the boldest first, or `None` after the last place.
type Pass = fn(&Program, &Run, usize) -> Option<Vec<Program>>;

/// Those that take out the most come first, since each trial is a run of somebody's compiler.
const PASSES: [Pass; 9] = [
    statements::tidy_layout,
    statements::remove::<16>,
    statements::remove::<4>,
    statements::remove::<1>,
    statements::simplify,
    functions::simplify,
    expressions::print_a_part,
    expressions::simplify,
    names::simplify,
];

/// Whether a sample still fails, or `None` if there is no time left to ask.
pub type StillFails<'t> = &'t mut dyn FnMut(&Sample) -> Option<bool>;

struct Shrinker<'g, 't> {
    generator: &'g Generator,
    still_fails: StillFails<'t>,
    best: Specimen,
    measure: Measure,
    /// The source and input of each sample that has been tried.
    tried: HashSet<(String, String)>,
}

pub fn shrink(generator: &Generator, specimen: Specimen, still_fails: StillFails<'_>) -> Specimen {
    let Ok(run) = referee::run(&specimen.program, &generator.allowed) else { return specimen };
    let measure = measure(&specimen.program, &run);
    let mut shrinker =
        Shrinker { generator, still_fails, best: specimen, measure, tried: HashSet::new() };
    shrinker.run();
    shrinker.best
}

impl Shrinker<'_, '_> {
    /// `None` if it had to stop early. So with the methods below.
    fn run(&mut self) -> Option<()> {
        loop {
            let before = self.measure;
            for pass in PASSES {
                self.run_pass(pass)?;
            }
            if self.measure == before {
                break;
            }
        }
        let renamed = names::in_alphabetical_order(&self.best.program);
        self.try_edit(renamed, |new, old| new <= old).map(drop)
    }

    fn run_pass(&mut self, pass: Pass) -> Option<()> {
        let mut place = 0;
        'program: loop {
            let program = self.best.program.clone();
            let run = referee::run(&program, &self.generator.allowed).ok()?;
            while let Some(edits) = pass(&program, &run, place) {
                for edit in edits {
                    // Something else now stands at this place, so it is tried again.
                    if self.try_edit(edit, |new, old| new < old)? {
                        continue 'program;
                    }
                }
                place += 1;
            }
            return Some(());
        }
    }

    /// Tells whether the edit was kept.
    fn try_edit(
        &mut self,
        mut program: Program,
        is_better: fn(Measure, Measure) -> bool,
    ) -> Option<bool> {
        let Some(run) = repair(&mut program, &self.generator.allowed) else { return Some(false) };
        let measure = measure(&program, &run);
        if !is_better(measure, self.measure) {
            return Some(false);
        }
        let sample = match self.best.sample.breaks {
            Some(rule) => Sample::invalid(&program, rule),
            None => Sample::valid(&program, &run),
        };
        let is_new = self.tried.insert((sample.source.clone(), sample.input.clone()));
        let is_kept = is_new
            && sample.is_confirmed_by(self.generator.language)
            && (self.still_fails)(&sample)?;
        if is_kept {
            (self.best, self.measure) = (Specimen { program, sample }, measure);
        }
        Some(is_kept)
    }
}
