//! Finding the folder to build, among reports, wrapping folders and archives.
//!
//! Staff's commands tell what a project looks like: `make` needs a `Makefile`, and
//! `sh compiler.sh` a `compiler.sh`. Such a file is a [`Landmark`]. The project is the outermost
//! folder that has one. If none has, archives are opened and the search goes on inside them. Of
//! two different folders that fit equally well, neither is chosen.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path, PathBuf};

use toolkit_suites::At;
use toolkit_suites::files::name_of;

use super::repository::is_repository;
use super::{Entry, Tree, archive, files_in, fingerprint_of_folder};
use crate::cause::{Blank, Cause, Unusable};
use crate::pattern::Pattern;

/// The files that each build tool reads.
const BUILD_FILES: [(&str, &[&str]); 10] = [
    ("make", &["Makefile", "makefile", "GNUmakefile"]),
    ("cmake", &["CMakeLists.txt"]),
    ("cargo", &["Cargo.toml"]),
    ("gradle", &["build.gradle", "build.gradle.kts", "settings.gradle", "settings.gradle.kts"]),
    ("mvn", &["pom.xml"]),
    ("ant", &["build.xml"]),
    ("npm", &["package.json"]),
    ("dotnet", &["*.sln", "*.csproj"]),
    ("go", &["go.mod"]),
    ("dune", &["dune-project"]),
];

/// The word after one of these is a folder.
const BEFORE_A_FOLDER: [&str; 7] = ["cd", "-C", "-S", "-m", "find", "-cp", "-sourcepath"];
/// The word after one of these is yet to be made, or may be at any depth.
const BEFORE_NO_LANDMARK: [&str; 4] = ["-o", "-d", "-name", "-iname"];

/// Files with these endings lie beside projects, and are no part of them.
const DOCUMENT_EXTENSIONS: [&str; 18] = [
    "pdf", "doc", "docx", "odt", "rtf", "wps", "pages", "ppt", "pptx", "xls", "xlsx", "md", "txt",
    "html", "png", "jpg", "jpeg", "mp4",
];
/// And these are left by Windows.
const SYSTEM_FILES: [&str; 2] = ["desktop.ini", "thumbs.db"];

/// Installed libraries have build files too.
const FOREIGN_FOLDERS: [&str; 3] = ["node_modules", "site-packages", "CMakeFiles"];

/// Something that the wanted folder has in it.
pub enum Landmark {
    /// A file or link at this path.
    File(PathBuf),
    /// A file whose name fits.
    Like(Pattern),
    /// A folder at this path.
    Folder(PathBuf),
}

impl Landmark {
    /// What a shell command may expect to find. Most of its words will match no file at all.
    pub fn all_in(command: &str) -> Vec<Landmark> {
        let is_separator = |c: char| c.is_whitespace() || "\"';=&|<>():".contains(c);
        let (mut landmarks, mut previous) = (Vec::new(), "");
        for word in command.split(is_separator).filter(|word| !word.is_empty()) {
            for (_, files) in BUILD_FILES.iter().filter(|(tool, _)| *tool == word) {
                landmarks.extend(files.iter().filter_map(|file| Landmark::file(file)));
            }
            let path = word.trim_start_matches("./");
            match Path::new(path).components().next() {
                _ if BEFORE_NO_LANDMARK.contains(&previous) => {}
                Some(Component::Normal(first))
                    if path.contains('/') || BEFORE_A_FOLDER.contains(&previous) =>
                {
                    landmarks.push(Landmark::Folder(first.into()));
                    landmarks.push(Landmark::File(path.into()));
                }
                Some(Component::Normal(_)) if path != "*" => landmarks.extend(Landmark::file(path)),
                _ => {}
            }
            previous = word;
        }
        landmarks
    }

    /// Whether a build may have made it. One left in a folder of products would mislead the search.
    pub fn may_be_built(&self) -> bool {
        match self {
            Landmark::File(path) if path.iter().count() == 1 => path
                .extension()
                .is_none_or(|it| ["jar", "exe", "out", "dll"].iter().any(|built| it == *built)),
            Landmark::Folder(_) => true,
            Landmark::File(_) | Landmark::Like(_) => false,
        }
    }

    /// A file of this name, which may have wildcards.
    pub fn file(name: &str) -> Option<Landmark> {
        if Pattern::has_wildcard(name) {
            Pattern::new(name).map(Landmark::Like)
        } else {
            Some(Landmark::File(name.into()))
        }
    }

    /// If `entry` is this landmark, the folder that it marks.
    fn folder_marked_by<'a>(&self, entry: &'a Entry) -> Option<&'a Path> {
        let (path, is_folder) = match self {
            Landmark::File(path) => (path.as_path(), false),
            Landmark::Folder(path) => (path.as_path(), true),
            Landmark::Like(pattern) => {
                let name = entry.name.file_name()?;
                if !pattern.matches(name) {
                    return None;
                }
                (Path::new(name), false)
            }
        };
        if entry.metadata.is_dir() != is_folder || !entry.name.ends_with(path) {
            return None;
        }
        entry.name.ancestors().nth(path.iter().count())
    }
}

/// What to look for.
pub struct Goal<'a> {
    /// Sets of landmarks. A later set counts only if no folder has one of an earlier set.
    pub landmarks: &'a [Vec<Landmark>],
    /// Whether to stop at the top of a git repository, whose files are yet to be checked out.
    pub stops_at_repository: bool,
}

/// Where a search ended.
pub struct Found {
    /// From the root of the tree.
    pub folder: PathBuf,
    /// If not, this is only the likeliest folder.
    pub has_landmark: bool,
    /// Whether files other than reports were passed by on the way to it.
    pub has_neighbours: bool,
}

/// Searches the folder `start` of `tree`, and those below it.
pub fn find(tree: &mut Tree, start: &Path, goal: &Goal<'_>) -> Result<Found, Unusable> {
    loop {
        let top = tree.root().join(start);
        let mut entries = files_in(&top, &[])?;
        entries.retain(|entry| !lies_in_a_foreign_folder(&entry.name));
        let likeliest = step_into_lone_folders(&entries, start, tree, goal);
        for landmarks in goal.landmarks {
            let mut scores = scores(&entries, landmarks);
            if goal.stops_at_repository {
                add_repositories(&mut scores, &entries, &top);
            }
            if let Some(folder) = choose(scores, &top)? {
                let has_neighbours = !likeliest.starts_with(&folder);
                return Ok(Found {
                    folder: start.join(folder),
                    has_landmark: true,
                    has_neighbours,
                });
            }
        }
        if !archive::unpack_each(&entries, start, tree)? {
            // The project may be in the archive that would not open.
            if let Some(blank) = tree.opened.iter().find_map(|it| it.content.as_ref().err()) {
                return Err(blank.clone().into());
            }
            let folder = start.join(likeliest);
            return Ok(Found { folder, has_landmark: false, has_neighbours: false });
        }
    }
}

fn lies_in_a_foreign_folder(name: &Path) -> bool {
    let mut folders = name.parent().into_iter().flatten();
    folders.any(|it| it == ".git" || FOREIGN_FOLDERS.iter().any(|foreign| it == *foreign))
}

/// How many landmarks each folder has, for those that have any.
fn scores(entries: &[Entry], landmarks: &[Landmark]) -> BTreeMap<PathBuf, usize> {
    let mut scores = BTreeMap::new();
    for landmark in landmarks {
        let marked: BTreeSet<_> =
            entries.iter().filter_map(|it| landmark.folder_marked_by(it)).collect();
        for folder in marked {
            *scores.entry(folder.to_owned()).or_default() += 1;
        }
    }
    scores
}

fn add_repositories(scores: &mut BTreeMap<PathBuf, usize>, entries: &[Entry], top: &Path) {
    for entry in entries {
        if let Some(folder) = entry.name.parent()
            && (entry.name.ends_with(".git") || entry.name.ends_with("HEAD"))
            && is_repository(&top.join(folder))
        {
            // What the repository holds speaks for it.
            let inside =
                scores.range(folder.to_owned()..).take_while(|(it, _)| it.starts_with(folder));
            let best = inside.map(|(_, &score)| score).max();
            scores.insert(folder.to_owned(), best.unwrap_or(0));
        }
    }
}

/// The outermost folder with the best score, if any folder has one.
fn choose(scores: BTreeMap<PathBuf, usize>, top: &Path) -> Result<Option<PathBuf>, Unusable> {
    let mut outermost: Vec<(PathBuf, usize)> = Vec::new();
    for (folder, score) in scores {
        if !outermost.last().is_some_and(|(outer, _)| folder.starts_with(outer)) {
            outermost.push((folder, score));
        }
    }
    let best = outermost.iter().map(|&(_, score)| score).max();
    let mut rivals = outermost.into_iter().filter(|&(_, score)| Some(score) == best);
    let Some((first, _)) = rivals.next() else { return Ok(None) };
    let content = |folder: &Path| fingerprint_of_folder(&top.join(folder), &[]).map(|it| it.text());
    let mut first_content = None;
    for (rival, _) in rivals {
        if *first_content.get_or_insert(content(&first)?) != content(&rival)? {
            let remedy =
                "name the one to grade with `folder`, under [submission] or [overrides.NAME]";
            let both = format!("`{}` and `{}`", first.display(), rival.display());
            return Err(Cause::new("there are several projects", remedy).because(both).into());
        }
    }
    Ok(Some(first))
}

/// Goes down for as long as a folder holds one folder and otherwise only reports. A folder that the
/// commands name is a part of the project, and not its top.
fn step_into_lone_folders(
    entries: &[Entry],
    start: &Path,
    tree: &Tree,
    goal: &Goal<'_>,
) -> PathBuf {
    let is_named = |folder: &Path| {
        let mut landmarks = goal.landmarks.iter().flatten();
        landmarks.any(|it| matches!(it, Landmark::File(name) if folder.ends_with(name)))
    };
    let mut content = BTreeMap::<&Path, Vec<&Entry>>::new();
    for entry in entries {
        let is_opened = || tree.opened.iter().any(|it| it.archive == start.join(&entry.name));
        let is_archive = archive::stem(&name_of(&entry.name)).is_some();
        if !(is_beside_the_work(entry) || is_archive && is_opened()) {
            content.entry(entry.name.parent().unwrap_or(Path::new(""))).or_default().push(entry);
        }
    }
    let mut folder = Path::new("");
    while let Some([only]) = content.get(folder).map(Vec::as_slice)
        && only.metadata.is_dir()
        && !is_named(&only.name)
    {
        folder = &only.name;
    }
    folder.to_owned()
}

/// Whether it is a report, or a file that a system left behind.
fn is_beside_the_work(entry: &Entry) -> bool {
    let name = name_of(&entry.name).to_lowercase();
    let extension = name.rsplit_once('.').unwrap_or_default().1;
    let is_document = DOCUMENT_EXTENSIONS.contains(&extension) && name != "cmakelists.txt";
    name.starts_with('.')
        || SYSTEM_FILES.contains(&&*name)
        || is_document && !entry.metadata.is_dir()
}

/// Settles a folder with no landmark. With no work in it, there is no project. A lone source file
/// gets the name that the commands call for, so `alice.py` becomes `main.py`.
pub fn settle_without_landmark(
    tree: &mut Tree,
    folder: &Path,
    landmarks: &[Vec<Landmark>],
) -> Result<bool, Unusable> {
    let top = tree.root().join(folder);
    let mut work = files_in(&top, &[])?;
    work.retain(|it| {
        !(it.metadata.is_dir() || is_beside_the_work(it) || lies_in_a_foreign_folder(&it.name))
    });
    let only = match &work[..] {
        [] => return Err(Blank::no_project("it holds no source code").into()),
        [only] if only.metadata.is_file() && only.name.extension().is_some() => &only.name,
        _ => return Ok(false),
    };
    let mut wanted = BTreeSet::new();
    for landmark in landmarks.iter().flatten() {
        match landmark {
            Landmark::File(name)
                if name.extension() == only.extension() && name.iter().count() == 1 =>
            {
                wanted.insert(name);
            }
            _ => {}
        }
    }
    let (Some(name), 1) = (wanted.first(), wanted.len()) else { return Ok(false) };
    fs::rename(top.join(only), top.join(name)).at(&top)?;
    tree.notes.push(format!(
        "its one file, `{}`, was taken as `{}`",
        only.display(),
        name.display()
    ));
    Ok(true)
}
