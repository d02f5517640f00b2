//! Initialisers, in which flat and nested items mix. An expression fills the next element, and an
//! inner list fills the largest sub-array that starts there:
//!
//! ```text
//! int a[3][2] = {1, 2, {3}, 5};     =>     {{1, 2}, {3, 0}, {5, 0}}
//! ```

use std::collections::HashMap;

use toolkit_ir::{ExprId, Op, Value, Var};

use crate::cact::lower::Lowerer;
use crate::cact::symbols::Known;
use crate::cact::types::{Scalar, Shape};
use crate::syntax::ast::{Declaration, Expr, ExprKind};

/// An expression of an initialiser, and the element that it is for.
struct Item<'e, 's> {
    offset: u64,
    value: &'e Expr<'s>,
}

impl<'s> Lowerer<'s> {
    pub fn initialise_as_sysy(
        &mut self,
        var: Var,
        shape: &Shape,
        declaration: &Declaration<'s>,
    ) -> Option<()> {
        let needs_constants = declaration.constant || self.context.is_global();
        if shape.is_array() {
            self.initialise_array(var, shape, None);
        } else if !needs_constants {
            return self.initialise_scalar(var, shape.scalar, declaration);
        }
        let items = self.items(shape, declaration.value.as_ref()?);
        if !needs_constants {
            for Item { offset, value } in items? {
                if let Some(value) = self.computed_element(value, shape.scalar) {
                    self.store(var, shape, offset, value);
                }
            }
            return Some(());
        }
        let values = items.and_then(|items| self.store_constants(var, shape, &items));
        if declaration.constant {
            let known = values.map_or(Known::Faulty, |values| Known::Values(values.into()));
            self.variables.get_mut(declaration.name.text).filter(|it| it.var == var)?.known = known;
        }
        Some(())
    }

    fn items<'e>(&mut self, shape: &Shape, value: &'e Expr<'s>) -> Option<Vec<Item<'e, 's>>> {
        if !shape.is_array() {
            return Some(vec![Item { offset: 0, value }]);
        }
        if !matches!(value.kind, ExprKind::List(_)) {
            let message = "an array is initialised by a list in braces";
            return self.context.errors.at(value.span, message);
        }
        let mut sizes = Vec::new();
        let mut size = 1_u64;
        for &length in shape.lengths.iter().flatten().rev() {
            size = size.saturating_mul(length.into());
            sizes.push(size);
        }
        sizes.reverse();
        let mut items = Vec::new();
        self.flatten(value, &sizes, 0, &mut items)?;
        Some(items)
    }

    /// `sizes` counts the elements of the sub-array that `list` fills, and then of each smaller one.
    fn flatten<'e>(
        &mut self,
        list: &'e Expr<'s>,
        sizes: &[u64],
        start: u64,
        items: &mut Vec<Item<'e, 's>>,
    ) -> Option<()> {
        let mut filled = 0_u64;
        for value in list.children() {
            if filled >= sizes[0] {
                let message = format!("too many initialisers: there is room for {}", sizes[0]);
                return self.context.errors.at(value.span, message);
            }
            let offset = start.saturating_add(filled);
            if !matches!(value.kind, ExprKind::List(_)) {
                items.push(Item { offset, value });
                filled += 1;
                continue;
            }
            let Some(depth) = (1..sizes.len()).find(|&depth| filled.is_multiple_of(sizes[depth]))
            else {
                let message = "these braces do not stand at the start of a row of the array";
                return self.context.errors.at(value.span, message);
            };
            self.flatten(value, &sizes[depth..], offset, items)?;
            filled = filled.saturating_add(sizes[depth]);
        }
        Some(())
    }

    /// Gives the values by offset, unless one has an error.
    fn store_constants(
        &mut self,
        var: Var,
        shape: &Shape,
        items: &[Item<'_, 's>],
    ) -> Option<HashMap<u64, Value>> {
        let mut values = HashMap::new();
        for item in items {
            // In a list, a `float` does not convert to an `int`.
            let value = if shape.is_array() && shape.scalar == Scalar::Int {
                self.constant_integer(item.value)
            } else {
                self.constant(item.value).map(|constant| constant.converted(shape.scalar).value)
            };
            let Some(value) = value else { continue };
            values.insert(item.offset, value);
            let value = self.context.builder.constant(shape.scalar.ir(), value);
            self.store(var, shape, item.offset, value);
        }
        (values.len() == items.len()).then_some(values)
    }

    fn computed_element(&mut self, value: &Expr<'s>, scalar: Scalar) -> Option<ExprId> {
        match scalar {
            Scalar::Int => self.shaped(value, &scalar.into()),
            _ => self.typed(value, scalar),
        }
    }

    /// An array is all zeros already.
    fn store(&mut self, var: Var, shape: &Shape, offset: u64, value: ExprId) {
        let builder = &mut self.context.builder;
        if !shape.is_array() {
            builder.set(var, value);
        } else if builder.as_const(value) != Some(Value::ZERO) {
            let array = builder.get(var, shape.scalar.ir().array());
            let index = builder.i32(offset as i32);
            builder.run_op(Op::Store, &[array, index, value]);
        }
    }
}
