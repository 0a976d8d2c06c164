//! Any bytes are either refused with places inside the source, or give terms that print and parse back.

use rclc_calculus::{Unfolding, alpha_eq, is_well_formed, show, unfold};
use rclc_frontend::{File, NoFiles, Progress, Reader, SourceFormat};

/// `.lam` in all its spellings: as a file, as an entry at the prompt, and as an argument.
pub fn lam(bytes: &[u8]) {
    let letters = bytes.len().is_multiple_of(4);
    check(bytes, SourceFormat::Lam, letters);
    let text = rclc_frontend::decode(bytes.to_vec()).text;
    rclc_frontend::outline(&text, letters);
    let mut progress = Progress::default();
    text.split_inclusive('\n').for_each(|line| progress.add(line));
    let mut reader = Reader::default();
    reader.letters = letters;
    assert_eq!(reader.read_term("fuzz", &text).is_none(), reader.failed());
}

pub fn lisp(bytes: &[u8]) {
    check(bytes, SourceFormat::Lisp, false);
}

pub fn debruijn(bytes: &[u8]) {
    check(bytes, if bytes.len().is_multiple_of(2) { SourceFormat::DeBruijn } else { SourceFormat::DeBruijn1 }, false);
}

fn check(bytes: &[u8], format: SourceFormat, letters: bool) {
    let mut reader = Reader::default();
    reader.letters = letters;
    reader.read_as(File::unnamed("fuzz", bytes.to_vec()), format, &mut NoFiles);
    reader.default_to_main();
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
        // The limit that docs/language.md names: a free variable of such a name starts an item of another kind.
        if ["import ", "infix ", "infixl ", "infixr "].iter().any(|keyword| text.starts_with(keyword)) {
            continue;
        }
        let again = rclc_frontend::parse(&text).unwrap_or_else(|errors| panic!("{text}: {errors:?}"));
        assert!(alpha_eq(&program.terms, term, &again.terms, again.queries[0].terms().next().unwrap()), "{text}");
    }
}
