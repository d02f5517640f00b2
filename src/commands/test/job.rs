//! Pairs each case with the targets that it is to run on.

use toolkit_pipeline::{BuiltIn, Content, Language, Profile};
use toolkit_source::printable;
use toolkit_suites::files::with_slashes;
use toolkit_suites::suite::Case;

use crate::commands::input::read_input;
use crate::error::{Error, Result};
use crate::host::{ThisMachine, load_profile};

/// One case on one target.
pub struct Job<'j> {
    pub case: &'j Case,
    pub content: Content,
    /// `None` for the case's own.
    pub profile: Option<Profile>,
    /// Whether the last line of the expected output looks like the exit status, though no suite says so.
    pub may_end_with_status: bool,
}

/// The jobs of one case: on the `named` profiles, or else on those of its suite, or else its own.
pub fn jobs_of<'j>(
    case: &'j Case,
    named: &[Profile],
    language: Option<&'static Language>,
) -> Result<Vec<Job<'j>>> {
    check_settings(case)?;
    let content = content_of(case, language)?;
    let mut profiles = named.to_vec();
    if profiles.is_empty() {
        for name in case.settings.targets.iter().flatten() {
            profiles.push(load_profile(name)?);
        }
    }
    let job = |profile| Job { case, content, profile, may_end_with_status: false };
    if profiles.is_empty() {
        return Ok(vec![job(None)]);
    }
    Ok(profiles.into_iter().map(|profile| job(Some(profile))).collect())
}

impl Job<'_> {
    /// The case's file and the target, safe to print.
    pub fn title(&self) -> String {
        let file = with_slashes(&self.case.source);
        match &self.profile {
            Some(profile) => printable(&format!("{file} on {}", profile.name)).into_owned(),
            None => printable(&file).into_owned(),
        }
    }

    /// The case's row in the table.
    pub fn row(&self) -> String {
        match self.content {
            Content::Source(language) => language.name.to_owned(),
            Content::Assembly(target) | Content::Bytecode(target) => {
                format!(".{}", target.format().bytecode_extension)
            }
        }
    }

    /// Why the case is not for this target at all.
    pub fn obstacle(&self) -> Option<&'static str> {
        let profile = self.profile.as_ref()?;
        let settings = &self.case.settings;
        if self.content.target().is_some() && self.content.target() != profile.target() {
            Some("it is bytecode for another machine")
        } else if settings.allows_target(&profile.name)
            || settings.allows_target(profile.base.name())
        {
            None
        } else {
            Some("its suite is for other targets")
        }
    }
}

/// A suite's `lang` outranks `--lang`, and either applies to its own kind of source only.
fn content_of(case: &Case, flag: Option<&'static Language>) -> Result<Content> {
    let in_suite = case.settings.lang.as_deref().map(Language::by_name).transpose()?;
    let input = read_input(Some(&case.source))?;
    if let Some(language) = flag
        && language.borrowed_extension.is_some_and(|it| it.eq_ignore_ascii_case(&input.extension))
    {
        return Ok(Content::Source(language));
    }
    let content = input.content(None, None)?;
    let Content::Source(implied) = content else { return Ok(content) };
    let mut wanted = [in_suite, flag].into_iter().flatten();
    let language = wanted.find(|language| language.extension == implied.extension);
    Ok(Content::Source(language.unwrap_or(implied)))
}

/// A mistake in a `suite.toml` is one error, not a failure of every case below it.
fn check_settings(case: &Case) -> Result<()> {
    let Some(file) = &case.settings.file else { return Ok(()) };
    let in_file = |error: toolkit_pipeline::Error| {
        Error::usage(format!("{}: {}", file.display(), error.cause()))
    };
    if let Some(name) = &case.settings.lang {
        Language::by_name(name).map_err(in_file)?;
    }
    for name in case.settings.targets.iter().flatten() {
        if BuiltIn::by_name(name).is_none() {
            Profile::load(name, &ThisMachine).map_err(in_file)?;
        }
    }
    if !case.settings.profile.is_empty() {
        let evaluator = Profile::built_in(BuiltIn::EVALUATOR)?;
        evaluator.with_settings(&case.settings.profile, file, &ThisMachine)?;
    }
    Ok(())
}
