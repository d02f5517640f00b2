//! From source to bytecode: lower, optimise, legalise, emit.
//!
//! The compiler recurses on trees. Call it on a thread with [`STACK_BYTES`](crate::STACK_BYTES) of
//! stack, which holds the deepest tree that the front ends admit.

use std::sync::Arc;

use toolkit_backends::legalise::{self, legalise};
use toolkit_backends::{Feature, Options};
use toolkit_ir::{Module, opt};
use toolkit_source::{Diagnostics, Source, alternatives};

use crate::error::{Error, ErrorKind, Result};
use crate::languages::Language;
use crate::origin::Origin;
use crate::profile::Profile;
use crate::program::{Code, Program};
use crate::targets::Target;

/// The whole compiler. For the evaluator's profile it stops after the optimiser.
pub fn compile(language: &Language, source: &Arc<Source>, profile: &Profile) -> Result<Program> {
    let lowered = front_end_stage(language, source, |source| language.frontend.lower(source))?;
    let mut module = lowered.module;
    let mut origin = Origin::new(source, lowered.warnings);
    let mut profile = profile.clone();
    if profile.target().is_some() && !profile.capabilities.has(Feature::Calls) {
        origin.remember_functions(&module);
    }
    optimise(&mut module, &profile, None);
    let code = match profile.target() {
        Some(target) => Code::Bytecode(emit(module, target, &mut profile, &mut origin)?),
        None => Code::Ir(module),
    };
    Ok(Program { name: source.name().to_owned(), profile, code, origin: Some(origin) })
}

/// Stops the compiler after the pass named `last`, or else after the optimiser, and gives the IR.
pub fn ir_after(
    language: &Language,
    source: &Arc<Source>,
    profile: &Profile,
    last: Option<&str>,
) -> Result<Module> {
    let mut module =
        front_end_stage(language, source, |source| language.frontend.lower(source))?.module;
    optimise(&mut module, profile, last);
    let ends_in_legaliser = legalise::pass_names().any(|name| Some(name) == last);
    if ends_in_legaliser && profile.target().is_some() {
        legalise(&mut module, &profile.capabilities, profile.level, last)
            .map_err(|errors| Error::about(ErrorKind::Inexpressible, source, errors))?;
    }
    Ok(module)
}

/// The passes after which the IR can be printed, in order.
pub fn pass_names() -> Vec<&'static str> {
    opt::pass_names().into_iter().chain(legalise::pass_names()).collect()
}

/// Reads the bytes of a file as text, in whichever encoding it was saved.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>> {
    match Source::decode(name, bytes) {
        Ok(source) => Ok(Arc::new(source)),
        Err(error) => {
            Err(Error::about(ErrorKind::Refused, &Arc::new(Source::new(name, "")), vec![error]))
        }
    }
}

/// Runs one method of the language's front end, and ties its diagnostics to the source.
pub fn front_end_stage<T>(
    language: &Language,
    source: &Arc<Source>,
    stage: impl FnOnce(&Source) -> Result<T, Diagnostics>,
) -> Result<T> {
    stage(source).map_err(|mut errors| {
        // To the courses such a file is one line, so its first comment swallows the rest.
        let has_only_cr = source.text().contains('\r') && !source.text().contains('\n');
        if has_only_cr && let Some(first) = errors.first_mut() {
            let help = "the lines of this file end in a lone CR; save it with LF or CR LF";
            first.help = Some(help.to_owned());
        }
        if let Some(first) = errors.first_mut()
            && let Some(editions) = editions_that_compile(language, source)
        {
            first.help = Some(match first.help.take() {
                Some(help) => format!("{help}; {editions}"),
                None => editions,
            });
        }
        Error::about(ErrorKind::Refused, source, errors)
    })
}

/// Advice that names the other editions in which a source has no error, if there are any.
fn editions_that_compile(language: &Language, source: &Source) -> Option<String> {
    let mut flags = Vec::new();
    for edition in language.other_editions() {
        if edition.suits(source) {
            flags.push(format!("`--lang {}`", edition.name));
        }
    }
    if flags.is_empty() {
        return None;
    }
    Some(format!("the file compiles in another edition, with {}", alternatives(flags)))
}

fn optimise(module: &mut Module, profile: &Profile, last: Option<&str>) {
    let options = match profile.target() {
        Some(_) => profile.capabilities.optimiser_options(profile.level),
        None => opt::Options { level: profile.level, ..opt::Options::default() },
    };
    opt::optimise_until(module, &options, last);
}

/// Fits the module to the target, and selects instructions.
fn emit(
    mut module: Module,
    target: &Target,
    profile: &mut Profile,
    origin: &mut Origin,
) -> Result<Vec<u8>> {
    let Profile { capabilities, level, config, .. } = profile;
    let warnings = legalise(&mut module, capabilities, *level, None)
        .map_err(|errors| Error::about(ErrorKind::Inexpressible, &origin.source, errors))?;
    for warning in warnings {
        origin.differences.push(warning.difference);
        origin.warnings.push(warning.diagnostic);
    }
    let mut options = Options { capabilities, level: *level, condition_first: false };
    (target.settle_quirks)(&mut config.quirks, &mut options);
    let emitted = (target.backend.emit)(&module, &options)
        .map_err(|error| Error::about(ErrorKind::Usage, &origin.source, vec![error]))?;
    origin.debug = emitted.debug;
    Ok(emitted.bytes)
}
