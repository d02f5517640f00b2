//! The rules of each language, and how to break exactly one of them in a valid program.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::dialect::Dialect;
use crate::dice::Dice;
use crate::print;
use crate::tree::{Dropped, Kind, Program, StatementId};

/// The part of a compiler that must notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stage {
    /// Some text is no token.
    Lexical,
    /// The tokens do not fit the grammar.
    Syntax,
    /// It parses, but a name, a type or a jump is wrong.
    Semantic,
}

impl Stage {
    /// In lower case.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Lexical => "lexical",
            Stage::Syntax => "syntax",
            Stage::Semantic => "semantic",
        }
    }
}

/// A rule of one or more languages.
#[derive(Debug, Deserialize)]
pub struct Rule {
    /// Also that of the case which breaks it.
    pub name: String,
    /// The rule as a sentence.
    pub says: String,
    /// Who must notice.
    pub stage: Stage,
    /// Features without which a course may not have the rule at all.
    #[serde(default)]
    pub(crate) needs: Vec<String>,
    #[serde(default)]
    place: Place,
    /// The ways to break it, under the key of the dialects that they are for.
    #[serde(flatten)]
    texts: BTreeMap<String, Vec<String>>,
}

/// What is done with a rule's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Place {
    /// It goes anywhere among the statements.
    #[default]
    Statement,
    TopLevel,
    /// It goes at the end, and the program's own `main` gets another name.
    Main,
    /// It is a token, which is left out somewhere.
    Dropped,
}

#[derive(Deserialize)]
struct Table {
    rule: Vec<Rule>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    toml::from_str(include_str!("rules.toml")).expect("the table of rules is well formed")
});

pub fn rules_of(dialect: &Dialect) -> Vec<&'static Rule> {
    TABLE.rule.iter().filter(|rule| !rule.texts_for(dialect).is_empty()).collect()
}

impl Rule {
    pub(crate) fn texts_for(&self, dialect: &Dialect) -> Vec<&str> {
        let lists = dialect.rule_keys.iter().filter_map(|&key| self.texts.get(key));
        lists.flatten().map(String::as_str).collect()
    }

    /// Whether this has broken the rule, and no other, is for our front end to say.
    pub(crate) fn apply(&self, text: &'static str, program: &mut Program, dice: &mut Dice) {
        let breach = program.statement(Kind::Breach(text), []);
        match self.place {
            Place::Statement => match dice.pick(&statements_in_bodies(program)) {
                Some(next) => program.edit(next, |list, position| list.insert(position, breach)),
                None => program.prepend_to_main(breach),
            },
            Place::TopLevel => {
                let position = dice.between(0, program.items.len() as u32);
                program.items.insert(position as usize, breach);
            }
            Place::Main => {
                if let Some(main) = program.main {
                    program[main].name = "start".to_owned();
                }
                program.items.push(breach);
            }
            Place::Dropped => {
                let mut tokens = print::tokens(program);
                tokens.retain(|token| token.text == text);
                let owners: Vec<StatementId> = tokens.iter().map(|token| token.owner).collect();
                program.dropped =
                    dice.pick(&owners).map(|statement| Dropped { statement, token: text });
            }
        }
    }
}

/// Those before which another statement can stand.
fn statements_in_bodies(program: &Program) -> Vec<StatementId> {
    let mut all: Vec<StatementId> = program.statements().iter().map(|it| it.id).collect();
    if program.main.is_some() {
        all.retain(|&id| program.items.iter().all(|item| item.id != id));
    }
    all
}
