//! Variables: their names, declarations and first values.

use super::builder::Builder;
use crate::dialect::Family;
use crate::feature::Feature::*;
use crate::tree::{
    Expr, Head, Kind, ODD_NAMES, Operator, Scalar, Sign, Statement, Variable, VariableId,
    plain_name,
};

impl Builder<'_> {
    /// A name that nothing has: an odd one now and then, and else the next of the `series`.
    pub fn fresh_name(&mut self, series: fn(usize) -> String) -> String {
        for (feature, names) in ODD_NAMES {
            if self.tries(feature, 12)
                && let Some(name) = self.dice.pick(names)
                && !self.program.has_name(name)
            {
                return name.to_owned();
            }
        }
        self.program.free_name(series)
    }

    /// For a variable of the innermost scope. It may well be in use elsewhere.
    pub fn variable_name(&mut self) -> String {
        let mut names = Vec::new();
        if self.context.function.is_some() {
            if self.tries(Shadowing, 35) {
                names = self
                    .visible(|_| true)
                    .iter()
                    .map(|&id| self.program[id].name.clone())
                    .collect();
            } else if self.tries(ReusedNames, 25) {
                names = self.program.variables.iter().map(|it| it.name.clone()).collect();
                names.retain(|name| self.visible(|it| it.name == *name).is_empty());
            } else if self.tries(SharedNames, 10) {
                names = self.callable.iter().map(|it| self.program[it.id].name.clone()).collect();
            }
        }
        let taken = self.scopes.last().into_iter().flatten().chain(&self.reserved);
        names.retain(|name| !taken.clone().any(|&id| self.program[id].name == *name));
        self.dice.pick(&names).unwrap_or_else(|| self.fresh_name(plain_name))
    }

    /// Brings a variable into the innermost scope, or into the global one if it needs no declaration.
    pub fn add_variable(&mut self, variable: Variable) -> VariableId {
        let id = VariableId(self.program.variables.len());
        let scope = if variable.is_implicit { 0 } else { self.scopes.len() - 1 };
        self.scopes[scope].push(id);
        self.program.variables.push(variable);
        id
    }

    pub fn declare(&mut self, list: &mut Vec<Statement>) {
        let previous = list.last().and_then(Statement::declared).map(|id| self.program[id].clone());
        let joined =
            if previous.is_some() && self.tries(DeclarationLists, 50) { previous } else { None };
        let lengths = if self.tries(Arrays, 28) { self.array_lengths() } else { Vec::new() };
        let mut variable = Variable::new(self.variable_name(), self.any_type(), lengths);
        variable.is_constant = self.tries(Constants, 20);
        if let Some(previous) = &joined {
            (variable.scalar, variable.is_constant) = (previous.scalar, previous.is_constant);
        }
        if self.family.is_mandrill() {
            return self.declare_by_assigning(variable, list);
        }
        self.unusable = Some(variable.name.clone());
        let mut values: Vec<Expr> =
            variable.lengths.iter().map(|&length| self.length(length, list)).collect();
        let unset = if self.context.function.is_some() { UnsetLocals } else { UnsetGlobals };
        let is_bare = !variable.is_constant && self.tries(NoInitialiser, 25);
        if !is_bare {
            values.push(self.initialiser(&variable));
        }
        self.unusable = None;
        let id = self.add_variable(variable);
        let kind = if joined.is_some() { Kind::AlsoDeclare(id) } else { Kind::Declare(id) };
        list.push(self.program.statement(kind, values));
        if is_bare
            && self.context.function.is_some()
            && !self.has(unset)
            && self.has(LateDeclarations)
        {
            list.push(self.assignment_to(id));
        }
    }

    fn declare_by_assigning(&mut self, mut variable: Variable, list: &mut Vec<Statement>) {
        variable.is_implicit = self.context.function.is_none();
        let unset = if variable.is_implicit { UnsetGlobals } else { UnsetLocals };
        self.unusable = Some(variable.name.clone());
        let value = match variable.lengths.first() {
            Some(_) if !variable.is_implicit && self.tries(NullArrays, 10) => None,
            Some(&length) => Some(self.new_array(length)),
            None if self.tries(unset, 25) => None,
            None => Some(self.full_value(Scalar::Int)),
        };
        self.unusable = None;
        let id = self.add_variable(variable);
        if !self.program[id].is_implicit {
            list.push(self.program.statement(Kind::Declare(id), []));
        }
        if let Some(value) = value {
            list.push(self.program.statement(Kind::Assign, [self.program.place(id, []), value]));
        }
    }

    /// A variable for a loop to count in.
    pub fn declare_counter(&mut self, list: &mut Vec<Statement>) {
        let mut counter =
            Variable::new(self.program.free_name(plain_name), Scalar::Int, Vec::new());
        counter.is_implicit = self.family.is_mandrill() && self.context.function.is_none();
        let id = self.add_variable(counter);
        if !self.program[id].is_implicit {
            let zero = if self.family.is_mandrill() { None } else { Some(Expr::int(0)) };
            list.push(self.program.statement(Kind::Declare(id), Vec::from_iter(zero)));
        }
        self.reserved.push(id);
        self.context.counters.push(id);
    }

    /// An array's length. A constant that it needs is declared first.
    fn length(&mut self, length: u32, list: &mut Vec<Statement>) -> Expr {
        if !self.tries(ConstantLengths, 40) {
            return self.integer(length.into());
        }
        let part = self.dice.between(0, length);
        let mut first = Expr::int(part);
        let name = self.program.free_name(plain_name);
        if self.has(Constants) && self.unusable.as_ref() != Some(&name) {
            let id = self.add_variable(Variable {
                is_constant: true,
                ..Variable::new(name, Scalar::Int, vec![])
            });
            list.push(self.program.statement(Kind::Declare(id), [first]));
            first = self.program.place(id, []);
        }
        if part == length {
            first
        } else {
            Expr::binary(Operator::Add, first, Expr::int(length - part), self.dialect)
        }
    }

    fn initialiser(&mut self, variable: &Variable) -> Expr {
        let (scalar, is_global) = (variable.scalar, self.context.function.is_none());
        let is_array = variable.ty().is_array();
        let mut computes = self.has(if is_global { ComputedGlobals } else { ComputedLocals });
        computes &= !(self.family == Family::Cact && (is_array || variable.is_constant));
        self.is_constant = self.family == Family::SysY && (is_global || variable.is_constant);
        let hidden = self
            .scopes
            .iter()
            .flatten()
            .copied()
            .rfind(|&id| self.program[id].name == variable.name);
        let value = match hidden {
            _ if is_array => {
                self.list(&variable.lengths, &|builder| builder.item(scalar, computes))
            }
            Some(outer) if self.tries(OuterInInitialiser, 50) => {
                let (outer, step) = (self.program.place(outer, []), self.literal(scalar));
                self.binary(Operator::Add, outer, step)
            }
            _ if computes => self.full_value(scalar),
            _ => self.item(scalar, false),
        };
        self.is_constant = false;
        value
    }

    /// A short initialiser of exactly this type.
    fn item(&mut self, scalar: Scalar, computes: bool) -> Expr {
        if computes && self.dice.percent(35) {
            return self.number(scalar, 1);
        }
        let literal = self.literal(scalar);
        let takes_sign = scalar.is_number() && !self.dialect.is_fair(WholeArrays);
        if takes_sign && self.tries(Negation, 20) {
            return Expr::new(Head::Unary(Sign::Minus), scalar, [literal]);
        }
        literal
    }
}
