//! Instruction selection. Every value is an `i32`, and a `bool` is 0 or 1.

use toolkit_formats::cilly::Instruction::{self, *};
use toolkit_ir::{ExprId, Function, FunctionId, Head, Module, Op, Statement, Type, Var};

use crate::Slot;
use crate::code::{Code, Label, Select, is_integer_zero, without_zero_test};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub id: FunctionId,
    pub function: &'s Function,
    /// The slot of each scalar global, and the first address of each array.
    pub places: &'s [u32],
    pub scalars: u32,
    pub starts: &'s [Label],
    /// Just past the last instruction; jumping there halts.
    pub end: Label,
    pub code: Code<Instruction>,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        &mut self.code
    }

    fn statement(&mut self, statement: &Statement) {
        self.value(statement.value);
        match statement.target {
            Some(target) => self.access(target, StoreGlobal, StoreVar),
            None if self.function.exprs.ty(statement.value) != Type::Void => self.code.emit(Pop),
            None => {}
        }
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Jmp(0), to);
    }

    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        if let Some((Op::Not, &[opposite])) = self.function.exprs.as_op(condition) {
            return self.jump_if(opposite, !when, to);
        }
        self.value(condition);
        self.code.emit_to(if when { JmpTrue(0) } else { JmpFalse(0) }, to);
    }

    fn leave(&mut self, result: Option<ExprId>) {
        result.into_iter().for_each(|result| self.value(result));
        self.code.emit(Ret);
    }

    fn stop(&mut self, reason: ExprId, _: bool) {
        match self.function.exprs.as_op(reason) {
            Some((Op::Exit, &[status])) if is_integer_zero(&self.function.exprs, status) => {
                self.jump(self.end)
            }
            _ => self.value(reason),
        }
    }
}

impl Selector<'_> {
    /// `Call` puts the last argument in slot 0. The entry function has no scope but the globals'.
    pub fn slot(&self, var: Var) -> Slot {
        let parameters = self.function.parameter_count as u32;
        match var {
            Var::Global(global) => Slot::Global(self.places[global.index()]),
            Var::Local(local) if self.id == self.module.entry => {
                Slot::Global(self.scalars + local.0)
            }
            Var::Local(local) if local.0 < parameters => Slot::Local(parameters - 1 - local.0),
            Var::Local(local) => Slot::Local(local.0),
        }
    }

    fn access(
        &mut self,
        var: Var,
        global: fn(u64) -> Instruction,
        local: fn(u64, u64) -> Instruction,
    ) {
        self.code.emit(match self.slot(var) {
            Slot::Global(slot) => global(slot.into()),
            Slot::Local(slot) | Slot::Argument(slot) => local(0, slot.into()),
            Slot::Named(_) => unreachable!("cilly has only numbered slots"),
        });
    }

    fn values(&mut self, operands: &[ExprId]) {
        operands.iter().for_each(|&operand| self.value(operand));
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.code.emit(LoadConst(value.0 as i32)),
            Head::Get(Var::Global(array)) if exprs.ty(id).element().is_some() => {
                self.code.emit(LoadConst(self.places[array.index()] as i32));
            }
            Head::Get(var) => self.access(var, LoadGlobal, LoadVar),
            Head::Op(op) => self.operation(op, exprs.operands(id)),
            Head::Call(callee) => {
                self.values(exprs.operands(id));
                self.code
                    .emit_to(Call(0, exprs.operands(id).len() as u64), self.starts[callee.index()]);
            }
            Head::Text(text) => {
                for &byte in self.module.text(text) {
                    match byte {
                        b'\n' => self.code.emit(PrintNewline),
                        b'0'..=b'9' => {
                            self.code.emit_all([LoadConst((byte - b'0').into()), PrintItem])
                        }
                        _ => self.code.emit_all([LoadConst(byte.into()), WriteByte]),
                    }
                }
            }
            // Dividing by zero is the one way to fail.
            Head::Fault(trap) => {
                self.values(exprs.operands(id));
                self.code.emit_all([LoadConst(0), LoadConst(0)]);
                self.code.emit_trap(BinOpDiv, trap);
                self.jump(self.end);
            }
        }
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        match (op, operands) {
            (Op::Load | Op::Store, &[array, index, ..]) => {
                self.values(&[index, array]);
                self.code.emit(BinOpAdd);
                self.values(&operands[2..]);
            }
            (Op::And | Op::Or, &[left, right]) => {
                self.values(
                    &[left, right].map(|side| without_zero_test(&self.function.exprs, side)),
                );
            }
            _ => self.values(operands),
        }
        let instruction = match op.wrapping() {
            Op::Add => BinOpAdd,
            Op::Sub => BinOpSub,
            Op::Mul => BinOpMul,
            Op::Div | Op::DivOrFault => BinOpDiv,
            Op::Neg => UniOpNeg,
            Op::Eq => BinOpEq,
            Op::Ne => BinOpNe,
            Op::Lt => BinOpLt,
            Op::Le => BinOpLe,
            Op::Gt => BinOpGt,
            Op::Ge => BinOpGe,
            Op::And => BinOpAnd,
            Op::Or => BinOpOr,
            Op::Not => return self.code.emit_all([LoadConst(0), BinOpEq]),
            Op::ToI32 => return,
            Op::Load => LoadMemory,
            Op::Store => StoreMemory,
            Op::ReadWordI32 => GetInt,
            Op::ReadByte => ReadByte,
            Op::WriteInt => PrintItem,
            Op::WriteByte => WriteByte,
            Op::Exit => Exit,
            _ => return self.code.unsupported(Head::Op(op)),
        };
        self.code.emit(instruction);
    }
}
