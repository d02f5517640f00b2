//! What every front end can do.

use toolkit_ir::Module;
use toolkit_source::{Diagnostics, Source};

use crate::syntax::Lexeme;

/// The stack that compiling needs for input at the limits. Untouched pages cost nothing.
pub const STACK_BYTES: usize = 512 << 20;

/// What a front end makes of a valid program.
pub struct Lowered {
    /// Verified, and not yet optimised.
    pub module: Module,
    /// About code that is legal but unlikely to be meant.
    pub warnings: Diagnostics,
}

/// What a course's checker prints.
#[derive(Clone, Copy)]
pub struct VerdictWords {
    /// For a valid program.
    pub pass: &'static str,
    /// For any other.
    pub error: &'static str,
}

impl VerdictWords {
    /// Those of most courses.
    pub const CAPITALS: VerdictWords = VerdictWords { pass: "PASS", error: "ERROR" };
}

/// The stages of a front end. Call them on a thread with [`STACK_BYTES`] of stack.
pub trait Frontend: Sync {
    /// The lexer's view: one token a line.
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics>;

    /// The tokens and comments, for an editor to colour. Text that is neither is passed over.
    fn lexemes(&self, source: &Source) -> Vec<Lexeme>;

    /// Parses, and looks at neither names nor types.
    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics>;

    /// The syntax tree as text.
    fn ast(&self, source: &Source) -> Result<String, Diagnostics>;

    /// The same as an outline, where the language's course wants [`Frontend::ast`] in another form.
    fn outline(&self, source: &Source) -> Result<String, Diagnostics> {
        self.ast(source)
    }

    /// Checks the program, and gives all its semantic errors or else its IR.
    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics>;

    /// Whether the language's course counts a program as valid.
    fn verdict(&self, source: &Source) -> Result<(), Diagnostics> {
        self.lower(source).map(drop)
    }

    /// How the language's course spells a verdict.
    fn verdict_words(&self) -> VerdictWords {
        VerdictWords::CAPITALS
    }
}
