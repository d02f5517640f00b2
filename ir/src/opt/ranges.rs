//! Works out the range of each integer, and removes the bounds checks, narrowings and
//! comparisons that it proves idle. A remainder whose sign cannot matter becomes a mask.

use super::Setting;
use super::remainders::{divisibility, remainder};
use crate::analysis::{Fact, Facts, Lists, flow_forward};
use crate::{ExprId, Exprs, Function, Head, Op, Type, Value, Var};

/// Wide enough for the exact result of any operation on two `i64`s.
#[derive(Clone, Copy, PartialEq)]
struct Range {
    least: i128,
    most: i128,
}

impl Range {
    fn of(ty: Type) -> Range {
        let (least, most) = ty.bounds();
        Range { least: least.into(), most: most.into() }
    }

    fn around(values: [i128; 4]) -> Range {
        let [a, b, c, d] = values;
        Range { least: a.min(b).min(c).min(d), most: a.max(b).max(c).max(d) }
    }

    fn is_within(self, other: Range) -> bool {
        other.least <= self.least && self.most <= other.most
    }

    /// An empty overlap arises only in code that never runs, where any answer will do.
    fn overlap(self, other: Range) -> Range {
        let overlap = Range { least: self.least.max(other.least), most: self.most.min(other.most) };
        if overlap.least <= overlap.most { overlap } else { other }
    }
}

impl Fact for Range {
    fn merge(self, other: Range) -> Option<Range> {
        Some(Range::around([self.least, self.most, other.least, other.most]))
    }
}

/// The first round proves that loop counters do not wrap. From that follows that they are never
/// negative, which the second round needs for the bounds checks.
pub fn run(function: &mut Function, setting: &Setting) {
    let has_mask = setting.options.has_mask;
    narrow(function, &vec![false; function.locals.len()], has_mask);
    let sign_matters = function.any(|exprs, id| {
        exprs.head(id) == Head::Op(Op::CheckIndex) || has_mask && remainder(exprs, id).is_some()
    });
    if sign_matters {
        let never_negative = never_negative(function);
        narrow(function, &never_negative, has_mask);
    }
}

fn narrow(function: &mut Function, never_negative: &[bool], has_mask: bool) {
    flow_forward(
        function,
        |exprs, root, facts| {
            let (root, range) = Known { facts, never_negative }.rewrite(exprs, root, has_mask);
            let ty = exprs.ty(root);
            (root, (ty.is_integer() && range != Range::of(ty)).then_some(range))
        },
        |exprs, condition, holds, facts| assume(exprs, condition, holds, facts, never_negative),
    );
}

struct Known<'k> {
    facts: &'k Facts<Range>,
    never_negative: &'k [bool],
}

impl Known<'_> {
    /// The range of a leaf, or else of the node's type.
    fn leaf(&self, exprs: &Exprs, id: ExprId) -> Range {
        let whole = Range::of(exprs.ty(id));
        match exprs.head(id) {
            _ if !exprs.ty(id).is_integer() => whole,
            Head::Const(Value(n)) => Range { least: n.into(), most: n.into() },
            Head::Get(var) => {
                let from_zero =
                    matches!(var, Var::Local(local) if self.never_negative[local.index()]);
                let always = if from_zero { Range { least: 0, ..whole } } else { whole };
                self.facts.get(var).map_or(always, |range| range.overlap(always))
            }
            _ => whole,
        }
    }

    fn rewrite(&self, exprs: &mut Exprs, id: ExprId, has_mask: bool) -> (ExprId, Range) {
        let (mut a, mut b) = (None, None);
        let id = exprs.map_operands(id, |exprs, operand| {
            let (operand, range) = self.rewrite(exprs, operand, has_mask);
            b = Some(range);
            a = a.or(b);
            operand
        });
        match (exprs.as_op(id), a.zip(b)) {
            (Some((op, &[left, ..])), Some((a, b))) if !exprs.ty(left).is_float() => {
                let masked = if has_mask { as_mask(exprs, id, a) } else { None };
                masked.unwrap_or_else(|| operation(exprs, id, op, a, b))
            }
            _ => (id, self.leaf(exprs, id)),
        }
    }
}

/// `first` is the range of the first operand.
fn as_mask(exprs: &mut Exprs, id: ExprId, first: Range) -> Option<(ExprId, Range)> {
    if let Some((op @ (Op::Eq | Op::Ne), &[a, b])) = exprs.as_op(id) {
        let (dividend, bits) = divisibility(exprs, a, b)?;
        let low = exprs.op_const(Op::Mask, dividend, bits);
        return Some((exprs.op_const(op, low, 0), Range::of(Type::Bool)));
    }
    let (dividend, bits) = remainder(exprs, id).filter(|_| first.least >= 0)?;
    let range = Range { least: 0, most: first.most.min(bits.into()) };
    Some((exprs.op_const(Op::Mask, dividend, bits), range))
}

fn operation(exprs: &mut Exprs, id: ExprId, op: Op, a: Range, b: Range) -> (ExprId, Range) {
    let (ty, whole) = (exprs.ty(id), Range::of(exprs.ty(id)));
    let corners = |f: fn(i128, i128) -> i128| {
        Range::around([
            f(a.least, b.least),
            f(a.least, b.most),
            f(a.most, b.least),
            f(a.most, b.most),
        ])
    };
    let (exact, fitting) = match op.wrapping() {
        Op::Add => (corners(|a, b| a + b), Op::AddFits),
        Op::Sub => (corners(|a, b| a - b), Op::SubFits),
        Op::Mul => (corners(|a, b| a * b), Op::MulFits),
        Op::ToI32 | Op::ToI64 => (a, op),
        Op::Neg => (corners(|a, _| -a), op),
        Op::Mask if b.least >= 0 => (Range { least: 0, ..b }, op),
        _ if op.is_quotient() && b.least > 0 => (corners(|a, b| a / b), op),
        _ if op.is_remainder() && b.least > 0 => {
            (Range { least: a.least.clamp(1 - b.most, 0), most: a.most.clamp(0, b.most - 1) }, op)
        }
        Op::CheckIndex if a.is_within(Range { least: 0, most: b.least - 1 }) => {
            return (exprs.operands(id)[0], a);
        }
        Op::CheckIndex => (a.overlap(Range { least: 0, most: (b.most - 1).max(0) }), op),
        _ => {
            let known = decide(op, a, b).filter(|_| exprs.effects(id).is_quiet());
            return (known.map_or(id, |holds| exprs.constant(Type::Bool, holds.into())), whole);
        }
    };
    if !exact.is_within(whole) {
        return (id, if op == op.wrapping() { whole } else { exact.overlap(whole) });
    }
    if ty == Type::I32 && op != fitting {
        let operands = exprs.operands(id).to_vec();
        return (exprs.op(fitting, &operands), exact);
    }
    (id, exact)
}

/// The result of a comparison, if the ranges settle it.
fn decide(op: Op, a: Range, b: Range) -> Option<bool> {
    let always = |op| match op {
        Op::Lt => a.most < b.least,
        Op::Le => a.most <= b.least,
        Op::Gt => a.least > b.most,
        Op::Ge => a.least >= b.most,
        Op::Ne => a.most < b.least || a.least > b.most,
        _ => false,
    };
    let opposite = op.negated()?;
    (always(op) || always(opposite)).then(|| always(op))
}

fn assume(
    exprs: &Exprs,
    condition: ExprId,
    holds: bool,
    facts: &mut Facts<Range>,
    never_negative: &[bool],
) {
    let Some((op, &[left, right])) = exprs.as_op(condition) else { return };
    let (Some(opposite), true) = (op.negated(), exprs.ty(left).is_integer()) else { return };
    let op = if holds { op } else { opposite };
    for (op, subject, other) in [(Some(op), left, right), (op.mirrored(), right, left)] {
        let Some(var) = exprs.as_var(subject) else { continue };
        let known = Known { facts, never_negative };
        let (own, other) = (known.leaf(exprs, subject), known.leaf(exprs, other));
        let allowed = match op {
            Some(Op::Lt) => Range { most: other.most - 1, ..own },
            Some(Op::Le) => Range { most: other.most, ..own },
            Some(Op::Gt) => Range { least: other.least + 1, ..own },
            Some(Op::Ge) => Range { least: other.least, ..own },
            Some(Op::Eq) => other,
            _ => continue,
        };
        facts.learn(var, allowed.overlap(own));
    }
}

/// The locals that are only ever given sums, products and quotients of values that are never
/// negative. It assumes this of all, and then withdraws it wherever it fails.
fn never_negative(function: &Function) -> Vec<bool> {
    let exprs = &function.exprs;
    let mut dependants = Vec::new();
    let mut failed: Vec<usize> = (0..function.parameter_count).collect();
    for statement in function.statements() {
        let Some(Var::Local(target)) = statement.target else { continue };
        exprs.walk(statement.value, &mut |id| match exprs.head(id) {
            Head::Const(Value(0..))
            | Head::Op(Op::AddFits | Op::MulFits | Op::Div | Op::Rem | Op::Mask) => {}
            Head::Get(Var::Local(source)) => dependants.push((source.0, target.index())),
            _ => failed.push(target.index()),
        });
    }
    let dependants = Lists::new(function.locals.len(), &dependants);
    let mut holds = vec![true; function.locals.len()];
    while let Some(local) = failed.pop() {
        if std::mem::take(&mut holds[local]) {
            failed.extend(&dependants[local]);
        }
    }
    holds
}
