use crate::table::instruction_table;

instruction_table! {
    1 "LoadConst" LoadConst(value: Constant) [0 -> 1];
    2 "LoadTrue" LoadTrue [0 -> 1];
    3 "LoadFalse" LoadFalse [0 -> 1];
    4 "LoadNull" LoadNull [0 -> 1];
    /// Reads the bottom scope.
    5 "LoadGlobal" LoadGlobal(slot: WideNumber) [0 -> 1];
    /// Writes the bottom scope, growing it if need be.
    6 "StoreGlobal" StoreGlobal(slot: WideNumber) [1 -> 0];
    /// A target at or beyond the end of the code halts.
    10 "Jmp" Jmp(target: Target) [0 -> 0];
    11 "JmpTrue" JmpTrue(target: Target) [1 -> 0];
    12 "JmpFalse" JmpFalse(target: Target) [1 -> 0];
    13 "PrintItem" PrintItem [1 -> 0];
    14 "PrintNewline" PrintNewline [0 -> 0];
    15 "GetInt" GetInt [0 -> 1];
    16 "Pop" Pop [1 -> 0];
    17 "UniOpNot" UniOpNot [1 -> 1];
    18 "UniOpNeg" UniOpNeg [1 -> 1];
    /// Pushes the address of the next instruction on the PC stack.
    19 "StorePC" StorePC [0 -> 0];
    20 "LoadPC" LoadPC [0 -> 0];
    /// Writes the scope `depth` below the top one, growing it if need be.
    21 "StoreVar" StoreVar(depth: WideNumber, slot: WideNumber) [1 -> 0];
    22 "LoadVar" LoadVar(depth: WideNumber, slot: WideNumber) [0 -> 1];
    /// Opens a scope of that many zeros.
    23 "EnterScope" EnterScope(slots: WideNumber) [0 -> 0];
    24 "LeaveScope" LeaveScope [0 -> 0];
    /// Loads, but is a fault when executed.
    25 "MakeClosure" MakeClosure [0 -> 0];
    /// Moves the arguments into a new scope, the top one into slot 0.
    26 "Call" Call(target: Target, arguments: WideNumber) [0 -> 0];
    27 "Ret" Ret [0 -> 0];
    100 "BinOpAdd" BinOpAdd [2 -> 1];
    101 "BinOpSub" BinOpSub [2 -> 1];
    102 "BinOpMul" BinOpMul [2 -> 1];
    /// The minimum divided by -1 is a fault.
    103 "BinOpDiv" BinOpDiv [2 -> 1];
    104 "BinOpGt" BinOpGt [2 -> 1];
    105 "BinOpGe" BinOpGe [2 -> 1];
    106 "BinOpLt" BinOpLt [2 -> 1];
    107 "BinOpLe" BinOpLe [2 -> 1];
    108 "BinOpEq" BinOpEq [2 -> 1];
    109 "BinOpNe" BinOpNe [2 -> 1];
    110 "BinOpOr" BinOpOr [2 -> 1];
    111 "BinOpAnd" BinOpAnd [2 -> 1];
    /// Ends the run with the low 8 bits as its status.
    1000 "Exit" Exit [1 -> 0] extended;
    /// The next byte, or -1 at the end of input.
    1001 "ReadByte" ReadByte [0 -> 1] extended;
    /// Writes the low byte as it is.
    1002 "WriteByte" WriteByte [1 -> 0] extended;
    /// `address -> value`, from the indexed memory.
    1003 "LoadMemory" LoadMemory [1 -> 1] extended;
    /// `address value ->`.
    1004 "StoreMemory" StoreMemory [2 -> 0] extended;
}

impl Instruction {
    /// Where this instruction jumps or calls to.
    pub fn target(self) -> Option<u64> {
        use Instruction::{Call, Jmp, JmpFalse, JmpTrue};
        let (Jmp(target) | JmpTrue(target) | JmpFalse(target) | Call(target, _)) = self else {
            return None;
        };
        Some(target)
    }
}
