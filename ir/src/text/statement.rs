//! Reads the statements of a function's body, and turns `if` and `while` into blocks and jumps.

use toolkit_source::Diagnostic;

use super::expression::{expression, typed};
use super::lexer::{Kind, Token};
use super::parser::{Binding, Label, Parsed, Parser};
use crate::builder::Builder;
use crate::function::Terminator;
use crate::ids::BlockId;
use crate::op::Op;
use crate::types::Type;

/// `{ statement ... }`.
pub fn braces(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    parser.expect("{")?;
    while !parser.eat("}") {
        parser.nested(|parser| statement(parser, builder))?;
    }
    Ok(())
}

fn statement(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    builder.span = parser.place();
    if parser.peek(1).text == ":" {
        place_label(parser, builder)
    } else if parser.eat("var") {
        local(parser, builder)
    } else if parser.eat("if") {
        conditional(parser, builder)
    } else if parser.eat("while") {
        while_loop(parser, builder)
    } else if let Some(terminator) = terminator(parser, builder)? {
        builder.terminate(terminator);
        Ok(())
    } else {
        assignment(parser, builder)
    }
}

/// Reads the name of a label, and makes its block if this is its first mention.
fn label<'p>(parser: &'p mut Parser, builder: &mut Builder) -> Parsed<&'p mut Label> {
    let Token { text, span, .. } = parser.take(Kind::Word, "a label")?;
    let new_label = || Label { block: builder.new_block(), is_placed: false, span };
    Ok(parser.labels.entry(text).or_insert_with(new_label))
}

fn place_label(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    let name = parser.peek(0);
    // A label at the very start names the first block.
    let names_first_block = builder.is_blank();
    if names_first_block {
        let first = Label { block: BlockId(0), is_placed: false, span: name.span };
        parser.labels.entry(name.text).or_insert(first);
    }
    let label = label(parser, builder)?;
    if label.is_placed {
        return Err(Diagnostic::error(name.span, "the label is placed twice"));
    }
    label.is_placed = true;
    if !names_first_block {
        builder.place(label.block);
    }
    parser.expect(":")
}

/// What follows `var`. The name is in scope from there to the end of the function.
fn local(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    let local = parser.declaration(Kind::Word)?;
    let (name, ty) = (local.name.clone(), local.ty);
    let var = builder.function.add_local(local).into();
    if parser.eat("=") {
        let value = typed(parser, builder, ty)?;
        builder.set(var, value);
    }
    parser.variables.insert(name, Binding { var, ty });
    Ok(())
}

/// An expression alone, or one with `= value` after it.
fn assignment(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    parser.eat("do");
    let start = parser.peek(0).span;
    let left = expression(parser, builder)?;
    if !parser.eat("=") {
        builder.run(left);
        return Ok(());
    }
    let ty = builder.ty(left);
    let value = typed(parser, builder, ty)?;
    if let Some(var) = builder.as_var(left) {
        builder.set(var, value);
    } else if let Some((Op::Load, &[array, index])) = builder.as_op(left) {
        builder.run_op(Op::Store, &[array, index, value]);
    } else {
        return Err(Diagnostic::error(start, "expected a variable or an element before `=`"));
    }
    Ok(())
}

/// What follows `if`: a condition, and then either two labels or braces.
fn conditional(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    let condition = typed(parser, builder, Type::Bool)?;
    if parser.eat("goto") {
        let if_true = label(parser, builder)?.block;
        parser.expect("else")?;
        let if_false = label(parser, builder)?.block;
        builder.branch(condition, if_true, if_false);
        return Ok(());
    }
    let (if_true, if_false) = (builder.new_block(), builder.new_block());
    builder.branch(condition, if_true, if_false);
    builder.place(if_true);
    braces(parser, builder)?;
    if !parser.eat("else") {
        builder.place(if_false);
        return Ok(());
    }
    let after = builder.new_block();
    builder.jump(after);
    builder.place(if_false);
    if parser.eat("if") {
        parser.nested(|parser| conditional(parser, builder))?;
    } else {
        braces(parser, builder)?;
    }
    builder.place(after);
    Ok(())
}

fn while_loop(parser: &mut Parser, builder: &mut Builder) -> Parsed<()> {
    let (header, body, after) = (builder.new_block(), builder.new_block(), builder.new_block());
    builder.place(header);
    let condition = typed(parser, builder, Type::Bool)?;
    builder.branch(condition, body, after);
    builder.place(body);
    braces(parser, builder)?;
    builder.jump(header);
    builder.place(after);
    Ok(())
}

/// Gives `None` if the next statement is no terminator.
fn terminator(parser: &mut Parser, builder: &mut Builder) -> Parsed<Option<Terminator>> {
    let terminator = if parser.eat("goto") {
        Terminator::Jump(label(parser, builder)?.block)
    } else if parser.eat("stop") {
        Terminator::Stop(expression(parser, builder)?)
    } else if parser.eat("return") {
        match builder.function.result {
            Type::Void => Terminator::Return(None),
            result => Terminator::Return(Some(typed(parser, builder, result)?)),
        }
    } else if parser.eat("switch") {
        let position = typed(parser, builder, Type::I32)?;
        parser.expect("goto")?;
        let mut targets = vec![label(parser, builder)?.block];
        while parser.eat(",") {
            targets.push(label(parser, builder)?.block);
        }
        Terminator::Switch(position, targets.into())
    } else {
        return Ok(None);
    };
    Ok(Some(terminator))
}
