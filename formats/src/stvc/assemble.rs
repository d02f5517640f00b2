//! From `.tac` text to a program. A line is matched against the syntaxes of the instruction table,
//! and if none fits, the error is placed where the best of them stopped fitting.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Diagnostics, Source, Span, alternatives, did_you_mean};

use super::constant::{Constant, Operand};
use super::instruction::{Instruction, Kind, SPECS, Spec};
use super::lexer::{self, Token};
use super::program::{DeclarationKind, Member, Program};
use super::structure::Builder;
use crate::assembly::Errors;

const OPTIONAL_WORDS: [&str; 2] = [":", "=>"];
const LINE_END: &str = "the end of the line";

/// Constants are numbered in order of first use in the binary, so the result is reproducible.
pub fn assemble(source: &Source) -> Result<Program, Diagnostics> {
    let mut assembler = Assembler { builder: Builder::new(), member_positions: HashMap::new() };
    let (mut errors, mut start) = (Errors::default(), 0);
    for line in source.text().split_inclusive(['\n', '\r']) {
        let tokens = lexer::tokens(line, start);
        errors.keep(tokens.and_then(|tokens| assembler.statement(&tokens)));
        if errors.is_full() {
            break;
        }
        start += line.len();
    }
    // With a line missing, headers and the distances of jumps mean little.
    errors.finish(())?;
    let (program, flaws) = assembler.builder.finish();
    let mut errors = Errors::default();
    for flaw in flaws {
        errors.push(Diagnostic::error(flaw.place, flaw.message));
    }
    errors.finish(program)
}

struct Assembler {
    builder: Builder<Span>,
    /// Of the class that was opened last.
    member_positions: HashMap<Operand, usize>,
}

impl Assembler {
    fn statement(&mut self, tokens: &[Token<'_>]) -> Result<(), Diagnostic> {
        let [first, rest @ .., end] = tokens else { return Ok(()) };
        let span = first.span.to(end.span);
        let is_assignment = matches!(tokens[1].text, "=" | "[" | ".");
        match first.text {
            "function" | "class" if !is_assignment => self.header(first, &tokens[1..], span)?,
            "method" if !is_assignment => {
                for name in rest {
                    self.method(name)?;
                }
            }
            "end" if rest.is_empty() => self.builder.end(span),
            "end" if !is_assignment => return Err(rest[0].expected(LINE_END)),
            _ => {
                let instruction = self.instruction(tokens, is_assignment)?;
                self.builder.push(instruction, span);
            }
        }
        Ok(())
    }

    fn header(
        &mut self,
        keyword: &Token<'_>,
        tokens: &[Token<'_>],
        span: Span,
    ) -> Result<(), Diagnostic> {
        let (is_class, name) = (keyword.text == "class", self.identifier(&tokens[0])?);
        let mut rest = tokens[1..].iter().skip(usize::from(tokens[1].text == ":"));
        let mut members = Vec::new();
        while let Some(token) = rest.next().filter(|token| !token.text.is_empty()) {
            let is_method = is_class && token.text == "*";
            let token = if is_method { rest.next().unwrap_or(token) } else { token };
            members.push(Member { name: self.identifier(token)?, is_method });
        }
        let names = members.iter().map(|member| member.name);
        let kind = if is_class {
            self.member_positions = names.zip(0..).collect();
            DeclarationKind::Class { members }
        } else {
            DeclarationKind::Function { parameters: names.collect() }
        };
        self.builder.declare(name, kind, span);
        Ok(())
    }

    fn method(&mut self, token: &Token<'_>) -> Result<(), Diagnostic> {
        let name = self.identifier(token)?;
        let Some(DeclarationKind::Class { members }) = self.builder.open_kind() else {
            return Err(Diagnostic::error(token.span, "`method` belongs in a class body"));
        };
        let missing = || {
            Diagnostic::error(token.span, format!("`{}` is not in the class's header", token.text))
        };
        members[*self.member_positions.get(&name).ok_or_else(missing)?].is_method = true;
        Ok(())
    }

    fn identifier(&mut self, token: &Token<'_>) -> Result<Operand, Diagnostic> {
        if !token.is_identifier() {
            return Err(token.expected("an identifier"));
        }
        Ok(self.builder.program.constants.identifier(token.text))
    }

    fn instruction(
        &mut self,
        tokens: &[Token<'_>],
        is_assignment: bool,
    ) -> Result<Instruction, Diagnostic> {
        let wanted_mnemonic = if is_assignment { None } else { Some(tokens[0].text) };
        let mut misses = Vec::new();
        for (spec, syntax) in syntaxes() {
            if mnemonic(spec, syntax) != wanted_mnemonic {
                continue;
            }
            match fit(spec, syntax, tokens) {
                Ok(fields) => {
                    let mut words = Vec::new();
                    for field in fields {
                        words.push(self.word(field.kind, field.token));
                    }
                    return Ok(Instruction::from_words(spec.opcode, words).expect("the fields fit"));
                }
                Err(miss) => misses.push(miss),
            }
        }
        Err(explain(tokens, &misses))
    }

    /// A token as the 32-bit word that stands for it in a file.
    fn word(&mut self, kind: Kind, token: &Token<'_>) -> u32 {
        let operator = kind.mnemonics().iter().position(|&mnemonic| mnemonic == token.text);
        match (operator, kind, token.constant.clone().unwrap_or(Constant::Null)) {
            (Some(position), ..) => position as u32 + 1,
            (None, Kind::Offset, Constant::Int(offset)) => offset.cast_unsigned(),
            (None, _, constant) => self.builder.program.constants.intern(constant).0,
        }
    }
}

fn syntaxes() -> impl Iterator<Item = (&'static Spec, &'static str)> {
    SPECS.iter().flat_map(|spec| spec.syntaxes.iter().map(move |&syntax| (spec, syntax)))
}

/// Nothing for an assignment.
fn mnemonic(spec: &Spec, syntax: &'static str) -> Option<&'static str> {
    syntax.split(' ').next().filter(|word| spec.field(word).is_none())
}

/// Where a line leaves a syntax, and the kind of field or the fixed word that should be there.
struct Miss {
    at: usize,
    kind: Option<Kind>,
    word: &'static str,
}

/// A token that stands for a field of an instruction.
struct FieldToken<'a> {
    /// Of the field, in file order.
    position: usize,
    kind: Kind,
    token: &'a Token<'a>,
}

/// Matches a line against one syntax, and gives its fields in file order.
fn fit<'a>(
    spec: &Spec,
    syntax: &'static str,
    tokens: &'a [Token<'a>],
) -> Result<Vec<FieldToken<'a>>, Miss> {
    let (mut fields, mut at) = (Vec::new(), 0);
    for word in syntax.split(' ').chain([""]) {
        let Some((position, kind)) = spec.field(word) else {
            if tokens[at].text == word {
                at += 1;
            } else if !OPTIONAL_WORDS.contains(&word) {
                return Err(Miss { at, kind: None, word });
            }
            continue;
        };
        let end = if kind == Kind::Values { tokens.len() - 1 } else { at + 1 };
        for token in &tokens[at..end] {
            let fits = match kind {
                Kind::Name => token.is_identifier(),
                Kind::Value | Kind::Values => token.constant.is_some(),
                Kind::Offset => matches!(token.constant, Some(Constant::Int(_))),
                Kind::Unary | Kind::Binary => kind.mnemonics().contains(&token.text),
            };
            if !fits {
                return Err(Miss { at, kind: Some(kind), word });
            }
            fields.push(FieldToken { position, kind, token });
            at += 1;
        }
    }
    fields.sort_by_key(|field| field.position);
    Ok(fields)
}

/// Blames the place that the most promising syntaxes reached.
fn explain(tokens: &[Token<'_>], misses: &[Miss]) -> Diagnostic {
    let Some(at) = misses.iter().map(|miss| miss.at).max() else {
        let mnemonics = syntaxes().filter_map(|(spec, syntax)| mnemonic(spec, syntax));
        let known = mnemonics.chain(["function", "class", "method", "end"]);
        return Diagnostic::error(
            tokens[0].span,
            format!("unknown instruction `{}`", tokens[0].text),
        )
        .with_help(did_you_mean(tokens[0].text, known));
    };
    let furthest = || misses.iter().filter(|miss| miss.at == at);
    let describe = |miss: &Miss| match miss.kind {
        None if miss.word.is_empty() => LINE_END.to_owned(),
        None => format!("`{}`", miss.word),
        Some(Kind::Name) => "an identifier".to_owned(),
        Some(Kind::Value | Kind::Values) => "a value".to_owned(),
        Some(Kind::Offset) => "a distance in instructions".to_owned(),
        Some(Kind::Unary | Kind::Binary) => "an operator".to_owned(),
    };
    let mut wanted: Vec<String> = furthest().map(describe).collect();
    wanted.dedup();
    let operators = furthest().filter_map(|miss| miss.kind).flat_map(Kind::mnemonics).copied();
    let is_bare_copy = at == 3 && tokens[1].text == "=" && tokens[2].constant.is_some();
    let help = if is_bare_copy {
        Some("an assignment has ASSIGN, UNARY or BINARY after its `=`".to_owned())
    } else {
        did_you_mean(tokens[at].text, operators)
    };
    tokens[at].expected(&alternatives(wanted)).with_help(help)
}
