//! The IR's own text as a language, so that what `--emit ir` prints can be edited and run.

use toolkit_ir::text;
use toolkit_source::{Diagnostic, Diagnostics, Source};

use crate::frontend::{Frontend, Lowered};
use crate::syntax::Lexeme;

/// IR text, verified on the way in.
pub static IR: Ir = Ir;

/// It has nothing to lower: parsing gives the module.
pub struct Ir;

impl Frontend for Ir {
    fn tokens(&self, _: &Source) -> Result<String, Diagnostics> {
        Err(no_earlier_form("tokens"))
    }

    fn lexemes(&self, _: &Source) -> Vec<Lexeme> {
        Vec::new()
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        self.verdict(source)
    }

    fn ast(&self, _: &Source) -> Result<String, Diagnostics> {
        Err(no_earlier_form("syntax tree"))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        let module = text::parse_program(source.text()).map_err(|error| vec![error])?;
        Ok(Lowered { module, warnings: Vec::new() })
    }
}

fn no_earlier_form(form: &str) -> Diagnostics {
    vec![Diagnostic::unplaced(format!("IR text has no {form} to print; use `--emit ir`"))]
}
