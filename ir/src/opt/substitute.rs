//! Moves a value that is used once, in the next statement, into that use. On a stack machine it
//! then needs no variable at all.

use super::Setting;
use crate::analysis::Liveness;
use crate::{Effects, ExprId, Exprs, Function, Head, Op, Statement, Terminator, Type, Var};

/// Keeps trees shallow, and the search for each use short.
const LARGEST_TREE: usize = 64;

pub fn run(function: &mut Function, setting: &Setting) {
    let liveness = Liveness::new(function);
    let (exprs, mut earlier) = (&mut function.exprs, Vec::new());
    for (index, block) in function.blocks.iter_mut().enumerate() {
        let mut live = liveness.leaving(index);
        earlier.append(&mut block.statements);
        let returns = matches!(block.terminator, Terminator::Return(_));
        if let Some(root) = block.terminator.value_mut() {
            let last = Statement { target: None, value: *root, span: block.span };
            let last =
                absorb(exprs, last, returns, &mut earlier, setting, |var| live.may_be_read(var));
            (*root, block.span) = (last.value, last.span);
            live.read(*root, exprs);
        }
        while let Some(statement) = earlier.pop() {
            let is_live = |var| {
                live.may_be_read(var)
                    && (Some(var) != statement.target || matches!(var, Var::Global(_)))
            };
            let is_stored = statement.target.is_some();
            let statement = absorb(exprs, statement, is_stored, &mut earlier, setting, is_live);
            live.step_back(&statement, exprs);
            block.statements.push(statement);
        }
        block.statements.reverse();
    }
}

/// Takes statements off the end of `earlier` for as long as they fit into `user`, whose value
/// `is_stored` if it is assigned or returned.
fn absorb(
    exprs: &mut Exprs,
    mut user: Statement,
    is_stored: bool,
    earlier: &mut Vec<Statement>,
    setting: &Setting,
    is_live: impl Fn(Var) -> bool,
) -> Statement {
    while let Some(&Statement { target: Some(var), value, span }) = earlier.last() {
        let effects = exprs.effects(value);
        let minds_depth = match effects.has(Effects::CALLS) {
            true => setting.is_under_recursion || !setting.has_room,
            false => !setting.has_room && !exprs.operands(value).is_empty(),
        };
        // A statement has one place, and a fault must be reported at its own.
        let mixes_places =
            span != user.span && !effects.is_quiet() && !exprs.effects(user.value).is_quiet();
        if is_live(var) || mixes_places || !can_move(exprs, user.value, var, effects) {
            break;
        }
        // Where it stands now, the value has one address under it.
        let room = Some(usize::from(!is_stored));
        if minds_depth && waiting_under(exprs, user.value, var) > room
            || setting.options.i64_variables_are_dear && may_strand_i64(exprs, user.value, value)
        {
            break;
        }
        user.value = exprs.rewrite(user.value, &mut |exprs, id| {
            if exprs.as_var(id) == Some(var) { value } else { id }
        });
        user.span = if effects.is_quiet() { user.span } else { span };
        earlier.pop();
    }
    user
}

/// A machine without calls or arrays puts the waiting operands into variables around each call
/// and each load, and a 64-bit operand would not fit.
fn may_strand_i64(exprs: &Exprs, user: ExprId, value: ExprId) -> bool {
    exprs.any(value, |id| matches!(exprs.head(id), Head::Call(_) | Head::Op(Op::Load)))
        && exprs.any(user, |id| exprs.ty(id) == Type::I64)
}

/// How many slots the tree has pushed when it reads `var`.
fn waiting_under(exprs: &Exprs, id: ExprId, var: Var) -> Option<usize> {
    if exprs.as_var(id) == Some(var) {
        return Some(0);
    }
    let has_result_slot = matches!(exprs.head(id), Head::Call(_)) && exprs.ty(id) != Type::Void;
    let mut operands = (usize::from(has_result_slot)..).zip(exprs.operands(id));
    operands.find_map(|(below, &operand)| Some(below + waiting_under(exprs, operand, var)?))
}

/// Whether `var` is read exactly once, and nothing before that read minds coming first.
fn can_move(exprs: &Exprs, root: ExprId, var: Var, effects: Effects) -> bool {
    let (mut size, mut reads, mut is_blocked) = (0, 0, false);
    exprs.walk(root, &mut |id| {
        size += 1;
        if exprs.as_var(id) == Some(var) {
            reads += 1;
        } else if let Some((Op::CheckIndex, &[_, length])) = exprs.as_op(id) {
            exprs.each_read(length, |read| is_blocked |= read == var);
        }
        is_blocked |= reads == 0 && !effects.is_stable() && !exprs.effects(id).is_stable();
    });
    reads == 1 && !is_blocked && size <= LARGEST_TREE
}
