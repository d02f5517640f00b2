//! What we know of a program because we compiled it.

use std::sync::Arc;

use toolkit_backends::DebugInfo;
use toolkit_backends::legalise::Difference;
use toolkit_ir::Module;
use toolkit_source::{Diagnostics, Source, Span, printable};

/// How much of a source line a listing or a call stack quotes.
const QUOTED_BYTES: usize = 120;

/// The source of a program, and what leads back to it from the bytecode.
#[derive(Clone, Debug)]
pub struct Origin {
    /// The text that every span points into.
    pub source: Arc<Source>,
    /// The line of each instruction and the slot of each variable.
    pub debug: DebugInfo,
    /// The front end's, and one for each of the `differences`.
    pub warnings: Diagnostics,
    /// Where the target departs from the language, in ways that this program could meet.
    pub differences: Vec<Difference>,
    /// Kept only for a machine without calls, whose bytecode has no functions to name.
    pub(crate) merged_functions: Vec<SourceFunction>,
}

/// A function as the user wrote it.
#[derive(Clone, Debug)]
pub struct SourceFunction {
    name: String,
    /// From its name to its last statement.
    extent: Span,
}

impl Origin {
    pub(crate) fn new(source: &Arc<Source>, warnings: Diagnostics) -> Origin {
        Origin {
            source: source.clone(),
            debug: DebugInfo::default(),
            warnings,
            differences: Vec::new(),
            merged_functions: Vec::new(),
        }
    }

    /// A source line, trimmed and safe to print.
    pub fn quote(&self, line: usize) -> String {
        let text = self.source.line(line).trim();
        printable(&text[..text.floor_char_boundary(QUOTED_BYTES)].replace('\t', " ")).into_owned()
    }

    /// Notes where each function lies in the source, before the passes merge them.
    pub(crate) fn remember_functions(&mut self, module: &Module) {
        let entry = module.function(module.entry);
        for function in &module.functions {
            if function.span == Span::NONE || std::ptr::eq(function, entry) {
                continue;
            }
            let mut extent = function.span;
            for block in &function.blocks {
                extent.end = extent.end.max(block.span.end);
                for statement in &block.statements {
                    extent.end = extent.end.max(statement.span.end);
                }
            }
            self.merged_functions.push(SourceFunction { name: function.name.clone(), extent });
        }
    }

    /// The function whose text holds `span`. Where functions nest, that is the last to begin.
    pub(crate) fn merged_function_at(&self, span: Span) -> Option<&str> {
        let around = self.merged_functions.iter().filter(|function| {
            function.extent.start <= span.start && span.start < function.extent.end
        });
        let innermost = around.max_by_key(|function| function.extent.start)?;
        Some(&innermost.name)
    }
}
