//! A string literal is an `int` in C0. `putstr("...")` needs no such number; a literal anywhere
//! else gets one, and a generated function prints by number.

use toolkit_ir::{ExprId, FunctionId, LocalId, Op, Terminator, Trap, Type, Variable};
use toolkit_source::{Diagnostic, Encoding, Span};

use crate::lowering::Context;
use crate::syntax::ast::Name;

pub struct Strings {
    encoding: Encoding,
    numbered: Vec<(String, Span)>,
    printer: Option<FunctionId>,
}

impl Strings {
    pub fn new(encoding: Encoding) -> Strings {
        Strings { encoding, numbered: Vec::new(), printer: None }
    }

    pub fn write_literal(&self, text: &str, span: Span, context: &mut Context) -> Option<ExprId> {
        self.check_encoding(text, span, context)?;
        Some(context.text(text))
    }

    pub fn number(&mut self, text: &str, span: Span, context: &mut Context) -> Option<ExprId> {
        self.check_encoding(text, span, context)?;
        self.numbered.push((text.to_owned(), span));
        Some(context.builder.i64(self.numbered.len() as i64))
    }

    pub fn write_numbered(&mut self, number: ExprId, context: &mut Context) -> ExprId {
        let printer = *self.printer.get_or_insert_with(|| {
            let (name, number) =
                (Name { text: "_putstr", span: Span::NONE }, Variable::new("number", Type::I64));
            context.declare_function(name, vec![number], Type::Void)
        });
        context.call(printer, &[number])
    }

    pub fn finish(self, context: &mut Context) {
        let Some(printer) = self.printer else { return };
        context.begin_function(printer);
        let number = context.builder.local(LocalId(0));
        for (position, (text, span)) in self.numbered.iter().enumerate() {
            context.builder.span = *span;
            let write = context.text(text);
            let matches = context.builder.op_const(Op::Eq, number, position as i64 + 1);
            context.builder.when(matches, |builder| {
                builder.run(write);
                builder.terminate(Terminator::Return(None));
            });
        }
        context.builder.span = Span::NONE;
        context.builder.fault(Trap::NoSuchString);
        context.end_function(Span::NONE);
    }

    /// A wrong guess at the encoding does no harm in a comment, but here it would be printed.
    fn check_encoding(&self, text: &str, span: Span, context: &mut Context) -> Option<()> {
        let help = "save the file as UTF-8".to_owned();
        match self.encoding {
            Encoding::Gbk if !text.is_ascii() => {
                let message =
                    "the file is not UTF-8; this string was read as GBK, and prints as UTF-8";
                context.errors.0.push(Diagnostic::warning(span, message).with_help(help));
            }
            Encoding::Unknown if text.contains(char::REPLACEMENT_CHARACTER) => {
                let message = "this string is not UTF-8, UTF-16 or GBK text";
                return context.errors.add(Diagnostic::error(span, message).with_help(help));
            }
            _ => {}
        }
        Some(())
    }
}
