//! The navm backend. Function 0 is the entry function, and all arrays lie in one `alloc` block.

mod frame;
mod globals;
mod peephole;
mod schedule;
mod select;

use std::borrow::Cow;

use toolkit_formats::CodeAddress;
use toolkit_formats::navm::{self, Instruction, Program};
use toolkit_ir::analysis::{CallGraph, StackUse};
use toolkit_ir::opt::Level;
use toolkit_ir::text::unique_names;
use toolkit_ir::{LocalId, Module};
use toolkit_source::Diagnostic;

use crate::backend::{Emitted, Options};
use crate::code::Code;
use crate::costs::STACK_MODEL;
use crate::debug::{DebugInfo, FunctionInfo, describe};
use crate::select::Select;
use frame::FrameLayout;
use globals::{Globals, allocate_arrays};
use schedule::{Kept, schedule};
use select::{Selector, swap_with_entry};

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let mut globals = Globals::new(module);
    let mut debug = DebugInfo::with_numbered_globals(&module.globals, |global| global.0);
    let names =
        unique_names(module.functions.iter().map(|function| function.name.as_str()), '_', &[]);
    let frames: Vec<FrameLayout> =
        module.functions.iter().map(|function| FrameLayout::new(function, options.level)).collect();
    let stack = match options.level {
        Level::O2 => Some(StackUse::new(module, &CallGraph::new(module), STACK_MODEL)),
        Level::O0 | Level::O1 => None,
    };
    let mut functions = Vec::new();
    for number in module.function_ids() {
        let id = swap_with_entry(module, number);
        let (function, frame) = (module.function(id), frames[id.index()]);
        // Only scheduling needs a copy of the body.
        let mut body = Cow::Borrowed(function);
        let kept = match &stack {
            Some(stack) if stack.has_spare_stack(id) => schedule(body.to_mut(), stack),
            _ => Kept::default(),
        };
        let mut code = Code::new(options, peephole::improve);
        let end = code.new_label();
        if id == module.entry {
            allocate_arrays(module, options.capabilities, &mut code);
        }
        let mut selector = Selector {
            module,
            function: &body,
            frames: &frames,
            frame,
            kept,
            options,
            globals: &mut globals,
            code,
            end,
        };
        selector.body(&body);
        let mut code = selector.code;
        code.bind(end);

        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(number.index(), 0),
            variables: describe(&function.locals, |index| frame.slot(LocalId::new(index).into())),
        });
        functions.push(navm::Function {
            name: globals.add_constant(names[id.index()].as_bytes()),
            return_slots: frame.return_slots,
            parameter_slots: frame.parameter_slots(),
            local_slots: (function.locals.len() - function.parameter_count) as u32,
            code: code.finish(number.index(), &mut debug, patch)?,
        });
    }
    Ok(Emitted { bytes: navm::encode(&Program { globals: globals.table, functions }), debug })
}

/// A branch counts from the instruction after it.
fn patch(branch: &mut Instruction, position: usize, target: usize) {
    use Instruction::{Br, BrFalse, BrTrue};
    if let Br(offset) | BrFalse(offset) | BrTrue(offset) = branch {
        *offset = target as i32 - position as i32 - 1;
    }
}
