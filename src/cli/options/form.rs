//! The values of `--print`.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Arg, Command};
use rclc_driver::Form;
use rclc_runtime::DataShape;

use super::one_of;

pub const FORMS: &[(Form, &str, &str)] = &[
    (Form::Term, "term", "λf x. f (f x)"),
    (Form::DeBruijn, "debruijn", "λ λ 1 (1 0)"),
    (Form::Blc, "blc", "0000011100111010"),
    (Form::Nat, "nat", "2"),
    (Form::Bool, "bool", "true or false"),
    (Form::Size, "size", "The number of variables, abstractions and applications"),
    (Form::Rc, "rc", "The λ®-normal form"),
];

/// How `rclc run` prints a result.
#[derive(Clone)]
pub enum Print {
    Form(Form),
    /// As data of the shape with this text.
    Shape(String),
}

/// Takes a form or a shape, and offers the words among them as help and completion.
#[derive(Clone)]
pub struct PrintParser;

impl TypedValueParser for PrintParser {
    type Value = Print;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<Print, clap::Error> {
        let is_shape = |text: &&str| text.contains(['[', '(']) || DataShape::parse(text).is_ok();
        let shape = |text: &str| DataShape::parse(text).map(|_| Print::Shape(text.into()));
        let form = one_of(FORMS).parse_ref(command, arg, value);
        match (form, value.to_str().filter(is_shape)) {
            (Ok(form), _) => Ok(Print::Form(form)),
            (Err(_), Some(_)) => shape.parse_ref(command, arg, value),
            (Err(mut error), None) => {
                let names = FORMS.iter().map(|form| form.1).chain(["string", "[SHAPE]", "(SHAPE, SHAPE)"]);
                error.insert(ContextKind::ValidValue, ContextValue::Strings(names.map(String::from).collect()));
                Err(error)
            }
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let forms = FORMS.iter().map(|&(_, name, help)| (name, help));
        let all = forms.chain([("string", "The bytes of a list, as --io bytes has them")]);
        Some(Box::new(all.map(|(name, help)| PossibleValue::new(name).help(help))))
    }
}
