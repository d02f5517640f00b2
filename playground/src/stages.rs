//! The IR after each pass, and what that pass changed.

use std::sync::Arc;

use serde::Serialize;
use similar::{ChangeTag, TextDiff};
use toolkit_ir::opt::{self, Level};
use toolkit_ir::text::{print, print_with_places};
use toolkit_pipeline::{Language, Profile, Result, ir_after, pass_names};
use toolkit_source::Source;

use crate::view::View;

/// The IR before any pass.
const LOWERED: &str = "lowered";

/// What `--emit ir` prints, which is the IR between the optimiser and the legaliser.
const OPTIMISED: &str = "optimised";

/// To find the idle passes takes one compilation for each, so it is left out for a longer source.
const MOST_SURVEYED_BYTES: usize = 16 << 10;

/// Comparing two texts can take time in the square of their length.
const MOST_COMPARED_ROWS: usize = 5_000;

/// An entry in the page's menu of passes.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Stage {
    name: &'static str,
    /// Whether it is known to leave this program as it was.
    is_idle: bool,
}

/// One source on its way through the passes of one profile.
pub struct Stages<'a> {
    pub language: &'a Language,
    pub source: &'a Arc<Source>,
    pub profile: &'a Profile,
}

impl Stages<'_> {
    pub fn menu(&self) -> Vec<Stage> {
        let is_surveyed = self.source.text().len() <= MOST_SURVEYED_BYTES;
        let mut menu = Vec::new();
        let mut before = None;
        for name in names() {
            let mut is_idle = false;
            if is_surveyed && name != OPTIMISED {
                let after = self.module(name).ok().map(|module| print(&module));
                is_idle = after.is_some() && after == before;
                before = after;
            }
            menu.push(Stage { name, is_idle });
        }
        menu
    }

    /// After a pass, the rows that it changed are marked.
    pub fn view(&self, stage: &str) -> Result<View> {
        let after = View::of_ir(print_with_places(&self.module(stage)?), self.source);
        let names = names();
        let previous = names.windows(2).find(|pair| pair[1] == stage).map(|pair| pair[0]);
        match previous {
            Some(previous) if stage != OPTIMISED && after.lines.len() <= MOST_COMPARED_ROWS => {
                Ok(mark_changes(&print(&self.module(previous)?), after))
            }
            _ => Ok(after),
        }
    }

    fn module(&self, stage: &str) -> Result<toolkit_ir::Module> {
        let Stages { language, source, profile } = *self;
        match stage {
            LOWERED => {
                ir_after(language, source, &Profile { level: Level::O0, ..profile.clone() }, None)
            }
            OPTIMISED => ir_after(language, source, profile, None),
            pass => ir_after(language, source, profile, Some(pass)),
        }
    }
}

fn names() -> Vec<&'static str> {
    let mut names = pass_names();
    names.insert(opt::pass_names().len(), OPTIMISED);
    names.insert(0, LOWERED);
    names
}

fn mark_changes(before: &str, after: View) -> View {
    let mut view = View::default();
    for change in TextDiff::from_lines(before, &after.text).iter_all_changes() {
        view.text += change.value();
        view.lines.push(change.new_index().map_or(0, |index| after.lines[index]));
        match change.tag() {
            ChangeTag::Insert => view.added.push(view.lines.len()),
            ChangeTag::Delete => view.removed.push(view.lines.len()),
            ChangeTag::Equal => {}
        }
    }
    view
}
