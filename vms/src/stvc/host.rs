//! The ports of `sfn`, and the text of a value.

use std::collections::HashSet;
use std::io::Write;

use toolkit_source::printable;

use super::heap::{Heap, cost};
use super::operators::as_double;
use super::raise::{ErrorName, Raise};
use super::state::Interpreter;
use super::value::{Value, View};
use crate::io::Io;
use crate::stop::Stop;

/// The release of Stamon whose values and ports these follow.
const VERSION: &str = "2.4.58";
const PORTS: &str =
    "print puts printNum putchar getchar input str typeof int float len throw exit version";

impl Interpreter<'_> {
    /// Gives the port's result, if it has one.
    pub(super) fn call_port(
        &mut self,
        port: Value,
        argument: Value,
        io: &mut Io<'_>,
    ) -> Result<Option<Value>, Raise> {
        let View::String(port) = port.view() else {
            return Err(ErrorName::Type
                .because(format_args!("a port is a string, not {}", port.type_name())));
        };
        let (heap, number) = (&self.heap, as_double(argument));
        let int = |value: i32| Ok(Some(Value::int(value)));
        let text = match (&heap.strings[port], argument.view(), number) {
            (b"putchar", View::Int(byte), _) => {
                io.write(&[byte as u8])?;
                return Ok(None);
            }
            (b"print" | b"puts", View::String(text), _) => {
                io.write(&heap.strings[text])?;
                return Ok(None);
            }
            (b"printNum", _, Some(_)) => {
                io.write(&self.text_of(argument)?)?;
                return Ok(None);
            }
            (b"getchar", ..) => return int(io.read_byte_or_end()? as i32),
            (b"float", _, Some(number)) => return Ok(Some(View::Float(number as f32).into())),
            (b"int", _, Some(number)) => {
                // What does not fit becomes the minimum.
                return match i32::try_from(number as i64) {
                    Ok(truncated) if !number.is_nan() => int(truncated),
                    _ => int(i32::MIN),
                };
            }
            (b"int", View::String(text), _) => return int(decimal(&heap.strings[text])?),
            (b"len", View::String(text), _) => return int(heap.strings[text].len() as i32),
            (b"len", View::Sequence(sequence), _) => {
                return int(heap.records[sequence].len() as i32);
            }
            (b"throw", View::String(_), _) => return Err(Raise::Thrown(argument)),
            (b"exit", View::Int(status), _) => return Err(Stop::Exit(status as u8).into()),
            (b"str", View::String(_), _) => return Ok(Some(argument)),
            (b"str", ..) => self.text_of(argument)?,
            (b"typeof", ..) => argument.type_name().into(),
            (b"version", ..) => VERSION.into(),
            (b"input", ..) => word(io)?,
            (port, ..) => return Err(refusal(port, argument)),
        };
        self.reserve(cost::<u8>(text.len()))?;
        Ok(Some(self.heap.add_string(text)))
    }

    fn text_of(&self, value: Value) -> Result<Vec<u8>, Raise> {
        let limit = self.loaded.limits.memory_bytes;
        match spell(&self.heap, value, limit) {
            (text, None) => Ok(text),
            (_, Some(Cut::Cycle)) => {
                Err(ErrorName::Sfn.because("a sequence that holds itself has no text"))
            }
            (_, Some(Cut::TooLong)) => {
                Err(Stop::memory_limit("the text of this sequence", limit).into())
            }
        }
    }

    /// The start of a value's text, safe to print.
    pub(super) fn brief(&self, value: Value) -> String {
        const SHOWN_BYTES: usize = 200;
        let (text, cut) = spell(&self.heap, value, SHOWN_BYTES as u64);
        let dots = if cut.is_some() { "..." } else { "" };
        format!(
            "{}{dots}",
            printable(&String::from_utf8_lossy(&text[..text.len().min(SHOWN_BYTES)]))
        )
    }
}

fn refusal(port: &[u8], argument: Value) -> Raise {
    let unfit =
        || format!("the port `{}` cannot take {}", port.escape_ascii(), argument.type_name());
    ErrorName::Sfn.because(refusal_of_port(port).unwrap_or_else(unfit))
}

/// Why a port fails whatever its argument, if it does.
pub fn refusal_of_port(port: &[u8]) -> Option<String> {
    let port = String::from_utf8_lossy(&port[..port.len().min(40)]);
    match &*port {
        "system" => Some("the port `system` is refused: a program may not run commands".to_owned()),
        port if PORTS.split(' ').any(|known| known == port) => None,
        port => Some(format!("there is no port `{}`", printable(port))),
    }
}

pub(super) fn decimal(digits: &[u8]) -> Result<i32, Raise> {
    if !digits.iter().all(u8::is_ascii_digit) {
        return Err(ErrorName::Sfn.because("the port `int` takes a string of digits only"));
    }
    let mut number = 0i32;
    for digit in digits {
        number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
    }
    Ok(number)
}

/// Takes the one separator after the word too.
pub(super) fn word(io: &mut Io<'_>) -> Result<Vec<u8>, Raise> {
    let word = io.read_word(|byte| byte.is_ascii_whitespace() || byte == 0x0b)?;
    io.read_byte()?;
    if word.is_empty() {
        Err(ErrorName::Sfn.because("the input has no word left"))
    } else {
        Ok(word)
    }
}

/// Why the text of a value is not complete.
enum Cut {
    Cycle,
    TooLong,
}

/// The text of a value, or as much of it as there is. It keeps its own stack, since sequences nest
/// to any depth.
fn spell(heap: &Heap, mut value: Value, most_bytes: u64) -> (Vec<u8>, Option<Cut>) {
    let (mut text, mut path, mut on_path) = (Vec::new(), Vec::new(), HashSet::new());
    loop {
        match value.view() {
            View::Sequence(sequence) if !on_path.insert(sequence) => {
                return (text, Some(Cut::Cycle));
            }
            View::Sequence(sequence) => {
                text.extend(b"{ ");
                path.push((sequence, 0));
            }
            View::String(string) if path.is_empty() => text.extend(&heap.strings[string]),
            View::String(string) => text.extend([b"\"", &heap.strings[string], b"\""].concat()),
            View::Int(number) => text.extend(itoa::Buffer::new().format(number).as_bytes()),
            View::Float(_) | View::Double(_) => {
                match as_double(value).filter(|number| !number.is_nan()) {
                    Some(number) => _ = write!(text, "{number:.6}"),
                    None => text.extend(b"nan"),
                }
            }
            View::Null => text.extend(b"null"),
            View::Function(_) | View::Method(_) => text.extend(b"<function>"),
            View::Class(_) => text.extend(b"<class>"),
            View::Object(_) => text.extend(b"<object>"),
        }
        value = loop {
            if text.len() as u64 > most_bytes {
                return (text, Some(Cut::TooLong));
            }
            let Some((sequence, index)) = path.pop() else { return (text, None) };
            if let Some(&element) = heap.records[sequence].get(index) {
                text.extend(if index == 0 { &b""[..] } else { b", " });
                path.push((sequence, index + 1));
                break element;
            }
            text.extend(b" }");
            on_path.remove(&sequence);
        };
    }
}
