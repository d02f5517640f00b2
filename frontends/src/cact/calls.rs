//! Calls, and how arrays are passed.

use toolkit_ir::ExprId;

use super::arrays::Place;
use super::edition::Edition;
use super::expression::Typed;
use super::lower::Lowerer;
use super::symbols::{Binding, Callee, Routine, Signature, from_other_edition};
use super::types::{Scalar, Shape};
use crate::syntax::ast::{Expr, Name};

impl<'s> Lowerer<'s> {
    pub fn call(&mut self, name: Name, arguments: &[Expr<'s>]) -> Option<Typed> {
        let Some(callee) = self.callee(name, arguments.len()) else {
            // The arguments may hold errors of their own.
            for argument in arguments {
                self.expr(argument);
            }
            return None;
        };
        match callee {
            Callee::Print(scalar) => {
                let value = self.typed(&arguments[0], scalar)?;
                Some(Typed::scalar(self.print(scalar, value), Scalar::Void))
            }
            Callee::Get(scalar) => Some(Typed::scalar(self.get(scalar), scalar)),
            Callee::SysY(routine) => self.call_routine(name, routine, arguments),
            Callee::Defined(signature) => self.call_defined(&signature, arguments),
        }
    }

    /// `None` unless the name is a function that takes `count` arguments.
    fn callee(&mut self, name: Name, count: usize) -> Option<Callee> {
        let errors = &mut self.context.errors;
        if self.functions.get(name.text).is_none() {
            if let Some(message) = from_other_edition(name.text)
                && self.cact.edition != Edition::SysY
            {
                return errors.at(name.span, message);
            }
            if self.variables.get(name.text).is_some() {
                return errors.not_a_function(name);
            }
        }
        let (callee, _) = self.functions.resolve("function", name, errors)?;
        let expected = match callee {
            Callee::Get(_) | Callee::SysY(Routine::GetByte | Routine::Timer) => 0,
            Callee::Print(_) | Callee::SysY(Routine::PutByte | Routine::GetArray(_)) => 1,
            Callee::SysY(Routine::PutArray(_)) => 2,
            Callee::SysY(Routine::PutFormatted) => count.max(1),
            Callee::Defined(signature) => signature.parameters.len(),
        };
        errors.check_argument_count(name, expected, count)?;
        Some(callee.clone())
    }

    fn call_defined(&mut self, signature: &Signature, arguments: &[Expr<'s>]) -> Option<Typed> {
        let mut values = Vec::new();
        let mut has_error = false;
        for (parameter, argument) in signature.parameters.iter().zip(arguments) {
            self.hold_before(argument, &mut values);
            has_error |= self.pass(parameter, argument, &mut values).is_none();
        }
        if has_error {
            return None;
        }
        Some(Typed::scalar(self.context.call(signature.id, &values), signature.result))
    }

    /// Adds the one to three IR arguments that stand for one of CACT's.
    fn pass(
        &mut self,
        parameter: &Binding,
        argument: &Expr<'s>,
        values: &mut Vec<ExprId>,
    ) -> Option<()> {
        let expected = &parameter.shape;
        if !expected.is_array() {
            values.push(self.typed(argument, expected.scalar)?);
            return Some(());
        }
        let place = self.passed_array(argument, expected)?;
        values.push(place.variable);
        if parameter.offset.is_some() {
            values.push(place.offset.unwrap_or_else(|| self.context.builder.i32(0)));
        }
        if parameter.length.is_some() {
            values.extend(place.length);
        }
        Some(())
    }

    /// An argument that must be an array of this shape.
    pub fn passed_array(&mut self, argument: &Expr<'s>, expected: &Shape) -> Option<Place> {
        if self.array_shape(argument).is_none() {
            // It is no array, so this reports what it is.
            self.shaped(argument, expected);
            return None;
        }
        let place = self.array_argument(argument)?;
        if !expected.accepts(&place.shape) {
            let (expected, found) = (expected.to_string(), place.shape.to_string());
            return self.context.errors.mismatch(argument.span, &expected, &found);
        }
        Some(place)
    }
}
