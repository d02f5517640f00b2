//! What every VM offers to the driver, the tracer and the debugger.

use std::fmt;

use toolkit_formats::CodeAddress;

use crate::io::Io;
use crate::stop::Stop;
use crate::warning::Warning;

/// A loaded program, with the configuration that it was loaded under.
pub trait Executable {
    /// A fresh run, standing before its first instruction. It fails if the program's data is
    /// already beyond a limit.
    fn start(&self) -> Result<Box<dyn Machine + '_>, Stop>;

    /// Likely mistakes that can be seen without running the program, in the order of the code.
    fn check(&self) -> Vec<Warning> {
        Vec::new()
    }

    /// `None` on a VM that has only an interpreter.
    #[cfg(feature = "native")]
    fn liftable(&self) -> Option<&dyn crate::native::lifted::Liftable> {
        None
    }

    /// The instruction at an address as assembly text; `None` beyond the code.
    fn instruction(&self, address: CodeAddress) -> Option<String>;

    /// `None` if there is no such function, or the format has no names.
    fn function_name(&self, _function: u32) -> Option<String> {
        None
    }
}

/// A run in an interpreter. The same code serves a whole run and a single step.
pub trait Machine {
    /// Executes instructions, taking one from `budget` for each, a faulting one included.
    ///
    /// `Ok` means that the budget is 0 and the program has not ended. A program that ends on its
    /// last allowed step stops here, not in the next call. After a fault the machine stands at the
    /// faulting instruction, with the operands that it found.
    fn run(&mut self, io: &mut Io<'_>, budget: &mut u64) -> Result<(), Stop>;

    /// The instruction that runs next.
    fn position(&self) -> CodeAddress;

    /// How many calls are open.
    fn call_depth(&self) -> usize;

    /// The position, then the call instruction of each open call, innermost first.
    fn call_stack(&self) -> Vec<CodeAddress>;

    /// Up to `most` values from the top of the innermost call's operand stack, the top one last.
    fn operands(&self, most: usize) -> Vec<i64>;

    /// How many operands a fault reports.
    fn fault_operands(&self) -> usize {
        4
    }

    /// The variables of one frame of the call stack (0 is the innermost), then the globals.
    fn variables(&self, frame: usize) -> Vec<Variable>;

    /// The variable of the innermost call whose address an operand is, on a VM that has such addresses.
    fn pointee(&self, _operand: i64) -> Option<Place> {
        None
    }

    /// A cell of the heap or the indexed memory, if the VM has one at that address.
    fn memory(&self, _address: i64) -> Option<i64> {
        None
    }
}

/// One entry in a debugger's listing of a frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Where it is stored, which serves as its name.
    pub place: Place,
    /// What it holds at this moment.
    pub value: Value,
}

/// A variable as the bytecode names it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// navm's `arga` slot.
    Argument(u32),
    /// navm's `loca` slot, or a word of a Mandrill 2026 frame.
    Local(u32),
    /// A slot of a cilly scope, counted from the frame's top scope.
    Scoped {
        /// How many scopes lie above its own.
        depth: u32,
        /// Its position within that scope.
        slot: u32,
    },
    /// A navm or cilly global, or a Mandrill variable.
    Global(u32),
    /// An stvc variable, whose name survives in the bytecode.
    Named(String),
}

/// The content of a variable, in as much detail as its VM knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// An untyped slot, with its sign extended.
    Bits(i64),
    /// A value that the VM has spelled out itself.
    Text(String),
}

impl Variable {
    /// The most variables that are listed from one frame, scope or table of globals.
    pub(crate) const MOST: usize = 1 << 16;

    /// One variable for each slot, placed by its index.
    pub(crate) fn numbered(
        slots: impl IntoIterator<Item = i64>,
        place: impl Fn(u32) -> Place,
    ) -> impl Iterator<Item = Variable> {
        let variable =
            move |(bits, index)| Variable { place: place(index), value: Value::Bits(bits) };
        slots.into_iter().take(Variable::MOST).zip(0..).map(variable)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Place::Argument(slot) => write!(f, "arg{slot}"),
            Place::Local(slot) => write!(f, "local{slot}"),
            Place::Scoped { depth, slot } => write!(f, "scope{depth}.{slot}"),
            Place::Global(index) => write!(f, "global{index}"),
            Place::Named(name) => f.write_str(name),
        }
    }
}
