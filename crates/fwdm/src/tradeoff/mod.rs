//! An objective against the size of the band.

mod output;

use std::time::Duration;

use fwdm_heuristics::KPaths;
use fwdm_model::{
    Clock, Goal, Instance, InstanceError, Limits, Outcome, Plan, Silent, SolveError, Stop, caps,
    solve_verified,
};

use crate::Auto;

/// The limit of a whole curve that is given neither time nor iterations.
const DEFAULT_TIME: Duration = Duration::from_secs(15);

/// Solves an instance in bands of several sizes, as `fwdm tradeoff` does.
///
/// Under a priced objective the bands go from the fewest slots that carry every demand, to those of a
/// cheapest plan. Under `traffic` they go up to the fewest slots that carry every demand. If that range
/// has fewer sizes than there are points, the next larger ones follow. None exceeds the instance's own
/// `max_slots`.
///
/// ```
/// use fwdm::{Demand, Goal, Instance, Limits, Link, Node, Tradeoff};
///
/// let mut builder = Instance::builder("triangle");
/// builder.nodes = vec![Node::new("A"), Node::new("B"), Node::new("C")];
/// builder.links = vec![Link::new(0, 1), Link::new(1, 2), Link::new(2, 0)];
/// builder.demands = vec![Demand::slots(0, 1, 1); 4];
///
/// let curve = Tradeoff::new(Goal::Hops).points(3).run(&builder.build()?, &Limits::default(), |_| {})?;
/// let points: Vec<_> = curve.points.iter().map(|point| (point.max_slots, point.value())).collect();
/// assert_eq!(points, [(2, Some(6.0)), (3, Some(5.0)), (4, Some(4.0))]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tradeoff {
    objective: Goal,
    points: u32,
}

/// The result in one band.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TradeoffPoint {
    /// The size of the band.
    pub max_slots: u32,
    /// The instance with that band and the curve's objective, against which the outcome can be checked.
    pub instance: Instance,
    /// The verified plan and its bound.
    pub outcome: Outcome,
}

/// The points of a [`Tradeoff`]. It prints as a table.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TradeoffCurve {
    /// The instance's name.
    pub name: String,
    /// What the points' values and bounds measure.
    pub objective: Goal,
    /// By ascending band. There are none if no plan was found in any band.
    pub points: Vec<TradeoffPoint>,
    /// Why no plan exists, if that is proved.
    pub infeasible: Option<String>,
    /// Whether it was cancelled, so that points are missing.
    pub is_cancelled: bool,
}

impl TradeoffPoint {
    /// The plan's value, or the traffic that it carries.
    pub fn value(&self) -> Option<f64> {
        self.outcome.value.or(self.outcome.carried)
    }

    /// The bound on that.
    pub fn bound(&self) -> Option<f64> {
        self.outcome.bound.as_ref().and_then(|bound| bound.value.or(bound.carried))
    }
}

fn refused(error: InstanceError) -> SolveError {
    SolveError::Unsupported(error.to_string())
}

/// The solves of one curve, which share its time.
struct Solves<'a> {
    limits: &'a Limits,
    clock: Clock,
}

impl Solves<'_> {
    /// Solves in an equal share of the time that is left for `left` solves.
    fn run(
        &self,
        instance: &Instance,
        start: Option<&Plan>,
        left: u32,
    ) -> Result<Outcome, SolveError> {
        let limits = self.limits.left_on(&self.clock.share(1.0 / f64::from(left)));
        let solver = start.cloned().into_iter().fold(Auto::new(), Auto::start);
        solve_verified(&solver, instance, &limits, &Silent)
    }
}

impl Tradeoff {
    /// Ten points of a priced objective, or of `traffic`.
    pub fn new(objective: Goal) -> Self {
        Self { objective, points: 10 }
    }

    /// Sets the number of points, at least 2.
    #[must_use]
    pub fn points(mut self, points: u32) -> Self {
        self.points = points.max(2);
        self
    }

    /// Solves each band with [`Auto`], starting from the plan of the next narrower one, and tells
    /// `progress` of each point.
    ///
    /// The time of `limits` is for the whole curve, and 15 s if there is no limit. Iterations are for
    /// each point.
    pub fn run(
        &self,
        instance: &Instance,
        limits: &Limits,
        mut progress: impl FnMut(&TradeoffPoint),
    ) -> Result<TradeoffCurve, SolveError> {
        if self.objective == Goal::Slots {
            let cause = "a trade-off against slots needs another objective: traffic, cost, power, km, hops or slot-hops";
            return Err(SolveError::Unsupported(cause.into()));
        }
        let mut limits = limits.clone();
        limits.time = limits.time.or(limits.iterations.is_none().then_some(DEFAULT_TIME));
        let solves = Solves { limits: &limits, clock: limits.start() };
        let mut curve = TradeoffCurve {
            name: instance.name().to_owned(),
            objective: self.objective,
            points: Vec::new(),
            infeasible: None,
            is_cancelled: false,
        };
        let (bands, mut plans) = self.bands(instance, &solves, &mut curve)?;
        for (&max_slots, left) in bands.iter().zip((1..=bands.len() as u32).rev()) {
            let instance = self.in_band(instance, max_slots)?;
            let fitting = plans.iter().filter(|plan| plan.slots() <= max_slots);
            let start = fitting.reduce(|best, plan| {
                if best.score(&instance).beats(plan.score(&instance)) { best } else { plan }
            });
            let outcome = solves.run(&instance, start, left)?;
            if solves.clock.stop() == Some(Stop::Cancelled) {
                break;
            }
            plans.extend(outcome.plan.clone());
            let point = TradeoffPoint { max_slots, instance, outcome };
            progress(&point);
            curve.points.push(point);
        }
        curve.is_cancelled = solves.clock.stop() == Some(Stop::Cancelled);
        Ok(curve)
    }

    fn in_band(&self, instance: &Instance, max_slots: u32) -> Result<Instance, SolveError> {
        let mut builder = instance.to_builder();
        (builder.objective, builder.max_slots) = (self.objective, Some(max_slots));
        builder.build().map_err(refused)
    }

    /// The sizes of the band, and the plans that were found on the way. Notes in `curve` if no plan exists.
    fn bands(
        &self,
        instance: &Instance,
        solves: &Solves,
        curve: &mut TradeoffCurve,
    ) -> Result<(Vec<u32>, Vec<Plan>), SolveError> {
        let priced = self.objective.is_priced().then(|| instance.with_objective(self.objective));
        let priced = priced.transpose().map_err(refused)?;
        let unpriced = instance.with_objective(Goal::Slots).map_err(refused)?;
        // All points depend on this solve, so it gets a double share.
        let narrowest = solves.run(&unpriced, None, self.points / 2 + 1)?;
        let mut plans = Vec::from_iter(narrowest.plan);
        let (lowest, highest) = match (priced, plans.first()) {
            (Some(_), None) => {
                curve.infeasible = narrowest.infeasible;
                return Ok(Default::default());
            }
            (Some(priced), Some(narrowest)) => {
                let (fewest, cheapest) =
                    (narrowest.slots(), solves.run(&priced, Some(narrowest), self.points + 1)?);
                let highest = cheapest.slots().unwrap_or(fewest);
                plans.extend(cheapest.plan);
                (fewest.min(highest), highest)
            }
            (None, all) => {
                let highest = match all {
                    Some(plan) => plan.slots(),
                    None => self.slots_for_servable(instance, solves)?,
                };
                (highest.div_ceil(self.points).max(instance.fixed_slots()).min(highest), highest)
            }
        };
        let (lowest, steps) = (lowest.max(1), self.points - 1);
        let widest = instance.max_slots().unwrap_or(caps::MAX_TOTAL_SLOTS);
        let span =
            u64::from(highest.max(lowest.saturating_add(steps)).min(widest).saturating_sub(lowest));
        let mut bands = Vec::from_iter(
            (0..=steps).map(|at| lowest + (span * u64::from(at) / u64::from(steps)) as u32),
        );
        bands.dedup();
        Ok((bands, plans))
    }

    /// Under `traffic`, where not every demand fits: the slots in which first fit carries the most.
    fn slots_for_servable(&self, instance: &Instance, solves: &Solves) -> Result<u32, SolveError> {
        let band = instance.max_slots().unwrap_or(caps::MAX_TOTAL_SLOTS);
        let (widest, limits) =
            (self.in_band(instance, band)?, solves.limits.left_on(&solves.clock));
        let outcome = solve_verified(&KPaths::new(3), &widest, &limits, &Silent)?;
        let blocked = outcome.plan.as_ref().map(|plan| plan.blocked(&widest).len());
        let has_room = blocked.is_some_and(|blocked| blocked <= widest.obstacles().count());
        Ok(outcome.slots().filter(|_| has_room).unwrap_or(band))
    }
}
