//! Instruction selection for a stack machine: a tree is walked in post-order, so that each
//! operation finds its operands on top of the stack.
//!
//! ```text
//! x = a + 1       =>      loca x; loca a; load.64; push 1; add.i; store.64
//! ```
//!
//! An `i32` or a `bool` is held in a slot as the same 64-bit number, and an `f32` as its 32 bits.

use toolkit_formats::navm::Instruction::{self, *};
use toolkit_ir::{
    ExprId, Function, FunctionId, Head, Module, Op, Statement, TextId, Trap, Type, Var,
};

use super::frame::FrameLayout;
use super::globals::{Globals, element_bytes};
use super::schedule::{Kept, KeptValue};
use crate::backend::Options;
use crate::code::{Code, Label};
use crate::debug::Slot;
use crate::select::{Select, is_integer_zero};

/// Turns a function's id into its number in the file, and back.
pub fn swap_with_entry(module: &Module, id: FunctionId) -> FunctionId {
    match id {
        FunctionId(0) => module.entry,
        _ if id == module.entry => FunctionId(0),
        _ => id,
    }
}

/// How the slot on top of the stack tells whether a condition holds. A branch takes any such slot,
/// so it is made into a proper `bool` only where one is needed.
#[derive(Clone, Copy)]
struct Test {
    /// The slot is zero, instead of non-zero, when the condition holds.
    is_inverted: bool,
    is_zero_or_one: bool,
}

pub struct Selector<'s> {
    pub module: &'s Module,
    pub function: &'s Function,
    pub frames: &'s [FrameLayout],
    /// That of this function.
    pub frame: FrameLayout,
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
        let kept_target = target.and_then(|target| self.kept.get(target));
        // An address goes under the value. If the tree starts with a kept value, it is there
        // already.
        if let Some(var) = self.kept.read_first_by(&self.function.exprs, value) {
            self.copy_kept(var, value, target.is_some());
        } else if let Some(destination) = kept_target.map_or(target, |kept| kept.destination) {
            self.address(destination);
        }
        self.value(value);
        if target.is_some() && kept_target.is_none() {
            self.code.emit(Store64);
        } else if target.is_none() && self.function.exprs.ty(value) != Type::Void {
            self.code.emit(Pop);
        }
    }

    fn jump(&mut self, to: Label) {
        self.code.emit_to(Br(0), to);
    }

    fn jump_if(&mut self, condition: ExprId, when: bool, to: Label) {
        if let Some(var) = self.kept.read_first_by(&self.function.exprs, condition) {
            self.copy_kept(var, condition, false);
        }
        let jumps_on_zero = self.test(condition).is_inverted == when;
        self.code.emit_to(if jumps_on_zero { BrFalse(0) } else { BrTrue(0) }, to);
    }

    fn leave(&mut self, result: Option<ExprId>) {
        if let Some(result) = result
            && !self.frame.is_in_return_slot(&self.function.exprs, result)
        {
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
    /// Puts a copy of the kept value on the stack for each time that the tree reads it. The value
    /// itself serves as one, unless it must stay to be stored later.
    fn copy_kept(&mut self, var: Var, root: ExprId, is_assigned: bool) {
        let mut reads = 0;
        self.function.exprs.each_read(root, |read| reads += usize::from(read == var));
        let has_destination =
            matches!(self.kept.get(var), Some(KeptValue { destination: Some(_) }));
        let copies = if has_destination && !is_assigned { reads } else { reads - 1 };
        for _ in 0..copies {
            self.code.emit(Dup);
        }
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
        for &operand in operands {
            self.value(operand);
        }
    }

    fn value(&mut self, id: ExprId) {
        let exprs = &self.function.exprs;
        match exprs.head(id) {
            Head::Const(value) if exprs.ty(id) == Type::F32 => {
                self.code.emit(Push((value.float() as f32).to_bits().into()))
            }
            Head::Const(value) => self.code.emit(Push(value.0 as u64)),
            // `copy_kept` has seen to it.
            Head::Get(var) if self.kept.contains(var) => {}
            Head::Get(var) => {
                self.address(var);
                self.code.emit(Load64);
            }
            Head::Call(callee) => {
                let reserved = self.frames[callee.index()].reserved_slots;
                if reserved > 0 {
                    self.code.emit(StackAlloc(reserved));
                }
                self.values(exprs.operands(id));
                self.code.emit(Call(swap_with_entry(self.module, callee).0));
            }
            Head::Text(text) => self.text(text),
            Head::Fault(trap) => {
                self.values(exprs.operands(id));
                self.code.emit_trap(Panic, trap);
            }
            Head::Op(Op::Not | Op::Differs | Op::AnyBit) => self.truth_value(id),
            Head::Op(op) if op.is_comparison() => self.truth_value(id),
            Head::Op(op) => self.operation(op, exprs.operands(id)),
        }
    }

    /// Pushes 0 or 1. `not` gives one of those for any slot.
    fn truth_value(&mut self, condition: ExprId) {
        let test = self.test(condition);
        if test.is_inverted {
            self.code.emit(Not);
        } else if !test.is_zero_or_one {
            self.code.emit_all([Not, Not]);
        }
    }

    /// Pushes a slot that decides the condition.
    fn test(&mut self, condition: ExprId) -> Test {
        match self.function.exprs.as_op(condition) {
            Some((Op::Not, &[opposite])) => {
                let test = self.test(opposite);
                Test { is_inverted: !test.is_inverted, ..test }
            }
            Some((Op::AnyBit, &[value])) => {
                self.value(value);
                Test { is_inverted: false, is_zero_or_one: false }
            }
            Some((op, &[left, right])) if op.is_comparison() || op == Op::Differs => {
                self.compare(op, left, right)
            }
            _ => {
                self.value(condition);
                Test { is_inverted: false, is_zero_or_one: true }
            }
        }
    }

    /// `cmp` gives -1, 0 or 1, and `set.lt` and `set.gt` look at the sign of that. An integer that
    /// is compared with zero has the right sign as it is.
    fn compare(&mut self, op: Op, left: ExprId, right: ExprId) -> Test {
        let exprs = &self.function.exprs;
        self.comparand(left);
        if !is_integer_zero(exprs, right) {
            self.comparand(right);
            self.code.emit(if exprs.ty(left).is_float() { CmpF } else { CmpI });
        }
        let is_inverted = matches!(op, Op::Eq | Op::Le | Op::Ge);
        match op {
            Op::Lt | Op::Ge => self.code.emit(SetLt),
            Op::Gt | Op::Le => self.code.emit(SetGt),
            _ => return Test { is_inverted, is_zero_or_one: false },
        }
        Test { is_inverted, is_zero_or_one: true }
    }

    /// Singles are compared as the doubles that they equal.
    fn comparand(&mut self, id: ExprId) {
        self.value(id);
        if self.function.exprs.ty(id) == Type::F32 {
            self.code.emit(SToF);
        }
    }

    fn operation(&mut self, op: Op, operands: &[ExprId]) {
        let ty = operands.first().map_or(Type::Void, |&first| self.function.exprs.ty(first));
        match (op, operands) {
            (Op::Load | Op::Store, &[array, index, ..]) => {
                return self.element(array, index, operands.get(2).copied());
            }
            (Op::CheckIndex, &[index, length]) => return self.check_index(index, length),
            (Op::Allocate, &[array, length]) => return self.allocate(array, length),
            _ => self.values(operands),
        }
        let instructions: &[Instruction] = match (op.wrapping(), ty) {
            (Op::Add, Type::F64) => &[AddF],
            (Op::Sub, Type::F64) => &[SubF],
            (Op::Mul, Type::F64) => &[MulF],
            (Op::Div, Type::F64) => &[DivF],
            (Op::Neg, Type::F64) => &[NegF],
            (Op::Add, Type::F32) => &[AddS],
            (Op::Sub, Type::F32) => &[SubS],
            (Op::Mul, Type::F32) => &[MulS],
            (Op::Div, Type::F32) => &[DivS],
            (Op::Neg, Type::F32) => &[Push(1 << 31), Xor],
            (Op::Add, _) => &[AddI],
            (Op::Sub, _) => &[SubI],
            (Op::Mul, _) => &[MulI],
            (Op::Div | Op::DivMinusOne, _) => &[DivI],
            (Op::Neg, _) => &[NegI],
            (Op::And | Op::Mask, _) => &[And],
            (Op::Or, _) => &[Or],
            // Shifting up and down again copies bit 31 into the upper half.
            (Op::ToI32, Type::I64) => &[Push(32), Shl, Push(32), Shr],
            (Op::ToI64, Type::F64) => &[FToI],
            (Op::ToF32, _) => &[FToS],
            (Op::ToF64, Type::F32) => &[SToF],
            (Op::ToF64, _) => &[IToF],
            (Op::ToI32 | Op::ToI64, Type::Bool | Type::I32) | (Op::Bits | Op::FromBits, _) => &[],
            (Op::Release, _) => &[Free],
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
            _ => return self.code.unsupported(op.name()),
        };
        self.code.emit_all(instructions.iter().copied());
    }

    /// Loads an element, or stores to it if there is a value to be `stored`.
    fn element(&mut self, array: ExprId, index: ExprId, stored: Option<ExprId>) {
        let ty = self.function.exprs.ty(array);
        let bytes = element_bytes(ty, self.options.capabilities);
        self.values(&[array, index]);
        if bytes > 1 {
            self.code.emit_all([Push(bytes.ilog2().into()), Shl]);
        }
        self.code.emit(AddI);
        if let Some(value) = stored {
            self.value(value);
        }
        self.code.emit(match (stored, bytes) {
            (None, 1) => Load8,
            (None, 4) if ty.element() == Some(Type::I32) => LoadS32,
            (None, 4) => Load32,
            (None, _) => Load64,
            (Some(_), 1) => Store8,
            (Some(_), 4) => Store32,
            (Some(_), _) => Store64,
        });
    }

    /// Puts the address of a new block in the array's global.
    fn allocate(&mut self, array: ExprId, length: ExprId) {
        let exprs = &self.function.exprs;
        self.address(exprs.as_var(array).expect("`allocate` names a global"));
        self.value(length);
        let bytes = element_bytes(exprs.ty(array), self.options.capabilities);
        self.code.emit_all([Push(bytes), MulI, Alloc, Store64]);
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
        let first = self.globals.byte_table();
        self.code.emit_all([Push(0xff), And, Push(first.into()), AddI, PrintS]);
    }

    /// The course's VM does not load an empty global.
    fn text(&mut self, text: TextId) {
        match self.module.text(text) {
            [] => {}
            &[byte] if byte.is_ascii() => self.code.emit_all([Push(byte.into()), PrintC]),
            _ => {
                let global = self.globals.text(self.module, text);
                self.code.emit_all([Push(global.into()), PrintS]);
            }
        }
    }
}
