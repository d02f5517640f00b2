//! The layout that every disassembler shares: labels, comments and notes in the margin.

use std::fmt::{Display, Write};

use toolkit_source::printable;

use crate::code_address::CodeAddress;
use crate::format::Comments;

/// Above this many instructions the margin notes are left out, to keep the text assemblable
/// within the source size limit.
const MAX_NOTED_INSTRUCTIONS: usize = 1 << 20;

/// The text of a disassembly, as it is written.
pub(crate) struct Listing<'a> {
    text: String,
    lines: usize,
    comments: Option<Comments<'a>>,
    has_notes: bool,
    /// What starts a comment.
    pub marker: &'static str,
}

impl<'a> Listing<'a> {
    pub fn new(instructions: usize, comments: Option<Comments<'a>>) -> Listing<'a> {
        Listing {
            text: String::new(),
            lines: 0,
            comments,
            has_notes: instructions <= MAX_NOTED_INSTRUCTIONS,
            marker: "#",
        }
    }

    pub fn line(&mut self, line: impl Display) {
        let start = self.text.len();
        _ = writeln!(self.text, "{line}");
        self.lines += self.text[start..].matches('\n').count();
    }

    /// A line with a comment in the margin.
    pub fn noted(&mut self, line: &str, note: impl Display) {
        let marker = self.marker;
        self.line(format_args!("{line:31} {marker} {note}"));
    }

    /// An instruction under the caller's comment for it, with a note that says where it is.
    pub fn instruction(&mut self, address: CodeAddress, text: &str, note: impl Display) {
        let comment = self.comments.as_mut().and_then(|comments| comments(address, self.lines));
        let marker = self.marker;
        for line in comment.iter().flat_map(|comment| comment.lines()) {
            self.line(format_args!("    {marker} {}", printable(&line.replace('\t', "    "))));
        }
        if self.has_notes { self.noted(&format!("    {text}"), note) } else { self.line(text) }
    }

    /// One body of code, with a label `L<index>` at each instruction that `target` gives.
    /// The end of the code can be a target too.
    pub fn labelled<I: Copy>(
        &mut self,
        function: usize,
        code: &[I],
        target: impl Fn(usize, I) -> Option<usize>,
        spell: impl Fn(I, Option<String>) -> String,
    ) {
        let target = |index| target(index, code[index]).filter(|&to| to <= code.len());
        let mut is_target = vec![false; code.len() + 1];
        for to in (0..code.len()).filter_map(target) {
            is_target[to] = true;
        }
        for (index, is_target) in is_target.into_iter().enumerate() {
            if is_target {
                self.line(format_args!("L{index}:"));
            }
            if let Some(&instruction) = code.get(index) {
                let text = spell(instruction, target(index).map(|to| format!("L{to}")));
                self.instruction(CodeAddress::new(function, index), &text, index);
            }
        }
    }

    pub fn finish(self) -> String {
        self.text
    }
}
