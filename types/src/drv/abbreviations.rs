//! The lines `where NAME = TYPE`, which may stand in any order.

use rustc_hash::FxHashMap;

use rclc_calculus::grow;

use super::Mistake;
use super::scan::{Abbreviations, Scanner, TypeParser};
use crate::Types;

/// Reads the lines, each from after its `where`.
pub(super) fn read<'a>(lines: &[Scanner<'a>], types: &mut Types) -> Result<Abbreviations<'a>, Mistake> {
    let mut reader = Reader { unread: FxHashMap::default(), abbreviations: Abbreviations::default(), types };
    let mut names = Vec::new();
    for mut scanner in lines.iter().copied() {
        let start = scanner.at;
        let name = scanner.name().ok_or_else(|| scanner.expected("a name for a type"))?;
        let range = scanner.since(start);
        scanner.expect("=", "`=`")?;
        if reader.unread.insert(name, scanner).is_some() || name == "top" {
            return Err(Mistake::new(range, "this name already stands for a type"));
        }
        names.push(name);
    }
    names.into_iter().try_for_each(|name| reader.define(name))?;
    Ok(reader.abbreviations)
}

struct Reader<'a, 't> {
    unread: FxHashMap<&'a str, Scanner<'a>>,
    abbreviations: Abbreviations<'a>,
    types: &'t mut Types,
}

impl<'a> Reader<'a, '_> {
    /// Reads the type called `name`, after those that it mentions. Does nothing for any other word.
    fn define(&mut self, name: &'a str) -> Result<(), Mistake> {
        let Some(mut scanner) = self.unread.remove(name) else { return Ok(()) };
        self.abbreviations.insert(name, None);
        let mut words = scanner;
        while let Some(next) = words.rest().chars().next() {
            match words.name() {
                Some(word) => grow(|| self.define(word))?,
                None => words.advance(next.len_utf8()),
            }
        }
        let mut parser = TypeParser { scanner: &mut scanner, types: self.types, abbreviations: &self.abbreviations };
        let ty = parser.strict("what a name stands for")?;
        self.abbreviations.insert(name, Some(ty));
        scanner.end()
    }
}
