//! The Mandrill backend. It gets one function and only globals, since the machine has no calls.

pub mod operators;
mod peephole;
mod select;

use toolkit_formats::mandrill::{self, INSTRUCTION_BYTES, Instruction::*, Program};
use toolkit_ir::{Function, Module, Terminator};
use toolkit_source::Diagnostic;

use crate::backend::{Emitted, Options};
use crate::code::Code;
use crate::debug::DebugInfo;
use crate::flat_memory::GlobalLayout;
use crate::select::Select;
use select::Selector;

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let function = module.function(module.entry);
    let layout = GlobalLayout::new(&module.globals);
    let mut debug = DebugInfo::with_numbered_globals(&module.globals, |id| layout.place(id));
    let mut code = Code::new(options, peephole::improve);
    // A VM tells that the condition comes first by `else` targets, none of which may be 0.
    if options.condition_first && has_backward_else(function) {
        code.emit(Nop);
    }
    let mut selector =
        Selector { module, function, options, layout: &layout, uses_scratch: false, code };
    selector.body(function);
    let variables = layout.scalar_count + u32::from(selector.uses_scratch);
    let code = selector.code.finish(0, &mut debug, patch)?;
    Ok(Emitted { bytes: mandrill::encode(&Program { variables, code }), debug })
}

fn has_backward_else(function: &Function) -> bool {
    function.block_ids().zip(&function.blocks).any(|(id, block)| match block.terminator {
        Terminator::Branch(_, [_, if_false]) => if_false <= id,
        _ => false,
    })
}

/// An address counts bytes. A conditional jump takes its addresses as constants from the stack.
fn patch(instruction: &mut mandrill::Instruction, _: usize, target: usize) {
    let address = target as u32 * INSTRUCTION_BYTES;
    *instruction = match instruction {
        Jump(_) => Jump(address),
        _ => DStore(address as i32),
    };
}
