//! The instruction table of the cilly VM.

use crate::single::SingleOperator;
use crate::table::instruction_table;

instruction_table! {
    /// Pushes its operand.
    1 "LoadConst" LoadConst(value: Constant) [0 -> 1];
    /// Pushes 1.
    2 "LoadTrue" LoadTrue [0 -> 1];
    /// Pushes 0.
    3 "LoadFalse" LoadFalse [0 -> 1];
    /// Pushes 0, since values have no types.
    4 "LoadNull" LoadNull [0 -> 1];
    /// Reads the bottom scope.
    5 "LoadGlobal" LoadGlobal(slot: WideNumber) [0 -> 1];
    /// Writes the bottom scope, growing it if need be.
    6 "StoreGlobal" StoreGlobal(slot: WideNumber) [1 -> 0];
    /// A target at or beyond the end of the code halts.
    10 "Jmp" Jmp(target: Target) [0 -> 0];
    /// Pops a value, and jumps unless it is 0.
    11 "JmpTrue" JmpTrue(target: Target) [1 -> 0];
    /// Pops a value, and jumps if it is 0.
    12 "JmpFalse" JmpFalse(target: Target) [1 -> 0];
    /// Writes a decimal number, with no separator.
    13 "PrintItem" PrintItem [1 -> 0];
    /// Writes LF.
    14 "PrintNewline" PrintNewline [0 -> 0];
    /// Reads the next word of the input, which must be a 32-bit integer.
    15 "GetInt" GetInt [0 -> 1];
    /// Drops the top value.
    16 "Pop" Pop [1 -> 0];
    /// 1 for 0, else 0. The course's own VM flips every bit instead.
    17 "UniOpNot" UniOpNot [1 -> 1];
    /// `-a`, wrapping.
    18 "UniOpNeg" UniOpNeg [1 -> 1];
    /// Pushes the address of the next instruction on the PC stack.
    19 "StorePC" StorePC [0 -> 0];
    /// Pops the PC stack, drops the scopes opened since that entry, and goes there.
    20 "LoadPC" LoadPC [0 -> 0];
    /// Writes the scope `depth` below the top one, growing it if need be.
    21 "StoreVar" StoreVar(depth: WideNumber, slot: WideNumber) [1 -> 0];
    /// Reads the scope `depth` below the top one. A slot beyond its length is a fault.
    22 "LoadVar" LoadVar(depth: WideNumber, slot: WideNumber) [0 -> 1];
    /// Opens a scope of that many zeros.
    23 "EnterScope" EnterScope(slots: WideNumber) [0 -> 0];
    /// Drops the top scope, which must not be the globals.
    24 "LeaveScope" LeaveScope [0 -> 0];
    /// Loads, but is a fault when executed.
    25 "MakeClosure" MakeClosure [0 -> 0];
    /// Moves the arguments into a new scope, the top one into slot 0.
    26 "Call" Call(target: Target, arguments: WideNumber) [0 -> 0];
    /// As `LoadPC`, and also drops the scope of the arguments. Results stay on the stack.
    27 "Ret" Ret [0 -> 0];
    /// `a + b`, wrapping. In each binary operator, `b` is the top value.
    100 "BinOpAdd" BinOpAdd [2 -> 1];
    /// `a - b`, wrapping.
    101 "BinOpSub" BinOpSub [2 -> 1];
    /// `a * b`, wrapping.
    102 "BinOpMul" BinOpMul [2 -> 1];
    /// `a / b`, rounded towards 0. A divisor of 0 is a fault, as is the minimum divided by -1.
    103 "BinOpDiv" BinOpDiv [2 -> 1];
    /// 1 if `a > b`, else 0.
    104 "BinOpGt" BinOpGt [2 -> 1];
    /// 1 if `a >= b`, else 0.
    105 "BinOpGe" BinOpGe [2 -> 1];
    /// 1 if `a < b`, else 0.
    106 "BinOpLt" BinOpLt [2 -> 1];
    /// 1 if `a <= b`, else 0.
    107 "BinOpLe" BinOpLe [2 -> 1];
    /// 1 if `a == b`, else 0.
    108 "BinOpEq" BinOpEq [2 -> 1];
    /// 1 if `a != b`, else 0.
    109 "BinOpNe" BinOpNe [2 -> 1];
    /// 1 if either is not 0. Both are already evaluated, so it does not short-circuit.
    110 "BinOpOr" BinOpOr [2 -> 1];
    /// 1 if neither is 0.
    111 "BinOpAnd" BinOpAnd [2 -> 1];
    /// Ends the run with the low 8 bits as its status.
    1000 "Exit" Exit [1 -> 0] extended;
    /// The next byte, or -1 at the end of input.
    1001 "ReadByte" ReadByte [0 -> 1] extended;
    /// Writes the low byte as it is.
    1002 "WriteByte" WriteByte [1 -> 0] extended;
    /// `address -> value`, from the indexed memory.
    1003 "LoadMemory" LoadMemory [1 -> 1] extended;
    /// `address value ->`, into the indexed memory.
    1004 "StoreMemory" StoreMemory [2 -> 0] extended;
    /// `a + b` on singles, as [`SingleOperator`] describes.
    1005 "SingleAdd" SingleAdd [2 -> 1] extended;
    /// `a - b` on singles.
    1006 "SingleSub" SingleSub [2 -> 1] extended;
    /// `a * b` on singles.
    1007 "SingleMul" SingleMul [2 -> 1] extended;
    /// `a / b` on singles.
    1008 "SingleDiv" SingleDiv [2 -> 1] extended;
    /// `a < b` on singles.
    1009 "SingleLt" SingleLt [2 -> 1] extended;
    /// `a <= b` on singles.
    1010 "SingleLe" SingleLe [2 -> 1] extended;
    /// `a == b` on singles.
    1011 "SingleEq" SingleEq [2 -> 1] extended;
}

impl Instruction {
    /// What it does, if it works on singles.
    pub fn single_operator(self) -> Option<SingleOperator> {
        Some(match self {
            Instruction::SingleAdd => SingleOperator::Add,
            Instruction::SingleSub => SingleOperator::Sub,
            Instruction::SingleMul => SingleOperator::Mul,
            Instruction::SingleDiv => SingleOperator::Div,
            Instruction::SingleLt => SingleOperator::Lt,
            Instruction::SingleLe => SingleOperator::Le,
            Instruction::SingleEq => SingleOperator::Eq,
            _ => return None,
        })
    }

    /// Where this instruction jumps or calls to.
    pub fn target(self) -> Option<u64> {
        use Instruction::{Call, Jmp, JmpFalse, JmpTrue};
        let (Jmp(target) | JmpTrue(target) | JmpFalse(target) | Call(target, _)) = self else {
            return None;
        };
        Some(target)
    }
}
