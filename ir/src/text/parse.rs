//! Reads a whole module in two passes: first every declaration, and then the bodies, so that a
//! body can name what is declared after it.

use toolkit_source::Diagnostic;

use super::lexer::{self, Kind};
use super::parser::{Author, Binding, MAX_NESTING, Parsed, Parser};
use super::program;
use super::statement::braces;
use crate::builder::Builder;
use crate::function::{Block, Function, Terminator};
use crate::ids::{ExprId, FunctionId, LocalId};
use crate::module::Module;
use crate::types::Type;
use crate::verify::verify;

/// Parses and verifies the compiler's own text, such as the runtime library. It may use every
/// operation, and the module records no places.
pub fn parse(text: &str) -> Result<Module, Diagnostic> {
    module(text, Author::Compiler)
}

/// Parses and verifies a user's program. Each statement keeps its place, for errors and faults.
/// Forms that only some targets have are refused, and locals are made to start as zero.
pub fn parse_program(text: &str) -> Result<Module, Diagnostic> {
    let mut module = module(text, Author::User)?;
    program::admit(&mut module)?;
    Ok(module)
}

fn module(text: &str, author: Author) -> Parsed<Module> {
    let mut parser = Parser::new(lexer::tokens(text)?, author);
    for Body { function, position } in declarations(&mut parser)? {
        parser.position = position;
        body(&mut parser, function)?;
    }
    if author == Author::User && !parser.has_entry {
        return Err(Diagnostic::unplaced("no function is marked `entry`"));
    }
    verify(&parser.module).map_err(|broken| Diagnostic::error(broken.span, broken.message))?;
    Ok(parser.module)
}

/// A body that the first pass has skipped.
struct Body {
    function: FunctionId,
    /// That of its `{` among the tokens.
    position: usize,
}

fn declarations(parser: &mut Parser) -> Parsed<Vec<Body>> {
    let mut bodies = Vec::new();
    while parser.peek(0).kind != Kind::End {
        if parser.eat("global") {
            global(parser)?;
        } else {
            let function = signature(parser)?;
            bodies.push(Body { function, position: parser.position });
            skip_body(parser)?;
        }
    }
    Ok(bodies)
}

fn global(parser: &mut Parser) -> Parsed<()> {
    let name = parser.peek(0);
    let global = parser.declaration(Kind::Global)?;
    let binding = Binding { ty: global.ty, var: parser.module.add_global(global).into() };
    if parser.variables.insert(name.text.to_owned(), binding).is_some() {
        return Err(Diagnostic::error(name.span, "the global is defined twice"));
    }
    Ok(())
}

fn signature(parser: &mut Parser) -> Parsed<FunctionId> {
    let is_entry = parser.eat("entry");
    let always_inline = parser.eat("inline");
    parser.expect("fn")?;
    let span = parser.place();
    let name = parser.take(Kind::Global, "a function name")?;
    parser.expect("(")?;
    let mut parameters = Vec::new();
    while !parser.eat(")") {
        parameters.push(parser.declaration(Kind::Word)?);
        parser.eat(",");
    }
    let result = if parser.eat("->") { parser.type_among(&Type::VALUES)? } else { Type::Void };
    let function = Function::new(&name.text[1..], parameters, result);
    let id = parser.module.add_function(Function { always_inline, span, ..function });
    if is_entry {
        if parser.has_entry {
            return Err(Diagnostic::error(name.span, "there is already an entry function"));
        }
        parser.has_entry = true;
        parser.module.entry = id;
    }
    if parser.functions.insert(name.text, id).is_some() {
        return Err(Diagnostic::error(name.span, "the function is defined twice"));
    }
    Ok(id)
}

fn skip_body(parser: &mut Parser) -> Parsed<()> {
    parser.expect("{")?;
    let mut open_braces = 1_usize;
    while open_braces > 0 {
        let token = parser.advance();
        match (token.kind, token.text) {
            (Kind::End, _) => return parser.expected("`}`"),
            (_, "{") => open_braces += 1,
            (_, "}") => open_braces -= 1,
            _ => {}
        }
    }
    Ok(())
}

fn body(parser: &mut Parser, id: FunctionId) -> Parsed<()> {
    let declared = parser.module.function_mut(id).take();
    for (index, parameter) in declared.locals.iter().enumerate() {
        let binding = Binding { var: LocalId::new(index).into(), ty: parameter.ty };
        parser.variables.insert(parameter.name.clone(), binding);
    }
    let mut builder = Builder::new(declared);
    braces(parser, &mut builder)?;

    let labels = std::mem::take(&mut parser.labels);
    let unplaced = labels.values().filter(|label| !label.is_placed);
    if let Some(first) = unplaced.map(|label| label.span).min() {
        return Err(Diagnostic::error(first, "unknown label"));
    }
    for local in &builder.function.locals {
        parser.variables.remove(&local.name);
    }
    builder.terminate(Terminator::Return(None));
    let function = builder.finish();
    check_heights(&function)?;
    *parser.module.function_mut(id) = function;
    Ok(())
}

/// A long chain such as `a + b + c` is read by a loop, but makes a tall tree. Operands come before
/// their node in the arena, so heights are found without the recursion that is to be guarded.
fn check_heights(function: &Function) -> Parsed<()> {
    let exprs = &function.exprs;
    let mut heights: Vec<usize> = Vec::with_capacity(exprs.node_count());
    for id in (0..exprs.node_count()).map(ExprId::new) {
        let tallest = exprs.operands(id).iter().map(|operand| heights[operand.index()]).max();
        heights.push(1 + tallest.unwrap_or(0));
    }
    for (root, span) in function.blocks.iter().flat_map(Block::roots) {
        if heights[root.index()] > MAX_NESTING {
            return Err(Diagnostic::error(span, "the expression is nested too deeply"));
        }
    }
    Ok(())
}
