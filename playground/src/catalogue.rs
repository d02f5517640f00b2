//! The languages and targets that the page's menus offer, from the registry.

use serde::Serialize;
use toolkit_pipeline::{BuiltIn, Content, LANGUAGES, Profile, Result, TARGETS};

use crate::kinds::name_of;

#[derive(Serialize)]
pub struct Catalogue {
    langs: Vec<Lang>,
    targets: Vec<Target>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Lang {
    name: &'static str,
    extension: &'static str,
    form: Form,
    /// Whether it is kept out of the editor.
    is_binary: bool,
    /// The names of those that can run it.
    targets: Vec<&'static str>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Form {
    Source,
    Assembly,
    Bytecode,
}

#[derive(Serialize)]
struct Target {
    name: &'static str,
    description: String,
}

pub fn catalogue() -> Result<Catalogue> {
    let mut langs: Vec<Lang> = LANGUAGES.iter().map(|it| describe(Content::Source(it))).collect();
    for target in TARGETS {
        if target.format().text_extension != target.format().bytecode_extension {
            langs.push(describe(Content::Assembly(target)));
        }
        langs.push(describe(Content::Bytecode(target)));
    }
    let mut targets = Vec::new();
    for built_in in BuiltIn::all() {
        let description = Profile::built_in(built_in)?.description;
        targets.push(Target { name: built_in.name(), description });
    }
    Ok(Catalogue { langs, targets })
}

fn describe(content: Content) -> Lang {
    let name = name_of(content);
    let (form, extension, is_binary) = match content {
        Content::Source(language) => (Form::Source, language.extension, false),
        Content::Assembly(_) => (Form::Assembly, name, false),
        Content::Bytecode(target) => (Form::Bytecode, name, target.format().is_binary),
    };
    let mut targets = Vec::new();
    for built_in in BuiltIn::all() {
        if content.target().is_none() || content.target() == built_in.target {
            targets.push(built_in.name());
        }
    }
    Lang { name, extension, form, is_binary, targets }
}
