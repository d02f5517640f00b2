//! The machine code that watches the stack, in either of the ways that `../stack.rs` describes.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::emitter::Emitter;
use crate::native::code::{Failure, IntCC, Site};
use crate::native::stack::StackWatch;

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
