//! A string literal is an `int` in C0: its position in the global table that the course's
//! compiler writes. `putstr("...")` needs no such number. For any other use, this numbers the
//! table as that compiler does, and a generated function prints by number, on every target.

use toolkit_ir::{ExprId, FunctionId, LocalId, Op, Terminator, Trap, Type, Variable};
use toolkit_source::{Diagnostic, Encoding, Span};

use crate::lowering::Context;
use crate::syntax::ast::Name;

const VARIABLE_BYTES: &str = "\0\0\0\0\0\0\0\0";

/// The table has the variables, then what the functions name, then what the initialisers name.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Layout {
    variables: usize,
    in_functions: usize,
}

pub struct Strings {
    encoding: Encoding,
    /// Known only once the whole file has been lowered.
    layout: Layout,
    in_functions: Vec<Box<str>>,
    in_initialisers: Vec<Box<str>>,
    has_numbers: bool,
    /// The function that prints by number, and the place of its first call.
    printer: Option<(FunctionId, Span)>,
}

impl Strings {
    pub fn new(encoding: Encoding, layout: Layout) -> Strings {
        let (in_functions, in_initialisers) = (Vec::new(), Vec::new());
        Strings {
            encoding,
            layout,
            in_functions,
            in_initialisers,
            has_numbers: false,
            printer: None,
        }
    }

    /// Enters a literal, or the name of a function or a library call, and gives its number.
    pub fn enter(&mut self, text: &str, context: &Context) -> usize {
        let Layout { variables, in_functions } = self.layout;
        let first = if context.is_global() { variables + in_functions } else { variables };
        let entries =
            if context.is_global() { &mut self.in_initialisers } else { &mut self.in_functions };
        entries.push(text.into());
        first + entries.len() - 1
    }

    /// `putstr` of a literal, which needs no number.
    pub fn write_literal(
        &mut self,
        text: &str,
        span: Span,
        context: &mut Context,
    ) -> Option<ExprId> {
        self.check_encoding(text, span, context)?;
        self.enter(text, context);
        Some(context.text(text))
    }

    /// A literal that is used as an `int`.
    pub fn number(&mut self, text: &str, span: Span, context: &mut Context) -> Option<ExprId> {
        self.check_encoding(text, span, context)?;
        self.has_numbers = true;
        let number = self.enter(text, context);
        Some(context.builder.i64(number as i64))
    }

    /// `putstr` of anything but a literal.
    pub fn write_numbered(&mut self, number: ExprId, context: &mut Context) -> ExprId {
        let (printer, _) = *self.printer.get_or_insert_with(|| {
            let (name, number) =
                (Name { text: "_putstr", span: Span::NONE }, Variable::new("number", Type::I64));
            (context.declare_function(name, vec![number], Type::Void), context.builder.span)
        });
        context.call(printer, &[number])
    }

    /// The true layout, if numbers were given out under another, so that lowering must be redone.
    pub fn corrected_layout(&self, context: &Context) -> Option<Layout> {
        let layout = Layout {
            variables: context.module.globals.len(),
            in_functions: self.in_functions.len(),
        };
        if self.has_numbers && layout != self.layout { Some(layout) } else { None }
    }

    /// Writes the body of the function that prints by number, if anything calls it.
    pub fn finish(self, context: &mut Context) {
        let Some((printer, call)) = self.printer else { return };
        let variables = std::iter::repeat_n(VARIABLE_BYTES, context.module.globals.len());
        let named = self.in_functions.iter().chain(&self.in_initialisers).map(|text| &**text);
        context.begin_function(printer);
        let number = context.builder.local(LocalId(0));
        for (position, text) in (0..).zip(variables.chain(named).chain(["_start"])) {
            // A target that cannot write the text needs a line to point at.
            context.builder.span = call;
            let write = context.text(text);
            let matches = context.builder.op_const(Op::Eq, number, position);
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
                context.errors.found.push(Diagnostic::warning(span, message).with_help(help));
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
