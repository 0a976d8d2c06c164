//! The passes over the linear IR, and their order.

mod arms;
mod borrow;
mod cases;
mod facts;
mod fuse;
mod merge;
mod ownership;
mod reuse;
mod strict;

use crate::{Module, Pass, Passes, verify};

pub fn run(module: &mut Module, passes: Passes, keep_names: bool) {
    type Run<'a> = &'a dyn Fn(&mut Module);
    let order: [(Pass, Run); _] = [
        (Pass::Cases, &cases::run),
        (Pass::Strict, &strict::run),
        (Pass::Borrow, &borrow::run),
        (Pass::Fuse, &fuse::run),
        (Pass::Reuse, &reuse::run),
        (Pass::Merge, &|module| merge::run(module, keep_names)),
    ];
    debug_assert_eq!(verify(module), Ok(()), "after lowering");
    for (pass, run) in order.into_iter().filter(|&(pass, _)| passes.has(pass)) {
        run(module);
        debug_assert_eq!(verify(module), Ok(()), "after {pass:?}");
    }
}
