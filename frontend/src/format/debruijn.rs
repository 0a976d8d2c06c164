//! De Bruijn terms: `λ λ 1 (1 0)`. Each binder is given a name, and then the text is a `.lam` source.
//!
//! So a name is a definition or a free variable, and lines, comments and imports are those of [`lam`].

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lam::{self, Insertion, Kind, Tokens};
use crate::SourceFormat;
use crate::diagnostic::{Diagnostic, Setting, enough, quote};
use crate::syntax::{Context, Parsed, Text, is_digits};

/// `first` is the index of the innermost binder.
pub(super) fn parse<'a>(
    text: Text<'a>,
    first: usize,
    context: &mut dyn Context,
    diagnostics: &mut Vec<Diagnostic>,
) -> Parsed<'a> {
    let mut tokens = lam::items(text, lam::Mode::Nameless, diagnostics);
    context.import(&lam::take_imports(&mut tokens), &[]);
    let names = (0..tokens.kinds.len()).map(|index| tokens.spelling(index)).filter(|name| !is_digits(name));
    let mut namer =
        Namer { first, taken: names.map(String::from).collect(), names: Vec::new(), tried: 0, added: Vec::new() };
    for (number, item) in tokens.ranges().into_iter().enumerate() {
        if let Err(error) = namer.name_item(&mut tokens, item) {
            diagnostics.extend((!enough(diagnostics)).then_some(error));
            tokens.remove_item(number);
        }
    }
    tokens.settle(namer.added);
    lam::parse_items(tokens, &|_| None, diagnostics)
}

struct Namer {
    first: usize,
    /// The names in the text, which no binder may capture.
    taken: FxHashSet<String>,
    /// The name of the binder at each depth.
    names: Vec<String>,
    tried: usize,
    added: Vec<Insertion>,
}

impl Namer {
    fn name_item(&mut self, tokens: &mut Tokens, item: Range<usize>) -> Result<(), Diagnostic> {
        let (mut depth, mut outer) = (0, Vec::new());
        for index in item.clone() {
            match tokens.kinds[index] {
                Kind::Open => outer.push(depth),
                Kind::Close => depth = outer.pop().unwrap_or(0),
                Kind::Equal => depth = 0,
                Kind::Lambda => {
                    let (place, word) = (tokens.place(index), tokens.word(index));
                    let name = tokens.text.respell(place, self.name(depth));
                    tokens.kinds[index] = Kind::Skip;
                    let binder = [(Kind::Lambda, word), (Kind::Name, name), (Kind::Dot, word)];
                    self.added.extend(binder.map(|(kind, word)| Insertion { before: index, kind, word }));
                    depth += 1;
                }
                Kind::Dot if index > item.start && tokens.kinds[index - 1] == Kind::Skip => {
                    tokens.kinds[index] = Kind::Skip;
                }
                Kind::Name if is_digits(tokens.spelling(index)) => {
                    // `01` is two indices that run together.
                    let digits = Some(tokens.spelling(index)).filter(|it| it.len() == 1 || !it.starts_with('0'));
                    let outward = digits.and_then(|digits| digits.parse::<usize>().ok()?.checked_sub(self.first));
                    let level = outward.and_then(|outward| depth.checked_sub(outward)?.checked_sub(1));
                    let level = level.ok_or_else(|| self.unbound(tokens, index, depth))?;
                    tokens.respell(index, Kind::Name, self.name(level));
                }
                Kind::Name | Kind::Define | Kind::Stray => {}
                _ => {
                    let error = Diagnostic::error(format!("unexpected {}", quote(tokens.spelling(index))));
                    let lam = Setting::Format(SourceFormat::Lam);
                    let hint = format!("a de Bruijn term is written `λ λ 1 (1 0)`; if its binders have names, {lam}");
                    return Err(error.at(tokens.span(index), "").hint(hint));
                }
            }
        }
        Ok(())
    }

    /// `a` to `z`, then `a1` and so on.
    fn name(&mut self, level: usize) -> &str {
        while self.names.len() <= level {
            let mut name = String::from(char::from(b'a' + (self.tried % 26) as u8));
            name.extend((self.tried >= 26).then(|| (self.tried / 26).to_string()));
            self.names.extend((!self.taken.contains(&name)).then_some(name));
            self.tried += 1;
        }
        &self.names[level]
    }

    fn unbound(&self, tokens: &Tokens, index: usize, depth: usize) -> Diagnostic {
        let digits = tokens.spelling(index);
        let hint = match digits.parse::<usize>() {
            _ if digits.len() > 1 && digits.starts_with('0') => "put spaces between indices".into(),
            Ok(0) if self.first == 1 => format!("if indices count from 0, {}", Setting::Format(SourceFormat::DeBruijn)),
            Ok(n) if self.first == 0 && n == depth && n > 0 => {
                format!("if indices count from 1, {}", Setting::Format(SourceFormat::DeBruijn1))
            }
            _ if digits.len() > 1 => "put spaces between indices, and write a free variable as a name".into(),
            _ => "write a free variable as a name".into(),
        };
        let message = format!("the index {} has no binder: it stands under {depth}", quote(digits));
        Diagnostic::error(message).at(tokens.span(index), "").hint(hint)
    }
}
