//! The rules on how statements make up a program, which hold for the binary and the text alike.

use std::collections::HashSet;

use toolkit_source::count;

use super::constant::{NameKind, Operand};
use super::instruction::Instruction;
use super::program::{Declaration, DeclarationKind, Program};

/// A broken rule.
pub(super) struct Flaw<Place> {
    /// Of the statement that breaks it: a span of text, or an offset in a binary file.
    pub place: Place,
    pub message: String,
}

/// Takes a file's statements in order. It goes on sensibly after a flaw.
pub(super) struct Builder<Place> {
    pub program: Program,
    pub flaws: Vec<Flaw<Place>>,
    /// The declaration that has not met its `end`.
    open: Option<(Declaration, Place)>,
    declared: HashSet<Operand>,
    /// Each jump of the present body, by its target.
    jumps: Vec<(i64, Place)>,
}

impl<Place: Copy> Builder<Place> {
    pub fn new() -> Builder<Place> {
        let (program, declared) = Default::default();
        Builder { program, flaws: Vec::new(), open: None, declared, jumps: Vec::new() }
    }

    pub fn open_kind(&mut self) -> Option<&mut DeclarationKind> {
        self.open.as_mut().map(|(declaration, _)| &mut declaration.kind)
    }

    pub fn declare(&mut self, name: Operand, kind: DeclarationKind, place: Place) {
        if self.open.is_some() {
            self.flaw(place, "a declaration inside another; is an `end` missing?");
            self.end(place);
        } else if !self.program.entry.is_empty() {
            self.flaw(place, "a declaration after the entry code has begun");
            self.jumps.clear();
        }
        let constants = &self.program.constants;
        let mut flaw = |name, what: &str| {
            let message = format!("`{}` {what}", constants.name(name).unwrap_or_default());
            self.flaws.push(Flaw { place, message });
        };
        if constants.name_kind(name) == Some(NameKind::Temporary) {
            flaw(name, "is a temporary, which cannot name a declaration");
        } else if !self.declared.insert(name) {
            flaw(name, "is declared twice");
        }
        let mut seen = HashSet::new();
        for variable in kind.variables() {
            if constants.name_kind(variable) != Some(NameKind::User) {
                flaw(variable, "cannot be a parameter or a member, which needs a user's name");
            } else if !seen.insert(variable) {
                flaw(variable, "is in this header twice");
            }
        }
        self.open = Some((Declaration { name, kind, code: Vec::new() }, place));
    }

    pub fn end(&mut self, place: Place) {
        match self.open.take() {
            Some((declaration, _)) => {
                self.check_jumps(declaration.code.len());
                self.program.declarations.push(declaration);
            }
            None => self.flaw(place, "this `end` closes no declaration"),
        }
    }

    pub fn push(&mut self, instruction: Instruction, place: Place) {
        match (&instruction, self.open_kind()) {
            (Instruction::Return { .. }, Some(DeclarationKind::Class { .. })) => {
                self.flaw(place, "`return` in a class body");
            }
            (Instruction::Try { offset: ..1 }, _) => {
                self.flaw(place, "`try` must guard at least 1 instruction");
            }
            _ => {}
        }
        let code = self.open.as_mut().map_or(&mut self.program.entry, |(open, _)| &mut open.code);
        self.jumps.extend(instruction.target(code.len()).map(|target| (target, place)));
        code.push(instruction);
    }

    pub fn finish(mut self) -> (Program, Vec<Flaw<Place>>) {
        match self.open {
            Some((_, place)) => self.flaw(place, "this declaration has no `end`"),
            None => self.check_jumps(self.program.entry.len()),
        }
        (self.program, self.flaws)
    }

    fn flaw(&mut self, place: Place, message: &str) {
        self.flaws.push(Flaw { place, message: message.to_owned() });
    }

    /// Each jump of a body that has just ended must land in it, or just past it.
    fn check_jumps(&mut self, length: usize) {
        for (target, place) in self.jumps.drain(..) {
            if !(0..=length as i64).contains(&target) {
                let size = count(length, "instruction");
                let message = format!(
                    "the target is instruction {target} of a body of {size}; \
                     a distance counts from the next instruction"
                );
                self.flaws.push(Flaw { place, message });
            }
        }
    }
}
