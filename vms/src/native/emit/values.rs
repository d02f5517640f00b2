//! Slots are untyped, but the host keeps integers and doubles in different registers.
//!
//! A variable exists once for each way in which it is read, and every write goes to both. The copy
//! that nobody reads on a path costs nothing, so a slot can be a double in one loop and an integer
//! in the next.

use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, Type, types};
use cranelift_frontend::{FunctionBuilder, Variable};

use crate::native::code::{Action, Exit, Routine, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Integer,
    Float,
}

const CLASSES: [Class; 2] = [Class::Integer, Class::Float];

#[derive(Clone, Copy)]
enum Held {
    Constant(i64),
    /// In a register of either class, or both.
    Computed([Option<ir::Value>; 2]),
}

pub(super) struct Values {
    pub word: Type,
    temporaries: Vec<Held>,
    /// The classes in which each temporary is used, and then each variable.
    demands: Vec<[bool; 2]>,
    variables: Vec<[Option<Variable>; 2]>,
}

impl Values {
    pub fn new(builder: &mut FunctionBuilder<'_>, routine: &Routine, word: Type) -> Values {
        let demands = demands(routine);
        let declare = |&[integer, float]: &[bool; 2]| {
            [
                (integer || !float).then(|| builder.declare_var(word)),
                float.then(|| builder.declare_var(types::F64)),
            ]
        };
        let variables = demands[routine.temporaries as usize..].iter().map(declare).collect();
        Values {
            word,
            temporaries: vec![Held::Constant(0); routine.temporaries as usize],
            demands,
            variables,
        }
    }

    fn held(&self, value: Value) -> Held {
        match value {
            Value::Constant(bits) => Held::Constant(bits),
            Value::Temporary(id) => self.temporaries[id as usize],
        }
    }

    pub fn constant(&self, value: Value) -> Option<i64> {
        if let Held::Constant(bits) = self.held(value) { Some(bits) } else { None }
    }

    pub fn get(&self, builder: &mut FunctionBuilder<'_>, value: Value, class: Class) -> ir::Value {
        match (self.held(value), class) {
            (Held::Constant(bits), Class::Integer) => {
                builder.ins().iconst(self.word, bits & (u64::MAX >> (64 - self.word.bits())) as i64)
            }
            (Held::Constant(bits), Class::Float) => {
                builder.ins().f64const(f64::from_bits(bits as u64))
            }
            (Held::Computed(held), _) => held[class as usize].unwrap_or_else(|| {
                let other =
                    held[1 - class as usize].expect("a value is held in one class at least");
                builder.ins().bitcast(self.type_of(class), MemFlagsData::new(), other)
            }),
        }
    }

    /// A value that is only to be stored, in whichever class it already is.
    pub fn get_any(&self, builder: &mut FunctionBuilder<'_>, value: Value) -> ir::Value {
        let is_float = matches!(self.held(value), Held::Computed([None, _]));
        self.get(builder, value, if is_float { Class::Float } else { Class::Integer })
    }

    /// The type to load a temporary as.
    pub fn wanted_type(&self, temporary: u32) -> Type {
        self.type_of(if self.demands[temporary as usize] == [false, true] {
            Class::Float
        } else {
            Class::Integer
        })
    }

    fn type_of(&self, class: Class) -> Type {
        if class == Class::Float { types::F64 } else { self.word }
    }

    pub fn define(&mut self, builder: &FunctionBuilder<'_>, temporary: u32, value: ir::Value) {
        let is_float = builder.func.dfg.value_type(value).is_float();
        self.temporaries[temporary as usize] =
            Held::Computed([(!is_float).then_some(value), is_float.then_some(value)]);
    }

    pub fn copy(&mut self, temporary: u32, value: Value) {
        self.temporaries[temporary as usize] = self.held(value);
    }

    pub fn read(&mut self, builder: &mut FunctionBuilder<'_>, temporary: u32, variable: u32) {
        let (copies, mut wanted) =
            (self.variables[variable as usize], self.demands[temporary as usize]);
        if wanted == [false; 2] {
            wanted = [copies[0].is_some(), copies[0].is_none()];
        }
        let held = [0, 1]
            .map(|class| copies[class].filter(|_| wanted[class]).map(|it| builder.use_var(it)));
        self.temporaries[temporary as usize] = Held::Computed(held);
    }

    pub fn write(&self, builder: &mut FunctionBuilder<'_>, variable: u32, value: Value) {
        for (copy, class) in self.variables[variable as usize].into_iter().zip(CLASSES) {
            if let Some(copy) = copy {
                let value = self.get(builder, value, class);
                builder.def_var(copy, value);
            }
        }
    }
}

/// Arithmetic demands a class of its inputs, and the demand passes back through copies.
fn demands(routine: &Routine) -> Vec<[bool; 2]> {
    let variable = |id: u32| (routine.temporaries + id) as usize;
    let temporaries = |values: &[Value]| -> Vec<usize> {
        let id = |value: &Value| {
            if let Value::Temporary(id) = *value { Some(id as usize) } else { None }
        };
        values.iter().filter_map(id).collect()
    };
    let mut sources = vec![Vec::new(); variable(routine.variables.len() as u32)];
    let mut waiting = Vec::new();
    let mut demand = |values: &[Value], class| {
        waiting.extend(temporaries(values).into_iter().map(|id| (id, class)))
    };
    for block in &routine.blocks {
        for operation in &block.operations {
            let inputs = &operation.inputs[..];
            match operation.action {
                Action::Copy => sources[operation.outputs[0] as usize] = temporaries(inputs),
                Action::Read(id) => sources[operation.outputs[0] as usize].push(variable(id)),
                Action::Write(id) => sources[variable(id)].extend(temporaries(inputs)),
                Action::Compute(operator) if operator.takes_floats() => {
                    demand(inputs, Class::Float)
                }
                Action::Compute(_) => demand(inputs, Class::Integer),
                Action::Divide { .. } => demand(&inputs[..2], Class::Integer),
                Action::Load(..) | Action::Store(..) | Action::Guard(_) => {
                    demand(&inputs[..1], Class::Integer)
                }
                _ => {}
            }
        }
        if let Exit::Branch(_) | Exit::Switch { .. } = block.exit {
            demand(&block.inputs, Class::Integer);
        }
    }
    let mut demands = vec![[false; 2]; sources.len()];
    while let Some((id, class)) = waiting.pop() {
        if !std::mem::replace(&mut demands[id][class as usize], true) {
            waiting.extend(sources[id].iter().map(|&source| (source, class)));
        }
    }
    demands
}
