//! Assembling the tests' programs. The text of Mandrill 2026 has only numbers, so its labels and
//! the names of its operators are replaced here first.

use std::collections::HashMap;

use toolkit_formats::mandrill_2026::{HALT, INSTRUCTION_BYTES, Operator};
use toolkit_source::Source;
use toolkit_vms::{MANDRILL_2026, Vm};

/// Panics if the text has an error.
pub fn assemble(vm: &Vm, text: &str) -> Vec<u8> {
    let text = if std::ptr::eq(vm, &MANDRILL_2026) { with_numbers(text) } else { text.to_owned() };
    (vm.format.assemble)(&Source::new("test", &text)).unwrap_or_else(|it| panic!("{text}\n{it:?}"))
}

fn with_numbers(text: &str) -> String {
    let mut numbers = HashMap::from([("halt", HALT)]);
    for (operator, name) in Operator::ALL {
        numbers.insert(name, operator as i64);
    }
    let mut instructions = Vec::new();
    for mut line in text.lines() {
        while let Some((label, rest)) = line.split_once(':') {
            numbers.insert(label.trim(), instructions.len() as i64 * INSTRUCTION_BYTES);
            line = rest;
        }
        if !line.trim().is_empty() {
            instructions.push(line.trim());
        }
    }
    let mut numbered = String::new();
    for instruction in instructions {
        let (name, operand) = instruction.split_once(' ').unwrap_or((instruction, "0"));
        let operand = numbers.get(operand).map_or(operand.to_owned(), i64::to_string);
        numbered += &format!("{name} {operand}\n");
    }
    numbered
}
