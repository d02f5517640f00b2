//! The instruction table of the Mandrill VM, and the operators of its `eval`.

use crate::single::SingleOperator;
use crate::table::instruction_table;

instruction_table! {
    /// Takes a step, and has no effect.
    0 "nop" Nop [0 -> 0];
    /// Pushes a constant, despite its name.
    1 "dstore" DStore(value: Constant) [0 -> 1];
    /// Pushes a variable, with its sign extended.
    2 "dload" DLoad(variable: Number) [0 -> 1];
    /// Pops a value into a variable, which keeps the low 32 bits.
    3 "dwrite" DWrite(variable: Number) [1 -> 0];
    /// The code of an [`Operator`]; any other code is a fault when executed.
    5 "eval" Eval(code: Number) [2 -> 1];
    /// To a byte offset in the code, or to [`HALT`](super::HALT).
    6 "jump" Jump(address: Address) [0 -> 0];
    /// Reads a decimal integer, or gives 0 if there is no digit.
    7 "geti" GetI [0 -> 1];
    /// Reads a byte, or gives 0 at the end of input.
    8 "getc" GetC [0 -> 1];
    /// Writes the low 32 bits as a signed decimal number.
    9 "puti" PutI [1 -> 0];
    /// Writes 0 to 127, and nothing for any other value.
    10 "putc" PutC [1 -> 0];
    /// Ends the run with the low 8 bits as its status.
    0xE0 "exit" Exit [1 -> 0] extended;
    /// The next byte, or -1 at the end of input.
    0xE1 "getb" GetB [0 -> 1] extended;
    /// Writes the low byte as it is.
    0xE2 "putb" PutB [1 -> 0] extended;
    /// `address -> value`, from the indexed memory.
    0xE3 "mload" MLoad [1 -> 1] extended;
    /// `address value ->`, keeping the low 32 bits.
    0xE4 "mstore" MStore [2 -> 0] extended;
    /// `a + b` on singles, as [`SingleOperator`] describes.
    0xE5 "adds" AddS [2 -> 1] extended;
    /// `a - b` on singles.
    0xE6 "subs" SubS [2 -> 1] extended;
    /// `a * b` on singles.
    0xE7 "muls" MulS [2 -> 1] extended;
    /// `a / b` on singles.
    0xE8 "divs" DivS [2 -> 1] extended;
    /// `a < b` on singles.
    0xE9 "lts" LtS [2 -> 1] extended;
    /// `a <= b` on singles.
    0xEA "les" LeS [2 -> 1] extended;
    /// `a == b` on singles.
    0xEB "eqs" EqS [2 -> 1] extended;
    /// Stands for an opcode that is not in this table. It loads, and is a fault when executed.
    0xFFFF_FFFF "raw" Raw(opcode: Number, operand: Number) [0 -> 0];
}

impl Instruction {
    /// What it does, if it works on singles.
    pub fn single_operator(self) -> Option<SingleOperator> {
        Some(match self {
            Instruction::AddS => SingleOperator::Add,
            Instruction::SubS => SingleOperator::Sub,
            Instruction::MulS => SingleOperator::Mul,
            Instruction::DivS => SingleOperator::Div,
            Instruction::LtS => SingleOperator::Lt,
            Instruction::LeS => SingleOperator::Le,
            Instruction::EqS => SingleOperator::Eq,
            _ => return None,
        })
    }
}

/// What `eval` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Operator {
    /// `a + b`, wrapping at 64 bits. In each operator, `b` is the top value.
    Add = 0x0001_0001,
    /// `a - b`, wrapping.
    Sub,
    /// `a * b`, wrapping.
    Mul,
    /// `a / b`, rounded towards 0. A divisor of 0 is a fault.
    Div,
    /// `a % b`, with the sign of `a`.
    Rem,
    /// 1 if `a > b`, else 0.
    Gt,
    /// 1 if `a < b`, else 0.
    Lt,
    /// 1 if `a >= b`, else 0.
    Ge,
    /// 1 if `a <= b`, else 0.
    Le,
    /// 1 if `a == b`, else 0.
    Eq,
    /// 1 if `a != b`, else 0.
    Ne,
    /// The conditional jump. It takes three slots, in one of two orders, and leaves none.
    Branch,
}

impl Operator {
    /// Each operator and its name in assembly text, in the order of their codes.
    pub const ALL: [(Operator, &'static str); 12] = [
        (Operator::Add, "add"),
        (Operator::Sub, "sub"),
        (Operator::Mul, "mul"),
        (Operator::Div, "div"),
        (Operator::Rem, "rem"),
        (Operator::Gt, "gt"),
        (Operator::Lt, "lt"),
        (Operator::Ge, "ge"),
        (Operator::Le, "le"),
        (Operator::Eq, "eq"),
        (Operator::Ne, "ne"),
        (Operator::Branch, "branch"),
    ];

    /// What the operand of an `eval` stands for, if anything.
    #[inline]
    pub fn from_code(code: u32) -> Option<Operator> {
        Some(Operator::ALL.get(code.wrapping_sub(Operator::Add as u32) as usize)?.0)
    }

    /// The word for it after `eval` in assembly text.
    pub fn name(self) -> &'static str {
        Operator::ALL[self as usize - Operator::Add as usize].1
    }

    /// The `eval` instruction for this operator.
    pub const fn eval(self) -> Instruction {
        Instruction::Eval(self as u32)
    }
}
