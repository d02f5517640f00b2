//! Instruction selection for a stack machine: a tree is walked in post-order, so that each
//! operation finds its operands on top of the stack.
//!
//! ```text
//! @x = i32(i64(@a) + 1L)      =>      dload a; dstore 1; eval +; dwrite x
//! ```
//!
//! Despite its name, `dstore` pushes a constant. The stack has 64 bits and a variable 32, so
//! widening takes no instruction, and only a write to a variable narrows.

use toolkit_formats::mandrill::Instruction::{self, *};
use toolkit_formats::mandrill::{HALT, INSTRUCTION_BYTES, Operator};
use toolkit_ir::{
    BlockId, ExprId, Function, Head, Module, Op, Statement, Terminator, Type, Value, Var,
};

use super::operators::{operator_for, plain_condition, without_narrowing};
use crate::backend::Options;
use crate::code::{Code, Label};
use crate::flat_memory::GlobalLayout;
use crate::select::{Select, is_integer_zero};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub options: &'s Options<'s>,
    pub layout: &'s GlobalLayout,
    /// The code needs one more variable, after the module's, to narrow and discard values.
    pub uses_scratch: bool,
    pub code: Code<Instruction>,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        &mut self.code
    }

    fn statement(&mut self, statement: &Statement) {
        self.low_bits(statement.value);
        match statement.target {
            Some(target) => self.code.emit(DWrite(self.place(target))),
            None if self.function.exprs.ty(statement.value) != Type::Void => self.write_scratch(),
            None => {}
        }
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Jump(0), to);
    }

    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        let after = self.code.new_label();
        self.two_way(condition, if when { [to, after] } else { [after, to] });
        self.code.bind(after);
    }

    /// The conditional jump never falls through.
    fn branch(&mut self, condition: ExprId, targets: [BlockId; 2], _: BlockId) {
        self.two_way(condition, targets.map(|target| self.code.block(target)));
    }

    /// A jump table, entered by a conditional jump to a computed address. Both operand orders take
    /// `then` from the middle, so with 1 on either side of it this form suits both.
    fn switch(&mut self, position: ExprId, targets: &[BlockId]) {
        let has_table = self.are_a_table(targets);
        let table = if has_table { self.code.block(targets[0]) } else { self.code.new_label() };
        let entry_bytes = if has_table { 2 * INSTRUCTION_BYTES } else { INSTRUCTION_BYTES };
        self.code.emit(DStore(1));
        self.value(position);
        self.code.emit_all([DStore(entry_bytes as i32), Operator::Mul.eval()]);
        self.code.emit_to(DStore(0), table);
        self.code.emit_all([Operator::Add.eval(), DStore(1), Operator::Branch.eval()]);
        if !has_table {
            self.code.bind(table);
            for &target in targets {
                self.jump(self.code.block(target));
            }
        }
    }

    fn leave(&mut self, _: Option<ExprId>) {
        self.code.emit(Jump(HALT));
    }

    fn stop(&mut self, reason: ExprId, _: bool) {
        match self.function.exprs.as_op(reason) {
            Some((Op::Exit, &[status])) if is_integer_zero(&self.function.exprs, status) => {
                self.leave(None)
            }
            _ => self.value(reason),
        }
    }
}

impl Selector<'_> {
    fn place(&self, var: Var) -> u32 {
        match var {
            Var::Global(global) => self.layout.place(global),
            Var::Local(_) => unreachable!("the `calls` pass leaves no locals"),
        }
    }

    fn write_scratch(&mut self) {
        self.uses_scratch = true;
        self.code.emit(DWrite(self.layout.scalar_count));
    }

    /// Whether the targets follow each other, and each is one load or store and a jump, so that
    /// they are a table already.
    fn are_a_table(&self, targets: &[BlockId]) -> bool {
        let positions = targets[0].index()..targets[0].index() + targets.len();
        positions.clone().zip(targets).all(|(position, target)| {
            let block = &self.function.blocks[target.index()];
            let jumps_past_table =
                matches!(block.terminator, Terminator::Jump(to) if to.index() >= positions.end);
            target.index() == position
                && jumps_past_table
                && matches!(&block.statements[..], [only] if self.is_one_instruction(only))
        })
    }

    /// True of `push(variable)` and of `variable = pop()`.
    fn is_one_instruction(&self, statement: &Statement) -> bool {
        let exprs = &self.function.exprs;
        match exprs.as_op(statement.value) {
            Some((Op::Push, &[value])) => exprs.as_var(value).is_some(),
            Some((Op::Pop | Op::PopBool, _)) => true,
            _ => false,
        }
    }

    /// A constant condition becomes a plain jump, or a VM could take it for an address.
    fn two_way(&mut self, condition: ExprId, mut targets: [Label; 2]) {
        let condition = plain_condition(&self.function.exprs, condition, &mut targets);
        let [if_true, if_false] = targets;
        if let Some(value) = self.function.exprs.as_const(condition) {
            return self.jump(if value == Value::ZERO { if_false } else { if_true });
        }
        if self.options.condition_first {
            self.value(condition);
            self.code.emit_to(DStore(0), if_true);
            self.code.emit_to(DStore(0), if_false);
        } else {
            self.code.emit_to(DStore(0), if_false);
            self.code.emit_to(DStore(0), if_true);
            self.value(condition);
        }
        self.code.emit(Operator::Branch.eval());
    }

    /// VMs disagree on the sign of a `dstore` operand, so only 31 bits of it are used.
    fn constant(&mut self, value: i128) {
        const UNIT: i128 = 1 << 30;
        if value < 0 {
            self.code.emit(DStore(0));
            self.constant(-value);
            self.code.emit(Operator::Sub.eval());
        } else if let Ok(small) = i32::try_from(value) {
            self.code.emit(DStore(small));
        } else {
            self.constant(value / UNIT);
            self.code.emit_all([DStore(UNIT as i32), Operator::Mul.eval()]);
            if value % UNIT != 0 {
                self.code.emit_all([DStore((value % UNIT) as i32), Operator::Add.eval()]);
            }
        }
    }

    fn low_bits(&mut self, id: ExprId) {
        self.value(without_narrowing(&self.function.exprs, id));
    }

    fn values(&mut self, operands: &[ExprId]) {
        for &operand in operands {
            self.value(operand);
        }
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.constant(value.0.into()),
            Head::Get(array) if exprs.ty(id).element().is_some() => {
                self.constant(self.place(array).into())
            }
            Head::Get(var) => self.code.emit(DLoad(self.place(var))),
            Head::Op(op) => self.operation(op, exprs.operands(id)),
            Head::Text(text) => {
                for &byte in self.module.text(text) {
                    self.code
                        .emit_all([DStore(byte.into()), if byte.is_ascii() { PutC } else { PutB }]);
                }
            }
            // Dividing by zero is the one way to fail.
            Head::Fault(trap) => {
                self.values(exprs.operands(id));
                self.code.emit_all([DStore(0), DStore(0)]);
                self.code.emit_trap(Operator::Div.eval(), trap);
                self.code.emit(Jump(HALT));
            }
            Head::Call(_) => self.code.unsupported("call"),
        }
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        match (op, operands) {
            (Op::Load | Op::Store, &[array, index, ..]) => {
                self.values(&[index, array]);
                self.code.emit(Operator::Add.eval());
                if let Some(&stored) = operands.get(2) {
                    self.low_bits(stored);
                }
            }
            (Op::WriteInt | Op::WriteAscii | Op::WriteByte, &[value]) => self.low_bits(value),
            // The machine has no negation, so this is `0 - value`.
            (Op::Neg, &[value]) => {
                self.code.emit(DStore(0));
                self.value(value);
            }
            _ => self.values(operands),
        }
        let instruction = match op {
            _ if let Some(operator) = operator_for(op) => operator.eval(),
            Op::Not => return self.code.emit_all([DStore(0), Operator::Eq.eval()]),
            Op::Or => {
                return self.code.emit_all([Operator::Add.eval(), DStore(0), Operator::Ne.eval()]);
            }
            Op::ToI32 if self.function.exprs.ty(operands[0]) == Type::I64 => return self.narrow(),
            // A value is pushed by leaving it where it is, and popped by using it.
            Op::ToI32 | Op::ToI64 | Op::Push | Op::Pop | Op::PopBool => return,
            Op::AddEncoded => AddS,
            Op::SubEncoded => SubS,
            Op::MulEncoded => MulS,
            Op::DivEncoded => DivS,
            Op::LtEncoded => LtS,
            Op::LeEncoded => LeS,
            Op::EqEncoded => EqS,
            Op::Load => MLoad,
            Op::Store => MStore,
            Op::ScanI64 => GetI,
            Op::ScanI32 => {
                self.code.emit(GetI);
                return self.narrow();
            }
            Op::ReadByteOrZero => GetC,
            Op::ReadByte => GetB,
            Op::WriteInt => PutI,
            Op::WriteAscii => PutC,
            Op::WriteByte => PutB,
            Op::Exit => Exit,
            _ => return self.code.unsupported(op.name()),
        };
        self.code.emit(instruction);
    }

    fn narrow(&mut self) {
        self.write_scratch();
        self.code.emit(DLoad(self.layout.scalar_count));
    }
}
