//! From the words of a plain script to a program's arguments: variables, splitting and wildcards.

use std::env;
use std::path::Path;

use glob::{MatchOptions, Pattern};
use toolkit_suites::shell::single_quoted;

use super::plain::{Part, Word};

/// What a script's variables stand for.
pub struct Values<'a> {
    /// Over our own.
    pub variables: &'a [(String, String)],
    /// From `$0` on.
    pub arguments: &'a [String],
}

/// One argument in the making.
#[derive(Default)]
struct Field {
    text: String,
    /// The same, with all but its wildcards escaped.
    pattern: String,
    has_wildcard: bool,
}

impl Field {
    fn push(&mut self, text: &str) {
        self.text += text;
        self.pattern += &Pattern::escape(text);
    }

    /// The names that fit, or else itself.
    fn into_arguments(self, folder: &Path) -> Vec<String> {
        let mut names = Vec::new();
        if self.has_wildcard {
            let is_relative = Path::new(&self.text).is_relative();
            let start = if is_relative { folder } else { Path::new("") };
            let whole = Path::new(&Pattern::escape(&start.to_string_lossy())).join(&self.pattern);
            let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
            let found = glob::glob_with(&whole.to_string_lossy(), options);
            for path in found.into_iter().flatten().flatten() {
                let name = path.strip_prefix(start).unwrap_or(&path);
                names.push(name.to_string_lossy().replace('\\', "/"));
            }
        }
        if names.is_empty() { vec![self.text] } else { names }
    }
}

impl Values<'_> {
    pub fn of(&self, name: &str) -> String {
        if let Ok(number) = name.parse::<usize>() {
            return self.arguments.get(number).cloned().unwrap_or_default();
        }
        match self.variables.iter().rfind(|(known, _)| known == name) {
            Some((_, value)) => value.clone(),
            None => env::var(name).unwrap_or_default(),
        }
    }

    /// The arguments that `words` make in `folder`.
    pub fn expand(&self, words: &[Word], folder: &Path) -> Vec<String> {
        let mut arguments = Vec::new();
        for word in words {
            for field in self.fields(word) {
                arguments.extend(field.into_arguments(folder));
            }
        }
        arguments
    }

    /// A word as one text, as the file of a redirection is.
    pub fn joined(&self, word: &Word) -> String {
        Vec::from_iter(self.fields(word).into_iter().map(|field| field.text)).join(" ")
    }

    fn fields(&self, word: &Word) -> Vec<Field> {
        let (mut fields, mut open) = (Vec::new(), None::<Field>);
        for part in word {
            match part {
                Part::Text(text) => open.get_or_insert_default().push(text),
                Part::Wildcard(wildcard) => {
                    let field = open.get_or_insert_default();
                    field.text.push(*wildcard);
                    // To `sh`, `**` is no more than `*`.
                    if !(*wildcard == '*' && field.pattern.ends_with('*')) {
                        field.pattern.push(*wildcard);
                    }
                    field.has_wildcard = true;
                }
                Part::Variable { name, is_quoted: true } => {
                    open.get_or_insert_default().push(&self.of(name));
                }
                Part::Variable { name, is_quoted: false } => {
                    for (at, piece) in self.of(name).split([' ', '\t', '\n']).enumerate() {
                        if at > 0 {
                            fields.extend(open.take());
                        }
                        if !piece.is_empty() {
                            open.get_or_insert_default().push(piece);
                        }
                    }
                }
                Part::Arguments => {
                    for argument in self.arguments.iter().skip(1) {
                        fields.push(Field { text: argument.clone(), ..Field::default() });
                    }
                }
            }
        }
        fields.extend(open);
        fields
    }
}

/// The way back: text that a shell takes for these arguments.
pub fn quoted(arguments: &[String]) -> String {
    Vec::from_iter(arguments.iter().map(|argument| single_quoted(argument))).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::windows::plain::parse;

    #[test]
    fn only_what_has_no_quotes_is_split_or_matched() {
        let folder = tempfile::Builder::new().prefix("[编译] ").tempdir().unwrap();
        std::fs::create_dir(folder.path().join("src")).unwrap();
        for name in ["src/b.c", "src/a.c", "src/.hidden.c"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let variables = [("v".to_owned(), "1 & %2".to_owned())];
        let values = Values { variables: &variables, arguments: &["me", "x y"].map(str::to_owned) };
        let script = parse(r#"cc "$v" -$v $none "$none" src/*.c "src/*.c" *.h "$@""#).unwrap();
        let expected =
            ["cc", "1 & %2", "-1", "&", "%2", "", "src/a.c", "src/b.c", "src/*.c", "*.h", "x y"];
        assert_eq!(values.expand(&script[0].words, folder.path()), expected);
    }
}
