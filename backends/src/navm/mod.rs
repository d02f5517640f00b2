//! The navm backend. Function 0 is the entry function, and all arrays lie in one `alloc` block.

mod peephole;
mod select;

use std::collections::HashMap;

use toolkit_formats::CodeAddress;
use toolkit_formats::navm::{self, Instruction::*, Program};
use toolkit_ir::{Function, FunctionId, Module, TextId, Type, Var, text::unique_names};
use toolkit_source::Diagnostic;

use crate::code::{Code, Select};
use crate::debug::describe;
use crate::{DebugInfo, Emitted, FunctionInfo, Options, Slot};
use select::Selector;

const SLOT_BYTES: u64 = 8;

/// The global table: the module's globals, in order, and then text as it is needed.
struct Globals {
    table: Vec<navm::Global>,
    texts: HashMap<TextId, u32>,
    /// The first of 256 globals that each hold one byte.
    bytes: Option<u32>,
}

impl Globals {
    fn add_text(&mut self, bytes: &[u8]) -> u32 {
        self.table.push(navm::Global { is_const: true, bytes: bytes.to_vec() });
        self.table.len() as u32 - 1
    }
}

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let variable = navm::Global { is_const: false, bytes: vec![0; SLOT_BYTES as usize] };
    let mut globals =
        Globals { table: vec![variable; module.globals.len()], texts: HashMap::new(), bytes: None };
    let mut debug = DebugInfo {
        globals: describe(&module.globals, |index| Slot::Global(index as u32)),
        ..DebugInfo::default()
    };
    let names =
        unique_names(module.functions.iter().map(|function| function.name.as_str()), '_', &[]);
    let mut functions = Vec::new();
    for number in module.function_ids() {
        let id = swap_with_entry(module, number);
        let function = module.function(id);
        let mut code = Code::new(options, peephole::improve);
        let end = code.new_label();
        if id == module.entry {
            allocate_arrays(module, &mut code);
        }
        let mut selector = Selector { module, function, options, globals: &mut globals, code, end };
        selector.body(function);
        let mut code = selector.code;
        code.bind(end);
        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(number.index(), 0),
            variables: describe(&function.locals, |index| {
                slot(function, toolkit_ir::LocalId::new(index).into())
            }),
        });
        functions.push(navm::Function {
            name: globals.add_text(names[id.index()].as_bytes()),
            return_slots: return_slots(function),
            parameter_slots: function.parameter_count as u32,
            local_slots: (function.locals.len() - function.parameter_count) as u32,
            code: code.finish(number.index(), &mut debug, |branch, at, target| {
                if let Br(offset) | BrFalse(offset) | BrTrue(offset) = branch {
                    *offset = target as i32 - at as i32 - 1;
                }
            })?,
        });
    }
    Ok(Emitted { bytes: navm::encode(&Program { globals: globals.table, functions }), debug })
}

/// Turns a function's id into its number in the file, and back.
fn swap_with_entry(module: &Module, id: FunctionId) -> FunctionId {
    match id {
        FunctionId(0) => module.entry,
        _ if id == module.entry => FunctionId(0),
        _ => id,
    }
}

fn return_slots(function: &Function) -> u32 {
    u32::from(function.result != Type::Void)
}

fn slot(function: &Function, var: Var) -> Slot {
    match var {
        Var::Global(global) => Slot::Global(global.0),
        Var::Local(local) => match local.0.checked_sub(function.parameter_count as u32) {
            Some(local) => Slot::Local(local),
            None => Slot::Argument(return_slots(function) + local.0),
        },
    }
}

fn element_bytes(array: Type) -> u64 {
    if array == Type::BoolArray { 1 } else { SLOT_BYTES }
}

/// An array's global holds the address of its first element.
fn allocate_arrays(module: &Module, code: &mut Code<navm::Instruction>) {
    let sizes = (0..).zip(&module.globals).filter_map(|(global, array)| {
        Some((
            global,
            (u64::from(array.length?) * element_bytes(array.ty))
                .max(1)
                .next_multiple_of(SLOT_BYTES),
        ))
    });
    let sizes: Vec<(u32, u64)> = sizes.collect();
    let [(first, size), rest @ ..] = &sizes[..] else { return };
    code.emit_all([GlobA(*first), Push(sizes.iter().map(|array| array.1).sum()), Alloc, Store64]);
    let mut offset = *size;
    for &(global, size) in rest {
        code.emit_all([GlobA(global), GlobA(*first), Load64, Push(offset), AddI, Store64]);
        offset += size;
    }
}
