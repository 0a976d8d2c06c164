//! The values of `--print`.

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Form {
    /// λf x. f (f x)
    Term,
    /// λ λ 1 (1 0)
    Debruijn,
    /// 0000011100111010
    Blc,
    /// 2
    Nat,
    /// true or false
    Bool,
    /// The number of variables, abstractions and applications
    Size,
    /// The λ®-normal form
    Rc,
}

impl Form {
    /// What native code prints. The λ®-normal form is made from the term.
    pub fn native(self) -> rclc_runtime::Format {
        use rclc_runtime::Format;
        match self {
            Self::Term | Self::Rc => Format::Term,
            Self::Debruijn => Format::DeBruijn,
            Self::Blc => Format::Blc,
            Self::Nat => Format::Nat,
            Self::Bool => Format::Bool,
            Self::Size => Format::Size,
        }
    }

    /// What the interpreter prints.
    pub fn interpreted(self) -> rclc_calculus::Format {
        use rclc_calculus::Format;
        match self {
            Self::Term => Format::Term,
            Self::Debruijn => Format::DeBruijn,
            Self::Blc => Format::Blc,
            Self::Nat => Format::Nat,
            Self::Bool => Format::Bool,
            Self::Size => Format::Size,
            Self::Rc => Format::Rc,
        }
    }
}
