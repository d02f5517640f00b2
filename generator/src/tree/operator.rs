//! Operators and their precedence.

use crate::feature::Feature;

/// How tightly something binds, loosest first. The languages agree on it, except that C0 has one
/// level for all comparisons, which cannot show since it does not chain them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Or,
    And,
    Equality,
    Order,
    Sum,
    Product,
    Cast,
    Unary,
    Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    pub const ALL: [Operator; 13] = [
        Operator::Or,
        Operator::And,
        Operator::Equal,
        Operator::NotEqual,
        Operator::Less,
        Operator::LessOrEqual,
        Operator::Greater,
        Operator::GreaterOrEqual,
        Operator::Add,
        Operator::Subtract,
        Operator::Multiply,
        Operator::Divide,
        Operator::Remainder,
    ];

    pub fn symbol(self) -> &'static str {
        self.row().0
    }

    pub fn level(self) -> Level {
        self.row().1
    }

    pub fn feature(self) -> Feature {
        self.row().2
    }

    fn row(self) -> (&'static str, Level, Feature) {
        match self {
            Operator::Or => ("||", Level::Or, Feature::Or),
            Operator::And => ("&&", Level::And, Feature::And),
            Operator::Equal => ("==", Level::Equality, Feature::Equal),
            Operator::NotEqual => ("!=", Level::Equality, Feature::NotEqual),
            Operator::Less => ("<", Level::Order, Feature::Less),
            Operator::LessOrEqual => ("<=", Level::Order, Feature::LessOrEqual),
            Operator::Greater => (">", Level::Order, Feature::Greater),
            Operator::GreaterOrEqual => (">=", Level::Order, Feature::GreaterOrEqual),
            Operator::Add => ("+", Level::Sum, Feature::Addition),
            Operator::Subtract => ("-", Level::Sum, Feature::Subtraction),
            Operator::Multiply => ("*", Level::Product, Feature::Multiplication),
            Operator::Divide => ("/", Level::Product, Feature::Division),
            Operator::Remainder => ("%", Level::Product, Feature::Remainder),
        }
    }

    pub fn is_arithmetic(self) -> bool {
        self.level() >= Level::Sum
    }

    pub fn is_comparison(self) -> bool {
        matches!(self.level(), Level::Equality | Level::Order)
    }

    pub fn is_logical(self) -> bool {
        self.level() <= Level::And
    }

    pub fn is_division(self) -> bool {
        matches!(self, Operator::Divide | Operator::Remainder)
    }
}

/// A unary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Minus,
    Plus,
    Not,
}

impl Sign {
    pub fn symbol(self) -> &'static str {
        match self {
            Sign::Minus => "-",
            Sign::Plus => "+",
            Sign::Not => "!",
        }
    }

    pub fn feature(self) -> Feature {
        match self {
            Sign::Minus => Feature::Negation,
            Sign::Plus => Feature::PlusSign,
            Sign::Not => Feature::Not,
        }
    }
}
