//! Native code: the driver's calls into the back end.

use std::io::Write;

pub use rclc_backend::Target;
use rclc_backend::{Code, Jit, Listing};
use rclc_runtime::{Host, RunError, RunOptions, Stats};

use super::interface::{Build, Product, Runnable};
use crate::error::{Error, Result};
use crate::ir::Linear;
use crate::platform::{Platform, Progress};

/// Why there is no native code, in a build that has none.
pub const MISSING: Option<&str> = None;

/// Compiles `linear` into this process.
pub fn load(linear: Linear, build: &Build) -> Result<Box<dyn Runnable>> {
    Ok(Box::new(Jit::new(code(linear, Target::Jit, None, build)?)?))
}

/// Compiles `linear` for `target`, or else for this machine, and writes `product`.
pub fn generate(
    linear: Linear,
    product: Product,
    target: Option<&Target>,
    build: &Build,
    out: &mut dyn Write,
) -> Result {
    let listing = match product {
        Product::Clif => Some(Listing::Clif),
        Product::Asm => Some(Listing::Asm),
        Product::Object => None,
    };
    let mut code = code(linear, target.cloned().unwrap_or_else(Target::host), listing, build)?;
    build.arguments.into_iter().for_each(|count| code.require_arguments(count));
    build.platform.progress(Progress::Done);
    Ok(match product {
        Product::Clif => code.listing().try_for_each(|(_, text)| writeln!(out, "{text}")),
        Product::Asm => code.listing().try_for_each(|(name, text)| writeln!(out, "{name}:\n{text}")),
        Product::Object => out.write_all(&code.object()?),
    }?)
}

fn code(linear: Linear, target: Target, listing: Option<Listing>, build: &Build) -> Result<Code> {
    let &Build { optimise, counting, takes_input, platform, .. } = build;
    platform.progress(Progress::Began("compiling"));
    let tell = |done, known| platform.progress(Progress::Routines { done, known });
    let options = rclc_backend::Options { target, optimise, counting, takes_input, listing, progress: Some(&tell) };
    Ok(Code::new(linear, &options)?)
}

impl Runnable for Jit {
    fn run(&mut self, options: &RunOptions, _: &dyn Platform, host: &mut dyn Host) -> Result<Option<Stats>, RunError> {
        self.answer(options, host)
    }
}

impl From<rclc_backend::Error> for Error {
    fn from(error: rclc_backend::Error) -> Self {
        match error {
            rclc_backend::Error::TooLarge | rclc_backend::Error::Memory => Self::limit(error),
            rclc_backend::Error::Target(..) => Self::usage(error),
            _ => Self::wrong(error),
        }
    }
}
