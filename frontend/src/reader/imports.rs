//! Follows the imports of a source, and merges what they offer.

use std::path::Path;

use rclc_calculus::{Def, Span, grow};
use rustc_hash::FxHashMap;

use super::Reader;
use crate::diagnostic::{Diagnostic, Severity, enough, quote};
use crate::import::{File, ImportError, Importer};
use crate::resolve::{Global, Globals};
use crate::syntax::{Context, Fixity, Import};
use crate::{SourceFormat, library};

/// What a source can use.
#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub names: Globals,
    pub fixities: FxHashMap<String, Fixity>,
}

/// The scope of a source that is being parsed, which its imports add to.
pub(super) struct Imports<'a> {
    pub reader: &'a mut Reader,
    pub importer: &'a mut dyn Importer,
    pub scope: Scope,
}

impl Context for Imports<'_> {
    /// A file's definition or operator hides a built-in library's, whichever comes first.
    fn import(&mut self, imports: &[Import], uses: &[&'static str]) {
        let Self { reader, importer, scope } = self;
        let outer = reader.wanted.len();
        reader.wanted.extend(uses);
        let mut names = Globals::default();
        for import in imports {
            let file = match import.is_file {
                _ if enough(&reader.diagnostics) => break,
                true => grow(|| reader.open_file(import, *importer)),
                false => reader.open_library(import, *importer),
            };
            let Some(offered) = file.map(|file| &reader.exports[&file]) else { continue };
            for (&name, &new) in &offered.names {
                names.entry(name).and_modify(|old| *old = reader.merge(*old, new)).or_insert(new);
            }
            let is_new = |symbol: &String| import.is_file || !scope.fixities.contains_key(symbol);
            let fixities: Vec<_> = offered.fixities.clone().into_iter().filter(|(symbol, _)| is_new(symbol)).collect();
            scope.fixities.extend(fixities);
        }
        reader.wanted.truncate(outer);
        names.retain(|name, new| !(reader.is_built_in(*new) && scope.names.contains_key(name)));
        scope.names.extend(names);
    }

    fn defines(&self, name: &str) -> bool {
        self.reader.program.terms.names.get(name).is_some_and(|name| self.scope.names.contains_key(&name))
    }

    fn fixity(&self, name: &str) -> Option<Fixity> {
        self.scope.fixities.get(name).copied()
    }

    fn wanted(&self) -> &[&'static str] {
        &self.reader.wanted
    }
}

impl Reader {
    fn merge(&self, old: Global, new: Global) -> Global {
        let span = |def: Def| self.program.definitions[def].span;
        match (old, new) {
            _ if self.is_built_in(new) => old,
            _ if self.is_built_in(old) => new,
            (Global::Defined(one), Global::Defined(other)) if one != other => Global::Ambiguous(span(one), span(other)),
            (Global::Ambiguous(..), _) => old,
            _ => new,
        }
    }

    fn is_built_in(&self, global: Global) -> bool {
        let holds = |def: Def| self.libraries.values().any(|&file| file == self.program.definitions[def].span.file);
        matches!(global, Global::Defined(def) if holds(def))
    }

    fn open_library(&mut self, import: &Import, importer: &mut dyn Importer) -> Option<u32> {
        let Some((name, text)) = library::ALL.into_iter().find(|(name, _)| *name == import.target) else {
            let error = Diagnostic::error(format!("there is no library {}", quote(&import.target)));
            let hint = "there are `import std`, `ops` and `text`; a file is imported by its path: `import \"lib.lam\"`";
            self.diagnostics.push(error.at(import.span, "").hint(hint));
            return None;
        };
        if !self.libraries.contains_key(name) {
            let file = self.read_import(File::unnamed(&format!("<{name}>"), text.into()), SourceFormat::Lam, importer);
            self.libraries.insert(name, file);
        }
        Some(self.libraries[name])
    }

    fn open_file(&mut self, &Import { ref target, span, .. }: &Import, importer: &mut dyn Importer) -> Option<u32> {
        let file = importer.import(self.sources[span.file as usize].path.as_deref(), target);
        let file = file.map_err(|error| self.import_error(&error, Some(span))).ok()?;
        let known = self.sources.iter().position(|source| source.path.is_some() && source.path == file.identity);
        let Some(known) = known.map(|index| index as u32) else {
            let format = SourceFormat::of(Path::new(target)).filter(|&format| format == SourceFormat::Lisp);
            return Some(self.read_import(file, format.unwrap_or_default(), importer));
        };
        if self.exports.contains_key(&known) {
            return Some(known);
        }
        let unfinished = (known..=span.file).filter(|file| !self.exports.contains_key(file));
        let names: Vec<_> = unfinished.chain([known]).map(|file| &*self.sources[file as usize].name).collect();
        let error = Diagnostic::error(format!("the imports form a cycle: {}", names.join(" imports ")));
        self.diagnostics.push(error.at(span, "").hint("move what these files share into one of its own"));
        None
    }

    fn read_import(&mut self, file: File, format: SourceFormat, importer: &mut dyn Importer) -> u32 {
        let file = self.add_source(file);
        let scope = self.read_items(file, format, None, importer);
        self.exports.insert(file, scope);
        file
    }

    pub(super) fn import_error(&mut self, error: &ImportError, span: Option<Span>) {
        let diagnostic = match error {
            ImportError::TooLarge(_) => Diagnostic::new(Severity::Limit, error.to_string()),
            ImportError::Unreadable(why) => Diagnostic::error(why).hint("a path is relative to the importing file"),
        };
        self.diagnostics.push(span.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.at(span, "")));
    }
}
