//! From bytes as people save and paste them to the clean text that the parsers read.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1253};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_compatible;

use crate::syntax::{is_name_char, literal};

/// The text of a file.
#[derive(Clone, Debug)]
pub struct Decoded {
    /// What [`clean`] gives for it.
    pub text: String,
    /// The legacy code page that was assumed, if the meaning of the file depends on that guess.
    pub guessed: Option<&'static str>,
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else a legacy code page.
pub fn decode(bytes: Vec<u8>) -> Decoded {
    let (text, guessed) = match decode_wide(&bytes) {
        Some(text) => (text, None),
        None => String::from_utf8(bytes).map_or_else(|error| decode_legacy(error.as_bytes()), |text| (text, None)),
    };
    Decoded { text: clean(text), guessed }
}

/// UTF-16 and UTF-32. Without a mark they show by the zero bytes of their ASCII characters.
fn decode_wide(bytes: &[u8]) -> Option<String> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let (units, rest) = bytes.as_chunks();
        let chars = units.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER));
        chars.chain(rest.first().map(|_| char::REPLACEMENT_CHARACTER)).collect()
    };
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |from| head.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |from: usize| zeros(from) > head.len() / 8 && zeros(from) > 4 * zeros(1 - from);
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, _, 0, 0, ..] => return Some(utf32(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, _, 1..=0xff, ..] => return Some(utf32(u32::from_be_bytes)),
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ if mostly(1) => UTF_16LE,
        _ if mostly(0) => UTF_16BE,
        _ => return None,
    };
    Some(encoding.decode_with_bom_removal(bytes).0.into_owned())
}

/// Bytes that are no UTF-8. Only what stands outside comments decides how they are read.
fn decode_legacy(bytes: &[u8]) -> (String, Option<&'static str>) {
    let mut code = Vec::new();
    for line in bytes.split(|byte| b"\r\n".contains(byte)) {
        let comment = (0..line.len()).find(|&at| crate::format::lam::starts_line_comment(&line[at..]));
        code.extend(&line[..comment.unwrap_or(line.len())]);
        code.push(b'\n');
    }
    if !code.is_ascii() && str::from_utf8(&code).is_ok() {
        return (String::from_utf8_lossy(bytes).into_owned(), None);
    }
    // A code page gives itself away by a λ at the start of a word.
    let has_binder = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&code).unwrap_or_default();
        text.match_indices('λ').any(|(at, _)| !text[..at].ends_with(|c: char| c.is_alphanumeric() || !c.is_ascii()))
    };
    let encoding = [WINDOWS_1253, SHIFT_JIS, GBK, EUC_KR, BIG5].into_iter().find(has_binder).unwrap_or(WINDOWS_1252);
    (encoding.decode_with_bom_removal(bytes).0.into_owned(), (!code.is_ascii()).then(|| encoding.name()))
}

/// Ends every line with `\n`, drops invisible characters, composes accents, and replaces each look-alike of a
/// sign, letter or digit by the plain one. Lines keep their numbers, and a string or a character literal stays as it is.
pub fn clean(text: String) -> String {
    if text.is_ascii() && !text.contains('\r') && !text.contains('\x1a') {
        return text;
    }
    let mut plain = String::with_capacity(text.len());
    // Where the text that may still need composing begins.
    let mut settled = 0;
    let mut rest = text.trim_end_matches('\x1a');
    while let Some(c) = rest.chars().next() {
        let (from, after) = (rest, &rest[c.len_utf8()..]);
        rest = after;
        match c {
            '\r' if after.starts_with('\n') => {}
            _ if LINE_ENDS.contains(&c) => plain.push('\n'),
            _ if QUOTES.contains(&c) => {
                compose(&mut plain, settled);
                let (inside, closer) = quoted(c, after);
                plain.extend(["\"", inside, if closer > 0 { "\"" } else { "" }]);
                (rest, settled) = (&after[inside.len() + closer..], plain.len());
            }
            '\'' => match literal::character(from).filter(|&(_, length)| !from[..length].contains(LINE_ENDS)) {
                Some((_, length)) if !plain.ends_with(is_name_char) => {
                    compose(&mut plain, settled);
                    plain.push_str(&from[..length]);
                    (rest, settled) = (&from[length..], plain.len());
                }
                _ => plain.push(c),
            },
            _ if c.is_ascii() => plain.push(c),
            '–' | '—' if after.starts_with('>') => plain.push('-'),
            _ => push_plain(&mut plain, c),
        }
    }
    compose(&mut plain, settled);
    plain
}

const LINE_ENDS: [char; 5] = ['\r', '\n', '\u{85}', '\u{2028}', '\u{2029}'];
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

/// What stands in the string that `opener` starts, and the length of the quote that ends it, which is 0 if none does.
/// A string in plain quotes may hold curly ones.
fn quoted(opener: char, text: &str) -> (&str, usize) {
    let mut curly = None;
    let mut chars = text.char_indices().take_while(|(_, c)| !LINE_ENDS.contains(c));
    let mut end = 0;
    while let Some((at, c)) = chars.next() {
        end = at + c.len_utf8();
        match c {
            '\\' => end = chars.next().map_or(end, |(at, c)| at + c.len_utf8()),
            _ if c == '"' || (opener != '"' && QUOTES.contains(&c)) => return (&text[..at], c.len_utf8()),
            _ if QUOTES.contains(&c) => _ = curly.get_or_insert((&text[..at], c.len_utf8())),
            _ => {}
        }
    }
    curly.unwrap_or((&text[..end], 0))
}

fn compose(text: &mut String, from: usize) {
    if !unicode_normalization::is_nfc(&text[from..]) {
        let tail = text.split_off(from);
        text.extend(tail.nfc());
    }
}

fn push_plain(text: &mut String, c: char) {
    text.push_str(match c {
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' => "",
        '\u{fe00}'..='\u{fe0f}' | '\u{feff}' => "",
        // The private-use characters are where the Symbol font keeps its glyphs.
        'λ' | 'ƛ' | '\u{f06c}' => "λ",
        '′' | '’' | '‘' | 'ʹ' | 'ʼ' | '´' | '\u{374}' | '\u{f0a2}' => "'",
        '″' => "''",
        '‴' => "'''",
        '⟶' | '↦' | '⟼' | '⇒' | '⟹' | '➔' | '➝' | '➞' | '⭢' | '\u{f0ae}' | '\u{f0e0}' => "→",
        '−' | '‐' | '‑' => "-",
        '∖' | '⧵' => "\\",
        '⨀' | '☉' | 'ʘ' => "⊙",
        '⟨' | '‹' | '\u{2329}' | '\u{3008}' => "<",
        '⟩' | '›' | '\u{232a}' | '\u{3009}' => ">",
        '≔' | '≜' | '≝' => ":=",
        '∕' | '⁄' => "/",
        '⋂' => "∩",
        '⟙' => "⊤",
        '⊦' | '├' => "⊢",
        // `f²` is no spelling of the name `f2`, nor `…` of three dots; the parser says so.
        '²' | '³' | '¹' | '⁰'..='ⁿ' | '¼'..='¾' | '…' => return text.push(c),
        // A part may have a plain form of its own, as the apostrophe of `ŉ` has.
        _ => return decompose_compatible(c, |part| if part == c { text.push(c) } else { push_plain(text, part) }),
    });
}
