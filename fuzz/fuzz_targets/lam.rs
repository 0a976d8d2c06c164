//! Any bytes are either refused with places inside the source, or give terms that print and parse back.

#![no_main]

use rclc_calculus::{Unfolding, alpha_eq, is_well_formed, show, unfold};
use rclc_frontend::{File, NoFiles, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut reader = Reader::default();
    reader.letters = bytes.len().is_multiple_of(4);
    reader.read(File::unnamed("fuzz", bytes.to_vec()), &mut NoFiles);
    reader.default_to_main();
    rclc_frontend::outline(&reader.sources[0].text, reader.letters);
    for span in reader.diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels).map(|label| label.span) {
        assert!(reader.sources[span.file as usize].text.get(span.start as usize..span.end as usize).is_some());
    }
    if reader.failed() {
        return;
    }
    let mut program = reader.program;
    for term in program.queries.clone().iter().flat_map(|query| query.terms()) {
        let Ok(term) = unfold(&mut program, term, Unfolding { budget: 500, ..Unfolding::ALL }) else { continue };
        assert!(is_well_formed(&program.terms, term));
        let text = show(&program.terms, term).to_string();
        let again = rclc_frontend::parse(&text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        assert!(alpha_eq(&program.terms, term, &again.terms, again.queries[0].terms().next().unwrap()), "{text}");
    }
});
