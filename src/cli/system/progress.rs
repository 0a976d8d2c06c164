//! Shows on a terminal how far a long build has come.

use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rclc_driver::Progress;

use super::stdio;

/// A build that ends sooner shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// The line of the one build that a process makes.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Runs `build` with the line, which goes when it ends or at [`Progress::Done`].
pub fn shown<R>(build: impl FnOnce() -> R) -> R {
    if !stdio::stderr().is_terminal() {
        return build();
    }
    let bar = BAR.get_or_init(ProgressBar::hidden);
    let (stop, stopped) = mpsc::channel::<()>();
    let paint = move || {
        let goes_on = |time| stopped.recv_timeout(time) == Err(RecvTimeoutError::Timeout) && !bar.is_finished();
        if goes_on(PATIENCE) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            while goes_on(TICK) {
                bar.tick();
            }
        }
    };
    let painter = thread::Builder::new().stack_size(1 << 18).spawn(paint);
    let result = build();
    drop(stop);
    painter.into_iter().for_each(|painter| _ = painter.join());
    tell(Progress::Done);
    result
}

/// Brings the line up to date, if there is one.
pub fn tell(progress: Progress) {
    let Some(bar) = BAR.get().filter(|bar| !bar.is_finished()) else { return };
    match progress {
        Progress::Began(activity) => {
            bar.set_style(style("{spinner} {msg} ({elapsed})"));
            bar.unset_length();
            bar.set_message(activity);
        }
        Progress::Routines { done, known } => {
            if bar.length().is_none() {
                bar.set_style(style("{spinner} {msg} [{bar:30}] {human_pos}/{human_len} routines ({elapsed})"));
            }
            bar.set_length(known as u64);
            bar.set_position(done as u64);
        }
        _ => bar.finish_and_clear(),
    }
}

/// Runs `work`, which uses the terminal, with the line out of its way.
pub fn quietly<R>(work: impl FnOnce() -> R) -> R {
    match BAR.get() {
        Some(bar) => bar.suspend(work),
        None => work(),
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template)
        .expect("the template is well formed")
        .progress_chars("=> ")
        .tick_chars("-\\|/ ")
}
