//! The navm backend. Function 0 is the entry function, and all arrays lie in one `alloc` block.

mod frame;
mod peephole;
mod schedule;
mod select;

use std::borrow::Cow;
use std::collections::HashMap;

use toolkit_formats::CodeAddress;
use toolkit_formats::navm::{self, Instruction::*, Program};
use toolkit_ir::analysis::{CallGraph, StackUse};
use toolkit_ir::opt::Level;
use toolkit_ir::{FunctionId, LocalId, Module, TextId, Type, text::unique_names};
use toolkit_source::Diagnostic;

use crate::code::{Code, Select};
use crate::debug::describe;
use crate::{DebugInfo, Emitted, FunctionInfo, Options, Slot};
use frame::Frame;
use schedule::{Kept, schedule};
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
    let frames: Vec<Frame> =
        module.functions.iter().map(|it| Frame::new(it, options.level)).collect();
    let stack = (options.level == Level::O2)
        .then(|| StackUse::new(module, &CallGraph::new(module), crate::costs::STACK_MODEL));
    let mut functions = Vec::new();
    for number in module.function_ids() {
        let id = swap_with_entry(module, number);
        let (function, frame) = (module.function(id), frames[id.index()]);
        let mut body = Cow::Borrowed(function);
        let kept = match &stack {
            Some(stack) if stack.has_spare_stack(id) => schedule(body.to_mut(), stack),
            _ => Kept::default(),
        };
        let mut code = Code::new(options, peephole::improve);
        let end = code.new_label();
        if id == module.entry {
            allocate_arrays(module, &mut code);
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
            name: globals.add_text(names[id.index()].as_bytes()),
            return_slots: frame.return_slots,
            parameter_slots: frame.parameter_slots(),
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
