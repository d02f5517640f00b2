//! The languages, each one row of [`LANGUAGES`].

use toolkit_frontends::{self as frontends, Frontend};
use toolkit_source::{Source, alternatives};

use crate::error::{Error, Result};
use crate::targets::{BuiltIn, CILLY, MANDRILL, MANDRILL_2026, NAVM};

/// A front end, under the name that users know it by.
pub struct Language {
    /// As it is typed after `--lang`.
    pub name: &'static str,
    /// Of its files, without the dot.
    pub extension: &'static str,
    /// What it is compiled for when no target is named.
    pub default_profile: BuiltIn,
    /// Turns its text into IR.
    pub frontend: &'static dyn Frontend,
    /// Another language's extension, under which a course keeps files of this one.
    pub borrowed_extension: Option<&'static str>,
    /// Whether the expected files of its official tests end with the exit status.
    pub has_status_lines: bool,
    /// Whether it is one edition among the languages that share its extension.
    is_edition: bool,
    /// The edition that this one only adds to, and which is the better advice where it will do.
    stricter: Option<&'static dyn Frontend>,
}

/// The first language with an extension is the one that the extension implies.
pub static LANGUAGES: &[Language] = &[
    Language::new("c0", "c0", NAVM.stock_profile(), &frontends::C0),
    Language::new("c0-basic", "c0", NAVM.stock_profile(), &frontends::C0_BASIC),
    Language::edition("mandrill", "mds", MANDRILL.stock_profile(), &frontends::MANDRILL),
    Language::edition(
        "mandrill-2026",
        "mds",
        MANDRILL_2026.stock_profile(),
        &frontends::MANDRILL_2026,
    ),
    Language::new("cilly", "cil", CILLY.stock_profile(), &frontends::CILLY),
    Language::edition("cact", "cact", NAVM.full_profile(), &frontends::CACT_2021),
    Language::edition("cact-prompts", "cact", NAVM.full_profile(), &frontends::CACT_PROMPTS),
    Language::edition("cact-2023", "cact", NAVM.full_profile(), &frontends::CACT_2023),
    Language::edition("cact-2025", "cact", NAVM.full_profile(), &frontends::CACT_2025),
    Language {
        stricter: Some(&frontends::CACT_2025),
        ..Language::edition(
            "cact-2025-speed",
            "cact",
            NAVM.full_profile(),
            &frontends::CACT_2025_SPEED,
        )
    },
    Language {
        borrowed_extension: Some("c"),
        has_status_lines: true,
        ..Language::new("sysy", "sy", NAVM.full_profile(), &frontends::SYSY)
    },
    Language::new("ir", Language::IR_EXTENSION, BuiltIn::EVALUATOR, &frontends::IR),
];

impl Language {
    /// Of the IR's own text. Other tools use it too, so `toolkit test` takes it only when asked.
    pub const IR_EXTENSION: &str = "ir";

    const fn new(
        name: &'static str,
        extension: &'static str,
        default_profile: BuiltIn,
        frontend: &'static dyn Frontend,
    ) -> Language {
        Language {
            name,
            extension,
            default_profile,
            frontend,
            borrowed_extension: None,
            has_status_lines: false,
            is_edition: false,
            stricter: None,
        }
    }

    const fn edition(
        name: &'static str,
        extension: &'static str,
        default_profile: BuiltIn,
        frontend: &'static dyn Frontend,
    ) -> Language {
        Language { is_edition: true, ..Language::new(name, extension, default_profile, frontend) }
    }

    /// The other editions of the same language. Nothing in a source tells which it is written in.
    pub(crate) fn other_editions(&self) -> impl Iterator<Item = &'static Language> {
        LANGUAGES.iter().filter(move |other| {
            other.is_edition && other.extension == self.extension && other.name != self.name
        })
    }

    /// Whether this is the edition to name for a source that fails in another.
    pub(crate) fn suits(&self, source: &Source) -> bool {
        self.frontend.lower(source).is_ok()
            && self.stricter.is_none_or(|stricter| stricter.lower(source).is_err())
    }

    /// Looks up what a user typed. The error lists the names that there are.
    pub fn by_name(name: &str) -> Result<&'static Language> {
        if let Some(language) = LANGUAGES.iter().find(|language| language.name == name) {
            return Ok(language);
        }
        let names = alternatives(LANGUAGES.iter().map(|language| format!("`{}`", language.name)));
        Err(Error::usage(format!("unknown language `{name}`; expected {names}")))
    }

    /// The language that a file's extension implies, in upper or lower case.
    pub fn by_extension(extension: &str) -> Option<&'static Language> {
        LANGUAGES.iter().find(|language| language.extension.eq_ignore_ascii_case(extension))
    }
}
