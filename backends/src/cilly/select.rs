//! Instruction selection for a stack machine: a tree is walked in post-order, so that each
//! operation finds its operands on top of the stack.
//!
//! ```text
//! @x = a + 1      =>      LoadVar 0 a; LoadConst 1; BinOpAdd; StoreGlobal x
//! ```
//!
//! Every value is an `i32`, a `bool` is 0 or 1, and an array is the address of its first element.

use toolkit_formats::cilly::Instruction::{self, *};
use toolkit_ir::{ExprId, Function, FunctionId, Head, Module, Op, Statement, Type, Var};

use crate::code::{Code, Label};
use crate::debug::Slot;
use crate::flat_memory::GlobalLayout;
use crate::select::{Select, is_integer_zero, without_zero_test};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub id: FunctionId,
    pub function: &'s Function,
    pub layout: &'s GlobalLayout,
    /// Where each function's code starts.
    pub starts: &'s [Label],
    /// Just past the last instruction; jumping there halts.
    pub end: Label,
    pub code: &'s mut Code<Instruction>,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        self.code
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
        if let Some(result) = result {
            self.value(result);
        }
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
            Var::Global(global) => Slot::Global(self.layout.place(global)),
            Var::Local(local) if self.id == self.module.entry => {
                Slot::Global(self.layout.scalar_count + local.0)
            }
            Var::Local(local) if local.0 < parameters => Slot::Local(parameters - 1 - local.0),
            Var::Local(local) => Slot::Local(local.0),
        }
    }

    /// Emits a load or a store, given its form for a global and its form for a local.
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
        for &operand in operands {
            self.value(operand);
        }
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.code.emit(LoadConst(value.0 as i32)),
            Head::Get(Var::Global(array)) if exprs.ty(id).element().is_some() => {
                self.code.emit(LoadConst(self.layout.place(array) as i32));
            }
            Head::Get(var) => self.access(var, LoadGlobal, LoadVar),
            Head::Op(op) => self.operation(op, exprs.operands(id)),
            Head::Call(callee) => {
                let arguments = exprs.operands(id);
                self.values(arguments);
                self.code.emit_to(Call(0, arguments.len() as u64), self.starts[callee.index()]);
            }
            Head::Text(text) => self.text(self.module.text(text)),
            // Dividing by zero is the one way to fail.
            Head::Fault(trap) => {
                self.values(exprs.operands(id));
                self.code.emit_all([LoadConst(0), LoadConst(0)]);
                self.code.emit_trap(BinOpDiv, trap);
                self.jump(self.end);
            }
        }
    }

    /// The course's VM writes only numbers and line ends, so those are used wherever they can be.
    fn text(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match byte {
                b'\n' => self.code.emit(PrintNewline),
                b'0'..=b'9' => self.code.emit_all([LoadConst((byte - b'0').into()), PrintItem]),
                _ => self.code.emit_all([LoadConst(byte.into()), WriteByte]),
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
            // These two take any integer but 0 as true.
            (Op::And | Op::Or, _) => {
                for &operand in operands {
                    self.value(without_zero_test(&self.function.exprs, operand));
                }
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
            Op::AddEncoded => SingleAdd,
            Op::SubEncoded => SingleSub,
            Op::MulEncoded => SingleMul,
            Op::DivEncoded => SingleDiv,
            Op::LtEncoded => SingleLt,
            Op::LeEncoded => SingleLe,
            Op::EqEncoded => SingleEq,
            Op::Load => LoadMemory,
            Op::Store => StoreMemory,
            Op::ReadWordI32 => GetInt,
            Op::ReadByte => ReadByte,
            Op::WriteInt => PrintItem,
            Op::WriteByte => WriteByte,
            Op::Exit => Exit,
            _ => return self.code.unsupported(op.name()),
        };
        self.code.emit(instruction);
    }
}
