//! Expression trees, in an arena that only grows.
//!
//! A node is never changed. To rewrite a tree is to add new nodes that share the unchanged parts of
//! the old one, so an [`ExprId`] stays valid, and each node can cache the effects of its whole
//! tree.

use crate::effects::Effects;
use crate::ids::{ExprId, FunctionId, TextId};
use crate::op::Op;
use crate::trap::Trap;
use crate::types::{Type, Value};
use crate::variable::Var;

/// What a node does with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// Gives a value that is known at compile time.
    Const(Value),
    /// Reads a variable.
    Get(Var),
    /// Applies one of the IR's own operations.
    Op(Op),
    /// Calls a function, with the operands as arguments.
    Call(FunctionId),
    /// Writes constant text.
    Text(TextId),
    /// Ends the program with a run-time error.
    Fault(Trap),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    head: Head,
    ty: Type,
    effects: Effects,
    /// Where this node's operands end in `Exprs::operands`; they start where the last node's end.
    operands_end: u32,
}

/// The arena that holds the nodes of one function's trees.
#[derive(Clone, Debug, Default)]
pub struct Exprs {
    nodes: Vec<Node>,
    operands: Vec<ExprId>,
}

impl Exprs {
    /// An empty arena that takes about this many nodes before it must grow.
    pub fn with_capacity(nodes: usize) -> Exprs {
        Exprs { nodes: Vec::with_capacity(nodes), operands: Vec::with_capacity(nodes) }
    }

    /// What kind of node this is.
    #[inline]
    pub fn head(&self, id: ExprId) -> Head {
        self.nodes[id.index()].head
    }

    /// The type of the value that the node gives.
    #[inline]
    pub fn ty(&self, id: ExprId) -> Type {
        self.nodes[id.index()].ty
    }

    /// The effects of the whole tree.
    #[inline]
    pub fn effects(&self, id: ExprId) -> Effects {
        self.nodes[id.index()].effects
    }

    /// The node's children, in the order of evaluation.
    #[inline]
    pub fn operands(&self, id: ExprId) -> &[ExprId] {
        let start = id.index().checked_sub(1).map_or(0, |last| self.nodes[last].operands_end);
        &self.operands[start as usize..self.nodes[id.index()].operands_end as usize]
    }

    /// The operation and its operands, if the node is one.
    #[inline]
    pub fn as_op(&self, id: ExprId) -> Option<(Op, &[ExprId])> {
        match self.head(id) {
            Head::Op(op) => Some((op, self.operands(id))),
            _ => None,
        }
    }

    /// The value, if the node is a constant.
    #[inline]
    pub fn as_const(&self, id: ExprId) -> Option<Value> {
        match self.head(id) {
            Head::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The variable, if the node is a read of one.
    #[inline]
    pub fn as_var(&self, id: ExprId) -> Option<Var> {
        match self.head(id) {
            Head::Get(var) => Some(var),
            _ => None,
        }
    }

    /// An integer constant that no rule for division treats specially.
    pub fn is_safe_divisor(&self, id: ExprId) -> bool {
        self.ty(id).is_integer() && self.as_const(id).is_some_and(|Value(n)| n != 0 && n != -1)
    }

    /// Makes a node of any kind. Its type is taken on trust; [`Exprs::op`] works it out.
    pub fn add(&mut self, head: Head, ty: Type, operands: &[ExprId]) -> ExprId {
        let mut effects = self.own_effects(head, ty, operands);
        for &operand in operands {
            effects |= self.effects(operand);
        }
        self.operands.extend_from_slice(operands);
        self.nodes.push(Node { head, ty, effects, operands_end: self.operands.len() as u32 });
        ExprId::new(self.nodes.len() - 1)
    }

    /// The effects of a node apart from those of its operands.
    pub fn own_effects(&self, head: Head, ty: Type, operands: &[ExprId]) -> Effects {
        match head {
            Head::Const(_) | Head::Get(Var::Local(_)) => Effects::NONE,
            // A variable that holds an array is never assigned.
            Head::Get(Var::Global(_)) if ty.element().is_some() => Effects::NONE,
            Head::Get(Var::Global(_)) => Effects::READS,
            Head::Op(op) if op.is_division() => {
                let safe = ty.is_float() && op == Op::Div || self.is_safe_divisor(operands[1]);
                if safe { Effects::NONE } else { op.effects() }
            }
            Head::Op(op) => op.effects(),
            Head::Call(_) => Effects::CALLS,
            Head::Text(_) | Head::Fault(_) => Effects::WRITES,
        }
    }

    /// A leaf for `value`, which is first wrapped or rounded to `ty`.
    pub fn constant(&mut self, ty: Type, value: Value) -> ExprId {
        self.add(Head::Const(value.fit(ty)), ty, &[])
    }

    /// A leaf for a 32-bit constant.
    pub fn i32(&mut self, value: i32) -> ExprId {
        self.constant(Type::I32, Value(value.into()))
    }

    /// A leaf for a 64-bit constant.
    pub fn i64(&mut self, value: i64) -> ExprId {
        self.constant(Type::I64, Value(value))
    }

    /// A leaf that reads a variable, whose declared type `ty` must be.
    pub fn get(&mut self, var: impl Into<Var>, ty: Type) -> ExprId {
        self.add(Head::Get(var.into()), ty, &[])
    }

    /// Applies an operation, or gives `None` if it does not take these operands.
    pub fn try_op(&mut self, op: Op, operands: &[ExprId]) -> Option<ExprId> {
        let mut types = [Type::Void; 3];
        let types = types.get_mut(..operands.len())?;
        for (ty, &operand) in types.iter_mut().zip(operands) {
            *ty = self.ty(operand);
        }
        Some(self.add(Head::Op(op), op.result(types)?, operands))
    }

    /// Applies an operation. Ill-typed IR is a bug in the compiler, and panics here, where it is
    /// written.
    #[track_caller]
    pub fn op(&mut self, op: Op, operands: &[ExprId]) -> ExprId {
        match self.try_op(op, operands) {
            Some(id) => id,
            None => {
                let types: Vec<Type> = operands.iter().map(|&id| self.ty(id)).collect();
                panic!("`{}` does not take {types:?}", op.name())
            }
        }
    }

    /// `value op constant`, with a constant of the value's type.
    #[track_caller]
    pub fn op_const(&mut self, op: Op, value: ExprId, constant: i64) -> ExprId {
        let constant = self.constant(self.ty(value), Value(constant));
        self.op(op, &[value, constant])
    }

    /// The node itself if nothing changes, or else a copy whose operands `change` has replaced.
    pub fn map_operands(
        &mut self,
        id: ExprId,
        mut change: impl FnMut(&mut Exprs, ExprId) -> ExprId,
    ) -> ExprId {
        let mut changed: Option<Vec<ExprId>> = None;
        for position in 0..self.operands(id).len() {
            let old = self.operands(id)[position];
            let new = change(self, old);
            if new != old {
                changed.get_or_insert_with(|| self.operands(id).to_vec())[position] = new;
            }
        }
        match changed {
            Some(operands) => self.add(self.head(id), self.ty(id), &operands),
            None => id,
        }
    }

    /// The node itself if it has these operands already, or else a copy that has.
    pub fn with_operands(&mut self, id: ExprId, operands: &[ExprId]) -> ExprId {
        if self.operands(id) == operands {
            id
        } else {
            self.add(self.head(id), self.ty(id), operands)
        }
    }

    /// Rewrites a tree from the leaves up, in the order of evaluation.
    pub fn rewrite(
        &mut self,
        id: ExprId,
        change: &mut impl FnMut(&mut Exprs, ExprId) -> ExprId,
    ) -> ExprId {
        let id = self.map_operands(id, |exprs, operand| exprs.rewrite(operand, change));
        change(self, id)
    }

    /// Visits the nodes of a tree in the order of evaluation.
    pub fn walk(&self, id: ExprId, visit: &mut impl FnMut(ExprId)) {
        for &operand in self.operands(id) {
            self.walk(operand, visit);
        }
        visit(id);
    }

    /// Whether some node of the tree is `wanted`.
    pub fn any(&self, id: ExprId, wanted: impl Fn(ExprId) -> bool) -> bool {
        let mut found = false;
        self.walk(id, &mut |node| found |= wanted(node));
        found
    }

    /// The node that is evaluated first.
    pub fn first_leaf(&self, mut id: ExprId) -> ExprId {
        while let [first, ..] = self.operands(id) {
            id = *first;
        }
        id
    }

    /// Whether two trees give the same value if nothing is changed between them.
    pub fn is_same_value(&self, a: ExprId, b: ExprId) -> bool {
        let mut operands = self.operands(a).iter().zip(self.operands(b));
        (self.head(a), self.ty(a)) == (self.head(b), self.ty(b))
            && self.effects(a).is_read_only()
            && operands.all(|(&a, &b)| self.is_same_value(a, b))
    }

    /// Visits the variable of each read in the tree, in the order of evaluation.
    pub fn each_read(&self, id: ExprId, mut visit: impl FnMut(Var)) {
        self.walk(id, &mut |node| {
            if let Some(var) = self.as_var(node) {
                visit(var);
            }
        });
    }

    /// Whether evaluating the tree reads `var`.
    pub fn reads(&self, id: ExprId, var: Var) -> bool {
        self.any(id, |node| self.as_var(node) == Some(var))
    }

    /// Copies a tree from another arena; `make` builds each node from its old head and type.
    pub fn import(
        &mut self,
        from: &Exprs,
        id: ExprId,
        make: &mut impl FnMut(&mut Exprs, Head, Type, &[ExprId]) -> ExprId,
    ) -> ExprId {
        let operands: Vec<ExprId> =
            from.operands(id).iter().map(|&operand| self.import(from, operand, make)).collect();
        make(self, from.head(id), from.ty(id), &operands)
    }

    /// Whether any node, in use or not, has such a type.
    pub fn has_type(&self, wanted: impl Fn(Type) -> bool) -> bool {
        self.nodes.iter().any(|node| wanted(node.ty))
    }

    /// The size of the arena, with the nodes that no tree uses any more.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Whether any node, in use or not, is such an operation.
    pub fn has_op(&self, wanted: impl Fn(Op) -> bool) -> bool {
        self.nodes.iter().any(|node| matches!(node.head, Head::Op(op) if wanted(op)))
    }

    /// Gives back the memory that was reserved for further nodes.
    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
        self.operands.shrink_to_fit();
    }
}
