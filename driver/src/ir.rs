//! The driver's calls into `rclc_ir`: from terms or text to the core language and the linear IR.

use std::borrow::Borrow;

use rclc_calculus::Program;
use rclc_frontend::{Diagnostic, Setting, SourceFormat};
pub use rclc_ir::{Core, Linear, Optimisation};
use rclc_ir::{Imported, ParseError, Passes, Stage};

use crate::error::Result;
use crate::platform::Platform;
use crate::source::Text;

/// How a program is optimised. The default is with every pass.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Simplifies nothing: every copy and drop is a duplication or an erasure of the λ®-term.
    pub unoptimised: bool,
    /// The passes that are left out.
    pub without: Vec<Optimisation>,
    /// The passes after which [`Platform::dump`] is shown the program.
    pub dump_after: Vec<Optimisation>,
}

impl Options {
    fn passes(&self) -> Passes {
        if self.unoptimised {
            Passes::NONE
        } else {
            self.without.iter().copied().fold(Passes::default(), Passes::except)
        }
    }

    fn observer(&self, platform: &dyn Platform) -> impl FnMut(Optimisation, Stage) {
        move |pass, stage| {
            if self.dump_after.contains(&pass) {
                platform.dump(pass, &stage);
            }
        }
    }
}

/// Converts and optimises a program. One that is given away is freed as soon as that can be.
pub(crate) fn optimise(program: impl Borrow<Program>, options: &Options, platform: &dyn Platform) -> Core {
    let imported = Imported::new(program.borrow());
    drop(program);
    let mut core = options.passes().convert(imported, &mut options.observer(platform));
    options.passes().optimise(&mut core, &mut options.observer(platform));
    core
}

/// Optimises and lowers a program.
pub(crate) fn compile(program: impl Borrow<Program>, options: &Options, platform: &dyn Platform) -> Linear {
    if options.unoptimised {
        return rclc_ir::compile_unoptimised(program.borrow()).into();
    }
    options.passes().lower(optimise(program, options, platform), &mut options.observer(platform))
}

/// Reads and verifies the text of a module.
pub(crate) fn parse(text: &Text) -> Result<Linear> {
    let refuse = |error: ParseError| {
        let mut diagnostic = Diagnostic::error(error.message).at(Text::span(error.span), "");
        if !text.as_str().contains('{') && text.as_str().contains(['\\', 'λ']) {
            diagnostic = diagnostic.hint(format!("if it holds terms, {}", Setting::Format(SourceFormat::Lam)));
        }
        text.refuse(diagnostic)
    };
    text.as_str().parse().map_err(refuse)
}

/// How many queries a module has.
pub(crate) fn queries(linear: &Linear) -> usize {
    linear.module.queries.len()
}
