//! The ports. Conversions are done in place, and input and output by the host.

use super::host::Request;
use super::state::{Lifter, Typed};
use super::types::{INT, Number, Port, Type};
use crate::native::code::{FloatCC, IntCC, Operator, Value};

impl Lifter<'_, '_> {
    /// Gives the word of the port's result.
    pub fn call_port(&mut self, port: Port, argument: Typed) -> Value {
        let request = match (port, argument.ty) {
            (Port::Print, Type::String(text)) => Request::PrintString(text),
            (Port::Print, Type::Number(number) | Type::Text(number)) => {
                Request::PrintNumber(number)
            }
            (Port::Print, ty) => unreachable!("no type is inferred for printing {ty:?}"),
            (Port::PutChar, _) => Request::PutChar,
            (Port::Exit, _) => Request::Exit,
            (Port::GetChar, _) => return self.ask_host(Request::GetChar, &[]),
            (Port::Input, _) => return self.ask_host(Request::ReadWord, &[]),
            (Port::Str, _) | (Port::Int, INT | Type::Word) => return argument.word,
            (Port::Int, _) => return self.truncate(argument),
            (Port::Float, _) => return self.convert(argument, Number::Float),
            (Port::Len, _) => return argument.length,
        };
        self.ask_host(request, &[argument.word])
    }

    /// What does not fit, and NaN, becomes the least int.
    fn truncate(&mut self, real: Typed) -> Value {
        let double = self.convert(real, Number::Double);
        let wide = self.builder.compute(Operator::FromFloat, &[double]);
        let narrow = self.narrow(wide);
        let fits = self.builder.compare(IntCC::Equal, wide, narrow);
        let is_number = self.compare_reals(Number::Double, FloatCC::Ordered, double, double);
        let is_right = self.builder.compute(Operator::And, &[fits, is_number]);
        self.builder.compute(Operator::Select, &[is_right, wide, Value::Constant(i32::MIN.into())])
    }
}
