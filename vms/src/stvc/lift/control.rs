//! Jumps, calls, returns and throws.

use cranelift_entity::EntityRef;

use super::host::Request;
use super::state::{Lifter, Typed};
use super::types::{INT, Type};
use crate::native::builder::Flow;
use crate::native::code::{Action, Exit, Failure, RoutineId, StackChecks};
use crate::stop::Stop;

/// The host is told no more operands of a fault.
const MAX_THROWN_INTS: usize = 2;
/// A longer list could be what goes over the memory limit.
const MAX_THROWN_ITEMS: usize = 8;

impl Lifter<'_, '_> {
    /// The index of a position in this body.
    pub fn index_of(&self, position: usize) -> usize {
        position - self.program.loaded.linked.bodies[self.body].start
    }

    pub fn goto(&mut self, position: usize) -> Flow {
        self.builder.goto(self.index_of(position), ())
    }

    pub fn hand_over(&mut self) -> Flow {
        self.builder.stop(Stop::HandOver, &[])
    }

    pub fn call(&mut self, callee: usize, arguments: &[Typed]) -> Typed {
        let program = &mut *self.program;
        let routine = *program.routines.entry(callee).or_insert_with(|| {
            program.bodies.push(callee);
            RoutineId::new(program.bodies.len() - 1)
        });
        if program.checks == StackChecks::Exact {
            let site =
                self.builder.site(Failure::Stop(Stop::call_depth(program.loaded.call_depth)));
            self.builder.append(Action::CheckStack(1, site), &[], 0);
        }
        let signature = &program.inferred.signatures[callee];
        let mut words = Vec::new();
        for (argument, &parameter) in arguments.iter().zip(&signature.parameters) {
            words.extend(argument.words_as(parameter));
        }
        let results = self.builder.call(routine, 1, &words, signature.result_words());
        (self.has_calls, self.free) = (true, None);
        Typed::from_words(signature.result, &mut results.into_iter())
    }

    pub fn leave(&mut self, result: Typed) -> Flow {
        if self.is_entry() {
            return self.builder.stop(Stop::Exit(0), &[]);
        }
        self.end_frame();
        let words = result.words_as(self.program.inferred.signatures[self.body].result);
        self.builder.end(Exit::Return, &words.collect::<Vec<_>>())
    }

    /// Nothing catches it, since native code hands over at any handler.
    pub fn throw(&mut self, values: &[Typed], is_list: bool) -> Flow {
        let (mut items, mut ints) = (Vec::new(), Vec::new());
        for value in values {
            match value.ty {
                Type::String(text) => items.push(Some(text)),
                // A fault's operands are the ints of a list, and not an int by itself.
                INT if is_list => {
                    items.push(None);
                    ints.push(value.word);
                }
                _ => return self.hand_over(),
            }
        }
        if ints.len() > MAX_THROWN_INTS || items.len() > MAX_THROWN_ITEMS {
            return self.hand_over();
        }
        let opcode = self.opcode(Request::Throw { items, is_list });
        self.builder.fail(Failure::Diagnose(opcode), &ints)
    }
}
