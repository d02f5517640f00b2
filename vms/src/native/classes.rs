//! Register classes. A VM's slots are untyped, but the host keeps integers and doubles in different
//! registers, and moving between them takes time. This finds in which classes each value is needed.
//!
//! ```text
//! t0 = load_cell 3           t0 is needed as a float, so it is loaded straight into such a register
//! write v, t0                v is needed as a float, because t1 is
//! t1 = read v
//! t2 = add_floats t1, t1     t1 is needed as a float
//! ```
//!
//! This is type inference from uses: a backward, flow-insensitive analysis with a worklist. A value
//! that is in the wrong class is moved, bit for bit, where it is used. But a single's register has
//! room for only half a word, so the analysis also finds where all the bits are needed.

use bitflags::bitflags;
use cranelift_entity::SecondaryMap;

use super::code::{Action, Class, Exit, Operation, Routine, TemporaryId, Value, VariableId};

bitflags! {
    /// The classes in which something is needed.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(super) struct Classes: u8 {
        const INTEGER = 1;
        const FLOAT = 2;
        const SINGLE = 4;
        /// It is stored or passed on, for which either class of a whole word will do.
        const WHOLE = 8;
    }
}

impl From<Class> for Classes {
    fn from(class: Class) -> Classes {
        match class {
            Class::Integer => Classes::INTEGER,
            Class::Float => Classes::FLOAT,
            Class::Single => Classes::SINGLE,
        }
    }
}

impl Classes {
    /// Whether the needs cannot be met by floating-point registers alone.
    pub fn needs_integer(self) -> bool {
        self.contains(Classes::INTEGER)
            || !(self.contains(Classes::FLOAT) || self == Classes::SINGLE)
    }
}

/// Something that holds a value within a routine.
#[derive(Clone, Copy)]
enum Holder {
    Temporary(TemporaryId),
    Variable(VariableId),
}

/// A table with an entry for each [`Holder`].
#[derive(Default)]
pub(super) struct ByHolder<T: Clone + Default> {
    pub temporaries: SecondaryMap<TemporaryId, T>,
    pub variables: SecondaryMap<VariableId, T>,
}

impl<T: Clone + Default> ByHolder<T> {
    fn entry(&mut self, holder: Holder) -> &mut T {
        match holder {
            Holder::Temporary(temporary) => &mut self.temporaries[temporary],
            Holder::Variable(variable) => &mut self.variables[variable],
        }
    }
}

/// Arithmetic demands a class of its inputs, and the demand passes back through copies.
pub(super) fn demanded_classes(routine: &Routine) -> ByHolder<Classes> {
    let mut sources = copy_sources(routine);
    let mut demanded = ByHolder::<Classes>::default();
    let mut worklist = direct_demands(routine);
    while let Some((holder, class)) = worklist.pop() {
        let classes = demanded.entry(holder);
        if !classes.contains(class) {
            classes.insert(class);
            worklist.extend(sources.entry(holder).iter().map(|&source| (source, class)));
        }
    }
    demanded
}

/// For each holder, those whose values are copied into it.
fn copy_sources(routine: &Routine) -> ByHolder<Vec<Holder>> {
    let mut sources = ByHolder::<Vec<Holder>>::default();
    for Operation { action, inputs, outputs } in routine.operations() {
        match *action {
            Action::Copy => sources.temporaries[outputs[0]].extend(holders(inputs)),
            Action::Read(variable) => {
                sources.temporaries[outputs[0]].push(Holder::Variable(variable))
            }
            Action::Write(variable) => sources.variables[variable].extend(holders(inputs)),
            _ => {}
        }
    }
    sources
}

/// What each use of a value asks of it.
fn direct_demands(routine: &Routine) -> Vec<(Holder, Classes)> {
    let mut demands = Vec::new();
    let mut demand = |values: &[Value], class| {
        demands.extend(holders(values).map(|holder| (holder, class)));
    };
    for block in routine.blocks.values() {
        for Operation { action, inputs, .. } in &block.operations {
            match action {
                Action::Compute(operator) => demand(inputs, operator.input_class().into()),
                Action::Copy | Action::Write(_) => {}
                Action::Divide { .. } => demand(inputs, Classes::INTEGER),
                Action::Load(_) | Action::SpendSteps(_) | Action::DeferSteps(_) => {
                    demand(inputs, Classes::INTEGER)
                }
                Action::Guard(_) => {
                    demand(&inputs[..1], Classes::INTEGER);
                    demand(&inputs[1..], Classes::WHOLE);
                }
                Action::Store(element) => {
                    demand(&inputs[..2], Classes::INTEGER);
                    // Every class holds the low four bytes.
                    if element.access.bytes > 4 {
                        demand(&inputs[2..], Classes::WHOLE);
                    }
                }
                _ => demand(inputs, Classes::WHOLE),
            }
        }
        match block.exit {
            Exit::Branch(_) | Exit::Switch { .. } => demand(&block.inputs, Classes::INTEGER),
            _ => demand(&block.inputs, Classes::WHOLE),
        }
    }
    demands
}

/// A constant has no holder: it is made in whichever class is wanted.
fn holders(values: &[Value]) -> impl Iterator<Item = Holder> {
    values.iter().filter_map(|value| value.as_temporary()).map(Holder::Temporary)
}
