//! Output, and the input that the program's reads ask for.

use toolkit_ir::hex_float;

use super::memory::{Cell, Resource, Slice};
use super::state::{Fair, Referee, Unfair, Value, require};
use crate::dialect::Family;
use crate::tree::{Expr, Kind, Literal, Number, Scalar};

impl Referee<'_> {
    fn write(&mut self, text: &str) {
        self.memory.touch(Resource::World, true);
        self.run.output += text;
    }

    fn write_number(&mut self, value: Number, scalar: Scalar) -> Fair<()> {
        let text = match (scalar, self.stored(value, scalar)?) {
            (Scalar::Bool, value) => value.is_true().to_string(),
            (Scalar::Char, Number::Int(code)) => self.character(code)?.to_string(),
            (_, Number::Int(value)) => value.to_string(),
            (_, Number::Real(value)) if self.family == Family::SysY => hex_float::text(value),
            (_, Number::Real(value)) => format!("{value:.6}"),
        };
        self.write(&text);
        Ok(())
    }

    /// Control characters are left out, since graders and terminals treat them in their own ways.
    fn character(&self, code: i64) -> Fair<char> {
        let character = u32::try_from(code).ok().and_then(char::from_u32).ok_or(Unfair)?;
        let is_plain = matches!(character, ' '..='~' | '\n' | '\t');
        require(is_plain || self.family == Family::Mandrill2026 && character.is_alphabetic())?;
        Ok(character)
    }

    pub fn output(&mut self, kind: Kind, values: &[Expr]) -> Fair<()> {
        match kind {
            Kind::Print(scalar) => {
                for value in values {
                    let value = self.evaluate(value)?.number()?;
                    self.write_number(value, scalar)?;
                    self.write(if self.program.dialect.prints_lines { "\n" } else { "" });
                }
            }
            Kind::PrintByte => {
                let code = self.evaluate(&values[0])?.number()?;
                self.write_number(code, Scalar::Char)?;
            }
            Kind::PrintText => {
                let text = self.evaluate(&values[0])?.array()?;
                self.write_text(text)?;
            }
            Kind::PrintArray => {
                let arguments = self.arguments(values)?;
                let (count, array) = (arguments[0].int()?, arguments[1].array()?);
                require(count >= 0)?;
                self.write(&format!("{count}:"));
                for index in 0..count {
                    let value = self.load(array.part(index, 1).ok_or(Unfair)?)?;
                    self.write(" ");
                    self.write_number(value, values[1].ty.scalar)?;
                }
                self.write("\n");
            }
            _ => self.write(if self.family == Family::Cact { " " } else { "\n" }),
        }
        Ok(())
    }

    fn write_text(&mut self, text: Slice) -> Fair<()> {
        let mut written = String::new();
        for index in 0.. {
            match self.load(text.part(index, 1).ok_or(Unfair)?)? {
                Number::Int(0) => break,
                Number::Int(13) if self.family == Family::C0 => written.push('\r'),
                Number::Int(code) => written.push(self.character(code)?),
                Number::Real(_) => return Err(Unfair),
            }
        }
        // A CR could be taken for part of a line end.
        require(written.split('\r').skip(1).all(|rest| rest.starts_with(char::is_alphabetic)))?;
        self.write(&written);
        Ok(())
    }

    pub fn new_text(&mut self, text: impl Iterator<Item = char>) -> Value {
        let cells = text.chain(['\0']).map(|character| Cell::Set(Number::Int(character as i64)));
        Value::Array(self.memory.allocate(cells.collect()))
    }

    /// Adds a word to the input, on a line of its own.
    pub fn read_word(&mut self, word: &str) -> Fair<()> {
        // After a `get`, the Mandrill course's simulator reads words in a way of its own.
        require(!(self.family.is_mandrill() && self.has_read_byte))?;
        self.memory.touch(Resource::World, true);
        self.run.input += word;
        self.run.input.push('\n');
        self.has_read_number = true;
        // navm takes the byte after a number with it.
        self.has_line_end = self.family != Family::C0;
        Ok(())
    }

    pub fn read_number(&mut self, literal: &Literal, scalar: Scalar) -> Fair<Number> {
        if self.program.dialect.prompts {
            self.write(&format!("please enter an {} number:\n", scalar.name()));
        }
        self.read_word(&literal.text)?;
        Ok(literal.value)
    }

    pub fn read_byte(&mut self, byte: u8) -> Fair<Number> {
        require(!(self.family == Family::Mandrill && self.has_read_number))?;
        self.memory.touch(Resource::World, true);
        self.has_read_byte = true;
        if std::mem::take(&mut self.has_line_end) {
            return Ok(Number::Int('\n' as i64));
        }
        self.run.input.push(byte.into());
        Ok(Number::Int(byte.into()))
    }

    pub fn read_array(&mut self, items: &[Literal], array: &Expr) -> Fair<Number> {
        let slice = self.evaluate(array)?.array()?;
        self.read_word(&items.len().to_string())?;
        for (index, item) in (0..).zip(items) {
            let value = self.read_number(item, array.ty.scalar)?;
            self.memory.store(slice.part(index, 1).ok_or(Unfair)?, value);
        }
        Ok(Number::Int(items.len() as i64))
    }
}
