//! The stack of scopes, each a growable array. The bottom one holds the globals. They lie end to
//! end in one buffer, so that a call allocates nothing.

use std::ops::Range;

use super::window::{WINDOW, Window, cells};
use crate::memory::{SPARE_SLOTS, host_is_full, to_index};
use crate::stop::{FaultKind, Stop};

/// What a scope costs beside its values, counted in slots against the memory limit.
pub(super) const SCOPE_OVERHEAD: u64 = 16;

pub(super) struct Scopes {
    /// The values of the open scopes, then at least a window of spare slots from the top one's start.
    values: Vec<i32>,
    /// Where each scope starts, and then where the top one ends.
    bounds: Vec<usize>,
    /// What is left of the memory limit.
    free_slots: u64,
    limit_bytes: u64,
}

impl Scopes {
    pub fn new(limit_bytes: u64) -> Scopes {
        let values = vec![0; WINDOW + SPARE_SLOTS];
        Scopes { values, bounds: vec![0, 0], free_slots: limit_bytes / 4, limit_bytes }
    }

    /// How many scopes are open, the globals included.
    #[inline(always)]
    pub fn height(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The values of a scope, counting from the bottom.
    #[inline(always)]
    pub fn scope(&self, index: usize) -> &[i32] {
        &self.values[self.range(index)]
    }

    /// `None` if even the globals are gone.
    #[inline(always)]
    pub fn view(&mut self) -> Option<View<'_>> {
        let values = cells(&mut self.values);
        let globals_length = *self.bounds.get(1)?;
        let (second, start, end) = match &mut self.bounds[..] {
            [.., second, start, end] => (*second, *start, end),
            [start, end] => (*start, *start, end),
            _ => return None,
        };
        let window = |start: usize| values.get(start..)?.first_chunk();
        Some(View {
            globals: window(0)?,
            top: window(start)?,
            second: window(second)?,
            globals_length,
            top_length: *end - start,
            second_length: start - second,
            end,
            free_slots: &mut self.free_slots,
        })
    }

    /// The depth of the globals.
    #[inline(always)]
    pub fn bottom(&self) -> u64 {
        self.height().saturating_sub(1) as u64
    }

    #[inline(always)]
    pub fn load(&self, depth: u64, slot: u64) -> Result<i32, Stop> {
        let scope = self.scope(self.index(depth)?);
        scope.get(to_index(slot)).copied().ok_or_else(|| unset(slot, scope.len()))
    }

    /// A store beyond the end of a scope makes it longer.
    #[inline(always)]
    pub fn store(&mut self, depth: u64, slot: u64, value: i32) -> Result<(), Stop> {
        let index = self.index(depth)?;
        let scope = self.range(index);
        if let Some(beyond) = slot.checked_sub(scope.len() as u64) {
            self.grow(index, beyond.saturating_add(1))?;
        }
        self.values[scope.start + slot as usize] = value;
        Ok(())
    }

    /// Opens a scope of `slots` zeros.
    #[inline(always)]
    pub fn enter(&mut self, slots: u64) -> Result<(), Stop> {
        let scope = self.push(slots)?;
        if slots > 0 {
            scope.fill(0);
        }
        Ok(())
    }

    /// Opens a scope that holds the arguments, the last one first.
    #[inline(always)]
    pub fn enter_with(&mut self, arguments: &[i32]) -> Result<(), Stop> {
        let scope = self.push(arguments.len() as u64)?;
        for (slot, &argument) in scope.iter_mut().zip(arguments.iter().rev()) {
            *slot = argument;
        }
        Ok(())
    }

    /// Drops scopes until at most `height` are left.
    #[inline(always)]
    pub fn truncate(&mut self, height: usize) {
        if let Some(dropped) = self.height().checked_sub(height) {
            let values = self.end() - self.bounds[height];
            self.free_slots += SCOPE_OVERHEAD * dropped as u64 + values as u64;
            self.bounds.truncate(height + 1);
        }
    }

    #[inline(always)]
    fn range(&self, index: usize) -> Range<usize> {
        self.bounds[index]..self.bounds[index + 1]
    }

    #[inline(always)]
    fn end(&self) -> usize {
        self.bounds[self.height()]
    }

    /// From a depth, which counts from the top, to an index, which counts from the bottom.
    #[inline(always)]
    fn index(&self, depth: u64) -> Result<usize, Stop> {
        if depth >= self.height() as u64 {
            return Err(no_scope(depth, self.height()));
        }
        Ok(self.height() - 1 - depth as usize)
    }

    #[inline(always)]
    fn push(&mut self, slots: u64) -> Result<&mut [i32], Stop> {
        let added = self.reserve(slots, SCOPE_OVERHEAD)?;
        self.bounds.push(added.end);
        Ok(&mut self.values[added])
    }

    /// Adds zeros to a scope, and moves those above it out of the way.
    #[inline(never)]
    fn grow(&mut self, index: usize, slots: u64) -> Result<(), Stop> {
        let (added, gap) = (self.reserve(slots, 0)?, self.bounds[index + 1]);
        self.values.copy_within(gap..added.start, gap + added.len());
        self.values[gap..gap + added.len()].fill(0);
        for bound in &mut self.bounds[index + 1..] {
            *bound += added.len();
        }
        Ok(())
    }

    /// Pays for more slots, and gives their place after the top scope.
    #[inline(always)]
    fn reserve(&mut self, slots: u64, overhead: u64) -> Result<Range<usize>, Stop> {
        let left = self.free_slots.checked_sub(slots.saturating_add(overhead));
        self.free_slots = left.ok_or_else(|| Stop::memory_limit("the scopes", self.limit_bytes))?;
        let added = self.end()..self.end() + slots as usize;
        if added.end + WINDOW > self.values.len() {
            self.extend(added.end + WINDOW)?;
        }
        Ok(added)
    }

    #[cold]
    fn extend(&mut self, needed: usize) -> Result<(), Stop> {
        let length = needed + (needed / 8).min(self.free_slots as usize);
        self.values.try_reserve_exact(length - self.values.len()).map_err(|_| host_is_full())?;
        self.values.resize(length, 0);
        Ok(())
    }
}

/// The scopes that shortcuts use. They are cells, since the globals can be one of the other two.
pub(super) struct View<'s> {
    pub globals: &'s Window,
    pub top: &'s Window,
    pub second: &'s Window,
    globals_length: usize,
    top_length: usize,
    /// 0 if there is no scope below the top one.
    second_length: usize,
    end: &'s mut usize,
    free_slots: &'s mut u64,
}

/// What a shortcut asks of the scopes.
#[derive(Default)]
pub(super) struct Demand {
    /// The lengths that they must have beforehand.
    pub globals: usize,
    pub top: usize,
    pub second: usize,
    /// The length that its stores give the top scope, which is how a function gets its locals.
    pub stored_in_top: usize,
    /// In a shorter top scope, the stores may skip slots, which must then be zeros.
    pub gapless_from: usize,
}

impl View<'_> {
    /// Whether the demand can be met. If so, the slots that it may skip are cleared.
    #[inline(always)]
    pub fn admit(&self, demand: &Demand) -> bool {
        let is_met = demand.globals <= self.globals_length
            && demand.top <= self.top_length
            && demand.second <= self.second_length
            && demand.stored_in_top as u64 <= self.top_length as u64 + *self.free_slots;
        if is_met && demand.gapless_from > self.top_length {
            for slot in &self.top[self.top_length..demand.gapless_from] {
                slot.set(0);
            }
        }
        is_met
    }

    /// Makes the top scope at least as long as an admitted shortcut's stores have made it.
    #[inline(always)]
    pub fn grow_top(&mut self, length: usize) {
        if length > self.top_length {
            let added = length - self.top_length;
            self.top_length = length;
            *self.end += added;
            *self.free_slots -= added as u64;
        }
    }
}

#[cold]
fn unset(slot: u64, slots: usize) -> Stop {
    let message =
        format_args!("slot {slot} was never stored to: its scope has a length of {slots}");
    FaultKind::BadOperand.stop(message)
}

#[cold]
fn no_scope(depth: u64, height: usize) -> Stop {
    let open = toolkit_source::count(height, "open scope");
    FaultKind::BadOperand.stop(format_args!("there is no scope at depth {depth}, with {open}"))
}
