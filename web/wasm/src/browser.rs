//! The platform of a Web Worker: a clock, no files, and warnings that are kept for the answer.

use std::sync::Mutex;
use std::time::Duration;

use rclc_driver::commands::reduce;
use rclc_driver::{Budget, Platform, Remedy, Report};
use wasm_bindgen::prelude::wasm_bindgen;

/// What a run may use. The module as a whole has four times as much, by `build.rs`.
const MEMORY: u64 = 256 << 20;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;

    /// The worker defines this.
    #[wasm_bindgen(js_name = rclcPanicked)]
    fn panicked(message: &str);
}

/// A panic and a failed allocation end in the same trap. This lets the worker tell them apart.
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| panicked(&panic.to_string())));
}

pub struct Browser {
    pub budget: Budget,
    warnings: Mutex<Report>,
}

impl Browser {
    pub fn new(seconds: u64) -> Self {
        let mut budget = Budget::default();
        budget.timeout = Some(Duration::from_secs(seconds));
        Self { budget, warnings: Mutex::default() }
    }

    /// The options of a reduction within the budget.
    pub fn reducing(&self, reduction: rclc_calculus::rewrite::Options) -> reduce::Options {
        let mut options = reduce::Options::default();
        (options.reduction, options.budget) = (reduction, self.budget);
        options
    }

    /// The latest warnings.
    pub fn take_warnings(&self) -> Report {
        std::mem::take(&mut self.warnings.lock().expect("there is one thread"))
    }
}

impl Platform for Browser {
    fn now(&self) -> Duration {
        Duration::from_secs_f64(now() / 1000.0)
    }

    fn memory(&self) -> u64 {
        MEMORY
    }

    fn warn(&self, warnings: Report) {
        *self.warnings.lock().expect("there is one thread") = warnings;
    }

    fn advice(&self, remedy: Remedy) -> String {
        crate::words::advice(remedy)
    }
}
