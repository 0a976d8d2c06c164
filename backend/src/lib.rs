//! Translates the linear IR of rclc to native code with Cranelift.
//!
//! [`Code`] is one translation. It can be loaded into this process as a [`Jit`], or written as an object file
//! and [`link`]ed with the runtime.
//!
//! This parses, compiles and runs a term:
//!
//! ```
//! use rclc_backend::{Capture, Code, Jit, Options, Target};
//!
//! let program = rclc_frontend::parse(r"twice f x = f (f x); twice twice").expect("the source is valid");
//! let module = rclc_ir::compile(&program, rclc_ir::Passes::default());
//! let mut jit = Jit::new(Code::new(module, &Options::new(Target::Jit))?)?;
//!
//! let mut host = Capture::default();
//! jit.run(&rclc_runtime::Options { format: rclc_runtime::Format::Nat, ..Default::default() }, &mut host)?;
//! assert_eq!(host.output, b"4\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod code;
mod frames;
mod heat;
mod image;
mod jit;
mod link;
mod object;
mod plan;
mod reach;
mod routine;
mod target;
mod template;
mod translate;

pub use code::{Code, Listing, Options};
pub use jit::{Capture, Jit};
pub use link::{LinkError, link};
pub use target::Target;

/// Why there is no native code.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The module does not pass the verifier.
    #[error("the module is invalid: {0}")]
    Invalid(#[from] rclc_ir::Invalid),
    /// Cranelift cannot make code for this machine.
    #[error("cannot compile for `{0}`: {1}")]
    Target(String, String),
    /// A limit: the image needs offsets of more than 31 bits.
    #[error("the program is too large: the limit for its tables and static objects is 2G")]
    TooLarge,
    /// A limit: the system refused memory for the code.
    #[error("out of memory for the compiled code")]
    Memory,
    /// Cranelift refused something.
    #[error("code generation failed: {0}")]
    Cranelift(String),
}

impl From<cranelift_module::ModuleError> for Error {
    fn from(error: cranelift_module::ModuleError) -> Self {
        match error {
            cranelift_module::ModuleError::Allocation { .. } => Self::Memory,
            _ => Self::Cranelift(error.to_string()),
        }
    }
}
