//! What the variables, cells and elements are known to hold at one point of a routine.

use cranelift_entity::EntitySet;

use super::facts::Facts;
use crate::native::code::{Action, BlockId, Element, Routine, Value, VariableId};
use crate::native::range::Range;

/// Older contents are forgotten, so that the time for a block does not grow with the routine.
const MAX_KNOWN: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Place {
    Variable(VariableId),
    Cell(u32),
    /// `numbers` are all the elements of the region that it can be.
    Element {
        element: Element,
        base: Value,
        index: Value,
        numbers: Range,
    },
}

impl Place {
    fn is_same(self, other: Place) -> bool {
        use Place::*;
        match (self, other) {
            (Variable(a), Variable(b)) => a == b,
            (Cell(a), Cell(b)) => a == b,
            (Element { element: a, .. }, Element { element: b, .. }) => {
                self.is_in_same_row(other) && a.displacement == b.displacement
            }
            _ => false,
        }
    }

    /// Whether two elements differ in their displacements at most.
    fn is_in_same_row(self, other: Place) -> bool {
        let row = |place| match place {
            Place::Element { element: Element { access, .. }, base, index, .. } => {
                Some((access.region, access.bytes, base, index))
            }
            _ => None,
        };
        row(self) == row(other)
    }

    /// Alias analysis: `false` only if a store to one cannot change the other.
    fn may_overlap(self, other: Place) -> bool {
        let (
            Place::Element { element: a, numbers: in_a, .. },
            Place::Element { element: b, numbers: in_b, .. },
        ) = (self, other)
        else {
            return self.is_same(other);
        };
        if self.is_in_same_row(other) {
            return a.displacement == b.displacement;
        }
        let bytes = |numbers: Range, element: Element| {
            let width = i64::from(element.access.bytes);
            Range { low: numbers.low * width, high: (numbers.high + 1) * width - 1 }
        };
        a.access.region == b.access.region && bytes(in_a, a).intersection(bytes(in_b, b)).is_some()
    }
}

#[derive(Clone, Copy)]
struct Content {
    place: Place,
    value: Value,
}

/// The newest is last.
#[derive(Clone, Default)]
pub(super) struct Contents {
    values: Vec<Content>,
    /// Where paths meet, a variable's value may be lost and its range still known.
    ranges: Vec<(VariableId, Range)>,
}

impl Contents {
    pub fn get(&self, place: Place) -> Option<Value> {
        Some(self.find(place)?.value)
    }

    fn find(&self, place: Place) -> Option<&Content> {
        self.values.iter().rfind(|known| known.place.is_same(place))
    }

    pub fn set(&mut self, place: Place, value: Value) {
        if self.values.len() == MAX_KNOWN {
            self.values.remove(0);
        }
        self.values.push(Content { place, value });
    }

    /// Forgets whatever a store to the place can change.
    pub fn overwrite(&mut self, place: Place) {
        self.values.retain(|known| !known.place.may_overlap(place));
        self.ranges.retain(|&(variable, _)| !place.is_same(Place::Variable(variable)));
    }

    pub fn range(&self, variable: VariableId) -> Option<Range> {
        Some(self.ranges.iter().find(|(known, _)| *known == variable)?.1)
    }

    /// Keeps the ranges of the variables' values, at the end of a block.
    pub fn note_ranges(&mut self, facts: &mut Facts) {
        for &Content { place, value } in &self.values {
            let Place::Variable(variable) = place else { continue };
            let range = facts.range(value);
            self.ranges.retain(|(known, _)| *known != variable);
            if range != Range::signed(facts.word_bits) && self.ranges.len() < MAX_KNOWN {
                self.ranges.push((variable, range));
            }
        }
    }

    /// Widens the ranges of these variables to take in another path's.
    fn join_ranges(&mut self, other: Option<&Contents>, is_affected: impl Fn(VariableId) -> bool) {
        self.ranges.retain_mut(|(variable, range)| {
            if is_affected(*variable) {
                let Some(more) = other.and_then(|it| it.range(*variable)) else { return false };
                *range = range.union(more);
            }
            true
        });
    }

    pub fn forget_memory(&mut self) {
        self.values.retain(|known| matches!(known.place, Place::Variable(_)));
    }

    /// Where paths meet, only what holds on both is known.
    pub fn keep_common(&mut self, other: &Contents) {
        self.join_ranges(Some(other), |_| true);
        self.values.retain_mut(|known| {
            let Some(twin) = other.find(known.place) else { return false };
            // Each path may know something else of the index.
            if let (Place::Element { numbers, .. }, Place::Element { numbers: more, .. }) =
                (&mut known.place, twin.place)
            {
                *numbers = numbers.union(more);
            }
            twin.value == known.value
        });
    }

    /// At the head of a loop, only what the loop leaves alone is known. `back` is what is known to
    /// hold at the end of each round.
    pub fn forget(&mut self, changes: &Changes, back: Option<&Contents>) {
        self.join_ranges(back, |variable| changes.variables.contains(variable));
        self.values.retain(|known| match known.place {
            Place::Variable(variable) => !changes.variables.contains(variable),
            Place::Cell(_) => !changes.cells,
            Place::Element { .. } => !changes.elements,
        });
    }
}

/// What a loop can change.
#[derive(Clone, Default)]
pub(super) struct Changes {
    variables: EntitySet<VariableId>,
    cells: bool,
    elements: bool,
}

impl Changes {
    pub fn in_blocks(routine: &Routine, blocks: &[BlockId]) -> Changes {
        let mut changes = Changes::default();
        for operation in blocks.iter().flat_map(|&block| &routine.blocks[block].operations) {
            match operation.action {
                Action::Write(variable) => _ = changes.variables.insert(variable),
                Action::StoreCell(_) => changes.cells = true,
                Action::Store(_) | Action::Fill(_) | Action::Move(_) | Action::Vectors(_) => {
                    changes.elements = true
                }
                ref action if action.is_call() => (changes.cells, changes.elements) = (true, true),
                _ => {}
            }
        }
        changes
    }
}
