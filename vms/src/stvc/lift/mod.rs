//! The lifter for STVC-TAC: once types are inferred, each function becomes a routine on plain numbers.
//!
//! ```text
//! .1 = a[i]                           guard i < a.length
//!                             =>      t0 = load memory[a.start + i]
//!                                     guard t0 is not null
//! sum = BINARY sum add .1             t1 = add_floats sum, t0
//! ```
//!
//! This is static type specialisation. It is safe because each instruction either has operands of
//! the inferred types, on which it does what the interpreter does, or hands the run over. So do all
//! instructions on scopes, handlers and objects, and any string that is not simply printed.

mod control;
mod host;
mod inference;
mod limits;
mod operators;
mod places;
mod ports;
mod sequences;
mod state;
mod types;
mod variables;

use std::collections::{HashMap, HashSet};

use cranelift_entity::PrimaryMap;
use toolkit_formats::CodeAddress;
use toolkit_formats::stvc::{BinaryOp, Instruction, UnaryOp};

use super::loaded::Loaded;
use super::state::Interpreter;
use crate::native::builder::{Builder, Flow, Version};
use crate::native::code::{IntCC, Routine, RoutineId, Routines, StackChecks, Unit};
use crate::native::lifted::{Liftable, Lifted};
use host::{Request, StvcHost, UNIT_BYTES};
use inference::{Inferred, Typing, infer};
use limits::{FrameSize, safe_call_depth, space_for_sequences};
use places::target_of;
use state::{Lifter, Part, Program, Typed, ZERO};
use types::{Number, Port, Type};
use variables::HAS_USUAL_TYPE;

/// Beyond this the interpreter takes over.
const MAX_PARAMETER_WORDS: usize = 2048;

impl Liftable for Loaded {
    fn size(&self) -> usize {
        self.linked.code.len()
    }

    fn lift(&self, checks: StackChecks) -> Option<Lifted<'_>> {
        let jumps = &self.count_jumps();
        let inferred = &infer(self, jumps)?;
        let mut program = Program {
            loaded: self,
            inferred,
            jumps,
            checks,
            word_bits: if has_reals(inferred) { 64 } else { 32 },
            bodies: vec![self.entry_body()],
            routines: HashMap::new(),
            cells: HashMap::new(),
            requests: HashMap::new(),
            globals_with_text: HashSet::new(),
        };
        let (mut routines, mut frames) = (Routines::new(), PrimaryMap::<RoutineId, _>::new());
        while let Some(&body) = program.bodies.get(routines.len()) {
            let (routine, frame) = Lifter::lift(&mut program, body)?;
            routines.push(routine);
            frames.push(frame);
        }
        let stack_limit = safe_call_depth(&program, &routines, &frames)?;
        if checks == StackChecks::Exact && stack_limit < self.call_depth {
            return None;
        }

        let mut initial_cells = Vec::new();
        for declaration in &self.program.declarations {
            let state = program.cells.get(&(declaration.name.0 as usize, Part::State));
            initial_cells.extend(state.map(|&cell| (cell, HAS_USUAL_TYPE)));
        }
        let mut requests = Vec::from_iter(program.requests);
        requests.sort_by_key(|&(_, opcode)| opcode);
        let requests: Vec<Request> = requests.into_iter().map(|(request, _)| request).collect();
        let free = space_for_sequences(self);
        let has_sequences = requests.iter().any(|it| matches!(it, Request::Allocate { .. }));
        let unit = Unit {
            cells: program.cells.len(),
            initial_cells,
            memory_bytes: if has_sequences { free.end as usize * UNIT_BYTES as usize } else { 0 },
            stack_limit,
            ..Unit::new(routines, program.word_bits, checks)
        };
        let host = StvcHost { requests, free, machine: Interpreter::new(self) };
        Some(Lifted { unit, host: Box::new(host) })
    }
}

fn has_reals(inferred: &Inferred) -> bool {
    let is_real = |ty: &Type| matches!(ty, Type::Number(it) | Type::Text(it) | Type::Sequence(it) if *it != Number::Int);
    let mut typings = inferred.instructions.iter().flatten();
    typings.any(|typing| typing.sources.iter().chain([&typing.result]).any(is_real))
}

impl<'p, 'a> Lifter<'p, 'a> {
    /// `None` if the program is left to the interpreter.
    fn lift(program: &'p mut Program<'a>, body: usize) -> Option<(Routine, FrameSize)> {
        let (layout, signature) =
            (&program.loaded.linked.bodies[body], &program.inferred.signatures[body]);
        if signature.parameter_words() > MAX_PARAMETER_WORDS {
            return None;
        }
        let is_entry = body == program.loaded.entry_body();
        let results = if is_entry { 0 } else { signature.result_words() };
        let start = CodeAddress::new(body, 0);
        let mut lifter = Lifter {
            builder: Builder::new(
                start,
                program.word_bits,
                signature.parameter_words() as u32,
                results as u32,
            ),
            body,
            known: HashMap::new(),
            comparisons: HashMap::new(),
            biased: HashMap::new(),
            free: if is_entry { Some(space_for_sequences(program.loaded)) } else { None },
            frame_mark: None,
            locals_with_text: HashSet::new(),
            has_calls: false,
            program,
        };
        let mut words = lifter.builder.parameters().into_iter();
        for (&ty, slot) in signature.parameters.iter().zip(0..) {
            lifter.write_local(slot, Typed::from_words(ty, &mut words));
        }
        lifter.begin_frame();
        if lifter.program.jumps[layout.start] > 0 {
            // Nothing may jump to the entry block, so the code starts in another.
            lifter.goto(layout.start);
        } else {
            lifter.block(layout.start);
        }
        while let Some(Version { index, .. }) = lifter.builder.next_block() {
            (lifter.known, lifter.free) = (HashMap::new(), None);
            lifter.block(layout.start + index);
        }
        let frame = FrameSize {
            slots: layout.slots.len() as u64,
            texts: lifter.locals_with_text.len() as u64,
        };
        Some((lifter.builder.finish(lifter.has_calls.into()), frame))
    }

    fn block(&mut self, mut position: usize) {
        while let Some(next) = self.step(position) {
            // After a check, the jump over its throw has been followed already.
            let jumps_followed = u32::from(next != position + 1);
            if self.program.jumps[next] > jumps_followed {
                self.goto(next);
                return;
            }
            position = next;
        }
    }

    /// Lifts one instruction, and gives the next of this block.
    fn step(&mut self, position: usize) -> Option<usize> {
        let (loaded, inferred) = (self.program.loaded, self.program.inferred);
        let Some(instruction) = &loaded.linked.code[position] else {
            // The end of the entry code is no instruction.
            if !self.is_entry() {
                self.builder.begin(self.index_of(position));
            }
            self.leave(Typed::new(Type::Null, ZERO));
            return None;
        };
        self.builder.begin(self.index_of(position));
        let Some(Typing { sources, result }) = &inferred.instructions[position] else {
            self.hand_over();
            return None;
        };
        let mut values = Vec::new();
        for (operand, &ty) in instruction.sources().into_iter().zip(sources) {
            values.push(self.read(operand, ty));
        }
        if let (Instruction::If { .. }, Some(target)) = (instruction, loaded.jump_target(position))
        {
            return self.branch(values[0], position, target);
        }
        match self.instruction(instruction, position, &values, *result) {
            Flow::Continues => Some(position + 1),
            Flow::Ended => None,
        }
    }

    /// A check jumps over the throwing of a list. That keeps all that is known in the block.
    fn branch(&mut self, condition: Typed, position: usize, target: usize) -> Option<usize> {
        let (next, truth) = (position + 1, self.truth(condition));
        let is_check = self.program.loaded.throws_list_at(next) && target == next + 2;
        if !is_check || self.program.jumps[next] + self.program.jumps[next + 1] > 0 {
            let not_taken = self.builder.fork(truth);
            self.goto(target);
            self.builder.resume(not_taken);
            self.goto(next);
            return None;
        }
        let is_false = self.builder.compare(IntCC::Equal, truth, ZERO);
        let (taken, known) = (self.builder.fork(is_false), self.known.clone());
        self.step(next);
        self.builder.switch_to(taken);
        self.builder.move_to(self.index_of(position));
        self.known = known;
        Some(target)
    }

    /// `values` are its sources, and `ty` is the type of its result.
    fn instruction(
        &mut self,
        instruction: &Instruction,
        position: usize,
        values: &[Typed],
        ty: Type,
    ) -> Flow {
        use Instruction::*;
        let loaded = self.program.loaded;
        let result = match (instruction, values, ty) {
            (Assign { .. }, &[value], _) => value,
            (Def { .. }, ..) => Typed::new(Type::Null, ZERO),
            (&Array { to, .. } | &Unary { to, op: UnaryOp::Array, .. }, [length], _) => {
                self.allocate(ty, length.word, to)
            }
            (&Unary { op, .. }, &[value], _) => Typed::new(ty, self.unary(op, value)),
            (GetElement { .. }, &[index, sequence], Type::Number(element))
            | (Binary { op: BinaryOp::Index, .. }, &[sequence, index], Type::Number(element)) => {
                Typed::new(ty, self.element(sequence, index.word, element))
            }
            (&Binary { op, .. }, &[left, right], _) => Typed::new(ty, self.binary(op, left, right)),
            (SetElement { .. }, &[sequence, index, value], _) => {
                self.set_element(sequence, index.word, value);
                return Flow::Continues;
            }
            (List { .. }, ..) if loaded.throws_list_at(position) => {
                self.builder.begin(self.index_of(position + 1));
                return self.throw(values, true);
            }
            (&List { to, .. }, ..) => self.list(ty, values, to),
            (Throw { .. }, ..) => return self.throw(values, false),
            (Goto { .. }, ..) if let Some(target) = loaded.jump_target(position) => {
                return self.goto(target);
            }
            (Free { .. }, ..) => return Flow::Continues,
            (Call { .. }, [Typed { ty: Type::Function(callee), .. }, arguments @ ..], _) => {
                let result = self.call(*callee, arguments);
                if ty == Type::Unset {
                    // It never returns.
                    return self.hand_over();
                }
                result
            }
            (Return { .. }, &[value], _) => return self.leave(value),
            (Sfn { .. }, &[name, argument], _)
                if let Some(port) = Port::find(name.ty, argument.ty, &loaded.program.constants) =>
            {
                Typed::new(ty, self.call_port(port, argument))
            }
            _ => return self.hand_over(),
        };
        if ty != Type::Unset
            && let Some(target) = target_of(instruction)
        {
            self.write(target, result, matches!(instruction, Def { .. }));
        }
        Flow::Continues
    }
}
