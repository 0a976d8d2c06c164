//! Any bytes are refused or checked as written reductions, and every place that is named lies inside the source.

use std::cell::Cell;

use rclc_calculus::Program;

/// Keeps runs short.
struct GivesUp;

impl rclc_lc::Engine for GivesUp {
    fn equal(&mut self, _: &Program) -> Result<bool, String> {
        Err("no time".into())
    }
}

pub fn lc(bytes: &[u8]) {
    let (text, calls) = (rclc_frontend::decode(bytes.to_vec()).text, Cell::new(0));
    let interrupt = || calls.replace(calls.get() + 1) > 200;
    let (mut spans, diagnostics): (Vec<_>, Vec<_>) = match rclc_lc::check(&text, 0, &mut GivesUp, Some(&interrupt)) {
        Ok(blocks) => {
            let lines = || blocks.iter().flat_map(|block| &block.lines);
            (lines().map(|line| line.span).collect(), lines().filter_map(|line| line.diagnostic.clone()).collect())
        }
        Err(errors) => (Vec::new(), errors),
    };
    spans.extend(diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels).map(|label| label.span));
    assert!(spans.iter().all(|span| text.get(span.start as usize..span.end as usize).is_some()));
}
