//! File names with wildcards, as the shell and Docker write them.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

/// `*`, `?` and `[a-z]` match within one name, and `**` matches any number of folders.
pub struct Pattern(GlobMatcher);

impl Pattern {
    /// Nothing if `text` is malformed, or longer than any path.
    pub fn new(text: &str) -> Option<Pattern> {
        const LONGEST: usize = 1024;
        if text.len() > LONGEST {
            return None;
        }
        // Braces are plain characters to Docker.
        let text = text.replace('{', "[{]").replace('}', "[}]");
        let glob = GlobBuilder::new(&text).literal_separator(true).backslash_escape(true).build();
        Some(Pattern(glob.ok()?.compile_matcher()))
    }

    /// Whether `text` is more than a plain name.
    pub fn has_wildcard(text: &str) -> bool {
        text.contains(['*', '?', '['])
    }

    /// Whether all of `path` fits.
    pub fn matches(&self, path: impl AsRef<Path>) -> bool {
        self.0.is_match(path)
    }
}
