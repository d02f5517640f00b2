//! Files that the course hands out, such as a parser generator, and that students often leave out of
//! what they hand in.

use std::env;
use std::path::{Path, PathBuf};

use toolkit_sandbox::search_path;

/// Where a Java library is installed by hand, and by a distribution.
const LIBRARY_FOLDERS: [&str; 2] = ["/usr/local/lib", "/usr/share/java"];

/// One entry of `provide`.
pub struct Provided {
    /// What a project calls it.
    pub name: String,
    /// `None` if this machine does not have it.
    pub path: Option<PathBuf>,
}

impl Provided {
    /// Looks in the assignment's `folder`, and for a Java library also where those are installed.
    pub fn find(name: &str, folder: &Path) -> Result<Provided, String> {
        if name.is_empty() || name.starts_with('.') || name.contains('/') {
            return Err(format!(
                "provide: expected the name of a file beside this one, found `{name}`"
            ));
        }
        let mut places = vec![folder.join(name)];
        if name.ends_with(".jar") {
            let class_path = env::var_os("CLASSPATH").unwrap_or_default();
            places.extend(env::split_paths(&class_path).filter(|path| path.ends_with(name)));
            places.extend(LIBRARY_FOLDERS.map(|folder| Path::new(folder).join(name)));
            places.extend(search_path().iter().map(|bin| bin.with_file_name("lib").join(name)));
        }
        Ok(Provided { name: name.to_owned(), path: places.into_iter().find(|path| path.is_file()) })
    }
}
