//! The parts of one line of a `.drv` file that are not its term: rule names, variables and types.

use std::ops::Range;

use rustc_hash::FxHashMap;
use unicode_normalization::char::is_combining_mark;

use rclc_calculus::grow;

use super::Mistake;
use crate::{Rule, Strict, Type, Types};

/// How deep parentheses and arrows may nest in a type.
pub const MAX_NESTING: u32 = 4_000_000;

const ARROWS: [&str; 3] = ["→", "->", "=>"];
const MEETS: [&str; 4] = ["∩", "&", "∧", "/\\"];
const TURNSTILES: [&str; 2] = ["⊢", "|-"];

/// The types that `where` lines have named. One that is `None` may not be used yet.
pub(super) type Abbreviations<'a> = FxHashMap<&'a str, Option<Strict>>;

/// What a line claims to follow by.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Rule(Rule),
    /// The lemma for numerals.
    Num,
    /// The lemma about a definition.
    Def,
}

/// A cursor in a line, which ends where `text` does.
#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    pub at: usize,
}

fn is_name_char(c: char) -> bool {
    (c.is_alphanumeric() && c != 'λ') || "_'?!".contains(c) || is_combining_mark(c)
}

impl<'a> Scanner<'a> {
    /// A cursor at the first word of `text[line]`, without the line's comment.
    pub fn new(text: &'a str, line: Range<usize>) -> Self {
        let bytes = &text.as_bytes()[line.clone()];
        let starts_comment = |&at: &usize| matches!(bytes[at..], [b'#', ..] | [b'-', b'-', ..] | [b'/', b'/', ..]);
        let code = &text[line.start..][..(0..bytes.len()).find(starts_comment).unwrap_or(bytes.len())];
        let mut scanner = Self { text: &text[..line.start + code.trim_end().len()], at: line.start };
        scanner.advance(0);
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// From `start` to the end of the last word that was read.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..start + self.text[start..self.at].trim_end().len()
    }

    /// Skips `length` bytes and the space after them.
    pub fn advance(&mut self, length: usize) {
        self.at = self.text.len() - self.rest()[length..].trim_start().len();
    }

    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().find(|spelling| self.rest().starts_with(**spelling));
        found.inspect(|spelling| self.advance(spelling.len())).is_some()
    }

    pub fn expect(&mut self, sign: &str, what: &str) -> Result<(), Mistake> {
        if self.eat(&[sign]) { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Mistake {
        let length = self.name_length().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let found = match &self.rest()[..length] {
            "" => "the end of the line".into(),
            "…" => "`…`, where a type was abbreviated".into(),
            "\x1b" => "a terminal's colour code".into(),
            word if word.starts_with(char::is_control) => format!("`{}`", word.escape_debug()),
            word => format!("`{}`", super::cut(word)),
        };
        Mistake::new(self.at..self.at + length, format!("expected {what}, found {found}"))
    }

    pub fn end(&self) -> Result<(), Mistake> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected("`→`, `∩` or the end of the line")) }
    }

    pub fn turnstile(&mut self) -> bool {
        self.eat(&TURNSTILES)
    }

    fn name_length(&self) -> usize {
        let rest = self.rest();
        let inner_hyphen = |at: usize, c| at > 0 && c == '-' && rest[at + 1..].starts_with(is_name_char);
        rest.char_indices().find(|&(at, c)| !is_name_char(c) && !inner_hyphen(at, c)).map_or(rest.len(), |(at, _)| at)
    }

    pub fn name(&mut self) -> Option<&'a str> {
        let name = &self.rest()[..self.name_length()];
        self.advance(name.len());
        (!name.is_empty()).then_some(name)
    }

    /// The name of a variable or of a definition, which may be a symbol in parentheses, such as `(+)`.
    pub fn spelling(&mut self) -> Option<&'a str> {
        let Some(rest) = self.rest().strip_prefix('(') else { return self.name() };
        let length = rest.find(|c: char| "()".contains(c) || c.is_whitespace() || c.is_alphanumeric())?;
        let symbol = (length > 0 && rest[length..].starts_with(')')).then(|| &self.rest()[..length + 2])?;
        self.advance(symbol.len());
        Some(symbol)
    }

    /// Skips `word` if it is the next name.
    pub fn keyword(&mut self, word: &str) -> bool {
        self.rest()[..self.name_length()] == *word && self.eat(&[word])
    }

    /// `(Ax)` and the like, in any letter case.
    pub fn label(&mut self) -> Result<Label, Mistake> {
        const HINT: &str = "a line starts with (Ax), (→I), (→E), (Cont), (Thin) or (Subst)";
        let start = self.at;
        self.expect("(", "a rule in parentheses").map_err(|mistake| mistake.hint(HINT))?;
        let arrow = self.eat(&ARROWS);
        let name = self.name().unwrap_or("").trim_start_matches('_').to_ascii_lowercase();
        let closed = self.eat(&[")"]);
        match (arrow, name.as_str()) {
            (false, "ax") if closed => Ok(Label::Rule(Rule::Ax)),
            (true, "i") if closed => Ok(Label::Rule(Rule::ArrowI)),
            (true, "e") if closed => Ok(Label::Rule(Rule::ArrowE)),
            (false, "cont") if closed => Ok(Label::Rule(Rule::Cont)),
            // The paper's examples call it (Weak).
            (false, "thin" | "weak") if closed => Ok(Label::Rule(Rule::Thin)),
            (false, "subst") if closed => Ok(Label::Rule(Rule::Subst)),
            (false, "num") if closed => Ok(Label::Num),
            (false, "def") if closed => Ok(Label::Def),
            _ => Err(Mistake::new(self.since(start), "expected the name of a rule").hint(HINT)),
        }
    }
}

/// Reads types at a cursor.
pub(super) struct TypeParser<'a, 'b> {
    pub scanner: &'b mut Scanner<'a>,
    pub types: &'b mut Types,
    pub abbreviations: &'b Abbreviations<'a>,
}

/// Boxed, to keep the frames of a deep type small.
type Parsed<T> = Result<T, Box<Mistake>>;

impl TypeParser<'_, '_> {
    pub fn ty(&mut self) -> Result<Type, Mistake> {
        self.arrows(0).map_err(|mistake| *mistake)
    }

    pub fn strict(&mut self, what: &str) -> Result<Strict, Mistake> {
        self.strict_at(0, what).map_err(|mistake| *mistake)
    }

    fn strict_at(&mut self, depth: u32, what: &str) -> Parsed<Strict> {
        let start = self.scanner.at;
        let ty = self.arrows(depth)?;
        self.types.as_strict(ty).ok_or_else(|| self.not_strict(start, what))
    }

    fn arrows(&mut self, depth: u32) -> Parsed<Type> {
        grow(|| {
            let mut domain = self.operand(depth)?;
            while self.scanner.eat(&MEETS) {
                let member = self.operand(depth)?;
                domain = self.types.meet(domain, member);
            }
            if !self.scanner.eat(&ARROWS) {
                return Ok(domain);
            }
            let result = self.strict_at(depth + 1, "the result of an arrow")?;
            Ok(self.types.arrow(domain, result).into())
        })
    }

    fn operand(&mut self, depth: u32) -> Parsed<Type> {
        if depth > MAX_NESTING || !self.scanner.eat(&["("]) {
            return self.leaf(depth);
        }
        let ty = self.arrows(depth + 1)?;
        if self.scanner.eat(&[")"]) { Ok(ty) } else { Err(self.unclosed()) }
    }

    #[inline(never)]
    fn leaf(&mut self, depth: u32) -> Parsed<Type> {
        let start = self.scanner.at;
        if depth > MAX_NESTING {
            let message = format!("the type nests deeper than the limit of {MAX_NESTING} levels");
            return Err(Mistake { is_limit: true, ..Mistake::new(start..start, message) }.into());
        }
        if self.scanner.eat(&["⊤"]) {
            return Ok(Type::TOP);
        }
        match self.scanner.name().map(|name| (name, self.abbreviations.get(name))) {
            None => Err(self.scanner.expected("a type").into()),
            Some(("top", _)) => Ok(Type::TOP),
            Some((name, None)) => Ok(self.types.atom(name).into()),
            Some((_, Some(&Some(ty)))) => Ok(ty.into()),
            Some((_, Some(None))) => Err(Mistake::new(self.scanner.since(start), "a type contains itself").into()),
        }
    }

    #[cold]
    fn unclosed(&self) -> Box<Mistake> {
        self.scanner.expected("`→`, `∩` or `)`").into()
    }

    #[cold]
    fn not_strict(&self, start: usize, what: &str) -> Box<Mistake> {
        let mistake = Mistake::new(self.scanner.since(start), format!("expected a strict type as {what}"));
        mistake.hint("an intersection or ⊤ stands only in a basis, or to the left of an arrow").into()
    }
}
