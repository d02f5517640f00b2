//! Slips that students make, planted in our own compiler. None knows the generator's trees: each
//! changes the tokens before our parser, the diagnostics after our checker, or the IR.

use toolkit_generator::{Judge, Sample};
use toolkit_ir::{eval, text};
use toolkit_pipeline::Language;
use toolkit_source::Source;

#[derive(Clone, Copy, Debug)]
pub enum Slip {
    /// The lexer reads the first text as the second, wherever it stands.
    Misreads(&'static str, &'static str),
    /// The same, for a whole token.
    Confuses(&'static str, &'static str),
    /// Only the first twelve letters of a name count.
    CutsNames,
    IgnoresCase,
    /// For a number that starts with 0.
    ReadsBase(u32),
    /// In `a FIRST b SECOND c`, the second operator is applied first.
    GroupsRight(&'static str, &'static str),
    GroupsLeft(&'static str, &'static str),
    /// A block opens no scope, so its variable replaces an outer one for good.
    KeepsInnerVariables,
    /// A function's variables are not forgotten at its end, so no name can be declared again.
    RefusesNameTwice,
    /// The checker lacks the error whose message has these words.
    Overlooks(&'static str),
    /// The code generator writes the second IR text for the first.
    Miscompiles(&'static str, &'static str),
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Refused,
    Accepted,
    WrongAnswer,
    Fault,
}

pub struct SlippingCompiler<'s> {
    pub language: &'static Language,
    pub slips: &'s [Slip],
}

impl Judge for SlippingCompiler<'_> {
    type Verdict = Verdict;

    fn judge(&mut self, sample: &Sample) -> Option<Verdict> {
        let verdict = self.verdict(sample)?;
        let sound = SlippingCompiler { slips: &[], ..*self };
        assert_eq!(sound.verdict(sample), None, "it fails with no slip: {sample:?}");
        Some(verdict)
    }
}

impl SlippingCompiler<'_> {
    fn verdict(&self, sample: &Sample) -> Option<Verdict> {
        let mut source = sample.source.clone();
        for slip in self.slips {
            source = slip.on_source(&source);
        }
        let lowered = self.language.frontend.lower(&Source::new("", &source));
        let mut module = match (lowered, sample.breaks) {
            (Ok(lowered), None) => lowered.module,
            (Ok(_), Some(_)) => return Some(Verdict::Accepted),
            (Err(_), None) => return Some(Verdict::Refused),
            (Err(errors), Some(_)) => {
                let is_overlooked = |slip: &Slip| matches!(slip, Slip::Overlooks(words) if errors[0].message.contains(words));
                return self.slips.iter().any(is_overlooked).then_some(Verdict::Accepted);
            }
        };
        for slip in self.slips {
            if let Slip::Miscompiles(right, wrong) = slip {
                module = text::parse(&text::print(&module).replace(right, wrong)).unwrap();
            }
        }
        let (limits, mut output) =
            (eval::Limits { steps: 200_000, ..Default::default() }, Vec::new());
        match eval::run(&module, &limits, &mut sample.input.as_bytes(), &mut output).status {
            Ok(status) if status == sample.status && output == sample.output.as_bytes() => None,
            Ok(_) => Some(Verdict::WrongAnswer),
            Err(_) => Some(Verdict::Fault),
        }
    }
}

/// A token, with the space and the comments before it.
struct Token {
    before: String,
    text: String,
}

fn split(source: &str) -> Vec<Token> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '.');
    let (mut tokens, mut before, mut rest) = (Vec::new(), String::new(), source);
    while let Some(first) = rest.chars().next() {
        let is_comment = rest.starts_with("//") || rest.starts_with("/*") || first == '#';
        let length = if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").map(|end| end + 4)
        } else if is_comment {
            rest.find('\n')
        } else if matches!(first, '"' | '\'') {
            rest.replace("\\\\", "..").replace(&format!("\\{first}"), "..")[1..]
                .find(first)
                .map(|end| end + 2)
        } else if is_in_word(first) {
            rest.find(|letter| !is_in_word(letter))
        } else {
            let is_pair =
                ["<=", ">=", "==", "!=", "&&", "||", "->"].iter().any(|it| rest.starts_with(it));
            Some(if is_pair { 2 } else { first.len_utf8() })
        };
        let (text, after) = rest.split_at(length.unwrap_or(rest.len()));
        if is_comment || first.is_whitespace() {
            before += text;
        } else {
            tokens.push(Token { before: std::mem::take(&mut before), text: text.to_owned() });
        }
        rest = after;
    }
    tokens.push(Token { before, text: String::new() });
    tokens
}

impl Slip {
    fn on_source(self, source: &str) -> String {
        if let Slip::Misreads(right, wrong) = self {
            return source.replace(right, wrong);
        }
        let mut tokens = split(source);
        match self {
            Slip::GroupsRight(first, second) => regroup(&mut tokens, first, second, 2),
            Slip::GroupsLeft(first, second) => regroup(&mut tokens, first, second, 0),
            Slip::KeepsInnerVariables => keep_inner_variables(&mut tokens),
            Slip::RefusesNameTwice => {
                let mut names: Vec<&str> =
                    declarations(&tokens).map(|at| &*tokens[at].text).collect();
                names.sort();
                if names.windows(2).any(|pair| pair[0] == pair[1]) {
                    return "@".to_owned();
                }
            }
            _ => {
                for token in &mut tokens {
                    self.on_token(&mut token.text);
                }
            }
        }
        tokens.into_iter().flat_map(|token| [token.before, token.text]).collect()
    }

    fn on_token(self, text: &mut String) {
        let is_name = text.starts_with(char::is_alphabetic);
        match self {
            Slip::Confuses(right, wrong) if text == right => *text = wrong.to_owned(),
            Slip::CutsNames if is_name && text.len() > 12 => text.truncate(12),
            Slip::IgnoresCase if is_name => *text = text.to_lowercase(),
            Slip::ReadsBase(base) if text.len() > 1 && text.starts_with('0') => {
                if let Ok(value) = u64::from_str_radix(text, base) {
                    *text = value.to_string();
                }
            }
            _ => {}
        }
    }
}

/// Puts parentheses around the two operands from `start` on, where all three are single tokens.
fn regroup(tokens: &mut [Token], first: &str, second: &str, start: usize) {
    let is_operand =
        |token: &Token| token.text.chars().all(char::is_alphanumeric) && !token.text.is_empty();
    for at in 1..tokens.len() {
        let [before, a, one, b, other, c, after, ..] = &tokens[at - 1..] else { break };
        let is_whole =
            ["(", "=", "if"].contains(&&*before.text) && !["(", "["].contains(&&*after.text);
        if is_whole
            && [a, b, c].into_iter().all(is_operand)
            && one.text == first
            && other.text == second
        {
            tokens[at + start].text.insert(0, '(');
            tokens[at + start + 2].text.push(')');
        }
    }
}

/// Where the names of declared variables stand, as far as a keyword before them shows it.
fn declarations(tokens: &[Token]) -> impl Iterator<Item = usize> {
    (1..tokens.len() - 1).filter(|&at| {
        let follows_keyword = ["let", "var", "local", "int"].contains(&&*tokens[at - 1].text);
        follows_keyword
            && tokens[at].text != ";"
            && [":", ";", "="].contains(&&*tokens[at + 1].text)
    })
}

/// Turns the declaration of a name that is in scope into an assignment.
fn keep_inner_variables(tokens: &mut [Token]) {
    let places: Vec<usize> = declarations(tokens).collect();
    let mut scopes = vec![Vec::new()];
    for at in 0..tokens.len() {
        let name = tokens[at].text.clone();
        if name == "{" {
            scopes.push(Vec::new());
        } else if name == "}" && scopes.len() > 1 {
            scopes.pop();
        } else if places.contains(&at) && !scopes.concat().contains(&name) {
            scopes.last_mut().unwrap().push(name);
        } else if places.contains(&at) {
            let last = match &*tokens[at + 1].text {
                ":" => at + 2,
                _ => at,
            };
            let keeps_name = tokens.get(last + 1).is_some_and(|next| next.text == "=");
            for token in &mut tokens[at - 1..=last] {
                token.text.clear();
            }
            if keeps_name {
                tokens[at].text = name;
            }
        }
    }
}
