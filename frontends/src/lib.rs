//! The front ends: each turns the text of one language into IR.
//!
//! `syntax` builds one kind of tree from any of the grammars, and `lowering` holds the scopes and
//! control flow that all the languages share. A language's own folder says what is left: its
//! tokens (`parse.rs`), and its types and their translation (`lower.rs`, `expression.rs`).

mod c0;
mod cact;
mod cilly;
mod ir;
mod lowering;
mod mandrill;
mod syntax;

use toolkit_ir::Module;
use toolkit_source::{Diagnostics, Source};

pub use syntax::{MAX_NESTING, MAX_OPERATORS};

/// The stack that compiling needs for input at the limits. Untouched pages cost nothing.
pub const STACK_BYTES: usize = 512 << 20;

/// The first language with an extension is the one that the extension implies.
pub static LANGUAGES: &[Language] = &[
    Language::new("c0", "c0", "navm", &c0::C0 { basic: false }),
    Language::new("c0-basic", "c0", "navm", &c0::C0 { basic: true }),
    Language::new("mandrill", "mds", "mandrill", &mandrill::Mandrill),
    Language::new("cilly", "cil", "cilly", &cilly::Cilly),
    Language::new("cact", "cact", "navm-ext", &cact::CACT_2021),
    Language::new("cact-prompts", "cact", "navm-ext", &cact::CACT_PROMPTS),
    Language::new("cact-2023", "cact", "navm-ext", &cact::CACT_2023),
    Language::new("cact-2025", "cact", "navm-ext", &cact::CACT_2025),
    Language::new("ir", "ir", "ir", &ir::Ir),
];

pub struct Language {
    pub name: &'static str,
    pub extension: &'static str,
    pub default_target: &'static str,
    pub frontend: &'static dyn Frontend,
}

impl Language {
    const fn new(
        name: &'static str,
        extension: &'static str,
        default_target: &'static str,
        frontend: &'static dyn Frontend,
    ) -> Language {
        Language { name, extension, default_target, frontend }
    }

    pub fn by_name(name: &str) -> Option<&'static Language> {
        LANGUAGES.iter().find(|language| language.name == name)
    }

    pub fn by_extension(extension: &str) -> Option<&'static Language> {
        LANGUAGES.iter().find(|language| language.extension.eq_ignore_ascii_case(extension))
    }
}

/// A module and the warnings about its source.
pub struct Lowered {
    pub module: Module,
    pub warnings: Diagnostics,
}

/// The stages of a front end. Call them on a thread with [`STACK_BYTES`] of stack.
pub trait Frontend: Sync {
    /// One token a line.
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics>;

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics>;

    /// The syntax tree as text.
    fn ast(&self, source: &Source) -> Result<String, Diagnostics>;

    /// Checks the program, and gives all its semantic errors or else its IR.
    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics>;

    /// Whether the language's course counts a program as valid.
    fn verdict(&self, source: &Source) -> Result<(), Diagnostics> {
        self.lower(source).map(drop)
    }
}
