//! Which of a suite's cases an assignment uses, what it expects of each, and what each is worth.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use toml::Table;
use toolkit_suites::compare::Mode;
use toolkit_suites::suite::{Case, Discovery, Kind};
use toolkit_suites::text_file::unknown;
use toolkit_suites::{At, Error, Points, Result};

use super::file::AssignmentFile;
use super::limits::DEFAULT_STEPS;
use super::testconf::TestConf;
use super::{Limits, Protocol, Task};
use crate::fingerprint::Fingerprint;
use crate::{Target, Toolkit};

/// The group of the cases that lie in no folder.
const DEFAULT_GROUP: &str = "default";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Expectation {
    /// The right output and exit status.
    Output,
    Valid,
    Invalid,
}

#[derive(Clone)]
pub struct GradedCase {
    /// Its settings hold the way to compare, and its weight is its points.
    pub case: Case,
    pub group: String,
    pub expectation: Expectation,
    pub lang: String,
    /// A built-in name or an absolute path; the case's settings hold keys to lay over it.
    pub target_name: String,
    pub target: Target,
    pub steps: u64,
    /// Changes with everything about the case that could change a verdict.
    pub key: String,
}

pub(super) struct Selection<'a> {
    pub file: &'a AssignmentFile,
    pub path: &'a Path,
    pub folder: &'a Path,
    pub limits: &'a Limits,
    pub toolkit: &'a Toolkit,
}

impl Selection<'_> {
    pub fn cases(&self, suite: &Path, testconf: Option<&TestConf>) -> Result<Vec<GradedCase>> {
        let Selection { file, path, toolkit, .. } = *self;
        let language = file.lang.as_deref().map(toolkit.language).transpose().at(path)?;
        let target_name = match (&file.target, &language) {
            (_, None) if file.task != Task::Vm => {
                return Err(Error::at(path, "missing key `lang`"));
            }
            (None, None) => return Err(Error::at(path, "missing key `target`")),
            (None, Some(language)) => language.default_target.to_owned(),
            (Some(name), _) if name.contains(['/', '.']) => {
                self.folder.join(name).to_string_lossy().into_owned()
            }
            (Some(name), _) => name.clone(),
        };
        let target = (toolkit.target)(&target_name, &Table::new()).at(path)?;

        let common_extensions =
            language.as_ref().map_or(&[][..], |it| it.borrowed_extension.as_slice());
        let mut extensions: Vec<_> = language.iter().map(|language| language.extension).collect();
        extensions.extend(common_extensions);
        let bytecode_extensions = [target.bytecode_extension, target.assembly_extension];
        if file.task == Task::Vm {
            extensions.extend(bytecode_extensions);
        }
        let blessing = matches!(file.task, Task::Lexer | Task::Parser | Task::Semantics);
        let discovery = Discovery {
            extensions: &extensions,
            common_extensions,
            other_extensions: &bytecode_extensions,
            profile_keys: toolkit.profile_keys,
            blessing,
        };
        let mut found = testconf.map_or_else(|| discovery.cases(suite), TestConf::cases)?;
        found.retain(|case| case.settings.allows_target(target.base));
        if file.task == Task::Lexer && found.iter().any(|case| case.kind == Kind::Tokens) {
            found.retain(|case| case.kind == Kind::Tokens);
        }

        let (shared_key, mut targets) = (self.shared_key()?, HashMap::new());
        let mut cases = Vec::new();
        for mut case in found {
            let Some(expectation) = self.expectation(&case)? else { continue };
            let settings = Arc::make_mut(&mut case.settings);
            settings.compare =
                settings.compare.or(file.compare).or(Some(self.default_mode(testconf)));
            settings.tolerance = settings.tolerance.or(file.tolerance);
            let settings_file = settings.file.as_deref().unwrap_or(path);
            settings.lang.as_deref().map(toolkit.language).transpose().at(settings_file)?;
            let target: &Target = match targets.entry(settings.file.clone()) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert((toolkit.target)(&target_name, &settings.profile).at(settings_file)?)
                }
            };
            let suite_sets_steps =
                settings.profile.get("limits").is_some_and(|it| it.get("steps").is_some());
            let default_steps = file.limits.steps.unwrap_or(target.steps.min(DEFAULT_STEPS));
            let mut graded = GradedCase {
                lang: settings.lang.clone().or(file.lang.clone()).unwrap_or_default(),
                group: self.group_of(&case.name),
                expectation,
                target_name: target_name.clone(),
                target: target.clone(),
                steps: if suite_sets_steps { target.steps } else { default_steps },
                key: String::new(),
                case,
            };
            if file.submission.link.is_some() && file.checker.is_none() {
                graded.check_status_line()?;
            }
            graded.key = graded.fingerprint(&shared_key)?;
            cases.push(graded);
        }
        if cases.is_empty() {
            return Err(Error::at(suite, "no case suits this assignment's task and target"));
        }
        self.apply_groups(&mut cases).at(path)?;
        Ok(cases)
    }

    /// The courses' own rules, so that marks do not shift when a course moves over.
    fn default_mode(&self, testconf: Option<&TestConf>) -> Mode {
        match self.file.submission.protocol {
            Some(Protocol::Mandrill | Protocol::Mandrill2026) => Mode::Exact,
            _ if testconf.is_some() => Mode::Rurikawa,
            _ => Mode::Lines,
        }
    }

    /// Nothing for a case that says nothing about the task.
    fn expectation(&self, case: &Case) -> Result<Option<Expectation>> {
        use Expectation::{Invalid, Output, Valid};
        let protocol = self.file.submission.protocol;
        let is_2026 = protocol == Some(Protocol::Mandrill2026);
        let promises_valid_input = is_2026 || protocol == Some(Protocol::Mandrill);
        if is_2026 && matches!(case.kind, Kind::Reject | Kind::SyntaxOnly) {
            // Each lab of that course is given only its own kind of error.
            return Ok((lab_that_finds_the_error(case) == Some(self.file.task)).then_some(Invalid));
        }
        Ok(match (self.file.task, case.kind) {
            (Task::Lexer, Kind::Tokens | Kind::Run) if case.output.is_none() => {
                return Err(Error::at(&case.output_path(), "the expected tokens are missing"));
            }
            (Task::Lexer, Kind::Tokens | Kind::Run) => Some(Output),
            (Task::Lexer, _) | (_, Kind::Tokens) => None,
            // The Mandrill course keeps its parser's cases together, each with its answer.
            (Task::Parser, Kind::Run) if promises_valid_input => {
                let (answer, _) = toolkit_source::decode_lossy(&case.read_output()?);
                Some(if answer.trim() == "ERROR" { Invalid } else { Valid })
            }
            (Task::Parser, Kind::Reject) | (Task::Semantics, Kind::Reject | Kind::SyntaxOnly) => {
                Some(Invalid)
            }
            (Task::Parser | Task::Semantics, _) => Some(Valid),
            (_, Kind::Run) => Some(Output),
            _ if promises_valid_input => None,
            (Task::Compiler, Kind::Accept) => Some(Valid),
            (Task::Compiler | Task::Interpreter, Kind::Reject | Kind::SyntaxOnly) => Some(Invalid),
            (Task::Vm, _) | (Task::Interpreter, Kind::Accept) => None,
        })
    }

    /// The deepest folder that has a `[groups]` entry, or else the topmost.
    fn group_of(&self, case: &str) -> String {
        let folders = || case.match_indices('/').map(|(end, _)| &case[..end]);
        let named = folders().rfind(|&folder| self.file.groups.contains_key(folder));
        named.or(folders().next()).unwrap_or(DEFAULT_GROUP).to_owned()
    }

    fn apply_groups(&self, cases: &mut [GradedCase]) -> Result<(), String> {
        let mut names: Vec<String> = cases.iter().map(|case| case.group.clone()).collect();
        names.sort();
        names.dedup();
        for name in &names {
            check_column_name(name)?;
        }
        for (name, group) in &self.file.groups {
            let is_member = |case: &Case| {
                case.name.strip_prefix(name).is_some_and(|rest| rest.starts_with('/'))
            };
            let members =
                cases.iter_mut().filter(|graded| graded.group == *name || is_member(&graded.case));
            let mut members: Vec<&mut Case> = members.map(|graded| &mut graded.case).collect();
            if members.is_empty() {
                return Err(unknown(
                    "group",
                    name,
                    &names.iter().map(String::as_str).collect::<Vec<_>>(),
                ));
            }
            let weights: Vec<_> = members.iter().map(|case| case.weight).collect();
            let points = match (group.points, group.weight.unwrap_or(Points::ONE)) {
                (Some(_), _) if group.weight.is_some() => {
                    return Err(format!("[groups.{name}]: give `points` or `weight`, not both"));
                }
                (Some(points), _) => points.share(&weights),
                (None, factor) => {
                    weights.iter().map(|weight| weight.scaled(factor, Points::ONE)).collect()
                }
            };
            for (case, points) in members.iter_mut().zip(points) {
                case.weight = points;
                case.hidden = group.hidden.unwrap_or(case.hidden);
            }
        }
        Ok(())
    }

    /// A checker is known by its command and by the files that the command names.
    fn shared_key(&self) -> Result<Fingerprint> {
        let checker = &self.file.checker;
        let mut key = Fingerprint::of(&(
            env!("CARGO_PKG_VERSION"),
            self.file.task,
            self.limits.case,
            checker,
        ));
        for name in checker.iter().flat_map(|command| files_named_by(command, self.folder)) {
            key.add_file(&self.folder.join(name))?;
        }
        Ok(key)
    }
}

/// The words of a command that are files of staff's, relative to `folder`.
pub fn files_named_by<'c>(command: &'c str, folder: &Path) -> Vec<&'c str> {
    let words = command.split([' ', '"', '\'']);
    let words = words.map(|word| word.trim_start_matches("{assignment}/"));
    words.filter(|word| Path::new(word).is_relative() && folder.join(word).is_file()).collect()
}

/// Groups and assignments become columns, and Autolab cannot read a name such as `part1: lexer`.
pub(super) fn check_column_name(name: &str) -> Result<(), String> {
    if name.as_bytes().windows(2).any(|pair| pair[0].is_ascii_alphanumeric() && pair[1] == b':') {
        return Err(format!("`{name}` cannot name a column of marks: Autolab misreads its colon"));
    }
    Ok(())
}

impl GradedCase {
    pub fn mode(&self) -> Mode {
        self.case.comparison(Mode::Lines).mode
    }

    /// A case that keeps its status elsewhere would fail the whole class.
    fn check_status_line(&self) -> Result<()> {
        if self.expectation != Expectation::Output || !self.mode().status_is_last_line() {
            return Ok(());
        }
        let (expected, _) = toolkit_source::decode_lossy(&self.case.read_output()?);
        let last_line = expected.trim_end().lines().last().unwrap_or_default();
        if self.case.status == 0 && last_line.trim().parse::<u8>().is_ok() {
            return Ok(());
        }
        let problem = "`compare` says that its last line is the exit status, which it is not; \
                       for cases that keep theirs in NAME.exit, set `compare = \"lines\"`";
        Err(Error::at(&self.case.output_path(), problem))
    }

    fn fingerprint(&self, shared: &Fingerprint) -> Result<String> {
        let case = &self.case;
        let judging =
            (self.expectation, case.status, case.comparison(self.mode()), case.output.is_some());
        let mut key = Fingerprint::of(&(judging, &self.lang, &self.target.description, self.steps));
        key.add(shared.clone().text().as_bytes());
        key.add_file(&case.source)?;
        key.add(&case.read_input()?);
        key.add(&case.read_output()?);
        Ok(key.text())
    }
}

/// Which of the Mandrill labs of 2026 is asked about an invalid program. Where `reject/` holds all
/// kinds of error, the start of the file's name tells them apart. No lab scores a lexical error.
fn lab_that_finds_the_error(case: &Case) -> Option<Task> {
    let file_name = case.name.rsplit('/').next().unwrap_or_default();
    if case.kind == Kind::SyntaxOnly || file_name.starts_with("semantic-") {
        Some(Task::Semantics)
    } else if file_name.starts_with("lexical-") {
        None
    } else {
        Some(Task::Parser)
    }
}
