//! The definitions that the prompt has been given.
//!
//! Those typed at the prompt behave like the items of one file: they may name each other in any order, and
//! replacing one changes all that use it. So they are kept as text, and read again when one has changed.

use std::collections::BTreeMap;

use rclc_calculus::Query;
use rclc_frontend::{File, Part, Reader};

use crate::error::Result;
use crate::platform::Platform;
use crate::source::{self, Imports, Input};

pub struct Session<'a> {
    /// The files that were loaded and the imports that were typed, oldest first.
    loads: Vec<Input>,
    /// What those define.
    base: Reader,
    /// The text of each definition that was typed.
    typed: BTreeMap<String, String>,
    /// `base` with all that was typed since. While `stale`, that includes replaced or refused definitions.
    current: Reader,
    stale: bool,
    platform: &'a dyn Platform,
}

impl<'a> Session<'a> {
    pub fn new(letters: bool, platform: &'a dyn Platform) -> Self {
        let base = source::reader(letters);
        Self { loads: Vec::new(), current: base.clone(), base, typed: BTreeMap::new(), stale: false, platform }
    }

    /// The program and the names in scope.
    pub fn reader(&self) -> &Reader {
        &self.current
    }

    pub fn reader_mut(&mut self) -> &mut Reader {
        &mut self.current
    }

    /// Adds the definitions of a source, or brings them up to date. They replace typed ones of the same names.
    pub fn load(&mut self, input: Input) -> Result {
        let mut loads = self.loads.clone();
        loads.retain(|old| old.origin != input.origin);
        loads.push(input);
        let last = self.read_all(loads)?;
        let own = self.base.program.definitions.values().filter(|definition| definition.span.file == last);
        own.for_each(|definition| _ = self.typed.remove(self.base.program.terms.names.text(definition.name)));
        self.refresh()
    }

    /// Reads every loaded file again.
    pub fn reload(&mut self) -> Result {
        self.read_all(self.loads.clone())?;
        self.refresh()
    }

    /// Takes in the definitions and imports of an entry, and gives its queries. An error changes nothing.
    pub fn enter(&mut self, text: &str) -> Result<Vec<Query>> {
        let text = rclc_frontend::clean(text.into());
        let (mut definitions, mut imports, mut queries) = (Vec::new(), Vec::new(), Vec::new());
        for part in rclc_frontend::outline(&text, self.base.letters) {
            match part {
                Part::Definition { name, text } => definitions.push((name.to_owned(), text.to_owned())),
                Part::Import(text) => imports.push(text),
                Part::Query(text) => queries.push(text),
            }
        }
        if definitions.is_empty() && imports.is_empty() {
            self.refresh()?;
            return self.read(&text);
        }
        if let Err(failure) = self.read(&text) {
            self.stale = true;
            return self.refresh().and(Err(failure));
        }
        self.stale = true;
        self.typed.extend(definitions);
        if !imports.is_empty() {
            self.load(Input::text(imports.join("\n")))?;
        }
        if queries.is_empty() {
            return Ok(Vec::new());
        }
        self.refresh()?;
        read_again(&mut self.current, queries.join("\n"), self.platform)?;
        Ok(std::mem::take(&mut self.current.program.queries))
    }

    fn read(&mut self, text: &str) -> Result<Vec<Query>> {
        self.current.program.queries.clear();
        self.current.read(File::unnamed("<prompt>", text.into()), &mut Imports(self.platform));
        source::flush(&mut self.current, self.platform)?;
        Ok(std::mem::take(&mut self.current.program.queries))
    }

    /// Makes `loads` the base, and gives the file number of the last of them.
    fn read_all(&mut self, loads: Vec<Input>) -> Result<u32> {
        let mut base = source::reader(self.base.letters);
        let mut last = 0;
        for input in &loads {
            // The warnings of earlier sources have been shown.
            base.diagnostics.clear();
            last = base.sources.len() as u32;
            input.read_into(&mut base, self.platform)?;
            if base.failed() {
                break;
            }
            let query = std::mem::take(&mut base.program.queries).pop();
            let has_main = |&(name, def): &_| name == "main" && base.program.definitions[def].span.file == last;
            if let Some(query) = query.filter(|_| !base.definitions().any(|each| has_main(&each))) {
                query.terms().take(1).for_each(|term| base.add_definition("main", term, query.span));
            }
        }
        source::flush(&mut base, self.platform)?;
        (self.loads, self.base, self.stale) = (loads, base, true);
        Ok(last)
    }

    fn refresh(&mut self) -> Result {
        if self.stale {
            self.current = self.base.clone();
            let typed: Vec<_> = self.typed.values().map(String::as_str).collect();
            read_again(&mut self.current, typed.join("\n"), self.platform)?;
            self.stale = false;
        }
        Ok(())
    }
}

/// Reads text whose warnings were shown when it was typed.
fn read_again(reader: &mut Reader, text: String, platform: &dyn Platform) -> Result {
    reader.read(File::unnamed("<prompt>", text.into()), &mut Imports(platform));
    reader.diagnostics.retain(|diagnostic| diagnostic.is_error());
    source::flush(reader, platform)
}
