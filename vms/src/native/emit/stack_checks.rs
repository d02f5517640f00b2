//! The machine code that watches the stack, in either of the ways that `../stack.rs` describes.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::emitter::Emitter;
use crate::native::code::{Failure, IntCC, RoutineId, Site, StackChecks, Unit};
use crate::native::stack::Accounting;

/// What one routine does about the stack.
#[derive(Clone, Copy)]
pub(super) enum StackWatch {
    /// It is told what is left, and its operations check that.
    Exact,
    /// It is told what is left, and checks on entry that a frame of this size fits.
    Coarse(u64),
    /// The entry routine is told how far the stack pointer may move, and sets the floor.
    SetsFloor,
    TestsFloor,
    /// It cannot recurse, so its share has been set aside.
    Nothing,
}

impl StackWatch {
    pub fn new(id: RoutineId, unit: &Unit, accounting: &Accounting) -> StackWatch {
        match unit.checks {
            StackChecks::Exact => StackWatch::Exact,
            _ if !accounting.is_by_pointer() => StackWatch::Coarse(unit.routines[id].frame_size),
            _ if id == RoutineId::ENTRY => StackWatch::SetsFloor,
            _ if accounting.tests_pointer(id) => StackWatch::TestsFloor,
            _ => StackWatch::Nothing,
        }
    }

    pub fn takes_count(self) -> bool {
        !matches!(self, StackWatch::TestsFloor | StackWatch::Nothing)
    }

    pub fn passes_count(self) -> bool {
        matches!(self, StackWatch::Exact | StackWatch::Coarse(_))
    }
}

impl Emitter<'_, '_> {
    /// Stops unless this much of the VM's stack is left.
    pub fn check_stack(&mut self, needed: u64, site: &Site) {
        let left = self.builder.use_var(self.stack_left);
        let is_enough =
            self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, left, needed as i64);
        self.guard(is_enough, site, &[]);
    }

    /// What is done as a routine begins, and again when it has leaked some stack.
    pub fn watch_stack(&mut self, site: &Site) {
        let site = site.with(Failure::NearOverflow);
        match self.watch {
            StackWatch::Exact | StackWatch::Nothing => {}
            StackWatch::Coarse(frame_size) => self.check_stack(frame_size, &site),
            StackWatch::SetsFloor => {
                let pointer = self.builder.ins().get_stack_pointer(types::I64);
                let granted = self.builder.use_var(self.stack_left);
                let floor = self.builder.ins().isub(pointer, granted);
                let place = self.address(self.links.stack_floor);
                self.builder.ins().store(MemFlagsData::trusted(), floor, place, 0);
            }
            StackWatch::TestsFloor => {
                let pointer = self.builder.ins().get_stack_pointer(types::I64);
                let place = self.address(self.links.stack_floor);
                let floor = self.builder.ins().load(types::I64, MemFlagsData::trusted(), place, 0);
                let is_above =
                    self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pointer, floor);
                self.guard(is_above, &site, &[]);
            }
        }
    }

    pub fn stack_left_less(&mut self, used: u64) -> ir::Value {
        let left = self.builder.use_var(self.stack_left);
        self.builder.ins().iadd_imm_s(left, -(used as i64))
    }
}
