//! The syntax tree. Each language uses the part that its grammar can produce.

use toolkit_source::Span;

#[derive(Clone, Copy, Debug, Default)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(u64),
    Float(f32),
    Double(f64),
    Char(u8),
    String(String),
}

#[derive(Debug)]
pub struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

/// An operator is kept as the [`Name`] of its symbol.
#[derive(Debug)]
pub enum ExprKind<'s> {
    /// The value, and how it was written.
    Literal(Literal, &'s str),
    Name(Name<'s>),
    Call(Name<'s>, Vec<Expr<'s>>),
    Index(Name<'s>, Vec<Expr<'s>>),
    Unary(Name<'s>, Box<Expr<'s>>),
    Binary(Name<'s>, Box<[Expr<'s>; 2]>),
    /// `value as type`.
    Cast(Box<Expr<'s>>, Name<'s>),
    /// Parentheses.
    Group(Box<Expr<'s>>),
    /// An initialiser in braces.
    List(Vec<Expr<'s>>),
}

impl<'s> Expr<'s> {
    pub fn children(&self) -> &[Expr<'s>] {
        match &self.kind {
            ExprKind::Literal(..) | ExprKind::Name(_) => &[],
            ExprKind::Call(_, list) | ExprKind::Index(_, list) | ExprKind::List(list) => list,
            ExprKind::Binary(_, sides) => &sides[..],
            ExprKind::Unary(_, inner) | ExprKind::Cast(inner, _) | ExprKind::Group(inner) => {
                std::slice::from_ref(inner)
            }
        }
    }

    /// Visits the expression and then everything in it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr<'s>)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    pub fn without_parentheses(&self) -> &Expr<'s> {
        match &self.kind {
            ExprKind::Group(inner) => inner.without_parentheses(),
            _ => self,
        }
    }
}

/// A variable or a parameter.
#[derive(Debug)]
pub struct Declaration<'s> {
    pub name: Name<'s>,
    pub ty: Name<'s>,
    pub constant: bool,
    /// Empty unless it is an array.
    pub dimensions: Vec<Dimension<'s>>,
    pub value: Option<Expr<'s>>,
}

/// One pair of brackets in a declaration.
#[derive(Debug)]
pub struct Dimension<'s> {
    /// `None` for `[]`.
    pub length: Option<Expr<'s>>,
    pub span: Span,
}

/// An `if` or an `else if`.
#[derive(Debug)]
pub struct Arm<'s> {
    pub condition: Expr<'s>,
    pub body: Statement<'s>,
}

#[derive(Debug)]
pub struct Function<'s> {
    pub name: Name<'s>,
    pub parameters: Vec<Declaration<'s>>,
    pub result: Option<Name<'s>>,
    pub body: Vec<Statement<'s>>,
    /// The closing brace.
    pub end: Span,
}

#[derive(Debug)]
pub struct Statement<'s> {
    pub kind: StatementKind<'s>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind<'s> {
    Declare(Vec<Declaration<'s>>),
    Function(Box<Function<'s>>),
    /// The target and the value.
    Assign(Box<[Expr<'s>; 2]>),
    Expr(Expr<'s>),
    Empty,
    Block(Vec<Statement<'s>>),
    /// The `if` and each `else if`, then the `else`. A long chain is not a deep tree.
    If(Vec<Arm<'s>>, Option<Box<Statement<'s>>>),
    While(Expr<'s>, Box<Statement<'s>>),
    Break,
    Continue,
    Return(Option<Expr<'s>>),
}

impl<'s> Statement<'s> {
    /// Visits the statement and then every statement in it.
    pub fn walk(&self, visit: &mut impl FnMut(&Statement<'s>)) {
        visit(self);
        match &self.kind {
            StatementKind::Function(function) => walk_all(&function.body, visit),
            StatementKind::Block(body) => walk_all(body, visit),
            StatementKind::While(_, body) => body.walk(visit),
            StatementKind::If(arms, otherwise) => {
                for arm in arms {
                    arm.body.walk(visit);
                }
                if let Some(body) = otherwise {
                    body.walk(visit);
                }
            }
            _ => {}
        }
    }

    /// The statement's own conditions and values.
    pub fn expressions(&self) -> Vec<&Expr<'s>> {
        match &self.kind {
            StatementKind::Declare(all) => {
                all.iter().filter_map(|one| one.value.as_ref()).collect()
            }
            StatementKind::Assign(sides) => sides.iter().collect(),
            StatementKind::Expr(value) | StatementKind::While(value, _) => vec![value],
            StatementKind::If(arms, _) => arms.iter().map(|arm| &arm.condition).collect(),
            StatementKind::Return(value) => value.iter().collect(),
            _ => Vec::new(),
        }
    }
}

fn walk_all<'s>(statements: &[Statement<'s>], visit: &mut impl FnMut(&Statement<'s>)) {
    for statement in statements {
        statement.walk(visit);
    }
}
