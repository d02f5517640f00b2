//! The forms of a program that are shown beside it, each row with the source line that it is for.

use serde::Serialize;
use toolkit_ir::text::Printed;
use toolkit_pipeline::{Lexeme, LexemeKind, Listing, Origin};
use toolkit_source::{Source, Span};

#[derive(Default, Serialize)]
pub struct View {
    pub text: String,
    /// For each row its source line, or 0 if it has none. Empty if no row has one.
    pub lines: Vec<usize>,
    /// The rows, counted from 1, that a pass has written.
    pub added: Vec<usize>,
    /// Those that it has taken out, which are shown where they stood.
    pub removed: Vec<usize>,
}

impl View {
    pub fn plain(text: String) -> View {
        View { text, ..View::default() }
    }

    /// Every language's dump has a row for each token, and some have a last one for the end.
    pub fn of_tokens(dump: String, lexemes: &[Lexeme], source: &Source) -> View {
        let mut lines = Vec::new();
        for lexeme in lexemes {
            if lexeme.kind != LexemeKind::Comment {
                lines.push(source.line_of(lexeme.span.start));
            }
        }
        View { lines, ..View::plain(dump) }
    }

    pub fn of_ir(printed: Printed, source: &Source) -> View {
        let mut places = printed.places.iter().peekable();
        let mut lines = Vec::new();
        let mut offset = 0;
        for row in printed.text.split_inclusive('\n') {
            lines.push(match places.next_if(|(start, _)| *start == offset) {
                Some(&(_, span)) if span != Span::NONE => source.line_of(span.start),
                _ => 0,
            });
            offset += row.len();
        }
        View { lines, ..View::plain(printed.text) }
    }

    pub fn of_assembly(listing: Listing, origin: Option<&Origin>) -> View {
        let mut lines = Vec::new();
        if let Some(Origin { source, debug, .. }) = origin {
            for &(address, row) in &listing.instructions {
                lines.resize(row - 1, 0);
                lines.push(debug.span_at(address).map_or(0, |span| source.line_of(span.start)));
            }
        }
        View { lines, ..View::plain(listing.text) }
    }
}
