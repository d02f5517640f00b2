//! What the builder knows of the place that it is writing at.

use crate::dialect::{Dialect, Family};
use crate::dice::Dice;
use crate::feature::{Feature, Features};
use crate::tree::{FunctionId, Program, Scalar, Variable, VariableId};

pub struct Builder<'d> {
    pub program: Program,
    pub dialect: &'static Dialect,
    pub family: Family,
    pub dice: &'d mut Dice,
    /// The variables of each open scope, the global one first.
    pub scopes: Vec<Vec<VariableId>>,
    /// Counters, which no random statement may assign to or hide.
    pub reserved: Vec<VariableId>,
    pub callable: Vec<Callable>,
    pub context: Context,
    /// A name that the expression being built must not use, since it is being declared.
    pub unusable: Option<String>,
    /// Whether that expression must be a constant one.
    pub is_constant: bool,
    /// Whether an index may be out of range. Mandrill does not check it, so there it may only if a
    /// referee is going to.
    pub may_overrun: bool,
    /// When these run out, blocks get short.
    pub statements_left: u32,
    chosen: Features,
}

#[derive(Clone, Copy)]
pub struct Callable {
    pub id: FunctionId,
    /// About how many statements a call runs.
    pub cost: u32,
    pub is_recursive: bool,
}

/// The function being written, or else the top level.
#[derive(Default)]
pub struct Context {
    pub function: Option<FunctionId>,
    /// One for each depth of loops.
    pub counters: Vec<VariableId>,
    /// How many turns each open loop takes.
    pub loops: Vec<u32>,
    /// How many bodies are open.
    pub depth: u32,
    pub cost: u32,
}

impl Context {
    /// How often the current statement may run in one call.
    pub fn repeats(&self) -> u32 {
        self.loops.iter().product()
    }
}

impl<'d> Builder<'d> {
    pub fn new(dialect: &'static Dialect, chosen: Features, dice: &'d mut Dice) -> Builder<'d> {
        Builder {
            program: Program::new(dialect),
            dialect,
            family: dialect.family,
            dice,
            scopes: vec![Vec::new()],
            reserved: Vec::new(),
            callable: Vec::new(),
            context: Context::default(),
            unusable: None,
            is_constant: false,
            may_overrun: true,
            statements_left: 0,
            chosen,
        }
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.chosen.contains(&feature)
    }

    /// Whether to use a feature here.
    pub fn tries(&mut self, feature: Feature, percent: u32) -> bool {
        self.has(feature) && self.dice.percent(percent)
    }

    /// A weight for `Dice::weighted`, or 0 if the program is to do without the feature.
    pub fn weight(&self, feature: Feature, weight: u32) -> u32 {
        if self.has(feature) { weight } else { 0 }
    }

    /// The variables that can be named here, and are `wanted`.
    pub fn visible(&self, wanted: impl Fn(&Variable) -> bool) -> Vec<VariableId> {
        let mut names: Vec<&str> = self.unusable.iter().map(String::as_str).collect();
        let mut found = Vec::new();
        for &id in self.scopes.iter().flatten().rev() {
            let variable = &self.program[id];
            if !names.contains(&variable.name.as_str()) {
                names.push(&variable.name);
                if wanted(variable) && (variable.is_constant || !self.is_constant) {
                    found.push(id);
                }
            }
        }
        found
    }

    pub fn number_type(&mut self) -> Scalar {
        let (floats, doubles) = (self.weight(Feature::Floats, 2), self.weight(Feature::Doubles, 2));
        let options = [(5, Scalar::Int), (floats, Scalar::Float), (doubles, Scalar::Double)];
        self.dice.weighted(&options).unwrap_or(Scalar::Int)
    }

    /// A type that a variable can have.
    pub fn any_type(&mut self) -> Scalar {
        if self.tries(Feature::Bools, 15) {
            Scalar::Bool
        } else if self.family == Family::Cact && self.tries(Feature::Characters, 8) {
            Scalar::Char
        } else {
            self.number_type()
        }
    }
}
