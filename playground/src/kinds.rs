//! The page's `lang`: a language by its name, or assembly text or bytecode by its extension.

use toolkit_pipeline::{Content, Error, Input, Language, Result, TARGETS};
use toolkit_source::alternatives;

pub fn content_named(lang: &str) -> Result<Content> {
    match Language::by_name(lang) {
        Ok(language) => Ok(Content::Source(language)),
        Err(unknown) => Content::by_extension(lang).ok_or(unknown),
    }
}

pub fn name_of(content: Content) -> &'static str {
    match content {
        Content::Source(language) => language.name,
        Content::Assembly(target) => target.format().text_extension,
        Content::Bytecode(target) => target.format().bytecode_extension,
    }
}

/// The `lang` of a dropped file. An edition that is `chosen` stays, if the file can be in it.
pub fn identify(name: &str, bytes: &[u8], chosen: &str) -> Result<&'static str> {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let input =
        Input { name: name.to_owned(), extension: extension.to_owned(), bytes: bytes.to_vec() };
    let chosen = Language::by_name(chosen).ok();
    if let Some(language) = chosen
        && (language.extension.eq_ignore_ascii_case(extension)
            || language.borrowed_extension.is_some_and(|it| it.eq_ignore_ascii_case(extension)))
    {
        return Ok(name_of(input.content(chosen, None)?));
    }
    match input.content(None, None) {
        Ok(content) => Ok(name_of(content)),
        // As with `--lang`, text under an odd name is taken to be in the language that is chosen.
        Err(_) if chosen.is_some() && input.looks_like_source() => {
            Ok(name_of(input.content(chosen, None)?))
        }
        Err(_) => {
            let known = TARGETS.iter().map(|it| format!(".{}", it.format().bytecode_extension));
            Err(Error::usage(format!(
                "cannot tell what {name} is; a bytecode file's name should end in {}",
                alternatives(known)
            )))
        }
    }
}
