//! The stretches of source that two submissions share, for staff to read side by side.

use std::collections::HashMap;

use toolkit_source::printable;

use super::winnow::{Print, prints};
use crate::results::{Passage, Quote};
use crate::submission::Sources;

const MOST_PASSAGES: usize = 4;
const QUOTED_LINES: usize = 30;
const QUOTED_LINE_BYTES: usize = 160;
/// A passage goes on over this many lines that differ.
const MOST_GAP: u32 = 10;
/// A table repeats itself without end, and any of its places will do.
const MOST_PLACES: usize = 20;

/// Fingerprints that follow each other in both submissions.
struct Stretch {
    /// In each of the two, from the first of them to the last.
    sides: [Print; 2],
    prints: usize,
}

/// The longest first. Only a fingerprint that `counts` is matched.
pub fn longest(sources: &[Sources; 2], counts: impl Fn(u64) -> bool) -> Vec<Passage> {
    let mut in_second = HashMap::<u64, Vec<Print>>::new();
    for print in prints(&sources[1]) {
        let places = in_second.entry(print.hash).or_default();
        if places.len() < MOST_PLACES {
            places.push(print);
        }
    }
    let mut stretches: Vec<Stretch> = Vec::new();
    for first in prints(&sources[0]).into_iter().filter(|print| counts(print.hash)) {
        let Some(places) = in_second.get(&first.hash) else { continue };
        if let Some(Stretch { sides, prints }) = stretches.last_mut()
            && follows(&first, &sides[0])
            && let Some(second) = places.iter().find(|second| follows(second, &sides[1]))
        {
            sides[0].last_line = first.last_line;
            sides[1].last_line = second.last_line;
            *prints += 1;
        } else {
            stretches.push(Stretch { sides: [first, places[0]], prints: 1 });
        }
    }
    stretches.sort_by_key(|stretch| std::cmp::Reverse(stretch.prints));
    stretches.truncate(MOST_PASSAGES);
    let passage = |stretch: &Stretch| [0, 1].map(|side| quote(&sources[side], stretch.sides[side]));
    stretches.iter().map(passage).collect()
}

fn follows(print: &Print, so_far: &Print) -> bool {
    print.file == so_far.file
        && print.last_line >= so_far.last_line
        && print.first_line <= so_far.last_line + MOST_GAP
}

fn quote(sources: &Sources, place: Print) -> Quote {
    let file = &sources.0[place.file];
    let (first_line, last_line) = (place.first_line as usize, place.last_line as usize);
    let mut lines = Vec::new();
    for line in file.text.lines().take(last_line).skip(first_line - 1).take(QUOTED_LINES) {
        let line = line[..line.floor_char_boundary(QUOTED_LINE_BYTES)].replace('\t', "    ");
        lines.push(printable(line.trim_end()).into_owned());
    }
    Quote {
        file: printable(&file.name).into_owned(),
        first_line,
        last_line,
        text: lines.join("\n"),
    }
}
