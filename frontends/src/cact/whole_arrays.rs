//! Arithmetic and assignment on whole arrays, which the 2021 edition has. Each becomes one loop,
//! a step known as scalarisation:
//!
//! ```text
//! a = b + c * a;     =>     for i in 0..length { a[i] = b[i] + c[i] * a[i] }
//! ```

use std::collections::BTreeMap;

use toolkit_ir::{Builder, ExprId, Head, LocalId, Op, Terminator, Type, Var, Variable};
use toolkit_source::Span;

use super::arrays::Place;
use super::edition::Edition;
use super::lower::{Lowerer, storage};
use super::types::Shape;
use crate::syntax::ast::{Expr, ExprKind, Name};

impl<'s> Lowerer<'s> {
    /// The length of an array that is used whole.
    pub fn whole_length(&mut self, shape: &Shape, span: Span) -> Option<u32> {
        match shape.lengths[..] {
            _ if shape.lengths.len() > 1 || self.cact.edition == Edition::SysY => {
                self.context.errors.at(span, format!("too few indices: this is an array, {shape}"))
            }
            _ if self.cact.edition != Edition::Y2021 => self
                .context
                .errors
                .at(span, Edition::Y2021.has("arithmetic and assignment on whole arrays")),
            [Some(length)] => Some(length),
            _ => self
                .context
                .errors
                .at(span, "an array parameter has no fixed length, so it cannot be used whole"),
        }
    }

    /// The shape of an expression that is an array, going by its first operand.
    pub fn array_shape(&self, mut expr: &Expr) -> Option<Shape> {
        while let ExprKind::Group(_) | ExprKind::Binary(..) = expr.kind {
            expr = &expr.children()[0];
        }
        let (ExprKind::Name(name) | ExprKind::Index(name, _)) = expr.kind else { return None };
        let Shape { scalar, lengths } = &self.variables.get(name.text)?.0.shape;
        let lengths = lengths.get(expr.children().len()..)?.to_vec();
        Some(Shape { scalar: *scalar, lengths }).filter(Shape::is_array)
    }

    /// Element `i` depends only on elements `i`, so one loop is right even if arrays repeat.
    pub fn assign_array(&mut self, target: &Place, span: Span, value: &Expr<'s>) -> Option<()> {
        if target.offset.is_some() && self.array_shape(value).is_none() {
            return self
                .context
                .errors
                .at(span, format!("too few indices: this is an array, {}", target.shape));
        }
        let length = self.whole_length(&target.shape, span)?;
        let (counter, store) = self.store_element(target.variable, &target.shape, value)?;
        self.context.builder.for_each_index(counter, length, |builder| builder.run(store));
        Some(())
    }

    /// A new counter, and the store of the element of `value` that it selects.
    fn store_element(
        &mut self,
        target: ExprId,
        shape: &Shape,
        value: &Expr<'s>,
    ) -> Option<(LocalId, ExprId)> {
        let counter = self.context.builder.temporary(Type::I32);
        let index = self.context.builder.local(counter);
        let outer = self.element.replace(index);
        let value = self.shaped(value, shape);
        self.element = outer;
        Some((counter, self.context.builder.op(Op::Store, &[target, index, value?])))
    }

    /// An array to pass by reference. Arithmetic goes into a fresh array, filled in its turn.
    pub fn array_argument(&mut self, expr: &Expr<'s>) -> Option<Place> {
        let expr = expr.without_parentheses();
        if let ExprKind::Name(name) | ExprKind::Index(name, _) = expr.kind {
            return self.place(name, expr.children());
        }
        let shape = self.array_shape(expr)?;
        let fresh = self.context.builder.function.add_local(storage("", &shape));
        let variable = self.context.builder.local(fresh);
        let (counter, store) = self.store_element(variable, &shape, expr)?;
        let length = self.loop_in_function(counter, shape.lengths[0]?, store);
        Some(Place { variable, shape, offset: None, length: Some(length) })
    }

    /// A loop cannot stand inside an expression, so it goes into a function that takes the arrays.
    /// The call gives the length, and is evaluated where that is passed.
    fn loop_in_function(&mut self, counter: LocalId, length: u32, store: ExprId) -> ExprId {
        let context = &mut self.context;
        let mut arrays = BTreeMap::new();
        context.builder.walk(store, &mut |id| {
            let array = context.builder.as_var(id).filter(|&var| var != counter.into());
            arrays.extend(array.map(|var| (var, id)));
        });
        let (arrays, arguments): (Vec<Var>, Vec<ExprId>) = arrays.into_iter().unzip();
        let parameters =
            arguments.iter().map(|&id| Variable::new("", context.builder.ty(id))).collect();
        let span = context.builder.span;
        let id =
            context.declare_function(Name { text: "_elementwise", span }, parameters, Type::I32);
        let mut builder = Builder::new(context.module.function_mut(id).take());
        builder.span = span;
        let counter = builder.temporary(Type::I32);
        let store =
            builder.import(&context.builder, store, &mut |exprs, head, ty, operands| match head {
                Head::Get(var) => {
                    exprs.get(arrays.binary_search(&var).map_or(counter, LocalId::new), ty)
                }
                _ => exprs.add(head, ty, operands),
            });
        builder.for_each_index(counter, length, |builder| builder.run(store));
        let length = builder.i32(length as i32);
        builder.terminate(Terminator::Return(Some(length)));
        *context.module.function_mut(id) = builder.finish();
        context.call(id, &arguments)
    }
}
