//! Splits a `.lc` text into tokens. Lines and indentation mean nothing.

use rclc_calculus::Span;
use rclc_frontend::Diagnostic;

use crate::sign::Sign;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Name(&'a str),
    Let,
    Eval,
    Conf,
    Lambda,
    Arrow,
    Open,
    Close,
    Colon,
    Equals,
    Sign(Sign),
    End,
}

pub fn starts_name(c: char) -> bool {
    c.is_alphabetic() && c != 'λ'
}

pub fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_numeric() || matches!(c, '_' | '#' | '\'')
}

/// The keyword or the name that is spelled `text`.
pub fn word(text: &str) -> Token<'_> {
    match text {
        "let" => Token::Let,
        "eval" => Token::Eval,
        "conf" => Token::Conf,
        _ => Token::Name(text),
    }
}

const SIGNS: &str = "the signs are =a>, =b>, =d>, =e>, =n>, =p>, =*>, =n*>, =p*> and =~>, each also with :s, :w or :h \
                     before the >, and backwards <b=, <e=, <n=, <p=, <*=, <n*= and <p*=";

/// The tokens with their places. The last is [`Token::End`].
pub fn tokens(text: &str, file: u32) -> Result<Vec<(Token<'_>, Span)>, Diagnostic> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let span = |length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
        let (token, length) = match first {
            _ if rest.starts_with("--") => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if rest.starts_with("{-") => match rest[2..].find("-}") {
                Some(length) => (None, length + 4),
                None => return Err(Diagnostic::error("this comment has no end").at(span(2), "no `-}` follows")),
            },
            _ if rest.starts_with("->") => (Some(Token::Arrow), 2),
            '=' | '<' if let Some(sign) = like_a_sign(rest) => match Sign::read(sign) {
                Some(known) => (Some(Token::Sign(known)), sign.len()),
                None => {
                    return Err(Diagnostic::error(format!("`{sign}` is no sign")).at(span(sign.len()), "").hint(SIGNS));
                }
            },
            '\\' | 'λ' => (Some(Token::Lambda), first.len_utf8()),
            '(' => (Some(Token::Open), 1),
            ')' => (Some(Token::Close), 1),
            ':' => (Some(Token::Colon), 1),
            '=' => (Some(Token::Equals), 1),
            _ if starts_name(first) => {
                let length = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
                (Some(word(&rest[..length])), length)
            }
            _ => return Err(stray(first).at(span(first.len_utf8()), "")),
        };
        tokens.extend(token.map(|token| (token, span(length))));
        rest = rest[length..].trim_start();
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    tokens.push((Token::End, Span { file, start: end, end }));
    Ok(tokens)
}

/// Whether the first word outside the comments is `let`, `eval` or `conf`.
pub fn starts_with_keyword(text: &str) -> bool {
    let mut rest = text.trim_start();
    while let Some((_, end)) = [("--", "\n"), ("{-", "-}")].into_iter().find(|(start, _)| rest.starts_with(start)) {
        rest = rest[2..].split_once(end).map_or("", |(_, next)| next.trim_start());
    }
    let first = rest.split(|c| !continues_name(c)).next().unwrap_or_default();
    !matches!(word(first), Token::Name(_))
}

/// The `=…>` or `<…=` that `text` starts with.
fn like_a_sign(text: &str) -> Option<&str> {
    let inner =
        text[1..].bytes().take(6).take_while(|byte| byte.is_ascii_alphabetic() || b"*~:".contains(byte)).count();
    text[1 + inner..].starts_with(if text.starts_with('=') { '>' } else { '=' }).then(|| &text[..inner + 2])
}

fn stray(c: char) -> Diagnostic {
    let error = Diagnostic::error(format!("`{}` has no meaning in a .lc file", c.escape_debug()));
    match c {
        '.' | '→' => error.hint(r"an abstraction is written `\x -> body`"),
        '0'..='9' => error.hint(r"a name starts with a letter; define a numeral as in `let two = \f x -> f (f x)`"),
        '<' | '>' | '*' | '~' => error.hint(SIGNS),
        _ => error,
    }
}
