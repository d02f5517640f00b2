//! What the backends share: a list of instructions with labels, and the walk over a function.

use toolkit_formats::CodeAddress;
use toolkit_ir::opt::Level;
use toolkit_ir::{
    BlockId, ExprId, Exprs, Function, Head, Op, Statement, Terminator, Trap, Value, Variable,
};
use toolkit_source::{Diagnostic, Span};

use crate::{DebugInfo, Options};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(usize);

/// Looks at the end of the code, and gives how many instructions to take off and what to put back.
pub type Peephole<I> = fn(&[I]) -> Option<(usize, Vec<I>)>;

pub struct Code<I> {
    instructions: Vec<I>,
    labels: Vec<usize>,
    /// The instructions that name a label.
    references: Vec<(usize, Label)>,
    /// A peephole may not reach back past a label or a reference.
    barrier: usize,
    peephole: Option<Peephole<I>>,
    lines: Vec<(usize, Span)>,
    traps: Vec<(usize, Trap)>,
    first_block: usize,
    unsupported: Option<Diagnostic>,
}

impl<I> Code<I> {
    pub fn new(options: &Options, peephole: Peephole<I>) -> Code<I> {
        Code {
            instructions: Vec::new(),
            labels: Vec::new(),
            references: Vec::new(),
            barrier: 0,
            peephole: (options.level > Level::O0).then_some(peephole),
            lines: vec![(0, Span::NONE)],
            traps: Vec::new(),
            first_block: 0,
            unsupported: None,
        }
    }

    pub fn position(&self) -> usize {
        self.instructions.len()
    }

    /// Says what the following instructions were written for.
    pub fn at(&mut self, span: Span) {
        let position = self.position();
        while self.lines.pop_if(|line| line.0 >= position).is_some() {}
        if self.lines.last().is_none_or(|line| line.1 != span) {
            self.lines.push((position, span));
        }
    }

    pub fn emit(&mut self, instruction: I) {
        self.instructions.push(instruction);
        let Some(peephole) = self.peephole else { return };
        while let Some((count, better)) = peephole(&self.instructions[self.barrier..]) {
            self.instructions.truncate(self.instructions.len() - count);
            self.instructions.extend(better);
        }
    }

    pub fn emit_all(&mut self, instructions: impl IntoIterator<Item = I>) {
        instructions.into_iter().for_each(|instruction| self.emit(instruction));
    }

    /// Emits an instruction whose operand `finish` will fill in.
    pub fn emit_to(&mut self, instruction: I, label: Label) {
        self.emit(instruction);
        self.barrier = self.position();
        self.references.push((self.barrier - 1, label));
    }

    /// Emits the instruction that makes the machine fault for `trap`.
    pub fn emit_trap(&mut self, instruction: I, trap: Trap) {
        self.traps.push((self.position(), trap));
        self.instructions.push(instruction);
        self.barrier = self.position();
    }

    pub fn new_label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.barrier = self.position();
        self.labels[label.0] = self.barrier;
    }

    /// The label of a block of the function being selected.
    pub fn block(&self, block: BlockId) -> Label {
        Label(self.first_block + block.index())
    }

    /// Only a profile that claims too much gets here.
    pub fn unsupported(&mut self, what: Head) {
        let span = self.lines.last().map_or(Span::NONE, |line| line.1);
        let message = format!(
            "the profile's capabilities leave {what:?} to a backend that has no instruction for it"
        );
        self.unsupported.get_or_insert(Diagnostic::error(span, message));
    }

    /// `patch` gets each instruction that names a label, its own position and the label's.
    pub fn finish(
        mut self,
        function: usize,
        debug: &mut DebugInfo,
        patch: impl Fn(&mut I, usize, usize),
    ) -> Result<Vec<I>, Diagnostic> {
        for (at, label) in self.references {
            patch(&mut self.instructions[at], at, self.labels[label.0]);
        }
        debug.lines.extend(
            self.lines.into_iter().map(|(at, span)| (CodeAddress::new(function, at), span)),
        );
        debug.traps.extend(
            self.traps.into_iter().map(|(at, trap)| (CodeAddress::new(function, at), trap)),
        );
        self.instructions.shrink_to_fit();
        self.unsupported.map_or(Ok(self.instructions), Err)
    }
}

/// Instruction selection for one function.
pub trait Select {
    type Instruction;

    fn code(&mut self) -> &mut Code<Self::Instruction>;

    fn statement(&mut self, statement: &Statement);

    fn jump(&mut self, to: Label);

    /// Jumps if the condition has the value `when`, and else goes on.
    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label);

    fn leave(&mut self, result: Option<ExprId>);

    /// An exit or a fault. `is_last` if no code of the function follows.
    fn stop(&mut self, reason: ExprId, is_last: bool);

    fn switch(&mut self, _position: ExprId, _targets: &[BlockId]) {
        self.code().unsupported(Head::Op(Op::Load));
    }

    fn branch(&mut self, condition: ExprId, [if_true, if_false]: [BlockId; 2], next: BlockId) {
        let (when, taken, other) =
            if if_true == next { (false, if_false, if_true) } else { (true, if_true, if_false) };
        let taken = self.code().block(taken);
        self.jump_if(condition, when, taken);
        self.go_to(other, next);
    }

    fn go_to(&mut self, block: BlockId, next: BlockId) {
        if block != next {
            let label = self.code().block(block);
            self.jump(label);
        }
    }

    fn body(&mut self, function: &Function) {
        let code = self.code();
        code.first_block = code.labels.len();
        code.labels.resize(code.first_block + function.blocks.len(), 0);
        for (index, block) in function.blocks.iter().enumerate() {
            let label = self.code().block(BlockId::new(index));
            self.code().bind(label);
            for statement in &block.statements {
                self.code().at(statement.span);
                self.statement(statement);
            }
            let next = BlockId::new(index + 1);
            // A jump counts as part of the statement before it.
            if block.statements.is_empty() || !matches!(block.terminator, Terminator::Jump(_)) {
                self.code().at(block.span);
            }
            match &block.terminator {
                Terminator::Jump(target) => self.go_to(*target, next),
                Terminator::Branch(condition, targets) => self.branch(*condition, *targets, next),
                Terminator::Switch(position, targets) => self.switch(*position, targets),
                Terminator::Return(result) => self.leave(*result),
                Terminator::Stop(reason) => {
                    self.stop(*reason, next.index() == function.blocks.len())
                }
            }
        }
    }
}

/// For a machine that takes any integer but 0 as true: the integer in `n != 0`.
pub fn without_zero_test(exprs: &Exprs, condition: ExprId) -> ExprId {
    match exprs.as_op(condition) {
        Some((Op::Ne, &[value, zero])) if is_integer_zero(exprs, zero) => value,
        _ => condition,
    }
}

pub fn is_integer_zero(exprs: &Exprs, id: ExprId) -> bool {
    !exprs.ty(id).is_float() && exprs.as_const(id) == Some(Value::ZERO)
}

/// Numbers the scalars as variables, and gives each array its first address in indexed memory.
/// The longest array comes last, since that memory grows only as far as it is used.
pub fn lay_out_globals(globals: &[Variable]) -> (Vec<u32>, u32) {
    let mut order: Vec<usize> = (0..globals.len()).collect();
    order.sort_by_key(|&index| globals[index].length);
    let (mut places, mut scalars, mut cells) = (vec![0; globals.len()], 0, 0);
    for index in order {
        let (next, size) =
            globals[index].length.map_or((&mut scalars, 1), |length| (&mut cells, length));
        places[index] = *next;
        *next += size;
    }
    (places, scalars)
}
