//! Finding the cases in a folder.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::settings::FILE_NAME;
use super::{Case, Kind, Settings, mandrill_folders};
use crate::error::At;
use crate::files::{RealPath, folder_of, name_of, visible_entries};
use crate::{Error, Result, text_file};

/// What counts as a case.
#[derive(Clone, Copy, Debug, Default)]
pub struct Discovery<'a> {
    /// Without the dot; they match in any letter case.
    pub extensions: &'a [&'a str],
    /// Those of them that other tools use too. Such a file is a case only if it has no other
    /// program beside it, and has an expected result or is to be refused; or if it is named alone.
    pub common_extensions: &'a [&'a str],
    /// The extensions of cases that a suite may hold for another use, and that are passed over.
    pub other_extensions: &'a [&'a str],
    /// The top-level keys of a profile, which a `suite.toml` may also set.
    pub profile_keys: &'a [&'a str],
    /// Whether a case may lack its expected output, because that is about to be written.
    pub blessing: bool,
}

/// A folder on the way down.
#[derive(Clone)]
struct Folder {
    /// As the user would type it.
    path: PathBuf,
    /// Absolute, so that it can be matched with the settings of folders above the suite.
    place: PathBuf,
    /// The start of its cases' names.
    prefix: String,
    kind: Option<Kind>,
    /// From a folder above the suite, whose name may be chance; it yields to an expected output.
    outer_kind: Option<Kind>,
    settings: Arc<Settings>,
    /// The real paths of the folders that lead here, to stop at a link back to one of them.
    trail: Vec<PathBuf>,
}

impl Discovery<'_> {
    /// The cases in and below a folder, in order of path; or the one case, given its file.
    pub fn cases(&self, root: &Path) -> Result<Vec<Case>> {
        let is_file = root.metadata().at(root)?.is_file();
        let path = if is_file { folder_of(root) } else { root };
        let place = path.real_path().at(path)?;
        let mut folder = Folder {
            path: path.to_owned(),
            place: place.clone(),
            prefix: String::new(),
            kind: kind_of_folder(&place),
            outer_kind: None,
            settings: Arc::default(),
            trail: vec![place.clone()],
        };
        for above in folders_above(&place) {
            folder.outer_kind = kind_of_folder(above).or(folder.outer_kind);
            let file = above.join(FILE_NAME);
            if file.is_file() {
                folder.settings =
                    folder.settings.with_file(&file, above, self.profile_keys)?.into();
            }
        }
        let mut cases = Vec::new();
        self.walk(folder, is_file.then_some(root), &mut cases)?;
        if cases.is_empty() {
            let wanted =
                toolkit_source::alternatives(self.extensions.iter().map(|e| format!(".{e}")));
            return Err(Error::at(root, format!("the suite is empty: no file ends in {wanted}")));
        }
        Ok(cases)
    }

    fn walk(&self, mut folder: Folder, only: Option<&Path>, cases: &mut Vec<Case>) -> Result<()> {
        let (folders, files): (Vec<_>, Vec<_>) =
            visible_entries(&folder.path)?.into_iter().partition(|path| path.is_dir());
        let mut by_stem = BTreeMap::<OsString, Vec<PathBuf>>::new();
        for file in files {
            if name_of(&file).eq_ignore_ascii_case(FILE_NAME) {
                let settings =
                    folder.settings.with_file(&file, &folder.place, self.profile_keys)?;
                folder.settings = settings.into();
            } else if only.is_none_or(|only| only.file_stem() == file.file_stem()) {
                by_stem.entry(file.file_stem().unwrap_or_default().into()).or_default().push(file);
            }
        }
        for (stem, files) in &by_stem {
            self.add_cases(&folder, Path::new(stem), files, only, cases)?;
        }
        if let Some(only) = only {
            cases.retain(|case| case.source.file_name() == only.file_name());
            return Ok(());
        }
        for path in folders {
            let real = path.real_path().at(&path)?;
            if !folder.trail.contains(&real) && !mandrill_folders::holds_companions(&path) {
                let mut inner = folder.clone();
                inner.trail.push(real);
                inner.place.push(path.file_name().unwrap_or_default());
                inner.prefix += &(name_of(&path) + "/");
                inner.kind = kind_of_folder(&path).or(folder.kind);
                self.walk(Folder { path, ..inner }, None, cases)?;
            }
        }
        Ok(())
    }

    /// `files` share one stem.
    fn add_cases(
        &self,
        folder: &Folder,
        stem: &Path,
        files: &[PathBuf],
        only: Option<&Path>,
        cases: &mut Vec<Case>,
    ) -> Result<()> {
        let with = |extensions: &[&str]| -> Vec<&PathBuf> {
            let matches = |file: &&PathBuf| {
                let found = file.extension().unwrap_or_default();
                extensions.iter().any(|wanted| found.eq_ignore_ascii_case(wanted))
            };
            files.iter().filter(matches).collect()
        };
        let one = |extensions: &[&str]| match with(extensions)[..] {
            [] => Ok(None),
            [file] if file.is_file() => Ok(Some(file.clone())),
            [file] => Err(Error::at(file, "not a regular file, or a broken link")),
            [a, b, ..] => Err(Error::at(a, format!("{} has the same job; keep one", name_of(b)))),
        };
        let expected = with(&["out", "ans", "exit", "err"]);
        let mut sources = with(self.extensions);
        let doubtful = with(self.common_extensions);
        let is_due = !expected.is_empty() || folder.kind == Some(Kind::Reject);
        if sources.len() > doubtful.len() || !is_due {
            let is_named = |file: &Path| only.is_some_and(|it| it.file_name() == file.file_name());
            sources.retain(|file| !doubtful.contains(file) || is_named(file));
        }
        if sources.is_empty() {
            return match expected.first() {
                Some(orphan) if with(self.other_extensions).is_empty() => {
                    Err(Error::at(orphan, "an expected file with no program beside it"))
                }
                _ => Ok(()),
            };
        }
        let companions = mandrill_folders::companions(&folder.place, stem);
        let input = one(&["in"])?.or(companions.input);
        let output = one(&["out", "ans"])?.or(companions.answer);
        let mut guess = None;
        if output.is_none() {
            let by_course = mandrill_folders::kind_without_answer(&folder.place);
            guess = kind_of_name(stem).or(by_course).or(folder.outer_kind);
        }
        let kind = folder.kind.or(guess).unwrap_or(Kind::Run);
        let status = one(&["exit"])?.map_or(Ok(0), |file| read_status(&file))?;
        let place = folder.place.join(stem);
        for &source in &sources {
            if !source.is_file() {
                return Err(Error::at(source, "not a regular file, or a broken link"));
            }
            if kind.has_output() && output.is_none() && !self.blessing {
                let expected = name_of(&source.with_extension("out"));
                let advice = "write it, or let `toolkit test --bless` do so";
                return Err(Error::at(source, format!("{expected} is missing; {advice}")));
            }
            let name = name_of(if sources.len() > 1 { source } else { stem });
            let case = Case {
                name: format!("{}{name}", folder.prefix),
                kind,
                source: source.clone(),
                input: input.clone(),
                output: output.clone(),
                status,
                errors: one(&["err"])?,
                weight: folder.settings.weight_of(&place),
                hidden: folder.settings.hides(&place),
                settings: folder.settings.clone(),
            };
            if let Some(tokens) = &companions.tokens {
                let above = folder.prefix.trim_end_matches('/').trim_end_matches(|c| c != '/');
                cases.push(Case {
                    name: format!("{above}{}/{name}", mandrill_folders::TOKENS),
                    kind: Kind::Tokens,
                    input: None,
                    output: Some(tokens.clone()),
                    status: 0,
                    errors: None,
                    ..case.clone()
                });
            }
            cases.push(case);
        }
        Ok(())
    }
}

/// Outermost first, and no further out than the root of a repository.
fn folders_above(place: &Path) -> Vec<&Path> {
    let inside = place.ancestors().take_while(|folder| !folder.join(".git").exists());
    let mut above: Vec<_> = inside.filter_map(Path::parent).collect();
    above.reverse();
    above
}

fn kind_of_folder(path: &Path) -> Option<Kind> {
    let name = path.file_name()?;
    Kind::ALL.into_iter().find(|kind| name.eq_ignore_ascii_case(kind.folder()))
}

/// The CACT course's convention: `07_true_loop` compiles, `08_false_loop` does not, and
/// `09_true_syntax_false_semantic` only parses.
fn kind_of_name(stem: &Path) -> Option<Kind> {
    let name = stem.to_str()?.trim_start_matches(|c: char| c.is_ascii_digit());
    let words: Vec<&str> = name.strip_prefix('_')?.split('_').collect();
    match words[..] {
        ["true", "syntax", "false", ..] => Some(Kind::SyntaxOnly),
        ["true", ..] => Some(Kind::Accept),
        ["false", ..] => Some(Kind::Reject),
        _ => None,
    }
}

fn read_status(file: &Path) -> Result<i32> {
    let status = text_file::read(file)?.trim().parse::<u8>();
    status.map(i32::from).map_err(|_| Error::at(file, "expected an exit status from 0 to 255"))
}
