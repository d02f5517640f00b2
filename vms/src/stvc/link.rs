//! Resolving names to slots, once, when a program is loaded.
//!
//! The value stack begins with one slot for each constant: a literal's value, or the global of
//! that name. Each frame has a slot for every name that its code could create. Whether a name
//! means the frame's slot or the global's depends on the run, and then the slot's content tells.

use std::collections::{HashMap, HashSet};

use toolkit_formats::CodeAddress;
use toolkit_formats::stvc::{DeclarationKind, Instruction, NameKind, Operand, Program};

use super::value::Value;

pub struct Linked {
    /// All the bodies, each followed by `None` for its end. Operands index `bindings`.
    pub code: Vec<Option<Instruction>>,
    pub bindings: Vec<Binding>,
    /// The names that could become globals, and the entry code's temporaries.
    pub globals: HashSet<Operand>,
    /// By declaration, and then the entry code.
    pub bodies: Vec<Body>,
}

/// The code of one declaration, or the entry code, and the layout of its frame.
pub struct Body {
    pub start: usize,
    /// Its parameters or members, which have the first slots.
    pub arity: usize,
    /// A new frame's slots.
    pub slots: Box<[Value]>,
    /// The slot of each variable.
    pub variables: HashMap<Operand, u32>,
    pub has_scopes: bool,
    pub has_handlers: bool,
}

/// What one constant means in one body.
#[derive(Clone, Copy)]
pub struct Binding {
    pub constant: Operand,
    /// Its slot in the frame, if the body can make a local of it.
    pub local: Option<u32>,
    /// In a body with scopes, a second slot, which says which of them owns the variable.
    pub depth: Option<u32>,
    pub is_temporary: bool,
    /// Whether the global, when there is one, is always what is meant.
    pub prefers_global: bool,
}

impl Linked {
    pub fn new(program: &Program) -> Linked {
        let mut globals = written_names(&program.entry);
        globals.extend(program.declarations.iter().map(|declaration| declaration.name));
        let mut linked =
            Linked { code: Vec::new(), bindings: Vec::new(), bodies: Vec::new(), globals };
        for (number, code) in program.bodies().enumerate() {
            linked.add_body(program, program.declarations.get(number).map(|it| &it.kind), code);
        }
        linked
    }

    /// `kind` is `None` for the entry code.
    fn add_body(
        &mut self,
        program: &Program,
        kind: Option<&DeclarationKind>,
        code: &[Instruction],
    ) {
        let own = kind.map(DeclarationKind::variables).unwrap_or_default();
        let (written, defined) = (written_names(code), defined_names(code));
        let has_scopes = code.contains(&Instruction::PushScope);
        let mut slots = vec![Value::NULL; own.len()];
        let mut variables: HashMap<_, _> = own.iter().copied().zip(0..).collect();
        let (start, mut bound) = (self.code.len(), HashMap::new());

        let mut bind = |constant: Operand| {
            let name_kind = program.constants.name_kind(constant);
            let is_temporary = name_kind == Some(NameKind::Temporary);
            let may_be_global = !is_temporary && self.globals.contains(&constant);
            let can_be_local = name_kind.is_some()
                && written.contains(&constant)
                && (kind.is_some() || has_scopes);
            let mut add_slot = |content| {
                slots.push(content);
                slots.len() as u32 - 1
            };
            let is_own = variables.contains_key(&constant);
            if !is_own && (is_temporary || can_be_local) {
                let is_plain = is_temporary || !(may_be_global || has_scopes);
                variables.insert(
                    constant,
                    add_slot(if is_plain { Value::UNSET } else { Value::ABSENT }),
                );
            }
            let local = variables.get(&constant).copied();
            // Only `def` hides a global. A write makes a local only while there is no global, and
            // none can appear before that local is gone.
            let prefers_global =
                local.is_none() || may_be_global && !is_own && !defined.contains(&constant);
            let depth = if has_scopes && local.is_some() && !is_temporary {
                Some(add_slot(Value::int(0)))
            } else {
                None
            };
            self.bindings.push(Binding { constant, local, depth, is_temporary, prefers_global });
            Operand(self.bindings.len() as u32 - 1)
        };
        for instruction in code {
            let linked = instruction
                .map_operands(|constant| *bound.entry(constant).or_insert_with(|| bind(constant)));
            self.code.push(Some(linked));
        }
        self.code.push(None);
        self.bodies.push(Body {
            start,
            arity: own.len(),
            slots: slots.into(),
            variables,
            has_scopes,
            has_handlers: code
                .iter()
                .any(|it| matches!(it, Instruction::Try { .. } | Instruction::PushCatch { .. })),
        });
    }

    pub fn binding(&self, operand: Operand) -> &Binding {
        &self.bindings[operand.0 as usize]
    }

    /// The number of the body that holds a position in the code.
    pub fn body_at(&self, position: usize) -> usize {
        self.bodies.partition_point(|body| body.start <= position) - 1
    }

    pub fn address(&self, position: usize) -> CodeAddress {
        let body = self.body_at(position);
        CodeAddress::new(body, position - self.bodies[body].start)
    }
}

fn defined_names(code: &[Instruction]) -> HashSet<Operand> {
    code.iter()
        .filter_map(|it| if let Instruction::Def { name } = *it { Some(name) } else { None })
        .collect()
}

/// The names that the code could create. A port writes only to a variable that it has read.
pub fn written_names(code: &[Instruction]) -> HashSet<Operand> {
    code.iter().filter_map(Instruction::destination).chain(defined_names(code)).collect()
}
