//! Runs the commands that the manual shows in `sh` blocks, checks the listings in its `console`
//! blocks, and follows its links. `TOOLKIT_BLESS=1` rewrites the listings.

use std::path::{Path, PathBuf};

use crate::{Folder, ROOT};

fn pages(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let below = |path: PathBuf| match path.extension() {
        None if path.is_dir() && (depth > 0 || path.ends_with("docs")) => pages(&path, depth + 1),
        extension => Vec::from_iter(
            extension.is_some_and(|extension| extension == "md").then(|| path.clone()),
        ),
    };
    entries.flat_map(below).collect()
}

#[test]
fn the_commands_work_as_shown() {
    let mut count = 0;
    for page in pages(Path::new(ROOT), 0) {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
        let script = blocks.collect::<String>().replace("cargo run --release --", "toolkit");
        // Building, testing and installing are what CI does around this test.
        let lines: Vec<&str> = script
            .lines()
            .filter(|line| !line.contains("cargo ") && !line.starts_with("packaging/"))
            .collect();
        let folder = Folder::new();
        if !script.contains("toolkit init") || script.contains("examples/") {
            folder.output(&format!("ln -s '{ROOT}/examples' '{ROOT}/tests' '{ROOT}/benches' ."));
        }
        folder.output(&format!("# {}\n{}", page.display(), lines.join("\n")));
        count += lines.len();
    }
    assert!(count > 20, "only {count} commands were found");
}

#[test]
fn the_listings_are_what_the_commands_print() {
    const FENCE: &str = "```console\n";
    let folder = Folder::new();
    folder.output(&format!("ln -s '{ROOT}/examples' ."));
    let mut count = 0;
    for page in pages(Path::new(ROOT), 0) {
        let text = std::fs::read_to_string(&page).unwrap();
        let mut parts = text.split(FENCE);
        let mut true_text = parts.next().unwrap().to_owned();
        for part in parts {
            let (block, prose) = part.split_once("```").unwrap();
            true_text += FENCE;
            for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
                let listing = folder.output(command);
                assert!(!listing.is_empty(), "`{command}` prints nothing");
                true_text += &format!("$ {command}\n{listing}");
                count += 1;
            }
            true_text += &format!("```{prose}");
        }
        if std::env::var_os("TOOLKIT_BLESS").is_some() {
            std::fs::write(&page, true_text).unwrap();
        } else {
            assert!(text == true_text, "{page:?} should read:\n{true_text}");
        }
    }
    assert!(count > 10, "only {count} listings were found");
}

#[test]
fn the_links_lead_somewhere() {
    for page in pages(Path::new(ROOT), 0) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(
                link.contains("://") || page.parent().unwrap().join(link).exists(),
                "{page:?} links to {link}"
            );
        }
    }
}
