//! SysY's library, beyond the functions for one number that it has in common with CACT.

use toolkit_ir::{ExprId, LocalId, Op, Terminator, Type, Variable};
use toolkit_source::{Span, count, printable};

use crate::cact::expression::Typed;
use crate::cact::lower::Lowerer;
use crate::cact::symbols::Routine;
use crate::cact::types::{Scalar, Shape};
use crate::syntax::ast::{Expr, ExprKind, Literal, Name};

/// An array argument as three values: the whole array, where the part starts, and where the whole ends.
#[derive(Clone, Copy)]
struct Slice {
    array: ExprId,
    start: ExprId,
    end: ExprId,
}

/// A piece of `putf`'s format.
enum Piece {
    Text(String),
    Value(Op, Scalar),
}

impl<'s> Lowerer<'s> {
    /// The number of arguments has been checked. A call with no value is a whole statement, so it
    /// can write statements.
    pub fn call_routine(
        &mut self,
        name: Name,
        routine: Routine,
        arguments: &[Expr<'s>],
    ) -> Option<Typed> {
        match routine {
            Routine::GetByte => {
                return Some(Typed::scalar(
                    self.context.builder.op(Op::ReadByte, &[]),
                    Scalar::Int,
                ));
            }
            Routine::GetArray(scalar) => {
                let slice = self.slice(&arguments[0], scalar)?;
                return Some(Typed::scalar(self.get_array(name, scalar, slice), Scalar::Int));
            }
            Routine::PutByte => {
                let byte = self.typed(&arguments[0], Scalar::Int)?;
                self.context.builder.run_op(Op::WriteByte, &[byte]);
            }
            Routine::PutArray(scalar) => {
                let count = self.typed(&arguments[0], Scalar::Int);
                let count = count.map(|count| self.context.builder.save(count));
                let slice = self.slice(&arguments[1], scalar)?;
                self.put_array(scalar, count?, slice);
            }
            Routine::PutFormatted => self.put_formatted(name, arguments)?,
            // The course's timers write only to standard error, and our VMs count steps instead.
            Routine::Timer => {}
        }
        Some(Typed::scalar(self.context.builder.i32(0), Scalar::Void))
    }

    fn slice(&mut self, argument: &Expr<'s>, scalar: Scalar) -> Option<Slice> {
        let place = self.passed_array(argument, &Shape { scalar, lengths: vec![None] })?;
        let start = place.offset.unwrap_or_else(|| self.context.builder.i32(0));
        Some(Slice { array: place.variable, start, end: place.length? })
    }

    /// A loop cannot stand inside an expression, so each call gets a function of its own.
    fn get_array(&mut self, name: Name, scalar: Scalar, passed: Slice) -> ExprId {
        let parameters =
            [("a", scalar.ir().array()), ("a.offset", Type::I32), ("a.length", Type::I32)];
        let parameters = parameters.map(|(name, ty)| Variable::new(name, ty)).to_vec();
        let call = self.context.builder.span;
        let id =
            self.context.declare_function(Name { span: Span::NONE, ..name }, parameters, Type::I32);
        self.context.begin_function(id);
        self.context.builder.span = call;
        let [array, start, end] = [0, 1, 2].map(|it| self.context.builder.local(LocalId::new(it)));
        let count = self.get(Scalar::Int);
        let count = self.context.builder.save(count);
        self.for_each_element(count, Slice { array, start, end }, |lowerer, offset| {
            let value = lowerer.get(scalar);
            lowerer.context.builder.run_op(Op::Store, &[array, offset, value]);
        });
        self.context.builder.terminate(Terminator::Return(Some(count)));
        self.context.end_function(Span::NONE);
        self.context.call(id, &[passed.array, passed.start, passed.end])
    }

    fn put_array(&mut self, scalar: Scalar, count: ExprId, slice: Slice) {
        let slice = Slice { start: self.context.builder.save(slice.start), ..slice };
        self.context.builder.run_op(Op::WriteInt, &[count]);
        self.context.write_text(":");
        self.for_each_element(count, slice, |lowerer, offset| {
            lowerer.context.write_text(" ");
            let value = lowerer.context.builder.op(Op::Load, &[slice.array, offset]);
            let write = lowerer.print(scalar, value);
            lowerer.context.builder.run(write);
        });
        self.context.write_text("\n");
    }

    /// Writes a loop whose body gets the checked offset of each of the first `count` elements.
    fn for_each_element(&mut self, count: ExprId, slice: Slice, body: impl Fn(&mut Self, ExprId)) {
        let builder = &mut self.context.builder;
        let [test, inside, after] = [(); 3].map(|()| builder.new_block());
        let counter = builder.temporary(Type::I32);
        let (zero, index) = (builder.i32(0), builder.local(counter));
        builder.set(counter, zero);
        builder.place(test);
        let more = builder.op(Op::Lt, &[index, count]);
        builder.branch(more, inside, after);
        builder.place(inside);
        let offset = builder.op(Op::Add, &[slice.start, index]);
        let offset = builder.op(Op::CheckIndex, &[offset, slice.end]);
        body(self, offset);
        let builder = &mut self.context.builder;
        let next = builder.op_const(Op::AddFits, index, 1);
        builder.set(counter, next);
        builder.jump(test);
        builder.place(after);
    }

    /// All arguments are evaluated before anything is written, as for any call.
    fn put_formatted(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<()> {
        let (format, arguments) = arguments.split_first()?;
        let ExprKind::Literal(Literal::String(text), _) = &format.kind else {
            return self.context.errors.at(format.span, "the first argument of `putf` is a string");
        };
        let pieces = match pieces(text) {
            Ok(pieces) => pieces,
            Err(message) => return self.context.errors.at(format.span, message),
        };
        let wanted = pieces.iter().filter(|piece| matches!(piece, Piece::Value(..))).count();
        if wanted != arguments.len() {
            let (wanted, found) = (count(wanted, "value"), arguments.len());
            let message = format!("this format takes {wanted}, but the call has {found}");
            return self.context.errors.at(name.span, message);
        }
        let mut arguments = arguments.iter();
        let mut writes = Vec::new();
        for piece in pieces {
            writes.push(match piece {
                Piece::Text(text) => self.context.text(&text),
                Piece::Value(op, scalar) => {
                    let value = self.shaped(arguments.next()?, &scalar.into())?;
                    let builder = &mut self.context.builder;
                    let mut value = builder.save(value);
                    if scalar == Scalar::Float {
                        value = builder.op(Op::ToF64, &[value]);
                    }
                    builder.op(op, &[value])
                }
            });
        }
        for write in writes {
            self.context.builder.run(write);
        }
        Some(())
    }
}

fn pieces(format: &str) -> Result<Vec<Piece>, String> {
    let mut pieces = Vec::new();
    let mut rest = format;
    while let Some((text, after)) = rest.split_once('%') {
        pieces.push(Piece::Text(text.to_owned()));
        let mut after = after.chars();
        pieces.push(match after.next() {
            Some('d') => Piece::Value(Op::WriteInt, Scalar::Int),
            Some('c') => Piece::Value(Op::WriteByte, Scalar::Int),
            Some('f') => Piece::Value(Op::WriteFloat, Scalar::Float),
            Some('a') => Piece::Value(Op::WriteHexFloat, Scalar::Float),
            Some('%') => Piece::Text("%".to_owned()),
            other => {
                let found = printable(&String::from_iter(other)).into_owned();
                return Err(format!(
                    "unknown conversion `%{found}`; expected `%d`, `%c`, `%f`, `%a` or `%%`"
                ));
            }
        });
        rest = after.as_str();
    }
    pieces.push(Piece::Text(rest.to_owned()));
    pieces.retain(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
    Ok(pieces)
}
