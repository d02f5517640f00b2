//! Cranelift's values and variables for ours.
//!
//! A variable exists once for each register class in which it is needed, and every write goes to
//! both. The copy that nobody reads on a path costs nothing, so a slot can be a double in one loop
//! and an integer in the next.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type, types};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::classes::{Class, Classes, demanded_classes};
use crate::native::code::{Routine, TemporaryId, Value, VariableId};

/// The same bits in either class of register, or in both.
#[derive(Clone, Copy)]
struct Copies<T> {
    integer: Option<T>,
    float: Option<T>,
}

/// What a temporary has been defined as.
#[derive(Clone, Copy)]
enum Definition {
    Constant(i64),
    Computed(Copies<ir::Value>),
}

pub(super) struct Values {
    /// The integer type of a word.
    pub word: Type,
    temporaries: SecondaryMap<TemporaryId, Definition>,
    demanded: SecondaryMap<TemporaryId, Classes>,
    variables: PrimaryMap<VariableId, Copies<Variable>>,
}

impl Values {
    pub fn new(builder: &mut FunctionBuilder<'_>, routine: &Routine, word: Type) -> Values {
        let demanded = demanded_classes(routine);
        let mut variables = PrimaryMap::new();
        for variable in routine.variables.keys() {
            let classes = demanded.variables[variable];
            let mut copies = Copies { integer: None, float: None };
            // One that is needed in no class is kept as an integer.
            if classes != Classes::FLOAT {
                copies.integer = Some(builder.declare_var(word));
            }
            if classes.contains(Classes::FLOAT) {
                copies.float = Some(builder.declare_var(types::F64));
            }
            variables.push(copies);
        }
        let temporaries = SecondaryMap::with_default(Definition::Constant(0));
        Values { word, temporaries, demanded: demanded.temporaries, variables }
    }

    fn definition(&self, value: Value) -> Definition {
        match value {
            Value::Constant(bits) => Definition::Constant(bits),
            Value::Temporary(temporary) => self.temporaries[temporary],
        }
    }

    /// The value's bits, if they are known at compile time.
    pub fn constant(&self, value: Value) -> Option<i64> {
        match self.definition(value) {
            Definition::Constant(bits) => Some(bits),
            Definition::Computed(_) => None,
        }
    }

    /// The value in a register of this class, moved there if need be.
    pub fn get(&self, builder: &mut FunctionBuilder<'_>, value: Value, class: Class) -> ir::Value {
        let Copies { integer, float } = match (self.definition(value), class) {
            (Definition::Computed(copies), _) => copies,
            (Definition::Constant(bits), Class::Integer) => {
                // Cranelift wants the bits above a narrow constant to be zeros.
                let mask = u64::MAX >> (64 - self.word.bits());
                return builder.ins().iconst(self.word, bits & mask as i64);
            }
            (Definition::Constant(bits), Class::Float) => {
                return builder.ins().f64const(f64::from_bits(bits as u64));
            }
        };
        let (wanted, other, wanted_type) = match class {
            Class::Integer => (integer, float, self.word),
            Class::Float => (float, integer, types::F64),
        };
        wanted.unwrap_or_else(|| {
            let other = other.expect("a value is held in one class at least");
            builder.ins().bitcast(wanted_type, MemFlagsData::new(), other)
        })
    }

    /// A value that is only to be stored, in whichever class it already is.
    pub fn get_any(&self, builder: &mut FunctionBuilder<'_>, value: Value) -> ir::Value {
        let class = match self.definition(value) {
            Definition::Computed(Copies { integer: None, .. }) => Class::Float,
            _ => Class::Integer,
        };
        self.get(builder, value, class)
    }

    /// The type to load a temporary as.
    pub fn wanted_type(&self, temporary: TemporaryId) -> Type {
        if self.demanded[temporary] == Classes::FLOAT { types::F64 } else { self.word }
    }

    pub fn define(
        &mut self,
        builder: &FunctionBuilder<'_>,
        temporary: TemporaryId,
        value: ir::Value,
    ) {
        let copies = if builder.func.dfg.value_type(value).is_float() {
            Copies { integer: None, float: Some(value) }
        } else {
            Copies { integer: Some(value), float: None }
        };
        self.temporaries[temporary] = Definition::Computed(copies);
    }

    /// A copy takes no code: the temporary becomes another name for the value.
    pub fn copy(&mut self, temporary: TemporaryId, value: Value) {
        self.temporaries[temporary] = self.definition(value);
    }

    /// Reads only the copies that the temporary is needed in, so that the other can die.
    pub fn read(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        temporary: TemporaryId,
        variable: VariableId,
    ) {
        let Copies { integer, float } = self.variables[variable];
        let mut wanted = self.demanded[temporary];
        if wanted.is_empty() {
            wanted = if integer.is_some() { Classes::INTEGER } else { Classes::FLOAT };
        }
        let mut read = |copy: Option<Variable>, class| match copy {
            Some(copy) if wanted.contains(class) => Some(builder.use_var(copy)),
            _ => None,
        };
        let copies =
            Copies { integer: read(integer, Classes::INTEGER), float: read(float, Classes::FLOAT) };
        self.temporaries[temporary] = Definition::Computed(copies);
    }

    pub fn write(&self, builder: &mut FunctionBuilder<'_>, variable: VariableId, value: Value) {
        let Copies { integer, float } = self.variables[variable];
        for (copy, class) in [(integer, Class::Integer), (float, Class::Float)] {
            if let Some(copy) = copy {
                let value = self.get(builder, value, class);
                builder.def_var(copy, value);
            }
        }
    }
}
