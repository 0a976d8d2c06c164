//! Intersection types for λ®: derivations, their checker and their inference.
//!
//! Under [`System::Sound`] and [`System::Uniform`], a term has a type exactly when every reduction of it ends.
//! [`decide`] answers with a derivation that [`check_in`] has accepted, or with evidence of an infinite reduction;
//! [`drv`] reads the derivations that people write.
//!
//! ```
//! use rclc_calculus::Notation;
//! use rclc_types::{Request, System, decide};
//!
//! let program = rclc_frontend::parse(r"\x. x x; 9 9 9 9").unwrap();
//! let judge = |query: usize, system| {
//!     decide(&program, program.queries[query].terms(), Request::new(system)).show(Notation::Unicode, "")
//! };
//! assert_eq!(judge(0, System::Sound), "⊢ λx. x <x1,x2> x1 x2 : (a → b) ∩ a → b");
//! assert_eq!(judge(1, System::Uniform), "⊢ 9 9 9 9 : (a → a) → a → a");
//! ```

mod basis;
mod check;
mod compat;
mod coq;
mod derivation;
pub mod drv;
mod infer;
mod print;
mod ty;

pub use basis::Basis;
pub use check::{Problem, Refusal, check_in};
pub use compat::{Inference, Options, Rules, check, infer};
pub use coq::{Certificate, Uncertified};
pub use derivation::{Derivation, Judgement, Lemma, Line, Rule, System, Typing};
pub use infer::{Decision, Loop, Origin, Reason, Request, Verdict, decide, unifies};
pub use print::TooLong;
pub use ty::{Intersections, Shape, Strict, Type, Types};
