//! The cilly backend. It keeps to what the reference VM runs rightly: one flat scope for each
//! call, no `LeaveScope` or `UniOpNot`, and conditional jumps only on 0 or 1.

mod peephole;
mod select;

use toolkit_formats::CodeAddress;
use toolkit_formats::cilly::{self, Instruction::*, Program};
use toolkit_ir::{LocalId, Module};
use toolkit_source::{Diagnostic, Span};

use crate::backend::{Emitted, Options};
use crate::code::Code;
use crate::debug::{DebugInfo, FunctionInfo, describe};
use crate::flat_memory::GlobalLayout;
use crate::select::Select;
use select::Selector;

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let layout = GlobalLayout::new(&module.globals);
    let mut debug = DebugInfo::with_numbered_globals(&module.globals, |id| layout.place(id));
    let mut code = Code::new(options, peephole::improve);
    let starts: Vec<_> = module.functions.iter().map(|_| code.new_label()).collect();
    let end = code.new_label();

    // Storing to the last global makes all of them exist, as zeros.
    let global_count = layout.scalar_count + module.function(module.entry).locals.len() as u32;
    if global_count > 0 {
        code.emit_all([LoadConst(0), StoreGlobal((global_count - 1).into())]);
    }
    // The machine starts at the first instruction, so the entry function comes first.
    let others = module.function_ids().filter(|&id| id != module.entry);
    for id in [module.entry].into_iter().chain(others) {
        let function = module.function(id);
        let start = if id == module.entry { 0 } else { code.position() };
        code.at(Span::NONE);
        code.bind(starts[id.index()]);
        let mut selector = Selector {
            module,
            id,
            function,
            layout: &layout,
            starts: &starts,
            end,
            code: &mut code,
        };
        selector.body(function);
        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(0, start),
            variables: describe(&function.locals, |index| {
                selector.slot(LocalId::new(index).into())
            }),
        });
    }
    code.bind(end);
    let code = code.finish(0, &mut debug, patch)?;
    Ok(Emitted { bytes: cilly::encode(&Program { code }), debug })
}

/// Jumps and calls name the position of an instruction.
fn patch(instruction: &mut cilly::Instruction, _: usize, position: usize) {
    if let Jmp(target) | JmpTrue(target) | JmpFalse(target) | Call(target, _) = instruction {
        *target = position as u64;
    }
}
