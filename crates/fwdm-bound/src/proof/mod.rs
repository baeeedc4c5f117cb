//! Bounds with a [`Proof`](fwdm_model::Proof): weights on cells, and a tree of cases over them.

mod branching;
mod column;
mod conclusion;
mod pairs;
mod pricing;
mod problem;
mod prover;
mod relaxation;
mod restrictions;

mod separation;
mod single;
mod tree;
mod weights;

use fwdm_model::{
    Bound, Clock, Event, Features, Goal, Instance, Limits, Observer, Outcome, SolveError, Solver,
    Stop, check_support,
};

use crate::Flow;
pub use prover::{Finding, Prover};

/// The kinds of proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// Weights that are constant or periodic along each link.
    Links,
    /// Any one set of weights on cells.
    Cells,
    /// A tree of cases on modes and routes, with the weights of `Links`.
    Routes,
    /// Any tree of cases.
    Cases,
}

impl Strength {
    fn name(self) -> &'static str {
        match self {
            Self::Links => "links",
            Self::Cells => "cells",
            Self::Routes | Self::Cases => "cases",
        }
    }
}

/// Why work on a proof has ended early.
#[derive(Clone, Copy, Debug)]
enum Halt {
    Paused,
    TooLarge,
    Failed,
}

impl Halt {
    fn check(clock: &Clock) -> Result<(), Self> {
        clock.stop().map_or(Ok(()), |_| Err(Self::Paused))
    }
}

impl From<fwdm_service::TooManyRoutes> for Halt {
    fn from(_: fwdm_service::TooManyRoutes) -> Self {
        Self::TooLarge
    }
}

impl From<fwdm_backend::Error> for Halt {
    fn from(_: fwdm_backend::Error) -> Self {
        Self::Failed
    }
}

/// The tightest bound that a kind of [`Proof`](fwdm_model::Proof) shows. On slots, it is never below
/// the [`Flow`] bound, whose certificate it keeps if it gains nothing.
///
/// [`Limits::iterations`] limits the cases that it looks at.
#[derive(Clone, Debug)]
pub struct Proving(Strength);

impl Proving {
    /// Weights that are constant or periodic along each link. They account for reach, and for
    /// widths that cannot fill a fibre.
    pub fn links() -> Self {
        Self(Strength::Links)
    }

    /// Any one set of weights on cells. They also account for where a lightpath lies in the band.
    pub fn cells() -> Self {
        Self(Strength::Cells)
    }

    /// A tree of cases, each with its weights. Given the time, that is the optimum of a small instance.
    pub fn cases() -> Self {
        Self(Strength::Cases)
    }
}

impl Solver for Proving {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn supports(&self) -> Features {
        Features::WITH_ROUTE_RULES
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        let clock = limits.start();
        let mut best = first_bound(instance, &clock, limits, observer)?;
        let is_optimum_of_links = best.carried.is_some() || Prover::links_equal_flow(instance);
        let is_reached = self.0 == Strength::Links && best.complete && is_optimum_of_links;
        let mut prover = Prover::new(instance);
        if self.0 != Strength::Links && best.carried.is_none() && instance.has_taken_cells() {
            while let Finding::Bound(higher) =
                prover.advance(&best, Strength::Links, &clock, &mut 2)
            {
                best = higher;
            }
            Prover::weigh_holes(instance, &best.clone(), &clock, &mut |higher| {
                observer.notify(Event::of_bound(&higher));
                best = higher;
            });
        }
        let mut cases = limits.iterations.unwrap_or(u64::MAX);
        // Under `traffic`: what the best plan that has turned up carries.
        let mut carried = None;
        let complete = loop {
            observer.notify(Event::of_bound(&best));
            let is_met = best.carried.is_some() && best.carried == carried;
            if is_reached || is_met || instance.demands().is_empty() || !instance.fits(best.slots) {
                break true;
            }
            if let Some(most) = best.carried {
                // A tree is aimed at the best plan, as one for each unit of value would take too long.
                let below = instance.units_of_value(most).checked_sub(1);
                let below = below.map(|units| instance.value_of_units(units));
                prover.aim_at(if self.0 == Strength::Cases { carried } else { below });
            }
            match prover.advance(&best, self.0, &clock, &mut cases) {
                Finding::Bound(tighter) => best = tighter,
                Finding::Plan(plan) if best.carried.is_some() => carried = plan.carried(instance),
                Finding::Plan(_) | Finding::Finished => break true,
                Finding::Paused | Finding::GaveUp => break false,
            }
        };
        (best.method, best.complete) = (self.name().into(), complete);
        let mut outcome = crate::conclude(best, &clock, observer);
        if cases == 0 && !complete {
            outcome.stop = Stop::IterationLimit;
        }
        Ok(outcome)
    }
}

fn first_bound(
    instance: &Instance,
    clock: &Clock,
    limits: &Limits,
    observer: &dyn Observer,
) -> Result<Bound, SolveError> {
    if instance.objective() == Goal::Traffic {
        return Ok(Prover::most_traffic(instance, clock));
    }
    let flow = Flow::new().bound(instance, &clock.share(0.5), limits.in_process, observer)?;
    let mut best = Prover::reweigh(instance, &flow, clock).unwrap_or_else(|| flow.clone());
    best = Prover::of_fixed(instance).filter(|fixed| fixed.is_tighter_than(&best)).unwrap_or(best);
    best.complete = flow.complete;
    Ok(best)
}
