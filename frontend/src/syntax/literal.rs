//! Characters and strings: where they end, and what their escapes stand for.

use std::ops::Range;

pub(crate) const ESCAPES: &str = r#"the escapes are \n \t \r \0 \a \b \e \f \v \\ \' \" \x41 and \u{3bb}"#;

/// The length of the string that `text` starts with, if it ends on its line.
pub(crate) fn string_length(text: &str) -> Option<usize> {
    let mut chars = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    loop {
        match chars.next()? {
            (at, '"') => return Some(at + 1),
            (_, '\\') => _ = chars.next(),
            _ => {}
        }
    }
}

/// The code point and the length of the character literal that `text` starts with.
pub(crate) fn character(text: &str) -> Option<(u32, usize)> {
    let inside = text.strip_prefix('\'').filter(|inside| !inside.starts_with(['\'', '\n', '\r']))?;
    let (unit, length) = unit(inside)?;
    let code = match unit {
        Unit::Char(c) => c.into(),
        Unit::Byte(byte) => byte.into(),
    };
    inside[length..].starts_with('\'').then_some((code, length + 2))
}

/// The UTF-8 bytes of a string that is given with its quotes, or the place in it of an unknown escape.
pub(crate) fn bytes(string: &str) -> Result<Vec<u8>, Range<usize>> {
    let (mut bytes, mut at) = (Vec::new(), 1);
    while at < string.len() - 1 {
        let rest = &string[at..string.len() - 1];
        let (unit, length) =
            unit(rest).ok_or_else(|| at..at + rest.chars().take(2).map(char::len_utf8).sum::<usize>())?;
        match unit {
            Unit::Char(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
            Unit::Byte(byte) => bytes.push(byte),
        }
        at += length;
    }
    Ok(bytes)
}

enum Unit {
    Char(char),
    Byte(u8),
}

/// The character or the escape that `text` starts with, and its length.
fn unit(text: &str) -> Option<(Unit, usize)> {
    let Some(escape) = text.strip_prefix('\\') else {
        return text.chars().next().map(|c| (Unit::Char(c), c.len_utf8()));
    };
    let hex = |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    let c = match escape.bytes().next()? {
        b'x' => return Some((Unit::Byte(hex(escape.get(1..3)?)? as u8), 4)),
        b'u' => {
            let (digits, length) = match escape.bytes().take(9).position(|byte| byte == b'}') {
                Some(end) if escape.starts_with("u{") => (escape.get(2..end)?, end + 2),
                _ => (escape.get(1..5)?, 6),
            };
            return Some((Unit::Char(char::from_u32(hex(digits)?)?), length));
        }
        // In C, `\033` is one byte.
        b'0' if !escape[1..].starts_with(|c: char| c.is_digit(8)) => '\0',
        b'a' => '\x07',
        b'b' => '\x08',
        b't' => '\t',
        b'n' => '\n',
        b'v' => '\x0b',
        b'f' => '\x0c',
        b'r' => '\r',
        b'e' => '\x1b',
        byte @ (b'\\' | b'\'' | b'"') => byte.into(),
        _ => return None,
    };
    Some((Unit::Char(c), 2))
}
