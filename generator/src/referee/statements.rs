//! Statements and declarations.

use super::memory::{Cell, Resource};
use super::state::{Fair, Referee, Unfair, Value, require};
use crate::dialect::Family;
use crate::feature::Feature;
use crate::tree::{Expr, FunctionId, Head, Kind, Number, Statement, VariableId};

/// Where control goes after a statement.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl Referee<'_> {
    pub fn whole_program(&mut self) -> Fair<()> {
        let program = self.program;
        for item in &program.items {
            self.outermost = item.id;
            self.statements(std::slice::from_ref(item))?;
        }
        if let Some(main) = program.main {
            self.at = program.definition(main).ok_or(Unfair)?.id;
            let result = self.call(main, &[])?;
            if self.family.is_like_c() {
                self.run.status = result.int()? as u8;
            }
        }
        Ok(())
    }

    pub fn function_body(&mut self, id: FunctionId) -> Fair<Value> {
        let definition = self.program.definition(id).ok_or(Unfair)?;
        for statement in &definition.bodies[0].statements {
            if self.program.main == Some(id) {
                self.outermost = statement.id;
            }
            if let Flow::Return(value) = self.statements(std::slice::from_ref(statement))? {
                return Ok(value);
            }
        }
        Ok(Value::Nothing)
    }

    fn statements(&mut self, list: &[Statement]) -> Fair<Flow> {
        for statement in list {
            let outer = std::mem::replace(&mut self.at, statement.id);
            let flow = self.statement(statement)?;
            self.at = outer;
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement) -> Fair<Flow> {
        self.step()?;
        let (values, bodies) = (&statement.values[..], &statement.bodies[..]);
        match statement.kind {
            Kind::Declare(id) | Kind::AlsoDeclare(id) => self.declare(id, statement)?,
            Kind::Assign => self.assign(&values[0], &values[1])?,
            Kind::Discard => _ = self.evaluate(&values[0])?,
            Kind::Print(_)
            | Kind::PrintByte
            | Kind::PrintText
            | Kind::PrintArray
            | Kind::EndLine => {
                self.output(statement.kind, values)?;
            }
            Kind::If => {
                let arm = if self.holds(&values[0])? { 0 } else { 1 };
                if let Some(body) = bodies.get(arm) {
                    return self.statements(&body.statements);
                }
            }
            Kind::While => {
                while self.holds(&values[0])? {
                    match self.statements(&bodies[0].statements)? {
                        Flow::Next | Flow::Continue => {}
                        Flow::Break => break,
                        returned => return Ok(returned),
                    }
                }
            }
            Kind::Block => return self.statements(&bodies[0].statements),
            Kind::Break => return Ok(Flow::Break),
            Kind::Continue => return Ok(Flow::Continue),
            Kind::Return if values.is_empty() => return Ok(Flow::Return(Value::Nothing)),
            Kind::Return => return self.evaluate(&values[0]).map(Flow::Return),
            Kind::Function(_) | Kind::Global(_) | Kind::Timers | Kind::Empty => {}
            Kind::Comment(_) | Kind::Breach(_) => {}
        }
        Ok(Flow::Next)
    }

    fn holds(&mut self, condition: &Expr) -> Fair<bool> {
        let value = self.evaluate(condition)?.number()?;
        self.truth(value)
    }

    fn declare(&mut self, id: VariableId, statement: &Statement) -> Fair<()> {
        let (program, zero) = (self.program, Number::whole(self.program[id].scalar, 0));
        let variable = &program[id];
        for (written, &length) in
            statement.values[..program.written_lengths(id)].iter().zip(&variable.lengths)
        {
            require(self.evaluate(written)?.int()? == i64::from(length))?;
        }
        let mut unset =
            if self.frames.is_empty() { Feature::UnsetGlobals } else { Feature::UnsetLocals };
        if self.family == Family::Mandrill2026 {
            // The course does not say whether a `local` that is passed again keeps its value.
            if self.frames.last_mut().and_then(|frame| frame.remove(&id)).is_some() {
                unset = Feature::Doubtful;
            }
            if variable.ty().is_array() {
                return Ok(());
            }
        }
        let size: u32 = variable.lengths.iter().product();
        let mut cells = vec![Cell::Unset(zero, unset); size as usize];
        if let Some(initialiser) = program.initialiser(statement) {
            cells.fill(Cell::Set(zero));
            let mut items = Vec::new();
            flatten(initialiser, &variable.lengths, 0, &mut items)?;
            let values = self.in_order(items.iter().map(|item| item.value), Feature::Doubtful)?;
            for (item, value) in items.iter().zip(values) {
                cells[item.offset as usize] =
                    Cell::Set(self.stored(value.number()?, variable.scalar)?);
            }
        }
        let slice = self.memory.allocate(cells);
        self.bind(id, slice);
        Ok(())
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Fair<()> {
        let Head::Place(id) = target.head else { return Err(Unfair) };
        if target.ty.is_array() && self.family.is_mandrill() {
            let array = self.evaluate(value)?.array()?;
            self.memory.touch(Resource::Binding(id.0), true);
            self.bind(id, array);
            return Ok(());
        }
        let first = self.memory.now();
        let slice = self.locate(id, &target.operands)?;
        let second = self.memory.now();
        for element in 0..slice.length {
            self.element = target.ty.is_array().then_some(element);
            let value = self.evaluate(value)?.number()?;
            self.element = None;
            // No course says whether the target or the value comes first.
            require(!self.memory.conflicts(first, second))?;
            // Mandrill's simulator loads an element without its sign.
            let is_element = self.family.is_mandrill() && !target.operands.is_empty();
            require(!is_element || (0.0..=i32::MAX.into()).contains(&value.real()))?;
            let value = self.stored(value, target.ty.scalar)?;
            self.memory.store(slice.part(element as i64, 1).ok_or(Unfair)?, value);
        }
        Ok(())
    }
}

/// An expression of an initialiser, and the element that it is for.
struct Item<'e> {
    offset: u32,
    value: &'e Expr,
}

/// An inner list fills the largest sub-array that starts where it stands.
fn flatten<'e>(
    value: &'e Expr,
    lengths: &[u32],
    start: u32,
    items: &mut Vec<Item<'e>>,
) -> Fair<()> {
    if value.head != Head::List {
        items.push(Item { offset: start, value });
        return Ok(());
    }
    let mut filled = 0_u32;
    for item in &value.operands {
        require(filled < lengths.iter().product())?;
        let mut inner: &[u32] = &[];
        if item.head == Head::List {
            let mut shapes = (1..lengths.len()).map(|depth| &lengths[depth..]);
            inner =
                shapes.find(|shape| filled.is_multiple_of(shape.iter().product())).ok_or(Unfair)?;
        }
        flatten(item, inner, start + filled, items)?;
        filled += inner.iter().product::<u32>();
    }
    Ok(())
}
