//! Instruction selection, by a post-order walk of each tree.
//!
//! ```text
//! x = load_heap(a, i)     =>      dlload a; dlload i; dstore 4; eval *; eval +; daload; dlwrite x
//! ```
//!
//! An `i32` on the stack has its sign extended. A write to a variable keeps 32 bits and a load
//! extends them, so that pair is how a value is narrowed. It also mends what `daload` gives, which
//! has no sign. Neither is needed where the next instruction keeps only 32 bits anyway.

use toolkit_formats::mandrill_2026::Instruction::{self, *};
use toolkit_formats::mandrill_2026::{HALT, HEAP_START, Operator, WORD_BYTES};
use toolkit_ir::{
    BlockId, Effects, ExprId, Function, FunctionId, Head, LocalId, Module, Op, Statement, Type,
    Value, Var,
};
use toolkit_source::Span;

use super::frame::{Frame, Scratch};
use super::peephole::{ADD, MUL};
use crate::code::{Code, Label};
use crate::flat_memory::GlobalLayout;
use crate::mandrill::operators::{operator_for, plain_condition, without_narrowing};
use crate::select::Select;

/// The longest array whose size in bytes `malloc` can be told. It keeps 32 bits of that.
const MAX_LENGTH: i64 = i32::MAX as i64 / WORD_BYTES;

/// A `dstore` that is to give the size of a frame, once the callee has been selected.
pub struct CallSite {
    pub size_position: usize,
    pub callee: FunctionId,
}

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub is_entry: bool,
    pub layout: &'s GlobalLayout,
    /// The label of each function.
    pub starts: &'s [Label],
    pub frame: Frame,
    pub calls: &'s mut Vec<CallSite>,
    pub code: &'s mut Code<Instruction>,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        self.code
    }

    fn statement(&mut self, statement: &Statement) {
        self.low_bits(statement.value);
        match statement.target {
            Some(Var::Global(global)) => self.code.emit(DWrite(self.layout.place(global) as i32)),
            Some(Var::Local(local)) => self.code.emit(self.frame.write(local)),
            None if self.function.exprs.ty(statement.value) == Type::Void => {}
            None => _ = self.pop_into(Scratch::Brief),
        }
    }

    fn branch(&mut self, condition: ExprId, targets: [BlockId; 2], _: BlockId) {
        self.two_way(condition, targets.map(|target| self.code.block(target)));
    }

    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        let next = self.code.new_label();
        self.two_way(condition, if when { [to, next] } else { [next, to] });
        self.code.bind(next);
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Jump(0), to);
    }

    fn leave(&mut self, result: Option<ExprId>) {
        if let Some(result) = result {
            self.value(result);
        }
        self.code.emit(if self.is_entry { Jump(HALT) } else { Ret });
    }

    /// The legaliser has made the status of every `exit` 0.
    fn stop(&mut self, reason: ExprId, _: bool) {
        if self.function.exprs.head(reason) != Head::Op(Op::Exit) {
            self.value(reason);
        }
        self.code.emit(Jump(HALT));
    }
}

impl Selector<'_> {
    /// The prologue, which pops the arguments from the last to the first, and then the body.
    pub fn function(&mut self) {
        self.code.at(Span::NONE);
        for parameter in (0..self.function.parameter_count).rev() {
            self.code.emit(self.frame.write(LocalId::new(parameter)));
        }
        self.body(self.function);
    }

    /// `targets` are for true and for false.
    fn two_way(&mut self, condition: ExprId, mut targets: [Label; 2]) {
        let condition = plain_condition(&self.function.exprs, condition, &mut targets);
        let [if_true, if_false] = targets;
        match self.function.exprs.as_const(condition) {
            Some(Value::ZERO) => self.jump(if_false),
            Some(_) => self.jump(if_true),
            None => {
                self.code.emit_to(DStore(0), if_false);
                self.code.emit_to(DStore(0), if_true);
                self.value(condition);
                self.code.emit(Instruction::BRANCH);
            }
        }
    }

    /// Gives the instruction that pushes the low 32 bits of the value again.
    fn pop_into(&mut self, scratch: Scratch) -> Instruction {
        let word = self.frame.scratch(scratch);
        self.code.emit(self.frame.write(word));
        self.frame.load(word)
    }

    fn narrow(&mut self) {
        let load = self.pop_into(Scratch::Brief);
        self.code.emit(load);
    }

    /// Pushes a value of which only the low 32 bits need be right.
    fn low_bits(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        let id = without_narrowing(exprs, id);
        match exprs.as_op(id) {
            Some((Op::Load | Op::LoadHeap, &[array, index])) => {
                self.address(array, index);
                self.code.emit(DALoad);
            }
            _ => self.value(id),
        }
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.code.emit(DStore(value.0)),
            Head::Get(Var::Local(local)) => self.code.emit(self.frame.load(local)),
            Head::Get(Var::Global(array)) if exprs.ty(id).element().is_some() => {
                let offset = i64::from(self.layout.place(array)) * WORD_BYTES;
                self.code.emit(DStore(HEAP_START + offset));
            }
            Head::Get(Var::Global(global)) => {
                self.code.emit(DLoad(self.layout.place(global) as i32))
            }
            Head::Op(Op::Load | Op::LoadHeap) => {
                self.low_bits(id);
                if exprs.ty(id) != Type::Bool {
                    self.narrow();
                }
            }
            Head::Op(op) => self.operation(op, exprs.operands(id)),
            Head::Call(callee) => self.call(callee, exprs.operands(id)),
            // The legaliser has refused any text that is not UTF-8.
            Head::Text(text) => {
                for character in String::from_utf8_lossy(self.module.text(text)).chars() {
                    self.code.emit_all([DStore(character as i64), PutC]);
                }
            }
            // The trap's operands stay on the stack, under a division of 0 by 0.
            Head::Fault(trap) => {
                for &operand in exprs.operands(id) {
                    self.value(operand);
                }
                self.code.emit_all([DStore(0); 2]);
                self.code.emit_trap(Instruction::eval(Operator::Div), trap);
            }
        }
    }

    fn call(&mut self, callee: FunctionId, arguments: &[ExprId]) {
        for &argument in arguments {
            self.low_bits(argument);
        }
        self.calls.push(CallSite { size_position: self.code.position(), callee });
        self.code.emit(DStore(0));
        self.code.emit_to(Jal(0), self.starts[callee.index()]);
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        let exprs = &self.function.exprs;
        match (op, operands) {
            (Op::Store, &[array, index, value]) => self.store(array, index, value),
            (Op::StoreHeap, &[value, array, index]) => {
                self.low_bits(value);
                self.address(array, index);
                self.code.emit(DAWrite);
            }
            (Op::NewArray, &[length]) => self.new_array(length),
            (Op::ToI32, &[wide]) if exprs.ty(wide) == Type::I64 => {
                self.low_bits(wide);
                self.narrow();
            }
            (Op::WriteInt | Op::WriteCodePoint, &[value]) => {
                self.low_bits(value);
                self.code.emit(if op == Op::WriteInt { PutI } else { PutC });
            }
            _ => {
                if op == Op::Neg {
                    self.code.emit(DStore(0));
                }
                for &operand in operands {
                    self.value(operand);
                }
                self.on_stack(op);
            }
        }
    }

    /// An operation whose operands have been pushed in order.
    fn on_stack(&mut self, op: Op) {
        match op {
            _ if let Some(operator) = operator_for(op) => {
                self.code.emit(Instruction::eval(operator))
            }
            Op::Not => self.code.emit_all([DStore(0), Instruction::eval(Operator::Eq)]),
            Op::Or => self.code.emit_all([ADD, DStore(0), Instruction::eval(Operator::Ne)]),
            Op::ToI32 | Op::ToI64 => {}
            Op::ReadCodePoint => self.code.emit(GetC),
            Op::ReadTokenI64 => self.code.emit(GetI),
            Op::ReadToken => self.code.emit(GetS),
            Op::WriteString => self.code.emit(PutS),
            _ => self.code.unsupported(op.name()),
        }
    }

    /// `array + 4 * index`.
    fn address(&mut self, array: ExprId, index: ExprId) {
        self.value(array);
        self.value(index);
        self.code.emit_all([DStore(WORD_BYTES), MUL, ADD]);
    }

    /// The IR computes the index before the value, and `dawrite` wants the address on top. Where
    /// the order could show, the address waits in a scratch word.
    fn store(&mut self, array: ExprId, index: ExprId, value: ExprId) {
        let exprs = &self.function.exprs;
        let (first, second) = (exprs.effects(index), exprs.effects(value));
        let only_one_faults = first.is_read_only() || second.is_read_only();
        let neither_writes = !(first | second).contains(Effects::WRITES);
        if first.is_pure() || second.is_pure() || neither_writes && only_one_faults {
            self.low_bits(value);
            self.address(array, index);
        } else {
            self.address(array, index);
            let address = self.pop_into(Scratch::Address);
            self.low_bits(value);
            self.code.emit(address);
        }
        self.code.emit(DAWrite);
    }

    /// Clamps the length to `0..=MAX_LENGTH`, so that its size in bytes cannot wrap round.
    fn new_array(&mut self, length: ExprId) {
        if let Some(Value(length)) = self.function.exprs.as_const(length) {
            return self.code.emit_all([DStore(length.clamp(0, MAX_LENGTH) * WORD_BYTES), Malloc]);
        }
        let [greater, minus] = [Operator::Gt, Operator::Sub].map(Instruction::eval);
        self.low_bits(length);
        let n = self.pop_into(Scratch::Brief);
        // n * (n > 0) - (n - MAX_LENGTH) * (n > MAX_LENGTH)
        self.code.emit_all([n, n, DStore(0), greater, MUL]);
        self.code.emit_all([n, DStore(MAX_LENGTH), minus, n, DStore(MAX_LENGTH), greater, MUL]);
        self.code.emit_all([minus, DStore(WORD_BYTES), MUL, Malloc]);
    }
}
