//! From source to bytecode: lower, optimise, legalise, emit.

use std::sync::Arc;
use std::thread;

use toolkit_backends::legalise::{self, legalise};
use toolkit_frontends::{LANGUAGES, Language, Lowered, STACK_BYTES};
use toolkit_ir::{opt, text};
use toolkit_source::{Diagnostics, Source, alternatives};
use toolkit_vms::JumpOrder;

use crate::error::{Error, Kind, Result};
use crate::profile::Profile;
use crate::program::{Code, Origin, Program};

pub fn language(name: &str) -> Result<&'static Language> {
    let names = || alternatives(LANGUAGES.iter().map(|language| format!("`{}`", language.name)));
    Language::by_name(name)
        .ok_or_else(|| Error::usage(format!("unknown language `{name}`; expected {}", names())))
}

pub fn decode(name: &str, bytes: &[u8]) -> Result<Arc<Source>> {
    let too_large = |error| Error::about(Kind::Refused, &Source::new(name, "").into(), vec![error]);
    Source::decode(name, bytes).map(Arc::new).map_err(too_large)
}

fn refused(source: &Arc<Source>, mut errors: Diagnostics) -> Error {
    if let Some(first) =
        errors.first_mut().filter(|_| source.text().contains('\r') && !source.text().contains('\n'))
    {
        first.help =
            Some("the lines of this file end in a lone CR; save it with LF or CR LF".to_owned());
    }
    Error::about(Kind::Refused, source, errors)
}

/// Runs one stage of a front end.
pub fn front<T: Send>(
    source: &Arc<Source>,
    stage: impl FnOnce(&Source) -> Result<T, Diagnostics> + Send,
) -> Result<T> {
    on_deep_stack(|| stage(source).map_err(|errors| refused(source, errors)))
}

pub fn compile(language: &Language, source: &Arc<Source>, profile: &Profile) -> Result<Program> {
    on_deep_stack(|| {
        let Lowered { mut module, mut warnings } = optimised(language, source, profile, None)?;
        let mut origin = Origin {
            source: source.clone(),
            debug: Default::default(),
            warnings: vec![],
            differences: vec![],
        };
        let mut profile = profile.clone();
        let code = match profile.machine {
            None => Code::Ir(module),
            Some(machine) => {
                let inexpressible = |errors| Error::about(Kind::Inexpressible, source, errors);
                let differences = legalise(&mut module, &profile.capabilities, profile.level, None)
                    .map_err(inexpressible)?;
                for warning in differences {
                    origin.differences.push(warning.difference);
                    warnings.push(warning.diagnostic);
                }
                // The order that was written need not be guessed when the program is run.
                let order = &mut profile.config.quirks.jump_order;
                *order = if *order == JumpOrder::Auto { JumpOrder::CondTop } else { *order };
                let options = toolkit_backends::Options {
                    condition_first: *order == JumpOrder::CondBottom,
                    capabilities: &profile.capabilities,
                    level: profile.level,
                };
                let emitted = (machine.backend.emit)(&module, &options);
                let emitted =
                    emitted.map_err(|error| Error::about(Kind::Usage, source, vec![error]))?;
                origin.debug = emitted.debug;
                Code::Bytecode(emitted.bytes)
            }
        };
        Ok(Program {
            name: source.name().to_owned(),
            profile,
            code,
            origin: Some(Origin { warnings, ..origin }),
        })
    })
}

/// The passes after which the IR can be printed, in order.
pub fn pass_names() -> Vec<&'static str> {
    opt::pass_names().into_iter().chain(legalise::pass_names()).collect()
}

/// The IR after the pass named `last`, or else after the optimiser.
pub fn ir_text(
    language: &Language,
    source: &Arc<Source>,
    profile: &Profile,
    last: Option<&str>,
) -> Result<String> {
    on_deep_stack(|| {
        let mut module = optimised(language, source, profile, last)?.module;
        if profile.machine.is_some() && legalise::pass_names().any(|name| Some(name) == last) {
            let legalised = legalise(&mut module, &profile.capabilities, profile.level, last);
            legalised.map_err(|errors| Error::about(Kind::Inexpressible, source, errors))?;
        }
        Ok(text::print(&module))
    })
}

fn optimised(
    language: &Language,
    source: &Arc<Source>,
    profile: &Profile,
    last: Option<&str>,
) -> Result<Lowered> {
    let mut lowered = language.frontend.lower(source).map_err(|errors| refused(source, errors))?;
    let options = match profile.machine {
        Some(_) => profile.capabilities.optimiser_options(profile.level),
        None => opt::Options { level: profile.level, ..opt::Options::default() },
    };
    opt::optimise_until(&mut lowered.module, &options, last);
    Ok(lowered)
}

/// The compiler recurses on trees, whose depth the front ends limit to what this stack holds.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| {
        let compiler = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let compiler = compiler.map_err(|cause| {
            Error::usage(format!("cannot reserve the compiler's stack: {cause}"))
        })?;
        compiler.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
