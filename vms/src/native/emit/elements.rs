//! The machine code for cells and for the elements of regions.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, TrapCode, Type, types};

use super::emitter::Emitter;
use crate::native::code::{Access, CELL_BYTES, Element, IntCC, Region, TemporaryId, Value};
use crate::native::verify::cell_offset;

/// What a load or a store of the host takes.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub pointer: ir::Value,
    pub offset: i32,
}

impl Emitter<'_, '_> {
    /// The start of the cells, and one cell's offset from there. Its number is known now, so it is
    /// checked now, against the very memory that the code will use.
    fn cell(&mut self, cell: u32) -> (ir::Value, i32) {
        let offset = cell_offset(cell, self.links.cells.bytes / CELL_BYTES);
        (self.region(Region::Cells), offset.expect("verification has found the cell in its region"))
    }

    pub fn load_cell(&mut self, cell: u32, output: TemporaryId) -> ir::Value {
        let (cells, offset) = self.cell(cell);
        let loaded = self.values.wanted_type(output);
        self.builder.ins().load(loaded, MemFlagsData::trusted(), cells, offset)
    }

    pub fn store_cell(&mut self, cell: u32, value: Value) {
        let (cells, offset) = self.cell(cell);
        let value = self.values.get_any(&mut self.builder, value);
        self.builder.ins().store(MemFlagsData::trusted(), value, cells, offset);
    }

    fn region(&mut self, region: Region) -> ir::Value {
        self.address(self.links.region(region).address)
    }

    /// The address of `count` elements in a row. The base is added first, so that a loop in which
    /// only the index changes adds it once.
    pub fn elements(
        &mut self,
        element: Element,
        base: Value,
        index: Option<ir::Value>,
        count: i64,
    ) -> Address {
        let Element { access, mut displacement } = element;
        let shift = i64::from(access.bytes.ilog2());
        let mut wide_base = None;
        match self.values.constant(base) {
            Some(base) => displacement = displacement.wrapping_add(base),
            None => wide_base = Some(self.wide(base)),
        }
        if cfg!(debug_assertions) {
            let mut first = self.builder.ins().iconst(types::I64, displacement);
            for part in wide_base.into_iter().chain(index) {
                first = self.builder.ins().iadd(first, part);
            }
            self.trap_unless_inside(access, first, count);
        }
        let mut pointer = self.region(access.region);
        for part in wide_base.into_iter().chain(index) {
            let bytes = self.multiply_by(part, access.bytes.into());
            pointer = self.builder.ins().iadd(pointer, bytes);
        }
        let bytes = displacement << shift;
        match i32::try_from(bytes) {
            Ok(offset) => Address { pointer, offset },
            Err(_) => Address { pointer: self.builder.ins().iadd_imm_s(pointer, bytes), offset: 0 },
        }
    }

    /// In a build for testing, a pass that has removed a needed guard crashes the test at once.
    fn trap_unless_inside(&mut self, access: Access, first: ir::Value, count: i64) {
        let length = self.links.region(access.region).bytes / usize::from(access.bytes);
        let starts = (length as i64 + 1 - count).max(0);
        let is_inside = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, first, starts);
        self.builder.ins().trapz(is_inside, TrapCode::HEAP_OUT_OF_BOUNDS);
    }

    fn element(&mut self, element: Element, inputs: &[Value]) -> Address {
        let index = if inputs[1] == Value::Constant(0) { None } else { Some(self.wide(inputs[1])) };
        self.elements(element, inputs[0], index, 1)
    }

    /// The element's type, if it is narrower than a word.
    fn narrow_type(&self, access: Access) -> Option<Type> {
        Type::int_with_byte_size(access.bytes.into()).filter(|&it| it != self.values.word)
    }

    pub fn load(&mut self, element: Element, inputs: &[Value], output: TemporaryId) -> ir::Value {
        let Address { pointer, offset } = self.element(element, inputs);
        let access = element.access;
        let (word, flags) = (self.values.word, MemFlagsData::trusted());
        let (part, wanted) = (self.narrow_type(access), self.values.wanted_type(output));
        let is_single = self.values.is_wanted_as_single(output, access);
        let ins = self.builder.ins();
        match (part, access.is_signed) {
            (None, _) => ins.load(wanted, flags, pointer, offset),
            (Some(types::I32), _) if is_single => ins.load(types::F32, flags, pointer, offset),
            (Some(types::I32), true) => ins.sload32(flags, pointer, offset),
            (Some(types::I32), false) => ins.uload32(flags, pointer, offset),
            (Some(types::I16), true) => ins.sload16(word, flags, pointer, offset),
            (Some(types::I16), false) => ins.uload16(word, flags, pointer, offset),
            (Some(_), true) => ins.sload8(word, flags, pointer, offset),
            (Some(_), false) => ins.uload8(word, flags, pointer, offset),
        }
    }

    pub fn store(&mut self, element: Element, inputs: &[Value]) {
        let Address { pointer, offset } = self.element(element, inputs);
        let value = match self.narrow_type(element.access) {
            Some(narrow) => self.values.low_part(&mut self.builder, inputs[2], narrow),
            None => self.values.get_any(&mut self.builder, inputs[2]),
        };
        self.builder.ins().store(MemFlagsData::trusted(), value, pointer, offset);
    }

    /// Has the runtime fill or copy a row of elements.
    pub fn call_on_elements(&mut self, function: usize, access: Access, inputs: &[Value]) {
        let mut arguments: Vec<ir::Value> = inputs.iter().map(|&input| self.wide(input)).collect();
        arguments.push(self.builder.ins().iconst(types::I64, i64::from(access.bytes)));
        self.call_runtime(function, &arguments, 0);
    }
}
