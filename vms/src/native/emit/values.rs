//! Cranelift's values and variables for ours.
//!
//! A variable exists once for each register class in which it is needed, and every write goes to
//! all of them. The copy that nobody reads on a path costs nothing, so a slot can be a double in one
//! loop and an integer in the next.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type, types};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_frontend::{FunctionBuilder, Variable};

use crate::native::classes::{Classes, demanded_classes};
use crate::native::code::{Access, Class, Routine, TemporaryId, Value, VariableId};

/// The same bits in one class of register or more. A single alone has lost the upper half, unless
/// that is known to be zeros.
#[derive(Clone, Copy)]
struct Copies<T> {
    integer: Option<T>,
    float: Option<T>,
    single: Option<T>,
}

impl<T> Copies<T> {
    const NONE: Copies<T> = Copies { integer: None, float: None, single: None };
}

/// What a temporary has been defined as.
#[derive(Clone, Copy)]
enum Definition {
    Constant(i64),
    /// A value plus a constant, which is added anew at each use.
    Sum(ir::Value, i64),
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
            let mut copies = Copies::NONE;
            if classes.needs_integer() {
                copies.integer = Some(builder.declare_var(word));
            }
            if classes.contains(Classes::FLOAT) {
                copies.float = Some(builder.declare_var(types::F64));
            }
            if classes.contains(Classes::SINGLE) {
                copies.single = Some(builder.declare_var(types::F32));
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
            Definition::Sum(..) | Definition::Computed(_) => None,
        }
    }

    /// The value in a register of this class, moved there if need be.
    pub fn get(&self, builder: &mut FunctionBuilder<'_>, value: Value, class: Class) -> ir::Value {
        let copies = match self.definition(value) {
            Definition::Computed(copies) => copies,
            Definition::Sum(base, offset) => {
                Copies { integer: Some(builder.ins().iadd_imm_s(base, offset)), ..Copies::NONE }
            }
            Definition::Constant(bits) => return self.make_constant(builder, bits, class),
        };
        let flags = MemFlagsData::new();
        match (class, copies) {
            (Class::Integer, Copies { integer: Some(copy), .. })
            | (Class::Float, Copies { float: Some(copy), .. })
            | (Class::Single, Copies { single: Some(copy), .. }) => copy,
            (Class::Integer, Copies { float: Some(float), .. }) => {
                builder.ins().bitcast(self.word, flags, float)
            }
            (Class::Integer, Copies { single, .. }) => {
                let single = single.expect("a value is held in one class at least");
                let bits = builder.ins().bitcast(types::I32, flags, single);
                if self.word == types::I32 { bits } else { builder.ins().uextend(self.word, bits) }
            }
            (Class::Float, _) => {
                let bits = self.get(builder, value, Class::Integer);
                builder.ins().bitcast(types::F64, flags, bits)
            }
            (Class::Single, _) => {
                let bits = self.integer_part(builder, value, types::I32);
                builder.ins().bitcast(types::F32, flags, bits)
            }
        }
    }

    fn make_constant(
        &self,
        builder: &mut FunctionBuilder<'_>,
        bits: i64,
        class: Class,
    ) -> ir::Value {
        match class {
            Class::Integer => {
                // Cranelift wants the bits above a narrow constant to be zeros.
                let mask = u64::MAX >> (64 - self.word.bits());
                builder.ins().iconst(self.word, bits & mask as i64)
            }
            Class::Float => builder.ins().f64const(f64::from_bits(bits as u64)),
            Class::Single => builder.ins().f32const(ir::immediates::Ieee32::with_bits(bits as u32)),
        }
    }

    fn integer_part(
        &self,
        builder: &mut FunctionBuilder<'_>,
        value: Value,
        part: Type,
    ) -> ir::Value {
        let word = self.get(builder, value, Class::Integer);
        if part == self.word { word } else { builder.ins().ireduce(part, word) }
    }

    /// A word that is only to be stored, in whichever class it already is.
    pub fn get_any(&self, builder: &mut FunctionBuilder<'_>, value: Value) -> ir::Value {
        match self.definition(value) {
            Definition::Computed(Copies { integer: None, float: Some(float), .. }) => float,
            _ => self.get(builder, value, Class::Integer),
        }
    }

    /// The same for as many low bits as `part` has.
    pub fn low_part(
        &self,
        builder: &mut FunctionBuilder<'_>,
        value: Value,
        part: Type,
    ) -> ir::Value {
        match self.definition(value) {
            Definition::Computed(Copies { single: Some(single), .. }) if part == types::I32 => {
                single
            }
            _ => self.integer_part(builder, value, part),
        }
    }

    /// The type to load a whole word as.
    pub fn wanted_type(&self, temporary: TemporaryId) -> Type {
        if self.demanded[temporary] - Classes::WHOLE == Classes::FLOAT {
            types::F64
        } else {
            self.word
        }
    }

    /// Whether four bytes are best loaded as a single, which forgets their sign.
    pub fn is_wanted_as_single(&self, temporary: TemporaryId, access: Access) -> bool {
        let classes = self.demanded[temporary];
        classes == Classes::SINGLE || (!access.is_signed && classes.contains(Classes::SINGLE))
    }

    pub fn define(
        &mut self,
        builder: &FunctionBuilder<'_>,
        temporary: TemporaryId,
        value: ir::Value,
    ) {
        let copies = match builder.func.dfg.value_type(value) {
            types::F64 => Copies { float: Some(value), ..Copies::NONE },
            types::F32 => Copies { single: Some(value), ..Copies::NONE },
            _ => Copies { integer: Some(value), ..Copies::NONE },
        };
        self.temporaries[temporary] = Definition::Computed(copies);
    }

    /// This is rematerialisation: `n - 1` and `n - 2` then need no register of their own across a call.
    pub fn define_as_sum(&mut self, temporary: TemporaryId, base: ir::Value, offset: i64) {
        self.temporaries[temporary] = Definition::Sum(base, offset);
    }

    /// A copy takes no code: the temporary becomes another name for the value.
    pub fn copy(&mut self, temporary: TemporaryId, value: Value) {
        self.temporaries[temporary] = self.definition(value);
    }

    /// Reads only the copies that the temporary is needed in, so that the others can die.
    pub fn read(
        &mut self,
        builder: &mut FunctionBuilder<'_>,
        temporary: TemporaryId,
        variable: VariableId,
    ) {
        let Copies { integer, float, single } = self.variables[variable];
        let mut wanted = self.demanded[temporary];
        if wanted.is_empty() && single.is_some() {
            wanted = Classes::SINGLE;
        } else if wanted.needs_integer() {
            wanted |= if integer.is_some() { Classes::INTEGER } else { Classes::FLOAT };
        }
        let mut read = |copy: Option<Variable>, class| match copy {
            Some(copy) if wanted.contains(class) => Some(builder.use_var(copy)),
            _ => None,
        };
        self.temporaries[temporary] = Definition::Computed(Copies {
            integer: read(integer, Classes::INTEGER),
            float: read(float, Classes::FLOAT),
            single: read(single, Classes::SINGLE),
        });
    }

    pub fn write(&self, builder: &mut FunctionBuilder<'_>, variable: VariableId, value: Value) {
        let Copies { integer, float, single } = self.variables[variable];
        for (copy, class) in
            [(integer, Class::Integer), (float, Class::Float), (single, Class::Single)]
        {
            if let Some(copy) = copy {
                let value = self.get(builder, value, class);
                builder.def_var(copy, value);
            }
        }
    }
}
