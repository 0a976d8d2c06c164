//! The flags of the compiler's type pass.

use std::path::PathBuf;

use rclc_driver::{Input, certify};
use rclc_types::System;

use super::{budget, rules};

#[derive(clap::Args)]
#[group(id = "certify")]
pub struct Args {
    /// Refuse a query that is not certified strongly normalising
    #[arg(long)]
    require_sn: bool,
    /// Require the certificate to hold for any N Church numerals as arguments, and refuse any other input
    #[arg(long, value_name = "N", requires = "require_sn")]
    forall: Option<u32>,
    /// The rules of the type pass [default: uniform, but sound for --proof and for --emit types alone]
    #[arg(long, value_parser = super::one_of(rules::CERTIFYING))]
    rules: Option<System>,
    /// Certify a query by this derivation of it
    #[arg(long, value_name = "FILE.drv", value_hint = clap::ValueHint::FilePath)]
    pub proof: Option<PathBuf>,
    /// Let σ ∩ σ = σ in the derivation of --proof
    #[arg(long, requires = "proof")]
    idempotent: bool,
    /// The budget of type inference for each query [default: 10000000 for --require-sn and --emit types, and
    /// for --emit ir 2000 for all queries together]
    #[arg(long, value_name = "N", value_parser = budget::type_steps())]
    type_steps: Option<u64>,
}

impl Args {
    pub fn options(&self) -> certify::Options {
        let mut options = certify::Options::default();
        options.require_sn = self.require_sn;
        options.forall = self.forall;
        options.rules = self.rules;
        options.proof = self.proof.as_ref().map(Input::path);
        options.idempotent = self.idempotent;
        options.steps = self.type_steps;
        options
    }
}
