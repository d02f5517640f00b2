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

use crate::code::{Code, Select};
use crate::debug::describe;
use crate::{DebugInfo, Emitted, FunctionInfo, Options, Slot};
use select::Selector;

const RESERVED: [&str; 5] = ["null", "ASSIGN", "UNARY", "BINARY", "__init__"];

pub fn emit(module: &Module, options: &Options) -> Result<Emitted, Diagnostic> {
    let names = module
        .globals
        .iter()
        .map(|global| &global.name)
        .chain(module.functions.iter().map(|function| &function.name));
    let names: Vec<String> = names.map(|name| name.replace('.', "_")).collect();
    let names = unique_names(names.iter().map(String::as_str), '_', &RESERVED);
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
            module
                .globals
                .iter()
                .zip(globals)
                .for_each(|(global, &name)| selector.create(global, name));
        }
        let arrays =
            function.locals.iter().zip(&locals).filter(|(local, _)| local.length.is_some());
        arrays.for_each(|(array, &name)| selector.create(array, name));
        selector.body(function);

        debug.functions.push(FunctionInfo {
            name: function.name.clone(),
            start: CodeAddress::new(declarations.len(), 0),
            variables: describe(&function.locals, |index| Slot::Named(local_names[index].clone())),
        });
        let code = selector.code.finish(declarations.len(), &mut debug, |jump, at, target| {
            if let Instruction::Goto { offset } | Instruction::If { offset, .. } = jump {
                *offset = target as i32 - at as i32 - 1;
            }
        })?;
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

/// A parameter must not hide a global.
fn local_names(function: &Function, taken: &HashSet<&str>) -> Vec<String> {
    let mut own = HashSet::new();
    let name = |(index, local): (usize, &toolkit_ir::Variable)| {
        if index >= function.parameter_count {
            return format!(".{}", index + 1);
        }
        let mut name = local.name.replace('.', "_");
        while name.is_empty() || taken.contains(name.as_str()) || !own.insert(name.clone()) {
            name += &format!("_{index}");
        }
        name
    };
    function.locals.iter().enumerate().map(name).collect()
}
