//! One solve: run a backend, keep the best that it reports, and believe only what holds up.

use std::time::Instant;

use crate::{Algorithm, Answer, Backend, Ending, Error, Model, Options, Point, Reporter, Status};

/// Follows a solve, on the thread that called [`solve`], and can cancel it.
///
/// `()` watches nothing, and a closure `|| bool` is a watcher that only cancels.
pub trait Watcher {
    /// Asked about every 10 ms. `true` ends the solve with what is known.
    fn should_stop(&mut self) -> bool {
        false
    }

    /// A checked solution, better than all before it and than the warm start.
    fn incumbent(&mut self, _point: &Point) {}

    /// A dual bound, higher than all before it.
    fn bound(&mut self, _bound: f64) {}
}

impl Watcher for () {}

impl<F: FnMut() -> bool> Watcher for F {
    fn should_stop(&mut self) -> bool {
        self()
    }
}

/// Solves `model` on `backend`. Any thread may call it, and several at once.
///
/// The bound rests on this one run. [`solve_confirmed`](crate::solve_confirmed) checks it.
pub fn solve(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Answer, Error> {
    model.validate()?;
    if !(options.gap >= 0.0 && options.gap.is_finite()) {
        return Err(Error::BadOption(format!("the gap must be 0 or more, not {}", options.gap)));
    }
    let wants_relaxation = options.root_lp && model.has_integers();
    let root_lp = if wants_relaxation { relax(backend, model, options, watcher)? } else { None };

    let began = Instant::now();
    let start = options.start.clone().and_then(|values| model.check(values).ok());
    let options = Options {
        start: start.as_ref().map(|point| point.values().to_vec()),
        threads: options.threads.max(1),
        in_process: options.in_process || cfg!(not(unix)),
        ..options.clone()
    };
    let mut record = Record {
        model,
        options: &options,
        watcher,
        best: start,
        latest: None,
        bound: None,
        duals: None,
        nodes: 0,
        withheld: None,
    };
    let ending = if model.columns().is_empty() {
        // HiGHS and CBC both mishandle a model without columns.
        record.solution(&[]);
        record.bound = Some(model.constant());
        if record.best.is_some() { Ending::Optimal } else { Ending::Infeasible }
    } else if model.columns().iter().any(|column| column.lower > column.upper) {
        Ending::Infeasible
    } else if record.should_stop() {
        Ending::Stopped
    } else {
        record.withheld = doubt(backend, &options);
        let ending = run(backend, model, &options, &mut record);
        record.believe(ending)?
    };
    let status = record.judge(ending).map_err(|cause| {
        Error::Failed(format!("{} gave an answer that cannot be right: {cause}", backend.name()))
    })?;
    let is_solved_lp = status == Status::Optimal && !model.has_integers();
    Ok(Answer {
        status,
        root_lp: root_lp.or(record.bound.filter(|_| is_solved_lp)),
        duals: record.duals.filter(|_| is_solved_lp),
        best: record.best,
        bound: record.bound,
        nodes: record.nodes,
        solve_time: began.elapsed(),
        withheld: record.withheld,
        confirmation: None,
    })
}

/// Why nothing that a run with these options claims can be believed, if that is so.
fn doubt(backend: &dyn Backend, options: &Options) -> Option<String> {
    let doubtful: Vec<_> = (options.pass_through.iter())
        .filter(|(name, value)| !backend.is_harmless(name, value))
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    let (name, list) = (backend.name(), doubtful.join(", "));
    let subject = match doubtful.len() {
        0 => return None,
        1 => format!("option {list} is"),
        _ => format!("options {list} are"),
    };
    Some(format!("the {name} {subject} not known to be harmless, so this run proves nothing"))
}

fn run(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    progress: &mut dyn Reporter,
) -> Result<Ending, Error> {
    #[cfg(unix)]
    if !options.in_process {
        return crate::child::run(backend, model, options, progress);
    }
    crate::in_process::run(backend, model, options, progress)
}

/// The optimum of the relaxation as written, so that it is the same on every backend.
fn relax(
    backend: &dyn Backend,
    model: &Model,
    options: &Options,
    watcher: &mut dyn Watcher,
) -> Result<Option<f64>, Error> {
    let mut plain = Options::default().with_algorithm(Algorithm::InteriorPoint);
    plain.in_process = options.in_process;
    plain.deadline = options.time_left().map(|left| Instant::now() + left / 5);
    match solve(backend, &model.relaxation(), &plain, &mut || watcher.should_stop()) {
        Ok(answer) => Ok(answer.root_lp),
        // This value is only a statistic, so a failure here must not end the main solve.
        Err(Error::Failed(_) | Error::BadOption(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Whether a solution's value lies below a bound by more than rounding error.
pub(crate) fn refutes(objective: f64, bound: f64) -> bool {
    bound > objective + 1e-4 + 1e-6 * objective.abs()
}

/// The best that a run has reported.
struct Record<'a> {
    model: &'a Model,
    options: &'a Options,
    watcher: &'a mut dyn Watcher,
    best: Option<Point>,
    /// The objective of the latest vector, or why it was no solution.
    latest: Option<Result<f64, Error>>,
    bound: Option<f64>,
    duals: Option<Vec<f64>>,
    nodes: u64,
    /// Why only the run's solutions count.
    withheld: Option<String>,
}

impl Record<'_> {
    /// Treats a run as stopped without a proof if it had an option that may make proofs unsound.
    fn believe(&mut self, ending: Result<Ending, Error>) -> Result<Ending, Error> {
        match (&mut self.withheld, ending) {
            (Some(_), Ok(_)) => Ok(Ending::Stopped),
            (Some(doubt), Err(Error::Failed(cause))) => {
                *doubt = format!("{doubt}; {cause}");
                let has_solution = self.best.is_some();
                has_solution.then_some(Ending::Stopped).ok_or_else(|| Error::Failed(doubt.clone()))
            }
            (_, ending) => ending,
        }
    }

    /// The status that the evidence supports, or the contradiction in it.
    fn judge(&mut self, ending: Ending) -> Result<Status, String> {
        let claimed = match (ending, &self.latest) {
            (Ending::Optimal, Some(Err(cause))) => return Err(format!("in its optimum, {cause}")),
            (Ending::Optimal, Some(Ok(objective))) => Some(*objective),
            _ => None,
        };
        if matches!(ending, Ending::Infeasible | Ending::Unbounded) {
            self.bound = None;
        }
        let Some(best) = self.best.as_ref().map(Point::objective) else {
            return match ending {
                Ending::Optimal => Err("an optimum without a solution".into()),
                Ending::Stopped => Ok(Status::Unknown),
                Ending::Infeasible => Ok(Status::Infeasible),
                Ending::Unbounded => Ok(Status::Unbounded),
            };
        };
        let bound = self.bound.unwrap_or(f64::NEG_INFINITY);
        let highest = bound.max(claimed.unwrap_or(bound));
        match ending {
            Ending::Infeasible => Err(format!("infeasible, though a solution has value {best}")),
            Ending::Unbounded => Ok(Status::Unbounded),
            _ if refutes(best, highest) => {
                Err(format!("the bound {highest}, though a solution has value {best}"))
            }
            Ending::Stopped if bound < best - 1e-6 => Ok(Status::Feasible),
            // The solver's "optimal" may speak of another vector than the one that it returned.
            Ending::Optimal if bound < best - 1e-4 - 1e-8 * best.abs() => Ok(Status::Feasible),
            Ending::Stopped | Ending::Optimal => {
                self.bound = Some(best);
                if bound < best {
                    self.watcher.bound(best);
                }
                Ok(Status::Optimal)
            }
        }
    }
}

impl Reporter for Record<'_> {
    fn solution(&mut self, values: &[f64]) {
        let checked = self.model.check(values.to_vec());
        self.latest = Some(checked.as_ref().map(Point::objective).map_err(Error::clone));
        if let Ok(point) = checked
            && self.best.as_ref().is_none_or(|best| point.objective() < best.objective())
        {
            self.watcher.incumbent(&point);
            self.best = Some(point);
        }
    }

    fn bound(&mut self, bound: f64) {
        let bound = bound + self.model.constant();
        // A solver that is out of time may drop a node that it could not solve.
        let counts = !self.options.is_late() && self.withheld.is_none();
        if counts && bound.is_finite() && self.bound.is_none_or(|known| bound > known) {
            self.bound = Some(bound);
            self.watcher.bound(bound);
        }
    }

    fn nodes(&mut self, nodes: u64) {
        self.nodes = self.nodes.max(nodes);
    }

    fn duals(&mut self, duals: &[f64]) {
        self.duals = (duals.len() == self.model.rows().len()).then(|| duals.to_vec());
    }

    fn should_stop(&mut self) -> bool {
        self.options.is_late() || self.watcher.should_stop()
    }
}
