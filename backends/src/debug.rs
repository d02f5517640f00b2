//! How bytecode relates to its source. None of this is stored in a bytecode file.

use toolkit_formats::CodeAddress;
use toolkit_ir::{GlobalId, Trap, Type, Variable};
use toolkit_source::Span;

/// The tables that lead from an instruction or a slot back to the source.
#[derive(Clone, Debug, Default)]
pub struct DebugInfo {
    /// Where each run of instructions for one statement starts, in order.
    pub lines: Vec<(CodeAddress, Span)>,
    /// The instructions that fault on purpose. A trap's operands lie on the operand stack.
    pub traps: Vec<(CodeAddress, Trap)>,
    /// In the order of their code.
    pub functions: Vec<FunctionInfo>,
    /// Those that the source declares.
    pub globals: Vec<VariableInfo>,
}

/// What a backtrace and a debugger show of one function.
#[derive(Clone, Debug)]
pub struct FunctionInfo {
    /// As in the source; a library routine's starts with `_`.
    pub name: String,
    /// Its first instruction. Its code runs up to the next function's.
    pub start: CodeAddress,
    /// The parameters and locals that the source declares.
    pub variables: Vec<VariableInfo>,
}

/// A variable after legalising: one that was split has a second half, named `NAME.high`, and on a
/// machine without calls a local has become a global named `FUNCTION.NAME`.
#[derive(Clone, Debug)]
pub struct VariableInfo {
    /// What a user types to see it.
    pub name: String,
    /// How to read the bits in its slot.
    pub ty: Type,
    /// Where the machine keeps it.
    pub slot: Slot,
}

/// A variable as the machine's instructions address it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    /// A number in the table of globals.
    Global(u32),
    /// Counted as the machine's instruction for arguments counts.
    Argument(u32),
    /// A number in the frame of the current call.
    Local(u32),
    /// On a machine that looks variables up by name.
    Named(String),
}

impl DebugInfo {
    /// The start of the tables, for a machine on which each global has a `number`.
    pub(crate) fn with_numbered_globals(
        globals: &[Variable],
        number: impl Fn(GlobalId) -> u32,
    ) -> DebugInfo {
        let globals = describe(globals, |index| Slot::Global(number(GlobalId::new(index))));
        DebugInfo { globals, ..DebugInfo::default() }
    }

    /// The statement that an instruction was written for, unless the compiler made it up.
    pub fn span_at(&self, address: CodeAddress) -> Option<Span> {
        let after = self.lines.partition_point(|&(start, _)| start <= address);
        let &(_, span) = self.lines[..after].last()?;
        if span == Span::NONE { None } else { Some(span) }
    }

    /// The function whose code holds an instruction.
    pub fn function_at(&self, address: CodeAddress) -> Option<&FunctionInfo> {
        let after = self.functions.partition_point(|function| function.start <= address);
        self.functions[..after].last()
    }

    /// The fault that an instruction stands for, if it was written in order to fail.
    pub fn trap_at(&self, address: CodeAddress) -> Option<Trap> {
        self.traps.iter().find(|&&(at, _)| at == address).map(|&(_, trap)| trap)
    }
}

/// Describes the variables that the user declared, given the slot for each position.
pub(crate) fn describe(variables: &[Variable], slot: impl Fn(usize) -> Slot) -> Vec<VariableInfo> {
    let mut described = Vec::new();
    for (index, variable) in variables.iter().enumerate() {
        if variable.span != Span::NONE {
            let name = variable.name.clone();
            described.push(VariableInfo { name, ty: variable.ty, slot: slot(index) });
        }
    }
    described
}
