//! Data moves down and never back: no module of a crate imports another in a circle, and the crates
//! that must build for any platform name nothing of the operating system.
//!
//! Cargo already refuses a circle of crates.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const PORTABLE: [&str; 9] = [
    "source",
    "grammars",
    "frontends",
    "ir",
    "backends",
    "formats",
    "pipeline",
    "generator",
    "playground",
];
const OTHERS: [&str; 5] = ["vms", "grading/suites", "grading/sandbox", "grading/grader", "."];

/// As in `["judge", "replay"]`. A crate's root is empty.
type ModulePath = Vec<String>;

/// The code of each module of a crate, without comments and unit tests.
struct Crate(BTreeMap<ModulePath, String>);

/// One name that a `use` brings in.
struct Import {
    path: Vec<String>,
    name: String,
    is_public: bool,
}

impl Crate {
    fn read(folder: &str) -> Crate {
        let mut found = Crate(BTreeMap::new());
        found.add_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join("src"), &[]);
        found
    }

    fn add_folder(&mut self, folder: &Path, parent: &[String]) {
        for entry in folder.read_dir().unwrap() {
            let path = entry.unwrap().path();
            let stem = path.file_stem().unwrap().to_string_lossy().into_owned();
            let mut module = parent.to_vec();
            if stem != "mod" && stem != "lib" {
                module.push(stem.clone());
            }
            if path.is_dir() {
                self.add_folder(&path, &module);
            } else if path.extension().is_some_and(|it| it == "rs") && stem != "tests" {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
                let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
                self.0.insert(module, lines.collect::<Vec<_>>().join("\n"));
            }
        }
    }

    /// The module that defines what `path` names, as seen from `module`.
    fn resolve(&self, module: &[String], path: &[String]) -> Option<ModulePath> {
        let mut at = module.to_vec();
        for (position, segment) in path.iter().enumerate() {
            let child = [&at[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => at.clear(),
                "super" => _ = at.pop(),
                "self" => {}
                _ if self.0.contains_key(&child) => at = child,
                _ => {
                    let imports = imports(self.0.get(&at)?);
                    return match imports.iter().find(|import| import.name == *segment) {
                        Some(import) if import.path[0] != *segment => {
                            self.resolve(&at, &[&import.path, &path[position + 1..]].concat())
                        }
                        None if position > 0 => Some(at),
                        _ => None,
                    };
                }
            }
        }
        Some(at)
    }

    /// Who uses whom. A folder counts as one module to everything outside it.
    fn dependencies(&self) -> BTreeMap<ModulePath, BTreeSet<ModulePath>> {
        let mut graph = BTreeMap::<_, BTreeSet<_>>::new();
        for (module, code) in &self.0 {
            for path in paths_used(code) {
                let Some(used) = self.resolve(module, &path) else { continue };
                let shared = module.iter().zip(&used).take_while(|(a, b)| a == b).count();
                let side = |path: &[String]| path[..path.len().min(shared + 1)].to_vec();
                if used != *module {
                    graph.entry(side(module)).or_default().insert(side(&used));
                }
            }
        }
        graph
    }

    fn circles(&self) -> Vec<String> {
        let graph = self.dependencies();
        let mut circles = Vec::new();
        for start in graph.keys() {
            let mut seen = BTreeSet::new();
            let mut trails = std::collections::VecDeque::from([vec![start]]);
            while let Some(trail) = trails.pop_front() {
                for next in graph.get(trail[trail.len() - 1]).into_iter().flatten() {
                    if next == start {
                        let names: Vec<String> = trail.iter().map(|it| it.join("::")).collect();
                        circles.push(names.join(" -> "));
                    } else if next > start && seen.insert(next) {
                        trails.push_back([&trail[..], &[next]].concat());
                    }
                }
            }
        }
        circles
    }
}

fn imports(code: &str) -> Vec<Import> {
    let mut found = Vec::new();
    let mut rest = code;
    for line in code.split_inclusive('\n') {
        if let Some((before, _)) = line.split_once("use ")
            && ["", "pub", "pub(crate)", "pub(super)"].contains(&before.trim())
        {
            let tree = rest[before.len() + "use ".len()..].split(';').next().unwrap();
            flatten(tree, !before.trim().is_empty(), &mut found);
        }
        rest = &rest[line.len()..];
    }
    found
}

/// `a::{b, c::d as e}` is `a::b` as `b`, and `a::c::d` as `e`.
fn flatten(tree: &str, is_public: bool, found: &mut Vec<Import>) {
    let (mut open, mut path) = (vec![0], Vec::<String>::new());
    for piece in tree.split_inclusive(['{', '}', ',']) {
        let text = piece.trim_end_matches(['{', '}', ',']).trim();
        let (text, alias) = text.split_once(" as ").map_or((text, None), |(a, b)| (a, Some(b)));
        path.extend(text.split("::").filter(|it| !["", "self"].contains(it)).map(String::from));
        if piece.ends_with('{') {
            open.push(path.len());
            continue;
        }
        if !text.is_empty() {
            let name = alias.unwrap_or(&path[path.len() - 1]).to_owned();
            found.push(Import { path: path.clone(), name, is_public });
        }
        if piece.ends_with('}') {
            open.pop();
        }
        path.truncate(open[open.len() - 1]);
    }
}

/// To pass a name on with `pub use` is not to use it.
fn paths_used(code: &str) -> Vec<Vec<String>> {
    let mut paths = Vec::new();
    for import in imports(code) {
        if !import.is_public {
            paths.push(import.path);
        }
    }
    for line in code.lines().filter(|line| !line.contains("use ")) {
        for word in line.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':') {
            if word.trim_matches(':').contains("::") {
                paths.push(word.split("::").map(String::from).collect());
            }
        }
    }
    paths
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut circles = Vec::new();
    for folder in PORTABLE.into_iter().chain(OTHERS) {
        for circle in Crate::read(folder).circles() {
            circles.push(format!("{folder}: {circle}"));
        }
    }
    assert!(circles.is_empty(), "\n{}", circles.join("\n"));
}

#[test]
fn a_circle_is_found_through_a_re_export_and_a_folder() {
    let module = |path: &str, code: &str| {
        (path.split_terminator("::").map(String::from).collect(), code.to_owned())
    };
    let sample = Crate(BTreeMap::from([
        module("", "pub use a::{one::X as Y};"),
        module("a", ""),
        module("a::one", "pub struct X;"),
        module("a::two", "fn f() { crate::b::g() }"),
        module("b", "use crate::Y;"),
    ]));
    assert_eq!(sample.circles(), ["a -> b"]);
}

#[test]
fn the_compiler_names_nothing_of_the_operating_system() {
    for folder in PORTABLE {
        for (module, code) in Crate::read(folder).0 {
            for path in paths_used(&code) {
                let path = path.join("::");
                let is_system = ["fs", "process", "thread", "env", "net", "os", "time::Instant"]
                    .iter()
                    .any(|name| path.starts_with(&format!("std::{name}")));
                assert!(!is_system, "{folder}: {} uses {path}", module.join("::"));
            }
        }
    }
}
