//! What the page asks after every key: the problems, the colours, and the form that is in view.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use toolkit_pipeline::{Content, Language, Lexeme, LexemeKind, Listing, Program, Result, decode};
use toolkit_source::Source;

use crate::offsets::{Offsets, Range};
use crate::problems::{self, Problem};
use crate::setup::Setup;
use crate::stages::{Stage, Stages};
use crate::view::View;

/// A longer source is shown in one colour, and its tokens are not tied to its lines.
const MOST_COLOURED_BYTES: usize = 256 << 10;

#[derive(Deserialize)]
#[serde(tag = "form", rename_all = "lowercase")]
pub enum Wanted {
    Tokens,
    Tree,
    Ir { stage: String },
    Assembly,
}

#[derive(Default, Serialize)]
pub struct Inspection {
    problems: Vec<Problem>,
    colours: Vec<Colour>,
    /// The profile that was used, if the file got as far as a program.
    target: Option<String>,
    /// `None` if the file has no such form, or an error comes before it.
    view: Option<View>,
    /// Given with the IR.
    stages: Vec<Stage>,
}

#[derive(Serialize)]
struct Colour {
    class: &'static str,
    range: Range,
}

pub fn inspect(setup: &Setup, file: &[u8], wanted: &Wanted) -> Result<Inspection> {
    let mut inspection = Inspection::default();
    let checked = setup.program(file).and_then(|it| inspection.add_program(&it, wanted));
    if let Err(error) = checked {
        inspection.problems = problems::from_messages(&error.messages);
    }
    if let Content::Source(language) = setup.content()? {
        inspection.add_source(setup, language, &decode(&setup.name, file)?, wanted)?;
    }
    Ok(inspection)
}

impl Inspection {
    fn add_program(&mut self, program: &Program, wanted: &Wanted) -> Result<()> {
        self.target = Some(program.profile.name.clone());
        let mut listing: Option<Listing> = None;
        match &program.origin {
            Some(origin) => {
                self.problems = problems::in_source(&origin.source, &origin.warnings);
                if matches!(wanted, Wanted::Assembly) && program.bytes().is_some() {
                    listing = Some(program.listing()?);
                }
            }
            None => {
                let listing = listing.insert(program.listing()?);
                // Bytecode that its VM refuses may still be read.
                self.problems = problems::in_bytecode(program, listing)
                    .unwrap_or_else(|error| problems::from_messages(&error.messages));
            }
        }
        if let (Wanted::Assembly, Some(listing)) = (wanted, listing) {
            self.view = Some(View::of_assembly(listing, program.origin.as_ref()));
        }
        Ok(())
    }

    /// An early form may be there though a later stage fails, whose error is already listed.
    fn add_source(
        &mut self,
        setup: &Setup,
        language: &Language,
        source: &Arc<Source>,
        wanted: &Wanted,
    ) -> Result<()> {
        let frontend = language.frontend;
        let mut lexemes = Vec::new();
        if source.text().len() <= MOST_COLOURED_BYTES {
            lexemes = frontend.lexemes(source);
            self.colours = colours(&lexemes, source);
        }
        match wanted {
            Wanted::Tokens => {
                let dump = frontend.tokens(source).ok();
                self.view = dump.map(|dump| View::of_tokens(dump, &lexemes, source));
            }
            Wanted::Tree => self.view = frontend.outline(source).ok().map(View::plain),
            Wanted::Ir { stage } => {
                let profile = &setup.profile_or(language.default_profile)?;
                let stages = Stages { language, source, profile };
                self.view = stages.view(stage).ok();
                if self.view.is_some() {
                    self.stages = stages.menu();
                }
            }
            Wanted::Assembly => {}
        }
        Ok(())
    }
}

fn colours(lexemes: &[Lexeme], source: &Source) -> Vec<Colour> {
    let offsets = Offsets::new(source.text());
    let mut colours = Vec::new();
    for lexeme in lexemes {
        let is_called = source.text()[lexeme.span.end as usize..].starts_with('(');
        let class = match lexeme.kind {
            LexemeKind::Keyword => "keyword",
            LexemeKind::Number => "number",
            LexemeKind::Quoted => "string",
            LexemeKind::Comment => "comment",
            LexemeKind::Name if is_called => "function",
            LexemeKind::Name | LexemeKind::Symbol => continue,
        };
        colours.push(Colour { class, range: offsets.range(lexeme.span) });
    }
    colours
}
