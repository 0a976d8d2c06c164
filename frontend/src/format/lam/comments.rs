//! Where comments end.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::SourceFormat;
use crate::diagnostic::{Diagnostic, Setting, quote};
use crate::syntax::{Text, is_symbol_char, nested_length};

pub(super) const UNCLOSED: &str = "this comment is never closed";

pub(crate) fn starts_line_comment(bytes: &[u8]) -> bool {
    matches!(bytes, [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..])
}

/// Whether a comment starts here that ends a symbol before it.
pub(super) fn starts(text: &str) -> bool {
    starts_line_comment(text.as_bytes()) || text.starts_with("/*")
}

pub(super) struct Comments<'a> {
    source: &'a str,
    /// The end of each `(*` that is a comment.
    starred: FxHashMap<usize, usize>,
}

impl<'a> Comments<'a> {
    pub fn new(source: &'a str, start: usize) -> Self {
        let starred = if source[start..].contains("*)") { starred(source, start) } else { FxHashMap::default() };
        Self { source, starred }
    }

    /// If a comment starts at `at`, its length, which is `None` if it never ends.
    pub fn length(&self, at: usize) -> Option<Option<usize>> {
        let rest = &self.source[at..];
        match rest.as_bytes() {
            bytes if starts_line_comment(bytes) => Some(Some(rest.find('\n').unwrap_or(rest.len()))),
            [b'/', b'*', ..] => Some(rest[2..].find("*/").map(|length| length + 4)),
            // That is a hyphen in LaTeX.
            [b'{', b'-', b'}', ..] => None,
            [b'{', b'-', ..] => Some(nested_length(rest, b"{-", b"-}")),
            [b'(', b'*', ..] => self.starred.get(&at).map(|end| Some(end - at)),
            _ => None,
        }
    }
}

/// From this length on, signs between two stars are a comment if they stand in parentheses, and so are no symbol.
const BANNER: usize = 4;

pub(super) fn is_banner(signs: &str) -> bool {
    signs.starts_with('*') && signs.ends_with('*') && signs.chars().count() >= BANNER
}

/// Whether `text` starts with a short symbol and a `)`, as the rest of `(*)` or `(**)` does.
fn closes_symbol(text: &str) -> bool {
    text.chars().take(BANNER).find(|&c| !is_symbol_char(c)) == Some(')')
}

/// Tells the comment `(* two *)` from the product `(* 2 3)`, by whether a `*)` closes the parenthesis.
///
/// Prose need not be balanced. So a `*)` that has no `(` of its own also ends a `(*` that was closed early, as in
/// `(* 1) first *)`, and a `(*` that is never closed ends at the first `*)`.
fn starred(source: &str, start: usize) -> FxHashMap<usize, usize> {
    let bytes = source.as_bytes();
    let mut ends = FxHashMap::default();
    // How many parentheses are open, and which of those are starred: their offsets, depths and first `*)`.
    let (mut depth, mut open) = (0_usize, Vec::<(usize, usize, Option<usize>)>::new());
    let mut closed_early = None;
    for (at, parenthesis) in source[start..].match_indices(['(', ')']).map(|(at, found)| (start + at, found)) {
        if parenthesis == "(" {
            depth += 1;
            if bytes.get(at + 1) == Some(&b'*') && !closes_symbol(&source[at + 1..]) {
                open.push((at, depth, None));
                closed_early = None;
            }
            continue;
        }
        let mut openers = source[..at].char_indices().rev().take(BANNER).filter(|&(_, c)| c == '(');
        let is_symbol = openers.next().is_some_and(|(opener, _)| closes_symbol(&source[opener + 1..]));
        let has_star = bytes[..at].ends_with(b"*") && !is_symbol;
        match (open.pop_if(|&mut (_, own, _)| own == depth), has_star) {
            (Some((opener, ..)), true) => _ = ends.insert(opener, at + 1),
            (Some((opener, ..)), false) => closed_early = Some((opener, depth)),
            (None, true) => match closed_early.take_if(|&mut (_, own)| depth < own) {
                Some((opener, own)) => (_, depth) = (ends.insert(opener, at + 1), own),
                None => _ = open.last_mut().map(|(_, _, first)| first.get_or_insert(at + 1)),
            },
            (None, false) => {}
        }
        depth = depth.saturating_sub(1);
    }
    ends.extend(open.into_iter().filter_map(|(opener, _, first)| Some((opener, first?))));
    ends
}

/// The warning for a comment that starts a line and was meant as something else.
pub(super) fn directive(text: &Text, comment: Range<usize>) -> Option<Diagnostic> {
    let word = text.source[comment.clone()].strip_prefix('#')?.split([' ', '\t']).next()?;
    let hint = match &*word.to_ascii_lowercase() {
        "define" => "a definition is written `name = term`".into(),
        "include" | "import" | "use" | "load" => "write `import std`, or `import \"lib.lam\"` for a file".into(),
        "lang" => format!("if this is Lisp, {}", Setting::Format(SourceFormat::Lisp)),
        _ => return None,
    };
    let place = comment.start..comment.start + 1 + word.len();
    let warning = Diagnostic::warning(format!("{} starts a comment", quote(&text.source[place.clone()])));
    Some(warning.at(text.span_of(place), "this line is ignored").hint(hint))
}
