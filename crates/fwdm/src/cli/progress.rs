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

#[derive(Clone, Copy, Default, PartialEq)]
struct Known {
    best: Option<Score>,
    bound: Option<Score>,
    changed_at: Duration,
}

impl Known {
    fn row(&self, time: Duration) -> String {
        let number = |score: Option<Score>| score.map_or("-".into(), |score| short(score.number()));
        let gap = self
            .best
            .zip(self.bound)
            .map_or("-".into(), |(best, bound)| format!("{:.2}%", 100.0 * best.gap(bound)));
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
        match event {
            Event::Plan(slots) => known.best = Some(Score::Slots(slots)),
            Event::Bound(slots) => known.bound = Some(Score::Slots(slots)),
            Event::Carried(value) => known.best = Some(Score::Carried(value)),
            Event::CarriedBound(value) => known.bound = Some(Score::Carried(value)),
            _ => return,
        }
        known.changed_at = self.started.elapsed();
    }
}

impl ProgressLog {
    pub fn new(enabled: bool, objective: Goal) -> Self {
        let best = if objective == Goal::Traffic { "carried" } else { "best" };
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
