//! The instruction table of the Mandrill VM of 2026. The numbers are ours, and no file holds them.

use crate::mandrill::Operator;
use crate::table::instruction_table;

instruction_table! {
    /// Does nothing for one step.
    0 "nop" Nop [0 -> 0];
    /// Pushes a constant of 64 bits.
    1 "dstore" DStore(value: WideConstant) [0 -> 1];
    /// Pushes a global, with its sign extended. A negative number is a fault.
    2 "dload" DLoad(global: Constant) [0 -> 1];
    /// Pops into a global, which keeps the low 32 bits.
    3 "dwrite" DWrite(global: Constant) [1 -> 0];
    /// Pushes a word counted from the start of the call's frame, with its sign extended.
    4 "dlload" DLLoad(local: Constant) [0 -> 1];
    /// Pops into such a word.
    5 "dlwrite" DLWrite(local: Constant) [1 -> 0];
    /// `address -> value`, from the heap, without its sign.
    6 "daload" DALoad [1 -> 1];
    /// `value address ->`, to the heap.
    7 "dawrite" DAWrite [2 -> 0];
    /// Applies the [`Operator`] that has this code, or faults if none has.
    8 "eval" Eval(code: Number) [2 -> 1];
    /// To a code address, or to [`HALT`](super::HALT).
    9 "jump" Jump(address: WideConstant) [0 -> 0];
    /// `bytes ->`: calls a code address, with a new frame of that size on the heap.
    10 "jal" Jal(address: WideConstant) [1 -> 0];
    /// Returns. It leaves the operand stack as it is, and does not free the frame.
    11 "ret" Ret [0 -> 0];
    /// `bytes -> address`: adds zeroed words to the heap, one at least.
    12 "malloc" Malloc [1 -> 1];
    /// Reads the next word if it is an integer, and otherwise gives 0.
    13 "geti" GetI [0 -> 1];
    /// Reads a code point, or gives 0 at the end of input.
    14 "getc" GetC [0 -> 1];
    /// Reads the next word into a new string, and gives its address.
    15 "gets" GetS [0 -> 1];
    /// Writes the low 32 bits in decimal, with their sign.
    16 "puti" PutI [1 -> 0];
    /// Writes a code point in UTF-8.
    17 "putc" PutC [1 -> 0];
    /// Writes the code points from an address up to a 0.
    18 "puts" PutS [1 -> 0];
}

impl Instruction {
    /// The conditional jump: `else then condition ->`.
    pub const BRANCH: Instruction = Instruction::eval(Operator::Branch);

    /// The `eval` that applies an operator.
    pub const fn eval(operator: Operator) -> Instruction {
        Instruction::Eval(operator as u32)
    }

    /// What its operand stands for, where the number alone says little.
    pub fn operand_name(self) -> Option<&'static str> {
        match self {
            Instruction::Eval(code) => Operator::from_code(code).map(Operator::name),
            Instruction::Jump(address) if address == crate::mandrill::HALT.into() => Some("halt"),
            _ => None,
        }
    }
}
