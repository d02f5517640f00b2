//! Whether an image has a newer language than this machine, so that a right program might not
//! compile here.

use std::process::Command;

use super::signs::other_version;
use crate::cause::Blank;

/// A language whose images have its version in their tag.
struct Language {
    name: &'static str,
    /// Words in the names of such images.
    images: &'static [&'static str],
    /// Prints this machine's version.
    command: [&'static str; 2],
    /// How many numbers of a version bring new syntax or libraries.
    significant: usize,
}

const LANGUAGES: [Language; 5] = [
    Language {
        name: "Java",
        images: &["jdk", "jre", "temurin", "corretto", "zulu"],
        command: ["java", "-version"],
        significant: 1,
    },
    Language {
        name: "Python",
        images: &["python"],
        command: ["python3", "--version"],
        significant: 2,
    },
    Language { name: "Node", images: &["node"], command: ["node", "--version"], significant: 1 },
    Language { name: "Rust", images: &["rust"], command: ["rustc", "--version"], significant: 2 },
    Language { name: "Go", images: &["golang"], command: ["go", "version"], significant: 2 },
];

/// What a failure becomes if `image` is newer than our tool.
pub fn newer_than_ours(image: &str) -> Option<Blank> {
    let name = image.rsplit('/').next()?;
    let (language, wanted) = LANGUAGES.iter().find_map(|it| Some((it, it.version_in(name)?)))?;
    let [program, argument] = language.command;
    let output =
        Command::new(program).arg(argument).env_remove("JAVA_TOOL_OPTIONS").output().ok()?;
    let ours = language
        .first_version(&String::from_utf8_lossy(&[output.stdout, output.stderr].concat()))?;
    let shown: Vec<String> = ours.iter().map(u32::to_string).collect();
    let detail = format!("it asks for {image}, and `{program}` is {}", shown.join("."));
    (wanted > ours).then(|| other_version(language.name).because(detail))
}

impl Language {
    /// The version follows the last of the language's words: `openjdk:21`, `gradle:8-jdk21`.
    fn version_in(&self, image: &str) -> Option<Vec<u32>> {
        let mut ends: Vec<usize> = Vec::new();
        for word in self.images {
            ends.extend(image.match_indices(word).map(|(at, _)| at + word.len()));
        }
        let after = ends.iter().map(|&end| image[end..].trim_start_matches([':', '-']));
        self.first_version(
            after.into_iter().find(|it| it.starts_with(|c: char| c.is_ascii_digit()))?,
        )
    }

    fn first_version(&self, text: &str) -> Option<Vec<u32>> {
        let start = text.find(|c: char| c.is_ascii_digit())?;
        let digits = text[start..].split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        Some(digits.split('.').map_while(|it| it.parse().ok()).take(self.significant).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_gives_the_languages_version() {
        let rows: [(&str, &[u32]); 6] = [
            ("openjdk:21-jdk-slim", &[21]),
            ("gradle:8.5-jdk17", &[17]),
            ("maven:3.9-eclipse-temurin-21", &[21]),
            ("python:3.12.1-alpine3.19", &[3, 12]),
            ("node:alpine3.19", &[]),
            ("gcc:13", &[]),
        ];
        for (image, version) in rows {
            let found = LANGUAGES.iter().find_map(|it| it.version_in(image));
            assert_eq!(found.unwrap_or_default(), version, "{image}");
        }
    }
}
