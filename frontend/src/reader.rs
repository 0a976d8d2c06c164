//! Builds a [`Program`] from a source and the files that it imports.

use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use rclc_calculus::{Def, Definition, Node, Numeral, Program, Query, QueryKind, Span, Term, Var, grow};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::blc::{self, BlcError, BlcFormat};
use crate::diagnostic::{Diagnostic, Severity, enough, quote};
use crate::import::{File, ImportError, Importer};
use crate::resolve::{Global, Globals, Resolver};
use crate::syntax::{self, Item, ItemKind, Text, Tree, Word};

/// A text that spans point into.
#[derive(Clone, Debug)]
pub struct Source {
    /// What diagnostics call it.
    pub name: String,
    /// The file that it was read from, if any.
    pub path: Option<PathBuf>,
    /// The clean text.
    pub text: Arc<String>,
}

/// A program as it is being read, with all that is needed to explain its errors.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    /// What has been read. It means nothing once [`Reader::failed`].
    pub program: Program,
    /// The sources, indexed by [`Span::file`].
    pub sources: Vec<Source>,
    /// The errors and warnings so far.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether each letter is a name, except in imported files.
    pub letters: bool,
    /// The names that the source can use.
    globals: Globals,
    /// What each source offers to those that import it. One that is still being read is missing.
    exports: FxHashMap<u32, Globals>,
    prelude: Option<u32>,
    /// The definitions that are known to be closed.
    closed: FxHashSet<Def>,
}

impl Reader {
    /// Reads a `.lam` source: its imports, its definitions and its queries.
    ///
    /// A further source sees the names of the earlier ones, and its own hide them.
    pub fn read(&mut self, file: File, importer: &mut dyn Importer) {
        let file = self.add_source(file);
        let outer = std::mem::take(&mut self.globals);
        self.globals = self.read_items(file, Some(outer), importer);
        if self.sources[file as usize].path.is_some() {
            self.exports.insert(file, self.globals.clone());
        }
    }

    /// Reads a term in binary lambda calculus as a query, as [`parse_blc`](crate::parse_blc) does.
    pub fn read_blc(&mut self, file: File, format: BlcFormat) -> Result<(), BlcError> {
        blc::read(&file.bytes, format, self.sources.len() as u32, &mut self.program)?;
        self.add_source(File { bytes: Vec::new(), ..file });
        Ok(())
    }

    /// Reads one more term, which may use the definitions read so far. `None` comes with an error.
    pub fn read_term(&mut self, name: &str, text: &str) -> Option<Term> {
        let file = self.add_source(File::unnamed(name, text.into()));
        let source = self.sources[file as usize].text.clone();
        let text = Text { text: &source, file, letters: self.letters };
        let (tree, phrase) = syntax::parse_term(text, 0, &mut self.diagnostics)?;
        let mut resolver = Resolver::new(text, &tree, &mut self.program.terms, &self.globals, &mut self.diagnostics);
        let resolved = resolver.resolve(phrase);
        self.check_closed(text, &resolved.mentions);
        (!self.failed()).then_some(resolved.term)
    }

    /// Gives a name to a term of the program's arena.
    pub fn add_definition(&mut self, name: &str, body: Term, span: Span) {
        let name = self.program.terms.names.intern(name);
        self.globals.insert(name, Global::Defined(self.program.definitions.push(Definition { name, body, span })));
    }

    /// Makes `main` the query of a program that has none. It is an error if there is no `main` either.
    pub fn default_to_main(&mut self) {
        if !self.program.queries.is_empty() || self.failed() {
            return;
        }
        let main = self.definitions().find(|&(name, _)| name == "main");
        if let Some((_, def)) = main {
            let kind = QueryKind::Normalise(self.program.terms.add(Node::Def(def)));
            return self.program.queries.push(Query { kind, span: self.program.definitions[def].span });
        }
        let end = self.sources.first().map_or(0, |source| source.text.trim_end().len() as u32);
        let error = Diagnostic::error("nothing to run: the source has neither a term nor a definition of `main`");
        let hint = "add a line with the term to normalise, or `main = …`";
        self.diagnostics.push(error.at(Span { file: 0, start: end, end }, "").hint(hint));
    }

    /// Whether there has been an error.
    pub fn failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The definitions that the source can use, its own and the imported ones, in no order.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, Def)> {
        self.globals.iter().filter_map(|(&name, &global)| match global {
            Global::Defined(def) => Some((self.program.terms.names.text(name), def)),
            Global::Ambiguous(..) => None,
        })
    }

    /// Decodes a source without parsing it, and gives its number for [`Span::file`].
    pub fn add_source(&mut self, file: File) -> u32 {
        let number = self.sources.len() as u32;
        let crate::Decoded { mut text, guessed } = crate::decode(file.bytes);
        if let Some(encoding) = guessed {
            let message = format!("{} is not UTF-8, and was read in the code page {encoding}", file.name);
            self.diagnostics.push(Diagnostic::warning(message).hint("if that is wrong, save it as UTF-8"));
        }
        // Decoding can lengthen a text, and offsets must fit in 31 bits.
        if text.len() as u64 > 4 * crate::MAX_SOURCE {
            self.import_error(&ImportError::TooLarge(file.name.clone()), None);
            text = String::new();
        }
        self.sources.push(Source { name: file.name, path: file.identity, text: Arc::new(text) });
        number
    }

    /// Reads a source and gives the names that it can use. `outer` is `None` for an imported one.
    fn read_items(&mut self, file: u32, outer: Option<Globals>, importer: &mut dyn Importer) -> Globals {
        let imported = outer.is_none();
        let source = self.sources[file as usize].text.clone();
        let text = Text { text: &source, file, letters: self.letters && !imported };
        let (tree, mut items) = syntax::parse_file(text, &mut self.diagnostics);
        items.retain(|item| !imported || !matches!(item.kind, ItemKind::Query(..)));

        let mut globals = outer.unwrap_or_default();
        for (name, new) in grow(|| self.read_imports(text, &items, importer)) {
            if !(self.is_from_prelude(new) && globals.contains_key(&name)) {
                globals.insert(name, new);
            }
        }
        let defs = self.declare(text, &items, &mut globals);
        self.define(text, &tree, &items, &defs, &globals);
        globals
    }

    /// The names that the imports of a source give it. A file's definition hides the prelude's.
    fn read_imports(&mut self, text: Text, items: &[Item], importer: &mut dyn Importer) -> Globals {
        let mut globals = Globals::default();
        for item in items {
            let file = match item.kind {
                _ if enough(&self.diagnostics) => break,
                ItemKind::ImportLibrary(word) => self.open_library(text, word, importer),
                ItemKind::ImportFile(word) => self.open_file(text, word, importer),
                _ => None,
            };
            for (&name, &new) in file.iter().flat_map(|file| &self.exports[file]) {
                globals.entry(name).and_modify(|old| *old = self.merge(*old, new)).or_insert(new);
            }
        }
        globals
    }

    fn merge(&self, old: Global, new: Global) -> Global {
        let span = |def: Def| self.program.definitions[def].span;
        match (old, new) {
            _ if self.is_from_prelude(new) => old,
            _ if self.is_from_prelude(old) => new,
            (Global::Defined(one), Global::Defined(other)) if one != other => Global::Ambiguous(span(one), span(other)),
            (Global::Ambiguous(..), _) => old,
            _ => new,
        }
    }

    fn is_from_prelude(&self, global: Global) -> bool {
        matches!(global, Global::Defined(def) if Some(self.program.definitions[def].span.file) == self.prelude)
    }

    fn open_library(&mut self, text: Text, word: Word, importer: &mut dyn Importer) -> Option<u32> {
        if text.spelling(word) != "std" {
            let error = Diagnostic::error(format!("there is no library {}", quote(text.spelling(word))));
            let hint = "the prelude is `import std`, and a file is imported by its path: `import \"lib.lam\"`";
            self.diagnostics.push(error.at(text.span(word), "").hint(hint));
            return None;
        }
        if self.prelude.is_none() {
            self.prelude = Some(self.read_import(File::unnamed("<std>", crate::PRELUDE.into()), importer));
        }
        self.prelude
    }

    fn open_file(&mut self, text: Text, word: Word, importer: &mut dyn Importer) -> Option<u32> {
        let from = self.sources[text.file as usize].path.as_deref();
        let file = importer.import(from, text.spelling(word).trim_matches('"'));
        let file = file.map_err(|error| self.import_error(&error, Some(text.span(word)))).ok()?;
        let known = self.sources.iter().position(|source| source.path.is_some() && source.path == file.identity);
        let Some(known) = known.map(|index| index as u32) else { return Some(self.read_import(file, importer)) };
        if self.exports.contains_key(&known) {
            return Some(known);
        }
        let unfinished = (known..=text.file).filter(|file| !self.exports.contains_key(file));
        let names: Vec<_> = unfinished.chain([known]).map(|file| &*self.sources[file as usize].name).collect();
        let error = Diagnostic::error(format!("the imports form a cycle: {}", names.join(" imports ")));
        self.diagnostics.push(error.at(text.span(word), "").hint("move what these files share into one of its own"));
        None
    }

    fn read_import(&mut self, file: File, importer: &mut dyn Importer) -> u32 {
        let file = self.add_source(file);
        let globals = self.read_items(file, None, importer);
        self.exports.insert(file, globals);
        file
    }

    fn import_error(&mut self, error: &ImportError, span: Option<Span>) {
        let diagnostic = match error {
            ImportError::TooLarge(_) => Diagnostic::new(Severity::Limit, error.to_string()),
            ImportError::Unreadable(why) => Diagnostic::error(why).hint("a path is relative to the importing file"),
        };
        self.diagnostics.push(span.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.at(span, "")));
    }

    /// Gives each definition its number, so that bodies can name those that come later.
    fn declare(&mut self, text: Text, items: &[Item], globals: &mut Globals) -> Vec<Def> {
        let mut own = FxHashMap::default();
        let mut defs = Vec::new();
        let mut placeholder = None;
        for item in items {
            let ItemKind::Definition(word, _) = item.kind else { continue };
            let (name, span) = (self.program.terms.names.intern(text.spelling(word)), text.span(word));
            let body = *placeholder.get_or_insert_with(|| self.program.terms.add(Node::Numeral(Numeral::new(0))));
            let def = self.program.definitions.push(Definition { name, body, span });
            defs.push(def);
            globals.insert(name, Global::Defined(def));
            match own.entry(name) {
                Entry::Vacant(entry) => _ = entry.insert(span),
                Entry::Occupied(_) if enough(&self.diagnostics) => {}
                Entry::Occupied(first) => {
                    let error = Diagnostic::error(format!("{} is defined twice", quote(text.spelling(word))));
                    let error = error.at(span, "").at(*first.get(), "first defined here");
                    self.diagnostics.push(error.hint("rename one of them; to compare two terms, write `==`"));
                }
            }
        }
        defs
    }

    /// Resolves the bodies of `defs` and the queries.
    fn define(&mut self, text: Text, tree: &Tree, items: &[Item], defs: &[Def], globals: &Globals) {
        let Program { terms, definitions, queries, .. } = &mut self.program;
        let mut resolver = Resolver::new(text, tree, terms, globals, &mut self.diagnostics);
        let mut mentions = Vec::new();
        let mut resolve = |phrase| {
            let resolved = resolver.resolve(phrase);
            mentions.extend(resolved.mentions);
            resolved.term
        };
        let mut defs = defs.iter().copied();
        for &Item { ref kind, span } in items {
            match *kind {
                ItemKind::Definition(_, body) => {
                    if let (Some(def), Some(body)) = (defs.next(), body) {
                        definitions[def].body = resolve(body);
                    }
                }
                ItemKind::Query(left, right) => {
                    let left = resolve(left);
                    let equal = right.map(|right| QueryKind::Equal(left, resolve(right)));
                    queries.push(Query { kind: equal.unwrap_or(QueryKind::Normalise(left)), span });
                }
                ItemKind::ImportLibrary(_) | ItemKind::ImportFile(_) => {}
            }
        }
        self.check_closed(text, &mentions);
    }

    /// Only closed definitions may stand in a λ®-term: the free variables of another would be used unseen.
    fn check_closed(&mut self, text: Text, mentions: &[(Def, Word)]) {
        for &(def, word) in mentions {
            if enough(&self.diagnostics) {
                break;
            }
            let Some(free) = self.free_variable(def) else { continue };
            let (name, free) = (quote(text.spelling(word)), quote(self.program.terms.spelling(free)));
            let error = Diagnostic::error(format!("ill-formed λ®-term: {name} has the free variable {free}"));
            let hint = "only closed definitions may stand in a λ®-term; make the variable a parameter";
            self.diagnostics.push(error.at(text.span(word), "").hint(hint));
        }
    }

    /// A free variable of `def` or of a definition that it uses.
    fn free_variable(&mut self, def: Def) -> Option<Var> {
        let Program { terms, definitions, .. } = &self.program;
        let mut reached = FxHashSet::default();
        let mut work = vec![def];
        while let Some(def) = work.pop() {
            if self.closed.contains(&def) || !reached.insert(def) {
                continue;
            }
            for part in terms.subterms(definitions[def].body) {
                match terms[part] {
                    Node::Def(used) => work.push(used),
                    node if node.occurrence().is_some_and(|x| terms.is_free_var(x)) => return node.occurrence(),
                    _ => {}
                }
            }
        }
        self.closed.extend(reached);
        None
    }
}
