//! Reads declarations and statements.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Span};

use super::lexer::{self, Kind, Token};
use crate::{
    BlockId, Builder, Function, FunctionId, Module, Op, Terminator, Type, Var, Variable, verify,
};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// Above what the front ends can produce, and within the compiler's stack.
const MAX_NESTING: usize = 100_000;

/// Parses and verifies a module that has no places in it, as a library of routines must not.
pub fn parse(text: &str) -> Result<Module, Diagnostic> {
    parse_as(text, false)
}

/// Parses and verifies a user's program. Each statement keeps its place, for errors and faults.
pub fn parse_program(text: &str) -> Result<Module, Diagnostic> {
    parse_as(text, true)
}

fn parse_as(text: &str, is_program: bool) -> Result<Module, Diagnostic> {
    let mut parser = Parser {
        is_program,
        has_entry: false,
        tokens: lexer::tokens(text)?,
        at: 0,
        depth: 0,
        module: Module::default(),
        variables: HashMap::new(),
        functions: HashMap::new(),
        labels: HashMap::new(),
    };
    // Bodies are read second, so that they can name what is declared after them.
    for (id, start) in parser.declarations()? {
        parser.at = start;
        parser.body(id)?;
    }
    if is_program && !parser.has_entry {
        return Err(Diagnostic::unplaced("no function is marked `entry`"));
    }
    verify(&parser.module).map_err(|broken| Diagnostic::error(broken.span, broken.message))?;
    Ok(parser.module)
}

struct Label {
    block: BlockId,
    placed: bool,
    span: Span,
}

pub(super) struct Parser<'t> {
    /// Whether places are recorded.
    is_program: bool,
    has_entry: bool,
    tokens: Vec<Token<'t>>,
    at: usize,
    depth: usize,
    pub module: Module,
    /// Globals, with their `@`, and the current function's locals.
    variables: HashMap<String, (Var, Type)>,
    pub functions: HashMap<&'t str, FunctionId>,
    labels: HashMap<&'t str, Label>,
}

impl<'t> Parser<'t> {
    pub fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn next(&mut self) -> Token<'t> {
        let token = self.peek(0);
        self.at += 1;
        token
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(Diagnostic::error(self.peek(0).span, format!("expected {what}")))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn take(&mut self, kind: Kind, what: &str) -> Parsed<Token<'t>> {
        if self.peek(0).kind == kind { Ok(self.next()) } else { self.expected(what) }
    }

    /// Counts one more level of a tree or of braces, until the statement ends.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { self.expected("less nesting") } else { Ok(()) }
    }

    pub fn variable(&self, name: Token) -> Parsed<(Var, Type)> {
        let unknown = || Diagnostic::error(name.span, format!("unknown variable `{}`", name.text));
        self.variables.get(name.text).copied().ok_or_else(unknown)
    }

    /// The place of the next token, if places are recorded.
    fn place(&self) -> Span {
        if self.is_program { self.peek(0).span } else { Span::NONE }
    }

    /// Gives each function with the position of its body.
    fn declarations(&mut self) -> Parsed<Vec<(FunctionId, usize)>> {
        let mut bodies = Vec::new();
        while self.peek(0).kind != Kind::End {
            if self.eat("global") {
                let span = self.peek(0).span;
                let global = self.declaration(Kind::Global)?;
                let (name, ty) = (format!("@{}", global.name), global.ty);
                let var = self.module.add_global(global).into();
                if self.variables.insert(name, (var, ty)).is_some() {
                    return Err(Diagnostic::error(span, "the global is defined twice"));
                }
            } else {
                let id = self.signature()?;
                bodies.push((id, self.at));
                self.skip_body()?;
            }
        }
        Ok(bodies)
    }

    fn signature(&mut self) -> Parsed<FunctionId> {
        let (is_entry, always_inline) = (self.eat("entry"), self.eat("inline"));
        self.expect("fn")?;
        let span = self.place();
        let name = self.take(Kind::Global, "a function name")?;
        self.expect("(")?;
        let mut parameters = Vec::new();
        while !self.eat(")") {
            parameters.push(self.declaration(Kind::Word)?);
            self.eat(",");
        }
        let result = if self.eat("->") { self.scalar()? } else { Type::Void };
        let function = Function::new(&name.text[1..], parameters, result);
        let id = self.module.add_function(Function { always_inline, span, ..function });
        if always_inline && self.is_program {
            return Err(Diagnostic::error(span, "only the runtime library has `inline` functions"));
        }
        if is_entry {
            if std::mem::replace(&mut self.has_entry, true) {
                return Err(Diagnostic::error(name.span, "there is already an entry function"));
            }
            self.module.entry = id;
        }
        match self.functions.insert(name.text, id) {
            Some(_) => Err(Diagnostic::error(name.span, "the function is defined twice")),
            None => Ok(id),
        }
    }

    fn skip_body(&mut self) -> Parsed<()> {
        self.expect("{")?;
        let mut open = 1_usize;
        while open > 0 {
            match self.next().text {
                "{" => open += 1,
                "}" => open -= 1,
                "" => return self.expected("`}`"),
                _ => {}
            }
        }
        Ok(())
    }

    fn declaration(&mut self, kind: Kind) -> Parsed<Variable> {
        let span = self.place();
        let name = self.take(kind, "a name")?.text.trim_start_matches('@');
        self.expect(":")?;
        if !self.eat("[") {
            return Ok(Variable::new(name, self.scalar()?).at(span));
        }
        let mut array = Variable::new(name, self.scalar()?.array()).at(span);
        if self.eat(";") {
            array.length = Some(self.peek(0).text.parse().or_else(|_| self.expected("a length"))?);
            self.next();
        }
        self.expect("]")?;
        Ok(array)
    }

    fn scalar(&mut self) -> Parsed<Type> {
        let ty = Type::SCALARS.into_iter().find(|ty| self.eat(&ty.to_string()));
        ty.map_or_else(|| self.expected("a type"), Ok)
    }

    fn body(&mut self, id: FunctionId) -> Parsed<()> {
        let mut builder = Builder::new(self.module.function_mut(id).take());
        for (index, parameter) in builder.function.locals.iter().enumerate() {
            let local = crate::LocalId::new(index).into();
            self.variables.insert(parameter.name.clone(), (local, parameter.ty));
        }
        self.braces(&mut builder)?;
        let missing = self.labels.drain().filter(|(_, label)| !label.placed);
        if let Some(span) = missing.map(|(_, label)| label.span).min() {
            return Err(Diagnostic::error(span, "unknown label"));
        }
        for local in &builder.function.locals {
            self.variables.remove(&local.name);
        }
        builder.terminate(Terminator::Return(None));
        *self.module.function_mut(id) = builder.finish();
        Ok(())
    }

    fn braces(&mut self, builder: &mut Builder) -> Parsed<()> {
        self.deepen()?;
        self.expect("{")?;
        let depth = self.depth;
        while !self.eat("}") {
            self.statement(builder)?;
            self.depth = depth;
        }
        Ok(())
    }

    fn label(&mut self, builder: &mut Builder) -> Parsed<&mut Label> {
        let Token { text, span, .. } = self.take(Kind::Word, "a label")?;
        let label = || Label { block: builder.new_block(), placed: false, span };
        Ok(self.labels.entry(text).or_insert_with(label))
    }

    fn place_label(&mut self, builder: &mut Builder) -> Parsed<()> {
        let name = self.peek(0);
        if builder.is_blank() {
            // A label at the very start names the first block.
            let first = Label { block: BlockId(0), placed: true, span: name.span };
            self.labels.insert(name.text, first);
            self.next();
        } else {
            let label = self.label(builder)?;
            if std::mem::replace(&mut label.placed, true) {
                return Err(Diagnostic::error(name.span, "the label is placed twice"));
            }
            builder.place(label.block);
        }
        self.expect(":")
    }

    fn statement(&mut self, builder: &mut Builder) -> Parsed<()> {
        builder.span = self.place();
        if self.peek(1).text == ":" {
            self.place_label(builder)?;
        } else if self.eat("var") {
            let local = self.declaration(Kind::Word)?;
            let (name, ty) = (local.name.clone(), local.ty);
            let var = builder.function.add_local(local).into();
            if self.eat("=") {
                let value = self.typed(builder, ty)?;
                builder.set(var, value);
            }
            self.variables.insert(name, (var, ty));
        } else if self.eat("if") {
            self.conditional(builder)?;
        } else if self.eat("while") {
            let head = builder.new_block();
            builder.place(head);
            let condition = self.typed(builder, Type::Bool)?;
            let mut body = Ok(());
            builder.when(condition, |builder| {
                body = self.braces(builder);
                builder.jump(head);
            });
            body?;
        } else if let Some(terminator) = self.terminator(builder)? {
            builder.terminate(terminator);
        } else {
            self.assignment(builder)?;
        }
        Ok(())
    }

    fn assignment(&mut self, builder: &mut Builder) -> Parsed<()> {
        self.eat("do");
        let left = self.expr(builder)?;
        if !self.eat("=") {
            builder.run(left);
            return Ok(());
        }
        let value = self.typed(builder, builder.ty(left))?;
        match (builder.as_var(left), builder.as_op(left)) {
            (Some(var), _) => builder.set(var, value),
            (_, Some((Op::Load, &[array, at]))) => builder.run_op(Op::Store, &[array, at, value]),
            _ => return self.expected("a variable or an element before `=`"),
        }
        Ok(())
    }

    fn conditional(&mut self, builder: &mut Builder) -> Parsed<()> {
        let condition = self.typed(builder, Type::Bool)?;
        if self.eat("goto") {
            let if_true = self.label(builder)?.block;
            self.expect("else")?;
            let if_false = self.label(builder)?.block;
            builder.branch(condition, if_true, if_false);
            return Ok(());
        }
        let (if_true, if_false) = (builder.new_block(), builder.new_block());
        builder.branch(condition, if_true, if_false);
        builder.place(if_true);
        self.braces(builder)?;
        if !self.eat("else") {
            builder.place(if_false);
            return Ok(());
        }
        let after = builder.new_block();
        builder.jump(after);
        builder.place(if_false);
        self.deepen()?;
        if self.eat("if") { self.conditional(builder) } else { self.braces(builder) }?;
        builder.place(after);
        Ok(())
    }

    fn terminator(&mut self, builder: &mut Builder) -> Parsed<Option<Terminator>> {
        Ok(Some(if self.eat("goto") {
            Terminator::Jump(self.label(builder)?.block)
        } else if self.eat("stop") {
            Terminator::Stop(self.expr(builder)?)
        } else if self.eat("return") {
            let result = builder.function.result;
            let value = (result != Type::Void).then(|| self.typed(builder, result));
            Terminator::Return(value.transpose()?)
        } else if self.eat("switch") {
            let position = self.typed(builder, Type::I32)?;
            self.expect("goto")?;
            let mut targets = vec![self.label(builder)?.block];
            while self.eat(",") {
                targets.push(self.label(builder)?.block);
            }
            Terminator::Switch(position, targets.into())
        } else {
            return Ok(None);
        }))
    }
}
