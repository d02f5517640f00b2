//! Functions as control-flow graphs: basic blocks of statements, each ended by a terminator.

use cranelift_entity::{EntitySet, SecondaryMap};
use toolkit_source::Span;

use crate::expr::Exprs;
use crate::ids::{BlockId, ExprId, LocalId};
use crate::types::Type;
use crate::variable::{Var, Variable};

/// Evaluates a tree, and assigns or discards its value.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    /// The variable that takes the value, if it is not discarded.
    pub target: Option<Var>,
    /// The root of the tree.
    pub value: ExprId,
    /// The source that a fault or a debugger points at.
    pub span: Span,
}

/// The last step of a block, which says where control goes next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    /// Goes to the block unconditionally.
    Jump(BlockId),
    /// Goes to the first block if the condition holds, else to the second.
    Branch(ExprId, [BlockId; 2]),
    /// Goes to the block at a position that is known to be in range.
    Switch(ExprId, Box<[BlockId]>),
    /// Goes back to the caller, with a result unless the function is void.
    Return(Option<ExprId>),
    /// Ends the program by an `exit` or a fault.
    Stop(ExprId),
}

impl Terminator {
    /// The blocks that can run next: this block's edges in the control-flow graph.
    pub fn successors(&self) -> &[BlockId] {
        match self {
            Terminator::Jump(target) => std::slice::from_ref(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Switch(_, targets) => targets,
            Terminator::Return(_) | Terminator::Stop(_) => &[],
        }
    }

    /// The same edges, to be redirected.
    pub fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Terminator::Jump(target) => std::slice::from_mut(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Switch(_, targets) => targets,
            Terminator::Return(_) | Terminator::Stop(_) => &mut [],
        }
    }

    /// The tree that is evaluated before control leaves, if there is one.
    pub fn value(&self) -> Option<ExprId> {
        match *self {
            Terminator::Jump(_) => None,
            Terminator::Return(value) => value,
            Terminator::Branch(value, _) | Terminator::Switch(value, _) => Some(value),
            Terminator::Stop(value) => Some(value),
        }
    }

    /// The same tree, to be replaced.
    pub fn value_mut(&mut self) -> Option<&mut ExprId> {
        match self {
            Terminator::Jump(_) => None,
            Terminator::Return(value) => value.as_mut(),
            Terminator::Branch(value, _) | Terminator::Switch(value, _) => Some(value),
            Terminator::Stop(value) => Some(value),
        }
    }
}

/// A basic block: control enters only at its top and leaves only at its bottom.
#[derive(Clone, Debug)]
pub struct Block {
    /// The straight-line code, in the order in which it runs.
    pub statements: Vec<Statement>,
    /// Where control goes after the statements.
    pub terminator: Terminator,
    /// The place of the terminator.
    pub span: Span,
}

impl Block {
    /// The root of every tree, with its place, in order.
    pub fn roots(&self) -> impl Iterator<Item = (ExprId, Span)> {
        let statements = self.statements.iter().map(|statement| (statement.value, statement.span));
        statements.chain(self.terminator.value().map(|value| (value, self.span)))
    }

    /// The root of every tree, with the variable that it is assigned to.
    pub fn roots_and_targets(&self) -> impl Iterator<Item = (ExprId, Option<Var>)> {
        let statements =
            self.statements.iter().map(|statement| (statement.value, statement.target));
        statements.chain(self.terminator.value().map(|value| (value, None)))
    }

    /// The root of every tree, to be replaced, with its place.
    pub fn roots_mut(&mut self) -> impl Iterator<Item = (&mut ExprId, Span)> {
        let statements =
            self.statements.iter_mut().map(|statement| (&mut statement.value, statement.span));
        statements.chain(self.terminator.value_mut().map(|value| (value, self.span)))
    }
}

/// A signature, variables, and the control-flow graph of the body.
#[derive(Clone, Debug)]
pub struct Function {
    /// For listings and messages; it need not be unique.
    pub name: String,
    /// The first `parameter_count` locals are the parameters.
    pub locals: Vec<Variable>,
    /// How many arguments a call passes.
    pub parameter_count: usize,
    /// The type of a call, which is `Void` if nothing is returned.
    pub result: Type,
    /// The body, in the order in which its code is laid out.
    pub blocks: Vec<Block>,
    /// The nodes of all the trees in the body.
    pub exprs: Exprs,
    /// A library routine that is expanded at each call, at every optimisation level.
    pub always_inline: bool,
    /// Where the source declares the function.
    pub span: Span,
}

impl Function {
    /// A function with no body yet.
    pub fn new(name: impl Into<String>, parameters: Vec<Variable>, result: Type) -> Function {
        Function {
            name: name.into(),
            parameter_count: parameters.len(),
            locals: parameters,
            result,
            blocks: Vec::new(),
            exprs: Exprs::default(),
            always_inline: false,
            span: Span::NONE,
        }
    }

    /// Moves the function out, and leaves one with the same signature and no body.
    pub fn take(&mut self) -> Function {
        let signature = Function::new(&self.name, self.parameters().to_vec(), self.result);
        std::mem::replace(self, Function { span: self.span, ..signature })
    }

    /// The locals that a call assigns.
    pub fn parameters(&self) -> &[Variable] {
        &self.locals[..self.parameter_count]
    }

    /// Gives the function one more variable, after those that it has.
    pub fn add_local(&mut self, variable: Variable) -> LocalId {
        self.locals.push(variable);
        LocalId::new(self.locals.len() - 1)
    }

    /// Whether each call needs storage of its own for an array.
    pub fn owns_arrays(&self) -> bool {
        self.locals.iter().any(|local| local.length.is_some())
    }

    /// Every statement of every block, without the terminators.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    /// Every statement of every block, to be changed in place.
    pub fn statements_mut(&mut self) -> impl Iterator<Item = &mut Statement> {
        self.blocks.iter_mut().flat_map(|block| &mut block.statements)
    }

    /// Visits every node in use, with the place of its statement.
    pub fn walk(&self, mut visit: impl FnMut(ExprId, Span)) {
        for (root, span) in self.blocks.iter().flat_map(Block::roots) {
            self.exprs.walk(root, &mut |id| visit(id, span));
        }
    }

    /// Whether any node in use is `wanted`.
    pub fn any(&self, wanted: impl Fn(&Exprs, ExprId) -> bool) -> bool {
        let mut roots = self.blocks.iter().flat_map(Block::roots);
        roots.any(|(root, _)| self.exprs.any(root, |id| wanted(&self.exprs, id)))
    }

    /// Visits every read of, and assignment to, a variable.
    pub fn each_variable(&self, mut visit: impl FnMut(Var)) {
        for (root, _) in self.blocks.iter().flat_map(Block::roots) {
            self.exprs.each_read(root, &mut visit);
        }
        for target in self.statements().filter_map(|statement| statement.target) {
            visit(target);
        }
    }

    /// The number of nodes and blocks in use.
    pub fn size(&self) -> usize {
        let mut size = self.blocks.len();
        self.walk(|_, _| size += 1);
        size
    }

    /// Replaces the root of every tree.
    pub fn map_roots(&mut self, mut change: impl FnMut(&mut Exprs, ExprId, Span) -> ExprId) {
        for (root, span) in self.blocks.iter_mut().flat_map(Block::roots_mut) {
            *root = change(&mut self.exprs, *root, span);
        }
    }

    /// Rewrites every tree from the leaves up.
    pub fn rewrite(&mut self, mut change: impl FnMut(&mut Exprs, ExprId) -> ExprId) {
        self.map_roots(|exprs, root, _| exprs.rewrite(root, &mut change));
    }

    /// Gives back spare capacity. A small function moves instead of shrinking in place: thousands
    /// of those would leave the heap full of holes, which slow every later allocation.
    pub(crate) fn trim(&mut self) {
        const SMALL: usize = 4096;
        if self.exprs.node_count() + self.blocks.len() <= SMALL {
            *self = self.clone();
        } else {
            self.exprs.shrink_to_fit();
            self.blocks.shrink_to_fit();
        }
    }

    /// Frees the nodes that are out of use, and lays the rest out in the order of the code.
    pub fn compact(&mut self) {
        let nodes = self.size() - self.blocks.len();
        let old = std::mem::replace(&mut self.exprs, Exprs::with_capacity(nodes));
        self.map_roots(|exprs, root, _| exprs.import(&old, root, &mut Exprs::add));
        self.trim();
    }

    /// Redirects every read of, and assignment to, a variable.
    pub fn rename(&mut self, rename: impl Fn(Var) -> Var) {
        self.rewrite(|exprs, id| match exprs.as_var(id) {
            Some(var) if rename(var) != var => exprs.get(rename(var), exprs.ty(id)),
            _ => id,
        });
        for statement in self.statements_mut() {
            statement.target = statement.target.map(&rename);
        }
    }

    /// Which blocks control can reach from `start`.
    pub fn reachable_from(&self, start: BlockId) -> EntitySet<BlockId> {
        let mut reached = EntitySet::with_capacity(self.blocks.len());
        let mut pending = vec![start];
        while let Some(block) = pending.pop() {
            if reached.insert(block) {
                pending.extend(self.blocks[block.index()].terminator.successors());
            }
        }
        reached
    }

    /// Lays the blocks out in `order`, and drops those that its first block cannot reach.
    pub fn arrange(&mut self, order: &[BlockId]) {
        let reached = self.reachable_from(order[0]);
        let mut unplaced: Vec<Option<Block>> = self.blocks.drain(..).map(Some).collect();
        let mut new_ids: SecondaryMap<BlockId, BlockId> =
            SecondaryMap::with_capacity(unplaced.len());
        for &old_id in order {
            if reached.contains(old_id)
                && let Some(block) = unplaced[old_id.index()].take()
            {
                new_ids[old_id] = BlockId::new(self.blocks.len());
                self.blocks.push(block);
            }
        }
        for block in &mut self.blocks {
            for target in block.terminator.successors_mut() {
                *target = new_ids[*target];
            }
        }
    }

    /// Removes the code that no path from the start leads to, and keeps the order of the rest.
    pub fn drop_unreachable_blocks(&mut self) {
        let reached = self.reachable_from(BlockId(0));
        if self.block_ids().any(|block| !reached.contains(block)) {
            let order: Vec<BlockId> = self.block_ids().collect();
            self.arrange(&order);
        }
    }

    /// Counts through the blocks without borrowing the function, so a loop may change them.
    pub fn block_ids(&self) -> impl Iterator<Item = BlockId> + use<> {
        (0..self.blocks.len()).map(BlockId::new)
    }
}
