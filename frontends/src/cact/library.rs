//! The library functions that read or write one scalar.

use toolkit_ir::{ExprId, FunctionId, Op, Type};
use toolkit_source::Span;

use super::edition::Edition;
use super::lower::Lowerer;
use super::types::Scalar::{self, Char, Double, Float, Int};
use crate::syntax::ast::Name;

impl Lowerer<'_> {
    /// A call with no value is a whole statement, so this can write statements. It gives the last.
    pub fn print(&mut self, ty: Scalar, value: ExprId) -> ExprId {
        let builder = &mut self.context.builder;
        let is_sysy = self.cact.edition == Edition::SysY;
        let write = match ty {
            Int => builder.op(Op::WriteInt, &[value]),
            Char => builder.op(Op::WriteByte, &[value]),
            Double => builder.op(Op::WriteFloat, &[value]),
            Float => {
                let value = builder.op(Op::ToF64, &[value]);
                builder.op(if is_sysy { Op::WriteHexFloat } else { Op::WriteFloat }, &[value])
            }
            _ => {
                let [if_true, if_false, after] = [(); 3].map(|()| builder.new_block());
                builder.branch(value, if_true, if_false);
                for (block, word) in [(if_true, "true"), (if_false, "false")] {
                    self.context.builder.place(block);
                    self.context.write_text(word);
                    self.context.builder.jump(after);
                }
                self.context.builder.place(after);
                return self.context.text("\n");
            }
        };
        if is_sysy || self.cact.edition == Edition::Y2025 {
            return write;
        }
        builder.run(write);
        self.context.text("\n")
    }

    /// A read is an expression, so a prompt before it has to go into a function.
    pub fn get(&mut self, ty: Scalar) -> ExprId {
        if !self.cact.prompts {
            return self.read(ty);
        }
        let reader = match self.prompting_readers.get(&ty) {
            Some(&reader) => reader,
            None => self.define_prompting_reader(ty),
        };
        self.context.call(reader, &[])
    }

    fn read(&mut self, ty: Scalar) -> ExprId {
        let builder = &mut self.context.builder;
        let op = match ty {
            Int => Op::ScanI32,
            Char => Op::ReadByteOrZero,
            Float if self.cact.edition == Edition::SysY => {
                return builder.op(Op::ScanHexSingle, &[]);
            }
            Float => Op::ScanSingle,
            _ => Op::ScanF64,
        };
        let value = builder.op(op, &[]);
        if ty.ir() == Type::F32 { builder.op(Op::ToF32, &[value]) } else { value }
    }

    fn define_prompting_reader(&mut self, ty: Scalar) -> FunctionId {
        let (name, call) = (format!("get_{}", ty.name()), self.context.builder.span);
        let id = self.context.declare_function(
            Name { text: &name, span: Span::NONE },
            Vec::new(),
            ty.ir(),
        );
        self.context.begin_function(id);
        // A target that cannot write the prompt needs a line to point at.
        self.context.builder.span = call;
        self.context.write_text(&format!("please enter an {} number:\n", ty.name()));
        let value = self.read(ty);
        self.context.builder.terminate(toolkit_ir::Terminator::Return(Some(value)));
        self.context.end_function(Span::NONE);
        self.prompting_readers.insert(ty, id);
        id
    }
}
