//! Lifted code: what the lifters write and the code generator reads.

use toolkit_formats::CodeAddress;

use crate::stop::Stop;

pub(crate) use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};

pub(crate) struct Unit {
    /// The run starts in the first one, which nothing calls and which never returns.
    pub routines: Vec<Routine>,
    /// Every value is a word of this many bits, 32 or 64. A double is a 64-bit word.
    pub word_bits: u32,
    /// How many global cells there are, and those that do not start as 0.
    pub cells: usize,
    pub initial_cells: Vec<(u32, i64)>,
    /// The sizes in bytes of [`Region::Memory`] and [`Region::Stack`]. They start as zeros.
    pub memory_bytes: usize,
    pub stack_bytes: usize,
    /// If set, the first operand of a fault is the height of the operand stack's lower part, which
    /// is in [`Region::Stack`].
    pub has_stack_in_memory: bool,
    /// How much stack the first routine has, in whatever the VM counts: slots or calls.
    pub room: u64,
    pub checks: StackChecks,
}

impl Unit {
    pub fn new(routines: Vec<Routine>, word_bits: u32, checks: StackChecks) -> Unit {
        Unit {
            routines,
            word_bits,
            cells: 0,
            initial_cells: Vec::new(),
            memory_bytes: 0,
            stack_bytes: 0,
            has_stack_in_memory: false,
            room: 0,
            checks,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    /// The first is the entry, and nothing jumps to it. A block that a branch or a switch leads to
    /// has no other predecessor.
    pub blocks: Vec<Block>,
    /// The parameters are the first temporaries.
    pub parameters: u32,
    pub results: u32,
    pub temporaries: u32,
    /// The group of each variable, for [`Action::Forget`].
    pub variables: Vec<u32>,
    /// The most room that it uses itself. Under coarse checks it is checked on entry.
    pub need: u64,
}

pub(crate) type BlockId = usize;

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub operations: Vec<Operation>,
    pub exit: Exit,
    /// The values that the exit takes.
    pub inputs: Vec<Value>,
    /// The place of the exit.
    pub site: Site,
}

#[derive(Clone, Debug)]
pub(crate) enum Exit {
    Jump(BlockId),
    /// To the first block if the input is not 0.
    Branch([BlockId; 2]),
    /// To `targets[choices[input]]`, or to the first target if the input is beyond the choices.
    Switch {
        choices: Vec<u32>,
        targets: Vec<BlockId>,
    },
    Return,
    /// Ends the run as the block's site says. The inputs are the fault's operands.
    Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    /// With its sign extended.
    Constant(i64),
    /// Defined once, in a place that comes before each use on every path.
    Temporary(u32),
}

#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub action: Action,
    pub inputs: Vec<Value>,
    pub outputs: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum Action {
    /// This many more instructions have begun.
    Count(u32),
    Copy,
    Compute(Operator),
    /// Takes the dividend, the divisor and then the operands of a fault. Without an `overflow`
    /// result for the minimum divided by -1, that stops as `site.failure` says.
    Divide {
        division: Division,
        overflow: Option<i64>,
        site: Site,
    },

    /// Reads a variable of the routine. If it has not been written, the interpreter takes over.
    Read(u32),
    Write(u32),
    /// Makes each variable of a group unwritten again.
    Forget(u32),
    LoadCell(u32),
    StoreCell(u32),
    /// Takes the index of an element, and then the operand of the site's failure.
    Load(Access, Site),
    /// Takes the value as well, last.
    Store(Access, Site),

    /// Stops if the first input is 0. The rest are the operands of the failure.
    Guard(Site),
    /// Stops unless this much room is left.
    Need(u64, Site),
    /// Gives up room until the routine returns.
    Spend(u64, Site),
    /// The callee has `cost` less room, which is at least 1.
    Call {
        routine: usize,
        cost: u64,
        site: Site,
    },
    /// Has the host run the instruction with this opcode.
    Serve(u32, Site),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    And,
    Or,
    Xor,
    /// Shift counts are taken modulo the word size.
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    RotateRight,
    /// Extends the sign of the low 32 bits.
    Narrow,
    /// The second input if the first is not 0, else the third.
    Select,
    /// 1 or 0.
    Compare(IntCC),
    CompareFloats(FloatCC),
    AddFloats,
    SubFloats,
    MulFloats,
    DivFloats,
    NegateFloat,
    ToFloat,
    /// Truncates and saturates; NaN gives 0.
    FromFloat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Division {
    Quotient,
    Remainder,
    UnsignedQuotient,
}

/// An element of a region. An index beyond the region is a failure, never a wild access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub region: Region,
    pub bytes: u8,
    pub is_signed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    /// The global cells, 8 bytes each. A cell is reached either this way or by name, never both.
    Cells,
    Memory,
    Stack,
}

/// A place where the run can stop.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// The instruction, then the calls through which it was inlined.
    pub frames: Vec<CodeAddress>,
    pub failure: Failure,
}

#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Stop(Stop),
    /// The host runs the instruction with this opcode on the operand, to learn what is wrong.
    /// If nothing is, the interpreter takes over.
    Ask(u32),
    NearOverflow,
}

impl Failure {
    pub const HAND_OVER: Failure = Failure::Stop(Stop::HandOver);
}

impl Access {
    /// A cell of the indexed memory of the extended Mandrill and cilly VMs.
    pub const INDEXED_MEMORY: Access = Access { region: Region::Memory, bytes: 4, is_signed: true };
}
impl Site {
    pub fn with(&self, failure: Failure) -> Site {
        Site { frames: self.frames.clone(), failure }
    }
}

impl Operation {
    pub fn new(action: Action, inputs: &[Value], outputs: &[u32]) -> Operation {
        Operation { action, inputs: inputs.to_vec(), outputs: outputs.to_vec() }
    }
}

impl Action {
    pub fn site_mut(&mut self) -> Option<&mut Site> {
        use Action::*;
        match self {
            Divide { site, .. } | Call { site, .. } | Load(_, site) | Store(_, site) => Some(site),
            Guard(site) | Need(_, site) | Spend(_, site) | Serve(_, site) => Some(site),
            Count(_) | Copy | Compute(_) | Read(_) | Write(_) | Forget(_) => None,
            LoadCell(_) | StoreCell(_) => None,
        }
    }
}

impl Operator {
    pub fn takes_floats(self) -> bool {
        use Operator::*;
        matches!(
            self,
            CompareFloats(_)
                | AddFloats
                | SubFloats
                | MulFloats
                | DivFloats
                | NegateFloat
                | FromFloat
        )
    }
}

impl Exit {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(targets) => targets,
            Exit::Switch { targets, .. } => targets,
            Exit::Return | Exit::Stop => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch(targets) => targets,
            Exit::Switch { targets, .. } => targets,
            Exit::Return | Exit::Stop => &mut [],
        }
    }
}

impl Routine {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.blocks.iter().flat_map(|block| &block.operations)
    }

    /// Each call's routine and cost.
    pub fn calls(&self) -> impl Iterator<Item = (usize, u64)> {
        self.operations().filter_map(|operation| match operation.action {
            Action::Call { routine, cost, .. } => Some((routine, cost)),
            _ => None,
        })
    }

    /// Roughly how many machine instructions it comes to.
    pub fn weight(&self) -> usize {
        let weigh = |operation: &Operation| match operation.action {
            Action::Count(_) | Action::Copy | Action::Read(_) | Action::Write(_) => 0,
            Action::Compute(_) | Action::LoadCell(_) | Action::StoreCell(_) => 1,
            _ => 4,
        };
        self.blocks.len() + self.operations().map(weigh).sum::<usize>()
    }

    pub fn new_temporary(&mut self) -> u32 {
        self.temporaries += 1;
        self.temporaries - 1
    }

    /// A variable that is in no group.
    pub fn new_variable(&mut self) -> u32 {
        self.variables.push(u32::MAX);
        self.variables.len() as u32 - 1
    }
}

/// For each routine, whether it may be on the call stack more than once at a time.
pub(crate) fn may_recur(routines: &[Routine]) -> Vec<bool> {
    let mut callers = vec![0; routines.len()];
    routines.iter().flat_map(Routine::calls).for_each(|(callee, _)| callers[callee] += 1);
    let mut settled: Vec<usize> = (0..routines.len()).filter(|&it| callers[it] == 0).collect();
    while let Some(routine) = settled.pop() {
        for (callee, _) in routines[routine].calls() {
            callers[callee] -= 1;
            settled.extend((callers[callee] == 0).then_some(callee));
        }
    }
    let calls = |routine: &Routine| routine.calls().next().is_some();
    routines.iter().zip(callers).map(|(routine, callers)| callers > 0 && calls(routine)).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackChecks {
    /// One check on entry to a routine, for the most that it could need. If that fails, the
    /// program is close to overflowing its stack, and is run again with exact checks.
    Coarse,
    /// A check at each instruction that could overflow.
    Exact,
}
