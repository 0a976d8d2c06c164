//! Lists, characters, strings and long numerals.

use rclc_calculus::is_well_formed;
use rclc_frontend::{Reader, Severity, parse};

use crate::common::{assert_mean, assert_told, shown};

fn read(source: &str) -> Reader {
    crate::common::read(source)
}

#[test]
fn lists() {
    assert_mean(
        read,
        &[
            ("[]", "λa b. b"),
            ("f [x, k y,]", "f (λk1. k1 x (λk2. k2 (k y) (λa b. b)))"),
            ("[[]]", "λk. k (λa b. b) (λa b. b)"),
            (r"[\x. x, y => y]", "λk. k (λx. x) (λk1. k1 (λy. y) (λa b. b))"),
            ("f [m[n/x]][y/z]", "f (λk. k m[n/x] (λa b. b))[y/z]"),
            ("[p,\nq]", "λk. k p (λk1. k1 q (λa b. b))"),
        ],
    );
    assert_told(
        read,
        &[
            ("f [x y", "1:3: this `[` is never closed", "`[a, b, c]`"),
            ("[a,,b]", "1:4: expected a term", "`[a, b, c]`"),
            ("[n/x]m", "1:1: expected a term", "`M[N/x]`"),
            ("[λx.x] a", "1:1: these brackets make a list", "parentheses"),
            ("λx.[f x]", "1:4: these brackets make a list", "parentheses"),
        ],
    );
}

#[test]
fn characters() {
    assert_mean(
        read,
        &[
            (r#"f 'a' ' ' '(' '\n' '\'' '"' '\\' '#' '\x41' '\u{3bb}'"#, "f 97 32 40 10 39 34 92 35 65 955"),
            ("f 'λ' '₁' '’' '\"' x₁", "f 955 8321 8217 34 x1"),
            ("f x' x'' 'a'", "f x' x'' 97"),
            ("'a' = b; 'a'", "'a' = b; 'a'"),
        ],
    );
    assert_told(read, &[("'ab'", "1:1: `'ab'` is a free variable", "double quotes")]);
}

#[test]
fn strings_are_lists_of_bytes() {
    let byte = |byte: &u8| {
        let bits = (0..8).rev().map(|place| if byte >> place & 1 == 1 { r"\a b. b" } else { r"\a b. a" });
        format!("[{}]", bits.collect::<Vec<_>>().join(","))
    };
    for (string, bytes) in [
        (r#""""#, &b""[..]),
        (r#""a -- b""#, b"a -- b"),
        (r#""\"\\\n\t\0\xff\u{e9}\u00e9""#, b"\"\\\n\t\0\xff\xc3\xa9\xc3\xa9"),
        ("\"\\\"ﬁ “x”\"", "\"ﬁ “x”".as_bytes()),
        ("“hi”", b"hi"),
    ] {
        assert_eq!(shown(string), shown(format!("[{}]", bytes.iter().map(byte).collect::<Vec<_>>().join(","))));
    }
    assert_told(
        read,
        &[
            (r#""a\qb""#, r"1:3: `\q` starts no escape", r"\n"),
            (r#""\033""#, r"1:2: `\0` starts no escape", r"\x41"),
            ("\"a\nb", "1:1: unexpected character `\"`", "closing quote"),
        ],
    );
    assert_eq!(parse(&format!("\"{}\"", "a".repeat(300_000))).unwrap_err()[0].severity, Severity::Limit);
}

#[test]
fn a_long_numeral_is_built_from_short_ones() {
    let (add, mul) = ("(λm n f x. m f (n f x))", "(λm n f x. m (n f) x)");
    assert_eq!(shown("18446744073709551616"), format!("{add} ({mul} 1 10000000000000000000) 8446744073709551616"));
    assert_eq!(shown(format!("{}7", "0".repeat(50))), "7");
}

#[test]
fn literals_may_stand_in_resource_terms() {
    let program = parse(r#"x <> [y, "a", [], 99999999999999999999]"#).unwrap();
    assert!(is_well_formed(&program.terms, program.queries[0].terms().next().unwrap()));
}
