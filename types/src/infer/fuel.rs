//! What keeps every part of inference finite.

use std::sync::atomic::{AtomicBool, Ordering};

/// The fuel ran out, or the user interrupted.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spent;

#[derive(Clone, Copy)]
pub(super) struct Fuel<'a> {
    pub left: u64,
    pub interrupt: Option<&'a AtomicBool>,
}

impl Fuel<'_> {
    pub fn with(self, left: u64) -> Self {
        Self { left, ..self }
    }

    pub fn interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    #[inline]
    pub fn spend(&mut self) -> Result<(), Spent> {
        self.spend_many(1)
    }

    #[inline]
    pub fn spend_many(&mut self, steps: usize) -> Result<(), Spent> {
        self.left = self.left.checked_sub(steps as u64).filter(|_| !self.interrupted()).ok_or(Spent)?;
        Ok(())
    }
}
