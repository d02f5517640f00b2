//! What an archive may put into a tree: files, folders, and links that stay inside.

use std::io::Read;
use std::path::{Component, Path, PathBuf};

use crate::cause::{Cause, Unusable};
use crate::submission::tree::{Tree, damaged, is_mac_metadata, unfit_name};

/// What a decoder may use. The strongest usual setting of `xz` and 7-Zip needs a quarter of it.
pub const MAX_DECODER_KIB: u32 = 1 << 20;

/// The bits of a Unix mode that tell the kind of file.
const KIND_BITS: u32 = 0o170_000;
const LINK: u32 = 0o120_000;
const MAX_TARGET_BYTES: u64 = 4096;

/// Takes the entries of one archive. Their names are text, with `/` or `\` between the parts.
pub struct Writer<'a> {
    tree: &'a mut Tree,
    /// The folder of the tree that they go into.
    place: PathBuf,
    /// Made last, so that nothing is written through one.
    links: Vec<Link>,
}

struct Link {
    /// From the top of the archive.
    name: PathBuf,
    target: PathBuf,
}

impl<'a> Writer<'a> {
    /// `place` is an empty folder of `tree`.
    pub fn new(tree: &'a mut Tree, place: &Path) -> Writer<'a> {
        Writer { tree, place: place.to_owned(), links: Vec::new() }
    }

    /// Adds a folder.
    pub fn folder(&mut self, name: &str) -> Result<(), Unusable> {
        match inner_path(name)? {
            Some(name) => self.tree.add_folder(&self.place.join(name)),
            None => self.skip(0),
        }
    }

    /// Adds a file. Zip and 7z keep a link as a file that holds its target, with a link's mode.
    pub fn file(
        &mut self,
        name: &str,
        size: u64,
        mode: u32,
        content: impl Read,
    ) -> Result<(), Unusable> {
        if mode & KIND_BITS == LINK {
            let mut target = Vec::new();
            content.take(MAX_TARGET_BYTES).read_to_end(&mut target).map_err(damaged)?;
            self.skip(size)?;
            return self.link(name, &String::from_utf8_lossy(&target));
        }
        match inner_path(name)? {
            Some(name) => self.tree.add_file(&self.place.join(name), size, mode, content),
            None => self.skip(size),
        }
    }

    /// Adds a symbolic link.
    pub fn link(&mut self, name: &str, target: &str) -> Result<(), Unusable> {
        if target.is_empty() || target.contains('\0') {
            return Err(not_a_file(name));
        }
        if let Some(name) = inner_path(name)? {
            self.links.push(Link { name, target: target.into() });
        }
        self.skip(target.len() as u64)
    }

    /// Adds a second name for an earlier file, as a copy.
    pub fn hard_link(&mut self, name: &str, original: &str) -> Result<(), Unusable> {
        match (inner_path(name)?, inner_path(original)?) {
            (Some(name), Some(original)) if name != original => {
                let original = self.tree.root().join(&self.place).join(original);
                self.tree.copy_file(&original, &self.place.join(name))
            }
            _ => self.skip(0),
        }
    }

    /// What is passed over counts too, or an archive could keep us busy for ever.
    pub fn skip(&mut self, size: u64) -> Result<(), Unusable> {
        self.tree.admit(&self.place, size).map(drop)
    }

    /// Makes the links. One that leads out, as in a Python `venv`, is left out.
    pub fn finish(self) -> Result<(), Unusable> {
        let mut outward = Vec::new();
        for link in &self.links {
            if link.stays_inside() {
                self.tree.add_link(&self.place.join(&link.name), &link.target)?;
            } else {
                outward.push(link.name.display());
            }
        }
        if let Some(first) = outward.first() {
            self.tree.notes.push(format!(
                "links that lead out of the archive were left out: {}, such as `{first}`",
                outward.len()
            ));
        }
        Ok(())
    }
}

impl Link {
    /// A `..` after a name could climb out through another link, so it may only come first.
    fn stays_inside(&self) -> bool {
        let parts = || self.target.components().filter(|part| *part != Component::CurDir);
        let climbs = parts().take_while(|part| *part == Component::ParentDir).count();
        climbs < self.name.iter().count()
            && parts().skip(climbs).all(|part| matches!(part, Component::Normal(_)))
    }
}

/// For a device, a pipe, or a link to nothing.
pub fn not_a_file(name: &str) -> Unusable {
    Unusable::Refused(format!("`{}` is a link or a device that no project needs", shortened(name)))
}

fn shortened(name: &str) -> String {
    name.chars().take(200).collect()
}

/// Nothing for an entry that is passed over.
fn inner_path(name: &str) -> Result<Option<PathBuf>, Unusable> {
    let parts = || name.split(['/', '\\']);
    let is_absolute =
        name.starts_with(['/', '\\']) || name.get(1..3).is_some_and(|it| it == ":\\" || it == ":/");
    // Dropbox and others start an archive with an entry for its top.
    if name == "/" {
        return Ok(None);
    }
    if is_absolute || name.contains('\0') || parts().any(|part| part == "..") {
        let shown = shortened(name);
        return Err(Unusable::Refused(format!("the path `{shown}` leads out of the archive")));
    }
    let path: PathBuf = parts().filter(|part| !matches!(*part, "" | ".")).collect();
    // On Windows, a part such as `C:x` makes the path start again.
    if parts().any(|part| matches!(Path::new(part).components().next(), Some(Component::Prefix(_))))
    {
        return Err(unfit_name(Path::new(&shortened(name)), "that name is not allowed"));
    }
    let is_wanted = !path.as_os_str().is_empty() && !is_mac_metadata(&path);
    Ok(is_wanted.then_some(path))
}

/// For an archive that may well be sound.
pub fn unsupported(detail: &str) -> Unusable {
    let remedy = "unpack it yourself, and put the folder in its place";
    let detail = format!("{detail}; put a folder in its place");
    Cause::new("an archive is of a kind that we cannot unpack", remedy).because(detail).into()
}
