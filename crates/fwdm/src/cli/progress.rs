//! Time, best plan, bound and gap on standard error while a solver runs.

use std::io::{IsTerminal, Write, stderr};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::{Event, Goal, Observer, Score};

use super::summary::short;

const TICK: Duration = Duration::from_millis(100);

pub struct ProgressLog {
    enabled: bool,
    /// The heading of the best plan's column.
    best: &'static str,
    started: Instant,
    known: Mutex<Known>,
}

/// The best plan and bound that a solver has told of.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Known {
    /// The best plan's score.
    pub best: Option<Score>,
    /// The best bound.
    pub bound: Option<Score>,
    /// When either last changed.
    pub changed_at: Duration,
}

impl Known {
    /// Takes an improvement that came at this time.
    pub fn update(&mut self, event: Event, time: Duration) {
        match event {
            Event::Plan(slots) => self.best = Some(Score::Slots(slots)),
            Event::Bound(slots) => self.bound = Some(Score::Slots(slots)),
            Event::Carried(value) => self.best = Some(Score::Carried(value)),
            Event::CarriedBound(value) => self.bound = Some(Score::Carried(value)),
            Event::Value(value) => self.best = Some(Score::Value(value)),
            Event::ValueBound(value) => self.bound = Some(Score::Value(value)),
            _ => return,
        }
        self.changed_at = time;
    }

    /// The gap between the two.
    pub fn gap(&self) -> Option<f64> {
        Some(self.best?.gap(self.bound?))
    }

    fn row(&self, time: Duration) -> String {
        let number = |score: Option<Score>| score.map_or("-".into(), |score| short(score.number()));
        let gap = self.gap().map_or("-".into(), |gap| format!("{:.2}%", 100.0 * gap));
        format!(
            "{:>8.3} s {:>7} {:>7} {gap:>8}",
            time.as_secs_f64(),
            number(self.best),
            number(self.bound)
        )
    }
}

impl Observer for ProgressLog {
    fn notify(&self, event: Event) {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        known.update(event, self.started.elapsed());
    }
}

impl ProgressLog {
    pub fn new(enabled: bool, objective: Goal) -> Self {
        let best = match objective {
            Goal::Traffic => "carried",
            _ => "best",
        };
        Self { enabled, best, started: Instant::now(), known: Mutex::default() }
    }

    /// Prints a row for each tick that brought an improvement; a terminal also gets a running clock.
    pub fn show_while<T>(&self, work: impl FnOnce() -> T) -> T {
        if !self.enabled {
            return work();
        }
        let (finish, finished) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let erase = if stderr().is_terminal() { "\r\x1b[K" } else { "" };
                let mut text =
                    format!("{:>10} {:>7} {:>7} {:>8}\n", "time", self.best, "bound", "gap");
                let (mut shown, mut running) = (Known::default(), true);
                while running {
                    running = finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout);
                    let known = *self.known.lock().unwrap_or_else(PoisonError::into_inner);
                    if std::mem::replace(&mut shown, known) != known {
                        text += &(known.row(known.changed_at) + "\n");
                    }
                    if running && !erase.is_empty() {
                        text += &known.row(self.started.elapsed());
                    }
                    // Progress that cannot be shown must not cost the plan.
                    write!(stderr(), "{erase}{}", std::mem::take(&mut text)).ok();
                }
            });
            let _until_done = finish;
            work()
        })
    }
}
