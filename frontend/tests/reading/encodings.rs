//! Files as people save and paste them, and binary lambda calculus.

use crate::common::{assert_says, queries, read, shown};
use rclc_frontend::{BlcError, BlcFormat, BlcScanner, clean, parse_blc};

const SOURCE: &str = "-- é\nλf x.\n  f x\ny\n";
const MEANING: &str = "λf x. f x; y";

#[test]
fn unicode_encodings() {
    for text in [SOURCE.to_owned(), format!("\u{feff}{SOURCE}"), "λf x.f x;y".into()] {
        let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let utf32 = |bytes: fn(u32) -> [u8; 4]| text.chars().map(u32::from).flat_map(bytes).collect::<Vec<_>>();
        let wide = [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32(u32::to_le_bytes), utf32(u32::to_be_bytes)];
        wide.into_iter().for_each(|bytes| assert_eq!(shown(bytes), MEANING));
        assert_eq!(shown(text), MEANING);
    }
}

#[test]
fn line_ends_and_shebang() {
    for end in ["\r\n", "\r", "\u{85}", "\u{2028}"] {
        assert_eq!(shown(format!("#!/usr/bin/env -S rclc run\n{SOURCE}\x1a").replace('\n', end)), MEANING);
    }
}

#[test]
fn legacy_code_pages() {
    assert_eq!(shown(b"-- \xe0 la\n\\x. x"), "λx. x");
    assert_eq!(shown(b"-- \xe0 la\n\xce\xbbx. x"), "λx. x");
    for (bytes, meaning, code_page) in [
        (&b"\xeb\xe1. \xe1"[..], "λα. α", "windows-1253"),
        (b"\x83\xc9x. x", "λx. x", "Shift_JIS"),
        (b"\xa6\xcbx. x", "λx. x", "GBK"),
        (b"\xa5\xebx. x", "λx. x", "EUC-KR"),
        (b"\\no\xebl. no\xebl", "λnoël. noël", "windows-1252"),
    ] {
        let reader = read(bytes);
        assert_eq!(queries(&reader.program), meaning);
        assert_says(&reader, "main.lam is not UTF-8", code_page);
    }
}

#[test]
fn look_alikes() {
    for (pasted, meaning) in [
        ("𝜆𝑥. 𝑥", "λx. x"),
        ("𝛌x ⟶ 𝝀y ↦ \u{f06c}z −> x", "λx y z. x"),
        ("λx′ x″. x’ x''", "λx' x''. x' x''"),
        ("λx₁ xᵢ. x1 xi", "λx1 xi. x1 xi"),
        ("λ\u{200b}x.\u{a0}f\u{2009}x\u{feff}", "λx. f x"),
        ("λé. e\u{301}", "λé. é"),
        ("λﬁx. fix", "λfix. fix"),
        ("λहिन्दी. हिन्दी", "λहिन्दी. हिन्दी"),
        ("＼x．（x）", "λx. x"),
        ("x ⟨y,z⟩ y ⨀ z", "x <y,z> y ⊙ z"),
    ] {
        assert_eq!(shown(pasted), meaning, "{pasted}");
    }
    assert_eq!(clean("import “e\u{301}₁.lam” e\u{301}₁".into()), "import \"e\u{301}₁.lam\" é1");
}

#[test]
fn blc_terms_and_their_input() {
    for (bytes, format, term, input) in [
        (&b"0000011100111010"[..], BlcFormat::Ascii, "λa b. a (a b)", &b""[..]),
        (b"\xef\xbb\xbf00 00\r\n110\r\n", BlcFormat::Ascii, "λa b. a", b""),
        (b"0010011", BlcFormat::Ascii, "λa. a", b"011"),
        (b"0010 hello\n", BlcFormat::Ascii, "λa. a", b" hello\n"),
        (b"\x2fhi", BlcFormat::Packed, "λa. a", b"hi"),
        (b"\x07\x3a\n", BlcFormat::Packed, "λa b. a (a b)", b"\n"),
    ] {
        let program = parse_blc(bytes, format).unwrap();
        assert_eq!((queries(&program).as_str(), &program.input[..]), (term, input));
    }
}

#[test]
fn a_scanner_finds_the_end_of_a_blc_term() {
    let end = |bytes: &[u8], format| {
        let mut scanner = BlcScanner::new(format);
        bytes.iter().position(|&byte| scanner.ends_with(byte))
    };
    assert_eq!(end(b"01 0010\n0000110111", BlcFormat::Ascii), Some(14));
    assert_eq!(end(b"\x07\x3a\x00", BlcFormat::Packed), Some(1));
    assert_eq!(end(b"\x07", BlcFormat::Packed), None);
}

#[test]
fn blc_errors_have_their_bit_offset() {
    for (bytes, format, error) in [
        (&b""[..], BlcFormat::Ascii, BlcError::Truncated { offset: 0 }),
        (b"00011\n", BlcFormat::Ascii, BlcError::Truncated { offset: 5 }),
        (b"\x00\x00", BlcFormat::Packed, BlcError::Truncated { offset: 16 }),
        (b"01001010", BlcFormat::Ascii, BlcError::Open { offset: 6, index: 1, binders: 0 }),
        (b"\x30", BlcFormat::Packed, BlcError::Open { offset: 2, index: 2, binders: 1 }),
        (b"002", BlcFormat::Ascii, BlcError::NotABit { offset: 2, byte: b'2' }),
    ] {
        assert_eq!(parse_blc(bytes, format).unwrap_err(), error);
    }
}

#[test]
fn what_is_clean_stays_so() {
    for c in '\u{80}'..='\u{1ffff}' {
        let once = clean(format!("a{c}"));
        assert_eq!(clean(once.clone()), once, "{c:?}");
    }
}
