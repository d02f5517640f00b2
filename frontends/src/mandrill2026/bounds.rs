//! Warns of an index that is plainly out of range. The language does not check indices, and leaves
//! unspecified what such an access reads or overwrites.
//!
//! ```text
//! a[] = 10;   a[10] = 1;          b[] = n;   b[n] = 1;          c[0 - 1] = 1;
//! ```
//!
//! There is no flow analysis. An array's length counts as known only if the whole text assigns the
//! array once, and assigns each variable in the length at most once. So the accesses are collected,
//! and judged at the end.

use std::collections::HashMap;

use toolkit_ir::{ExprId, Exprs, FunctionId, Head, Op, Value, Var, opt};
use toolkit_source::{Diagnostic, Diagnostics, Span};

use crate::lowering::Context;
use crate::syntax::ast::Name;

/// Names a variable anywhere in the module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    /// `None` for a global.
    function: Option<FunctionId>,
    var: Var,
}

impl Key {
    fn new(var: Var, context: &Context) -> Key {
        let function = if let Var::Local(_) = var { Some(context.function) } else { None };
        Key { function, var }
    }
}

/// The length that an assignment gives an array.
struct Length {
    /// The function that `value` is a tree of.
    function: FunctionId,
    value: ExprId,
    constant: Option<i64>,
    reads: Vec<Key>,
    span: Span,
}

/// An element that the program reads or writes.
struct Access<'s> {
    name: Name<'s>,
    array: Key,
    constant: Option<i64>,
    /// The index is the very expression that gave the array its length.
    is_at_length: bool,
    span: Span,
}

/// What has been seen of assignments and accesses so far.
#[derive(Default)]
pub struct Bounds<'s> {
    assignments: HashMap<Key, usize>,
    lengths: HashMap<Key, Length>,
    accesses: Vec<Access<'s>>,
}

impl<'s> Bounds<'s> {
    /// Notes an assignment. A parameter has one from its call.
    pub fn assigned(&mut self, var: Var, context: &Context) {
        *self.assignments.entry(Key::new(var, context)).or_default() += 1;
    }

    /// Notes that an assignment makes a new array, with the `i32` length `value`.
    pub fn made(&mut self, array: Var, value: ExprId, span: Span, context: &mut Context) {
        let exprs: &Exprs = &context.builder;
        if exprs.any(value, |id| exprs.head(id) == Head::Op(Op::LoadHeap)) {
            return;
        }
        let mut reads = Vec::new();
        exprs.each_read(value, |var| reads.push(Key::new(var, context)));
        let constant = constant(&mut context.builder, value).map(|length| length.max(1));
        let length = Length { function: context.function, value, constant, reads, span };
        self.lengths.insert(Key::new(array, context), length);
    }

    /// Notes an access with the `i32` index that stands at `span`.
    pub fn indexed(
        &mut self,
        name: Name<'s>,
        array: Var,
        index: ExprId,
        span: Span,
        context: &mut Context,
    ) {
        let array = Key::new(array, context);
        let is_at_length = self.lengths.get(&array).is_some_and(|length| {
            length.function == context.function
                && length.constant.is_none()
                && context.builder.is_same_value(length.value, index)
        });
        let constant = constant(&mut context.builder, index);
        self.accesses.push(Access { name, array, constant, is_at_length, span });
    }

    /// In the order of the source.
    pub fn warnings(mut self) -> Diagnostics {
        let mut lengths = std::mem::take(&mut self.lengths);
        lengths.retain(|&array, length| {
            self.count(array) == 1 && length.reads.iter().all(|&var| self.count(var) <= 1)
        });
        let mut warnings = Vec::new();
        for access in &self.accesses {
            warnings.extend(self.warning(access, lengths.get(&access.array)));
        }
        warnings.sort_by_key(|warning| warning.span);
        warnings
    }

    fn warning(&self, access: &Access, length: Option<&Length>) -> Option<Diagnostic> {
        let name = access.name.text;
        if self.count(access.array) == 0 {
            let message = format!("`{name}` is never given an array, so it has no elements");
            let help = format!("make one first, with `{name}[] = LENGTH;`");
            return Some(Diagnostic::warning(access.name.span, message).with_help(help));
        }
        let out_of_range = |side: &str| {
            let help = "an index is not checked; what this reads or overwrites is unspecified";
            Diagnostic::warning(access.span, format!("this index is {side} of `{name}`"))
                .with_help(help.to_owned())
        };
        if access.constant.is_some_and(|index| index < 0) {
            return Some(out_of_range("before the start"));
        }
        let length = length?;
        let is_past_end = match (access.constant, length.constant) {
            (Some(index), Some(length)) => index >= length,
            _ => access.is_at_length,
        };
        if !is_past_end {
            return None;
        }
        Some(out_of_range("past the end").with_related(length.span, "this gives it its length"))
    }

    fn count(&self, var: Key) -> usize {
        self.assignments.get(&var).copied().unwrap_or(0)
    }
}

/// The value of a tree, if folding finds it.
fn constant(exprs: &mut Exprs, value: ExprId) -> Option<i64> {
    if !exprs.effects(value).is_pure() {
        return None;
    }
    let folded = exprs.rewrite(value, &mut opt::fold);
    exprs.as_const(folded).map(|Value(number)| number)
}
