//! The machine that code is made for.

use std::fmt;
use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, BinaryFormat, Triple};

use crate::Error;

/// Where code is to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// In this process, with every feature of this processor.
    Jit,
    /// In an object file, on any processor of this kind.
    Object(Triple),
}

impl Target {
    /// An object file for this machine.
    pub fn host() -> Self {
        Self::Object(Triple::host())
    }

    /// Whether the runtime that is built in can be linked with objects for this target.
    pub fn can_link(&self) -> bool {
        let host = Triple::host();
        let kind = |triple: &Triple| (triple.architecture, triple.operating_system, triple.environment);
        matches!(self, Self::Object(triple) if kind(triple) == kind(&host))
    }

    pub(crate) fn isa(&self, optimise: bool) -> Result<OwnedTargetIsa, Error> {
        let refuse = |reason: &dyn fmt::Display| Error::Target(self.to_string(), reason.to_string());
        let mut flags = settings::builder();
        let switch = |on: bool| if on { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", if optimise { "speed" } else { "none" }),
            ("is_pic", switch(*self != Self::Jit)),
            ("enable_verifier", switch(cfg!(debug_assertions))),
            // Tail calls need frame pointers, and the pinned register holds the list of free cells.
            ("preserve_frame_pointers", "true"),
            ("enable_pinned_reg", "true"),
            // A large frame must touch the stack's guard, not jump over it.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
            ("log2_min_function_alignment", "4"),
        ] {
            flags.set(name, value).map_err(|error| refuse(&error))?;
        }
        let builder = match self {
            Self::Jit => cranelift_native::builder().map_err(|error| refuse(&error))?,
            Self::Object(triple) => isa::lookup(triple.clone()).map_err(|error| refuse(&error))?,
        };
        builder.finish(settings::Flags::new(flags)).map_err(|error| refuse(&error))
    }
}

/// Reads a triple such as `aarch64-unknown-linux-gnu`.
impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let triple = Triple::from_str(text).map_err(|error| error.to_string())?;
        let is_64_bit = triple.pointer_width().is_ok_and(|width| width.bits() == 64);
        let is_little = triple.endianness() == Ok(target_lexicon::Endianness::Little);
        match (triple.architecture, triple.binary_format) {
            (Architecture::X86_64 | Architecture::Aarch64(_), BinaryFormat::Elf | BinaryFormat::Macho)
                if is_64_bit && is_little =>
            {
                Ok(Self::Object(triple))
            }
            _ => Err("expected x86_64 or aarch64 with ELF or Mach-O, such as aarch64-unknown-linux-gnu".into()),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Jit => Triple::host().fmt(f),
            Self::Object(triple) => triple.fmt(f),
        }
    }
}
