//! Basic C0: names each use of an extension.

use toolkit_source::{Diagnostic, Diagnostics, Source, Span};

use super::dialect::Dialect;
use crate::syntax::ast::{ExprKind, Literal, Name, Statement, StatementKind};
use crate::syntax::{self, Node, in_source_order};

const DOUBLES: &str = "doubles and `as`";

pub fn check(c0: &Dialect, source: &Source) -> Result<(), Diagnostics> {
    let items = syntax::parse(c0, source)?;
    let mut found = Vec::new();
    comments(c0, source.text(), &mut found);
    late_declarations(&items, &mut found);
    for item in &items {
        item.walk(&mut |statement| extensions(statement, &mut found));
    }
    in_source_order(found)
}

fn refuse(span: Span, what: &str, extension: &str) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("{what} is not basic C0: it needs the extension \"{extension}\""),
    )
    .with_help("`--lang c0` accepts every extension".to_owned())
}

fn comments(c0: &Dialect, text: &str, found: &mut Diagnostics) {
    let mut offset = 0;
    while let Ok(token) = syntax::token_at(c0, text, offset) {
        if let Some(at) = text[offset..token.span.start as usize].find("//") {
            found.push(refuse(Span::new(offset + at, offset + at + 2), "a comment", "comments"));
        }
        if token.node == Node::End {
            break;
        }
        offset = token.span.end as usize;
    }
}

fn is_declaration(statement: &&Statement) -> bool {
    matches!(statement.kind, StatementKind::Declare(_))
}

fn late_declarations(body: &[Statement], found: &mut Diagnostics) {
    for late in body.iter().skip_while(is_declaration).filter(is_declaration) {
        let what = "a declaration after a statement or a function";
        found.push(refuse(late.span, what, "declarations anywhere"));
    }
}

fn extensions(statement: &Statement, found: &mut Diagnostics) {
    let mut types: Vec<Name> = Vec::new();
    match &statement.kind {
        StatementKind::Declare(all) => types.extend(all.iter().map(|one| one.ty)),
        StatementKind::Function(function) => {
            types.extend(function.parameters.iter().map(|one| one.ty).chain(function.result));
            late_declarations(&function.body, found);
        }
        StatementKind::Block(body) => {
            for inner in body.iter().filter(is_declaration) {
                found.push(refuse(inner.span, "a declaration in an inner block", "nested scopes"));
            }
        }
        StatementKind::Break => found.push(refuse(statement.span, "`break`", "break and continue")),
        StatementKind::Continue => {
            found.push(refuse(statement.span, "`continue`", "break and continue"))
        }
        _ => {}
    }
    let doubles = types.iter().filter(|ty| ty.text == "double");
    found.extend(doubles.map(|ty| refuse(ty.span, "the type `double`", DOUBLES)));
    for value in statement.expressions() {
        value.walk(&mut |part| {
            let (what, extension) = match &part.kind {
                ExprKind::Literal(Literal::Char(_), _) => ("a character literal", "characters"),
                ExprKind::Literal(Literal::Double(_), _) => ("a double literal", DOUBLES),
                ExprKind::Cast(..) => ("`as`", DOUBLES),
                ExprKind::Call(name, _) if matches!(name.text, "getdouble" | "putdouble") => {
                    ("reading or writing a double", DOUBLES)
                }
                _ => return,
            };
            found.push(refuse(part.span, what, extension));
        });
    }
}
