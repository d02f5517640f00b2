//! A whole program, and the ways to look through it and change it.

use std::ops::{Index, IndexMut};

use super::expr::{Expr, Head};
use super::ids::{FunctionId, StatementId, VariableId};
use super::literal::{Scalar, Type};
use super::statement::{Body, Kind, Spacing, Statement};
use crate::dialect::Dialect;

#[derive(Clone)]
pub struct Program {
    pub dialect: &'static Dialect,
    /// Every variable that it has ever had. Likewise for the functions.
    pub variables: Vec<Variable>,
    pub functions: Vec<Signature>,
    /// Runs after the items, in the languages that have one.
    pub main: Option<FunctionId>,
    pub items: Vec<Statement>,
    pub has_crlf: bool,
    pub lacks_last_line_end: bool,
    /// A token that is left out, to break a rule.
    pub dropped: Option<Dropped>,
    statements_made: u32,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub scalar: Scalar,
    /// For a parameter, the first is the least that an argument has.
    pub lengths: Vec<u32>,
    pub is_constant: bool,
    /// A global of Mandrill, which needs no declaration.
    pub is_implicit: bool,
    pub is_parameter: bool,
    /// An array parameter whose first length is written.
    pub is_sized: bool,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: String,
    pub parameters: Vec<VariableId>,
    pub result: Type,
}

/// The last token with this text among a statement's own.
#[derive(Clone, Copy, Debug)]
pub struct Dropped {
    pub statement: StatementId,
    pub token: &'static str,
}

impl Variable {
    pub fn new(name: String, scalar: Scalar, lengths: Vec<u32>) -> Variable {
        Variable {
            name,
            scalar,
            lengths,
            is_constant: false,
            is_implicit: false,
            is_parameter: false,
            is_sized: false,
        }
    }

    pub fn ty(&self) -> Type {
        Type { scalar: self.scalar, rank: self.lengths.len() }
    }
}

impl Program {
    pub fn new(dialect: &'static Dialect) -> Program {
        Program {
            dialect,
            variables: Vec::new(),
            functions: Vec::new(),
            main: None,
            items: Vec::new(),
            has_crlf: false,
            lacks_last_line_end: false,
            dropped: None,
            statements_made: 0,
        }
    }

    /// Whether a variable or a function has, or has had, this name.
    pub fn has_name(&self, name: &str) -> bool {
        self.variables.iter().any(|it| it.name == name)
            || self.functions.iter().any(|it| it.name == name)
    }

    /// The first name of a series that is still free.
    pub fn free_name(&self, series: fn(usize) -> String) -> String {
        (0..).map(series).find(|name| !self.has_name(name)).expect("there is no end to the names")
    }

    /// Makes a statement, but does not put it anywhere.
    pub fn statement(&mut self, kind: Kind, values: impl Into<Vec<Expr>>) -> Statement {
        self.compound(kind, values, [])
    }

    pub fn compound(
        &mut self,
        kind: Kind,
        values: impl Into<Vec<Expr>>,
        bodies: impl Into<Vec<Body>>,
    ) -> Statement {
        self.statements_made += 1;
        let id = StatementId(self.statements_made);
        Statement {
            id,
            kind,
            values: values.into(),
            bodies: bodies.into(),
            spacing: Spacing::Plain,
        }
    }

    /// A variable, or the part of an array that the indices select.
    pub fn place(&self, variable: VariableId, indices: impl Into<Vec<Expr>>) -> Expr {
        let (ty, indices) = (self[variable].ty(), indices.into());
        Expr::new(Head::Place(variable), Type { rank: ty.rank - indices.len(), ..ty }, indices)
    }

    /// How many of a declaration's values are lengths.
    pub fn written_lengths(&self, variable: VariableId) -> usize {
        if self.dialect.family.is_like_c() { self[variable].lengths.len() } else { 0 }
    }

    pub fn initialiser<'s>(&self, declaration: &'s Statement) -> Option<&'s Expr> {
        declaration.values.get(self.written_lengths(declaration.declared()?))
    }

    /// Whether two neighbours are written as one declaration.
    pub fn are_joined(&self, first: &Statement, second: &Statement) -> bool {
        let (Some(first), Kind::AlsoDeclare(second)) = (first.declared(), second.kind) else {
            return false;
        };
        let (first, second) = (&self[first], &self[second]);
        first.scalar == second.scalar && first.is_constant == second.is_constant
    }

    /// In the order of the text.
    pub fn statements(&self) -> Vec<&Statement> {
        let mut all = Vec::new();
        for item in &self.items {
            item.walk(&mut |statement| all.push(statement));
        }
        all
    }

    /// Each statement's own come before those of the statements in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        let mut all = Vec::new();
        for value in self.statements().into_iter().flat_map(|statement| &statement.values) {
            value.walk(&mut |part| all.push(part));
        }
        all
    }

    pub fn definition(&self, function: FunctionId) -> Option<&Statement> {
        self.items.iter().find(|item| item.kind == Kind::Function(function))
    }

    pub fn is_main(&self, statement: &Statement) -> bool {
        self.main.is_some_and(|main| statement.kind == Kind::Function(main))
    }

    /// In a language with no `main`, to the program itself.
    pub fn prepend_to_main(&mut self, statement: Statement) {
        match self.items.iter().position(|item| self.is_main(item)) {
            Some(main) => self.items[main].bodies[0].statements.insert(0, statement),
            None => self.items.insert(0, statement),
        }
    }

    pub fn for_each_statement(&mut self, mut change: impl FnMut(&mut Statement)) {
        for item in &mut self.items {
            item.walk_mut(&mut change);
        }
    }

    /// In the order of [`Program::expressions`].
    pub fn for_each_expression(&mut self, mut change: impl FnMut(&mut Expr)) {
        self.for_each_statement(|statement| {
            for value in &mut statement.values {
                value.walk_mut(&mut change);
            }
        });
    }

    /// Calls `change` with the list that holds a statement, and its position there.
    pub fn edit(&mut self, id: StatementId, change: impl FnOnce(&mut Vec<Statement>, usize)) {
        if let Some((list, position)) = find(&mut self.items, id) {
            change(list, position);
        }
    }

    pub fn replace(&mut self, id: StatementId, by: impl IntoIterator<Item = Statement>) {
        self.edit(id, |list, position| drop(list.splice(position..=position, by)));
    }
}

fn find(list: &mut Vec<Statement>, id: StatementId) -> Option<(&mut Vec<Statement>, usize)> {
    if let Some(position) = list.iter().position(|statement| statement.id == id) {
        return Some((list, position));
    }
    let mut bodies = list.iter_mut().flat_map(|statement| &mut statement.bodies);
    bodies.find_map(|body| find(&mut body.statements, id))
}

impl Index<VariableId> for Program {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }
}

impl IndexMut<VariableId> for Program {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id.0]
    }
}

impl Index<FunctionId> for Program {
    type Output = Signature;

    fn index(&self, id: FunctionId) -> &Signature {
        &self.functions[id.0]
    }
}

impl IndexMut<FunctionId> for Program {
    fn index_mut(&mut self, id: FunctionId) -> &mut Signature {
        &mut self.functions[id.0]
    }
}
