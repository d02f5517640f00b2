//! What a name can mean in CACT, and the names that every program has.

use std::rc::Rc;

use toolkit_ir::{FunctionId, LocalId, Var};

use super::edition::Edition;
use super::types::Scalar::{self, Bool, Char, Double, Float, Int};
use super::types::Shape;

#[derive(Clone)]
pub struct Binding {
    pub var: Var,
    pub shape: Shape,
    pub constant: bool,
    /// An array parameter comes with its length, unless its type gives that.
    pub length: Option<LocalId>,
    /// Since 2023 an argument can be a row, so the parameter also says where that starts.
    pub offset: Option<LocalId>,
}

pub struct Signature {
    pub id: FunctionId,
    pub parameters: Vec<Binding>,
    pub result: Scalar,
}

#[derive(Clone)]
pub enum Callee {
    Print(Scalar),
    Get(Scalar),
    Defined(Rc<Signature>),
}

const LIBRARY: [(&str, Callee); 9] = [
    ("print_int", Callee::Print(Int)),
    ("print_float", Callee::Print(Float)),
    ("print_double", Callee::Print(Double)),
    ("print_bool", Callee::Print(Bool)),
    ("print_char", Callee::Print(Char)),
    ("get_int", Callee::Get(Int)),
    ("get_float", Callee::Get(Float)),
    ("get_double", Callee::Get(Double)),
    ("get_char", Callee::Get(Char)),
];

/// An edition has the functions for its own types.
pub fn library(edition: Edition) -> impl Iterator<Item = (&'static str, Callee)> {
    LIBRARY.into_iter().filter(move |(_, callee)| match callee {
        Callee::Print(ty @ (Bool | Char | Double)) | Callee::Get(ty @ (Char | Double)) => {
            edition.reserves(ty.name())
        }
        _ => true,
    })
}

/// The message for a library function that only another edition has.
pub fn from_other_edition(name: &str) -> Option<String> {
    for edition in [Edition::Y2023, Edition::Y2025] {
        if library(edition).any(|(known, _)| known == name) {
            return Some(edition.has(&format!("`{name}`")));
        }
    }
    None
}
