//! Frames: calling functions and making objects. They live on our own stacks, not the host's.

use toolkit_formats::stvc::{Constants, DeclarationKind, Instruction, Operand};
use toolkit_source::count;

use super::frame::CallerFrame;
use super::heap::cost;
use super::raise::{ErrorName, Raise};
use super::state::Interpreter;
use super::value::{Handle, Value, View};
use crate::stop::Stop;

impl Interpreter<'_> {
    /// Opens a frame for a function or a method. If `held` is not null, it replaces the result,
    /// which is how `new` gives the object and not what `__init__` returns.
    pub(super) fn call(
        &mut self,
        function: Value,
        arguments: &[Value],
        held: Value,
    ) -> Result<(), Raise> {
        let Some(body) = self.unbound(function).as_function() else {
            return Err(
                ErrorName::Type.because(format_args!("{} cannot be called", function.type_name()))
            );
        };
        let object = if let View::Method(method) = function.view() {
            Some(self.heap.records[method][1])
        } else {
            None
        };
        let (wanted, given) = (
            self.loaded.linked.bodies[body as usize].arity,
            object.iter().chain(arguments).count(),
        );
        if wanted != given {
            let (name, wanted) =
                (self.loaded.body_name(body).unwrap_or_default(), count(wanted, "argument"));
            return Err(
                ErrorName::Arguments.because(format_args!("`{name}` takes {wanted}, not {given}"))
            );
        }
        self.enter(body, held)?;
        for (slot, &argument) in
            self.stack[self.base..].iter_mut().zip(object.iter().chain(arguments))
        {
            *slot = argument;
        }
        Ok(())
    }

    /// Starts the class's body. The arguments wait in its frame until `__init__` can be called.
    pub(super) fn begin_new(&mut self, class: Value, arguments: Vec<Value>) -> Result<(), Raise> {
        let View::Class(body) = class.view() else {
            return Err(ErrorName::Type
                .because(format_args!("`new` needs a class, not {}", class.type_name())));
        };
        self.reserve(cost::<Value>(arguments.len()))?;
        let held = self.heap.add_sequence(arguments);
        Ok(self.enter(body, held)?)
    }

    /// Pushes a frame for a body, and goes to its first instruction.
    fn enter(&mut self, body: u32, held: Value) -> Result<(), Stop> {
        let body = &self.loaded.linked.bodies[body as usize];
        let (base, top) = (self.top, self.top + body.slots.len());
        if self.frames.len() as u64 >= self.loaded.call_depth {
            return Err(Stop::call_depth(self.loaded.call_depth));
        }
        let most = self.loaded.most_slots() as usize;
        if top > most {
            return Err(Stop::memory_limit("the stack", most as u64 * 8));
        }
        if top > self.stack.len() {
            self.stack.resize((2 * top).min(most), Value::UNSET);
        }
        self.stack[base..top].copy_from_slice(&body.slots);
        let (call, result) = (self.next as u32, u32::MAX);
        self.frames.push(CallerFrame {
            call,
            base: self.base as u32,
            top: self.top as u32,
            result,
            held,
        });
        (self.base, self.top, self.next) = (base, top, body.start);
        Ok(())
    }

    /// Ends the present frame, and with the entry code's the program.
    pub(super) fn leave(&mut self, result: Value) -> Result<(), Raise> {
        let Some(&frame) = self.frames.last() else { return Err(Stop::Exit(0).into()) };
        self.close_scopes();
        let arguments = frame.held.as_sequence();
        // The object is made while its class's frame is there, but an error is raised at the `new`.
        let made = match arguments {
            Some(_) => self.make_object().map(Some),
            None => Ok(None),
        };
        self.frames.pop();
        (self.base, self.top, self.next) =
            (frame.base as usize, frame.top as usize, frame.call as usize);
        let result = match (made?, arguments) {
            (Some(object), Some(arguments)) => match self.member(object, Constants::INIT) {
                Ok((record, index)) => {
                    let arguments = self.heap.records[arguments].to_vec();
                    return self.call(self.heap.records[record][index], &arguments, object);
                }
                Err(_) => object,
            },
            _ if frame.held != Value::NULL => frame.held,
            _ => result,
        };
        if let Some(Instruction::Call { to, .. } | Instruction::New { to, .. }) =
            self.loaded.linked.code[self.next]
        {
            self.write(to, result);
        }
        self.next += 1;
        Ok(())
    }

    /// From the variables of the class body that is ending.
    fn make_object(&mut self) -> Result<Value, Raise> {
        let class = self.loaded.linked.body_at(self.next);
        let DeclarationKind::Class { members } = &self.loaded.program.declarations[class].kind
        else {
            unreachable!("only a class body's frame holds arguments")
        };
        let methods = || members.iter().enumerate().filter(|(_, member)| member.is_method);
        self.reserve(
            cost::<Value>(members.len() + 1) + cost::<Value>(2) * methods().count() as u64,
        )?;
        let values = self.stack[self.base..][..members.len()].iter().copied();
        let record =
            self.heap.records.add(values.chain([View::Class(class as u32).into()]).collect());
        let object = View::Object(record).into();
        for (index, member) in methods() {
            let function = self.unbound(self.heap.records[record][index]);
            if function.as_function().is_none() {
                let (name, found) =
                    (self.loaded.program.constants.spell(member.name), function.type_name());
                return Err(
                    ErrorName::Type.because(format_args!("the method `{name}` holds {found}"))
                );
            }
            self.heap.records[record][index] =
                View::Method(self.heap.records.add([function, object].into())).into();
        }
        Ok(object)
    }

    /// Where an object keeps a member.
    pub(super) fn member(&self, object: Value, key: Operand) -> Result<(Handle, usize), Raise> {
        let name = || self.loaded.program.constants.spell(key);
        let View::Object(record) = object.view() else {
            return Err(
                ErrorName::Type.because(format_args!("{} has no members", object.type_name()))
            );
        };
        let Some(View::Class(class)) = self.heap.records[record].last().map(|class| class.view())
        else {
            unreachable!("an object ends with its class")
        };
        let body = &self.loaded.linked.bodies[class as usize];
        let index =
            body.variables.get(&key).map(|&slot| slot as usize).filter(|&slot| slot < body.arity);
        let unknown = || {
            ErrorName::UnknownMember.because(format_args!("the object has no member `{}`", name()))
        };
        Ok((record, index.ok_or_else(unknown)?))
    }
}
