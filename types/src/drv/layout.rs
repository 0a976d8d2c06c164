//! Sorts the lines of a file into derivations, by their indentation and their first word.

use std::ops::Range;

use super::Mistake;
use super::scan::Scanner;

/// The judgements of a tree, each with its indentation. The first is the conclusion.
pub(super) type Tree<'a> = Vec<(usize, Scanner<'a>)>;

/// The lines of one derivation.
pub(super) struct Block<'a> {
    pub tree: Tree<'a>,
    pub lemmas: Vec<Stated<'a>>,
    /// Each from after its `where`.
    pub abbreviations: Vec<Scanner<'a>>,
}

/// `def NAME`, and the tree after it.
pub(super) struct Stated<'a> {
    pub name: &'a str,
    pub place: Range<usize>,
    pub tree: Tree<'a>,
}

impl<'a> Block<'a> {
    /// The tree that a judgement at `indent` continues, if there is one.
    fn tree_for(&mut self, indent: usize) -> Option<&mut Tree<'a>> {
        let tree = self.lemmas.last_mut().map_or(&mut self.tree, |lemma| &mut lemma.tree);
        tree.first().is_none_or(|&(margin, _)| indent > margin).then_some(tree)
    }
}

pub(super) fn blocks(text: &str) -> Result<Vec<Block<'_>>, Mistake> {
    const TAB: usize = 8;
    let (mut blocks, mut start) = (Vec::<Block>::new(), 0);
    for line in text.split_inclusive('\n') {
        let mut scanner = Scanner::new(text, start..start + line.len());
        let margin = text[start..scanner.at].chars();
        let indent = margin.fold(0, |column, c| if c == '\t' { column / TAB * TAB + TAB } else { column + 1 });
        start += line.len();
        match blocks.last_mut() {
            _ if scanner.rest().is_empty() => {}
            Some(block) if scanner.keyword("where") => block.abbreviations.push(scanner),
            Some(block) if scanner.keyword("def") => block.lemmas.push(heading(scanner)?),
            block => match block.and_then(|block| block.tree_for(indent)) {
                Some(tree) => tree.push((indent, scanner)),
                None => blocks.push(Block { tree: vec![(indent, scanner)], lemmas: vec![], abbreviations: vec![] }),
            },
        }
    }
    match blocks.iter().flat_map(|block| &block.lemmas).find(|lemma| lemma.tree.is_empty()) {
        Some(lemma) => Err(Mistake::new(lemma.place.clone(), "expected a derivation after this line")),
        None => Ok(blocks),
    }
}

/// The rest of a line that starts with `def`.
fn heading(mut scanner: Scanner) -> Result<Stated, Mistake> {
    let start = scanner.at;
    let name = scanner.spelling().ok_or_else(|| scanner.expected("the name of a definition"))?;
    if !scanner.rest().is_empty() {
        return Err(scanner.expected("the end of the line").hint("the derivation starts on the next line"));
    }
    Ok(Stated { name, place: scanner.since(start), tree: Vec::new() })
}
