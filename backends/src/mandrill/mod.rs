//! The Mandrill backend. It gets one function and only globals, since the machine has no calls.

mod peephole;
mod select;

use toolkit_formats::mandrill::{self, INSTRUCTION_BYTES, Instruction::*, Program};
use toolkit_ir::{Module, Terminator};
use toolkit_source::Diagnostic;

use crate::code::{Code, Select, lay_out_globals};
use crate::debug::describe;
use crate::{DebugInfo, Emitted, Options, Slot};
use select::Selector;

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let function = module.function(module.entry);
    let (places, variables) = lay_out_globals(&module.globals);
    let mut debug = DebugInfo {
        globals: describe(&module.globals, |index| Slot::Global(places[index])),
        ..DebugInfo::default()
    };
    let mut code = Code::new(options, peephole::improve);
    // A VM tells that the condition comes first by `else` targets, none of which may be 0.
    let branches_back = |(index, block): (usize, &toolkit_ir::Block)| matches!(block.terminator, Terminator::Branch(_, [_, otherwise]) if otherwise.index() <= index);
    if options.condition_first && function.blocks.iter().enumerate().any(branches_back) {
        code.emit(Nop);
    }
    let mut selector = Selector {
        module,
        function,
        options,
        places: &places,
        scratch: variables,
        uses_scratch: false,
        code,
    };
    selector.body(function);
    let variables = variables + u32::from(selector.uses_scratch);
    let code = selector.code.finish(0, &mut debug, |instruction, _, target| {
        let address = target as u32 * INSTRUCTION_BYTES;
        *instruction =
            if let Jump(_) = instruction { Jump(address) } else { DStore(address as i32) };
    })?;
    Ok(Emitted { bytes: mandrill::encode(&Program { variables, code }), debug })
}
