//! Code motion on Cranelift's instructions: out of loops, and into the blocks where the run stops.
//!
//! ```text
//!                                                 v2 = ishl base, 2
//! loop:  v2 = ishl base, 2                        v3 = iadd memory, v2
//!        v3 = iadd memory, v2         =>   loop:  v5 = load v3 + 4 * i
//!        v5 = load v3 + 4 * i
//! ```
//!
//! It is done here, and not on lifted code, since much of what is invariant appears only as code is
//! emitted: the addresses of arrays, wide constants, and moves between register classes.
//!
//! Only instructions that cannot trap and touch no memory are moved, and only to where their
//! arguments are still defined before them.

use std::collections::HashMap;

use cranelift_codegen::Context;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Type, Value};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::loop_analysis::{Loop, LoopAnalysis};
use cranelift_entity::{EntitySet, SecondaryMap};

pub(super) fn run(context: &mut Context, isa: &dyn TargetIsa) -> Option<()> {
    context.flowgraph();
    context.eliminate_unreachable_code(isa).ok()?;
    // A variable that a loop never changes is now plainly a value from before it.
    context.remove_constant_phis(isa).ok()?;
    context.func.dfg.resolve_all_aliases();
    context.compute_loop_analysis();

    let Context { func: function, domtree: dominators, loop_analysis: loops, .. } = context;
    let order: Vec<Block> = dominators.cfg_rpo().copied().collect();
    sink(function, loops, &order);
    let mut hoister = Hoister {
        with_calls: loops_with_calls(function, loops, &order),
        function,
        dominators,
        loops,
        hoisted: HashMap::new(),
        constants: HashMap::new(),
    };
    for block in order {
        let instructions: Vec<Inst> = hoister.function.layout.block_insts(block).collect();
        for instruction in instructions {
            hoister.hoist(instruction, block);
        }
    }
    Some(())
}

fn is_movable(function: &Function, instruction: Inst) -> bool {
    let opcode = function.dfg.insts[instruction].opcode();
    let has_effect =
        opcode.can_trap() || opcode.can_load() || opcode.can_store() || opcode.other_side_effects();
    !has_effect && !opcode.is_call() && function.dfg.inst_results(instruction).len() == 1
}

/// Where a value is used.
#[derive(Clone, Copy, Default)]
enum Uses {
    #[default]
    Nowhere,
    In(Block),
    InSeveral,
}

/// Moves what only one cold block needs into it, such as the address that a fault would report.
/// Going backwards, every use of a value is seen before its definition.
fn sink(function: &mut Function, loops: &LoopAnalysis, order: &[Block]) {
    let mut uses: SecondaryMap<Value, Uses> = SecondaryMap::new();
    for &block in order.iter().rev() {
        let instructions: Vec<Inst> = function.layout.block_insts(block).collect();
        for &instruction in instructions.iter().rev() {
            let mut home = block;
            if is_movable(function, instruction) {
                match uses[function.dfg.first_result(instruction)] {
                    Uses::Nowhere => {
                        function.layout.remove_inst(instruction);
                        continue;
                    }
                    Uses::In(user)
                        if user != block
                            && is_worth_sinking(function, loops, instruction, user) =>
                    {
                        let first = function.layout.first_inst(user).expect("it holds the use");
                        move_before(function, instruction, first);
                        home = user;
                    }
                    _ => {}
                }
            }
            for value in function.dfg.inst_values(instruction) {
                uses[value] = match uses[value] {
                    Uses::Nowhere => Uses::In(home),
                    Uses::In(other) if other == home => Uses::In(home),
                    _ => Uses::InSeveral,
                };
            }
        }
    }
}

/// A conversion that only the code after a loop needs goes there too.
fn is_worth_sinking(
    function: &Function,
    loops: &LoopAnalysis,
    instruction: Inst,
    user: Block,
) -> bool {
    let block = function.layout.inst_block(instruction).expect("it has not been moved yet");
    let is_conversion =
        matches!(function.dfg.insts[instruction].opcode(), Opcode::Bitcast | Opcode::Uextend);
    function.layout.is_cold(user)
        || (is_conversion && loops.loop_level(user) < loops.loop_level(block))
}

fn move_before(function: &mut Function, instruction: Inst, next: Inst) {
    function.layout.remove_inst(instruction);
    function.layout.insert_inst(instruction, next);
}

/// A call destroys most registers, so what is hoisted above one would only be loaded again.
fn loops_with_calls(function: &Function, loops: &LoopAnalysis, order: &[Block]) -> EntitySet<Loop> {
    let mut with_calls = EntitySet::new();
    for &block in order {
        if function.layout.block_insts(block).any(|it| function.dfg.insts[it].opcode().is_call()) {
            let mut around = loops.innermost_loop(block);
            while let Some(outer) = around.filter(|&it| !with_calls.contains(it)) {
                with_calls.insert(outer);
                around = loops.loop_parent(outer);
            }
        }
    }
    with_calls
}

/// What an instruction computes.
#[derive(PartialEq, Eq, Hash)]
struct Computation {
    data: InstructionData,
    ty: Type,
}

struct Hoister<'f> {
    function: &'f mut Function,
    dominators: &'f DominatorTree,
    loops: &'f LoopAnalysis,
    with_calls: EntitySet<Loop>,
    /// What has been moved to the end of each block, so that it is computed there only once.
    hoisted: HashMap<(Block, Computation), Inst>,
    /// One value for each constant, by which two uses of it compare equal.
    constants: HashMap<Computation, Value>,
}

impl Hoister<'_> {
    fn hoist(&mut self, instruction: Inst, block: Block) {
        if self.loops.innermost_loop(block).is_none()
            || !is_movable(self.function, instruction)
            || self.is_immediate(instruction)
        {
            return;
        }
        let dfg = &self.function.dfg;
        let arguments: Vec<Value> =
            dfg.inst_args(instruction).iter().map(|&it| dfg.resolve_aliases(it)).collect();
        self.function.dfg.inst_args_mut(instruction).copy_from_slice(&arguments);
        let Some(target) = self.target(block, &arguments) else { return };

        let computation = self.computation(instruction);
        let earlier = *self.hoisted.entry((target, computation)).or_insert(instruction);
        if earlier != instruction {
            self.function.layout.remove_inst(instruction);
            self.function.dfg.replace_with_aliases(instruction, earlier);
            return;
        }
        let end = self.function.layout.last_inst(target).expect("a block ends in a branch");
        for argument in arguments {
            if let Some(constant) = self.constant(argument)
                && !self.dominators.dominates(constant, end, &self.function.layout)
            {
                move_before(self.function, constant, end);
            }
        }
        move_before(self.function, instruction, end);
    }

    /// The block before the outermost loop in which none of the arguments changes. A constant
    /// leaves only one loop, since it is cheaper to make again than to keep.
    fn target(&self, mut block: Block, arguments: &[Value]) -> Option<Block> {
        let mut target = None;
        while let Some(around) = self.loops.innermost_loop(block)
            && !self.with_calls.contains(around)
            && arguments.iter().all(|&it| {
                self.constant(it).is_some() || !self.loops.is_in_loop(self.home(it), around)
            })
        {
            block = self.dominators.idom(self.loops.loop_header(around))?;
            target = Some(block);
            if arguments.is_empty() {
                break;
            }
        }
        target
    }

    fn home(&self, value: Value) -> Block {
        let definition = self.function.dfg.value_def(value);
        match definition.inst() {
            Some(instruction) => {
                self.function.layout.inst_block(instruction).expect("it is in use")
            }
            None => definition.unwrap_block(),
        }
    }

    /// The instruction that makes a value, if that takes no arguments.
    fn constant(&self, value: Value) -> Option<Inst> {
        let instruction = self.function.dfg.value_def(value).inst()?;
        let opcode = self.function.dfg.insts[instruction].opcode();
        let is_constant =
            matches!(opcode, Opcode::Iconst | Opcode::F32const | Opcode::F64const | Opcode::Vconst);
        if is_constant { Some(instruction) } else { None }
    }

    /// Whether it is a constant that fits in the instruction that uses it.
    fn is_immediate(&self, instruction: Inst) -> bool {
        let InstructionData::UnaryImm { imm, .. } = self.function.dfg.insts[instruction] else {
            return false;
        };
        i32::try_from(imm.bits()).is_ok()
            || self.function.dfg.ctrl_typevar(instruction).bits() <= 32
    }

    fn computation(&mut self, instruction: Inst) -> Computation {
        let of = |function: &Function, instruction| Computation {
            data: function.dfg.insts[instruction],
            ty: function.dfg.value_type(function.dfg.first_result(instruction)),
        };
        let mut computation = of(self.function, instruction);
        let mut arguments = self.function.dfg.inst_args(instruction).to_vec();
        for argument in &mut arguments {
            if let Some(constant) = self.constant(*argument) {
                *argument = *self.constants.entry(of(self.function, constant)).or_insert(*argument);
            }
        }
        // A movable instruction holds its arguments itself, so this changes only the copy.
        computation
            .data
            .arguments_mut(&mut self.function.dfg.value_lists)
            .copy_from_slice(&arguments);
        computation
    }
}
