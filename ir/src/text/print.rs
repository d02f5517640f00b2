use std::collections::HashMap;
use std::fmt::{self, Write};

use super::{INFIX, KEYWORDS, PREFIX};
use crate::{ExprId, Function, Head, Module, Op, Terminator, Type, Value, Var, Variable};

pub fn print(module: &Module) -> String {
    let globals = module.globals.iter().map(|global| global.name.as_str());
    let functions = module.functions.iter().map(|function| function.name.as_str());
    let mut printer = Printer {
        module,
        globals: unique_names(globals, '.', &[]),
        functions: unique_names(functions, '.', &[]),
        locals: Vec::new(),
        out: String::new(),
    };
    printer.module().expect("writing to a string cannot fail");
    printer.out
}

/// Numbers the names that repeat or are reserved, and calls the empty ones `t`.
pub fn unique_names<'a>(
    names: impl IntoIterator<Item = &'a str>,
    separator: char,
    reserved: &[&str],
) -> Vec<String> {
    // For each name in use, the last number that was tried after it.
    let mut taken: HashMap<String, usize> = reserved.iter().map(|&name| (name.into(), 0)).collect();
    let unique = |name: &str| {
        let base = if name.is_empty() { "t" } else { name };
        let mut candidate = base.to_owned();
        while taken.contains_key(&candidate) {
            let number = taken.entry(base.to_owned()).or_default();
            *number += 1;
            candidate = format!("{base}{separator}{number}");
        }
        taken.insert(candidate.clone(), 0);
        candidate
    };
    names.into_iter().map(unique).collect()
}

struct Printer<'m> {
    module: &'m Module,
    globals: Vec<String>,
    functions: Vec<String>,
    locals: Vec<String>,
    out: String,
}

impl Printer<'_> {
    fn module(&mut self) -> fmt::Result {
        for (name, global) in self.globals.iter().zip(&self.module.globals) {
            writeln!(self.out, "global @{name}: {}", declared_type(global))?;
        }
        for id in self.module.function_ids() {
            let function = self.module.function(id);
            self.out += if self.out.is_empty() { "" } else { "\n" };
            self.out += if id == self.module.entry { "entry " } else { "" };
            self.out += if function.always_inline { "inline " } else { "" };
            write!(self.out, "fn @{}", self.functions[id.index()])?;
            self.signature(function)?;
            self.body(function)?;
        }
        Ok(())
    }

    fn signature(&mut self, function: &Function) -> fmt::Result {
        let names = function.locals.iter().map(|local| local.name.as_str());
        self.locals = unique_names(names, '.', &KEYWORDS);
        let declared = self.locals.iter().zip(&function.locals);
        let declared: Vec<String> =
            declared.map(|(name, local)| format!("{name}: {}", declared_type(local))).collect();
        let (parameters, locals) = declared.split_at(function.parameter_count);
        write!(self.out, "({})", parameters.join(", "))?;
        if function.result != Type::Void {
            write!(self.out, " -> {}", function.result)?;
        }
        self.out += " {\n";
        locals.iter().try_for_each(|local| writeln!(self.out, "    var {local}"))
    }

    fn body(&mut self, function: &Function) -> fmt::Result {
        for (number, block) in function.blocks.iter().enumerate() {
            writeln!(self.out, "b{number}:")?;
            for statement in &block.statements {
                self.out += "    ";
                if let Some(target) = statement.target {
                    self.variable(target)?;
                    self.out += " = ";
                } else if function.exprs.ty(statement.value) != Type::Void {
                    self.out += "do ";
                }
                self.expr(function, statement.value, 0)?;
                self.out += "\n";
            }
            self.terminator(function, &block.terminator)?;
        }
        writeln!(self.out, "}}")
    }

    fn terminator(&mut self, function: &Function, terminator: &Terminator) -> fmt::Result {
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
        terminator.value().map_or(Ok(()), |value| self.expr(function, value, 0))?;
        writeln!(self.out, "{after}")
    }

    fn variable(&mut self, var: Var) -> fmt::Result {
        match var {
            Var::Local(local) => write!(self.out, "{}", self.locals[local.index()]),
            Var::Global(global) => write!(self.out, "@{}", self.globals[global.index()]),
        }
    }

    /// Puts the tree in parentheses if it binds more loosely than `binding`.
    fn expr(&mut self, function: &Function, id: ExprId, binding: u8) -> fmt::Result {
        let exprs = &function.exprs;
        match exprs.head(id) {
            Head::Const(value) => return write!(self.out, "{}", constant(exprs.ty(id), value)),
            Head::Get(var) => return self.variable(var),
            Head::Op(op) => return self.operation(function, op, exprs.operands(id), binding),
            Head::Text(text) => {
                return write!(self.out, "write \"{}\"", self.module.text(text).escape_ascii());
            }
            Head::Call(callee) => write!(self.out, "@{}", self.functions[callee.index()])?,
            Head::Fault(trap) => write!(self.out, "fault {}", trap.name())?,
        }
        self.arguments(function, exprs.operands(id))
    }

    fn operation(&mut self, f: &Function, op: Op, operands: &[ExprId], binding: u8) -> fmt::Result {
        const TIGHTEST: u8 = u8::MAX;
        if let Some(&(symbol, _, own)) = INFIX.iter().find(|infix| infix.1 == op) {
            self.out += if own < binding { "(" } else { "" };
            self.expr(f, operands[0], own)?;
            write!(self.out, " {symbol} ")?;
            self.expr(f, operands[1], own + 1)?;
            self.out += if own < binding { ")" } else { "" };
        } else if let Some((symbol, _)) = PREFIX.iter().find(|prefix| prefix.1 == op) {
            self.out += symbol;
            // `-1` would be read back as one constant.
            match f.exprs.as_const(operands[0]) {
                Some(_) => self.arguments(f, operands)?,
                None => self.expr(f, operands[0], TIGHTEST)?,
            }
        } else if let Op::Load | Op::Store = op {
            self.expr(f, operands[0], TIGHTEST)?;
            self.out += "[";
            self.expr(f, operands[1], 0)?;
            self.out += if op == Op::Store { "] = " } else { "]" };
            operands.get(2).map_or(Ok(()), |&value| self.expr(f, value, 0))?;
        } else {
            self.out += op.name();
            self.arguments(f, operands)?;
        }
        Ok(())
    }

    fn arguments(&mut self, function: &Function, arguments: &[ExprId]) -> fmt::Result {
        self.out += "(";
        for (position, &argument) in arguments.iter().enumerate() {
            self.out += if position == 0 { "" } else { ", " };
            self.expr(function, argument, 0)?;
        }
        write!(self.out, ")")
    }
}

fn declared_type(variable: &Variable) -> String {
    match (variable.ty.element(), variable.length) {
        (Some(element), Some(length)) => format!("[{element}; {length}]"),
        _ => variable.ty.to_string(),
    }
}

fn constant(ty: Type, value: Value) -> String {
    match ty {
        Type::Bool => (value.0 != 0).to_string(),
        Type::I64 => format!("{}L", value.0),
        Type::F32 => format!("{:?}f", value.float() as f32).to_lowercase(),
        Type::F64 => format!("{:?}", value.float()).to_lowercase(),
        _ => value.0.to_string(),
    }
}
