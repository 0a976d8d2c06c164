//! The textbooks' `λfx.f(fx)`, where each letter is a name.
//!
//! A name that is defined or imported stays whole, except where all its letters are bound.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Diagnostic, quote};
use crate::format::lam::scope::{Role, Scopes};
use crate::format::lam::tokens::{Insertion, Kind, Tokens};
use crate::library;
use crate::syntax::{Context, is_symbol, letters, literal};

pub(crate) fn split(tokens: &mut Tokens, context: &dyn Context, diagnostics: &mut Vec<Diagnostic>) {
    let scopes: Vec<_> = tokens.ranges().into_iter().map(|item| Scopes::of(tokens, item)).collect();
    let defined = whole_definitions(tokens, &scopes, context);
    let is_defined = |word: &str| defined.contains(word) || context.defines(word);
    let mut split = Vec::new();
    for scopes in &scopes {
        walk(tokens, scopes, &is_defined, |index, free| split.push((index, free.is_some_and(|it| !is_defined(it)))));
    }
    let split: Vec<_> = split
        .chunk_by(|one, other| one.0 == other.0)
        .map(|letters| (letters[0].0, letters.iter().filter(|(_, is_free)| *is_free).count()))
        .collect();
    let mut added = Vec::new();
    for (index, free_letters) in split {
        if free_letters > 1 && diagnostics.len() < 10 {
            diagnostics.extend(split_word(tokens, index, &is_defined));
        }
        let (name, place) = (tokens.spelling(index).to_owned(), tokens.place(index));
        let is_verbatim = name.len() == place.len();
        let mut at = place.start;
        for part in letters(&name) {
            let word = tokens.text.respell(if is_verbatim { at..at + part.len() } else { place.clone() }, part);
            added.push(Insertion { before: index, kind: if part == "-" { Kind::Symbol } else { Kind::Name }, word });
            at += part.len();
        }
        tokens.kinds[index] = Kind::Skip;
    }
    tokens.settle(added);
}

/// The warning for `succ2`, and for `succ` where nothing defines it.
fn split_word(tokens: &Tokens, index: usize, is_defined: &dyn Fn(&str) -> bool) -> Option<Diagnostic> {
    let name = tokens.spelling(index);
    let starts = name.char_indices().skip(3).take(20).map(|(at, _)| name.split_at(at));
    let hint = match starts.filter(|(start, _)| is_defined(start)).last() {
        Some((start, rest)) => format!("a name that is defined stays whole if it stands alone: `{start} {rest}`"),
        None => format!("for the name, add `import {}`", library::defining(name).filter(|_| name.len() > 2)?),
    };
    Some(Diagnostic::warning(format!("{} is read as its letters", quote(name))).at(tokens.span(index), "").hint(hint))
}

/// Calls `visit` with each letter of each name that is not whole, and gives it the letter if that is a free mention.
fn walk<'t>(
    tokens: &'t Tokens,
    scopes: &Scopes,
    is_defined: &dyn Fn(&str) -> bool,
    mut visit: impl FnMut(usize, Option<&'t str>),
) {
    // Scopes nest, so a letter is bound until the last of its scopes ends.
    let mut bound_until = FxHashMap::<&str, usize>::default();
    for (index, role, end) in scopes.names() {
        let name = tokens.spelling(index);
        let is_bound = |letter: &str| bound_until.get(letter).is_some_and(|&end| index < end);
        let is_whole = match role {
            _ if name == "main" || is_symbol(name) || literal::character(name).is_some() => true,
            // `\mathit{succ}`
            _ if tokens.text.source[tokens.place(index)].starts_with('\\') => true,
            Role::Mentions => is_defined(name) && !letters(name).all(is_bound),
            _ => role == Role::Defines && is_defined(name),
        };
        if is_whole {
            continue;
        }
        letters(name).for_each(|letter| visit(index, (role == Role::Mentions && !is_bound(letter)).then_some(letter)));
        if role != Role::Mentions {
            for letter in letters(name).skip(usize::from(role == Role::Defines)) {
                bound_until.entry(letter).and_modify(|until| *until = end.max(*until)).or_insert(end);
            }
        }
    }
}

/// The names that definitions have. `Kxy = x` defines `K`, since its other letters are used as parameters.
fn whole_definitions(tokens: &Tokens, scopes: &[Scopes], context: &dyn Context) -> FxHashSet<String> {
    let names = |scopes: &Scopes, wanted| {
        scopes
            .names()
            .filter(|&(_, role, _)| role == wanted)
            .map(|(index, ..)| tokens.spelling(index))
            .collect::<Vec<_>>()
    };
    let heads: FxHashSet<_> = scopes.iter().flat_map(|scopes| names(scopes, Role::Defines)).collect();
    let mentioned: FxHashSet<_> = scopes.iter().flat_map(|scopes| names(scopes, Role::Mentions)).collect();
    let free_letters = |scopes| {
        let mut free = FxHashSet::default();
        let is_defined = |word: &str| heads.contains(word) || context.defines(word);
        walk(tokens, scopes, &is_defined, |_, letter| free.extend(letter.filter(|letter| !heads.contains(letter))));
        free
    };
    let free: Vec<_> = scopes.iter().map(free_letters).collect();
    let anywhere: FxHashSet<&str> = free.iter().flatten().copied().collect();
    let mut whole = FxHashSet::default();
    for (scopes, free) in scopes.iter().zip(&free) {
        let has_parameters = |head: &&str| {
            let parts: Vec<_> = letters(head).collect();
            let is_called =
                head.starts_with(char::is_uppercase) && !mentioned.contains(head) && anywhere.contains(parts[0]);
            parts.iter().collect::<FxHashSet<_>>().len() == parts.len()
                && (is_called || parts[1..].iter().any(|part| free.contains(part)))
        };
        whole.extend(names(scopes, Role::Defines).into_iter().filter(|head| !has_parameters(head)).map(String::from));
    }
    whole
}
