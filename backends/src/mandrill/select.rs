//! Instruction selection. The stack has 64 bits, and only a store narrows.

use toolkit_formats::mandrill::Instruction::{self, *};
use toolkit_formats::mandrill::{HALT, INSTRUCTION_BYTES, Operator};
use toolkit_ir::{
    BlockId, ExprId, Function, Head, Module, Op, Statement, Terminator, Type, Value, Var,
};

use crate::Options;
use crate::code::{Code, Label, Select, is_integer_zero, without_zero_test};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub options: &'s Options<'s>,
    /// The variable number of each scalar, and the first address of each array.
    pub places: &'s [u32],
    /// The variable that narrows and discards values.
    pub scratch: u32,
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

    /// Both operand orders take `then` from the middle, so this form suits either.
    fn switch(&mut self, position: ExprId, targets: &[BlockId]) {
        let stubs = self.are_stubs(targets);
        let table = if stubs { self.code.block(targets[0]) } else { self.code.new_label() };
        self.code.emit(DStore(1));
        self.value(position);
        self.code.emit_all([
            DStore(INSTRUCTION_BYTES as i32 * if stubs { 2 } else { 1 }),
            Operator::Mul.eval(),
        ]);
        self.code.emit_to(DStore(0), table);
        self.code.emit_all([Operator::Add.eval(), DStore(1), Operator::Branch.eval()]);
        if !stubs {
            self.code.bind(table);
            targets.iter().for_each(|&target| self.jump(self.code.block(target)));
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
            Var::Global(global) => self.places[global.index()],
            Var::Local(_) => unreachable!("the `calls` pass leaves no locals"),
        }
    }

    fn write_scratch(&mut self) {
        self.uses_scratch = true;
        self.code.emit(DWrite(self.scratch));
    }

    /// Whether the targets follow each other, and each is one load or store and a jump, so that
    /// they are a table already.
    fn are_stubs(&self, targets: &[BlockId]) -> bool {
        let exprs = &self.function.exprs;
        (targets[0].index()..).zip(targets).all(|(index, target)| {
            let block = &self.function.blocks[index];
            let is_one_instruction = |statement: &Statement| match exprs.as_op(statement.value) {
                Some((Op::Push, &[value])) => exprs.as_var(value).is_some(),
                other => matches!(other, Some((Op::Pop | Op::PopBool, _))),
            };
            target.index() == index
                && matches!(&block.statements[..], [only] if is_one_instruction(only))
                && matches!(block.terminator, Terminator::Jump(back) if back.index() >= targets[0].index() + targets.len())
        })
    }

    /// A constant condition becomes a plain jump, or a VM could take it for an address.
    fn two_way(&mut self, condition: ExprId, [if_true, if_false]: [Label; 2]) {
        let exprs = &self.function.exprs;
        let mut condition = without_zero_test(exprs, condition);
        while let Some((Op::ToI64 | Op::ToI32, &[inner])) = exprs.as_op(condition)
            && exprs.ty(inner) != Type::I64
        {
            condition = inner;
        }
        match (exprs.as_const(condition), exprs.as_op(condition)) {
            (Some(value), _) => {
                return self.jump(if value == Value::ZERO { if_false } else { if_true });
            }
            (_, Some((Op::Not, &[opposite]))) => {
                return self.two_way(opposite, [if_false, if_true]);
            }
            (_, Some((Op::Eq, &[value, zero]))) if is_integer_zero(exprs, zero) => {
                return self.two_way(value, [if_false, if_true]);
            }
            _ if self.options.condition_first => {
                self.value(condition);
                [if_true, if_false]
                    .into_iter()
                    .for_each(|target| self.code.emit_to(DStore(0), target));
            }
            _ => {
                [if_false, if_true]
                    .into_iter()
                    .for_each(|target| self.code.emit_to(DStore(0), target));
                self.value(condition);
            }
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

    /// For an instruction that keeps only 32 bits by itself.
    fn low_bits(&mut self, id: ExprId) {
        match self.function.exprs.as_op(id) {
            Some((Op::ToI32, &[wide])) => self.value(wide),
            _ => self.value(id),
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
                exprs.operands(id).iter().for_each(|&operand| self.value(operand));
                self.code.emit_all([DStore(0), DStore(0)]);
                self.code.emit_trap(Operator::Div.eval(), trap);
                self.code.emit(Jump(HALT));
            }
            call @ Head::Call(_) => self.code.unsupported(call),
        }
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        match (op, operands) {
            (Op::Load | Op::Store, &[array, index, ..]) => {
                [index, array].into_iter().for_each(|part| self.value(part));
                self.code.emit(Operator::Add.eval());
                operands[2..].iter().for_each(|&value| self.low_bits(value));
            }
            (Op::WriteInt | Op::WriteAscii | Op::WriteByte, &[value]) => self.low_bits(value),
            _ => {
                self.code.emit_all((op == Op::Neg).then_some(DStore(0)));
                operands.iter().for_each(|&operand| self.value(operand));
            }
        }
        let instruction = match op.wrapping() {
            Op::Add => Operator::Add.eval(),
            Op::Sub | Op::Neg => Operator::Sub.eval(),
            Op::Mul | Op::And => Operator::Mul.eval(),
            Op::Div => Operator::Div.eval(),
            Op::Rem => Operator::Rem.eval(),
            Op::Eq => Operator::Eq.eval(),
            Op::Ne => Operator::Ne.eval(),
            Op::Lt => Operator::Lt.eval(),
            Op::Le => Operator::Le.eval(),
            Op::Gt => Operator::Gt.eval(),
            Op::Ge => Operator::Ge.eval(),
            Op::Not => return self.code.emit_all([DStore(0), Operator::Eq.eval()]),
            Op::Or => {
                return self.code.emit_all([Operator::Add.eval(), DStore(0), Operator::Ne.eval()]);
            }
            Op::ToI32 if self.function.exprs.ty(operands[0]) == Type::I64 => return self.narrow(),
            Op::ToI32 | Op::ToI64 | Op::Push | Op::Pop | Op::PopBool => return,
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
            _ => return self.code.unsupported(Head::Op(op)),
        };
        self.code.emit(instruction);
    }

    fn narrow(&mut self) {
        self.write_scratch();
        self.code.emit(DLoad(self.scratch));
    }
}
