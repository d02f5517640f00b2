//! Parses a file, one top-level item at a time.

use pest::Parser;
use toolkit_source::{Diagnostic, Diagnostics, Source};

use super::ast::Statement;
use super::grammar::{Node, Syntax};
use super::{build, explain, nesting};

/// Hands over each item as soon as it is read, so that a large file's tree is never held whole.
pub fn each_item<'s, S: Syntax>(
    syntax: &S,
    source: &'s Source,
    mut visit: impl FnMut(Statement<'s>),
) -> Result<(), Diagnostics> {
    let text = source.text();
    nesting::check(text, S::COMMENT_ENDS).map_err(|error| vec![error])?;
    let mut builder = build::TreeBuilder::new(syntax);
    let mut offset = 0;
    loop {
        let parsed = S::Parser::parse(S::ITEM, &text[offset..]);
        let Some(pair) = parsed.ok().and_then(|mut pairs| pairs.next()) else {
            builder.errors.push(explain::syntax_error(syntax, text, offset));
            break;
        };
        if S::node(pair.as_rule()) == Node::End {
            break;
        }
        let length = pair.as_span().end();
        let item = builder.item(pair, offset);
        syntax.restrict(&item, &mut builder.errors);
        if builder.errors.is_empty() {
            visit(item);
        }
        offset += length;
    }
    in_source_order(builder.errors)
}

/// The whole tree, for a language that uses a name before its declaration, and for printing.
pub fn parse<'s>(
    syntax: &impl Syntax,
    source: &'s Source,
) -> Result<Vec<Statement<'s>>, Diagnostics> {
    let mut items = Vec::new();
    each_item(syntax, source, |item| items.push(item))?;
    Ok(items)
}

/// Fails with the errors sorted, if there are any.
pub fn in_source_order(mut errors: Diagnostics) -> Result<(), Diagnostics> {
    errors.sort_by_key(|error: &Diagnostic| error.span.map_or(u32::MAX, |span| span.start));
    errors.dedup();
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
