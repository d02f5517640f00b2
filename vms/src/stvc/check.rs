//! The mistakes that compilers for STVC-TAC commonly make.
//!
//! Along each path it keeps which variables may have been written, and how many scopes are open.

use std::collections::{HashMap, HashSet};

use toolkit_formats::stvc::{
    Constant, Constants, Declaration, DeclarationKind, Instruction, NameKind, Operand,
};
use toolkit_source::count;

use super::host::refusal_of_port;
use super::link::{Body, written_names};
use super::loaded::Loaded;
use crate::bit_set::BitSet;
use crate::check::{Check, Findings, Next, State};
use crate::warning::Warning;

pub(super) fn check(Loaded { program, linked, .. }: &Loaded) -> Vec<Warning> {
    let mut findings = Findings::for_size(linked.code.len());
    let written: HashSet<_> = program.bodies().flat_map(written_names).collect();
    let unchanged = program.declarations.iter().filter(|it| !written.contains(&it.name));
    let declarations = &unchanged.map(|declaration| (declaration.name, declaration)).collect();
    for (number, (code, body)) in program.bodies().zip(&linked.bodies).enumerate() {
        // Code with a handler may fail on purpose.
        if body.has_handlers {
            continue;
        }
        let constants = &program.constants;
        let returns_variable = |instruction: &Instruction| match *instruction {
            Instruction::Return { value } => constants.name(value).is_some(),
            _ => false,
        };
        let checker = Checker {
            constants,
            code,
            body,
            globals: &linked.globals,
            declarations,
            targets: code.iter().enumerate().filter_map(|(index, it)| it.target(index)).collect(),
            has_result: number < program.declarations.len() && code.iter().any(returns_variable),
        };
        let mut known = Known { written: BitSet::with_capacity(body.slots.len()), scopes: Some(0) };
        for parameter in 0..body.arity {
            known.written.insert(parameter);
        }
        findings.follow(&checker, number, 0, known);
    }
    findings.finish()
}

/// What is known at one instruction.
#[derive(Clone)]
struct Known {
    /// The slots of the frame that some path has written.
    written: BitSet,
    /// How many scopes are pushed, if all paths agree.
    scopes: Option<usize>,
}

impl State for Known {
    fn height(&self) -> usize {
        0
    }

    fn size(&self) -> usize {
        self.written.word_count()
    }

    fn merge(&mut self, other: &Known) -> bool {
        let mut has_changed = self.written.union_with(&other.written);
        if self.scopes.is_some() && self.scopes != other.scopes {
            self.scopes = None;
            has_changed = true;
        }
        has_changed
    }
}

struct Checker<'a> {
    constants: &'a Constants,
    code: &'a [Instruction],
    body: &'a Body,
    globals: &'a HashSet<Operand>,
    /// Those whose name no instruction gives another value.
    declarations: &'a HashMap<Operand, &'a Declaration>,
    targets: HashSet<i64>,
    /// Whether this is a function that returns a variable somewhere.
    has_result: bool,
}

impl Check for Checker<'_> {
    type State = Known;

    fn step(
        &self,
        index: usize,
        known: &mut Known,
        warning: &mut Option<String>,
    ) -> Result<Next, String> {
        let Some(instruction) = self.code.get(index) else {
            // A call that comes last may be one that never comes back.
            let is_missing =
                self.has_result && !matches!(self.code.last(), Some(Instruction::Call { .. }));
            if is_missing {
                let message =
                    "this path has no `return`, so it gives null where others give a value";
                *warning = Some(message.to_owned());
            }
            return Ok(Next::NOWHERE);
        };
        let unset = instruction.sources().into_iter().find(|&source| self.is_unset(source, known));
        *warning = match unset {
            Some(name) => Some(format!(
                "`{}` is read, but nothing has written it",
                self.constants.spell(name)
            )),
            None => self.misuse(instruction),
        };
        let defined = if let Instruction::Def { name } = *instruction { Some(name) } else { None };
        if let Some(&slot) =
            instruction.destination().or(defined).and_then(|name| self.body.variables.get(&name))
        {
            known.written.insert(slot as usize);
        }
        let target = instruction.target(index).map(|target| target as usize);
        Ok(match *instruction {
            Instruction::PushScope | Instruction::PopScope => {
                let change = if *instruction == Instruction::PushScope { 1 } else { -1 };
                let changed = |scopes: usize| {
                    scopes.checked_add_signed(change).ok_or("there is no scope to pop here")
                };
                known.scopes = known.scopes.map(changed).transpose()?;
                Next::ON
            }
            Instruction::PopCatch => return Err("there is no `pushcatch` in this body".to_owned()),
            Instruction::Goto { .. } => Next::jump(target, false),
            Instruction::If { condition, .. } => match self.constants[condition] {
                Constant::Int(0) | Constant::Null => Next::ON,
                Constant::Int(_) => Next::jump(target, false),
                _ => Next::jump(target, true),
            },
            Instruction::Return { .. } | Instruction::Throw { .. } => Next::NOWHERE,
            Instruction::Sfn { port, .. }
                if matches!(self.string(port), Some(b"exit" | b"throw")) =>
            {
                Next::NOWHERE
            }
            _ => Next::ON,
        })
    }

    fn is_target(&self, index: usize) -> bool {
        self.targets.contains(&(index as i64))
    }

    fn allows_any_height(&self, _: usize) -> bool {
        true
    }
}

impl Checker<'_> {
    /// Whether reading this operand must fail.
    fn is_unset(&self, operand: Operand, known: &Known) -> bool {
        let Some(kind) = self.constants.name_kind(operand) else { return false };
        let may_be_global = kind != NameKind::Temporary && self.globals.contains(&operand);
        !may_be_global
            && !self
                .body
                .variables
                .get(&operand)
                .is_some_and(|&slot| known.written.contains(slot as usize))
    }

    fn string(&self, operand: Operand) -> Option<&[u8]> {
        if let Constant::String(bytes) = &self.constants[operand] { Some(bytes) } else { None }
    }

    /// What is wrong with a port, a call or a `new` whose subject is known beforehand.
    fn misuse(&self, instruction: &Instruction) -> Option<String> {
        let declared = |name: Operand| {
            // A variable of this body may hide the declaration.
            if self.body.variables.contains_key(&name) {
                return None;
            }
            let declaration = self.declarations.get(&name)?;
            Some((self.constants.spell(name), &declaration.kind))
        };
        match *instruction {
            Instruction::Sfn { port, .. } => refusal_of_port(self.string(port)?),
            Instruction::Call { function, ref arguments, .. } => match declared(function)? {
                (name, DeclarationKind::Class { .. }) => {
                    Some(format!("`{name}` is a class, which needs `new`"))
                }
                (name, DeclarationKind::Function { parameters }) => {
                    if parameters.len() == arguments.len() {
                        return None;
                    }
                    let wanted = count(parameters.len(), "argument");
                    Some(format!("`{name}` takes {wanted}, not {}", arguments.len()))
                }
            },
            Instruction::New { class, .. } => match declared(class)? {
                (name, DeclarationKind::Function { .. }) => {
                    Some(format!("`{name}` is a function, which needs `call`"))
                }
                (_, DeclarationKind::Class { .. }) => None,
            },
            _ => None,
        }
    }
}
