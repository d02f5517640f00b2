//! Names in a module may repeat, since ids tell things apart. In text they may not.

use std::collections::HashMap;

/// Numbers the names that repeat or are reserved, and calls the empty ones `t`.
pub fn unique_names<'a>(
    names: impl IntoIterator<Item = &'a str>,
    separator: char,
    reserved: &[&str],
) -> Vec<String> {
    // For each name in use, the last number that was tried after it.
    let mut taken: HashMap<String, usize> = reserved.iter().map(|&name| (name.into(), 0)).collect();
    let mut unique = Vec::new();
    for name in names {
        let base = if name.is_empty() { "t" } else { name };
        let mut candidate = base.to_owned();
        while taken.contains_key(&candidate) {
            let number = taken.entry(base.to_owned()).or_default();
            *number += 1;
            candidate = format!("{base}{separator}{number}");
        }
        taken.insert(candidate.clone(), 0);
        unique.push(candidate);
    }
    unique
}
