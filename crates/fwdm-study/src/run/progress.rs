//! The progress bar, and the estimate of the time left.

use std::time::{Duration, Instant};

use fwdm_model::terminal::{tell, warn};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::manifest::{Manifest, Run};
use crate::record::Record;

/// How often a log that is no terminal gets a line.
const LINE_EVERY: Duration = Duration::from_secs(30);
/// How many failures of one solver are shown as they happen.
const FAILURES_SHOWN: usize = 2;

#[derive(Clone, Default)]
struct Tally {
    left: usize,
    done: usize,
    seconds: f64,
    failures: usize,
}

pub struct Progress<'a> {
    manifest: &'a Manifest,
    bar: ProgressBar,
    tallies: Vec<Tally>,
    /// How many runs of each solver fit side by side.
    room: Vec<usize>,
    last_line: Instant,
}

impl<'a> Progress<'a> {
    pub fn new(manifest: &'a Manifest, pending: &[&Run], room: Vec<usize>) -> Self {
        let mut tallies = vec![Tally::default(); manifest.solvers.len()];
        pending.iter().for_each(|run| tallies[run.solver].left += 1);
        let bar = ProgressBar::new(pending.len() as u64);
        if let Ok(style) = ProgressStyle::with_template("[{elapsed_precise}] {wide_bar} {msg}") {
            bar.set_style(style);
        }
        bar.enable_steady_tick(Duration::from_millis(500));
        let progress = Self { manifest, bar, tallies, room, last_line: Instant::now() };
        progress.bar.set_message(progress.message());
        progress
    }

    pub fn finished(&mut self, run: &Run, record: &Record) {
        let tally = &mut self.tallies[run.solver];
        tally.left -= 1;
        tally.done += 1;
        tally.seconds += record.usage.seconds;
        let verdict = &record.verdict;
        tally.failures += usize::from(verdict.status.is_failure());
        if verdict.status.is_failure() && tally.failures <= FAILURES_SHOWN {
            let (status, cause) = (verdict.status.as_str(), verdict.message.as_deref());
            let line = format!("{} on {}: {status}", record.solver, record.instance);
            self.bar.suspend(|| warn(&format!("{line}: {}", cause.unwrap_or_default())));
        }
        self.bar.inc(1);
        self.bar.set_message(self.message());
        if self.bar.is_hidden() && self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            tell(&self.message());
        }
    }

    /// A solver is taken to need its mean time so far. Until it has one, it is taken to use the
    /// share of its limit that the others have used.
    fn message(&self) -> String {
        let (mut used, mut allowed) = (0.0, 0.0);
        for (tally, solver) in self.tallies.iter().zip(&self.manifest.solvers) {
            used += tally.seconds;
            allowed += tally.done as f64 * solver.limits.time_limit;
        }
        let share = if allowed > 0.0 { (used / allowed).min(1.0) } else { 1.0 };
        let solvers = self.tallies.iter().zip(&self.manifest.solvers).zip(&self.room);
        let seconds = solvers.map(|((tally, solver), &room)| {
            let each = match tally.done {
                0 => share * solver.limits.time_limit,
                done => tally.seconds / done as f64,
            };
            each * tally.left as f64 / room.max(1) as f64
        });
        let left = HumanDuration(Duration::from_secs_f64(seconds.sum()));
        let (done, all) = (self.bar.position(), self.bar.length().unwrap_or(0));
        let failed: usize = self.tallies.iter().map(|tally| tally.failures).sum();
        format!("{done}/{all} runs, {failed} failed, about {left} left")
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
