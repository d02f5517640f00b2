//! Declarations, functions and scopes.

use super::surveyor::Surveyor;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{Expr, FunctionId, Head, Kind, Scalar, Statement, VariableId};

impl Surveyor<'_> {
    pub fn declaration(&mut self, id: VariableId, statement: &Statement) {
        let (program, is_global) = (self.program, self.function.is_none());
        let variable = &program[id];
        self.note_if(is_global, if self.family.is_mandrill() { Doubtful } else { Globals });
        self.note_if(self.depth > 0, InnerDeclarations);
        for length in &statement.values[..program.written_lengths(id)] {
            self.note_if(length.as_int().is_none(), ConstantLengths);
            self.expr(length);
        }
        let Some(value) = program.initialiser(statement) else {
            self.note_if(!self.family.is_mandrill(), NoInitialiser);
            self.note_if(variable.is_constant, Doubtful);
            return self.declare(id);
        };
        let is_own_name =
            |part: &Expr| matches!(part.head, Head::Place(it) if program[it].name == variable.name);
        self.note_if(value.any(is_own_name), OuterInInitialiser);
        // In C the new variable already hides a function of its name.
        let calls_namesake =
            |part: &Expr| matches!(part.head, Head::Call(it) if program[it].name == variable.name);
        self.note_if(self.family == Family::SysY && value.any(calls_namesake), Doubtful);
        if value.head == Head::List {
            self.list(value, variable.scalar, &variable.lengths);
        } else {
            self.element(value, variable.scalar);
        }
        self.declare(id);
    }

    /// An initialiser, or one of its items.
    fn element(&mut self, value: &Expr, scalar: Scalar) {
        let computed = if self.function.is_none() { ComputedGlobals } else { ComputedLocals };
        self.note_if(!value.is_literal(), computed);
        // The grammar of 2021 has no sign there.
        let lacks_sign = self.program.dialect.is_fair(WholeArrays);
        self.note_if(lacks_sign && !value.operands.is_empty(), Doubtful);
        self.value(value, scalar);
    }

    fn list(&mut self, list: &Expr, scalar: Scalar, lengths: &[u32]) {
        let items = &list.operands;
        let nested = items.iter().filter(|item| item.head == Head::List).count();
        let room = if nested > 0 { lengths[0] } else { lengths.iter().product() };
        self.note(Lists);
        self.note_if(items.len() < room as usize, ShortLists);
        self.note_if(nested > 0, NestedLists);
        self.note_if(nested > 0 && nested < items.len(), MixedLists);
        for item in items {
            match item.head {
                Head::List => self.list(item, scalar, &lengths[1..]),
                _ => self.element(item, scalar),
            }
        }
    }

    /// Adds a variable to the innermost scope.
    pub fn declare(&mut self, id: VariableId) {
        let program = self.program;
        let variable = &program[id];
        let is_namesake =
            |other: &VariableId| *other != id && program[*other].name == variable.name;
        let innermost = self.scopes.last().map_or(&[][..], Vec::as_slice);
        if innermost.iter().any(|other| *other == id || is_namesake(other)) {
            self.note(Doubtful);
        } else if self.look_up(&variable.name).is_some_and(|outer| outer != id) {
            self.note(Shadowing);
        } else if let Some(other) =
            self.seen.iter().copied().filter(is_namesake).min_by_key(|it| it.0)
        {
            self.note(if program[other].is_implicit { Shadowing } else { ReusedNames });
        }
        self.first_appearance(id);
        self.scopes.last_mut().expect("the global scope is always open").push(id);
    }

    pub fn first_appearance(&mut self, id: VariableId) {
        let program = self.program;
        let variable = &program[id];
        let is_twin = |other: &VariableId| {
            *other != id && program[*other].is_implicit && program[*other].name == variable.name
        };
        self.note_if(variable.is_implicit && self.seen.iter().any(is_twin), Doubtful);
        self.seen.insert(id);
        self.note(Variables);
        self.note_type(variable.ty());
        self.note_name(&variable.name);
        self.note_if(variable.is_constant, Constants);
        self.note_if(variable.ty().is_array(), Arrays);
        self.note_if(variable.lengths.len() > 1, Matrices);
        let is_namesake = |item: &Statement| matches!(item.kind, Kind::Function(function) if program[function].name == variable.name);
        if program.items.iter().any(is_namesake) {
            let clashes = self.family == Family::SysY && self.function.is_none();
            self.note(if clashes { Doubtful } else { SharedNames });
        }
    }

    pub fn function(&mut self, id: FunctionId, statement: &Statement) {
        let (function, body) = (&self.program[id], &statement.bodies[0]);
        let has_result = function.result != Scalar::Void.into();
        if self.program.main == Some(id) {
            self.note_if(has_result && !self.family.is_like_c(), MainResult);
        } else {
            self.note(Functions);
            self.note_if(has_result, Results);
        }
        self.note_name(&function.name);
        self.note_type(function.result);
        self.note_if(self.function.is_some(), NestedFunctions);
        self.note_if(function.result.is_array(), ArrayResults);
        self.note_if(function.parameters.len() > 1, SeveralParameters);
        self.note_if(body.statements.is_empty(), EmptyBodies);
        if has_result && !body.returns() {
            self.note(OpenEnd);
        } else if has_result {
            self.note_if(body.last().is_some_and(|last| last.kind == Kind::If), ReturnInBranches);
        }
        self.defined.insert(id);

        let outer = (self.function, self.loops, self.depth, self.scopes.len());
        (self.function, self.loops, self.depth) = (Some(id), 0, 0);
        self.scopes.push(Vec::new());
        for &parameter in &function.parameters {
            self.note(Parameters);
            self.note_if(self.program[parameter].ty().is_array(), ArrayParameters);
            self.declare(parameter);
        }
        // Only in cilly may the body hide a parameter.
        if self.family == Family::Cilly {
            self.scopes.push(Vec::new());
        }
        self.statements(&body.statements);
        self.scopes.truncate(outer.3);
        (self.function, self.loops, self.depth) = (outer.0, outer.1, outer.2);
    }
}
