//! Stands in for `native.rs` in a build without the back end, or for a host that it does not support,
//! and says why there is no native code.

use std::io::Write;
use std::str::FromStr;

use super::interface::{Build, Product, Runnable};
use crate::error::{Error, Result};
use crate::ir::Linear;

const WHY: &str = if cfg!(feature = "native") {
    "this rclc makes no native code: its runtime needs Linux with glibc, on x86-64 or AArch64"
} else {
    "this rclc makes no native code: it was built without the feature `native`"
};

/// Why there is no native code.
pub const MISSING: Option<&str> = Some(WHY);

/// A machine to make code for. This build knows none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {}

impl FromStr for Target {
    type Err = String;

    fn from_str(_: &str) -> Result<Self, String> {
        Err(WHY.into())
    }
}

pub fn load(_: Linear, _: &Build) -> Result<Box<dyn Runnable>> {
    Err(Error::usage(WHY))
}

pub fn generate(_: Linear, _: Product, _: Option<&Target>, _: &Build, _: &mut dyn Write) -> Result {
    Err(Error::usage(WHY))
}
