//! Arrays: their shapes, initialisers and elements, and arithmetic on whole arrays.

use std::collections::BTreeMap;

use toolkit_ir::{Builder, ExprId, Head, LocalId, Op, Terminator, Type, Value, Var, Variable};
use toolkit_source::Span;

use super::Edition;
use super::lower::{Lowerer, storage};
use super::types::{Scalar, Shape, element_count};
use crate::syntax::ast::{Declaration, Expr, ExprKind, Literal, Name};

/// Keeps every offset far inside an `i32`.
pub const MAX_ARRAY_ELEMENTS: u64 = 100_000_000;

/// A variable, or a part of an array.
pub struct Place {
    pub variable: ExprId,
    pub shape: Shape,
    /// Where the part starts in the flattened array.
    pub offset: Option<ExprId>,
    /// The first length of the shape, if it has one.
    pub length: Option<ExprId>,
}

impl<'s> Lowerer<'s> {
    pub fn declared_shape(&mut self, declaration: &Declaration) -> Shape {
        let mut shape = Shape::from(Scalar::named(declaration.ty.text));
        for (length, span) in &declaration.lengths {
            shape.lengths.push(match length.as_ref().map(|length| &length.kind) {
                Some(ExprKind::Literal(Literal::Int(0), _)) => {
                    self.context.errors.note(*span, "the length of an array is at least 1");
                    Some(1)
                }
                Some(&ExprKind::Literal(Literal::Int(length), _)) => Some(length as u32),
                _ => None,
            });
        }
        if element_count(&shape.lengths) > MAX_ARRAY_ELEMENTS {
            let message =
                format!("this array passes the size limit of {MAX_ARRAY_ELEMENTS} elements");
            self.context.errors.note(declaration.name.span, message);
        }
        shape
    }

    /// A local is zeroed each time its declaration runs; a global starts as zeros.
    pub fn initialise_array(
        &mut self,
        var: Var,
        shape: &Shape,
        value: Option<&Expr<'s>>,
    ) -> Option<()> {
        let array = self.context.builder.get(var, shape.scalar.ir().array());
        if !self.context.is_global() {
            self.context.builder.run_op(Op::Clear, &[array]);
        }
        let value = value?;
        let is_nested = value.children().iter().any(|item| matches!(item.kind, ExprKind::List(_)));
        let flat = [Some(element_count(&shape.lengths) as u32)];
        self.fill(array, shape.scalar, if is_nested { &shape.lengths } else { &flat }, 0, value)
    }

    fn fill(
        &mut self,
        array: ExprId,
        scalar: Scalar,
        lengths: &[Option<u32>],
        start: u64,
        value: &Expr<'s>,
    ) -> Option<()> {
        let [Some(length), inner @ ..] = lengths else {
            let value = self.typed(value, scalar)?;
            let builder = &mut self.context.builder;
            if builder.as_const(value) != Some(Value::ZERO) {
                let index = builder.i32(start as i32);
                builder.run_op(Op::Store, &[array, index, value]);
            }
            return Some(());
        };
        let ExprKind::List(items) = &value.kind else {
            return self
                .context
                .errors
                .at(value.span, "an array is initialised by a list in braces");
        };
        let misfit =
            items.iter().find(|item| matches!(item.kind, ExprKind::List(_)) == inner.is_empty());
        if let Some(misfit) = misfit {
            let message = "a list is either flat, or has one level of braces for each dimension";
            return self.context.errors.at(misfit.span, message);
        }
        if let Some(extra) = items.get(*length as usize) {
            return self
                .context
                .errors
                .at(extra.span, format!("too many initialisers: there is room for {length}"));
        }
        let stride = element_count(inner);
        for (position, item) in (0..).zip(items) {
            self.fill(
                array,
                scalar,
                inner,
                start.wrapping_add(stride.wrapping_mul(position)),
                item,
            );
        }
        Some(())
    }

    /// `name[i][j]...`, with each index checked against its own dimension.
    pub fn place(&mut self, name: Name, indices: &[Expr<'s>]) -> Option<Place> {
        let checked: Vec<Option<ExprId>> =
            indices.iter().map(|index| self.typed(index, Scalar::Int)).collect();
        let errors = &mut self.context.errors;
        if matches!(name.text, "true" | "false") && self.variables.get(name.text).is_none() {
            return errors.at(name.span, Edition::Y2023.has(&format!("`{}`", name.text)));
        }
        if self.variables.get(name.text).is_none() && self.functions.get(name.text).is_some() {
            return errors.not_a_variable(name);
        }
        let (binding, _) = self.variables.resolve("variable", name, errors)?;
        let Shape { scalar, lengths } = &binding.shape;
        if indices.len() > lengths.len() {
            let cause = if lengths.is_empty() { "is not an array" } else { "has too many indices" };
            return errors
                .at(name.span, format!("`{}` {cause}: its type is {}", name.text, binding.shape));
        }
        let builder = &mut self.context.builder;
        let variable = builder
            .get(binding.var, if lengths.is_empty() { scalar.ir() } else { scalar.ir().array() });
        let length_of = |builder: &mut Builder, dimension: usize| match *lengths.get(dimension)? {
            Some(length) => Some(builder.i32(length as i32)),
            None => binding.length.map(|length| builder.local(length)),
        };
        let mut offset = binding.offset.map(|offset| builder.local(offset));
        for (dimension, index) in checked.into_iter().enumerate() {
            let length = length_of(builder, dimension)?;
            let mut step = builder.op(Op::CheckIndex, &[index?, length]);
            if dimension + 1 < lengths.len() {
                step = builder.op_const(
                    Op::MulFits,
                    step,
                    element_count(&lengths[dimension + 1..]) as i64,
                );
            }
            offset = Some(offset.map_or(step, |offset| builder.op(Op::AddFits, &[offset, step])));
        }
        let shape = Shape { scalar: *scalar, lengths: lengths[indices.len()..].to_vec() };
        Some(Place { variable, shape, offset, length: length_of(builder, indices.len()) })
    }

    pub fn load(&mut self, place: &Place) -> ExprId {
        let builder = &mut self.context.builder;
        let index = match place.shape.is_array() {
            // With no loop over the elements, the caller is about to refuse the array.
            true => Some(self.element.unwrap_or_else(|| builder.i32(0))),
            false => place.offset,
        };
        index.map_or(place.variable, |index| builder.op(Op::Load, &[place.variable, index]))
    }

    /// The length of an array that is used whole.
    pub fn whole_length(&mut self, shape: &Shape, span: Span) -> Option<u32> {
        match shape.lengths[..] {
            [_, _, ..] => {
                self.context.errors.at(span, format!("too few indices: this is an array, {shape}"))
            }
            _ if self.cact.edition > Edition::Y2021 => self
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
