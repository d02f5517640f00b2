//! What a name can mean in CACT, and the names that every program has.

use std::collections::HashMap;
use std::rc::Rc;

use toolkit_ir::{FunctionId, LocalId, Value, Var};

use super::edition::Edition;
use super::types::Scalar::{self, Bool, Char, Double, Float, Int};
use super::types::Shape;

#[derive(Clone)]
pub struct Binding {
    pub var: Var,
    pub shape: Shape,
    pub constant: bool,
    pub known: Known,
    /// An array parameter comes with its length, unless its type gives that. In SysY it is the
    /// number of elements in the whole array that the argument lies in.
    pub length: Option<LocalId>,
    /// Since 2023 an argument can be a row, so the parameter also says where that starts.
    pub offset: Option<LocalId>,
}

/// What a constant expression can learn about a name.
#[derive(Clone)]
pub enum Known {
    /// It is a variable, or a constant that is still being initialised.
    Nothing,
    /// Its initialiser has an error, which has been reported.
    Faulty,
    /// The elements that were given, by offset. A scalar is at 0.
    Values(Rc<HashMap<u64, Value>>),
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
    SysY(Routine),
    Defined(Rc<Signature>),
}

/// The functions of SysY's library that CACT has nothing like.
#[derive(Clone, Copy)]
pub enum Routine {
    GetByte,
    PutByte,
    GetArray(Scalar),
    PutArray(Scalar),
    PutFormatted,
    Timer,
}

const SYSY_LIBRARY: [(&str, Callee); 13] = [
    ("getint", Callee::Get(Int)),
    ("getfloat", Callee::Get(Float)),
    ("putint", Callee::Print(Int)),
    ("putfloat", Callee::Print(Float)),
    ("getch", Callee::SysY(Routine::GetByte)),
    ("putch", Callee::SysY(Routine::PutByte)),
    ("getarray", Callee::SysY(Routine::GetArray(Int))),
    ("getfarray", Callee::SysY(Routine::GetArray(Float))),
    ("putarray", Callee::SysY(Routine::PutArray(Int))),
    ("putfarray", Callee::SysY(Routine::PutArray(Float))),
    ("putf", Callee::SysY(Routine::PutFormatted)),
    ("starttime", Callee::SysY(Routine::Timer)),
    ("stoptime", Callee::SysY(Routine::Timer)),
];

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
    let all = if edition == Edition::SysY { SYSY_LIBRARY.to_vec() } else { LIBRARY.to_vec() };
    all.into_iter().filter(move |(_, callee)| match callee {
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
