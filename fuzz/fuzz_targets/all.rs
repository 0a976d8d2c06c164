//! Gives each input to every parser, since any file may be given in any format.

#![no_main]

use rclc_fuzz::{blc, core, debruijn, drv, ir, lam, lc, lisp};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    [lam, lisp, debruijn, blc, ir, core, drv, lc].iter().for_each(|check| check(bytes));
});
