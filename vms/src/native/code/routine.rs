//! Routines and their basic blocks.

use cranelift_entity::PrimaryMap;

use super::names::{BlockId, Group, RoutineId, TemporaryId, Value, VariableId};
use super::operation::{Action, Operation};
use super::places::{Failure, Site};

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
        TemporaryId::from_u32(self.temporaries - 1)
    }

    /// A variable that is in no group.
    pub fn new_variable(&mut self) -> VariableId {
        self.variables.push(None)
    }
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

    /// The operation that gives a value, if it is in this block.
    pub fn definition(&self, value: Value) -> Option<&Operation> {
        let temporary = value.as_temporary()?;
        self.operations.iter().rfind(|operation| operation.outputs.contains(&temporary))
    }

    /// Every value that an operation or the exit takes.
    pub fn used_values(&self) -> impl Iterator<Item = Value> {
        self.operations.iter().flat_map(|it| &it.inputs).chain(&self.inputs).copied()
    }

    pub fn used_values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.operations.iter_mut().flat_map(|it| &mut it.inputs).chain(&mut self.inputs)
    }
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
