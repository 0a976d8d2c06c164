//! Builds a [`Program`] from a source and the files that it imports.

mod imports;

use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use rclc_calculus::{Def, Definition, Node, Numeral, Program, Query, QueryKind, Span, Term, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use self::imports::{Imports, Scope};
use crate::diagnostic::{Diagnostic, Setting, enough, quote};
use crate::format::blc::{self, BlcError, BlcFormat};
use crate::format::{SourceFormat, lam};
use crate::import::{File, ImportError, Importer, NoFiles};
use crate::resolve::{Global, Globals, Resolver};
use crate::syntax::{Item, ItemKind, Parsed, Text, Word, name_of};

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
    scope: Scope,
    /// What each source offers to those that import it. One that is still being read is missing.
    exports: FxHashMap<u32, Scope>,
    /// The sources of the built-in libraries that have been read.
    libraries: FxHashMap<&'static str, u32>,
    /// The keywords that are names in the sources whose imports are being read.
    wanted: Vec<&'static str>,
    /// The definitions that are known to be closed.
    closed: FxHashSet<Def>,
}

impl Reader {
    /// Reads a `.lam` source: its imports, its definitions and its queries.
    ///
    /// A further source sees the names of the earlier ones, and its own hide them.
    pub fn read(&mut self, file: File, importer: &mut dyn Importer) {
        self.read_as(file, SourceFormat::Lam, importer);
    }

    /// Reads a source in any format that holds terms.
    pub fn read_as(&mut self, file: File, format: SourceFormat, importer: &mut dyn Importer) {
        let name = file.name.clone();
        if let Some(format) = format.blc() {
            let is_text = str::from_utf8(&file.bytes).is_ok_and(|text| text.contains(['\\', 'λ']));
            if let Err(error) = self.read_blc(file, format) {
                let (what, other) = if is_text {
                    ("a term with names", SourceFormat::Lam)
                } else {
                    ("packed bits", SourceFormat::Blc8)
                };
                let hint = format!("if it holds {what}, {}", Setting::Format(other));
                let hint = matches!(error, BlcError::NotABit { .. }).then_some(hint);
                self.diagnostics.push(Diagnostic { hint, ..Diagnostic::error(format!("{name}: {error}")) });
            }
        } else if matches!(format, SourceFormat::Ir | SourceFormat::Drv) {
            self.diagnostics.push(Diagnostic::error(format!(
                "{name} is in the format `{format}`, which holds no program of terms"
            )));
        } else {
            let (file, outer) = (self.add_source(file), std::mem::take(&mut self.scope));
            self.scope = self.read_items(file, format, Some(outer), importer);
            if self.sources[file as usize].path.is_some() {
                self.exports.insert(file, self.scope.clone());
            }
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
        let (letters, mut diagnostics) = (self.letters, Vec::new());
        let context = Imports { scope: std::mem::take(&mut self.scope), reader: self, importer: &mut NoFiles };
        let parsed = lam::parse_term(Text::new(&source, file), 0, letters, &context, &mut diagnostics);
        self.scope = context.scope;
        self.diagnostics.extend(diagnostics);
        let (text, tree, phrase) = parsed?;
        let (terms, globals) = (&mut self.program.terms, &self.scope.names);
        let resolved = Resolver::new(&text, &tree, terms, globals, &mut self.diagnostics).resolve(phrase);
        self.check_closed(&text, &resolved.mentions);
        (!self.failed()).then_some(resolved.term)
    }

    /// Gives a name to a term of the program's arena.
    pub fn add_definition(&mut self, name: &str, body: Term, span: Span) {
        let name = self.program.terms.names.intern(name);
        let def = self.program.definitions.push(Definition { name, body, span });
        self.scope.names.insert(name, Global::Defined(def));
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
        self.scope.names.iter().filter_map(|(&name, &global)| match global {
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
        // Decoding can lengthen a text.
        if text.len() > Text::MAX_LENGTH {
            self.import_error(&ImportError::TooLarge(file.name.clone()), None);
            text = String::new();
        }
        self.sources.push(Source { name: file.name, path: file.identity, text: Arc::new(text) });
        number
    }

    /// Reads a source and gives the names that it can use. `outer` is `None` for an imported one.
    fn read_items(
        &mut self,
        file: u32,
        format: SourceFormat,
        outer: Option<Scope>,
        importer: &mut dyn Importer,
    ) -> Scope {
        let (imported, source) = (outer.is_none(), self.sources[file as usize].text.clone());
        let (letters, mut diagnostics) = (self.letters && !imported, Vec::new());
        let mut imports = Imports { reader: self, importer, scope: outer.unwrap_or_default() };
        let mut parsed = format.parse(Text::new(&source, file), letters, &mut imports, &mut diagnostics);
        let mut scope = imports.scope;
        self.diagnostics.extend(diagnostics);
        parsed.items.retain(|item| !imported || !matches!(item.kind, ItemKind::Query(..)));
        scope.fixities.extend(std::mem::take(&mut parsed.fixities));
        let defs = self.declare(&parsed, &mut scope.names);
        self.define(&parsed, &defs, &scope.names);
        scope
    }

    /// Gives each definition its number, so that bodies can name those that come later, and says if it hides another.
    fn declare(&mut self, Parsed { text, items, .. }: &Parsed, globals: &mut Globals) -> Vec<(Def, bool)> {
        let mut own = FxHashMap::default();
        let mut defs = Vec::new();
        let mut placeholder = None;
        for item in items {
            let ItemKind::Definition { name: word, .. } = item.kind else { continue };
            let (name, span) = (self.program.terms.names.intern(&name_of(text.spelling(word))), text.span(word));
            let body = *placeholder.get_or_insert_with(|| self.program.terms.add(Node::Numeral(Numeral::new(0))));
            let def = self.program.definitions.push(Definition { name, body, span });
            defs.push((def, globals.insert(name, Global::Defined(def)).is_some()));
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
    fn define(&mut self, Parsed { text, tree, items, .. }: &Parsed, defs: &[(Def, bool)], globals: &Globals) {
        let Program { terms, definitions, queries, .. } = &mut self.program;
        let mut resolver = Resolver::new(text, tree, terms, globals, &mut self.diagnostics);
        let mut mentions = Vec::new();
        let mut resolve = |resolver: &mut Resolver, phrase| {
            let resolved = resolver.resolve(phrase);
            mentions.extend(resolved.mentions);
            resolved.term
        };
        let mut defs = defs.iter().copied();
        for &Item { ref kind, span } in items {
            match *kind {
                ItemKind::Definition { name, parameters, body } => {
                    if let (Some((def, hides)), Some(body)) = (defs.next(), body) {
                        resolver.check_head(name, parameters, body.expr, hides);
                        definitions[def].body = resolve(&mut resolver, body);
                    }
                }
                ItemKind::Query(left, right) => {
                    let left = resolve(&mut resolver, left);
                    let equal = right.map(|right| QueryKind::Equal(left, resolve(&mut resolver, right)));
                    queries.push(Query { kind: equal.unwrap_or(QueryKind::Normalise(left)), span });
                }
            }
        }
        self.check_closed(text, &mentions);
    }

    /// Only closed definitions may stand in a λ®-term: the free variables of another would be used unseen.
    fn check_closed(&mut self, text: &Text, mentions: &[(Def, Word)]) {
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
