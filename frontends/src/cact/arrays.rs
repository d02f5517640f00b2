//! Arrays: their shapes, initialisers and elements. An array of any rank is one flat IR array.

use toolkit_ir::{Builder, ExprId, Op, Value, Var};
use toolkit_source::Span;

use super::edition::Edition;
use super::lower::Lowerer;
use super::types::{Scalar, Shape, element_count};
use crate::syntax::ast::{Declaration, Dimension, Expr, ExprKind, Name};

/// Keeps every offset far inside an `i32`.
pub const MAX_ARRAY_ELEMENTS: u64 = 250_000_000;

/// A variable, or a part of an array.
pub struct Place {
    pub variable: ExprId,
    pub shape: Shape,
    /// Where the part starts in the flattened array.
    pub offset: Option<ExprId>,
    /// The first length of the shape, if it has one; in SysY, that of the whole flattened array.
    pub length: Option<ExprId>,
}

impl<'s> Lowerer<'s> {
    /// A bad length is reported and replaced, so that checking can go on.
    pub fn declared_shape(&mut self, declaration: &Declaration<'s>) -> Shape {
        let mut shape = Shape::from(Scalar::named(declaration.ty.text));
        for Dimension { length, span } in &declaration.dimensions {
            let length = length.as_ref().map(|length| self.length(length, *span).unwrap_or(1));
            shape.lengths.push(length);
        }
        if element_count(&shape.lengths) > MAX_ARRAY_ELEMENTS {
            let message =
                format!("this array passes the size limit of {MAX_ARRAY_ELEMENTS} elements");
            self.context.errors.note(declaration.name.span, message);
        }
        shape
    }

    fn length(&mut self, length: &Expr<'s>, brackets: Span) -> Option<u32> {
        let Value(length) = self.constant_integer(length)?;
        if length < 1 {
            return self.context.errors.at(brackets, "the length of an array is at least 1");
        }
        Some(length as u32)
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

    /// Stores an initialiser from the offset `start` on. Zeros are already there.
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

    /// `name[i][j]...`. CACT checks each index against its own dimension.
    pub fn place(&mut self, name: Name, indices: &[Expr<'s>]) -> Option<Place> {
        let mut checked: Vec<Option<ExprId>> = Vec::with_capacity(indices.len());
        for index in indices {
            self.hold_before(index, checked.iter_mut().flatten());
            checked.push(self.shaped(index, &Scalar::Int.into()));
        }
        let errors = &mut self.context.errors;
        let is_sysy = self.cact.edition == Edition::SysY;
        let is_truth_value = matches!(name.text, "true" | "false") && !is_sysy;
        if is_truth_value && self.variables.get(name.text).is_none() {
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
        if is_sysy && binding.shape.is_array() {
            let indices: Option<Vec<ExprId>> = checked.into_iter().collect();
            return Some(Place::flat(builder, binding, variable, &indices?));
        }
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

    /// The value of a variable or an element, or of the current element of a whole array.
    pub fn load(&mut self, place: &Place) -> ExprId {
        let builder = &mut self.context.builder;
        let index = if place.shape.is_array() {
            // With no loop over the elements, the caller is about to refuse the array.
            Some(self.element.unwrap_or_else(|| builder.i32(0)))
        } else {
            place.offset
        };
        index.map_or(place.variable, |index| builder.op(Op::Load, &[place.variable, index]))
    }
}
