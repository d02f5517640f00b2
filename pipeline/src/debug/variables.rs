//! The variables of a frame, by name and with their values spelt out.

use std::collections::HashMap;

use toolkit_backends::{Slot, VariableInfo};
use toolkit_formats::CodeAddress;
use toolkit_ir::Type;
use toolkit_vms::{Machine, Place, Value};

use super::places::Places;

/// A variable at one moment. Neither text is yet safe to print.
pub struct NamedValue {
    /// As in the source, or as the bytecode places it.
    pub name: String,
    /// Spelt by its type, if that is known.
    pub value: String,
    /// Whether every frame shares it.
    pub is_global: bool,
}

/// The variables of the frame that stands at `address`, and then the globals. They have the
/// source's names and types if it is known.
pub fn variables(
    machine: &dyn Machine,
    places: &Places<'_>,
    frame: usize,
    address: CodeAddress,
) -> Vec<NamedValue> {
    let Some(origin) = places.origin else { return bytecode_variables(machine, frame) };
    let mut held = HashMap::new();
    for variable in machine.variables(frame) {
        held.entry(variable.place).or_insert(variable.value);
    }
    let mut named = Vec::new();
    if let Some(function) = origin.debug.function_at(address) {
        add_declared(&function.variables, &held, false, &mut named);
    }
    add_declared(&origin.debug.globals, &held, true, &mut named);
    named
}

/// The same as the bytecode names them, as in `local2`.
pub fn bytecode_variables(machine: &dyn Machine, frame: usize) -> Vec<NamedValue> {
    let held = machine.variables(frame);
    // A name does not say whose it is. But the globals come last, and a frame that is not there has
    // nothing else.
    let of_no_frame = machine.variables(machine.call_depth() + 1);
    let named_globals = of_no_frame.iter().filter(|it| matches!(it.place, Place::Named(_))).count();
    let first_named_global = held.len().saturating_sub(named_globals);

    let mut named = Vec::new();
    for (position, variable) in held.iter().enumerate() {
        named.push(NamedValue {
            name: variable.place.to_string(),
            value: typed(&variable.value, Type::Void),
            is_global: matches!(variable.place, Place::Global(_)) || position >= first_named_global,
        });
    }
    named
}

/// A value on the operand stack. The address of a variable is given by its name, as in `&count`.
pub fn describe_operand(machine: &dyn Machine, places: &Places<'_>, operand: i64) -> String {
    let Some(place) = machine.pointee(operand) else { return untyped(operand) };
    if let Some(origin) = places.origin
        && let Some(function) = origin.debug.function_at(machine.position())
        && let Some(info) = function.variables.iter().find(|it| place_of(&it.slot) == place)
    {
        return format!("&{}", info.name);
    }
    format!("&{place}")
}

fn add_declared(
    declared: &[VariableInfo],
    held: &HashMap<Place, Value>,
    is_global: bool,
    named: &mut Vec<NamedValue>,
) {
    for (index, info) in declared.iter().enumerate() {
        if info.name.ends_with(".high") {
            continue;
        }
        let Some(low) = value_in(&info.slot, held) else { continue };
        // A 64-bit variable that was split is followed by its upper half.
        let high = match declared.get(index + 1) {
            Some(next) if next.name == format!("{}.high", info.name) => value_in(&next.slot, held),
            _ => None,
        };
        let value = match (high.and_then(bits), bits(low)) {
            (Some(high), Some(low)) => untyped(high << 32 | low & 0xffff_ffff),
            _ => typed(low, info.ty),
        };
        named.push(NamedValue { name: info.name.clone(), value, is_global });
    }
}

fn value_in<'h>(slot: &Slot, held: &'h HashMap<Place, Value>) -> Option<&'h Value> {
    match *slot {
        // cilly keeps a call's locals in its top scope.
        Slot::Local(slot) => {
            held.get(&Place::Local(slot)).or(held.get(&Place::Scoped { depth: 0, slot }))
        }
        _ => held.get(&place_of(slot)),
    }
}

fn place_of(slot: &Slot) -> Place {
    match *slot {
        Slot::Global(index) => Place::Global(index),
        Slot::Argument(index) => Place::Argument(index),
        Slot::Local(index) => Place::Local(index),
        Slot::Named(ref name) => Place::Named(name.clone()),
    }
}

fn bits(value: &Value) -> Option<i64> {
    match value {
        Value::Bits(bits) => Some(*bits),
        Value::Text(text) => text.parse().ok(),
    }
}

fn typed(value: &Value, ty: Type) -> String {
    match (value, ty) {
        (Value::Text(text), _) => text.clone(),
        (&Value::Bits(bits), Type::Bool) => (bits != 0).to_string(),
        (&Value::Bits(bits), Type::I32 | Type::I64) => bits.to_string(),
        (&Value::Bits(bits), Type::F32) => format!("{:?}", f32::from_bits(bits as u32)),
        (&Value::Bits(bits), Type::F64) => format!("{:?}", f64::from_bits(bits as u64)),
        (&Value::Bits(bits), _) => untyped(bits),
    }
}

/// A slot whose type nobody knows. One too wide for an everyday integer gets a second reading.
pub fn untyped(bits: i64) -> String {
    let double = f64::from_bits(bits as u64);
    match i32::try_from(bits) {
        Ok(_) => bits.to_string(),
        Err(_) if (1e-30..1e30).contains(&double.abs()) => {
            format!("{bits} (as a double, {double:?})")
        }
        Err(_) => format!("{bits} ({bits:#x})"),
    }
}
