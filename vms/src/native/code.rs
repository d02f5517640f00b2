//! Lifted code: the intermediate representation that the lifters write and `emit` reads.
//!
//! A [`Unit`] holds routines, a [`Routine`] holds basic blocks, and a [`Block`] holds operations.
//! A value lives in one of four places:
//!
//! | Place | Belongs to | Written | In the passes' examples |
//! |---|---|---|---|
//! | Temporary | a routine | once | `t1 = add t0, 1` |
//! | Variable | a routine | any number of times | `t1 = read v0`, `write v0, t1` |
//! | Cell | the unit | any number of times | `t1 = load_cell 3`, `store_cell 3, t1` |
//! | Element of a region | the unit | by a checked index | `t1 = load memory[t0]` |
//!
//! Cranelift puts the variables into SSA form, so there are no phi nodes here.

pub(crate) use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_entity::{PrimaryMap, entity_impl};
use toolkit_formats::{CodeAddress, SingleOperator};

use crate::stop::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RoutineId(u32);
entity_impl!(RoutineId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BlockId(u32);
entity_impl!(BlockId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TemporaryId(u32);
entity_impl!(TemporaryId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct VariableId(u32);
entity_impl!(VariableId);

impl RoutineId {
    /// Where the run starts. Nothing calls this routine, and it never returns.
    pub const ENTRY: RoutineId = RoutineId(0);
}

impl BlockId {
    /// Where a routine starts. Nothing jumps to this block.
    pub const ENTRY: BlockId = BlockId(0);
}

pub(crate) type Routines = PrimaryMap<RoutineId, Routine>;

/// A cell takes this much of [`Region::Cells`], whatever the size of a word.
pub(crate) const CELL_BYTES: usize = 8;

/// A whole lifted program.
pub(crate) struct Unit {
    pub routines: Routines,
    /// Every value is a word of this many bits, 32 or 64. A double is a 64-bit word.
    pub word_bits: u32,
    /// How many global cells there are.
    pub cells: usize,
    /// The first value of each cell that does not start as 0.
    pub initial_cells: Vec<(u32, i64)>,
    /// The sizes in bytes of the other regions. They start as zeros.
    pub memory_bytes: usize,
    pub mark_bytes: usize,
    pub stack_bytes: usize,
    /// If set, the first operand of a fault is the height of the operand stack's lower part, which
    /// is in [`Region::Stack`].
    pub has_stack_in_memory: bool,
    /// The size of the VM's call stack, in whatever the VM counts: slots or calls. Every other
    /// amount of stack in lifted code is in the same unit.
    pub stack_limit: u64,
    pub checks: StackChecks,
}

impl Unit {
    /// A program with no memory and no stack.
    pub fn new(routines: Routines, word_bits: u32, checks: StackChecks) -> Unit {
        Unit {
            routines,
            word_bits,
            cells: 0,
            initial_cells: Vec::new(),
            memory_bytes: 0,
            mark_bytes: 0,
            stack_bytes: 0,
            has_stack_in_memory: false,
            stack_limit: 0,
            checks,
        }
    }

    pub fn shape(&self) -> UnitShape {
        UnitShape {
            word_bits: self.word_bits,
            cell_bytes: self.cells * CELL_BYTES,
            memory_bytes: self.memory_bytes,
            mark_bytes: self.mark_bytes,
            stack_bytes: self.stack_bytes,
        }
    }
}

/// What a pass on one routine knows of the whole unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnitShape {
    pub word_bits: u32,
    cell_bytes: usize,
    memory_bytes: usize,
    mark_bytes: usize,
    stack_bytes: usize,
}

impl UnitShape {
    /// How many elements a region has, but no more than a positive word can count.
    pub fn length(&self, access: Access) -> i64 {
        let bytes = match access.region {
            Region::Cells => self.cell_bytes,
            Region::Memory => self.memory_bytes,
            Region::Marks => self.mark_bytes,
            Region::Stack => self.stack_bytes,
        };
        ((bytes / usize::from(access.bytes)) as i64).min(i64::MAX >> (64 - self.word_bits))
    }
}

/// How closely lifted code watches for a stack overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StackChecks {
    /// One check on entry to a routine, for the most that it could need. If that fails, the
    /// program is close to overflowing its stack, and is run again with exact checks.
    Coarse,
    /// A check at each instruction that could overflow.
    Exact,
}

/// One function of the bytecode, which becomes one function of machine code.
#[derive(Clone, Debug, Default)]
pub(crate) struct Routine {
    /// A block that a branch or a switch leads to has no other predecessor, so there are no
    /// critical edges.
    pub blocks: PrimaryMap<BlockId, Block>,
    /// The parameters are the first temporaries.
    pub parameters: u32,
    pub results: u32,
    pub temporaries: u32,
    /// The group of each variable. One that a pass has added is in none.
    pub variables: PrimaryMap<VariableId, Option<Group>>,
    /// The most stack that it uses itself. Under coarse checks it is checked on entry.
    pub frame_size: u64,
}

/// Variables that a lifter numbers together, and that [`Action::Forget`] resets together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Group {
    /// They carry the operand stack from block to block.
    Operands,
    /// One scope of the VM's variables, such as navm's locals.
    Scope(u32),
}

/// A basic block: operations that run in order, and then one way out.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub operations: Vec<Operation>,
    pub exit: Exit,
    /// The values that the exit takes.
    pub inputs: Vec<Value>,
    /// The place of the exit.
    pub site: Site,
    /// It heads a loop that is entered only with the steps to finish, so the way back tests none.
    pub is_prepaid: bool,
}

/// A block's terminator.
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    /// With its sign extended.
    Constant(i64),
    /// Defined once, in a place that comes before each use on every path.
    Temporary(TemporaryId),
}

/// `outputs = action(inputs)`.
#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub action: Action,
    pub inputs: Vec<Value>,
    pub outputs: Vec<TemporaryId>,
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

/// Something that a vector loop adds up from 0, in each lane apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sum {
    /// The body calls the total `before` at the start of a round, and `after` at its end.
    Total { before: TemporaryId, after: TemporaryId },
    /// The rounds in which a comparison holds.
    Count(TemporaryId),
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

/// Arithmetic that cannot fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// By a constant that is at least 2.
    Divide(ByConstant),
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
    /// A single is the low 32 bits of a word. A result has zeros above them.
    AddSingles,
    SubSingles,
    MulSingles,
    DivSingles,
    CompareSingles(FloatCC),
    /// From a double, rounded to nearest.
    ToSingle,
    /// To a double.
    FromSingle,
}

/// What a pass has found out about the operands of a division.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct KnownOperands {
    /// Both fit in 32 bits.
    pub is_narrow: bool,
    pub is_by_positive: bool,
}

/// A signed division, and what is known of its dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ByConstant {
    pub is_remainder: bool,
    /// It is not negative.
    pub is_natural: bool,
    /// It fits in 32 bits.
    pub is_narrow: bool,
}

impl ByConstant {
    /// Of any word.
    pub const QUOTIENT: ByConstant =
        ByConstant { is_remainder: false, is_natural: false, is_narrow: false };
}

/// The kinds of register in which the host computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Integer,
    Float,
    Single,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Division {
    Quotient,
    Remainder,
    UnsignedQuotient,
}

/// The element whose number is the sum of a base, an index and this displacement. A host's
/// addressing mode has the same three parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub access: Access,
    pub displacement: i64,
}

/// A region, seen as an array of elements of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub region: Region,
    pub bytes: u8,
    pub is_signed: bool,
}

/// An array that the whole unit shares. No two regions overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Region {
    /// The global cells, 8 bytes each. A cell is reached either this way or by name, never both.
    Cells,
    /// The VM's heap or indexed memory.
    Memory,
    /// One bit for each word of the heap, on a VM whose frames lie among its arrays.
    Marks,
    /// The operand stack, on a VM where its height is not known at compile time.
    Stack,
}

/// A place where the run can stop.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    /// The instruction, then the calls through which it was inlined.
    pub call_stack: Vec<CodeAddress>,
    pub failure: Failure,
}

/// What it means to stop at a site.
#[derive(Clone, Debug)]
pub(crate) enum Failure {
    Stop(Stop),
    /// The host runs the instruction with this opcode on the first two operands, to learn what is wrong.
    /// If nothing is, the interpreter takes over.
    Diagnose(u32),
    /// A [coarse](StackChecks::Coarse) check has failed.
    NearOverflow,
}

impl Failure {
    pub const HAND_OVER: Failure = Failure::Stop(Stop::HandOver);
}

impl Access {
    /// An element of the indexed memory of the extended Mandrill and cilly VMs.
    pub const INDEXED_MEMORY: Access = Access { region: Region::Memory, bytes: 4, is_signed: true };
}

impl Site {
    /// The same place, with another reason to stop.
    pub fn with(&self, failure: Failure) -> Site {
        Site { call_stack: self.call_stack.clone(), failure }
    }
}

impl Value {
    pub fn as_temporary(self) -> Option<TemporaryId> {
        match self {
            Value::Constant(_) => None,
            Value::Temporary(temporary) => Some(temporary),
        }
    }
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

impl Operator {
    /// Whether it takes or gives a double.
    pub fn is_floating(self) -> bool {
        self.input_class() == Class::Float
            || matches!(self, Operator::ToFloat | Operator::FromSingle)
    }

    pub fn input_class(self) -> Class {
        use Operator::*;
        match self {
            AddFloats | SubFloats | MulFloats | DivFloats | NegateFloat => Class::Float,
            CompareFloats(_) | FromFloat | ToSingle => Class::Float,
            AddSingles | SubSingles | MulSingles | DivSingles => Class::Single,
            CompareSingles(_) | FromSingle => Class::Single,
            _ => Class::Integer,
        }
    }
}

impl From<SingleOperator> for Operator {
    fn from(operator: SingleOperator) -> Operator {
        match operator {
            SingleOperator::Add => Operator::AddSingles,
            SingleOperator::Sub => Operator::SubSingles,
            SingleOperator::Mul => Operator::MulSingles,
            SingleOperator::Div => Operator::DivSingles,
            SingleOperator::Lt => Operator::CompareSingles(FloatCC::LessThan),
            SingleOperator::Le => Operator::CompareSingles(FloatCC::LessThanOrEqual),
            SingleOperator::Eq => Operator::CompareSingles(FloatCC::Equal),
        }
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

impl Block {
    pub fn new(operations: Vec<Operation>, exit: Exit, site: Site) -> Block {
        Block { operations, exit, inputs: Vec::new(), site, is_prepaid: false }
    }

    /// Roughly how many machine instructions it comes to.
    pub fn size(&self) -> usize {
        let size_of = |operation: &Operation| match operation.action {
            Action::CountSteps(_) | Action::Copy | Action::Read(_) | Action::Write(_) => 0,
            Action::Compute(_) | Action::LoadCell(_) | Action::StoreCell(_) => 1,
            Action::Load(_) | Action::Store(_) => 1,
            Action::Guard(_) | Action::CheckIndex(..) => 3,
            _ => 4,
        };
        1 + self.operations.iter().map(size_of).sum::<usize>()
    }

    /// Every value that an operation or the exit takes.
    pub fn used_values(&self) -> impl Iterator<Item = Value> {
        self.operations.iter().flat_map(|it| &it.inputs).chain(&self.inputs).copied()
    }

    pub fn used_values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.operations.iter_mut().flat_map(|it| &mut it.inputs).chain(&mut self.inputs)
    }
}

impl Routine {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.blocks.values().flat_map(|block| &block.operations)
    }

    pub fn operations_mut(&mut self) -> impl Iterator<Item = &mut Operation> {
        self.blocks.values_mut().flat_map(|block| &mut block.operations)
    }

    /// The routine that each call names.
    pub fn callees(&self) -> impl Iterator<Item = RoutineId> {
        self.operations().filter_map(|operation| match operation.action {
            Action::Call { routine, .. } => Some(routine),
            _ => None,
        })
    }

    pub fn size(&self) -> usize {
        self.blocks.values().map(Block::size).sum()
    }

    /// Adds a block that only jumps. Its place is that of the block `near`.
    pub fn new_jump(&mut self, near: BlockId, target: BlockId) -> BlockId {
        let site = self.blocks[near].site.with(Failure::HAND_OVER);
        self.blocks.push(Block::new(Vec::new(), Exit::Jump(target), site))
    }

    /// Adds an operation with one result to the end of a block.
    pub fn append(&mut self, block: BlockId, action: Action, inputs: &[Value]) -> Value {
        let output = self.new_temporary();
        self.blocks[block].operations.push(Operation::new(action, inputs, &[output]));
        Value::Temporary(output)
    }

    pub fn new_temporary(&mut self) -> TemporaryId {
        self.temporaries += 1;
        TemporaryId(self.temporaries - 1)
    }

    /// A variable that is in no group.
    pub fn new_variable(&mut self) -> VariableId {
        self.variables.push(None)
    }
}
