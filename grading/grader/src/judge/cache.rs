//! Dependencies that staff fetched once. Each copy of a submission gets a copy of them, so that no
//! build can change what another sees.

use std::path::{Path, PathBuf};
use std::{env, fs};

use toolkit_suites::files::RealPath;
use toolkit_suites::{At, Result};

use super::scratch::Folders;
use crate::copier::{Copier, resolve};
use crate::os::symlink;

/// These hold the staff's passwords or the state of their own daemons, and no dependency.
const PRIVATE_NAMES: [&str; 5] =
    ["credentials", "credentials.toml", "settings-security.xml", "daemon", ".tmp"];

/// One folder of `cache`, for one copy of a submission.
pub struct Cache {
    /// Where staff keep it. Gradle's cache has this path written inside it.
    pub original: PathBuf,
    /// The private copy.
    pub copy: PathBuf,
    /// Its path from the home: as in the staff's, or else just its name.
    pub in_home: PathBuf,
    /// What no submission may see of the original.
    pub hidden: Vec<PathBuf>,
    /// Its size.
    pub bytes: u64,
}

impl Cache {
    /// Copies `original`, without what is `hidden`.
    pub fn copy(
        original: &Path,
        number: usize,
        folders: &Folders,
        hidden: &[PathBuf],
    ) -> Result<Cache> {
        let real = original.real_path().at(original)?;
        let mut left_out = hidden.to_vec();
        left_out.extend(PRIVATE_NAMES.map(|name| real.join(name)));
        let (copy, mut copier) =
            (folders.add(&format!("cache-{number}"))?, Copier::new(u64::MAX, left_out.clone()));
        copier.copy(&real, &copy, Path::new("/"), None).at(original)?;
        let in_home =
            env::home_dir().and_then(|home| Some(original.strip_prefix(home).ok()?.to_owned()));
        let in_home = in_home.unwrap_or_else(|| real.file_name().unwrap_or_default().into());
        Ok(Cache {
            original: original.to_owned(),
            copy,
            in_home,
            hidden: left_out,
            bytes: copier.bytes,
        })
    }

    /// Puts a link to `place`, where commands see the copy, into the folder `home` below `root`.
    pub fn link(&self, root: &Path, home: &Path, place: &Path) -> Result<()> {
        let inside = home.join(&self.in_home);
        if inside == place {
            return Ok(());
        }
        let folder = resolve(root, inside.parent().unwrap_or(home)).at(&inside)?;
        let link = folder.join(inside.file_name().unwrap_or_default());
        if link.symlink_metadata().is_ok() {
            return Ok(());
        }
        fs::create_dir_all(&folder).and_then(|()| symlink(place, link)).at(&inside)
    }
}
