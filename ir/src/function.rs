use toolkit_source::Span;

use crate::{ExprId, Exprs, GlobalId, Type};

crate::index_type! {
    /// A parameter or local variable.
    LocalId
}

crate::index_type! {
    /// A basic block. Block 0 runs first, and the order of the rest is the order of the code.
    BlockId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    Local(LocalId),
    Global(GlobalId),
}

impl From<LocalId> for Var {
    fn from(local: LocalId) -> Var {
        Var::Local(local)
    }
}

impl From<GlobalId> for Var {
    fn from(global: GlobalId) -> Var {
        Var::Global(global)
    }
}

/// A global starts as zero. A local is assigned, or cleared, before it is read.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Need not be unique; empty for a temporary.
    pub name: String,
    pub ty: Type,
    /// The number of elements, if the variable owns an array.
    pub length: Option<u32>,
    pub span: Span,
}

impl Variable {
    pub fn new(name: impl Into<String>, ty: Type) -> Variable {
        Variable { name: name.into(), ty, length: None, span: Span::NONE }
    }

    pub fn array(name: impl Into<String>, element: Type, length: u32) -> Variable {
        Variable { length: Some(length), ..Variable::new(name, element.array()) }
    }

    pub fn at(self, span: Span) -> Variable {
        Variable { span, ..self }
    }
}

/// Evaluates a tree, and assigns or discards its value.
#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub target: Option<Var>,
    pub value: ExprId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Terminator {
    Jump(BlockId),
    /// Goes to the first block if the condition holds, else to the second.
    Branch(ExprId, [BlockId; 2]),
    /// Goes to the block at a position that is known to be in range.
    Switch(ExprId, Box<[BlockId]>),
    Return(Option<ExprId>),
    /// Ends the program by an `exit` or a fault.
    Stop(ExprId),
}

impl Terminator {
    pub fn successors(&self) -> &[BlockId] {
        match self {
            Terminator::Jump(target) => std::slice::from_ref(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Switch(_, targets) => targets,
            Terminator::Return(_) | Terminator::Stop(_) => &[],
        }
    }

    pub fn successors_mut(&mut self) -> &mut [BlockId] {
        match self {
            Terminator::Jump(target) => std::slice::from_mut(target),
            Terminator::Branch(_, targets) => targets,
            Terminator::Switch(_, targets) => targets,
            Terminator::Return(_) | Terminator::Stop(_) => &mut [],
        }
    }

    pub fn value(&self) -> Option<ExprId> {
        match *self {
            Terminator::Jump(_) => None,
            Terminator::Return(value) => value,
            Terminator::Branch(value, _) | Terminator::Switch(value, _) => Some(value),
            Terminator::Stop(value) => Some(value),
        }
    }

    pub fn value_mut(&mut self) -> Option<&mut ExprId> {
        match self {
            Terminator::Jump(_) => None,
            Terminator::Return(value) => value.as_mut(),
            Terminator::Branch(value, _) | Terminator::Switch(value, _) => Some(value),
            Terminator::Stop(value) => Some(value),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Statement>,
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

    pub fn roots_mut(&mut self) -> impl Iterator<Item = (&mut ExprId, Span)> {
        let statements =
            self.statements.iter_mut().map(|statement| (&mut statement.value, statement.span));
        statements.chain(self.terminator.value_mut().map(|value| (value, self.span)))
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    /// The first `parameter_count` locals are the parameters.
    pub locals: Vec<Variable>,
    pub parameter_count: usize,
    pub result: Type,
    pub blocks: Vec<Block>,
    pub exprs: Exprs,
    /// A library routine that is expanded at each call, at every optimisation level.
    pub always_inline: bool,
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

    pub fn parameters(&self) -> &[Variable] {
        &self.locals[..self.parameter_count]
    }

    pub fn add_local(&mut self, variable: Variable) -> LocalId {
        self.locals.push(variable);
        LocalId::new(self.locals.len() - 1)
    }

    pub fn owns_arrays(&self) -> bool {
        self.locals.iter().any(|local| local.length.is_some())
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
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
        self.walk(|id, _| self.exprs.as_var(id).into_iter().for_each(&mut visit));
        self.statements().filter_map(|statement| statement.target).for_each(visit);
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
        for statement in self.blocks.iter_mut().flat_map(|block| &mut block.statements) {
            statement.target = statement.target.map(&rename);
        }
    }

    /// Which blocks control can reach from `start`.
    pub fn reachable_from(&self, start: BlockId) -> Vec<bool> {
        let mut reached = vec![false; self.blocks.len()];
        let mut pending = vec![start];
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut reached[block.index()], true) {
                pending.extend(self.blocks[block.index()].terminator.successors());
            }
        }
        reached
    }

    /// Lays the blocks out in `order`, and drops those that its first block cannot reach.
    pub fn arrange(&mut self, order: &[BlockId]) {
        let reached = self.reachable_from(order[0]);
        let kept = || order.iter().filter(|block| reached[block.index()]);
        let mut renumbered = vec![BlockId(0); self.blocks.len()];
        kept().enumerate().for_each(|(new, old)| renumbered[old.index()] = BlockId::new(new));
        let mut old: Vec<Option<Block>> = self.blocks.drain(..).map(Some).collect();
        self.blocks.extend(kept().filter_map(|block| old[block.index()].take()));
        for target in self.blocks.iter_mut().flat_map(|block| block.terminator.successors_mut()) {
            *target = renumbered[target.index()];
        }
    }

    pub fn drop_unreachable_blocks(&mut self) {
        if self.reachable_from(BlockId(0)).contains(&false) {
            self.arrange(&(0..self.blocks.len()).map(BlockId::new).collect::<Vec<_>>());
        }
    }
}
