//! What the lifters share: writing operations, counting steps, and finding the blocks to lift.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::CondCode;
use toolkit_formats::CodeAddress;

use super::code::{
    Access, Action, Block, BlockId, Division, Exit, Failure, IntCC, Operation, Operator, Routine,
    Site, Value,
};
use crate::stop::Stop;

/// Names a variable: a group of the lifter's choosing, and an index in it.
pub(crate) type Key = (u32, u64);

/// The group of the variables that carry the operand stack from block to block.
const CARRIED: u32 = u32::MAX - 1;

/// Whether the instruction after this one is lifted next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Continues,
    Ended,
}

/// Builds one routine. A `Shape` is what the lifter knows on entry to a block, such as the height
/// of the stack; an instruction that is reached in two shapes is lifted twice.
pub(crate) struct Builder<Shape> {
    routine: Routine,
    word_bits: u32,
    current: BlockId,
    address: CodeAddress,
    uncounted: u32,
    written: usize,
    versions: HashMap<usize, Vec<(Shape, BlockId)>>,
    waiting: Vec<(usize, Shape, BlockId)>,
    variables: HashMap<Key, u32>,
    /// What the cells are known to hold since the start of the block or the last call.
    cells: HashMap<u32, Value>,
    /// The comparison behind a temporary that is 1 or 0.
    comparisons: HashMap<u32, (Operator, [Value; 2])>,
}

impl<Shape: Clone + PartialEq> Builder<Shape> {
    /// Starts in the entry block.
    pub fn new(address: CodeAddress, word_bits: u32, parameters: u32, results: u32) -> Self {
        let mut builder = Builder {
            routine: Routine { parameters, results, temporaries: parameters, ..Routine::default() },
            word_bits,
            current: 0,
            address,
            uncounted: 0,
            written: 0,
            versions: HashMap::new(),
            waiting: Vec::new(),
            variables: HashMap::new(),
            cells: HashMap::new(),
            comparisons: HashMap::new(),
        };
        builder.new_block();
        builder
    }

    pub fn finish(self, need: u64) -> Routine {
        Routine { need, ..self.routine }
    }

    /// How many operations have been written.
    pub fn written(&self) -> usize {
        self.written
    }

    /// Moves to a place without executing anything there.
    pub fn move_to(&mut self, index: usize) {
        self.address.index = index as u32;
    }

    /// Moves to an instruction and counts it as a step.
    pub fn begin(&mut self, index: usize) {
        self.move_to(index);
        self.uncounted += 1;
    }

    pub fn site(&self, failure: Failure) -> Site {
        Site { frames: vec![self.address], failure }
    }

    pub fn perform(&mut self, mut action: Action, inputs: &[Value], results: usize) -> Vec<Value> {
        if action.site_mut().is_some() {
            self.count();
        }
        if matches!(action, Action::Call { .. }) {
            self.cells = HashMap::new();
        }
        self.written += 1;
        let outputs: Vec<u32> = (0..results).map(|_| self.routine.new_temporary()).collect();
        self.routine.blocks[self.current].operations.push(Operation::new(action, inputs, &outputs));
        outputs.into_iter().map(Value::Temporary).collect()
    }

    fn count(&mut self) {
        if self.uncounted > 0 {
            let count = Action::Count(std::mem::take(&mut self.uncounted));
            self.perform(count, &[], 0);
        }
    }

    /// Folds just enough for addresses and initial values; Cranelift does the rest.
    pub fn compute(&mut self, operator: Operator, inputs: &[Value]) -> Value {
        use Value::Constant;
        let folded = match (operator, inputs) {
            (Operator::Add, &[Constant(a), Constant(b)]) => a.wrapping_add(b),
            (Operator::Sub, &[Constant(a), Constant(b)]) => a.wrapping_sub(b),
            (Operator::Mul, &[Constant(a), Constant(b)]) => a.wrapping_mul(b),
            (Operator::Narrow, &[Constant(a)]) => (a as i32).into(),
            (Operator::Select, &[Constant(test), a, b]) => return if test != 0 { a } else { b },
            _ => {
                let result = self.perform(Action::Compute(operator), inputs, 1)[0];
                if let (Operator::Compare(_) | Operator::CompareFloats(_), Value::Temporary(id)) =
                    (operator, result)
                {
                    self.comparisons.insert(id, (operator, [inputs[0], inputs[1]]));
                }
                return result;
            }
        };
        let spare = 64 - self.word_bits;
        Constant(folded << spare >> spare)
    }

    pub fn compare(&mut self, condition: IntCC, a: Value, b: Value) -> Value {
        let inner = match (a, b) {
            (Value::Temporary(id), Value::Constant(0)) => self.comparisons.get(&id).copied(),
            _ => None,
        };
        let (operator, inputs) = match (condition, inner) {
            (IntCC::NotEqual, Some(_)) => return a,
            (IntCC::Equal, Some((Operator::Compare(it), inputs))) => {
                (Operator::Compare(it.complement()), inputs)
            }
            (IntCC::Equal, Some((Operator::CompareFloats(it), inputs))) => {
                (Operator::CompareFloats(it.complement()), inputs)
            }
            _ => (Operator::Compare(condition), [a, b]),
        };
        self.compute(operator, &inputs)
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
        let site = self.site(Failure::Stop(overflow.clone().err().unwrap_or(Stop::HandOver)));
        self.perform(Action::Divide { division, overflow: overflow.ok(), site }, &inputs, 1)[0]
    }

    /// Stops unless the test is non-zero.
    pub fn guard(&mut self, test: Value, failure: Failure, operands: &[Value]) {
        self.perform(Action::Guard(self.site(failure)), &[&[test], operands].concat(), 0);
    }

    pub fn serve(&mut self, opcode: u32, operands: &[Value], results: usize) -> Vec<Value> {
        self.perform(Action::Serve(opcode, self.site(Failure::HAND_OVER)), operands, results)
    }

    pub fn call(
        &mut self,
        routine: usize,
        cost: u64,
        arguments: &[Value],
        results: usize,
    ) -> Vec<Value> {
        self.perform(
            Action::Call { routine, cost, site: self.site(Failure::HAND_OVER) },
            arguments,
            results,
        )
    }

    fn variable(&mut self, key: Key) -> u32 {
        *self.variables.entry(key).or_insert_with(|| {
            self.routine.variables.push(key.0);
            self.routine.variables.len() as u32 - 1
        })
    }

    pub fn read(&mut self, key: Key) -> Value {
        let variable = self.variable(key);
        self.perform(Action::Read(variable), &[], 1)[0]
    }

    pub fn write(&mut self, key: Key, value: Value) {
        let variable = self.variable(key);
        self.perform(Action::Write(variable), &[value], 0);
    }

    /// Hands the operand at a position of the stack to the next block.
    pub fn carry(&mut self, position: usize, value: Value) {
        self.write((CARRIED, position as u64), value);
    }

    pub fn carried(&mut self, position: usize) -> Value {
        self.read((CARRIED, position as u64))
    }

    /// Loads a cell, or stores a value in it.
    pub fn cell(&mut self, cell: u32, stored: Option<Value>) -> Option<Value> {
        let value = match (stored, self.cells.get(&cell)) {
            (None, Some(&known)) => known,
            (None, None) => self.perform(Action::LoadCell(cell), &[], 1)[0],
            (Some(value), _) => {
                self.perform(Action::StoreCell(cell), &[value], 0);
                value
            }
        };
        self.cells.insert(cell, value);
        stored.is_none().then_some(value)
    }

    /// Loads an element of a region, or stores a value in it. `operand` is for the failure.
    pub fn access(
        &mut self,
        access: Access,
        index: Value,
        stored: Option<Value>,
        failure: Failure,
        operand: Value,
    ) -> Option<Value> {
        let site = self.site(failure);
        match stored {
            Some(value) => {
                self.perform(Action::Store(access, site), &[index, operand, value], 0).pop()
            }
            None => self.perform(Action::Load(access, site), &[index, operand], 1).pop(),
        }
    }

    pub fn new_block(&mut self) -> BlockId {
        let site = self.site(Failure::HAND_OVER);
        self.routine.blocks.push(Block {
            operations: Vec::new(),
            exit: Exit::Stop,
            inputs: Vec::new(),
            site,
        });
        self.routine.blocks.len() - 1
    }

    pub fn switch_to(&mut self, block: BlockId) {
        (self.current, self.cells) = (block, HashMap::new());
    }

    pub fn end(&mut self, exit: Exit, inputs: &[Value]) -> Flow {
        self.count();
        let block = &mut self.routine.blocks[self.current];
        (block.exit, block.inputs, block.site.frames[0]) = (exit, inputs.to_vec(), self.address);
        Flow::Ended
    }

    pub fn stop(&mut self, stop: Stop, operands: &[Value]) -> Flow {
        self.routine.blocks[self.current].site.failure = Failure::Stop(stop);
        self.end(Exit::Stop, operands)
    }

    /// Branches, and goes on in the block for a non-zero test. The other block is returned for
    /// [`Builder::resume`]. Until then no cell may be touched, so that what is known still holds.
    pub fn fork(&mut self, test: Value) -> BlockId {
        let targets = [self.new_block(), self.new_block()];
        self.end(Exit::Branch(targets), &[test]);
        self.current = targets[0];
        targets[1]
    }

    pub fn resume(&mut self, block: BlockId) {
        self.current = block;
    }

    /// The shapes in which an instruction has been reached so far.
    pub fn shapes_at(&self, index: usize) -> impl Iterator<Item = &Shape> {
        self.versions.get(&index).into_iter().flatten().map(|(shape, _)| shape)
    }

    /// Ends the block with a jump to an instruction, which is lifted later if this shape is new.
    pub fn goto(&mut self, index: usize, shape: Shape) -> Flow {
        let known = self.versions.get(&index).into_iter().flatten().find(|(it, _)| *it == shape);
        let block = known.map(|&(_, block)| block).unwrap_or_else(|| {
            let block = self.new_block();
            self.versions.entry(index).or_default().push((shape.clone(), block));
            self.waiting.push((index, shape, block));
            block
        });
        self.end(Exit::Jump(block), &[])
    }

    /// Switches to a block that has been jumped to and not yet lifted.
    pub fn next_block(&mut self) -> Option<(usize, Shape)> {
        let (index, shape, block) = self.waiting.pop()?;
        self.switch_to(block);
        self.move_to(index);
        Some((index, shape))
    }
}
