//! Statements. The definition of a function is one too.

use super::expr::Expr;
use super::ids::{FunctionId, StatementId, VariableId};
use super::literal::Scalar;
use crate::dialect::{Dialect, Family};
use crate::feature::Feature;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub id: StatementId,
    pub kind: Kind,
    pub values: Vec<Expr>,
    pub bodies: Vec<Body>,
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The values are an array's lengths, where the language writes them, and then the initialiser.
    Declare(VariableId),
    /// A `Declare` that shares the type of the one before it, if it can: `int a, b;`.
    AlsoDeclare(VariableId),
    /// Mandrill's `global a;`.
    Global(VariableId),
    /// The values are the target and the source.
    Assign,
    Discard,
    /// By the library's function for this type.
    Print(Scalar),
    PrintByte,
    PrintText,
    /// The values are the count and the array.
    PrintArray,
    EndLine,
    Timers,
    /// With a second body for `else`.
    If,
    While,
    Block,
    Break,
    Continue,
    Return,
    Empty,
    Function(FunctionId),
    Comment(&'static str),
    /// Text that breaks a rule of the language.
    Breach(&'static str),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Body {
    pub statements: Vec<Statement>,
    /// Whether to leave out the braces where that is possible.
    pub wants_no_braces: bool,
}

/// What stands between the tokens of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    Plain,
    Tight,
    Tabs,
    LineEnds,
    Comments,
}

impl Spacing {
    pub fn feature(self) -> Option<Feature> {
        match self {
            Spacing::Plain => None,
            Spacing::Tight => Some(Feature::TightSpacing),
            Spacing::Tabs => Some(Feature::Tabs),
            Spacing::LineEnds => Some(Feature::BrokenLines),
            Spacing::Comments => Some(Feature::InnerComments),
        }
    }
}

impl From<Vec<Statement>> for Body {
    fn from(statements: Vec<Statement>) -> Body {
        Body { statements, wants_no_braces: false }
    }
}

impl Body {
    /// The last statement that does something.
    pub fn last(&self) -> Option<&Statement> {
        self.statements.iter().rfind(|statement| !statement.is_remark())
    }

    /// Whether every path through it ends in `return`, by the strictest rule that a course has.
    pub fn returns(&self) -> bool {
        self.last().is_some_and(|last| match last.kind {
            Kind::Return => true,
            Kind::If => last.bodies.len() == 2 && last.bodies.iter().all(Body::returns),
            _ => false,
        })
    }
}

impl Statement {
    /// The variable that it declares, if any.
    pub fn declared(&self) -> Option<VariableId> {
        match self.kind {
            Kind::Declare(variable) | Kind::AlsoDeclare(variable) => Some(variable),
            _ => None,
        }
    }

    /// Whether it is no part of the valid program.
    pub fn is_remark(&self) -> bool {
        matches!(self.kind, Kind::Comment(_) | Kind::Breach(_))
    }

    /// Whether the body at `position` is written without braces.
    pub fn is_bare(&self, position: usize, dialect: &Dialect) -> bool {
        let body = &self.bodies[position];
        let [only] = &body.statements[..] else { return false };
        let needs_braces = only.is_remark()
            || only.declared().is_some()
            || matches!(only.kind, Kind::Timers | Kind::Function(_) | Kind::Block);
        // The `else` would go to an `if` in the body.
        let loses_else = position == 0 && self.bodies.len() == 2 && !only.bodies.is_empty();
        let is_possible = match dialect.family {
            Family::Mandrill | Family::Mandrill2026 => false,
            Family::C0 => position == 1 && only.kind == Kind::If,
            _ => matches!(self.kind, Kind::If | Kind::While) && !needs_braces && !loses_else,
        };
        body.wants_no_braces && is_possible
    }

    /// Visits the statement, and then every statement in it.
    pub fn walk<'s>(&'s self, visit: &mut impl FnMut(&'s Statement)) {
        visit(self);
        for inner in self.bodies.iter().flat_map(|body| &body.statements) {
            inner.walk(visit);
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        visit(self);
        for inner in self.bodies.iter_mut().flat_map(|body| &mut body.statements) {
            inner.walk_mut(visit);
        }
    }
}
