//! The run-time errors that a program can end with.

/// A run-time error that the program itself detects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Trap {
    /// A divisor was zero.
    DivisionByZero,
    /// The least integer was divided by -1, under a rule that forbids it.
    DivisionOverflow,
    /// A bounds check failed. It has two operands, the index and the length.
    IndexOutOfRange,
    /// A number was to be read, and something else came.
    BadInput,
    /// A byte or a token was to be read, and none was left.
    EndOfInput,
    /// The space that was set aside for local arrays is used up.
    StackOverflow,
    /// A number that stands for no string literal was printed as a string.
    NoSuchString,
    /// A number that is no code point was written as a character.
    BadCharacter,
    /// The space that was set aside for the heap is used up.
    HeapOverflow,
}

impl Trap {
    /// Every variant, for looking one up by name.
    pub const ALL: [Trap; 9] = [
        Trap::DivisionByZero,
        Trap::DivisionOverflow,
        Trap::IndexOutOfRange,
        Trap::BadInput,
        Trap::EndOfInput,
        Trap::StackOverflow,
        Trap::NoSuchString,
        Trap::BadCharacter,
        Trap::HeapOverflow,
    ];

    /// The word after `fault` in IR text.
    pub fn name(self) -> &'static str {
        match self {
            Trap::DivisionByZero => "division_by_zero",
            Trap::DivisionOverflow => "division_overflow",
            Trap::IndexOutOfRange => "index_out_of_range",
            Trap::BadInput => "bad_input",
            Trap::EndOfInput => "end_of_input",
            Trap::StackOverflow => "stack_overflow",
            Trap::NoSuchString => "no_such_string",
            Trap::BadCharacter => "bad_character",
            Trap::HeapOverflow => "heap_overflow",
        }
    }

    /// How many `i32` values the fault carries for its message.
    pub fn operand_count(self) -> usize {
        if self == Trap::IndexOutOfRange { 2 } else { 0 }
    }

    /// What to tell the user, with the values of the operands if they are known.
    pub fn message(self, operands: &[i64]) -> String {
        let text = match (self, operands) {
            (Trap::IndexOutOfRange, [index, length]) => {
                return format!("index {index} is out of range for an array of length {length}");
            }
            (Trap::IndexOutOfRange, _) => "an index is out of range",
            (Trap::DivisionByZero, _) => "division by zero",
            (Trap::DivisionOverflow, _) => "division overflow: the minimum divided by -1",
            (Trap::BadInput, _) => "the next word of input is missing, or not a number in range",
            (Trap::EndOfInput, _) => "read past the end of input",
            (Trap::StackOverflow, _) => "stack overflow: no room is left for local arrays",
            (Trap::NoSuchString, _) => "the value to print is not a string",
            (Trap::BadCharacter, _) => "the character to write is not from 0 to 0x10FFFF",
            (Trap::HeapOverflow, _) => "out of memory: no room is left for new arrays",
        };
        text.to_owned()
    }
}
