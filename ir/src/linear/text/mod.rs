//! The text form of the linear IR. `docs/ir.md` has its grammar.

mod grammar;
mod print;
mod resolve;
