//! The stack of scopes, each a growable array. The bottom one holds the globals.

use std::cell::Cell;
use std::cmp::Ordering;

use crate::memory::host_is_full;
use crate::{FaultKind, Stop};

/// What a scope costs beside its values, counted in slots against the memory limit.
pub(super) const SCOPE_OVERHEAD: u64 = 16;

/// A dropped scope up to this size keeps its memory for the next one.
const REUSED_SLOTS: usize = 64;

pub(super) struct Scopes {
    /// The first `height` are open, and the rest wait to be used again.
    scopes: Vec<Vec<i32>>,
    height: usize,
    free_slots: u64,
    limit_bytes: u64,
}

impl Scopes {
    pub fn new(limit_bytes: u64) -> Scopes {
        Scopes { scopes: vec![Vec::new()], height: 1, free_slots: limit_bytes / 4, limit_bytes }
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    pub fn open(&self) -> &[Vec<i32>] {
        &self.scopes[..self.height]
    }

    /// The globals, the top scope and the one below it. One that is not there is empty.
    #[inline(always)]
    pub fn windows(&mut self) -> [&[Cell<i32>]; 3] {
        fn cells(scope: &mut [i32]) -> &[Cell<i32>] {
            Cell::from_mut(scope).as_slice_of_cells()
        }
        match &mut self.scopes[..self.height] {
            [globals, .., second, top] => [cells(globals), cells(top), cells(second)],
            [globals, top] => {
                let globals = cells(globals);
                [globals, cells(top), globals]
            }
            [globals] => {
                let globals = cells(globals);
                [globals, globals, &[]]
            }
            [] => [&[]; 3],
        }
    }

    /// The depth of the globals.
    #[inline(always)]
    pub fn bottom(&self) -> u64 {
        self.height.saturating_sub(1) as u64
    }

    #[inline(always)]
    pub fn load(&self, depth: u64, slot: u64) -> Result<i32, Stop> {
        let scope = &self.scopes[self.index(depth)?];
        scope.get(slot as usize).copied().ok_or_else(|| unset(slot, scope.len()))
    }

    #[inline(always)]
    pub fn store(&mut self, depth: u64, slot: u64, value: i32) -> Result<(), Stop> {
        let index = self.index(depth)?;
        match slot.cmp(&(self.scopes[index].len() as u64)) {
            Ordering::Less => self.scopes[index][slot as usize] = value,
            // A function's locals come into being this way, one after another.
            Ordering::Equal => {
                self.spend(1)?;
                self.scopes[index].push(value);
            }
            Ordering::Greater => {
                self.grow(index, slot.saturating_add(1))?;
                self.scopes[index][slot as usize] = value;
            }
        }
        Ok(())
    }

    /// Opens a scope of `slots` zeros.
    #[inline(always)]
    pub fn enter(&mut self, slots: u64) -> Result<(), Stop> {
        self.push()?;
        if slots > 0 { self.grow(self.height - 1, slots) } else { Ok(()) }
    }

    /// Opens a scope that holds the arguments, the last one first.
    #[inline(always)]
    pub fn enter_with(&mut self, arguments: &[i32]) -> Result<(), Stop> {
        self.push()?;
        self.spend(arguments.len() as u64)?;
        self.scopes[self.height - 1].extend(arguments.iter().rev());
        Ok(())
    }

    /// Drops scopes until at most `height` are left.
    #[inline(always)]
    pub fn truncate(&mut self, height: usize) {
        while self.height > height {
            self.height -= 1;
            let scope = &mut self.scopes[self.height];
            self.free_slots += SCOPE_OVERHEAD + scope.len() as u64;
            scope.clear();
            if scope.capacity() > REUSED_SLOTS {
                *scope = Vec::new();
            }
        }
    }

    #[inline(always)]
    fn index(&self, depth: u64) -> Result<usize, Stop> {
        if depth >= self.height as u64 {
            return Err(no_scope(depth, self.height));
        }
        Ok(self.height - 1 - depth as usize)
    }

    #[inline(always)]
    fn push(&mut self) -> Result<(), Stop> {
        self.spend(SCOPE_OVERHEAD)?;
        if self.height == self.scopes.len() {
            self.scopes.push(Vec::new());
        }
        self.height += 1;
        Ok(())
    }

    #[inline]
    fn grow(&mut self, index: usize, slots: u64) -> Result<(), Stop> {
        let added = slots - self.scopes[index].len() as u64;
        self.spend(added)?;
        let scope = &mut self.scopes[index];
        scope.try_reserve(added as usize).map_err(|_| host_is_full())?;
        scope.resize(slots as usize, 0);
        Ok(())
    }

    #[inline(always)]
    fn spend(&mut self, slots: u64) -> Result<(), Stop> {
        let left = self.free_slots.checked_sub(slots);
        self.free_slots = left.ok_or_else(|| Stop::memory_limit("the scopes", self.limit_bytes))?;
        Ok(())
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
