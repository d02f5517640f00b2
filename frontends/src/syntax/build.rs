//! Turns pest's pairs into a syntax tree.
//!
//! The grammars give an expression as a flat list of operands and operators. A Pratt parser nests
//! them by the language's table of precedence.

use std::cell::RefCell;

use pest::iterators::{Pair, Pairs};
use pest::pratt_parser::PrattParser;
use toolkit_source::{Diagnostic, Diagnostics, Span};

use super::ast::{
    Arm, Declaration, Dimension, Expr, ExprKind, Function, Literal, Name, Statement, StatementKind,
};
use super::grammar::{Node, Syntax};

pub struct TreeBuilder<'y, S: Syntax> {
    syntax: &'y S,
    operators: PrattParser<S::Rule>,
    /// Where the current item starts in the file.
    offset: usize,
    bad_literals: RefCell<Diagnostics>,
    pub errors: Diagnostics,
}

impl<'s, 'y, S: Syntax> TreeBuilder<'y, S> {
    pub fn new(syntax: &'y S) -> Self {
        let (operators, bad_literals) = (S::operators(), RefCell::default());
        TreeBuilder { syntax, operators, offset: 0, bad_literals, errors: Vec::new() }
    }

    pub fn item(&mut self, pair: Pair<'s, S::Rule>, offset: usize) -> Statement<'s> {
        self.offset = offset;
        let item = self.statement(pair);
        self.errors.append(self.bad_literals.get_mut());
        item
    }

    fn name(&self, pair: &Pair<'s, S::Rule>) -> Name<'s> {
        let span = pair.as_span();
        Name {
            text: span.as_str(),
            span: Span::new(self.offset + span.start(), self.offset + span.end()),
        }
    }

    fn statement(&self, pair: Pair<'s, S::Rule>) -> Statement<'s> {
        let (node, span) = (S::node(pair.as_rule()), self.name(&pair).span);
        let mut parts = pair.into_inner();
        let kind = match node {
            Node::Function => StatementKind::Function(Box::new(self.function(parts, span))),
            Node::Declaration => StatementKind::Declare(self.declarations(parts)),
            Node::Block => StatementKind::Block(parts.map(|part| self.statement(part)).collect()),
            Node::If => self.conditional(parts),
            Node::While => {
                let condition = self.expression(next(&mut parts));
                StatementKind::While(condition, Box::new(self.statement(next(&mut parts))))
            }
            Node::Return => StatementKind::Return(parts.next().map(|part| self.expression(part))),
            Node::Break => StatementKind::Break,
            Node::Continue => StatementKind::Continue,
            Node::Assign | Node::ExpressionStatement => {
                let first = self.expression(next(&mut parts));
                match parts.next() {
                    Some(value) => StatementKind::Assign(Box::new([first, self.expression(value)])),
                    None => StatementKind::Expr(first),
                }
            }
            Node::Empty => StatementKind::Empty,
            other => misplaced(other, "a statement"),
        };
        Statement { kind, span }
    }

    fn conditional(&self, mut parts: Pairs<'s, S::Rule>) -> StatementKind<'s> {
        let mut arms = Vec::with_capacity(parts.len() / 2);
        while parts.len() >= 2 {
            let condition = self.expression(next(&mut parts));
            arms.push(Arm { condition, body: self.statement(next(&mut parts)) });
        }
        StatementKind::If(arms, parts.next().map(|part| Box::new(self.statement(part))))
    }

    fn function(&self, parts: Pairs<'s, S::Rule>, span: Span) -> Function<'s> {
        let end = Span { start: span.end - 1, ..span };
        let name = Name::default();
        let mut function = Function { name, parameters: vec![], result: None, body: vec![], end };
        for part in parts {
            match S::node(part.as_rule()) {
                Node::Name => function.name = self.name(&part),
                Node::TypeName => function.result = Some(self.name(&part)),
                Node::Parameter => function.parameters.extend(self.declarations(part.into_inner())),
                Node::Block => {
                    function.body = part.into_inner().map(|inner| self.statement(inner)).collect();
                }
                other => misplaced(other, "a function"),
            }
        }
        function
    }

    /// The type stands before all the names, or after the only one.
    fn declarations(&self, parts: Pairs<'s, S::Rule>) -> Vec<Declaration<'s>> {
        let mut declarations: Vec<Declaration> = Vec::with_capacity(1);
        let (mut ty, mut constant) = (Name::default(), false);
        for part in parts {
            match (S::node(part.as_rule()), declarations.last_mut()) {
                (Node::Constant, _) => constant = true,
                (Node::TypeName, None) => ty = self.name(&part),
                (Node::TypeName, Some(last)) => last.ty = self.name(&part),
                (Node::Length, Some(last)) => {
                    let span = self.name(&part).span;
                    let length = part.into_inner().next().map(|length| self.expression(length));
                    last.dimensions.push(Dimension { length, span });
                }
                (Node::Expression | Node::List, Some(last)) => {
                    last.value = Some(self.expression(part))
                }
                (Node::Name, _) => {
                    let name = self.name(&part);
                    declarations.push(Declaration {
                        name,
                        ty,
                        constant,
                        dimensions: vec![],
                        value: None,
                    });
                }
                (other, _) => misplaced(other, "a declaration"),
            }
        }
        declarations
    }

    fn expression(&self, pair: Pair<'s, S::Rule>) -> Expr<'s> {
        if S::node(pair.as_rule()) != Node::Expression {
            return self.primary(pair);
        }
        let mut parts = pair.into_inner();
        if parts.len() == 1 {
            return self.primary(next(&mut parts));
        }
        self.operators
            .map_primary(|primary| self.primary(primary))
            .map_prefix(|operator, operand: Expr| {
                let operator = self.name(&operator);
                let span = operator.span.to(operand.span);
                Expr { kind: ExprKind::Unary(operator, Box::new(operand)), span }
            })
            .map_postfix(|operand, postfix| self.postfix(operand, postfix))
            .map_infix(|left, operator, right| {
                let span = left.span.to(right.span);
                Expr { kind: ExprKind::Binary(self.name(&operator), Box::new([left, right])), span }
            })
            .parse(parts)
    }

    fn primary(&self, pair: Pair<'s, S::Rule>) -> Expr<'s> {
        let name @ Name { text, span } = self.name(&pair);
        let kind = match S::node(pair.as_rule()) {
            Node::Name => ExprKind::Name(name),
            Node::Group => ExprKind::Group(Box::new(self.expression(next(&mut pair.into_inner())))),
            Node::List => ExprKind::List(self.expressions(pair)),
            node @ (Node::Number | Node::Character | Node::String) => {
                let value = self.syntax.literal(node, text).unwrap_or_else(|message| {
                    self.bad_literals.borrow_mut().push(Diagnostic::error(span, message));
                    Literal::Int(1)
                });
                ExprKind::Literal(value, text)
            }
            other => misplaced(other, "an operand"),
        };
        Expr { kind, span }
    }

    /// The grammars put arguments and indices only after a name.
    fn postfix(&self, operand: Expr<'s>, postfix: Pair<'s, S::Rule>) -> Expr<'s> {
        let word = self.name(&postfix);
        let span = operand.span.to(word.span);
        let kind = match (S::node(postfix.as_rule()), operand.kind) {
            (Node::Arguments, ExprKind::Name(name)) => {
                ExprKind::Call(name, self.expressions(postfix))
            }
            (Node::Index, ExprKind::Name(name)) => ExprKind::Index(name, self.expressions(postfix)),
            (Node::Index, ExprKind::Index(name, mut indices)) => {
                indices.extend(self.expressions(postfix));
                ExprKind::Index(name, indices)
            }
            (Node::Cast, kind) => ExprKind::Cast(Box::new(Expr { kind, span: operand.span }), word),
            (other, _) => misplaced(other, "a postfix operator"),
        };
        Expr { kind, span }
    }

    fn expressions(&self, pair: Pair<'s, S::Rule>) -> Vec<Expr<'s>> {
        pair.into_inner().map(|part| self.expression(part)).collect()
    }
}

fn next<'s, R: pest::RuleType>(parts: &mut Pairs<'s, R>) -> Pair<'s, R> {
    parts.next().expect("the grammar puts a part here")
}

/// No source can get here, only a grammar that this builder does not understand.
fn misplaced(node: Node, place: &str) -> ! {
    unreachable!("the grammar made {node:?} part of {place}")
}
