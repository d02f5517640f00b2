//! Expressions and calls.

use super::arithmetic::{convert, is_narrow};
use super::memory::{Cell, Resource, Slice};
use super::state::{Fair, Frame, Referee, Unfair, Value, require};
use crate::dialect::Family;
use crate::feature::Feature;
use crate::tree::{Expr, FunctionId, Head, Number, Operator, Scalar, Sign, VariableId};

const MOST_CALL_DEPTH: usize = 30;
const LONGEST_ARRAY: i64 = 100;
/// The Mandrill course lists these, but not their values. They may stand where they never run.
const VAGUE_ESCAPES: [char; 4] = ['a', 'b', 'f', 'v'];

impl Referee<'_> {
    pub fn evaluate(&mut self, expr: &Expr) -> Fair<Value> {
        self.step()?;
        let (operands, scalar) = (&expr.operands[..], expr.ty.scalar);
        let number = match &expr.head {
            Head::Literal(literal) => {
                let escape = literal.text.strip_prefix("'\\");
                require(!escape.is_some_and(|it| it.starts_with(VAGUE_ESCAPES)))?;
                literal.value
            }
            Head::Text(glyphs) => {
                require(
                    !glyphs
                        .iter()
                        .any(|it| it.escape.is_some_and(|it| VAGUE_ESCAPES.contains(&it))),
                )?;
                return Ok(self.new_text(glyphs.iter().map(|glyph| glyph.value)));
            }
            Head::Place(variable) => {
                let slice = self.locate(*variable, operands)?;
                match self.element {
                    _ if !expr.ty.is_array() => self.load(slice)?,
                    Some(element) => self.load(slice.part(element as i64, 1).ok_or(Unfair)?)?,
                    None => return Ok(Value::Array(slice)),
                }
            }
            Head::Unary(sign) => {
                let value = self.evaluate(&operands[0])?.number()?;
                match sign {
                    Sign::Minus => self.negate(value, scalar)?,
                    Sign::Plus => value,
                    Sign::Not => Number::Int((!value.is_true()).into()),
                }
            }
            Head::Binary(operator) => self.binary(*operator, operands)?,
            Head::Cast => convert(self.evaluate(&operands[0])?.number()?, scalar)?,
            Head::Group => self.evaluate(&operands[0])?.number()?,
            Head::Call(function) => match self.call(*function, operands)? {
                Value::Number(number) => number,
                other => return Ok(other),
            },
            Head::List => return Err(Unfair),
            Head::NewArray => {
                let length = self.evaluate(&operands[0])?.int()?;
                require((1..=LONGEST_ARRAY).contains(&length))?;
                let zeros = vec![Cell::Set(Number::Int(0)); length as usize];
                return Ok(Value::Array(self.memory.allocate(zeros)));
            }
            Head::Read(literal) => self.read_number(literal, scalar)?,
            Head::ReadByte(byte) => self.read_byte(*byte)?,
            Head::ReadWord(word) => {
                self.read_word(word)?;
                return Ok(self.new_text(word.chars()));
            }
            Head::ReadArray(items) => self.read_array(items, &operands[0])?,
        };
        self.run.observe(expr, number);
        Ok(Value::Number(number))
    }

    /// Evaluates from left to right, and needs `order` if another order could give something else.
    pub fn in_order<'e>(
        &mut self,
        all: impl IntoIterator<Item = &'e Expr>,
        order: Feature,
    ) -> Fair<Vec<Value>> {
        let first = self.memory.now();
        let mut values = Vec::new();
        for expr in all {
            let second = self.memory.now();
            values.push(self.evaluate(expr)?);
            if self.memory.conflicts(first, second) {
                self.need(order)?;
            }
        }
        Ok(values)
    }

    pub fn arguments(&mut self, arguments: &[Expr]) -> Fair<Vec<Value>> {
        self.in_order(arguments, Feature::ArgumentOrder)
    }

    fn binary(&mut self, operator: Operator, operands: &[Expr]) -> Fair<Number> {
        if operator.is_logical() && self.family != Family::Cilly {
            let mut holds = self.evaluate(&operands[0])?.number()?.is_true();
            if holds == (operator == Operator::And) {
                holds = self.evaluate(&operands[1])?.number()?.is_true();
            }
            return Ok(Number::Int(holds.into()));
        }
        let values = self.in_order(operands, Feature::OperandOrder)?;
        let (left, right) = (values[0].number()?, values[1].number()?);
        match operator {
            Operator::And => Ok(Number::Int((left.is_true() && right.is_true()).into())),
            Operator::Or => Ok(Number::Int((left.is_true() || right.is_true()).into())),
            _ => {
                let mut scalars = operands.iter().map(|operand| operand.ty.scalar);
                let scalar = scalars.find(|scalar| scalar.is_fraction()).unwrap_or(Scalar::Int);
                self.operate(operator, left, right, scalar)
            }
        }
    }

    /// Each index must lie within its own dimension.
    pub fn locate(&mut self, id: VariableId, indices: &[Expr]) -> Fair<Slice> {
        let (variable, first) = (&self.program[id], self.memory.now());
        if variable.is_implicit && variable.lengths.is_empty() && self.location(id).is_none() {
            let slice =
                self.memory.allocate(vec![Cell::Unset(Number::Int(0), Feature::UnsetGlobals)]);
            self.bind(id, slice);
        }
        let mut slice = self.location(id).ok_or(Unfair)?;
        if variable.ty().is_array() {
            self.memory.touch(Resource::Binding(id.0), false);
        }
        let second = self.memory.now();
        for (dimension, index) in self.in_order(indices, Feature::Doubtful)?.into_iter().enumerate()
        {
            let size: u32 = variable.lengths[dimension + 1..].iter().product();
            slice = slice.part(index.int()?, size as usize).ok_or(Unfair)?;
        }
        require(!self.memory.conflicts(first, second))?;
        Ok(slice)
    }

    pub fn load(&mut self, slice: Slice) -> Fair<Number> {
        match self.memory.load(slice) {
            Cell::Set(value) => Ok(value),
            Cell::Unset(zero, feature) => self.need(feature).map(|()| zero),
        }
    }

    pub fn call(&mut self, id: FunctionId, arguments: &[Expr]) -> Fair<Value> {
        let program = self.program;
        let mut frame = Frame::new();
        for (argument, &parameter) in
            self.arguments(arguments)?.into_iter().zip(&program[id].parameters)
        {
            let slice = match argument {
                Value::Array(slice) => slice,
                _ => {
                    let value = self.stored(argument.number()?, program[parameter].scalar)?;
                    self.memory.allocate(vec![Cell::Set(value)])
                }
            };
            frame.insert(parameter, slice);
        }
        require(self.frames.len() < MOST_CALL_DEPTH)?;
        self.frames.push(frame);
        let returned = self.function_body(id)?;
        self.frames.pop();
        let result = program[id].result;
        match returned {
            Value::Number(Number::Int(value)) if self.family.is_mandrill() && !is_narrow(value) => {
                Err(Unfair)
            }
            Value::Number(value) => convert(value, result.scalar).map(Value::Number),
            Value::Array(_) => Ok(returned),
            Value::Nothing if result.scalar == Scalar::Void => Ok(returned),
            // Only Mandrill says what the end of a function returns.
            Value::Nothing if self.family.is_mandrill() && !result.is_array() => {
                Ok(Value::Number(Number::Int(0)))
            }
            Value::Nothing => Err(Unfair),
        }
    }
}
