//! From a program to `.tac` text.

use super::constant::{Constant, Constants, Operand};
use super::instruction::{Instruction, Kind, Spec};
use super::lexer::RESERVED;
use super::program::{DeclarationKind, Member, Program};
use crate::assembly::{Listing, quote};
use crate::code_address::CodeAddress;
use crate::format::Comments;

/// Writes each declaration and then the entry code. The margin gives each instruction's index, and
/// where it jumps to.
pub fn disassemble(program: &Program, comments: Option<Comments<'_>>) -> String {
    let constants = &program.constants;
    let mut listing = Listing::new(program.bodies().map(<[_]>::len).sum(), comments);
    listing.marker = "//";
    for (body, code) in program.bodies().enumerate() {
        let declaration = program.declarations.get(body);
        if let Some(declaration) = declaration {
            listing.line(header(constants, declaration.name, &declaration.kind));
        }
        for (index, instruction) in code.iter().enumerate() {
            let target =
                instruction.target(index).map(|to| format!(" -> {to}")).unwrap_or_default();
            let text = instruction.spell(constants);
            listing.instruction(
                CodeAddress::new(body, index),
                &text,
                format_args!("{index}{target}"),
            );
        }
        if declaration.is_some() {
            listing.line("end\n");
        }
    }
    listing.finish()
}

fn header(constants: &Constants, name: Operand, kind: &DeclarationKind) -> String {
    let word = |mark: &str, name| format!(" {mark}{}", constants.spell(name));
    let member = |member: &Member| word(if member.is_method { "*" } else { "" }, member.name);
    let (keyword, variables): (_, String) = match kind {
        DeclarationKind::Function { parameters } => {
            ("function", parameters.iter().map(|&parameter| word("", parameter)).collect())
        }
        DeclarationKind::Class { members } => ("class", members.iter().map(member).collect()),
    };
    format!("{keyword} {}:{variables}", constants.spell(name))
}

impl Instruction {
    /// As a line of `.tac` text.
    pub fn spell(&self, constants: &Constants) -> String {
        let (opcode, words) = self.to_words();
        let spec = Spec::of(opcode).expect("the opcode comes from the table");
        let operand = |&word: &u32| constants.spell(Operand(word));
        let (mut text, mut previous) = (String::new(), ".");
        for word in spec.syntaxes[0].split(' ') {
            if !matches!(previous, "." | "[") && !matches!(word, "." | "[" | "]" | ":") {
                text.push(' ');
            }
            text += &match spec.field(word) {
                None => word.to_owned(),
                Some((at, Kind::Name | Kind::Value)) => operand(&words[at]),
                Some((at, Kind::Values)) => {
                    words[at..].iter().map(operand).collect::<Vec<_>>().join(" ")
                }
                Some((at, Kind::Offset)) => words[at].cast_signed().to_string(),
                Some((at, operator)) => operator.mnemonics()[words[at] as usize - 1].to_owned(),
            };
            previous = word;
        }
        text.trim_end().to_owned()
    }
}

impl Constants {
    /// As a token of `.tac` text. A name that the text reserves gets underscores.
    pub fn spell(&self, operand: Operand) -> String {
        let floating = |digits: String| match digits.as_str() {
            "inf" => "+inf".to_owned(),
            "NaN" => "+nan".to_owned(),
            _ => digits,
        };
        match &self[operand] {
            Constant::Null => "null".to_owned(),
            Constant::Int(value) => value.to_string(),
            Constant::Float(bits) => floating(format!("{:?}", f32::from_bits(*bits))) + "f",
            Constant::Double(bits) => floating(format!("{:?}", f64::from_bits(*bits))),
            Constant::String(bytes) => quote(bytes),
            Constant::Identifier(name) if RESERVED.contains(&name.as_str()) => {
                let mut renamed = name.clone();
                while self.find(&Constant::Identifier(renamed.clone())).is_some() {
                    renamed.push('_');
                }
                renamed
            }
            Constant::Identifier(name) => name.clone(),
        }
    }
}
