//! The crate's tests, in one program. The properties are seeded, and a term that breaks one is shrunk.

mod embedding;
mod generate;
mod loops;
mod plain;
mod reduction;
mod reference;
mod stages;
mod stepping;
