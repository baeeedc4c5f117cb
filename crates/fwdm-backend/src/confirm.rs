//! Confirms a bound by a second solve with other settings, for a solver that is known to err.

use std::time::{Duration, Instant};

use crate::answer::round_up;
use crate::solve::refutes;
use crate::{Answer, Backend, Confirmation, Error, Model, Options, Point, Status, Watcher, solve};

const NO_BOUND: f64 = f64::NEG_INFINITY;

/// As [`solve`], but a MILP's bound or "infeasible" counts only as far as a solve along the
/// backend's [second path](Backend::second_path) proves it too. The watcher hears of no other bound.
///
/// Both solves end by the deadline. If the first has a bound to confirm, it leaves the second up to
/// a third of the time.
pub fn solve_confirmed(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Answer, Error> {
    let path = backend.second_path(&options.pass_through).filter(|_| model.has_integers());
    let Some(pass_through) = path else { return solve(backend, model, options, watcher) };
    let start = options.start.clone().and_then(|values| model.check(values).ok());
    let mut gate = Gate {
        watcher,
        is_whole: model.has_whole_objective(),
        began: Instant::now(),
        time: options.time_left(),
        best: start.map_or(f64::INFINITY, |point| point.objective()),
        known: options.known_bound.unwrap_or(NO_BOUND),
        told: NO_BOUND,
        claim: NO_BOUND,
        stage: Stage::First { reserve: Duration::ZERO },
    };
    let mut answer = solve(backend, model, options, &mut gate)?;
    let stopped_first = matches!(gate.stage, Stage::OutOfTime);
    (gate.claim, gate.stage) = (gate.proved_by(&answer), Stage::Second { bound: NO_BOUND });
    if reaches(gate.known, gate.claim) {
        return Ok(gate.conclude(answer));
    }

    let other = Options {
        pass_through,
        seed: options.seed.wrapping_add(1),
        start: answer.best.as_ref().map(|point| point.values().to_vec()),
        gap: 0.0,
        log_file: None,
        root_lp: false,
        ..options.clone()
    };
    let began = Instant::now();
    let second = solve(backend, model, &other, &mut gate);
    let nodes = second.as_ref().map_or(0, |second| second.nodes);
    answer.confirmation = Some(Confirmation { time: began.elapsed(), nodes, stopped_first });
    if let Err(Shortfall { bound, cause }) = gate.compare(&mut answer, second) {
        let claim = match gate.claim {
            f64::INFINITY => "that the model is infeasible".to_owned(),
            claim => format!("a bound of {}", short(claim)),
        };
        answer.withheld =
            Some(format!("{} claims {claim}, but a second solve {cause}", backend.name()));
        answer.status = if answer.best.is_some() { Status::Feasible } else { Status::Unknown };
        answer.bound = Some(bound.max(gate.known)).filter(|bound| bound.is_finite());
    }
    Ok(gate.conclude(answer))
}

/// Whether a bound is as high as another, within rounding error.
fn reaches(bound: f64, other: f64) -> bool {
    bound >= other || other - bound <= 1e-6 + 1e-9 * bound.abs() && bound.is_finite()
}

fn short(number: f64) -> f64 {
    (number * 1e6).round() / 1e6
}

/// The lower bound that still counts when the second solve does not confirm the first, and why.
struct Shortfall {
    bound: f64,
    cause: String,
}

enum Stage {
    /// `reserve` is the time to leave for the second solve.
    First {
        reserve: Duration,
    },
    /// The first solve has been told to leave the rest of the time to the second.
    OutOfTime,
    Second {
        bound: f64,
    },
}

/// Watches both solves, and passes a bound on to the caller's watcher only once it is confirmed.
struct Gate<'a> {
    watcher: &'a mut dyn Watcher,
    is_whole: bool,
    began: Instant,
    time: Option<Duration>,
    /// The objective of the best solution.
    best: f64,
    known: f64,
    /// The highest bound that the watcher has heard.
    told: f64,
    /// The first solve's bound; infinite for "infeasible".
    claim: f64,
    stage: Stage,
}

impl Gate<'_> {
    fn rounded(&self, bound: f64) -> f64 {
        if self.is_whole { round_up(bound) } else { bound }
    }

    fn proved_by(&self, answer: &Answer) -> f64 {
        match answer.status {
            Status::Infeasible => f64::INFINITY,
            _ => answer.bound.map_or(NO_BOUND, |bound| self.rounded(bound)),
        }
    }

    fn tell(&mut self, bound: f64) {
        if bound > self.told {
            self.told = bound;
            self.watcher.bound(bound);
        }
    }

    /// Calls the answer optimal if its bound rounds up to its solution. The solver cannot have said
    /// so if this watcher stopped it.
    fn conclude(&mut self, mut answer: Answer) -> Answer {
        if self.is_whole
            && answer.status == Status::Feasible
            && self.proved_by(&answer) >= self.best
        {
            (answer.status, answer.bound) = (Status::Optimal, Some(self.best));
        }
        answer.bound.iter().for_each(|&bound| self.tell(bound));
        answer
    }

    /// Puts the better of the two solutions into `first`. Fails unless `second` confirms its bound.
    fn compare(&self, first: &mut Answer, second: Result<Answer, Error>) -> Result<(), Shortfall> {
        let dropped = |cause| Err(Shortfall { bound: NO_BOUND, cause });
        let second = match second {
            Ok(second) => second,
            Err(error) => return dropped(format!("failed: {error}")),
        };
        let bound = self.proved_by(&second);
        if let Some(point) = second.best {
            let objective = point.objective();
            first.best = Some(point);
            if refutes(objective, self.claim) {
                return dropped(format!("refutes it with a solution of {}", short(objective)));
            }
            first.bound = first.bound.map(|bound| bound.min(objective));
        }
        if reaches(bound, self.claim.min(self.best)) {
            return Ok(());
        }
        let cause = match bound {
            NO_BOUND => "was stopped before it had a bound".to_owned(),
            bound => format!("was stopped at a bound of {}", short(bound)),
        };
        Err(Shortfall { bound, cause })
    }
}

impl Watcher for Gate<'_> {
    fn should_stop(&mut self) -> bool {
        let is_done = match self.stage {
            Stage::First { reserve } => {
                let is_due = |time| !reserve.is_zero() && self.began.elapsed() + reserve >= time;
                if self.time.is_some_and(is_due) {
                    self.stage = Stage::OutOfTime;
                    return true;
                }
                // The bound may have reached the warm start, which the solver's presolve can lose sight of.
                self.is_whole && self.claim >= self.best
            }
            Stage::OutOfTime => true,
            Stage::Second { bound } => reaches(bound, self.claim.min(self.best)),
        };
        is_done || self.watcher.should_stop()
    }

    fn incumbent(&mut self, point: &Point) {
        self.best = point.objective();
        self.watcher.incumbent(point);
    }

    fn bound(&mut self, bound: f64) {
        let rounded = self.rounded(bound);
        match &mut self.stage {
            Stage::Second { bound } => *bound = rounded,
            Stage::First { reserve } if rounded > self.claim => {
                self.claim = rounded;
                // The second solve may need several times as long as the first did to reach this bound.
                if let Some(time) = self.time.filter(|_| !reaches(self.known, rounded)) {
                    *reserve = (3 * self.began.elapsed() + time / 10).min(time / 3);
                }
            }
            Stage::First { .. } | Stage::OutOfTime => {}
        }
        self.tell(bound.min(self.known));
    }
}
