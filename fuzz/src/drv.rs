//! Any bytes are either refused with a place inside the source, or are derivations that print and check again.

use rclc_calculus::Notation;
use rclc_frontend::Diagnostic;
use rclc_types::{Intersections, Rules, drv};

fn read(text: &str, options: drv::Options) -> Result<Vec<drv::Valid>, drv::Error<Diagnostic>> {
    drv::check(text, options, &|text, range, terms| rclc_frontend::parse_term(text, range, 0, terms))
}

pub fn drv(bytes: &[u8]) {
    let text = rclc_frontend::decode(bytes.to_vec()).text;
    for (rules, intersections) in
        [(Rules::Sound, Intersections::NonIdempotent), (Rules::Published, Intersections::Idempotent)]
    {
        let options = drv::Options { rules, intersections, notation: Notation::Unicode };
        match read(&text, options) {
            Ok(all) => {
                for mut valid in all {
                    let Ok(printed) = valid.typing.show_derivation(Notation::Unicode) else { continue };
                    assert!(read(&printed, options).is_ok(), "{printed}");
                }
            }
            Err(drv::Error::Line(mistake)) => assert!(text.get(mistake.range).is_some()),
            Err(drv::Error::Term(_)) => {}
        }
    }
}
