//! The best plan and bound so far, and the packing that improves the plan. Threads share it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fwdm_model::{Event, Instance, Limits, Observer, Plan, SolveError, verify};

use super::alternatives::drop_spare;
use super::check::{Checked, check};
use super::matrix::{Matrix, Routing};
use super::packing::{Aim, pack};
use crate::added::Added;
use crate::settings::Settings;

pub(super) struct Board<'a> {
    pub instance: &'a Instance,
    pub matrix: Arc<Matrix>,
    settings: &'a Settings,
    /// None unless the objective is the instance's own.
    observer: Option<&'a dyn Observer>,
    is_for_traffic: bool,
    known: Mutex<Known>,
}

#[derive(Clone)]
pub(super) struct Known {
    pub best: Option<Checked>,
    /// A lower bound on the matrix's objective. It is infinite if the model has no solution.
    pub bound: f64,
}

impl<'a> Board<'a> {
    pub fn new(
        (instance, matrix): (&'a Instance, Matrix),
        settings: &'a Settings,
        observer: Option<&'a dyn Observer>,
        is_for_traffic: bool,
    ) -> Self {
        let known = Mutex::new(Known { best: None, bound: f64::NEG_INFINITY });
        Self { instance, matrix: Arc::new(matrix), settings, observer, is_for_traffic, known }
    }

    pub fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn raise_bound(&self, bound: f64) {
        let mut known = self.known();
        known.bound =
            known.bound.max(if bound.is_finite() { self.matrix.rounded_up(bound) } else { bound });
    }

    /// Whether the best plan is as good as this objective.
    pub fn has_reached(&self, objective: f64) -> bool {
        self.known().best.as_ref().is_some_and(|best| meets(best.objective, objective))
    }

    /// Whether nothing is left to gain.
    pub fn is_settled(&self) -> bool {
        let bound = self.known().bound;
        bound == f64::INFINITY || self.has_reached(bound)
    }

    /// Checks a plan against the extension's rows, and keeps it if it is the best so far.
    pub fn offer(
        &self,
        plan: Plan,
        hint: &[f64],
        limits: &Limits,
    ) -> Result<Result<Checked, Vec<String>>, SolveError> {
        let checked =
            check((self.instance, &self.matrix), plan, hint, (&*self.settings.backend, limits))?;
        let Ok(new) = &checked else { return Ok(checked) };
        let violations = verify(self.instance, &new.plan);
        if !violations.is_empty() {
            return Err(SolveError::Rejected(violations));
        }
        let mut known = self.known();
        let rank = |one: &Checked| (one.objective, one.plan.slots());
        if known.best.as_ref().is_none_or(|best| rank(new) < rank(best)) {
            known.best = Some(new.clone());
            self.observer.inspect(|it| it.notify(Event::of_plan(new.plan.score(self.instance))));
        }
        Ok(checked)
    }

    /// Packs a routing and offers the plan. Returns the plan's own routing, with the slots that were aimed
    /// at; none if there is no plan that keeps the rows.
    pub fn pack(&self, routing: &Routing, limits: &Limits) -> Result<Option<Routing>, SolveError> {
        let (instance, matrix, clock) = (self.instance, &*self.matrix, limits.start());
        let packer = self.settings.packer.as_deref().expect("ilp-route has a packer");
        let mut routing = routing.clone();
        drop_spare(instance, matrix, &mut routing);
        let aims = match (matrix.minimises_slots(), self.is_for_traffic) {
            (true, _) => &[Aim::Slots(routing.values[matrix.slots] as u32)][..],
            (_, true) => &[Aim::Traffic, Aim::Cheapest],
            _ => &[Aim::Cheapest],
        };
        for (tried, &aim) in aims.iter().enumerate() {
            let share = if tried + 1 < aims.len() { 0.7 } else { 1.0 };
            let own = limits.left_on(&clock.share(share));
            if let Some(plan) = pack((instance, matrix), &routing, aim, (packer, &own))?
                && let Ok(Checked { plan, mut values, .. }) =
                    self.offer(plan, &routing.values, &limits.left_on(&clock))?
            {
                values[matrix.slots] = routing.values[matrix.slots];
                return Ok(Some(Routing { added: Added::of(instance, &plan), values }));
            }
        }
        Ok(None)
    }
}

/// Whether an objective is down at a bound, but for the rounding of its sum.
pub(super) fn meets(objective: f64, bound: f64) -> bool {
    bound.is_finite() && objective <= bound + 1e-9 * bound.abs().max(1.0)
}
