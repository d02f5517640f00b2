//! Where the survey stands, and what it has found.

use std::collections::HashSet;

use crate::dialect::Family;
use crate::feature::Feature;
use crate::tree::{FunctionId, ODD_NAMES, Program, Scalar, StatementId, Type, VariableId};

pub struct Use {
    pub feature: Feature,
    pub statement: StatementId,
}

pub struct Surveyor<'p> {
    pub program: &'p Program,
    pub family: Family,
    pub uses: Vec<Use>,
    pub at: StatementId,
    /// The variables of each open scope, the global one first.
    pub scopes: Vec<Vec<VariableId>>,
    /// The functions whose definition has begun.
    pub defined: HashSet<FunctionId>,
    /// The variables that have appeared so far.
    pub seen: HashSet<VariableId>,
    pub function: Option<FunctionId>,
    /// How many loops, and how many bodies of any kind, are open within the function.
    pub loops: usize,
    pub depth: usize,
}

impl<'p> Surveyor<'p> {
    pub fn new(program: &'p Program) -> Surveyor<'p> {
        Surveyor {
            program,
            family: program.dialect.family,
            uses: Vec::new(),
            at: StatementId::default(),
            scopes: vec![Vec::new()],
            defined: HashSet::new(),
            seen: HashSet::new(),
            function: None,
            loops: 0,
            depth: 0,
        }
    }

    pub fn note(&mut self, feature: Feature) {
        self.uses.push(Use { feature, statement: self.at });
    }

    pub fn note_if(&mut self, is_used: bool, feature: Feature) {
        if is_used {
            self.note(feature);
        }
    }

    pub fn note_type(&mut self, ty: Type) {
        match ty.scalar {
            Scalar::Bool => self.note_if(self.program.dialect.has_bool(), Feature::Bools),
            Scalar::Char => self.note(Feature::Characters),
            Scalar::Float => self.note(Feature::Floats),
            Scalar::Double => self.note(Feature::Doubles),
            Scalar::Void | Scalar::Int => {}
        }
    }

    pub fn note_name(&mut self, name: &str) {
        for (feature, names) in ODD_NAMES {
            self.note_if(names.contains(&name), feature);
        }
    }

    /// The innermost declaration of a name.
    pub fn look_up(&self, name: &str) -> Option<VariableId> {
        self.scopes.iter().flatten().copied().rfind(|&id| self.program[id].name == name)
    }
}
