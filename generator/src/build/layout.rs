//! Comments and odd spacing, which are added once the program is complete.

use super::builder::Builder;
use crate::feature::Feature::*;
use crate::tree::{Kind, Spacing, Statement};

const LINE_COMMENTS: [&str; 7] =
    ["// a", "//", "//a = 1;", "/// a // b", "// it's", "// \"a", "// /* a }"];
const HASH_COMMENTS: [&str; 6] = ["# a", "#", "#a = 1;", "## a # b", "# it's", "# \"a }"];
const BLOCK_COMMENTS: [&str; 8] = [
    "/* a */",
    "/**/",
    "/* a * b / c */",
    "/** a **/",
    "/* a\nb */",
    "/* // */",
    "/*/ a */",
    "/* /* it's */",
];

impl Builder<'_> {
    pub fn disarrange(&mut self) {
        let mut items = std::mem::take(&mut self.program.items);
        self.disarrange_list(&mut items);
        self.program.has_crlf = self.tries(Crlf, 15);
        self.program.lacks_last_line_end = self.tries(NoLastLineEnd, 25);
        if self.dice.percent(25) {
            items.extend(self.comment());
        }
        self.program.items = items;
    }

    fn disarrange_list(&mut self, list: &mut Vec<Statement>) {
        for mut statement in std::mem::take(list) {
            if self.dice.percent(5) {
                list.extend(self.comment());
            }
            let spacing = self.dice.one_of([
                Spacing::Tight,
                Spacing::Tight,
                Spacing::Tabs,
                Spacing::LineEnds,
                Spacing::Comments,
            ]);
            let chance = if spacing == Spacing::Tight { 30 } else { 5 };
            if spacing.feature().is_some_and(|feature| self.tries(feature, chance)) {
                statement.spacing = spacing;
            }
            for body in &mut statement.bodies {
                self.disarrange_list(&mut body.statements);
            }
            list.push(statement);
        }
    }

    fn comment(&mut self) -> Option<Statement> {
        let text = if self.tries(BlockComments, 60) {
            self.dice.one_of(BLOCK_COMMENTS)
        } else if !self.has(LineComments) {
            return None;
        } else if self.family.is_mandrill() {
            self.dice.one_of(HASH_COMMENTS)
        } else {
            self.dice.one_of(LINE_COMMENTS)
        };
        Some(self.program.statement(Kind::Comment(text), []))
    }
}
