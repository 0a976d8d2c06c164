//! The values of `--print`.

use rclc_driver::Form;

pub const FORMS: &[(Form, &str, &str)] = &[
    (Form::Term, "term", "λf x. f (f x)"),
    (Form::DeBruijn, "debruijn", "λ λ 1 (1 0)"),
    (Form::Blc, "blc", "0000011100111010"),
    (Form::Nat, "nat", "2"),
    (Form::Bool, "bool", "true or false"),
    (Form::Size, "size", "The number of variables, abstractions and applications"),
    (Form::Rc, "rc", "The λ®-normal form"),
];
