//! The cilly backend. It keeps to what the reference VM runs rightly: one flat scope for each
//! call, no `LeaveScope` or `UniOpNot`, and conditional jumps only on 0 or 1.

mod peephole;
mod select;

use toolkit_formats::CodeAddress;
use toolkit_formats::cilly::{self, Instruction::*, Program};
use toolkit_ir::{LocalId, Module};
use toolkit_source::{Diagnostic, Span};

use crate::code::{Code, Select, lay_out_globals};
use crate::debug::describe;
use crate::{DebugInfo, Emitted, FunctionInfo, Options, Slot};
use select::Selector;

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let (places, scalars) = lay_out_globals(&module.globals);
    let mut debug = DebugInfo {
        globals: describe(&module.globals, |index| Slot::Global(places[index])),
        ..DebugInfo::default()
    };
    let mut code = Code::new(options, peephole::improve);
    let starts: Vec<_> = module.functions.iter().map(|_| code.new_label()).collect();
    let end = code.new_label();
    // Storing to the last global makes all of them exist, as zeros.
    if let Some(last) = (scalars + module.function(module.entry).locals.len() as u32).checked_sub(1)
    {
        code.emit_all([LoadConst(0), StoreGlobal(last.into())]);
    }
    let mut selector = Selector {
        module,
        id: module.entry,
        function: module.function(module.entry),
        places: &places,
        scalars,
        starts: &starts,
        end,
        code,
    };
    for id in
        [module.entry].into_iter().chain(module.function_ids().filter(|&id| id != module.entry))
    {
        let function = module.function(id);
        (selector.id, selector.function) = (id, function);
        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(
                0,
                if id == module.entry { 0 } else { selector.code.position() },
            ),
            variables: describe(&function.locals, |index| {
                selector.slot(LocalId::new(index).into())
            }),
        });
        selector.code.at(Span::NONE);
        selector.code.bind(starts[id.index()]);
        selector.body(function);
    }
    selector.code.bind(end);
    let code = selector.code.finish(0, &mut debug, |instruction, _, position| {
        if let Jmp(target) | JmpTrue(target) | JmpFalse(target) | Call(target, _) = instruction {
            *target = position as u64;
        }
    })?;
    Ok(Emitted { bytes: cilly::encode(&Program { code }), debug })
}
