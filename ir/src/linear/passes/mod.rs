//! The passes over the linear IR. [`crate::passes`] has their order.

pub mod fuse;
pub mod reuse;
pub mod scan;
pub mod speculate;
