//! Shows on a terminal how far a long build has come.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// A build that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// The line of the one build that a process makes.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Runs `work`, which uses the terminal, with the line out of its way.
pub fn quietly<R>(work: impl FnOnce() -> R) -> R {
    match BAR.get() {
        Some(bar) => bar.suspend(work),
        None => work(),
    }
}

/// The line goes when this does.
pub struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .expect("the template is well formed")
        .progress_chars("=> ")
        .tick_chars("-\\|/ ")
}

impl Progress {
    pub fn start() -> Self {
        let bar = BAR.get_or_init(ProgressBar::hidden).clone();
        let (stop, stopped) = mpsc::channel();
        let shown = bar.clone();
        let paint = move || {
            if stopped.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                shown.set_draw_target(ProgressDrawTarget::stderr());
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    shown.tick();
                }
            }
        };
        let painter = io::stderr().is_terminal().then(|| thread::Builder::new().stack_size(1 << 18).spawn(paint).ok());
        let progress = Self { bar, painter: painter.flatten().map(|painter| (stop, painter)) };
        progress.stage("reading");
        progress
    }

    pub fn stage(&self, name: &'static str) {
        self.bar.set_style(style("{spinner} {msg} ({elapsed})"));
        self.bar.unset_length();
        self.bar.set_message(name);
    }

    pub fn count(&self, done: usize, known: usize) {
        if self.bar.length().is_none() {
            self.bar.set_style(style("{spinner} {msg} [{bar:30}] {human_pos}/{human_len} routines ({elapsed})"));
        }
        self.bar.set_length(known as u64);
        self.bar.set_position(done as u64);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            _ = painter.join();
        }
        self.bar.finish_and_clear();
    }
}
