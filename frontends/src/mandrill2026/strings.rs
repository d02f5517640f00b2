//! String literals. Each evaluation makes a new array, which takes statements, so a literal becomes
//! the call of a function that makes it:
//!
//! ```text
//! "hi"      =>      fn @_string() -> ref {
//!                       t = new_array(3)
//!                       store_heap(104, t, 0)
//!                       store_heap(105, t, 1)
//!                       return t
//!                   }
//! ```

use std::collections::HashMap;

use toolkit_ir::{Builder, ExprId, Function, FunctionId, Op, Terminator, Type};

use crate::lowering::Context;

/// The function for each text that has been seen.
#[derive(Default)]
pub struct Strings(HashMap<String, FunctionId>);

impl Strings {
    /// An expression that gives a new array of the text's code points and a 0.
    pub fn make(&mut self, text: &str, context: &mut Context) -> ExprId {
        let add = || context.module.add_function(maker(text));
        let function = *self.0.entry(text.to_owned()).or_insert_with(add);
        context.call(function, &[])
    }
}

/// The number of elements in a literal's array.
pub fn length(text: &str) -> i32 {
    text.chars().count() as i32 + 1
}

fn maker(text: &str) -> Function {
    let mut builder = Builder::new(Function::new("_string", Vec::new(), Type::Ref));
    let length = builder.i32(length(text));
    let array = builder.op(Op::NewArray, &[length]);
    let array = builder.save(array);
    for (index, character) in (0..).zip(text.chars()) {
        let operands = [builder.i32(character as i32), array, builder.i32(index)];
        builder.run_op(Op::StoreHeap, &operands);
    }
    builder.terminate(Terminator::Return(Some(array)));
    builder.finish()
}
