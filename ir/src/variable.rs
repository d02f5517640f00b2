//! Variables: how one is declared, and how code names it.

use toolkit_source::Span;

use crate::ids::{GlobalId, LocalId};
use crate::types::Type;

/// What a tree can read and a statement can assign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// Belongs to one call of the function, so no callee can change it.
    Local(LocalId),
    /// Shared by all functions, so any call may change it.
    Global(GlobalId),
}

impl From<LocalId> for Var {
    fn from(local: LocalId) -> Var {
        Var::Local(local)
    }
}

impl From<GlobalId> for Var {
    fn from(global: GlobalId) -> Var {
        Var::Global(global)
    }
}

/// A global starts as zero. A local is assigned, or cleared, before it is read.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Need not be unique; empty for a temporary.
    pub name: String,
    /// The type of a read, which for an array is a reference.
    pub ty: Type,
    /// The number of elements, if the variable owns an array.
    pub length: Option<u32>,
    /// Where the source declares it; `Span::NONE` if the compiler made it up.
    pub span: Span,
}

impl Variable {
    /// A scalar, or a parameter that refers to another variable's array.
    pub fn new(name: impl Into<String>, ty: Type) -> Variable {
        Variable { name: name.into(), ty, length: None, span: Span::NONE }
    }

    /// A variable that owns storage for `length` elements.
    pub fn array(name: impl Into<String>, element: Type, length: u32) -> Variable {
        Variable { length: Some(length), ..Variable::new(name, element.array()) }
    }

    /// Records where the source declares the variable, which makes a debugger show it.
    pub fn at(self, span: Span) -> Variable {
        Variable { span, ..self }
    }
}
