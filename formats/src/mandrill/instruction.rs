use crate::table::instruction_table;

instruction_table! {
    0 "nop" Nop [0 -> 0];
    /// Pushes a constant, despite its name.
    1 "dstore" DStore(value: Constant) [0 -> 1];
    2 "dload" DLoad(variable: Number) [0 -> 1];
    /// Keeps the low 32 bits.
    3 "dwrite" DWrite(variable: Number) [1 -> 0];
    /// The code of an [`Operator`]; any other code is a fault when executed.
    5 "eval" Eval(code: Number) [2 -> 1];
    /// To a byte offset in the code, or to [`HALT`](super::HALT).
    6 "jump" Jump(address: Address) [0 -> 0];
    7 "geti" GetI [0 -> 1];
    8 "getc" GetC [0 -> 1];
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
    /// Stands for an opcode that is not in this table. It loads, and is a fault when executed.
    0xFFFF_FFFF "raw" Raw(opcode: Number, operand: Number) [0 -> 0];
}

/// What `eval` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u32)]
pub enum Operator {
    Add = 0x0001_0001,
    Sub,
    Mul,
    Div,
    Rem,
    Gt,
    Lt,
    Ge,
    Le,
    Eq,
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

    #[inline]
    pub fn from_code(code: u32) -> Option<Operator> {
        Some(Operator::ALL.get(code.wrapping_sub(Operator::Add as u32) as usize)?.0)
    }

    pub fn name(self) -> &'static str {
        Operator::ALL[self as usize - Operator::Add as usize].1
    }

    /// The `eval` instruction for this operator.
    pub const fn eval(self) -> Instruction {
        Instruction::Eval(self as u32)
    }
}
