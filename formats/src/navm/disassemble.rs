//! From a program to `.o0asm` text.

use std::collections::HashSet;

use super::instruction::Instruction;
use super::program::{Function, Global, Program};
use crate::assembly::{Listing, is_name, quote};
use crate::format::Comments;
use crate::table::{OperandKind, spell};

/// Writes text that assembles to the same program, with names for functions and branch targets.
pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let instructions = program.functions.iter().map(|function| function.code.len()).sum();
    let mut listing = Listing::new(instructions, comments);
    for (index, global) in program.globals.iter().enumerate() {
        listing.noted(&declaration(global), format_args!("global {index}"));
    }
    let names = function_names(program);
    for (index, function) in program.functions.iter().enumerate() {
        let Function { name, return_slots, parameter_slots, local_slots, code } = function;
        listing.line(format_args!(
            "\nfn {} name {name} returns {return_slots} params {parameter_slots} \
             locals {local_slots}  # function {index}",
            names[index]
        ));
        let target = |at, branch: Instruction| branch.branch_target(at)?.try_into().ok();
        listing.labelled(index, code, target, |instruction, label| {
            spell(instruction, |kind, bits| match kind {
                OperandKind::Offset => label.clone(),
                OperandKind::Function => names.get(bits as usize).cloned(),
                OperandKind::Word => short_double(bits),
                _ => None,
            })
        });
    }
    listing.finish()
}

fn declaration(Global { is_const, bytes }: &Global) -> String {
    let keyword = if *is_const { "const" } else { "static" };
    if bytes.iter().all(|&byte| byte == 0) {
        format!("{keyword} {}", bytes.len())
    } else {
        format!("{keyword} {}", quote(bytes))
    }
}

/// Each function's own name where that is plain and not yet taken, else `f.INDEX`.
fn function_names(program: &Program) -> Vec<String> {
    const LONGEST_NAME: usize = 200;
    let mut taken = HashSet::new();
    let mut names = Vec::new();
    for (index, function) in program.functions.iter().enumerate() {
        let name = program.name_of(function);
        if name.len() <= LONGEST_NAME && is_name(name) && taken.insert(name) {
            names.push(String::from_utf8_lossy(name).into_owned());
        } else {
            names.push(format!("f.{index}"));
        }
    }
    names
}

/// Slots are untyped, but bits that spell a short, everyday double were meant as one.
fn short_double(bits: u64) -> Option<String> {
    let value = f64::from_bits(bits);
    if !(1e-20..1e20).contains(&value.abs()) {
        return None;
    }
    let text = format!("{value:?}");
    if text.len() <= 14 { Some(text) } else { None }
}
