//! The trait that every solver implements, and the verification that its results must pass.

use std::sync::{Mutex, PoisonError};

use crate::{
    Bound, Clock, Features, Goal, Instance, Limits, Outcome, Progress, Proof, Score, Statistic,
    Status, Violation, verify, verify_bound,
};

/// Anything that plans a network. Call it through [`solve_verified`].
pub trait Solver: Send + Sync {
    /// The name that results show.
    fn name(&self) -> &str;

    /// The optional rules that it honours. It gets no instance that uses any other.
    ///
    /// The default is version 1's rules, so a rule that is added later is refused until the solver
    /// declares it. A solver that only wraps another passes on that one's answer.
    fn supports(&self) -> Features {
        Features::VERSION_1
    }

    /// Returns the best that it finds within the limits. Finding no plan is an
    /// outcome, not an error.
    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError>;
}

/// A progress report from a running solver.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// It has a plan of this many slots.
    Plan(u32),
    /// It has proved that no plan has fewer slots than this.
    Bound(u32),
    /// For the objective `traffic`: it has a plan that carries this value.
    Carried(f64),
    /// For the objective `traffic`: it has proved that no plan carries more than this.
    CarriedBound(f64),
    /// For a priced objective: it has a plan of this value.
    Value(f64),
    /// For a priced objective: it has proved that no plan has a lower value than this.
    ValueBound(f64),
}

impl Event {
    /// The event for a plan of this score.
    pub fn of_plan(score: Score) -> Self {
        match score {
            Score::Slots(slots) => Self::Plan(slots),
            Score::Carried(value) => Self::Carried(value),
            Score::Value(value) => Self::Value(value),
        }
    }

    /// The event for a bound.
    pub fn of_bound(bound: &Bound) -> Self {
        match bound.score() {
            Score::Slots(slots) => Self::Bound(slots),
            Score::Carried(value) => Self::CarriedBound(value),
            Score::Value(value) => Self::ValueBound(value),
        }
    }
}

/// Receives a solver's progress, from any of its threads. Any `Fn(Event) + Sync` is an observer.
pub trait Observer: Sync {
    /// Takes one event; it should return quickly.
    fn notify(&self, event: Event);
}

impl<F: Fn(Event) + Sync> Observer for F {
    fn notify(&self, event: Event) {
        self(event);
    }
}

/// The observer that ignores everything.
#[derive(Clone, Copy, Debug, Default)]
pub struct Silent;

impl Observer for Silent {
    fn notify(&self, _: Event) {}
}

/// Why a solve gave no outcome.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The solver cannot take this instance or these options.
    #[error("{0}")]
    Unsupported(String),
    /// The solver broke down.
    #[error("{0}")]
    Failed(String),
    /// The verifier rejected the result.
    #[error("the solver's result is invalid: {}", list(.0))]
    Rejected(Vec<Violation>),
}

fn list(violations: &[Violation]) -> String {
    violations.iter().map(Violation::to_string).collect::<Vec<_>>().join("; ")
}

/// Refuses an instance that uses a rule which the solver does not honour, and names both.
///
/// [`solve_verified`] calls this, and so does each built-in solver wherever it is entered.
pub fn check_support(solver: &dyn Solver, instance: &Instance) -> Result<(), SolveError> {
    let supported = solver.supports();
    let missing = instance.features().iter().filter(|&feature| !supported.contains(feature));
    match missing.map(|feature| feature.to_string()).reduce(|a, b| format!("{a} or {b}")) {
        None => Ok(()),
        Some(rules) => Err(SolveError::Unsupported(format!(
            "{} does not honour {rules}, which the instance uses",
            solver.name()
        ))),
    }
}

/// Runs a solver and returns its outcome only if the verifier passes it.
///
/// The solver is not called on an instance that it does not [support](Solver::supports), nor on
/// one with an [obstacle](Instance::obstacle).
/// The observer hears only of improvements, which the outcome also records.
pub fn solve_verified(
    solver: &dyn Solver,
    instance: &Instance,
    limits: &Limits,
    observer: &dyn Observer,
) -> Result<Outcome, SolveError> {
    check_support(solver, instance)?;
    let recorder = Recorder { clock: limits.start(), progress: Mutex::default(), observer };
    let mut outcome = match instance.survey(&recorder.clock).map(|_| instance.obstacle()) {
        Err(stop) => Outcome { stop, ..Outcome::default() },
        Ok(Some(cause)) => Outcome { bound: beyond_band(instance), ..Outcome::infeasible(cause) },
        Ok(None) => solver.solve(instance, &limits.left_on(&recorder.clock), &recorder)?,
    };
    if outcome.status() == Status::Unknown || instance.objective() == Goal::Traffic {
        outcome.warnings.extend(instance.undecided());
    }
    let mut violations = Vec::new();
    if let Some(plan) = &outcome.plan {
        violations.extend(verify(instance, plan));
        if outcome.infeasible.is_some() {
            violations.push(Violation::claim("a plan comes with the claim that none exists"));
        }
    }
    if let Some(bound) = &outcome.bound {
        match verify_bound(instance, bound, outcome.plan.as_ref()) {
            // The proof checker may give up on a protected demand that Suurballe's method has shown to
            // be unservable. The outcome then stays infeasible, but has no bound.
            faults if !faults.is_empty() && instance.obstacle().is_some() => outcome.bound = None,
            faults => violations.extend(faults),
        }
    }
    if !violations.is_empty() {
        return Err(SolveError::Rejected(violations));
    }
    let plan = outcome.plan.take();
    outcome = outcome.with_plan(instance, plan);
    if let Some(score) = outcome.score() {
        recorder.notify(Event::of_plan(score));
    }
    if let Some(bound) = &outcome.bound {
        recorder.notify(Event::of_bound(bound));
        if !instance.fits(bound.slots) {
            let (method, slots) = (&bound.method, bound.slots);
            let cause = format!(
                "the {method} bound is {slots} slots, but {}",
                instance.describe_max_slots()
            );
            outcome.infeasible.get_or_insert(cause);
        }
    }
    let seconds = recorder.clock.elapsed().as_secs_f64();
    outcome.statistics.insert("seconds".into(), Statistic::Number(seconds));
    outcome.progress = recorder.progress.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(outcome)
}

/// The bound `max_slots + 1`, for an instance with a demand that cannot be served. Its proof needs no
/// weights.
fn beyond_band(instance: &Instance) -> Option<Bound> {
    Some(Bound::new(instance.max_slots()? + 1, "obstacle").proved(Proof::from_weights(Vec::new())))
}

struct Recorder<'a> {
    clock: Clock,
    progress: Mutex<Vec<Progress>>,
    observer: &'a dyn Observer,
}

impl Observer for Recorder<'_> {
    fn notify(&self, event: Event) {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let mut now = progress.last().copied().unwrap_or(Progress::new(0.0, None, None));
        match event {
            Event::Plan(new) if now.best.is_none_or(|best| new < best) => now.best = Some(new),
            Event::Bound(new) if now.bound.is_none_or(|bound| new > bound) => now.bound = Some(new),
            Event::Carried(new) if now.carried.is_none_or(|best| new > best) => {
                now.carried = Some(new)
            }
            Event::CarriedBound(new) if now.carried_bound.is_none_or(|bound| new < bound) => {
                now.carried_bound = Some(new);
            }
            Event::Value(new) if now.value.is_none_or(|best| new < best) => now.value = Some(new),
            Event::ValueBound(new) if now.value_bound.is_none_or(|bound| new > bound) => {
                now.value_bound = Some(new);
            }
            _ => return,
        }
        now.seconds = self.clock.elapsed().as_secs_f64();
        progress.push(now);
        self.observer.notify(event);
    }
}
