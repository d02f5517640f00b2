//! What the lifters share: writing operations, counting steps, and finding the blocks to lift.
//!
//! A lifter works by symbolic execution. It runs the bytecode on a stack of [`Value`]s, and where
//! the interpreter would compute something, it asks the builder for an operation that will.
//!
//! An instruction is lifted once for each *shape* in which it is reached, which is basic block
//! versioning (Chevalier-Boisvert and Feeley, 2015). So within a block the lifter always knows such
//! things as the height of the stack.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::CondCode;
use toolkit_formats::CodeAddress;

use super::code::{
    Access, Action, Block, BlockId, Division, Element, Exit, Failure, Group, IntCC, KnownOperands,
    Operation, Operator, Routine, RoutineId, Site, TemporaryId, Value, VariableId,
};
use crate::stop::Stop;

/// A variable as a lifter names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariableName {
    group: Group,
    index: u64,
}

impl VariableName {
    /// A slot of one of the VM's scopes, which the lifter numbers as it likes.
    pub const fn in_scope(scope: u32, index: u64) -> VariableName {
        VariableName { group: Group::Scope(scope), index }
    }

    /// The variable in which one position of the operand stack passes from block to block.
    pub fn operand(position: usize) -> VariableName {
        VariableName { group: Group::Operands, index: position as u64 }
    }
}

/// Whether the instruction after this one is lifted next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continues,
    Ended,
}

/// The block for the instruction at `index`, when that is reached in one particular shape.
#[derive(Clone)]
pub(crate) struct Version<Shape> {
    pub index: usize,
    pub shape: Shape,
    pub block: BlockId,
}

#[derive(Clone, Copy)]
struct Comparison {
    operator: Operator,
    inputs: [Value; 2],
}

/// Builds one routine. A `Shape` is what the lifter knows on entry to a block.
pub(crate) struct Builder<Shape> {
    routine: Routine,
    word_bits: u32,
    current: BlockId,
    /// The instruction that is being lifted.
    address: CodeAddress,
    /// Instructions begun since the last [`Action::CountSteps`].
    uncounted_steps: i64,
    operation_count: usize,
    /// By the index of their first instruction.
    versions: HashMap<usize, Vec<Version<Shape>>>,
    /// Those that have been jumped to and not yet lifted.
    worklist: Vec<Version<Shape>>,
    variables: HashMap<VariableName, VariableId>,
    /// What the cells are known to hold since the start of the block or the last call.
    known_cells: HashMap<u32, Value>,
    /// The comparison behind a temporary that is 1 or 0.
    comparisons: HashMap<TemporaryId, Comparison>,
}

impl<Shape: Clone + PartialEq> Builder<Shape> {
    /// Starts in the entry block.
    pub fn new(address: CodeAddress, word_bits: u32, parameters: u32, results: u32) -> Self {
        let mut builder = Builder {
            routine: Routine { parameters, results, temporaries: parameters, ..Routine::default() },
            word_bits,
            current: BlockId::ENTRY,
            address,
            uncounted_steps: 0,
            operation_count: 0,
            versions: HashMap::new(),
            worklist: Vec::new(),
            variables: HashMap::new(),
            known_cells: HashMap::new(),
            comparisons: HashMap::new(),
        };
        builder.new_block();
        builder
    }

    pub fn finish(self, frame_size: u64) -> Routine {
        Routine { frame_size, ..self.routine }
    }

    /// The values that the routine is called with.
    pub fn parameters(&self) -> Vec<Value> {
        (0..self.routine.parameters).map(TemporaryId::from_u32).map(Value::Temporary).collect()
    }

    /// How many operations have been written.
    pub fn operation_count(&self) -> usize {
        self.operation_count
    }

    /// Moves to a place without executing anything there.
    pub fn move_to(&mut self, index: usize) {
        self.address.index = index as u32;
    }

    /// Moves to an instruction and counts it as a step.
    pub fn begin(&mut self, index: usize) {
        self.move_to(index);
        self.uncounted_steps += 1;
    }

    /// A way to stop at the present instruction.
    pub fn site(&self, failure: Failure) -> Site {
        Site { call_stack: vec![self.address], failure }
    }

    /// Adds an operation to the current block, and gives its results.
    pub fn append(&mut self, mut action: Action, inputs: &[Value], results: usize) -> Vec<Value> {
        // The count of steps can be seen only where the run stops, so it need be right only there.
        if action.site_mut().is_some() {
            self.count_steps();
        }
        if matches!(action, Action::Call { .. }) {
            self.known_cells = HashMap::new();
        }
        self.operation_count += 1;
        let mut outputs = Vec::new();
        for _ in 0..results {
            outputs.push(self.routine.new_temporary());
        }
        self.routine.blocks[self.current].operations.push(Operation::new(action, inputs, &outputs));
        outputs.into_iter().map(Value::Temporary).collect()
    }

    fn count_steps(&mut self) {
        if self.uncounted_steps > 0 {
            let steps = std::mem::take(&mut self.uncounted_steps);
            self.append(Action::CountSteps(steps), &[], 0);
        }
    }

    /// The result of an operator, which is a constant if it can be folded.
    pub fn compute(&mut self, operator: Operator, inputs: &[Value]) -> Value {
        if let Some(folded) = self.fold(operator, inputs) {
            return folded;
        }
        let result = self.append(Action::Compute(operator), inputs, 1)[0];
        if matches!(operator, Operator::Compare(_) | Operator::CompareFloats(_))
            && let Value::Temporary(temporary) = result
        {
            let inputs = [inputs[0], inputs[1]];
            self.comparisons.insert(temporary, Comparison { operator, inputs });
        }
        result
    }

    /// Folds just enough for addresses and initial values; Cranelift does the rest.
    fn fold(&self, operator: Operator, inputs: &[Value]) -> Option<Value> {
        use Value::Constant;
        let folded = match (operator, inputs) {
            (Operator::Add, &[Constant(a), Constant(b)]) => a.wrapping_add(b),
            (Operator::Sub, &[Constant(a), Constant(b)]) => a.wrapping_sub(b),
            (Operator::Mul, &[Constant(a), Constant(b)]) => a.wrapping_mul(b),
            (Operator::Narrow, &[Constant(a)]) => (a as i32).into(),
            (Operator::Select, &[Constant(test), a, b]) => {
                return Some(if test != 0 { a } else { b });
            }
            _ => return None,
        };
        // Wraps the result to a word, and extends its sign.
        let unused_bits = 64 - self.word_bits;
        Some(Constant(folded << unused_bits >> unused_bits))
    }

    /// 1 or 0. Stack code tests the result of a comparison by comparing it with 0, so this turns
    /// `(x < y) != 0` into `x < y`, and `(x < y) == 0` into `x >= y`.
    pub fn compare(&mut self, condition: IntCC, a: Value, b: Value) -> Value {
        if let (Value::Temporary(tested), Value::Constant(0)) = (a, b)
            && let Some(&Comparison { operator, inputs }) = self.comparisons.get(&tested)
        {
            match (condition, operator) {
                (IntCC::NotEqual, _) => return a,
                (IntCC::Equal, Operator::Compare(inner)) => {
                    return self.compute(Operator::Compare(inner.complement()), &inputs);
                }
                (IntCC::Equal, Operator::CompareFloats(inner)) => {
                    return self.compute(Operator::CompareFloats(inner.complement()), &inputs);
                }
                _ => {}
            }
        }
        self.compute(Operator::Compare(condition), &[a, b])
    }

    /// `operands` are those of a fault, and end in the dividend and the divisor. `overflow` is
    /// what comes of the minimum divided by -1.
    pub fn divide(
        &mut self,
        division: Division,
        overflow: Result<i64, Stop>,
        operands: &[Value],
    ) -> Value {
        let inputs = [&operands[operands.len() - 2..], operands].concat();
        let (overflow, failure) = match overflow {
            Ok(result) => (Some(result), Failure::HAND_OVER),
            Err(stop) => (None, Failure::Stop(stop)),
        };
        let site = self.site(failure);
        self.append(
            Action::Divide { division, overflow, known: KnownOperands::default(), site },
            &inputs,
            1,
        )[0]
    }

    /// Stops unless the test is non-zero.
    pub fn guard(&mut self, test: Value, failure: Failure, operands: &[Value]) {
        self.append(Action::Guard(self.site(failure)), &[&[test], operands].concat(), 0);
    }

    /// Leaves an instruction to the VM's own code. It has at most one result.
    pub fn call_host(&mut self, opcode: u32, operands: &[Value], results: usize) -> Option<Value> {
        let site = self.site(Failure::HAND_OVER);
        self.append(Action::CallHost(opcode, site), operands, results).pop()
    }

    pub fn call(
        &mut self,
        routine: RoutineId,
        stack_cost: u64,
        arguments: &[Value],
        results: usize,
    ) -> Vec<Value> {
        let site = self.site(Failure::HAND_OVER);
        self.append(Action::Call { routine, stack_cost, site }, arguments, results)
    }

    fn variable(&mut self, name: VariableName) -> VariableId {
        *self.variables.entry(name).or_insert_with(|| self.routine.variables.push(Some(name.group)))
    }

    pub fn read(&mut self, name: VariableName) -> Value {
        let variable = self.variable(name);
        self.append(Action::Read(variable), &[], 1)[0]
    }

    pub fn write(&mut self, name: VariableName, value: Value) {
        let variable = self.variable(name);
        self.append(Action::Write(variable), &[value], 0);
    }

    /// Reuses the value if this block has loaded or stored it already.
    pub fn load_cell(&mut self, cell: u32) -> Value {
        if let Some(&known) = self.known_cells.get(&cell) {
            return known;
        }
        let value = self.append(Action::LoadCell(cell), &[], 1)[0];
        self.known_cells.insert(cell, value);
        value
    }

    pub fn store_cell(&mut self, cell: u32, value: Value) {
        self.append(Action::StoreCell(cell), &[value], 0);
        self.known_cells.insert(cell, value);
    }

    /// Loads an element of a region. An index beyond it is the `failure`, with this `operand`.
    pub fn load(
        &mut self,
        access: Access,
        index: Value,
        failure: Failure,
        operand: Value,
    ) -> Value {
        let element = self.check_index(access, index, failure, operand);
        self.append(Action::Load(element), &[Value::Constant(0), index], 1)[0]
    }

    /// Stores to an element of a region, and fails as [`Builder::load`] does.
    pub fn store(
        &mut self,
        access: Access,
        index: Value,
        value: Value,
        failure: Failure,
        operand: Value,
    ) {
        let element = self.check_index(access, index, failure, operand);
        self.append(Action::Store(element), &[Value::Constant(0), index, value], 0);
    }

    fn check_index(
        &mut self,
        access: Access,
        index: Value,
        failure: Failure,
        operand: Value,
    ) -> Element {
        self.append(Action::CheckIndex(access, self.site(failure)), &[index, operand], 0);
        Element { access, displacement: 0 }
    }

    /// Until it is given an exit, the block hands over to the interpreter.
    pub fn new_block(&mut self) -> BlockId {
        let site = self.site(Failure::HAND_OVER);
        self.routine.blocks.push(Block::new(Vec::new(), Exit::Stop, site))
    }

    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
        self.known_cells = HashMap::new();
    }

    /// Gives the current block its exit.
    pub fn end(&mut self, exit: Exit, inputs: &[Value]) -> Flow {
        self.count_steps();
        let block = &mut self.routine.blocks[self.current];
        block.exit = exit;
        block.inputs = inputs.to_vec();
        block.site.call_stack[0] = self.address;
        Flow::Ended
    }

    /// Ends the current block by ending the run.
    pub fn stop(&mut self, stop: Stop, operands: &[Value]) -> Flow {
        self.fail(Failure::Stop(stop), operands)
    }

    /// Likewise, for any kind of failure.
    pub fn fail(&mut self, failure: Failure, operands: &[Value]) -> Flow {
        self.routine.blocks[self.current].site.failure = failure;
        self.end(Exit::Stop, operands)
    }

    /// Branches, and goes on in the block for a non-zero test. The other block is returned for
    /// [`Builder::resume`]. Until then no cell may be touched, so that what is known still holds.
    pub fn fork(&mut self, test: Value) -> BlockId {
        let (taken, not_taken) = (self.new_block(), self.new_block());
        self.end(Exit::Branch([taken, not_taken]), &[test]);
        self.current = taken;
        not_taken
    }

    /// Goes on in the second block of a [`Builder::fork`].
    pub fn resume(&mut self, block: BlockId) {
        self.current = block;
    }

    /// The shapes in which an instruction has been reached so far.
    pub fn shapes_at(&self, index: usize) -> impl Iterator<Item = &Shape> {
        self.versions_at(index).iter().map(|version| &version.shape)
    }

    fn versions_at(&self, index: usize) -> &[Version<Shape>] {
        self.versions.get(&index).map_or(&[], Vec::as_slice)
    }

    /// Ends the block with a jump to an instruction, which is lifted later if this shape is new.
    pub fn goto(&mut self, index: usize, shape: Shape) -> Flow {
        if let Some(known) = self.versions_at(index).iter().find(|version| version.shape == shape) {
            return self.end(Exit::Jump(known.block), &[]);
        }
        let block = self.new_block();
        let version = Version { index, shape, block };
        self.versions.entry(index).or_default().push(version.clone());
        self.worklist.push(version);
        self.end(Exit::Jump(block), &[])
    }

    /// Switches to a block that has been jumped to and not yet lifted.
    pub fn next_block(&mut self) -> Option<Version<Shape>> {
        let version = self.worklist.pop()?;
        self.switch_to(version.block);
        self.move_to(version.index);
        Some(version)
    }
}
