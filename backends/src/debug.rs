//! How bytecode relates to its source. None of this is stored in a bytecode file.

use toolkit_formats::CodeAddress;
use toolkit_ir::{Trap, Type, Variable};
use toolkit_source::Span;

#[derive(Clone, Debug, Default)]
pub struct DebugInfo {
    /// Where each run of instructions for one statement starts, in order.
    pub lines: Vec<(CodeAddress, Span)>,
    /// The instructions that fault on purpose. A trap's operands lie on the operand stack.
    pub traps: Vec<(CodeAddress, Trap)>,
    /// In the order of their code.
    pub functions: Vec<FunctionInfo>,
    pub globals: Vec<VariableInfo>,
}

#[derive(Clone, Debug)]
pub struct FunctionInfo {
    pub name: String,
    pub start: CodeAddress,
    pub variables: Vec<VariableInfo>,
}

/// A variable after legalising: one that was split has a second half, named `NAME.high`, and on a
/// machine without calls a local has become a global named `FUNCTION.NAME`.
#[derive(Clone, Debug)]
pub struct VariableInfo {
    pub name: String,
    pub ty: Type,
    pub slot: Slot,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    Global(u32),
    /// Counted as the machine's instruction for arguments counts.
    Argument(u32),
    Local(u32),
    Named(String),
}

impl DebugInfo {
    /// `None` in code that has no place in the source.
    pub fn span_at(&self, address: CodeAddress) -> Option<Span> {
        let after = self.lines.partition_point(|line| line.0 <= address);
        self.lines[..after].last().map(|line| line.1).filter(|&span| span != Span::NONE)
    }

    pub fn function_at(&self, address: CodeAddress) -> Option<&FunctionInfo> {
        self.functions[..self.functions.partition_point(|function| function.start <= address)]
            .last()
    }

    pub fn trap_at(&self, address: CodeAddress) -> Option<Trap> {
        self.traps.iter().find(|trap| trap.0 == address).map(|trap| trap.1)
    }
}

/// Describes the variables that the user declared, given the slot for each position.
pub(crate) fn describe(variables: &[Variable], slot: impl Fn(usize) -> Slot) -> Vec<VariableInfo> {
    let declared = variables.iter().enumerate().filter(|(_, variable)| variable.span != Span::NONE);
    declared
        .map(|(index, Variable { name, ty, .. })| VariableInfo {
            name: name.clone(),
            ty: *ty,
            slot: slot(index),
        })
        .collect()
}
