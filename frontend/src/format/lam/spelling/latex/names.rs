//! Names in LaTeX: `x_{1}`, `\alpha'` and `\mathit{is\mbox{-}zero}`.

use crate::format::lam::can_be_named;
use crate::syntax::{is_digits, is_name, is_name_char, is_symbol, is_symbol_char, name_length};

/// The Greek letters in the order of Unicode, from α. A capital has its command capitalised.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa - mu nu xi omicron pi rho varsigma sigma \
    tau upsilon phi chi psi omega";

/// The commands that only choose a font.
const FONTS: &str = "mathit mathrm mathbf mathsf mathtt mathcal mathbb mathnormal boldsymbol bm operatorname mathop \
    text textit textrm textbf textsf texttt textsc emph mbox hbox";

/// The older ones, which stand inside the braces: `{\bf succ}`.
const SWITCHES: [&str; 7] = ["it", "rm", "bf", "sf", "tt", "sc", "em"];

/// The commands that books put on the digits of a Church numeral.
const NUMERALS: [&str; 4] = ["overline", "underline", "bar", "hat"];

/// How deep the braces of one name may nest.
const MAX_BRACES: usize = 6;

pub(super) fn greek(command: &str) -> Option<char> {
    let lower = command.to_ascii_lowercase();
    let position = |name: &str| GREEK.split_whitespace().position(|known| known == name);
    let offset =
        position(&lower).or_else(|| position(lower.strip_prefix("var")?)).or((command == "Lambda").then_some(10))?;
    let first = if command.starts_with(char::is_uppercase) { 'Α' } else { 'α' };
    char::from_u32(u32::from(first) + offset as u32).filter(|&letter| is_name_char(letter))
}

/// The word of the command that `text` starts with, and what follows it.
pub(super) fn command(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('\\')?;
    let length = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    (length > 0).then(|| text.split_at(length))
}

/// The name that `text` starts with and what follows it, unless it is one in plain text too.
pub(super) fn marked_up(text: &str) -> Option<(String, &str)> {
    let mut name = String::new();
    let mut rest = if text.starts_with(is_name_char) {
        let plain = &text[..name_length(text)];
        let stem = match plain.rsplit_once('_') {
            Some((stem, "")) if text[plain.len()..].starts_with('{') => stem,
            Some((stem, digits)) if is_digits(digits) && stem.trim_end_matches('\'').chars().count() == 1 => stem,
            _ => plain,
        };
        name.push_str(stem);
        &text[stem.len()..]
    } else {
        part(text, &mut name, 0)?
    };
    let plain = text.starts_with(is_name_char).then_some(rest.len());
    loop {
        rest = if let Some(after) = ["'", r"^\prime", r"^{\prime}"].iter().find_map(|prime| rest.strip_prefix(prime)) {
            name.push('\'');
            after
        } else if let Some(after) = rest.strip_prefix(r"\_") {
            let length = name_length(after);
            name.extend(["_", &after[..length]]);
            &after[length..]
        } else if let Some((script, after)) = rest.strip_prefix('_').and_then(script) {
            name.extend([if is_digits(&script) { "" } else { "_" }, &script]);
            after
        } else {
            break;
        };
    }
    let name = unwrap_symbol(name);
    ((is_name(&name) || can_be_named(&name)) && plain != Some(rest.len())).then_some((name, rest))
}

/// `(+)` is how the symbol `+` is printed.
fn unwrap_symbol(name: String) -> String {
    let inside = name.strip_prefix('(').and_then(|name| name.strip_suffix(')'));
    inside.filter(|inside| is_symbol(inside)).map(String::from).unwrap_or(name)
}

/// The copies of a duplication, from `^{y}_{z}` or `_{z}^{y}`.
pub(super) fn copies(text: &str) -> Option<([String; 2], &str)> {
    let (first, rest) = script(&text[1..])?;
    let (second, rest) = script(rest.strip_prefix(if text.starts_with('^') { '_' } else { '^' })?)?;
    let copies = if text.starts_with('^') { [first, second] } else { [second, first] };
    copies.iter().all(|copy| is_name(copy)).then_some((copies, rest))
}

/// What follows a `_` or a `^`: a group, digits or one letter.
fn script(text: &str) -> Option<(String, &str)> {
    let mut name = String::new();
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let length = text.chars().next().filter(|c| c.is_alphanumeric()).map(|c| c.len_utf8().max(digits));
    match length {
        Some(length) => Some((text[..length].into(), &text[length..])),
        None => part(text, &mut name, 0).map(|rest| (name, rest)),
    }
}

/// Adds a Greek letter or a group to `name`, and gives what follows it.
fn part<'a>(text: &'a str, name: &mut String, depth: usize) -> Option<&'a str> {
    let Some((word, rest)) = command(text) else { return group(text, name, depth) };
    if let Some(letter) = greek(word) {
        name.push(letter);
        return Some(rest);
    }
    let (mut inside, is_font) = (String::new(), FONTS.split_whitespace().any(|font| font == word));
    if !is_font && !NUMERALS.contains(&word) {
        return None;
    }
    let rest = group(rest.trim_start_matches(' '), &mut inside, depth).filter(|_| is_font || is_digits(&inside))?;
    // That is how rclc sets a character that is neither ASCII nor Greek.
    let code = inside.strip_prefix('u').filter(|digits| word == "mathtt" && digits.len() >= 4);
    match code.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?)) {
        Some(c) => name.push(c),
        None => name.push_str(&inside),
    }
    Some(rest)
}

/// Adds what stands in braces to `name`, if that can be part of one name.
fn group<'a>(text: &'a str, name: &mut String, depth: usize) -> Option<&'a str> {
    let mut rest = text.strip_prefix('{').filter(|_| depth < MAX_BRACES)?.trim_start_matches(' ');
    if let Some((_, after)) = command(rest).filter(|(word, _)| SWITCHES.contains(word)) {
        rest = after.trim_start_matches(' ');
    }
    loop {
        if let Some(after) = rest.trim_start_matches(' ').strip_prefix('}') {
            return Some(after);
        }
        let c = rest.chars().next()?;
        rest = if let Some(after) = rest.strip_prefix(r"\_") {
            name.push('_');
            after
        } else if c == '_' && rest[1..].starts_with(|c: char| c == '{' || c.is_ascii_digit()) {
            &rest[1..]
        } else if is_name_char(c) || is_symbol_char(c) || matches!(c, '(' | ')') {
            name.push(c);
            &rest[c.len_utf8()..]
        } else {
            part(rest, name, depth + 1)?
        };
    }
}
