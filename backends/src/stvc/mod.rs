//! The STVC-TAC backend. Globals, functions and parameters keep their names; every other local is
//! a temporary, so no scope is ever opened.

mod peephole;
mod select;

use std::collections::HashSet;

use toolkit_formats::CodeAddress;
use toolkit_formats::stvc::{
    self, Constants, Declaration, DeclarationKind, Instruction, Operand, Program,
};
use toolkit_ir::text::unique_names;
use toolkit_ir::{Function, Module};
use toolkit_source::Diagnostic;

use crate::backend::{Emitted, Options};
use crate::code::Code;
use crate::debug::{DebugInfo, FunctionInfo, Slot, describe};
use crate::select::Select;
use select::Selector;

/// Names that mean something to the machine or its assembler.
const RESERVED: [&str; 5] = ["null", "ASSIGN", "UNARY", "BINARY", "__init__"];

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let names = global_names(module);
    let taken: HashSet<&str> = names.iter().map(String::as_str).chain(RESERVED).collect();
    let mut constants = Constants::default();
    let operands: Vec<Operand> = names.iter().map(|name| constants.identifier(name)).collect();
    let (globals, functions) = operands.split_at(module.globals.len());

    let mut debug = DebugInfo {
        globals: describe(&module.globals, |index| Slot::Named(names[index].clone())),
        ..DebugInfo::default()
    };
    let (mut declarations, mut entry) = (Vec::new(), Vec::new());
    for id in module.function_ids().filter(|&id| id != module.entry).chain([module.entry]) {
        let function = module.function(id);
        let local_names = local_names(function, &taken);
        let locals: Vec<Operand> =
            local_names.iter().map(|name| constants.identifier(name)).collect();
        let code = Code::new(options, peephole::improve);
        let next_scratch = locals.len() as u32 + 1;
        let mut selector = Selector {
            module,
            function,
            constants: &mut constants,
            globals,
            functions,
            locals: &locals,
            next_scratch,
            code,
        };
        if id == module.entry {
            for (global, &name) in module.globals.iter().zip(globals) {
                selector.create(global, name);
            }
        }
        for (local, &name) in function.locals.iter().zip(&locals) {
            if local.length.is_some() {
                selector.create(local, name);
            }
        }
        selector.body(function);

        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(declarations.len(), 0),
            variables: describe(&function.locals, |index| Slot::Named(local_names[index].clone())),
        });
        let code = selector.code.finish(declarations.len(), &mut debug, patch)?;
        if id == module.entry {
            entry = code;
        } else {
            let kind = DeclarationKind::Function {
                parameters: locals[..function.parameter_count].to_vec(),
            };
            declarations.push(Declaration { name: functions[id.index()], kind, code });
        }
    }
    Ok(Emitted { bytes: stvc::encode(&Program { constants, declarations, entry }), debug })
}

/// A jump counts from the instruction after it.
fn patch(jump: &mut Instruction, position: usize, target: usize) {
    if let Instruction::Goto { offset } | Instruction::If { offset, .. } = jump {
        *offset = target as i32 - position as i32 - 1;
    }
}

/// The names of the globals and then of the functions, which share one scope.
fn global_names(module: &Module) -> Vec<String> {
    let globals = module.globals.iter().map(|global| &global.name);
    let functions = module.functions.iter().map(|function| &function.name);
    let names: Vec<String> = globals.chain(functions).map(|name| identifier(name)).collect();
    unique_names(names.iter().map(String::as_str), '_', &RESERVED)
}

/// A name in the IR may hold dots and start with a digit, but one on this machine is as in C.
fn identifier(name: &str) -> String {
    let prefix = if name.starts_with(|first: char| first.is_ascii_digit()) { "_" } else { "" };
    format!("{prefix}{}", name.replace('.', "_"))
}

/// A parameter must not hide a global, or another parameter.
fn local_names(function: &Function, taken: &HashSet<&str>) -> Vec<String> {
    let mut names = Vec::new();
    let mut own = HashSet::new();
    for (index, parameter) in function.parameters().iter().enumerate() {
        let mut name = identifier(&parameter.name);
        while name.is_empty() || taken.contains(name.as_str()) || own.contains(&name) {
            name += &format!("_{index}");
        }
        own.insert(name.clone());
        names.push(name);
    }
    for index in function.parameter_count..function.locals.len() {
        names.push(format!(".{}", index + 1));
    }
    names
}
