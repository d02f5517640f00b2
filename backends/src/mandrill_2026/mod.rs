//! The backend for Mandrill 2026. It keeps the course's calling convention: the caller pushes the
//! arguments and the size of the frame, and the callee pops the arguments and pushes its result.

mod frame;
mod peephole;
mod select;

use toolkit_formats::CodeAddress;
use toolkit_formats::mandrill_2026::Instruction::{self, *};
use toolkit_formats::mandrill_2026::{self, INSTRUCTION_BYTES, Program, WORD_BYTES};
use toolkit_ir::analysis::CallGraph;
use toolkit_ir::{LocalId, Module};
use toolkit_source::{Diagnostic, Span};

use crate::backend::{Emitted, Options};
use crate::code::{Code, Label};
use crate::debug::{DebugInfo, FunctionInfo, describe};
use crate::flat_memory::GlobalLayout;
use frame::Frame;
use select::{CallSite, Selector};

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let layout = &GlobalLayout::new(&module.globals);
    let mut debug = DebugInfo::with_numbered_globals(&module.globals, |id| layout.place(id));
    let mut code = Code::new(options, peephole::improve);
    let starts: &Vec<Label> = &module.functions.iter().map(|_| code.new_label()).collect();
    allocate_global_arrays(module, layout.scalar_count, &mut code);
    let mut next_global = layout.scalar_count + u32::from(code.position() > 0);

    let graph = CallGraph::new(module);
    let mut frame_bytes = vec![0; module.functions.len()];
    let mut calls = Vec::new();
    // The run begins at the top, so the entry function is written first.
    let mut order: Vec<_> = module.function_ids().collect();
    order.sort_by_key(|&id| id != module.entry);
    for id in order {
        let function = module.function(id);
        let is_entry = id == module.entry;
        let is_routine = function.span == Span::NONE && !graph.is_recursive(id);
        let frame = if is_entry || is_routine {
            Frame::in_globals(function, next_global)
        } else {
            Frame::on_heap(function)
        };
        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(0, if is_entry { 0 } else { code.position() }),
            variables: describe(&function.locals, |index| frame.slot(LocalId::new(index))),
        });
        code.bind(starts[id.index()]);
        let mut selector = Selector {
            module,
            function,
            is_entry,
            layout,
            starts,
            frame,
            calls: &mut calls,
            code: &mut code,
        };
        selector.function();
        frame_bytes[id.index()] = selector.frame.heap_bytes();
        next_global += selector.frame.globals();
    }

    let mut code = code.finish(0, &mut debug, patch)?;
    for CallSite { size_position, callee } in calls {
        code[size_position] = DStore(frame_bytes[callee.index()]);
    }
    Ok(Emitted { bytes: mandrill_2026::encode(&Program { code }), debug })
}

/// Arrays of a fixed length share the heap's first block, so their addresses are constants. The
/// block's own address is not needed, and is dropped into a spare global.
fn allocate_global_arrays(module: &Module, spare_global: u32, code: &mut Code<Instruction>) {
    let words: i64 = module.globals.iter().filter_map(|it| it.length).map(i64::from).sum();
    if words > 0 {
        code.emit_all([DStore(words * WORD_BYTES), Malloc, DWrite(spare_global as i32)]);
    }
}

/// Fills in a code address.
fn patch(instruction: &mut Instruction, _: usize, target: usize) {
    if let Jump(address) | Jal(address) | DStore(address) = instruction {
        *address = target as i64 * INSTRUCTION_BYTES;
    }
}
