//! The flags that set limits.

use std::time::Duration;

use rclc_driver::Budget;
use rclc_runtime::{parse_seconds, parse_size};

/// The limits of a run of compiled code.
#[derive(clap::Args, Clone, Copy)]
pub struct Compiled {
    /// Heap and stack together, such as 500M [default: three quarters of what the process may use]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Wall time [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

/// The limits on the reduction of one query.
#[derive(clap::Args, Clone, Copy)]
pub struct Interpreted {
    /// The step limit for each term [default: 10000000, fewer if the steps are large or are traced]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The wall time for each query
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// The memory for each query, such as 500M
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
}

impl From<Compiled> for Budget {
    fn from(Compiled { max_memory, timeout }: Compiled) -> Self {
        Interpreted { steps: None, timeout, max_memory }.into()
    }
}

impl From<Interpreted> for Budget {
    fn from(flags: Interpreted) -> Self {
        let mut budget = Self::default();
        (budget.steps, budget.timeout, budget.max_memory) = (flags.steps, flags.timeout, flags.max_memory);
        budget
    }
}

/// The parser of a budget for type inference.
pub fn type_steps() -> impl clap::builder::TypedValueParser<Value = u64> {
    clap::value_parser!(u64).range(..=rclc_types::Options::MAX_STEPS)
}
