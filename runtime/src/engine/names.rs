//! The names that read-back can print, numbered before a run.

use std::vec::Vec;

use rustc_hash::FxHashMap;

/// Numbers the names of a program's binders and free variables.
#[derive(Debug, Default)]
pub struct NameTable<'a> {
    texts: Vec<&'a str>,
    numbers: FxHashMap<&'a str, u32>,
}

/// A name in a finished table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NameEntry<'a> {
    /// Its spelling.
    pub text: &'a str,
    /// The number of this name without its trailing digits.
    pub stem: u32,
    /// For a stem: the numbers, ascending, that make it another name of the program.
    pub taken: Vec<u32>,
}

impl<'a> NameTable<'a> {
    /// The number of `text`.
    pub fn intern(&mut self, text: &'a str) -> u32 {
        *self.numbers.entry(text).or_insert_with(|| {
            self.texts.push(text);
            self.texts.len() as u32 - 1
        })
    }

    /// The names by number, followed by those of their stems that are no names.
    pub fn finish(mut self) -> Vec<NameEntry<'a>> {
        let (mut entries, mut suffixes) = (Vec::new(), Vec::new());
        while let Some(&text) = self.texts.get(entries.len()) {
            let letters = text.trim_end_matches(|c: char| c.is_ascii_digit());
            let stem = self.intern(if letters.is_empty() { "x" } else { letters });
            entries.push(NameEntry { text, stem, taken: Vec::new() });
            suffixes.extend(text[letters.len()..].parse::<u32>().map(|number| (stem, number)));
        }
        suffixes.sort_unstable();
        suffixes.into_iter().for_each(|(stem, number)| entries[stem as usize].taken.push(number));
        entries
    }
}
