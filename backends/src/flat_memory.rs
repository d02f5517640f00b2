//! Where globals lie on a machine with numbered variables and, apart from those, one indexed
//! memory.

use toolkit_ir::{GlobalId, Variable};

pub struct GlobalLayout {
    places: Vec<u32>,
    /// How many variables the scalars take.
    pub scalar_count: u32,
}

impl GlobalLayout {
    /// The longest array comes last, since the memory grows only as far as it is used.
    pub fn new(globals: &[Variable]) -> GlobalLayout {
        let mut order: Vec<usize> = (0..globals.len()).collect();
        order.sort_by_key(|&index| globals[index].length);
        let mut layout = GlobalLayout { places: vec![0; globals.len()], scalar_count: 0 };
        let mut next_address = 0;
        for index in order {
            if let Some(length) = globals[index].length {
                layout.places[index] = next_address;
                next_address += length;
            } else {
                layout.places[index] = layout.scalar_count;
                layout.scalar_count += 1;
            }
        }
        layout
    }

    /// The number of a scalar's variable, or the address of an array's first element.
    pub fn place(&self, global: GlobalId) -> u32 {
        self.places[global.index()]
    }
}
