//! LaTeX: `$(\lambda x_{1}.\, \mathit{succ}\; x_{1})$`.
//!
//! `\lambda x. M` is also an abstraction with two binders, so a source is LaTeX only if it shows it. Then it is
//! lexed again, and the lexer asks [`Latex::piece`] first.

mod names;

use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::ends_binders;
use crate::format::lam::tokens::{Kind, Tokens};
use crate::format::lam::{Mode, layout};

/// The commands that set nothing but space or the size of what follows.
const SPACES: &str = "quad qquad enspace thinspace space left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr \
    Biggl Biggr displaystyle textstyle allowbreak linebreak nobreak noindent raggedright nonumber notag par";

/// The environments that hold one formula, with or without a star.
const FORMULAS: [&str; 7] = ["equation", "displaymath", "math", "multline", "align", "gather", "eqnarray"];

/// A piece of LaTeX, as the lexer is to take it.
pub(crate) enum Piece {
    Space,
    /// `\\`
    Break,
    /// The start or the end of a formula.
    Delimiter,
    /// A token, and its spelling if that is not as it stands.
    Token(Kind, &'static str),
    Name(String),
    /// `<^{y}_{z}`
    Duplication([String; 2]),
}

/// How a source in LaTeX uses the signs that have other meanings too.
pub(crate) struct Latex {
    /// The offsets of the backslashes that start ordinary abstractions.
    abstractions: FxHashSet<usize>,
    dollars_delimit: bool,
    /// Whether the source can have no operators, so that `%` and `&` are LaTeX's.
    no_operators: bool,
}

/// Tells from its plain tokens whether a source is LaTeX.
pub(crate) fn detect(tokens: &Tokens, mode: Mode) -> Option<Latex> {
    let signs = ["lambda", r"\Lambda", r"\odot", r"\right", r"\q", r"\,", r"\;", r"\ ", r"\)", r"\]", "{", "$", "~"];
    if !signs.iter().any(|sign| tokens.may_hold(sign)) {
        return None;
    }
    let dollars_delimit = dollars_delimit(tokens);
    let (mut shown, mut abstractions) = (dollars_delimit || tildes_are_spaces(tokens), FxHashSet::default());
    for item in layout::items(tokens, &mut Vec::new()) {
        let is_variable = |&index: &usize| {
            let is_keyword = || tokens.is_word(index, "lambda") && has_binders(tokens, index + 1);
            let is_marked_up =
                || index > 0 && (command(tokens, index - 1).is_some() || tokens.spelling(index - 1) == "{");
            tokens.kinds[index] == Kind::Name && !is_marked_up() && !is_keyword()
        };
        let mut mentions = Mentions::default();
        item.clone().filter(is_variable).for_each(|index| *mentions.entry(tokens.spelling(index)).or_default() += 1);
        for index in item {
            match command(tokens, index) {
                Some(word) if is_abstraction(tokens, index, word, &mentions) => {
                    abstractions.insert(tokens.place(index).start);
                }
                Some("lambda" | "uplambda" | "textlambda" | "Lambda") => {
                    shown |= mode == Mode::Nameless || is_lambda(tokens, index + 2)
                }
                Some("odot") => shown = true,
                Some("quad" | "qquad") => shown |= !has_binders(tokens, index + 1),
                _ => {
                    shown |= is_markup(tokens, index) || (mode != Mode::Nameless && is_space(tokens, index, &mentions))
                }
            }
        }
    }
    let declares = |index| ["import", "infix", "infixl", "infixr"].iter().any(|word| tokens.is_word(index, word));
    shown.then(|| Latex { abstractions, dollars_delimit, no_operators: !(0..tokens.kinds.len()).any(declares) })
}

/// How often an item has each name, other than in markup.
type Mentions<'t> = FxHashMap<&'t str, usize>;

/// The word after the backslash at `index`.
fn command<'t>(tokens: &'t Tokens, index: usize) -> Option<&'t str> {
    let is_command = tokens.kinds[index..].starts_with(&[Kind::Lambda, Kind::Name]) && tokens.touches_next(index);
    (is_command && tokens.spelling(index) == "\\").then(|| tokens.spelling(index + 1))
}

/// Whether names and a dot stand at `index`.
fn has_binders(tokens: &Tokens, index: usize) -> bool {
    let names =
        tokens.kinds[index..].iter().take(64).take_while(|kind| matches!(kind, Kind::Name | Kind::Comma)).count();
    names > 0 && (names == 64 || ends_binders(tokens, index + names))
}

/// Whether `\word` at `index` binds `word`: its item uses such a variable, or LaTeX has no such command.
fn is_abstraction(tokens: &Tokens, index: usize, word: &str, mentions: &Mentions) -> bool {
    let next = tokens.text.source[tokens.place(index + 1).end..].chars().next();
    let has_argument =
        next == Some('{') || (matches!(word, "left" | "right") && matches!(next, Some('(' | ')' | '[' | ']')));
    let letters = word.trim_end_matches(|c: char| !c.is_ascii_alphabetic());
    let is_blank = word == "_" && index > 1 && command(tokens, index - 2) == Some("lambda");
    !has_argument
        && !is_blank
        && (mentions.contains_key(word) || (word_piece(letters).is_none() && has_binders(tokens, index + 1)))
}

/// Whether what stands at `index` makes the `\lambda` before it a λ, and no binder that happens to be unused.
fn is_lambda(tokens: &Tokens, index: usize) -> bool {
    match tokens.kinds.get(index) {
        Some(Kind::Name) => {
            let after = (index..tokens.kinds.len()).find(|&index| tokens.kinds[index] != Kind::Name);
            let is_marked_up = |after| {
                ["{", "^"].contains(&tokens.spelling(after)) || command(tokens, after).and_then(word_piece).is_some()
            };
            has_binders(tokens, index) || after.is_some_and(is_marked_up)
        }
        Some(Kind::Lambda) => {
            command(tokens, index).is_none_or(|word| matches!(word, "!" | "_") || word_piece(word).is_some())
        }
        Some(Kind::Symbol | Kind::Stray) => true,
        _ => false,
    }
}

/// Whether something stands at `index` that only LaTeX has.
fn is_markup(tokens: &Tokens, index: usize) -> bool {
    let rest = &tokens.text.source[tokens.place(index).end..];
    match tokens.kinds[index] {
        Kind::Lambda if tokens.spelling(index) == "\\" => {
            rest.starts_with([',', ';', ')', ']']) || rest.starts_with("right)")
        }
        Kind::Name if rest.starts_with('{') && !rest.starts_with("{-") => {
            tokens.spelling(index).ends_with('_') || (index > 0 && command(tokens, index - 1).is_some())
        }
        _ => false,
    }
}

/// Whether the `\ ` at `index` stands as in `(λx. x)\ a`. As a λ it would have no dot, and bind a name that is never used.
fn is_space(tokens: &Tokens, index: usize, mentions: &Mentions) -> bool {
    let after_operand = || tokens.kinds[index - 1].ends_operand() && tokens.touches_next(index - 1);
    let after_binder = || index > 1 && tokens.kinds[index - 2] == Kind::Lambda;
    tokens.kinds[index] == Kind::Lambda
        && (1..tokens.kinds.len() - 1).contains(&index)
        && tokens.text.source[tokens.place(index).start..].starts_with(r"\ ")
        && (after_operand() && !after_binder() && !has_binders(tokens, index + 1))
        && mentions.get(tokens.spelling(index + 1)).is_none_or(|&count| count == 1)
}

/// Whether a source has `~` only where a space could be left out, as in `f~x`, and no file that might define it.
fn tildes_are_spaces(tokens: &Tokens) -> bool {
    let all = 0..tokens.kinds.len();
    let mut tildes = all.clone().filter(|&index| tokens.is_symbol(index, "~")).peekable();
    let is_space = |index: usize| {
        index > 0
            && tokens.touches_next(index - 1)
            && (tokens.kinds[index - 1].ends_operand() || tokens.kinds[index - 1] == Kind::Dot)
            && !tokens.starts_definition(index + 1)
    };
    let imports_file = |index| tokens.is_word(index, "import") && tokens.kinds.get(index + 1) == Some(&Kind::String);
    tildes.peek().is_some() && tildes.all(is_space) && !all.into_iter().any(imports_file)
}

/// Whether the `$` of a source come in pairs around terms. An operator would stand between them.
fn dollars_delimit(tokens: &Tokens) -> bool {
    let dollars: Vec<_> = (0..tokens.kinds.len()).filter(|&index| tokens.is_symbol(index, "$")).collect();
    let (Some(&first), Some(&last)) = (dollars.first(), dollars.last()) else { return false };
    let opens = tokens.starts_line(first)
        || !tokens.kinds[first - 1].ends_operand()
        || (first > 1 && command(tokens, first - 2).is_some());
    let closes = tokens.starts_line(last + 1)
        || matches!(tokens.kinds[last + 1], Kind::Semicolon | Kind::Dot | Kind::Comma)
        || tokens.is_symbol(last + 1, "%")
        || matches!(command(tokens, last + 1), Some("end" | "par"));
    dollars.len().is_multiple_of(2) && opens && closes
}

/// What a command without arguments stands for.
fn word_piece(word: &str) -> Option<Piece> {
    let (kind, spelling) = match word {
        "lambda" | "uplambda" | "textlambda" => (Kind::Lambda, ""),
        "to" | "rightarrow" | "mapsto" | "Rightarrow" => (Kind::Arrow, ""),
        "odot" => (Kind::Erase, ""),
        "coloneqq" | "coloneq" | "triangleq" => (Kind::Define, ""),
        "ldotp" => (Kind::Dot, ""),
        "langle" => (Kind::Less, "<"),
        "rangle" => (Kind::Greater, ">"),
        "cdot" => (Kind::Symbol, "·"),
        "times" => (Kind::Symbol, "×"),
        "circ" => (Kind::Symbol, "∘"),
        _ if SPACES.split_whitespace().any(|space| space == word) => return Some(Piece::Space),
        _ => return names::greek(word).map(|letter| Piece::Name(letter.into())),
    };
    Some(Piece::Token(kind, spelling))
}

impl Latex {
    /// The piece at `at` and its length, unless what stands there means what it does in plain text.
    pub fn piece(&self, source: &str, at: usize) -> Option<(Piece, usize)> {
        if self.abstractions.contains(&at) {
            return None;
        }
        let text = &source[at..];
        let whole = |(piece, rest): (Piece, &str)| (piece, text.len() - rest.len());
        if let Some((name, rest)) = names::marked_up(text) {
            return Some(whole((Piece::Name(name), rest)));
        }
        Some(match text.as_bytes() {
            // A very long formula is set in several paragraphs.
            [b'$', ..] if text.starts_with("$\\par\n$") => (Piece::Space, 7),
            [b'$', ..] if text.starts_with(r"$\lambda$") => (Piece::Token(Kind::Lambda, ""), 9),
            [b'$', b'$', ..] if self.dollars_delimit => (Piece::Delimiter, 2),
            [b'$', ..] if self.dollars_delimit => (Piece::Delimiter, 1),
            [b'.' | b',', ..] if self.ends_sentence(&source[..at], &text[1..]) => (Piece::Space, 1),
            [b'~', ..] => (Piece::Space, 1),
            [b'{', b'}', ..] => (Piece::Space, 2),
            [b'&', ..] if self.no_operators => (Piece::Space, 1),
            [b'%', ..]
                if self.no_operators || source[..at].trim_end_matches([' ', '\t']).ends_with('\n') || at == 0 =>
            {
                (Piece::Space, text.find('\n').unwrap_or(text.len()))
            }
            [b'<', b'^' | b'_', ..] => {
                whole(names::copies(&text[1..]).map(|(copies, rest)| (Piece::Duplication(copies), rest))?)
            }
            [b'{', ..] if text.starts_with(r"{\lambda}") => (Piece::Token(Kind::Lambda, ""), 9),
            [b'{', b'.', b'}', ..] => (Piece::Token(Kind::Dot, ""), 3),
            [b'{', ..] => (Piece::Token(Kind::Open, ""), 1),
            [b'}', ..] => (Piece::Token(Kind::Close, ""), 1),
            [b'\\', b'_', ..] => (Piece::Name("_".into()), 2),
            [b'\\', b'\\', ..] => (Piece::Break, 2),
            [b'\\', b'(' | b')' | b'[' | b']', ..] => (Piece::Delimiter, 2),
            [b'\\', b',' | b';' | b':' | b'!' | b'>' | b' ', ..] => (Piece::Space, 2),
            [b'\\', b'\n', ..] => (Piece::Space, 1),
            [b'\\', ..] => {
                let (word, rest) = names::command(text)?;
                match (word, argument(rest)) {
                    ("begin" | "end", Some((name, rest))) if FORMULAS.contains(&name.trim_end_matches('*')) => {
                        whole((Piece::Delimiter, rest))
                    }
                    ("begin" | "end" | "hspace" | "label" | "tag", Some((_, rest))) => whole((Piece::Space, rest)),
                    ("mathpunct", Some((".", rest))) => whole((Piece::Token(Kind::Dot, ""), rest)),
                    _ => whole((word_piece(word).unwrap_or(Piece::Token(Kind::Stray, "")), rest)),
                }
            }
            _ => return None,
        })
    }

    /// Whether the full stop or comma between these texts belongs to the sentence that a formula stands in.
    fn ends_sentence(&self, before: &str, after: &str) -> bool {
        let closers = [r"\)", r"\]", r"\end{", "$"];
        let closers = &closers[..closers.len() - usize::from(!self.dollars_delimit)];
        let next = after.trim_start();
        let ends_line = next.is_empty() || after[..after.len() - next.len()].contains('\n');
        closers.iter().any(|&closer| next.starts_with(closer) || (ends_line && before.ends_with(closer)))
    }
}

/// The short text in braces that `text` starts with, and what follows it.
fn argument(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('{')?;
    let length = text.bytes().take(40).position(|byte| byte == b'}')?;
    Some((&text[..length], &text[length + 1..]))
}
