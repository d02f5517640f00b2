//! The types that lifted code knows, and what each operator and port makes of them.

use toolkit_formats::stvc::{BinaryOp, Constant, Constants, Operand, UnaryOp};

/// In order of promotion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Number {
    Int,
    Float,
    Double,
}

/// What a variable holds at one place in the program, on every path there that has set it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    /// No path has set it, as far as is known yet.
    Unset,
    Number(Number),
    /// All of its elements are of this type, or still null.
    Sequence(Number),
    /// A sequence that the instruction at this position has made, and in which nothing is seen to
    /// be stored.
    Unfilled(usize),
    /// What the port `str` gives. It is held as the number, and spelt only if it is printed.
    Text(Number),
    /// What the port `input` gives. It is held as the int that its digits make.
    Word,
    /// These three have one value each, and so need no register.
    Null,
    String(Operand),
    Function(usize),
    /// Anything else. To read it is to hand over.
    Mixed,
}

pub(super) const INT: Type = Type::Number(Number::Int);

impl Type {
    /// The type where two paths meet.
    pub fn join(self, other: Type) -> Type {
        match (self, other) {
            _ if self == other => self,
            (Type::Unset, only) | (only, Type::Unset) => only,
            (Type::Unfilled(a), Type::Unfilled(b)) => Type::Unfilled(a.min(b)),
            // A store through it then gives that other instruction its guess too.
            (unfilled @ Type::Unfilled(_), Type::Sequence(_))
            | (Type::Sequence(_), unfilled @ Type::Unfilled(_)) => unfilled,
            _ => Type::Mixed,
        }
    }

    /// Joins `other` into it, and says whether that changed it.
    pub fn widen(&mut self, other: Type) -> bool {
        let before = *self;
        *self = before.join(other);
        *self != before
    }

    pub fn is_sequence(self) -> bool {
        matches!(self, Type::Sequence(_) | Type::Unfilled(_))
    }
}

/// Here and below, `None` is an error or a case that is left to the interpreter.
pub(super) fn of_unary(op: UnaryOp, value: Type) -> Option<Type> {
    match (op, value) {
        (UnaryOp::Not, _) | (UnaryOp::Complement, INT) => Some(INT),
        (UnaryOp::Pos | UnaryOp::Neg, Type::Number(_)) => Some(value),
        _ => None,
    }
}

pub(super) fn of_binary(
    op: BinaryOp,
    left: Type,
    right: Type,
    constants: &Constants,
) -> Option<Type> {
    use BinaryOp::*;
    match (op, left, right) {
        (And | Or, ..) => Some(INT),
        (Index, Type::Sequence(element), INT) => Some(Type::Number(element)),
        (Add | Sub | Mul | Div | Mod, Type::Number(a), Type::Number(b)) => {
            Some(Type::Number(a.max(b)))
        }
        (ShiftLeft | ShiftRight | BitAnd | BitXor | BitOr, INT, INT) => Some(INT),
        (
            Less | LessEqual | Greater | GreaterEqual | Equal | NotEqual,
            Type::Number(_),
            Type::Number(_),
        ) => Some(INT),
        // The only way to see the sign of a zero.
        (Less, Type::Text(_), Type::String(zero)) if bytes_of(zero, constants) == b"0" => Some(INT),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Port {
    Print,
    PutChar,
    GetChar,
    Input,
    Str,
    Int,
    Float,
    Len,
    Exit,
}

impl Port {
    /// The port that a string names, if it takes this argument.
    pub fn find(name: Type, argument: Type, constants: &Constants) -> Option<Port> {
        let Type::String(name) = name else { return None };
        Some(match (bytes_of(name, constants), argument) {
            (b"print" | b"puts", Type::String(_) | Type::Text(_)) => Port::Print,
            (b"printNum", Type::Number(_)) => Port::Print,
            (b"putchar", INT) => Port::PutChar,
            (b"getchar", _) => Port::GetChar,
            (b"input", _) => Port::Input,
            (b"str", Type::Number(_) | Type::Text(_) | Type::String(_)) => Port::Str,
            (b"int", Type::Number(_) | Type::Word) => Port::Int,
            (b"float", Type::Number(_)) => Port::Float,
            (b"len", _) if argument.is_sequence() => Port::Len,
            (b"exit", INT) => Port::Exit,
            _ => return None,
        })
    }

    /// `Unset` if it has no result.
    pub fn result(self, argument: Type) -> Type {
        match (self, argument) {
            (Port::Print | Port::PutChar | Port::Exit, _) => Type::Unset,
            (Port::GetChar | Port::Int | Port::Len, _) => INT,
            (Port::Input, _) => Type::Word,
            (Port::Float, _) => Type::Number(Number::Float),
            (Port::Str, Type::Number(number)) => Type::Text(number),
            (Port::Str, _) => argument,
        }
    }
}

/// Of a string among the constants.
pub(super) fn bytes_of(string: Operand, constants: &Constants) -> &[u8] {
    match &constants.entries()[string.0 as usize] {
        Constant::String(bytes) => bytes,
        _ => &[],
    }
}
