//! Writes a module as text, with as few parentheses as its trees allow.

use std::fmt::{self, Write};

use toolkit_source::Span;

use super::literal::Literal;
use super::names::unique_names;
use super::syntax::{INFIX, Infix, KEYWORDS, PREFIX};
use crate::expr::{Exprs, Head};
use crate::function::{Function, Statement, Terminator};
use crate::ids::{ExprId, FunctionId};
use crate::module::Module;
use crate::op::Op;
use crate::types::Type;
use crate::variable::{Var, Variable};

/// The precedence of a place where any tree may stand bare.
const LOOSEST: u8 = 0;
/// That of a place where every infix operation needs parentheses.
const TIGHTEST: u8 = u8::MAX;

/// The listing that `--emit ir` shows. Names that repeat are numbered, so that it can be parsed.
pub fn print(module: &Module) -> String {
    print_with_places(module).text
}

/// The text of a module, and what leads back from it to the source.
pub struct Printed {
    /// As [`print()`] gives it.
    pub text: String,
    /// For each statement and terminator, where its line starts in `text`, and its source.
    pub places: Vec<(usize, Span)>,
}

/// Prints a module for a reader who has the source beside it.
pub fn print_with_places(module: &Module) -> Printed {
    let globals = module.globals.iter().map(|global| global.name.as_str());
    let functions = module.functions.iter().map(|function| function.name.as_str());
    let mut printer = Printer {
        module,
        globals: unique_names(globals, '.', &[]),
        functions: unique_names(functions, '.', &[]),
        locals: Vec::new(),
        out: String::new(),
        places: Vec::new(),
    };
    printer.module().expect("writing to a string cannot fail");
    Printed { text: printer.out, places: printer.places }
}

struct Printer<'m> {
    module: &'m Module,
    globals: Vec<String>,
    functions: Vec<String>,
    /// The names of the current function's locals.
    locals: Vec<String>,
    out: String,
    places: Vec<(usize, Span)>,
}

impl Printer<'_> {
    fn module(&mut self) -> fmt::Result {
        for (name, global) in self.globals.iter().zip(&self.module.globals) {
            writeln!(self.out, "global @{name}: {}", declared_type(global))?;
        }
        for id in self.module.function_ids() {
            if !self.out.is_empty() {
                self.out += "\n";
            }
            self.header(id)?;
            self.body(self.module.function(id))?;
        }
        Ok(())
    }

    /// The signature, and a line for each local.
    fn header(&mut self, id: FunctionId) -> fmt::Result {
        let function = self.module.function(id);
        let names = function.locals.iter().map(|local| local.name.as_str());
        self.locals = unique_names(names, '.', &KEYWORDS);
        let mut declarations = Vec::new();
        for (name, local) in self.locals.iter().zip(&function.locals) {
            declarations.push(format!("{name}: {}", declared_type(local)));
        }
        let (parameters, locals) = declarations.split_at(function.parameter_count);

        if id == self.module.entry {
            self.out += "entry ";
        }
        if function.always_inline {
            self.out += "inline ";
        }
        write!(self.out, "fn @{}({})", self.functions[id.index()], parameters.join(", "))?;
        if function.result != Type::Void {
            write!(self.out, " -> {}", function.result)?;
        }
        self.out += " {\n";
        for local in locals {
            writeln!(self.out, "    var {local}")?;
        }
        Ok(())
    }

    fn body(&mut self, function: &Function) -> fmt::Result {
        for (number, block) in function.blocks.iter().enumerate() {
            writeln!(self.out, "b{number}:")?;
            for statement in &block.statements {
                self.places.push((self.out.len(), statement.span));
                self.statement(&function.exprs, statement)?;
            }
            self.places.push((self.out.len(), block.span));
            self.terminator(&function.exprs, &block.terminator)?;
        }
        writeln!(self.out, "}}")
    }

    fn statement(&mut self, exprs: &Exprs, statement: &Statement) -> fmt::Result {
        self.out += "    ";
        if let Some(target) = statement.target {
            self.variable(target)?;
            self.out += " = ";
        } else if exprs.ty(statement.value) != Type::Void {
            self.out += "do ";
        }
        self.expr(exprs, statement.value, LOOSEST)?;
        writeln!(self.out)
    }

    fn terminator(&mut self, exprs: &Exprs, terminator: &Terminator) -> fmt::Result {
        let labels: Vec<String> =
            terminator.successors().iter().map(|target| format!("b{}", target.0)).collect();
        let (before, after) = match terminator {
            Terminator::Jump(_) => ("goto ", labels.concat()),
            Terminator::Branch(..) => ("if ", format!(" goto {}", labels.join(" else "))),
            Terminator::Switch(..) => ("switch ", format!(" goto {}", labels.join(", "))),
            Terminator::Return(None) => ("return", String::new()),
            Terminator::Return(Some(_)) => ("return ", String::new()),
            Terminator::Stop(_) => ("stop ", String::new()),
        };
        write!(self.out, "    {before}")?;
        if let Some(value) = terminator.value() {
            self.expr(exprs, value, LOOSEST)?;
        }
        writeln!(self.out, "{after}")
    }

    fn variable(&mut self, var: Var) -> fmt::Result {
        match var {
            Var::Local(local) => write!(self.out, "{}", self.locals[local.index()]),
            Var::Global(global) => write!(self.out, "@{}", self.globals[global.index()]),
        }
    }

    /// Puts the tree in parentheses if its precedence is below `lowest`.
    fn expr(&mut self, exprs: &Exprs, id: ExprId, lowest: u8) -> fmt::Result {
        let operands = exprs.operands(id);
        match exprs.head(id) {
            Head::Const(value) => {
                self.out.write_str(&Literal { ty: exprs.ty(id), value }.spelling())
            }
            Head::Get(var) => self.variable(var),
            Head::Op(op) => self.operation(exprs, op, operands, lowest),
            Head::Text(text) => {
                write!(self.out, "write \"{}\"", self.module.text(text).escape_ascii())
            }
            Head::Call(callee) => {
                write!(self.out, "@{}", self.functions[callee.index()])?;
                self.arguments(exprs, operands)
            }
            Head::Fault(trap) => {
                write!(self.out, "fault {}", trap.name())?;
                self.arguments(exprs, operands)
            }
        }
    }

    fn operation(&mut self, exprs: &Exprs, op: Op, operands: &[ExprId], lowest: u8) -> fmt::Result {
        if let Some(operator) = INFIX.iter().find(|infix| infix.op == op) {
            return self.infix(exprs, operator, operands, lowest);
        }
        if let Some(operator) = PREFIX.iter().find(|prefix| prefix.op == op) {
            self.out += operator.symbol;
            // Without parentheses, `-1` would be read back as one constant.
            return match exprs.as_const(operands[0]) {
                Some(_) => self.arguments(exprs, operands),
                None => self.expr(exprs, operands[0], TIGHTEST),
            };
        }
        match (op, operands) {
            (Op::Load, &[array, index]) => self.element(exprs, array, index),
            (Op::Store, &[array, index, value]) => {
                self.element(exprs, array, index)?;
                self.out += " = ";
                self.expr(exprs, value, LOOSEST)
            }
            _ => {
                self.out += op.name();
                self.arguments(exprs, operands)
            }
        }
    }

    fn infix(&mut self, exprs: &Exprs, infix: &Infix, sides: &[ExprId], lowest: u8) -> fmt::Result {
        let (open, close) = if infix.precedence < lowest { ("(", ")") } else { ("", "") };
        self.out += open;
        self.expr(exprs, sides[0], infix.precedence)?;
        write!(self.out, " {} ", infix.symbol)?;
        self.expr(exprs, sides[1], infix.precedence + 1)?;
        self.out.write_str(close)
    }

    fn element(&mut self, exprs: &Exprs, array: ExprId, index: ExprId) -> fmt::Result {
        self.expr(exprs, array, TIGHTEST)?;
        self.out += "[";
        self.expr(exprs, index, LOOSEST)?;
        self.out.write_str("]")
    }

    fn arguments(&mut self, exprs: &Exprs, arguments: &[ExprId]) -> fmt::Result {
        self.out += "(";
        for (position, &argument) in arguments.iter().enumerate() {
            if position > 0 {
                self.out += ", ";
            }
            self.expr(exprs, argument, LOOSEST)?;
        }
        self.out.write_str(")")
    }
}

fn declared_type(variable: &Variable) -> String {
    match (variable.ty.element(), variable.length) {
        (Some(element), Some(length)) => format!("[{element}; {length}]"),
        _ => variable.ty.to_string(),
    }
}
