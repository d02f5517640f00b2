//! The state of the recursive-descent parser: its place in the tokens, and the names in scope.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Span};

use super::lexer::{Kind, Token};
use crate::ids::{BlockId, FunctionId};
use crate::module::Module;
use crate::types::Type;
use crate::variable::{Var, Variable};

/// Parsing stops at the first error.
pub type Parsed<T> = Result<T, Diagnostic>;

/// How deep brackets, braces and trees may go. That is more than any front end makes, and still
/// within the stack of the passes that recurse on trees.
pub const MAX_NESTING: usize = 160_000;

/// Who wrote the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    /// Part of the compiler, such as the runtime library. Messages must not point into its text.
    Compiler,
    /// Somebody whose text is the source of a program.
    User,
}

/// A name for a block, which may be used before it is placed.
pub struct Label {
    pub block: BlockId,
    pub is_placed: bool,
    /// Where it first appears.
    pub span: Span,
}

/// What the name of a variable stands for.
#[derive(Clone, Copy)]
pub struct Binding {
    pub var: Var,
    pub ty: Type,
}

pub struct Parser<'t> {
    pub author: Author,
    tokens: Vec<Token<'t>>,
    /// The position of the next token.
    pub position: usize,
    nesting: usize,
    pub module: Module,
    pub has_entry: bool,
    /// Globals, with their `@`, and the current function's locals.
    pub variables: HashMap<String, Binding>,
    pub functions: HashMap<&'t str, FunctionId>,
    /// Those of the current function.
    pub labels: HashMap<&'t str, Label>,
}

impl<'t> Parser<'t> {
    pub fn new(tokens: Vec<Token<'t>>, author: Author) -> Parser<'t> {
        Parser {
            author,
            tokens,
            position: 0,
            nesting: 0,
            module: Module::default(),
            has_entry: false,
            variables: HashMap::new(),
            functions: HashMap::new(),
            labels: HashMap::new(),
        }
    }

    /// Past the end, every token is the one that marks it.
    pub fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'t> {
        let token = self.peek(0);
        self.position += 1;
        token
    }

    /// Takes the next token if it is this one.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        if found {
            self.position += 1;
        }
        found
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        Err(Diagnostic::error(self.peek(0).span, format!("expected {what}")))
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    pub fn take(&mut self, kind: Kind, what: &str) -> Parsed<Token<'t>> {
        if self.peek(0).kind == kind { Ok(self.advance()) } else { self.expected(what) }
    }

    /// Parses something one level further in. Every recursion of the parser passes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return self.expected("less nesting");
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    /// The place to record for what starts at the next token.
    pub fn place(&self) -> Span {
        if self.author == Author::User { self.peek(0).span } else { Span::NONE }
    }

    pub fn look_up(&self, name: Token) -> Parsed<Binding> {
        match self.variables.get(name.text) {
            Some(&binding) => Ok(binding),
            None => Err(Diagnostic::error(name.span, format!("unknown variable `{}`", name.text))),
        }
    }

    /// `name: i32`, `name: [i32]` or `name: [i32; 10]`, with a name of the given kind.
    pub fn declaration(&mut self, kind: Kind) -> Parsed<Variable> {
        let span = self.place();
        let name = self.take(kind, "a name")?.text.trim_start_matches('@');
        self.expect(":")?;
        if !self.eat("[") {
            return Ok(Variable::new(name, self.type_among(&Type::VALUES)?).at(span));
        }
        let mut array = Variable::new(name, self.type_among(&Type::SCALARS)?.array()).at(span);
        if self.eat(";") {
            // An index is an `i32`, and a token has no sign.
            let Ok(length) = self.peek(0).text.parse::<i32>() else {
                return self.expected("a length that fits in an i32");
            };
            array.length = Some(length.unsigned_abs());
            self.advance();
        }
        self.expect("]")?;
        Ok(array)
    }

    /// Reads the name of one of the types.
    pub fn type_among(&mut self, types: &[Type]) -> Parsed<Type> {
        for &ty in types {
            if self.eat(&ty.to_string()) {
                return Ok(ty);
            }
        }
        self.expected("a type")
    }
}
