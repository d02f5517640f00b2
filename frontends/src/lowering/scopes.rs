//! The symbol table.

use std::collections::HashMap;

use toolkit_source::Span;

use super::errors::Errors;
use crate::syntax::ast::Name;

struct Entry<T> {
    meaning: T,
    depth: usize,
    span: Span,
}

/// Nested scopes of one name space. A look-up costs the same at any depth.
pub struct Scopes<'s, T> {
    /// For each name, its declarations from the outermost to the innermost.
    entries: HashMap<&'s str, Vec<Entry<T>>>,
    /// For each open scope but the global one, the names that it declares.
    open: Vec<Vec<&'s str>>,
}

impl<'s, T> Scopes<'s, T> {
    pub fn new() -> Self {
        Scopes { entries: HashMap::new(), open: Vec::new() }
    }

    /// Starts with the library's names in the global scope.
    pub fn with_library(library: impl IntoIterator<Item = (&'s str, T)>) -> Self {
        let entry = |meaning| vec![Entry { meaning, depth: 0, span: Span::NONE }];
        let entries = library.into_iter().map(|(name, meaning)| (name, entry(meaning))).collect();
        Scopes { entries, open: Vec::new() }
    }

    pub fn enter(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn leave(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.entries.get_mut(name).and_then(Vec::pop);
        }
    }

    /// A second declaration in one scope is an error, and the first one stays.
    pub fn declare(&mut self, name: Name<'s>, meaning: T, errors: &mut Errors) {
        let depth = self.open.len();
        if depth == 0 {
            errors.declared_later(name);
        }
        let entries = self.entries.entry(name.text).or_default();
        match entries.last() {
            Some(first) if first.depth == depth => errors.duplicate(name, first.span),
            _ => {
                entries.push(Entry { meaning, depth, span: name.span });
                if let Some(names) = self.open.last_mut() {
                    names.push(name.text);
                }
            }
        }
    }

    /// The innermost meaning of a name, and where it was declared.
    pub fn get(&self, name: &str) -> Option<(&T, Span)> {
        self.entries.get(name)?.last().map(|entry| (&entry.meaning, entry.span))
    }

    /// The innermost meaning of a name, to add what its initialiser has told.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        self.entries.get_mut(name)?.last_mut().map(|entry| &mut entry.meaning)
    }

    /// Like `get`, but looks only in the innermost scope.
    pub fn get_innermost(&self, name: &str) -> Option<&T> {
        let entry = self.entries.get(name)?.last().filter(|entry| entry.depth == self.open.len());
        entry.map(|entry| &entry.meaning)
    }

    /// Whether no scope but the global one is open.
    pub fn is_global(&self) -> bool {
        self.open.is_empty()
    }

    /// Like `get`, but looks past every local.
    pub fn get_global(&self, name: &str) -> Option<(&T, Span)> {
        let outermost = self.entries.get(name)?.first().filter(|entry| entry.depth == 0);
        outermost.map(|entry| (&entry.meaning, entry.span))
    }

    /// Like `get`, but an unknown name is an error that calls it a `what`.
    pub fn resolve(&self, what: &str, name: Name, errors: &mut Errors) -> Option<(&T, Span)> {
        let visible = self.entries.iter().filter(|(_, entries)| !entries.is_empty());
        self.get(name.text).or_else(|| errors.unknown(what, name, visible.map(|(name, _)| *name)))
    }
}
