//! From `.o0asm` text to a program. Names are collected first, so each may be used before it is
//! defined.

use std::collections::HashMap;

use toolkit_source::{Diagnostic, Diagnostics, Source};

use super::instruction::Instruction;
use super::program::{Function, Global, Program};
use crate::assembly::{self, Errors, Names, Statement, Token, TokenKind};
use crate::load_error::MAX_BYTECODE_BYTES;
use crate::table::OperandKind;

/// Globals come first, as `const` and `static` lines; then each `fn` line opens a function.
pub fn assemble(source: &Source) -> Result<Program, Diagnostics> {
    let mut errors = Errors::default();
    let statements = assembly::statements(source, &mut errors);
    let opens_function =
        |it: &Statement<'_>| it.words.first().is_some_and(|word| word.text == "fn");
    let first = statements.iter().position(opens_function).unwrap_or(statements.len());
    let (globals, code) = statements.split_at(first);
    let bodies: Vec<_> = code.chunk_by(|_, next| !opens_function(next)).collect();

    let mut assembler = Assembler {
        program: Program::default(),
        globals: Names::labels(globals, &mut errors),
        functions: Names::new("function"),
        strings: HashMap::new(),
        data_bytes: 0,
    };
    for words in globals.iter().map(|it| &it.words[..]).filter(|words| !words.is_empty()) {
        errors.keep(assembler.global(words));
    }
    for (index, body) in bodies.iter().enumerate() {
        if let Some(name) = body[0].words.get(1) {
            errors.keep(assembler.functions.define(name, index));
        }
    }
    for body in &bodies {
        let mut function = errors.keep(assembler.header(&body[0].words)).unwrap_or_default();
        function.code = assembler.code(body, &mut errors);
        assembler.program.functions.push(function);
    }
    if bodies.is_empty() {
        errors.push(Diagnostic::unplaced("the program has no functions; begin one with `fn NAME`"));
    }
    errors.finish(assembler.program)
}

struct Assembler<'a> {
    program: Program,
    globals: Names<'a>,
    functions: Names<'a>,
    /// The globals that were added for string operands and function names.
    strings: HashMap<Vec<u8>, u64>,
    data_bytes: u64,
}

impl<'a> Assembler<'a> {
    /// `const "text"` or `static SIZE`.
    fn global(&mut self, words: &[Token<'a>]) -> Result<(), Diagnostic> {
        let keyword = &words[0];
        if !matches!(keyword.text, "const" | "static") {
            return Err(keyword.expected("`const`, `static` or `fn`"));
        }
        let [_, value] = words else {
            let message = format!("`{}` takes a string or a size in bytes", keyword.text);
            return Err(Diagnostic::error(keyword.span, message));
        };
        let bytes = if value.kind == TokenKind::String {
            value.string()?
        } else {
            let size = value.integer(OperandKind::Number)?;
            self.data_bytes += size;
            if self.data_bytes > MAX_BYTECODE_BYTES as u64 {
                let limit = MAX_BYTECODE_BYTES >> 20;
                let message = format!("the globals exceed the bytecode size limit of {limit} MiB");
                return Err(Diagnostic::error(value.span, message));
            }
            vec![0; size as usize]
        };
        let bytes = not_empty(bytes, value)?;
        self.program.globals.push(Global { is_const: keyword.text == "const", bytes });
        Ok(())
    }

    /// `fn NAME`, then any of `name GLOBAL`, `returns N`, `params N` and `locals N`.
    fn header(&mut self, words: &[Token<'a>]) -> Result<Function, Diagnostic> {
        let Some(label) = words.get(1).filter(|word| word.kind == TokenKind::Name) else {
            return Err(Diagnostic::error(words[0].span, "`fn` needs a name"));
        };
        let (mut function, mut name) = (Function::default(), None);
        for field in words[2..].chunks(2) {
            let [key, value] = field else {
                let message = format!("`{}` needs a value", field[0].text);
                return Err(Diagnostic::error(field[0].span, message));
            };
            let slots = || value.integer(OperandKind::Number).map(|slots| slots as u32);
            match key.text {
                "name" => name = Some(self.existing_global(value)?),
                "returns" => function.return_slots = slots()?,
                "params" => function.parameter_slots = slots()?,
                "locals" => function.local_slots = slots()?,
                _ => return Err(key.expected("`name`, `returns`, `params` or `locals`")),
            }
        }
        function.name = name.unwrap_or_else(|| self.intern(label.text.into())) as u32;
        Ok(function)
    }

    fn code(&mut self, body: &[Statement<'a>], errors: &mut Errors) -> Vec<Instruction> {
        if let Some(label) = body[0].labels.first() {
            errors.push(Diagnostic::error(label.span, "a label cannot stand before `fn`"));
        }
        let labels = Names::labels(&body[1..], errors);
        let mut code = Vec::new();
        let lines = body[1..].iter().filter_map(|statement| statement.words.split_first());
        for (index, (mnemonic, operands)) in lines.enumerate() {
            if errors.is_full() {
                break;
            }
            let resolve = |kind, token: &Token<'a>| match (kind, token.kind) {
                (OperandKind::Offset, TokenKind::Name) => {
                    Ok(labels.get(token)?.wrapping_sub(index as u64 + 1))
                }
                (OperandKind::Function, TokenKind::Name) => self.functions.get(token),
                (OperandKind::Word, TokenKind::Float) => {
                    token.text.parse().map(f64::to_bits).map_err(|_| token.expected("a number"))
                }
                (OperandKind::Word | OperandKind::Global, _) => self.global_index(token),
                _ => Err(token.expected("an integer")),
            };
            code.extend(
                errors.keep(assembly::instruction::<Instruction>(mnemonic, operands, resolve)),
            );
        }
        code
    }

    fn existing_global(&mut self, token: &Token<'a>) -> Result<u64, Diagnostic> {
        let index = self.global_index(token)?;
        let exists = index < self.program.globals.len() as u64;
        if exists { Ok(index) } else { Err(token.expected("a global that is declared")) }
    }

    fn global_index(&mut self, token: &Token<'a>) -> Result<u64, Diagnostic> {
        match token.kind {
            TokenKind::Name => self.globals.get(token),
            TokenKind::String => Ok(self.intern(not_empty(token.string()?, token)?)),
            TokenKind::Integer | TokenKind::Float => token.integer(OperandKind::Global),
        }
    }

    /// The index of a constant global with this content, which is added if it is new.
    fn intern(&mut self, bytes: Vec<u8>) -> u64 {
        *self.strings.entry(bytes).or_insert_with_key(|bytes| {
            self.program.globals.push(Global { is_const: true, bytes: bytes.clone() });
            self.program.globals.len() as u64 - 1
        })
    }
}

fn not_empty(bytes: Vec<u8>, token: &Token<'_>) -> Result<Vec<u8>, Diagnostic> {
    if bytes.is_empty() {
        return Err(Diagnostic::error(token.span, "navm cannot load a global of length 0"));
    }
    Ok(bytes)
}
