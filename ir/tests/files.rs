//! The file tests of the passes. `passes/PASS/NAME.txt` holds a program, the line `-- becomes`, and what one run of
//! that pass makes of it. With `RCLC_BLESS=1` the second half is written anew.

use std::fs;
use std::path::Path;

use rclc_ir::{Imported, Optimisation, ParseError, Passes};

const BECOMES: &str = "-- becomes\n";

/// The input of `numerals` is a source, and what it makes of that is in the core language.
fn run(pass: Optimisation, input: &str) -> Result<String, ParseError> {
    if pass.name() != "numerals" {
        return pass.run_on_text(input);
    }
    let program = rclc_frontend::parse(input).unwrap();
    Ok(Passes::default().convert(Imported::new(&program), &mut |_, _| {}).to_string())
}

#[test]
fn each_pass_does_what_its_files_say() {
    for pass in Optimisation::all() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/passes").join(pass.name());
        let paths: Vec<_> = fs::read_dir(&folder).into_iter().flatten().map(|file| file.unwrap().path()).collect();
        assert!(!paths.is_empty(), "{} has no tests", folder.display());
        for path in paths {
            let text = fs::read_to_string(&path).unwrap();
            let (input, expected) = text.split_once(BECOMES).unwrap_or((&text, ""));
            let output = run(pass, input).unwrap_or_else(|error| panic!("{}: {error:?}", path.display()));
            if std::env::var_os("RCLC_BLESS").is_some() {
                fs::write(&path, format!("{input}{BECOMES}{output}")).unwrap();
            } else {
                assert!(output == expected, "{} becomes\n{output}", path.display());
            }
        }
    }
}
