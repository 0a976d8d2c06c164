//! Interned spellings of variables and definitions.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

/// A spelling. Many variables may share one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);
entity_impl!(Name, "name");

/// The table behind [`Name`].
#[derive(Clone, Debug, Default)]
pub struct Names {
    texts: PrimaryMap<Name, Arc<str>>,
    by_text: FxHashMap<Arc<str>, Name>,
}

impl Names {
    /// The name spelled `text`, added if it is new.
    pub fn intern(&mut self, text: &str) -> Name {
        self.get(text).unwrap_or_else(|| {
            let text: Arc<str> = text.into();
            let name = self.texts.push(text.clone());
            self.by_text.insert(text, name);
            name
        })
    }

    /// The name spelled `text`, if there is one.
    pub fn get(&self, text: &str) -> Option<Name> {
        self.by_text.get(text).copied()
    }

    /// How `name` is spelled.
    pub fn text(&self, name: Name) -> &str {
        &self.texts[name]
    }
}

/// What a number is added to, to make another name. A symbol such as `(+)` takes none.
pub(crate) fn stem(spelling: &str) -> &str {
    if spelling.starts_with('(') { "op" } else { spelling }
}
