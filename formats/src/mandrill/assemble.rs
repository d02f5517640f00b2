//! From `.mbcasm` text to a program. It also reads the text of the course's simulator.

use toolkit_source::{Diagnostic, Diagnostics, Source, Span, did_you_mean};

use super::instruction::{Instruction, Operator};
use super::program::{HALT, INSTRUCTION_BYTES, MAX_VARIABLES, Program};
use crate::assembly::{self, Errors, Names, Token, TokenKind};
use crate::table::OperandKind;

/// A comment to the course's simulator, and the count of variables to us.
pub(super) const VARIABLES_DIRECTIVE: &str = "#variables";

/// Without a `#variables N` line, the program has just the variables that it uses.
pub fn assemble(source: &Source) -> Result<Program, Diagnostics> {
    let mut errors = Errors::default();
    let statements = assembly::statements(source, &mut errors);
    let labels = Names::labels(&statements, &mut errors);
    let mut code = Vec::new();
    for (mnemonic, operands) in statements.iter().filter_map(|it| it.words.split_first()) {
        if errors.is_full() {
            break;
        }
        code.extend(errors.keep(instruction(mnemonic, operands, &labels)));
    }
    let used = code.iter().filter_map(|instruction| match instruction {
        Instruction::DLoad(variable) | Instruction::DWrite(variable) => Some(*variable),
        _ => None,
    });
    let used = || used.max().map_or(0, |highest| highest.min(MAX_VARIABLES - 1) + 1);
    let variables = errors.keep(declared_variables(source)).flatten().unwrap_or_else(used);
    errors.finish(Program { variables, code })
}

fn instruction(
    mnemonic: &Token<'_>,
    operands: &[Token<'_>],
    labels: &Names<'_>,
) -> Result<Instruction, Diagnostic> {
    let spec = assembly::spec::<Instruction>(mnemonic)?;
    // In the simulator's text every instruction has an operand, even where it means nothing.
    let operands = match operands {
        [unused] if spec.operands.is_empty() && unused.kind == TokenKind::Integer => &[],
        _ => operands,
    };
    assembly::instruction(mnemonic, operands, |kind, token| match (kind, token.kind) {
        (OperandKind::Address | OperandKind::Constant, TokenKind::Name) => {
            match labels.get(token) {
                Err(_) if token.text == "halt" => Ok(HALT.into()),
                index => Ok(index? * u64::from(INSTRUCTION_BYTES)),
            }
        }
        (_, TokenKind::Name) if spec.mnemonic == "eval" => operator(token),
        _ => Err(token.expected("an integer")),
    })
}

fn operator(token: &Token<'_>) -> Result<u64, Diagnostic> {
    let found = Operator::ALL.iter().find(|(_, name)| name.eq_ignore_ascii_case(token.text));
    found.map(|&(operator, _)| operator as u64).ok_or_else(|| {
        Diagnostic::error(token.span, format!("unknown operator `{}`", token.text))
            .with_help(did_you_mean(token.text, Operator::ALL.map(|(_, name)| name)))
    })
}

/// The count on the first `#variables` line, if there is one.
fn declared_variables(source: &Source) -> Result<Option<u32>, Diagnostic> {
    let mut start = 0;
    for line in source.text().split_inclusive(['\n', '\r']) {
        let mut words = line.split_ascii_whitespace();
        if words.next() == Some(VARIABLES_DIRECTIVE) {
            if let Some(Ok(count @ ..=MAX_VARIABLES)) = words.next().map(str::parse) {
                return Ok(Some(count));
            }
            let message = format!("`{VARIABLES_DIRECTIVE}` takes a count up to {MAX_VARIABLES}");
            return Err(Diagnostic::error(
                Span::new(start, start + line.trim_end().len()),
                message,
            ));
        }
        start += line.len();
    }
    Ok(None)
}
