//! C0, the language of the BUAA compiler course.

mod basic;
mod expression;
mod lower;
mod parse;
mod strings;

use toolkit_source::{Diagnostics, Source};

use crate::syntax::{self, dump::dump};
use crate::{Frontend, Lowered};

pub struct C0 {
    /// Refuses the extensions.
    pub basic: bool,
}

impl Frontend for C0 {
    fn tokens(&self, source: &Source) -> Result<String, Diagnostics> {
        syntax::dump_tokens(self, source, syntax::token_class)
    }

    fn check_syntax(&self, source: &Source) -> Result<(), Diagnostics> {
        if self.basic { basic::check(self, source) } else { syntax::each_item(self, source, drop) }
    }

    fn ast(&self, source: &Source) -> Result<String, Diagnostics> {
        self.check_syntax(source)?;
        Ok(dump(&syntax::parse(self, source)?))
    }

    fn lower(&self, source: &Source) -> Result<Lowered, Diagnostics> {
        if self.basic {
            basic::check(self, source)?;
        }
        lower::lower(self, source)
    }
}
