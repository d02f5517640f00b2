//! The C0 course's `judge.toml`, in which a student says how to build and call their compiler.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::Deserialize;
use toolkit_suites::files::RealPath;
use toolkit_suites::text_file;

use crate::assignment::Recipe;
use crate::cause::{Blank, Cause, Unusable};

/// The file's name.
pub const FILE_NAME: &str = "judge.toml";

#[derive(Deserialize)]
struct JudgeFile {
    jobs: BTreeMap<String, toml::Value>,
}

/// One entry under `jobs`. Unknown keys are ignored, as on the course's judge.
#[derive(Deserialize)]
pub struct Job {
    #[serde(default)]
    image: ImageKeys,
    /// The course's judge never runs these.
    #[serde(default)]
    pub build: Vec<String>,
    /// Run in order for each case.
    pub run: Vec<String>,
}

#[derive(Default, Deserialize)]
struct ImageKeys {
    source: Option<String>,
    path: Option<PathBuf>,
    file: Option<PathBuf>,
    tag: Option<String>,
}

/// A Dockerfile, and the folder that it builds from.
pub struct Dockerfile {
    /// As the student calls it.
    pub name: String,
    pub text: String,
    /// A real path.
    pub context: PathBuf,
    /// The text of its `.dockerignore`, if it has one.
    pub ignored: String,
}

impl Job {
    /// Reads the recipe's job from the file in `top`.
    pub fn read(top: &Path, recipe: &Recipe) -> Result<Job, Unusable> {
        let name = recipe.job.as_deref().unwrap_or_default();
        let text = read_inside(top, Path::new(FILE_NAME))?;
        let text = text.ok_or_else(|| Blank::no_project("it has no judge.toml"))?;
        let parsed = text_file::parse_toml(Path::new(FILE_NAME), &text);
        let JudgeFile { mut jobs } =
            parsed.map_err(|error| Unusable::Refused(error.to_string()))?;
        let Some(table) = jobs.remove(name) else {
            let problem = format!("judge.toml has no [jobs.{name}]");
            return Err(match jobs.keys().next() {
                // Students cannot know what staff have called the assignment.
                Some(other) if recipe.job_is_assumed => {
                    let remedy =
                        format!("set `job` under [submission], to \"{name}\" if they were told so");
                    Cause::new(problem, remedy).because(format!("it has [jobs.{other}]")).into()
                }
                _ => Unusable::Refused(problem),
            });
        };
        let job: Job = table.try_into().map_err(|error: toml::de::Error| {
            Unusable::Refused(format!("judge.toml: {}", error.message()))
        })?;
        if job.run.is_empty() || job.run.iter().chain(&job.build).any(|it| it.contains('\0')) {
            return Err(Unusable::Refused("judge.toml has no usable `run` command".to_owned()));
        }
        Ok(job)
    }

    /// The image that it asks for ready made, if it does.
    pub fn prebuilt_image(&self) -> Option<&str> {
        let is_prebuilt = matches!(self.image.source.as_deref(), Some("image" | "prebuilt"));
        if is_prebuilt { self.image.tag.as_deref() } else { None }
    }

    /// Its Dockerfile, if it is built by one and that is there.
    pub fn dockerfile(&self, top: &Path) -> Result<Option<Dockerfile>, Unusable> {
        if self.prebuilt_image().is_some() {
            return Ok(None);
        }
        let folder = self.image.path.as_deref().unwrap_or(Path::new("."));
        let file = self.image.file.as_deref().unwrap_or(Path::new("Dockerfile"));
        let Some(context) = inside(top, folder)? else { return Ok(None) };
        // Docker takes `dockerfile` too.
        for file in
            [file.to_owned(), file.to_string_lossy().replace("Dockerfile", "dockerfile").into()]
        {
            let path = folder.join(&file);
            let Some(text) = read_inside(top, &path)? else { continue };
            let own_list = read_inside(top, &path.with_added_extension("dockerignore"))?;
            let list = own_list.or(read_inside(top, &folder.join(".dockerignore"))?);
            return Ok(Some(Dockerfile {
                name: file.to_string_lossy().into_owned(),
                text,
                context,
                ignored: list.unwrap_or_default(),
            }));
        }
        Ok(None)
    }
}

/// The real path of a file that the student has named, if it exists. It must lie in `top`.
fn inside(top: &Path, name: &Path) -> Result<Option<PathBuf>, Unusable> {
    let outside = || Unusable::Refused(format!("`{}` leads out of the submission", name.display()));
    if name.components().any(|part| part == Component::RootDir) {
        return Err(outside());
    }
    match top.join(name).real_path() {
        Ok(real) if real.starts_with(top) => Ok(Some(real)),
        Ok(_) => Err(outside()),
        Err(_) => Ok(None),
    }
}

fn read_inside(top: &Path, name: &Path) -> Result<Option<String>, Unusable> {
    let Some(path) = inside(top, name)?.filter(|path| path.is_file()) else { return Ok(None) };
    // A comment in a rare encoding does not stop the course's judge either.
    let bytes = text_file::read_bytes(&path)?;
    Ok(Some(toolkit_source::decode_lossy(&bytes).0))
}
