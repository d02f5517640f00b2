//! Expressions.

use super::ids::{FunctionId, VariableId};
use super::literal::{Glyph, Literal, Number, Scalar, Type};
use super::operator::{Level, Operator, Sign};
use crate::dialect::{Dialect, Family};
use crate::feature::Feature;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub head: Head,
    pub ty: Type,
    pub operands: Vec<Expr>,
}

/// A read holds what it is going to read. The input is written down as the program runs, so it
/// stays right whichever reads are taken out.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Literal(Literal),
    Text(Vec<Glyph>),
    /// A variable, with the operands as its indices.
    Place(VariableId),
    Unary(Sign),
    Binary(Operator),
    /// C0's `as`. SysY's conversions are not written, and have no node.
    Cast,
    /// Parentheses that are not needed. Those that are needed have no node.
    Group,
    Call(FunctionId),
    /// An initialiser in braces.
    List,
    /// Mandrill's `a[] = length`.
    NewArray,
    Read(Literal),
    ReadByte(u8),
    ReadWord(&'static str),
    /// Fills the operand, and gives the count.
    ReadArray(Vec<Literal>),
}

impl Expr {
    pub fn new(head: Head, ty: impl Into<Type>, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr { head, ty: ty.into(), operands: operands.into() }
    }

    /// A literal for a whole number that is not negative.
    pub fn whole(scalar: Scalar, value: i64) -> Expr {
        Expr::new(Head::Literal(Literal::plain(scalar, Number::whole(scalar, value))), scalar, [])
    }

    pub fn int(value: u32) -> Expr {
        Expr::whole(Scalar::Int, value.into())
    }

    /// The plainest expression of a type.
    pub fn plain(ty: Type, dialect: &Dialect) -> Expr {
        match ty.scalar {
            _ if ty.is_array() => Expr::new(Head::Text(vec![Glyph::plain('a')]), ty, []),
            Scalar::Char => Expr::whole(Scalar::Char, 'a' as i64),
            Scalar::Bool if !dialect.has_bool() => Expr::int(1),
            scalar => Expr::whole(scalar, 1),
        }
    }

    /// An expression of literals with this value, if there is a short one.
    pub fn constant(scalar: Scalar, value: Number, dialect: &Dialect) -> Option<Expr> {
        let magnitude = match value {
            Number::Int(value) if value.unsigned_abs() > dialect.largest_literal() => return None,
            Number::Int(value) => Number::Int(value.checked_abs()?),
            Number::Real(value) => Number::Real(value.abs()),
        };
        let scalar = match scalar {
            Scalar::Void | Scalar::Char => return None,
            Scalar::Bool if !(0.0..=1.0).contains(&value.real()) => return None,
            Scalar::Bool if !dialect.has_bool() => Scalar::Int,
            scalar => scalar,
        };
        let literal = Expr::new(Head::Literal(Literal::plain(scalar, magnitude)), scalar, []);
        Some(if value.real() >= 0.0 {
            literal
        } else if dialect.family.is_mandrill() {
            Expr::binary(Operator::Subtract, Expr::int(0), literal, dialect)
        } else {
            Expr::new(Head::Unary(Sign::Minus), scalar, [literal])
        })
    }

    pub fn binary(operator: Operator, left: Expr, right: Expr, dialect: &Dialect) -> Expr {
        let ty = if !operator.is_arithmetic() {
            Scalar::truth(dialect).into()
        } else if dialect.family == Family::SysY && right.ty.scalar.is_fraction() {
            right.ty
        } else {
            left.ty
        };
        Expr::new(Head::Binary(operator), ty, [left, right])
    }

    pub fn grouped(self) -> Expr {
        Expr::new(Head::Group, self.ty, [self])
    }

    pub fn level(&self) -> Level {
        match self.head {
            Head::Binary(operator) => operator.level(),
            Head::Cast => Level::Cast,
            Head::Unary(_) => Level::Unary,
            _ => Level::Atom,
        }
    }

    /// Whether the operand at `position` must be written in parentheses. All operators group to the left.
    pub fn needs_parentheses(&self, position: usize) -> bool {
        let (outer, inner) = (self.level(), self.operands[position].level());
        outer != Level::Atom && (inner < outer || inner == outer && position == 1)
    }

    /// What a parser must get right to give this node its operand at `position`.
    pub fn binding(&self, position: usize) -> Option<Feature> {
        let operand = &self.operands[position];
        let (outer, inner) = (self.level(), operand.level());
        // It makes no difference whether a minus sign belongs to a factor or to the product.
        let is_signed = operand.head == Head::Unary(Sign::Minus);
        Some(match (outer, inner) {
            (Level::Atom, _) | (_, Level::Atom) => return None,
            _ if self.needs_parentheses(position) => Feature::Grouping,
            (Level::Unary, _) => Feature::RepeatedSigns,
            (_, Level::Unary) if position == 1 || is_signed && outer != Level::Sum => return None,
            (_, Level::Unary | Level::Cast) => Feature::UnaryPrecedence,
            (Level::Product, _) => Feature::ProductChains,
            (Level::Sum, Level::Sum) => Feature::SumChains,
            (Level::Sum, _) => Feature::SumPrecedence,
            (Level::Or, Level::Or) | (Level::And, Level::And) => return None,
            _ if outer == inner => Feature::ComparisonChains,
            (Level::Equality, Level::Order) => Feature::EqualityPrecedence,
            (Level::Equality | Level::Order, _) => Feature::OrderPrecedence,
            (Level::Or, Level::And) => Feature::OrPrecedence,
            _ => Feature::AndPrecedence,
        })
    }

    /// A literal, perhaps with a sign: what CACT takes as an initialiser.
    pub fn is_literal(&self) -> bool {
        match self.head {
            Head::Literal(_) => true,
            Head::Unary(Sign::Minus | Sign::Plus) => {
                matches!(self.operands[0].head, Head::Literal(_))
            }
            _ => false,
        }
    }

    pub fn as_int(&self) -> Option<i64> {
        match self.head {
            Head::Literal(Literal { value: Number::Int(value), .. }) => Some(value),
            _ => None,
        }
    }

    /// Visits the expression, and then everything in it.
    pub fn walk<'e>(&'e self, visit: &mut impl FnMut(&'e Expr)) {
        visit(self);
        for operand in &self.operands {
            operand.walk(visit);
        }
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        for operand in &mut self.operands {
            operand.walk_mut(visit);
        }
    }

    pub fn any(&self, wanted: impl Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= wanted(part));
        found
    }
}
