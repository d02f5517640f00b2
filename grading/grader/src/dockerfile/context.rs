//! `.dockerignore`: the files of a submission that its build does not see.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use toolkit_suites::{At, Error, Result};

use crate::pattern::Pattern;
use crate::submission::files_in;

/// The usual lists for one language have some hundreds.
const MAX_RULES: usize = 2000;

struct Rule {
    pattern: Pattern,
    /// Whether it began with `!`.
    is_exception: bool,
}

/// Deletes from our copy of the context what the text of a `.dockerignore` names.
///
/// A rule applies to a path if it matches that path or a folder above it. The last that applies
/// decides.
pub fn remove_ignored(context: &Path, text: &str) -> Result<()> {
    let rules = rules(text)?;
    let entries = files_in(context, &[])?;
    let mut last_rule = HashMap::<&Path, usize>::new();
    for entry in &entries {
        let own = rules.iter().rposition(|rule| rule.pattern.matches(&entry.name));
        let inherited = entry.name.parent().and_then(|folder| last_rule.get(folder).copied());
        if let Some(last) = own.max(inherited) {
            last_rule.insert(&entry.name, last);
        }
    }
    for entry in entries.iter().rev() {
        if last_rule.get(entry.name.as_path()).is_none_or(|&last| rules[last].is_exception) {
            continue;
        }
        let path = context.join(&entry.name);
        if entry.metadata.is_dir() {
            // It stays if an exception has kept something in it.
            let _ = fs::remove_dir(&path);
        } else {
            fs::remove_file(&path).at(&path)?;
        }
    }
    Ok(())
}

fn rules(text: &str) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    for line in text.lines().filter(|line| !line.starts_with('#')).map(str::trim) {
        let path = line.strip_prefix('!').unwrap_or(line).trim();
        let parts: Vec<&str> = path.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        // To Docker, `**.o` is at any depth too.
        let path = match parts.join("/") {
            path if path.starts_with("**.") => format!("**/{}", &path[1..]),
            path => path,
        };
        if !path.is_empty()
            && let Some(pattern) = Pattern::new(&path)
        {
            rules.push(Rule { pattern, is_exception: line.starts_with('!') });
        }
        if rules.len() > MAX_RULES {
            return Err(Error::new(format!(
                ".dockerignore has over the limit of {MAX_RULES} rules"
            )));
        }
    }
    Ok(rules)
}
