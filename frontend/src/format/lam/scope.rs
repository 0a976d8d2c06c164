//! What binds each name, found from the tokens.
//!
//! Words such as `rec` and `then` are keywords only where a program does not use them as names, so that must be known
//! before it is parsed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tokens::{Kind, Tokens};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// No name.
    Other,
    /// The name of a definition or of a `let` binding.
    Defines,
    /// A binder or a parameter.
    Binds,
    Mentions,
}

/// The names of one item, whose binders and heads are in the grammar's spelling.
pub(super) struct Scopes {
    item: Range<usize>,
    /// For each token, its role and the index at which its scope ends.
    places: Vec<(Role, usize)>,
}

impl Scopes {
    pub fn of(tokens: &Tokens, item: Range<usize>) -> Self {
        let role = |&kind: &Kind| (if kind == Kind::Name { Role::Mentions } else { Role::Other }, item.end);
        let mut scopes = Self { places: tokens.kinds[item.clone()].iter().map(role).collect(), item: item.clone() };
        // What is in scope, and for each open parenthesis or `let`, how much of that is outside it.
        let (mut binders, mut defined, mut outside) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(head) = tokens.head(item.clone()) {
            scopes.mark(head, Role::Defines);
        }
        for index in item.clone() {
            let (kind, next) = (tokens.kinds[index], index + 1);
            if kind.opens() {
                outside.push((binders.len(), defined.len()));
            } else if kind.closes() || kind == Kind::Semicolon {
                let (own, around) = outside.last().copied().unwrap_or_default();
                binders.drain(own..).for_each(|binder: usize| scopes.places[binder - item.start].1 = index);
                // The names that a `let` defines stay in scope until what is around it ends.
                if !matches!(kind, Kind::In | Kind::Semicolon) {
                    defined.drain(around..).for_each(|name: usize| scopes.places[name - item.start].1 = index);
                }
                outside.pop_if(|_| kind.closes());
            }
            if kind == Kind::Lambda {
                let end = (next..item.end).find(|&index| tokens.kinds[index] != Kind::Name).unwrap_or(item.end);
                let dotted = end < item.end && tokens.kinds[end] == Kind::Dot;
                binders.extend(scopes.mark(next..if dotted { end } else { end.min(next + 1) }, Role::Binds));
            } else if matches!(kind, Kind::Let | Kind::Semicolon)
                && let Some(head) = tokens.head(next..item.end)
            {
                defined.push(head.start);
                binders.extend(scopes.mark(head, Role::Defines).skip(1));
            }
        }
        scopes
    }

    /// Marks the first of some names as `first`, and the others as binders.
    fn mark(&mut self, names: Range<usize>, first: Role) -> Range<usize> {
        for index in names.clone() {
            self.places[index - self.item.start].0 = if index == names.start { first } else { Role::Binds };
        }
        names
    }

    /// Each name with its index, its role and the end of its scope.
    pub fn names(&self) -> impl Iterator<Item = (usize, Role, usize)> {
        let places = self.item.clone().zip(&self.places).map(|(index, &(role, end))| (index, role, end));
        places.filter(|&(_, role, _)| role != Role::Other)
    }

    /// Each mention with its binder, if it has one in the item.
    pub fn mentions<'t>(&self, tokens: &'t Tokens) -> Vec<(usize, Option<usize>)> {
        let mut binders = FxHashMap::<&'t str, Vec<(usize, usize)>>::default();
        let mut mentions = Vec::new();
        for (index, role, end) in self.names() {
            let stack = binders.entry(tokens.spelling(index)).or_default();
            while stack.pop_if(|&mut (_, end)| end <= index).is_some() {}
            match role {
                Role::Mentions => mentions.push((index, stack.last().map(|&(binder, _)| binder))),
                Role::Defines if index == self.item.start => {}
                _ => stack.push((index, end)),
            }
        }
        mentions
    }
}
