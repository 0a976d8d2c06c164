//! Any bytes are either refused, or start with exactly the bits that their term is written as.

use rclc_frontend::{BlcFormat, parse_blc};

pub fn blc(bytes: &[u8]) {
    _ = parse_blc(bytes, BlcFormat::Ascii);
    let bits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
    let (packed, ascii) = (parse_blc(bytes, BlcFormat::Packed), parse_blc(bits.as_bytes(), BlcFormat::Ascii));
    assert_eq!(packed.as_ref().err(), ascii.as_ref().err());
    let (Ok(mut packed), Ok(ascii)) = (packed, ascii) else { return };
    let mut written = Vec::new();
    rclc_calculus::emit_blc(&mut packed, &mut written).unwrap();
    let written = written.trim_ascii_end();
    assert_eq!([written, &ascii.input].concat(), bits.as_bytes());
    assert_eq!(packed.input, bytes[written.len().div_ceil(8)..]);
}
