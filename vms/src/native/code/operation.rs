//! The operations of a block.

use super::names::{Group, RoutineId, TemporaryId, Value, VariableId};
use super::operator::{Division, KnownOperands, Operator};
use super::places::{Access, Element, Site};

/// `outputs = action(inputs)`.
#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub action: Action,
    pub inputs: Vec<Value>,
    pub outputs: Vec<TemporaryId>,
}

impl Operation {
    pub fn new(action: Action, inputs: &[Value], outputs: &[TemporaryId]) -> Operation {
        Operation { action, inputs: inputs.to_vec(), outputs: outputs.to_vec() }
    }

    pub fn count_steps(steps: i64) -> Operation {
        Operation::new(Action::CountSteps(steps), &[], &[])
    }

    pub fn read(variable: VariableId, output: TemporaryId) -> Operation {
        Operation::new(Action::Read(variable), &[], &[output])
    }

    pub fn write(variable: VariableId, value: Value) -> Operation {
        Operation::new(Action::Write(variable), &[value], &[])
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// This many more instructions of the bytecode have begun. A pass may take some back.
    CountSteps(i64),
    /// The same for this many times the input.
    SpendSteps(i64),
    /// From here on, this many times the input are steps that are not yet counted. It replaces what
    /// was deferred before.
    DeferSteps(i64),
    /// Counts the steps that were deferred.
    SettleSteps,
    /// Gives the steps that the run may still take.
    StepsLeft,

    Copy,
    Compute(Operator),
    /// Takes the dividend, the divisor and then the operands of a fault. Without an `overflow`
    /// result for the minimum divided by -1, that stops as `site.failure` says.
    Divide {
        division: Division,
        overflow: Option<i64>,
        known: KnownOperands,
        site: Site,
    },

    /// Reads a variable of the routine. If it has not been written, the interpreter takes over.
    Read(VariableId),
    Write(VariableId),
    /// Makes each variable of a group uninitialised again.
    Forget(Group),
    LoadCell(u32),
    StoreCell(u32),
    /// Stops unless the first input is the index of an element of the region. The second is the
    /// operand of the failure.
    CheckIndex(Access, Site),
    /// Takes a base and an index. An earlier guard must have shown the element to be in its region.
    Load(Element),
    /// Takes the value as well, last.
    Store(Element),
    /// Takes the first element of [`Region::Memory`] to fill, how many there are, and the value.
    Fill(Access),
    /// Takes the first element to copy to, how many there are, and the first to copy from.
    Move(Access),
    Vectors(Box<VectorLoop>),

    /// Stops if the first input is 0. The rest are the operands of the failure.
    Guard(Site),
    /// Stops unless this much stack is left.
    CheckStack(u64, Site),
    /// Gives up this much stack until the routine returns.
    LeakStack(u64, Site),
    /// The callee has `stack_cost` less stack than its caller, which is at least 1.
    Call {
        routine: RoutineId,
        stack_cost: u64,
        site: Site,
    },
    /// Has the VM's own code run the instruction with this opcode.
    CallHost(u32, Site),
}

impl Action {
    /// `None` for an action that cannot stop the run.
    pub fn site_mut(&mut self) -> Option<&mut Site> {
        use Action::*;
        match self {
            Divide { site, .. } | Call { site, .. } | CheckIndex(_, site) => Some(site),
            Guard(site) | CheckStack(_, site) | LeakStack(_, site) | CallHost(_, site) => {
                Some(site)
            }
            CountSteps(_) | SpendSteps(_) | DeferSteps(_) | SettleSteps | StepsLeft => None,
            Copy | Compute(_) | Read(_) | Write(_) | Forget(_) | LoadCell(_) | StoreCell(_) => None,
            Load(_) | Store(_) | Fill(_) | Move(_) | Vectors(_) => None,
        }
    }

    /// Whether it does nothing but give its outputs.
    pub fn is_pure(&self) -> bool {
        use Action::*;
        matches!(self, Copy | Compute(_) | Read(_) | LoadCell(_) | Load(_) | StepsLeft)
    }

    /// Whether other code runs, which may change any cell or element.
    pub fn is_call(&self) -> bool {
        matches!(self, Action::Call { .. } | Action::CallHost(..))
    }
}

/// Many rounds of a loop, several at a time. It takes the number of rounds, which is a positive
/// multiple of [`VectorLoop::chunk`], the counter's first value, and then the `invariants`. It gives
/// each of the `sums`.
#[derive(Clone, Debug)]
pub(crate) struct VectorLoop {
    /// The width of each element, and so of each lane.
    pub lane_bytes: u8,
    pub counter: TemporaryId,
    /// What the counter changes by: 1 or -1.
    pub step: i64,
    /// What the body calls the values that are the same in every round.
    pub invariants: Vec<TemporaryId>,
    /// One round: only loads and stores indexed by the counter, and arithmetic.
    pub body: Vec<Operation>,
    pub sums: Vec<Sum>,
}

impl VectorLoop {
    /// Cranelift's vectors have this size on every host.
    pub const BYTES: u8 = 16;
    /// Vectors for each test of the count.
    pub const UNROLLING: i64 = 2;

    pub fn lanes(&self) -> i64 {
        i64::from(Self::BYTES / self.lane_bytes)
    }

    /// The rounds that it does at a time.
    pub fn chunk(&self) -> i64 {
        Self::UNROLLING * self.lanes()
    }
}

/// Something that a vector loop adds up from 0, in each lane apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sum {
    /// The body calls the total `before` at the start of a round, and `after` at its end.
    Total { before: TemporaryId, after: TemporaryId },
    /// The rounds in which a comparison holds.
    Count(TemporaryId),
}
