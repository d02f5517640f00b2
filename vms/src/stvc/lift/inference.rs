//! Type inference: the type of each operand of each instruction, over the whole program.
//!
//! ```text
//! function half: x                    x is a double, as in each call
//!     .1 = BINARY x div 2             .1 is a double, by promotion
//!     .2 = BINARY .1 less 1           .2 is an int
//!     return .1                       half returns a double
//! end
//! call .1 half: 3.0
//! ```
//!
//! This is abstract interpretation: a forward data-flow analysis whose fact is the type of each
//! local, with a worklist over the blocks of all functions. Parameters join the arguments of all
//! calls, and a result joins all returns. A path ends at an instruction that has no rule for its
//! types, since native code hands over there.
//!
//! Two things are guessed, and lifted code then checks them:
//!
//! - A global has the first type that is seen stored in it. A store of another type marks it, and
//!   reading a marked global hands over.
//! - The elements of the sequences that one instruction makes have the first type that is seen stored
//!   in one. A store of another type hands over. After new guesses, the analysis starts again.

use std::collections::{BTreeSet, HashMap};

use toolkit_formats::stvc::{BinaryOp, DeclarationKind, Instruction, Operand, UnaryOp};

use super::places::{Place, target_of};
use super::types::{self, INT, Number, Port, Type};
use crate::stvc::loaded::Loaded;
use crate::work_budget::WorkBudget;

/// Each block is visited a few times in each of a few rounds.
const VISITS: usize = 8;
/// So many types are copied in the time that one instruction takes.
const SLOTS_PER_UNIT_OF_WORK: usize = 32;

pub(super) struct Inferred {
    /// By position. `None` where native code hands over.
    pub instructions: Vec<Option<Typing>>,
    /// By body.
    pub signatures: Vec<Signature>,
    /// By the number of a name among the constants.
    pub globals: Vec<Global>,
    /// Whether a sequence may outlive the call that made it, other than by being made in a global.
    pub sequences_escape: bool,
}

#[derive(Clone)]
pub(super) struct Typing {
    /// In the order of [`Instruction::sources`].
    pub sources: Vec<Type>,
    /// `Unset` if it writes nothing.
    pub result: Type,
}

pub(super) struct Signature {
    pub parameters: Vec<Type>,
    /// `Unset` if it is not seen to return.
    pub result: Type,
}

#[derive(Clone, Copy)]
pub(super) struct Global {
    pub usual_type: Type,
    pub has_other_types: bool,
    /// Whether it exists before anything can read it.
    pub is_set_at_start: bool,
}

/// `jumps` says how many lead to each position. `None` if the program takes too long.
pub(super) fn infer(loaded: &Loaded, jumps: &[u32]) -> Option<Inferred> {
    let mut budget = WorkBudget::for_size(VISITS * loaded.linked.code.len());
    let mut elements = HashMap::new();
    loop {
        let mut analysis = Analysis::new(loaded, jumps, &elements, &mut budget);
        analysis.run()?;
        let Analysis { found, new_guesses, .. } = analysis;
        if new_guesses.is_empty() {
            return Some(found);
        }
        elements.extend(new_guesses);
    }
}

struct Analysis<'a> {
    loaded: &'a Loaded,
    jumps: &'a [u32],
    /// The guesses of earlier rounds, by the position of the instruction that makes the sequence.
    elements: &'a HashMap<usize, Number>,
    new_guesses: HashMap<usize, Number>,
    budget: &'a mut WorkBudget,
    found: Inferred,
    /// The types of the locals where each block starts. Here and below, a block is its first position.
    on_entry: HashMap<usize, Vec<Type>>,
    worklist: BTreeSet<usize>,
    /// The blocks to visit again when the type of a global changes, or that of a body's result.
    readers: Vec<BTreeSet<usize>>,
    callers: Vec<BTreeSet<usize>>,
}

/// One visit to one block.
struct Visit {
    block: usize,
    body: usize,
    locals: Vec<Type>,
    /// The globals that this block has written, whose types are therefore certain.
    written: HashMap<usize, Type>,
}

impl<'a> Analysis<'a> {
    fn new(
        loaded: &'a Loaded,
        jumps: &'a [u32],
        elements: &'a HashMap<usize, Number>,
        budget: &'a mut WorkBudget,
    ) -> Analysis<'a> {
        let mut signatures = Vec::new();
        for body in &loaded.linked.bodies {
            signatures
                .push(Signature { parameters: vec![Type::Unset; body.arity], result: Type::Unset });
        }
        let globals = globals_at_start(loaded, jumps);
        Analysis {
            loaded,
            jumps,
            elements,
            new_guesses: HashMap::new(),
            budget,
            on_entry: HashMap::new(),
            worklist: BTreeSet::new(),
            readers: vec![BTreeSet::new(); globals.len()],
            callers: vec![BTreeSet::new(); signatures.len()],
            found: Inferred {
                instructions: vec![None; loaded.linked.code.len()],
                signatures,
                globals,
                sequences_escape: false,
            },
        }
    }

    fn run(&mut self) -> Option<()> {
        self.budget.spend(self.jumps.len() + self.readers.len())?;
        self.enter(self.loaded.entry_body(), &[]);
        while let Some(block) = self.worklist.pop_first() {
            let (body, locals) = (self.loaded.linked.body_at(block), self.on_entry[&block].clone());
            self.budget.spend(locals.len() / SLOTS_PER_UNIT_OF_WORK)?;
            let mut visit = Visit { block, body, locals, written: HashMap::new() };
            let mut position = block;
            loop {
                self.budget.spend(1)?;
                if !self.step(&mut visit, position) {
                    break;
                }
                position += 1;
            }
        }
        Some(())
    }

    fn enter(&mut self, body: usize, arguments: &[Type]) {
        let layout = &self.loaded.linked.bodies[body];
        let parameters = &mut self.found.signatures[body].parameters;
        let mut has_changed = !self.on_entry.contains_key(&layout.start);
        for (parameter, &argument) in parameters.iter_mut().zip(arguments) {
            has_changed |= parameter.widen(argument);
        }
        if has_changed {
            let mut locals = parameters.clone();
            locals.resize(layout.slots.len(), Type::Unset);
            self.flow_to(layout.start, &locals);
        }
    }

    fn flow_to(&mut self, block: usize, locals: &[Type]) {
        let mut has_changed = !self.on_entry.contains_key(&block);
        let known = self.on_entry.entry(block).or_insert_with(|| locals.to_vec());
        for (known, &local) in known.iter_mut().zip(locals) {
            has_changed |= known.widen(local);
        }
        if has_changed {
            self.worklist.insert(block);
        }
    }

    /// Types one instruction, and says whether the block goes on after it.
    fn step(&mut self, visit: &mut Visit, position: usize) -> bool {
        let loaded = self.loaded;
        let Some(instruction) = &loaded.linked.code[position] else {
            self.leave(visit.body, Type::Null);
            return false;
        };
        let typing = self.typing(visit, position, instruction);
        let result = typing.as_ref().map(|typing| typing.result);
        self.found.instructions[position] = typing;
        let Some(result) = result else { return false };
        if result != Type::Unset
            && let Some(target) = target_of(instruction)
        {
            self.write(visit, instruction, target, result);
        }
        if let Some(target) = loaded.jump_target(position) {
            self.flow_to(target, &visit.locals);
        }
        let ends_block = match instruction {
            Instruction::Goto { .. } | Instruction::Return { .. } | Instruction::Throw { .. } => {
                return false;
            }
            Instruction::Call { .. } | Instruction::List { .. } if result == Type::Unset => {
                return false;
            }
            Instruction::Call { .. } | Instruction::If { .. } => true,
            _ => self.jumps[position + 1] > 0,
        };
        if ends_block {
            self.flow_to(position + 1, &visit.locals);
        }
        !ends_block
    }

    fn typing(
        &mut self,
        visit: &Visit,
        position: usize,
        instruction: &Instruction,
    ) -> Option<Typing> {
        use Instruction::*;
        let mut sources = Vec::new();
        for source in instruction.sources() {
            sources.push(self.read(visit, source)?);
        }
        let constants = &self.loaded.program.constants;
        let result = match (instruction, &sources[..]) {
            (Assign { .. }, &[value]) => value,
            (Def { .. }, _) => Type::Null,
            (Array { .. } | Unary { op: UnaryOp::Array, .. }, [INT]) => self
                .elements
                .get(&position)
                .map_or(Type::Unfilled(position), |&it| Type::Sequence(it)),
            (&Unary { op, .. }, &[value]) => types::of_unary(op, value)?,
            (&Binary { op, .. }, &[left, right]) => types::of_binary(op, left, right, constants)?,
            (GetElement { .. }, &[index, sequence]) => {
                types::of_binary(BinaryOp::Index, sequence, index, constants)?
            }
            (SetElement { .. }, &[Type::Sequence(element), INT, Type::Number(stored)])
                if element == stored =>
            {
                Type::Unset
            }
            (SetElement { .. }, &[Type::Unfilled(maker), INT, Type::Number(stored)]) => {
                self.new_guesses.entry(maker).or_insert(stored);
                Type::Unset
            }
            (List { .. }, _) if self.loaded.throws_list_at(position) => Type::Unset,
            (List { .. }, &[first @ Type::Number(element), ..])
                if sources.iter().all(|&source| source == first) =>
            {
                Type::Sequence(element)
            }
            (Goto { .. } | If { .. } | Free { .. } | Throw { .. }, _) => Type::Unset,
            (Call { .. }, &[Type::Function(callee), ref arguments @ ..])
                if arguments.len() == self.loaded.linked.bodies[callee].arity =>
            {
                self.enter(callee, arguments);
                self.callers[callee].insert(visit.block);
                self.found.signatures[callee].result
            }
            (Return { .. }, &[value]) => {
                self.leave(visit.body, value);
                Type::Unset
            }
            (Sfn { .. }, &[name, argument]) => {
                Port::find(name, argument, constants)?.result(argument)
            }
            _ => return None,
        };
        Some(Typing { sources, result })
    }

    fn leave(&mut self, body: usize, result: Type) {
        self.found.sequences_escape |= result.is_sequence();
        if self.found.signatures[body].result.widen(result) {
            self.worklist.extend(&self.callers[body]);
        }
    }

    fn read(&mut self, visit: &Visit, operand: Operand) -> Option<Type> {
        let found = match self.loaded.place(visit.body, operand) {
            Place::Literal(literal, _) => literal,
            Place::Local(slot) | Place::HidingLocal(slot) => visit.locals[slot as usize],
            Place::Global(name) if let Some(&written) = visit.written.get(&name) => written,
            Place::Global(name) => {
                self.readers[name].insert(visit.block);
                self.found.globals[name].usual_type
            }
        };
        if matches!(found, Type::Unset | Type::Mixed) { None } else { Some(found) }
    }

    fn write(
        &mut self,
        visit: &mut Visit,
        instruction: &Instruction,
        target: Operand,
        value: Type,
    ) {
        match self.loaded.place(visit.body, target) {
            Place::Literal(..) => {}
            Place::Local(slot) | Place::HidingLocal(slot) => visit.locals[slot as usize] = value,
            Place::Global(name) => {
                visit.written.insert(name, value);
                let is_copy = matches!(instruction, Instruction::Assign { .. });
                self.found.sequences_escape |=
                    is_copy && value.is_sequence() && visit.body != self.loaded.entry_body();
                let global = &mut self.found.globals[name];
                // `def` gives null to a variable that is meant for something else.
                if value == Type::Null || global.usual_type.join(value) == Type::Mixed {
                    global.has_other_types = true;
                } else if global.usual_type.widen(value) {
                    self.worklist.extend(&self.readers[name]);
                }
            }
        }
    }
}

/// The declarations, and what the entry code writes before its first jump, call or read of that name.
fn globals_at_start(loaded: &Loaded, jumps: &[u32]) -> Vec<Global> {
    let absent = Global { usual_type: Type::Unset, has_other_types: false, is_set_at_start: false };
    let mut globals = vec![absent; loaded.program.constants.entries().len()];
    for (body, declaration) in loaded.program.declarations.iter().enumerate() {
        let usual_type = match declaration.kind {
            DeclarationKind::Function { .. } => Type::Function(body),
            DeclarationKind::Class { .. } => Type::Mixed,
        };
        globals[declaration.name.0 as usize] =
            Global { usual_type, is_set_at_start: true, ..absent };
    }
    let entry = loaded.entry_body();
    let global = |operand| match loaded.place(entry, operand) {
        Place::Global(name) => Some(name),
        _ => None,
    };
    let start = loaded.linked.bodies[entry].start;
    for (instruction, position) in loaded.linked.code[start..].iter().flatten().zip(start..) {
        let mut read = instruction.sources().into_iter().filter_map(global);
        if jumps[position] > 0
            || loaded.jump_target(position).is_some()
            || matches!(instruction, Instruction::Call { .. })
            || read.any(|name| !globals[name].is_set_at_start)
        {
            break;
        }
        if let Some(name) = target_of(instruction).and_then(global) {
            globals[name].is_set_at_start = true;
        }
    }
    globals
}
