//! The machine code for a vector loop. Every value is a vector of integers with one lane for each of
//! several rounds, and a comparison gives lanes of all ones or all zeros.

use std::collections::HashMap;

use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData, Type, types};

use super::elements::Address;
use super::emitter::Emitter;
use crate::native::code::{
    Action, Class, IntCC, Operation, Operator, Sum, TemporaryId, Value, VectorLoop,
};

/// The state of emitting one vector loop.
struct Lanes<'v> {
    vectors: &'v VectorLoop,
    ty: Type,
    /// What each of the invariants is outside the loop.
    invariants: HashMap<TemporaryId, Value>,
    values: HashMap<TemporaryId, ir::Value>,
}

impl Lanes<'_> {
    /// A value that is the same in every lane, as the rest of the routine knows it.
    fn scalar(&self, value: Value) -> Value {
        value.as_temporary().map_or(value, |temporary| self.invariants[&temporary])
    }
}

impl Emitter<'_, '_> {
    pub fn vector_loop(&mut self, vectors: &VectorLoop, inputs: &[Value]) -> Vec<ir::Value> {
        let ty = if vectors.lane_bytes == 4 { types::I32X4 } else { types::I64X2 };
        let invariants =
            vectors.invariants.iter().copied().zip(inputs[2..].iter().copied()).collect();
        let mut lanes = Lanes { vectors, ty, invariants, values: HashMap::new() };

        // The index is that of the lowest lane, which holds the last round if the loop counts down.
        let (rounds, counter) = (self.integer(inputs[0]), self.integer(inputs[1]));
        let lowest = if vectors.step < 0 { 1 - vectors.lanes() } else { 0 };
        let start = self.builder.ins().iadd_imm_s(counter, lowest);
        let distance = self.multiply_by(rounds, vectors.step);
        let end = self.builder.ins().iadd(start, distance);
        let zeros = self.vector(&lanes, Value::Constant(0));

        let (body, done) = (self.builder.create_block(), self.builder.create_block());
        let index = self.builder.append_block_param(body, types::I64);
        let mut totals = Vec::new();
        for _ in &vectors.sums {
            totals.push(self.builder.append_block_param(body, ty));
        }
        self.builder.ins().jump(body, &arguments(start, &vec![zeros; totals.len()]));
        self.builder.switch_to_block(body);
        for copy in 0..VectorLoop::UNROLLING {
            self.rounds(&mut lanes, index, copy * vectors.lanes() * vectors.step, &mut totals);
        }
        let next = self.builder.ins().iadd_imm_s(index, vectors.chunk() * vectors.step);
        let goes_on = self.builder.ins().icmp(IntCC::NotEqual, next, end);
        self.builder.ins().brif(goes_on, body, &arguments(next, &totals), done, &[]);
        self.builder.seal_block(body);
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
        totals.into_iter().map(|total| self.add_lanes(total, vectors.lanes())).collect()
    }

    /// The body once, for the rounds from `index + ahead` on.
    fn rounds(
        &mut self,
        lanes: &mut Lanes,
        index: ir::Value,
        ahead: i64,
        totals: &mut [ir::Value],
    ) {
        let vectors = lanes.vectors;
        let counters = self.counters(lanes, index, ahead);
        lanes.values.insert(vectors.counter, counters);
        for (sum, &total) in vectors.sums.iter().zip(&*totals) {
            if let &Sum::Total { before, .. } = sum {
                lanes.values.insert(before, total);
            }
        }
        // An array need not start at a multiple of a vector's size.
        let unaligned = MemFlagsData::new().with_notrap();
        for Operation { action, inputs, outputs } in &vectors.body {
            match *action {
                Action::Compute(operator) => {
                    let result = self.compute_lanes(lanes, operator, inputs);
                    lanes.values.insert(outputs[0], result);
                }
                Action::Load(mut element) | Action::Store(mut element) => {
                    element.displacement = element.displacement.wrapping_add(ahead);
                    let Address { pointer, offset } = self.elements(
                        element,
                        lanes.scalar(inputs[0]),
                        Some(index),
                        vectors.lanes(),
                    );
                    if let Some(&stored) = inputs.get(2) {
                        let stored = self.vector(lanes, stored);
                        self.builder.ins().store(unaligned, stored, pointer, offset);
                    } else {
                        let loaded = self.builder.ins().load(lanes.ty, unaligned, pointer, offset);
                        lanes.values.insert(outputs[0], loaded);
                    }
                }
                _ => unreachable!("a vector loop holds nothing else"),
            }
        }
        for (sum, total) in vectors.sums.iter().zip(totals) {
            *total = match sum {
                Sum::Total { after, .. } => lanes.values[after],
                // A lane of all ones is -1.
                Sum::Count(test) => self.builder.ins().isub(*total, lanes.values[test]),
            };
        }
    }

    /// The counter's value in each lane. If the body does not use it, this is removed.
    fn counters(&mut self, lanes: &Lanes, index: ir::Value, ahead: i64) -> ir::Value {
        let mut bytes = Vec::new();
        for lane in 0..lanes.vectors.lanes() {
            bytes.extend(&(ahead + lane).to_le_bytes()[..lanes.vectors.lane_bytes.into()]);
        }
        let offsets = self.builder.func.dfg.constants.insert(bytes.into());
        let offsets = self.builder.ins().vconst(lanes.ty, offsets);
        let indices = self.splat(lanes.ty, index);
        self.builder.ins().iadd(indices, offsets)
    }

    fn vector(&mut self, lanes: &Lanes, value: Value) -> ir::Value {
        if let Some(&vector) = value.as_temporary().and_then(|it| lanes.values.get(&it)) {
            return vector;
        }
        let scalar = self.integer(lanes.scalar(value));
        self.splat(lanes.ty, scalar)
    }

    fn splat(&mut self, ty: Type, mut word: ir::Value) -> ir::Value {
        if ty == types::I32X4 {
            word = self.builder.ins().ireduce(types::I32, word);
        }
        self.builder.ins().splat(ty, word)
    }

    fn compute_lanes(&mut self, lanes: &Lanes, operator: Operator, inputs: &[Value]) -> ir::Value {
        let computed_as = match operator.input_class() {
            Class::Integer => lanes.ty,
            Class::Float => types::F64X2,
            Class::Single => types::F32X4,
        };
        let mut x = Vec::new();
        for &input in inputs {
            let vector = self.vector(lanes, input);
            x.push(self.retyped(vector, computed_as));
        }
        let result = match operator {
            // A lane of 32 bits has no more to lose.
            Operator::Narrow => x[0],
            Operator::Select => self.builder.ins().bitselect(x[0], x[1], x[2]),
            _ => self.instruction_for(operator, &x),
        };
        self.retyped(result, lanes.ty)
    }

    /// The same bits as another type of vector, which takes no instruction.
    fn retyped(&mut self, vector: ir::Value, ty: Type) -> ir::Value {
        if self.builder.func.dfg.value_type(vector) == ty {
            return vector;
        }
        self.builder.ins().bitcast(ty, MemFlagsData::new(), vector)
    }

    fn add_lanes(&mut self, vector: ir::Value, count: i64) -> ir::Value {
        let mut total = self.integer(Value::Constant(0));
        for lane in 0..count {
            let part = self.builder.ins().extractlane(vector, lane as u8);
            let part = self.extend(part, true);
            total = self.builder.ins().iadd(total, part);
        }
        total
    }
}

fn arguments(index: ir::Value, totals: &[ir::Value]) -> Vec<BlockArg> {
    [&[index], totals].concat().into_iter().map(BlockArg::Value).collect()
}
