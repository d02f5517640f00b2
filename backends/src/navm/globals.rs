//! navm's global table, and the block of memory that holds the arrays.

use std::collections::HashMap;

use toolkit_formats::navm::Global;
use toolkit_formats::navm::Instruction::{self, *};
use toolkit_ir::{Module, TextId, Type};

use crate::capabilities::{Capabilities, Feature};
use crate::code::Code;

const SLOT_BYTES: u64 = 8;

/// The module's globals, in order, and then text as it is needed.
pub struct Globals {
    pub table: Vec<Global>,
    texts: HashMap<TextId, u32>,
    first_byte: Option<u32>,
}

impl Globals {
    pub fn new(module: &Module) -> Globals {
        let variable = Global { is_const: false, bytes: vec![0; SLOT_BYTES as usize] };
        let table = vec![variable; module.globals.len()];
        Globals { table, texts: HashMap::new(), first_byte: None }
    }

    /// Gives the number of the new global.
    pub fn add_constant(&mut self, bytes: &[u8]) -> u32 {
        self.table.push(Global { is_const: true, bytes: bytes.to_vec() });
        self.table.len() as u32 - 1
    }

    /// The global that holds a text, which is added only once.
    pub fn text(&mut self, module: &Module, text: TextId) -> u32 {
        if let Some(&known) = self.texts.get(&text) {
            return known;
        }
        let global = self.add_constant(module.text(text));
        self.texts.insert(text, global);
        global
    }

    /// The first of 256 globals that each hold one byte, in order.
    pub fn byte_table(&mut self) -> u32 {
        if let Some(first) = self.first_byte {
            return first;
        }
        let first = self.table.len() as u32;
        for byte in 0..=u8::MAX {
            self.add_constant(&[byte]);
        }
        self.first_byte = Some(first);
        first
    }
}

pub fn element_bytes(array: Type, machine: &Capabilities) -> u64 {
    match array.element() {
        Some(Type::Bool) => 1,
        Some(Type::I32 | Type::F32) if machine.has(Feature::PackedArrays) => 4,
        _ => SLOT_BYTES,
    }
}

/// Writes the code that allocates one block for all arrays, and gives each array's global the
/// address of its first element.
pub fn allocate_arrays(module: &Module, machine: &Capabilities, code: &mut Code<Instruction>) {
    struct Placed {
        global: u32,
        offset: u64,
    }
    let mut arrays = Vec::new();
    let mut total_bytes = 0;
    for (index, array) in module.globals.iter().enumerate() {
        let Some(length) = array.length else { continue };
        arrays.push(Placed { global: index as u32, offset: total_bytes });
        let bytes = u64::from(length) * element_bytes(array.ty, machine);
        total_bytes += bytes.max(1).next_multiple_of(SLOT_BYTES);
    }
    let [first, rest @ ..] = &arrays[..] else { return };
    code.emit_all([GlobA(first.global), Push(total_bytes), Alloc, Store64]);
    for &Placed { global, offset } in rest {
        code.emit_all([GlobA(global), GlobA(first.global), Load64, Push(offset), AddI, Store64]);
    }
}
