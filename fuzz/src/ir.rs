//! Any bytes are either refused with a place inside the source, or are a program that prints and parses back.

use std::fmt::Display;
use std::str::FromStr;

use rclc_ir::{Core, Linear, ParseError};

/// The linear IR.
pub fn ir(bytes: &[u8]) {
    check::<Linear>(bytes);
}

/// The core language.
pub fn core(bytes: &[u8]) {
    check::<Core>(bytes);
}

fn check<P: FromStr<Err = ParseError> + Display>(bytes: &[u8]) {
    let text = rclc_frontend::decode(bytes.to_vec()).text;
    match text.parse::<P>() {
        Ok(program) => {
            let printed = program.to_string();
            let again = printed.parse::<P>().unwrap_or_else(|error| panic!("{printed}: {}", error.message));
            assert_eq!(again.to_string(), printed);
        }
        Err(error) => assert!(text.get(error.span).is_some()),
    }
}
