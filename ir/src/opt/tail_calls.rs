//! Tail-recursion elimination: a function's last call of itself becomes a jump to its start.
//!
//! ```text
//! fn @gcd(a: i32, b: i32) -> i32 {        fn @gcd(a: i32, b: i32) -> i32 {
//! b0: if b == 0 goto b1 else b2           b0: if b == 0 goto b1 else b2
//! b1: return a                    =>      b1: return a
//! b2: return @gcd(b, a % b)               b2: t = b
//! }                                           b = a % b
//!                                             a = t
//!                                             goto b0
//! ```
//!
//! It is safe because the caller does nothing after such a call but return, so its frame can serve
//! the callee. The arguments must be assigned as if all at once, since each may read the old value
//! of any parameter: the *parallel move* problem, which a temporary solves where there is a cycle.

use cranelift_entity::EntitySet;
use toolkit_source::Span;

use super::options::Context;
use crate::builder::Builder;
use crate::expr::{Exprs, Head};
use crate::function::{Block, Function, Terminator};
use crate::ids::{BlockId, ExprId, FunctionId, LocalId};

/// Ordering the assignments takes time cubic in their number.
const MOST_PARAMETERS: usize = 16;

#[derive(Clone, Copy)]
struct TailCall {
    call: ExprId,
    span: Span,
}

pub fn run(function: &mut Function, context: &Context) {
    if function.parameter_count > MOST_PARAMETERS {
        return;
    }
    let tail_calls: Vec<Option<TailCall>> =
        function.blocks.iter().map(|block| tail_call(function, context.id, block)).collect();
    // A recursion with no way out must go on overflowing the stack, and not become an endless loop.
    if tail_calls.iter().all(Option::is_none) || !has_base_case(function, &tail_calls) {
        return;
    }
    let mut tail_calls = tail_calls.into_iter();
    Builder::rebuild(function, |builder, mut block| {
        let Some(TailCall { call, span }) = tail_calls.next().flatten() else {
            return builder.push_block(block);
        };
        let call_is_last_statement = block.terminator.value().is_none();
        if call_is_last_statement {
            block.statements.pop();
        }
        for statement in block.statements {
            builder.push(statement);
        }
        builder.span = span;
        assign_parameters(builder, call);
        builder.terminate(Terminator::Jump(BlockId(0)));
    });
}

/// The call of `own_id` that ends the block, if the function returns straight after it.
fn tail_call(function: &Function, own_id: FunctionId, block: &Block) -> Option<TailCall> {
    let only_returns =
        |block: &Block| block.statements.is_empty() && block.terminator == Terminator::Return(None);
    let last_statement =
        block.statements.last().map(|last| TailCall { call: last.value, span: last.span });
    let last = match block.terminator {
        Terminator::Return(Some(call)) => TailCall { call, span: block.span },
        Terminator::Return(None) => last_statement?,
        Terminator::Jump(next) if only_returns(&function.blocks[next.index()]) => last_statement?,
        _ => return None,
    };
    let exprs = &function.exprs;
    if exprs.head(last.call) != Head::Call(own_id) {
        return None;
    }
    // A variable that holds an array cannot be assigned, so an array must be passed on as it is.
    if moves(exprs, last.call).iter().any(|changed| exprs.ty(changed.value).element().is_some()) {
        return None;
    }
    Some(last)
}

/// Whether some path from the start returns without a tail call.
fn has_base_case(function: &Function, tail_calls: &[Option<TailCall>]) -> bool {
    let mut seen = EntitySet::new();
    let mut pending = vec![BlockId(0)];
    while let Some(id) = pending.pop() {
        if tail_calls[id.index()].is_some() || !seen.insert(id) {
            continue;
        }
        match &function.blocks[id.index()].terminator {
            Terminator::Return(_) => return true,
            other => pending.extend(other.successors()),
        }
    }
    false
}

/// One assignment of a parallel move.
#[derive(Clone, Copy)]
struct Move {
    parameter: LocalId,
    value: ExprId,
}

/// The parameters that a call changes, in order.
fn moves(exprs: &Exprs, call: ExprId) -> Vec<Move> {
    let mut moves = Vec::new();
    for (position, &value) in exprs.operands(call).iter().enumerate() {
        let parameter = LocalId::new(position);
        if exprs.as_var(value) != Some(parameter.into()) {
            moves.push(Move { parameter, value });
        }
    }
    moves
}

fn assign_parameters(builder: &mut Builder, call: ExprId) {
    let mut pending = moves(builder, call);
    let mut postponed = Vec::new();
    while !pending.is_empty() {
        if let Some(position) = (0..pending.len()).find(|&at| is_ready(builder, &pending, at)) {
            let Move { parameter, value } = pending.remove(position);
            builder.set(parameter, value);
        } else {
            // Every move waits for another. Evaluate the first now, and assign it at the end.
            let Move { parameter, value } = pending.remove(0);
            postponed.push(Move { parameter, value: builder.save(value) });
        }
    }
    for Move { parameter, value } in postponed {
        builder.set(parameter, value);
    }
}

/// A move can be made once no other needs the old value, if that keeps the effects in order.
fn is_ready(exprs: &Exprs, pending: &[Move], position: usize) -> bool {
    let Move { parameter, value } = pending[position];
    let is_pure = |value| exprs.effects(value).is_pure();
    let old_value_is_needed = pending
        .iter()
        .any(|other| other.parameter != parameter && exprs.reads(other.value, parameter.into()));
    let keeps_order =
        is_pure(value) || pending[..position].iter().all(|earlier| is_pure(earlier.value));
    !old_value_is_needed && keeps_order
}
