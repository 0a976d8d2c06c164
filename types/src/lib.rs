//! Intersection types for λ®: derivations, their checker and their inference.
//!
//! Under [`Rules::Sound`], a term has a type exactly when every reduction of it ends. [`infer`] answers with a
//! derivation that [`check`] has accepted, or with evidence of an infinite reduction; [`drv`] reads the
//! derivations that people write.
//!
//! ```
//! use rclc_calculus::Notation;
//! use rclc_types::{Options, Verdict, infer};
//!
//! let program = rclc_frontend::parse(r"\x. x x").unwrap();
//! let Verdict::Typeable(typings) = infer(&program, program.queries[0].terms(), Options::default()).verdict else {
//!     panic!("a normal form is typeable");
//! };
//! assert_eq!(typings[0].show(Notation::Unicode), "⊢ λx. x <x1,x2> x1 x2 : (a → b) ∩ a → b");
//! ```

mod basis;
mod check;
mod derivation;
pub mod drv;
mod infer;
mod print;
mod ty;

pub use basis::Basis;
pub use check::{Problem, Refusal, check};
pub use derivation::{Derivation, Judgement, Line, Rule, Rules, Typing};
pub use infer::{Inference, Loop, Options, Origin, Reason, Verdict, infer};
pub use print::TooLong;
pub use ty::{Intersections, Shape, Strict, Type, Types};
