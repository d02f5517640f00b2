//! The ways in which a stock target may depart from a language, each at one edge of its rules.

use std::fmt;

/// What the compiler warns of when it cannot remove a gap. A program that never meets the edge runs
/// as on any other target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Difference {
    /// The machine has no exit status.
    ExitStatus,
    /// It drops a character above 127.
    AsciiOutput,
    /// Its instruction for reading gives 0 at the end of input.
    NulEndsInput,
    /// It reads characters of UTF-8, not bytes, and gives 0 at the end of input.
    TextInput,
    /// Its instruction for reading faults at the end of input.
    FaultAtEndOfInput,
    /// It reads a number only as a whole word.
    WholeWords,
    /// It takes fewer characters for white space than the language does.
    FewerSpaces,
    /// It reads a whole line for each number.
    OneNumberPerLine,
    /// Likewise, and it takes more characters for white space than the language does.
    PlainNumberPerLine,
    /// Its stack is too small for the recursion that the language promises.
    CallDepth {
        /// About how many calls fit.
        calls: u64,
        /// The recursive function with the largest frame.
        function: String,
    },
    /// It has only a small stack for the local arrays of recursive functions.
    ArrayStack {
        /// How many fit, of each type.
        elements: u64,
    },
    /// It has only a small heap for the arrays that are made at run time.
    HeapSize {
        /// How many fit, in all the arrays of a run together.
        elements: u64,
    },
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Difference::ExitStatus => "the exit status is always 0",
            Difference::AsciiOutput => "a character above 127 is not written",
            Difference::NulEndsInput => "a NUL byte in the input counts as its end",
            Difference::TextInput => {
                "the input must be UTF-8 text: a NUL byte may count as its end, and a malformed \
                 character is read as U+FFFD"
            }
            Difference::FaultAtEndOfInput => {
                "reading at the end of input is a run-time error, and so is a number with nothing \
                 after it"
            }
            Difference::WholeWords => {
                "a number must be a whole word of the input and in range; anything else, or the \
                 end of input, is a run-time error"
            }
            Difference::FewerSpaces => {
                "only spaces, tabs and line ends separate numbers in the input"
            }
            Difference::OneNumberPerLine => {
                "the input must hold one 32-bit number on each line; anything else, or the end of \
                 input, is a run-time error"
            }
            Difference::PlainNumberPerLine => {
                "the input must hold one 32-bit number on each line; anything else, or the end of \
                 input, is a run-time error or is read differently"
            }
            Difference::CallDepth { calls, function } => {
                return write!(f, "the stack holds only about {calls} calls of `{function}`");
            }
            Difference::ArrayStack { elements } => {
                let arrays = "the local arrays of recursive calls";
                return write!(f, "{arrays} have room for {elements} elements in all");
            }
            Difference::HeapSize { elements } => {
                let arrays = "the arrays and strings that a run makes";
                return write!(f, "{arrays} have room for {elements} elements in all");
            }
        })
    }
}
