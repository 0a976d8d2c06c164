//! The driver's calls into `rclc_ir`: from terms or text to a module of the linear IR.

use std::borrow::Borrow;

use rclc_calculus::Program;
use rclc_frontend::Diagnostic;
use rclc_ir::{Imported, ParseError, Passes};
pub use rclc_ir::{Linear as Module, Optimisation};

use crate::error::Result;
use crate::source::Text;

/// How a program is optimised. The default is with every pass.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Simplifies nothing: every copy and drop is a duplication or an erasure of the λ®-term.
    pub unoptimised: bool,
    /// The passes that are left out.
    pub without: Vec<Optimisation>,
}

/// Simplifies, embeds and lowers a program. One that is given away is freed as soon as that can be.
pub(crate) fn compile(program: impl Borrow<Program>, options: &Options) -> Module {
    if options.unoptimised {
        return rclc_ir::compile_unoptimised(program.borrow()).into();
    }
    let imported = Imported::new(program.borrow());
    drop(program);
    imported.into_linear(options.without.iter().copied().fold(Passes::default(), Passes::except), &mut |_, _| {})
}

/// Reads and verifies the text of a module.
pub(crate) fn parse(text: &Text) -> Result<Module> {
    text.as_str()
        .parse()
        .map_err(|error: ParseError| text.refuse(Diagnostic::error(error.message).at(Text::span(error.span), "")))
}

/// How many queries a module has.
pub(crate) fn queries(module: &Module) -> usize {
    module.module.queries.len()
}
