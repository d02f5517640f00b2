//! Instruction selection. An `i32` or a `bool` is held in a slot as the same 64-bit number.

use toolkit_formats::navm::Instruction::{self, *};
use toolkit_ir::{ExprId, Function, Head, Module, Op, Statement, TextId, Trap, Type, Var};

use super::{Frame, Globals, Kept, element_bytes, swap_with_entry};
use crate::code::{Code, Label, Select, is_integer_zero};
use crate::{Options, Slot};

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub frames: &'s [Frame],
    pub frame: Frame,
    pub kept: Kept,
    pub options: &'s Options<'s>,
    pub globals: &'s mut Globals,
    pub code: Code<Instruction>,
    /// Just past the last instruction.
    pub end: Label,
}

impl Select for Selector<'_> {
    type Instruction = Instruction;

    fn code(&mut self) -> &mut Code<Instruction> {
        &mut self.code
    }

    fn statement(&mut self, statement: &Statement) {
        let &Statement { target, value, .. } = statement;
        let kept_target = target.and_then(|target| self.kept.destination(target));
        if !self.lead_with_kept(value, target.is_some()) {
            kept_target.unwrap_or(target).into_iter().for_each(|target| self.address(target));
        }
        self.value(value);
        match target {
            Some(_) => self.code.emit_all(kept_target.is_none().then_some(Store64)),
            None if self.function.exprs.ty(value) != Type::Void => self.code.emit(Pop),
            None => {}
        }
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Br(0), to);
    }

    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        self.lead_with_kept(condition, false);
        let (is_direct, _) = self.test(condition);
        self.code.emit_to(if when == is_direct { BrTrue(0) } else { BrFalse(0) }, to);
    }

    fn leave(&mut self, result: Option<ExprId>) {
        let is_in_place =
            |&result: &ExprId| self.frame.is_in_return_slot(&self.function.exprs, result);
        if let Some(result) = result.filter(|result| !is_in_place(result)) {
            self.code.emit(ArgA(0));
            self.value(result);
            self.code.emit(Store64);
        }
        self.code.emit(Ret);
    }

    /// An extended file always ends in `exit`, by which it is recognised and gets its deep stack.
    fn stop(&mut self, reason: ExprId, is_last: bool) {
        match self.function.exprs.head(reason) {
            Head::Op(Op::Exit) if !self.options.capabilities.has(Op::Exit) => {
                if !is_last {
                    self.jump(self.end);
                }
            }
            _ => self.value(reason),
        }
    }
}

impl Selector<'_> {
    /// If a tree starts with a kept value, makes a copy of it for each read. The value itself
    /// serves as one, unless it has yet to be stored.
    fn lead_with_kept(&mut self, root: ExprId, is_assigned: bool) -> bool {
        let Some((var, reads)) = self.kept.read_by(&self.function.exprs, root) else {
            return false;
        };
        let stays = !is_assigned && self.kept.destination(var) != Some(None);
        self.code.emit_all((usize::from(!stays)..reads).map(|_| Dup));
        true
    }

    fn address(&mut self, var: Var) {
        self.code.emit(match self.frame.slot(var) {
            Slot::Argument(slot) => ArgA(slot),
            Slot::Local(slot) => LocA(slot),
            Slot::Global(global) => GlobA(global),
            Slot::Named(_) => unreachable!("navm has only numbered slots"),
        });
    }

    fn values(&mut self, operands: &[ExprId]) {
        operands.iter().for_each(|&operand| self.value(operand));
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) => self.code.emit(Push(value.0 as u64)),
            Head::Get(var) if self.kept.destination(var).is_some() => {}
            Head::Get(var) => {
                self.address(var);
                self.code.emit(Load64);
            }
            Head::Call(callee) => {
                let reserved = self.frames[callee.index()].reserved_slots;
                self.code.emit_all((reserved > 0).then_some(StackAlloc(reserved)));
                self.values(exprs.operands(id));
                self.code.emit(Call(swap_with_entry(self.module, callee).0));
            }
            Head::Text(text) => self.text(text),
            Head::Fault(trap) => {
                self.values(exprs.operands(id));
                self.code.emit_trap(Panic, trap);
            }
            Head::Op(op)
                if op.is_comparison() || matches!(op, Op::Not | Op::Differs | Op::AnyBit) =>
            {
                match self.test(id) {
                    (true, true) => {}
                    (true, false) => self.code.emit_all([Not, Not]),
                    (false, _) => self.code.emit(Not),
                }
            }
            Head::Op(op) => self.operation(op, exprs.operands(id)),
        }
    }

    /// Pushes a slot that decides the condition. Tells whether the slot is non-zero when the
    /// condition holds (or else when it fails), and whether it can only be 0 or 1.
    fn test(&mut self, condition: ExprId) -> (bool, bool) {
        let exprs = &self.function.exprs;
        match exprs.as_op(condition) {
            Some((Op::Not, &[opposite])) => {
                let (is_direct, is_bit) = self.test(opposite);
                (!is_direct, is_bit)
            }
            Some((Op::AnyBit, &[value])) => {
                self.value(value);
                (true, false)
            }
            Some((op, &[left, right])) if op.is_comparison() || op == Op::Differs => {
                self.value(left);
                if !is_integer_zero(exprs, right) {
                    self.value(right);
                    self.code.emit(if exprs.ty(left).is_float() { CmpF } else { CmpI });
                }
                let sign = match op {
                    Op::Lt | Op::Ge => Some(SetLt),
                    Op::Gt | Op::Le => Some(SetGt),
                    _ => None,
                };
                self.code.emit_all(sign);
                (!matches!(op, Op::Eq | Op::Le | Op::Ge), sign.is_some())
            }
            _ => {
                self.value(condition);
                (true, true)
            }
        }
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        let ty = operands.first().map_or(Type::Void, |&first| self.function.exprs.ty(first));
        match (op, operands) {
            (Op::Load | Op::Store, &[array, index, ..]) => {
                return self.element(array, index, operands.get(2));
            }
            (Op::CheckIndex, &[index, length]) => return self.check_index(index, length),
            _ => self.values(operands),
        }
        let instructions: &[Instruction] = match (op.wrapping(), ty) {
            (Op::Add, Type::F64) => &[AddF],
            (Op::Sub, Type::F64) => &[SubF],
            (Op::Mul, Type::F64) => &[MulF],
            (Op::Div, Type::F64) => &[DivF],
            (Op::Neg, Type::F64) => &[NegF],
            (Op::Add, _) => &[AddI],
            (Op::Sub, _) => &[SubI],
            (Op::Mul, _) => &[MulI],
            (Op::Div | Op::DivMinusOne, _) => &[DivI],
            (Op::Neg, _) => &[NegI],
            (Op::And | Op::Mask, _) => &[And],
            (Op::Or, _) => &[Or],
            (Op::ToI32, Type::I64) => &[Push(32), Shl, Push(32), Shr],
            (Op::ToI64, Type::F64) => &[FToI],
            (Op::ToF64, _) => &[IToF],
            (Op::ToI32 | Op::ToI64, Type::Bool | Type::I32) | (Op::Bits | Op::FromBits, _) => &[],
            (Op::ReadByte, _) => &[ReadB],
            (Op::ReadByteOrFault, _) => &[ScanC],
            (Op::ReadWordI64, _) => &[ScanI],
            (Op::ReadWordF64, _) => &[ScanF],
            (Op::WriteInt, _) => &[PrintI],
            (Op::WriteFloatCapital, _) => &[PrintF],
            (Op::WriteChar, _) => &[PrintC],
            (Op::WriteLine, _) => &[PrintLn],
            (Op::WriteByte, _) => return self.write_byte(),
            (Op::Exit, _) => &[Exit],
            _ => return self.code.unsupported(Head::Op(op)),
        };
        self.code.emit_all(instructions.iter().copied());
    }

    fn element(&mut self, array: ExprId, index: ExprId, stored: Option<&ExprId>) {
        let is_byte = element_bytes(self.function.exprs.ty(array)) == 1;
        self.values(&[array, index]);
        if !is_byte {
            self.code.emit_all([Push(3), Shl]);
        }
        self.code.emit(AddI);
        stored.into_iter().for_each(|&value| self.value(value));
        self.code.emit(match (stored, is_byte) {
            (None, true) => Load8,
            (None, false) => Load64,
            (Some(_), true) => Store8,
            (Some(_), false) => Store64,
        });
    }

    /// Compared as unsigned, a negative index is too large as well.
    fn check_index(&mut self, index: ExprId, length: ExprId) {
        let in_range = self.code.new_label();
        self.value(index);
        self.code.emit(Dup);
        self.value(length);
        self.code.emit_all([CmpU, SetLt]);
        self.code.emit_to(BrTrue(0), in_range);
        self.value(length);
        self.code.emit_trap(Panic, Trap::IndexOutOfRange);
        self.code.bind(in_range);
    }

    /// `print.c` writes UTF-8, so the course's VM writes a raw byte only as a string.
    fn write_byte(&mut self) {
        if self.options.capabilities.has(Op::ReadByte) {
            return self.code.emit(WriteB);
        }
        let first = self.globals.bytes.unwrap_or_else(|| {
            let first = self.globals.table.len() as u32;
            (0..=u8::MAX).for_each(|byte| _ = self.globals.add_text(&[byte]));
            *self.globals.bytes.insert(first)
        });
        self.code.emit_all([Push(0xff), And, Push(first.into()), AddI, PrintS]);
    }

    /// The course's VM does not load an empty global.
    fn text(&mut self, text: TextId) {
        match self.module.text(text) {
            [] => {}
            &[byte] if byte.is_ascii() => self.code.emit_all([Push(byte.into()), PrintC]),
            bytes => {
                let global = self
                    .globals
                    .texts
                    .get(&text)
                    .copied()
                    .unwrap_or_else(|| self.globals.add_text(bytes));
                self.globals.texts.insert(text, global);
                self.code.emit_all([Push(global.into()), PrintS]);
            }
        }
    }
}
