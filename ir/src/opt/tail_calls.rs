//! Turns a function's last call of itself into a jump to its start.

use super::Setting;
use crate::{Block, BlockId, Builder, ExprId, Function, Head, LocalId, Terminator};

/// Ordering the assignments takes time cubic in their number.
const MOST_PARAMETERS: usize = 16;

pub fn run(function: &mut Function, setting: &Setting) {
    let returns_at_once =
        |block: &Block| block.statements.is_empty() && block.terminator == Terminator::Return(None);
    let tail_call = |block: &Block| {
        let last = block.statements.last().map(|last| (last.value, last.span));
        let (call, span) = match block.terminator {
            Terminator::Return(Some(value)) => (value, block.span),
            Terminator::Return(None) => last?,
            Terminator::Jump(next) if returns_at_once(&function.blocks[next.index()]) => last?,
            _ => return None,
        };
        // A variable that holds an array cannot be assigned, so an array must be passed on as it is.
        let keeps_arrays =
            function.exprs.operands(call).iter().enumerate().all(|(position, &argument)| {
                function.exprs.ty(argument).element().is_none()
                    || function.exprs.as_var(argument) == Some(LocalId::new(position).into())
            });
        (function.exprs.head(call) == Head::Call(setting.id) && keeps_arrays)
            .then_some((call, span))
    };
    let calls: Vec<_> = function.blocks.iter().map(tail_call).collect();
    // A recursion with no way out must go on overflowing the stack, and not become an endless loop.
    let leads_out = |id: &BlockId| calls[id.index()].is_none();
    let (mut pending, mut seen, mut can_return) =
        (vec![BlockId(0)], vec![false; calls.len()], false);
    while let Some(id) = pending.pop() {
        if leads_out(&id) && !std::mem::replace(&mut seen[id.index()], true) {
            let terminator = &function.blocks[id.index()].terminator;
            can_return |= matches!(terminator, Terminator::Return(_));
            pending.extend(terminator.successors());
        }
    }
    if function.parameter_count > MOST_PARAMETERS
        || !can_return
        || calls.iter().all(Option::is_none)
    {
        return;
    }
    let mut calls = calls.into_iter();
    Builder::rebuild(function, |builder, mut block| {
        let call = calls.next().flatten();
        if call.is_some() && block.terminator.value().is_none() {
            block.statements.pop();
        }
        block.statements.into_iter().for_each(|statement| builder.push(statement));
        builder.span = call.map_or(block.span, |call| call.1);
        if let Some((call, _)) = call {
            assign_parameters(builder, call);
            block.terminator = Terminator::Jump(BlockId(0));
        }
        builder.terminate(block.terminator);
    });
}

/// Assigns each parameter once no other argument needs its old value, keeping effects in order.
fn assign_parameters(builder: &mut Builder, call: ExprId) {
    let arguments =
        builder.operands(call).iter().enumerate().map(|(at, &value)| (LocalId::new(at), value));
    let mut pending: Vec<(LocalId, ExprId)> =
        arguments.filter(|&(to, value)| builder.as_var(value) != Some(to.into())).collect();
    let mut saved = Vec::new();
    while !pending.is_empty() {
        let first_with_effects =
            pending.iter().position(|next| !builder.effects(next.1).is_stable());
        let is_ready = |at: usize| {
            let (parameter, value) = pending[at];
            let mut is_needed = false;
            for other in pending.iter().filter(|other| other.0 != parameter) {
                builder.each_read(other.1, |var| is_needed |= var == parameter.into());
            }
            !is_needed && (builder.effects(value).is_stable() || first_with_effects == Some(at))
        };
        match (0..pending.len()).find(|&at| is_ready(at)) {
            Some(at) => {
                let (parameter, value) = pending.remove(at);
                builder.set(parameter, value);
            }
            None => {
                let (parameter, value) = pending.remove(0);
                saved.push((parameter, builder.save(value)));
            }
        }
    }
    saved.into_iter().for_each(|(parameter, value)| builder.set(parameter, value));
}
