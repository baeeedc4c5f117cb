//! The price search: an ejection search within a given band, for the least total price.
//!
//! As in `ejection`, a demand of the pool takes the lightpath whose blockers are cheapest, and these
//! go into the pool. Here a lightpath also counts for its price and for the bound's duals of its cells.
//! The *pressure* is how much prices count beside congestion. It rises while the pool often empties,
//! and falls while it does not, so the search keeps to the border of what fits (strategic oscillation).
//!
//! Each cycle starts from the best plan, first with moves that eject nothing, then with short chains of
//! ejections that are undone if they fail, and last without undoing.

mod alternatives;
mod demand;
mod listing;
mod placement;
mod rates;

use fwdm_model::Instance;
use fwdm_service::Tariff;
use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ejection_costs::MEAN_VALUE;
use super::tuning::{self, Phase, knob};
use crate::search::random::{below, chance, choose};
use crate::search::solution::Solution;
use demand::Demand;
use listing::Listing;
use placement::Placement;
use rates::Rates;

const FIXED_EFFORT: u64 = 100;

pub(in crate::search) struct PriceSearch<'a> {
    placement: Placement<'a>,
    rng: Xoshiro256PlusPlus,
    /// The cells of the band.
    cells: u32,
    /// The solution that a cycle starts from. It may exceed the band.
    start: Solution,
    /// The highest price that counts as a success.
    target: u128,
    has_succeeded: bool,
    /// The bound's dual of a cell on each lane, in units of price.
    duals: Vec<f32>,
    /// The Lagrangian bound of those duals on the listed routes.
    bound: f64,
    /// The listing of routes that is under way, and its next demand.
    listing: Option<(Listing<'a>, usize)>,
    /// The effort at which routes are listed again.
    next_listing: u64,
    is_shrinking: bool,
    /// The mean price of a lightpath, at least 1.
    mean_price: f32,
    /// The pressure of the last phase, which the search adapts.
    pressure: f32,
    phase: usize,
    cycle: u32,
    steps: u64,
    /// The step of the last success, or at which this phase began.
    progress_at: u64,
    /// The last step at which the pool was empty.
    complete_at: u64,
    /// The step at which this period began, and how many of its steps had an empty pool.
    period: (u64, u64),
}

impl<'a> PriceSearch<'a> {
    /// Looks for solutions in a band of `cells` that are cheaper than `start`.
    pub fn new(
        instance: &'a Instance,
        tariff: Tariff<'a>,
        start: &Solution,
        cells: u32,
        seed: u64,
    ) -> Self {
        let placement = Placement::new(instance, tariff, start, cells);
        let mut search = Self {
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            cells,
            start: start.clone(),
            target: placement.price.saturating_sub(1),
            has_succeeded: false,
            duals: Vec::new(),
            bound: 0.0,
            listing: None,
            next_listing: 0,
            is_shrinking: true,
            mean_price: (placement.price as f32 / start.paths.len().max(1) as f32).max(1.0),
            pressure: knob(1),
            phase: 0,
            cycle: 0,
            steps: 0,
            progress_at: 0,
            complete_at: 0,
            period: (0, 0),
            placement,
        };
        search.begin_listing(0.0);
        search
    }

    pub fn effort(&self) -> u64 {
        self.placement.effort()
    }

    /// Takes a bound's duals: for each lane, the units of price that a cell is worth.
    pub fn set_duals(&mut self, duals: &[f32]) {
        self.duals = duals.to_vec();
        self.begin_listing(0.0);
    }

    /// From now on, only a solution of at most this price is a success.
    pub fn set_target(&mut self, price: u128) {
        self.target = price;
        self.placement.most_reduced_price =
            (price as f64 * (1.0 + 1e-6) - self.bound).max(0.0) as f32;
    }

    /// The highest price that counts as a success.
    pub fn target(&self) -> u128 {
        self.target
    }

    /// Goes on from another solution, in a band of `cells` that the solution may exceed.
    pub fn restart(&mut self, start: &Solution, cells: u32) {
        (self.start, self.cells) = (start.clone(), cells);
        self.measure();
        self.restore();
        self.begin_phase(if start.cells() > cells { tuning::PHASES.len() - 1 } else { 0 });
    }

    /// Whether no solution on the listed routes reaches the target, whatever the band.
    pub fn is_hopeless(&self) -> bool {
        let placement = &self.placement;
        self.listing.is_none()
            && placement.pool.is_empty()
            && !self.is_shrinking
            && placement.price > self.target
            && !placement.demands.iter().any(Demand::is_dear)
    }

    /// Takes steps for about this much effort. Returns the best solution if there was a success.
    pub fn round(&mut self, effort: u64) -> Option<&Solution> {
        let last = self.effort() + effort;
        while self.effort() < last {
            self.step();
        }
        std::mem::take(&mut self.has_succeeded).then_some(&self.start)
    }

    fn phase(&self) -> Phase {
        tuning::PHASES[self.phase]
    }

    fn lightpaths(&self) -> u64 {
        self.start.paths.len() as u64
    }

    fn step(&mut self) {
        self.placement.spend(FIXED_EFFORT);
        if self.listing.is_some() {
            return self.list_next_demand();
        }
        if self.is_shrinking {
            let id = self.placement.order.highest_beyond_end();
            self.is_shrinking = id.map(|id| self.placement.eject(id)).is_some();
            return self.placement.order.update();
        }
        self.steps += 1;
        self.placement.costs.next_step();
        if self.placement.pool.is_empty() {
            (self.complete_at, self.period.1) = (self.steps, self.period.1 + 1);
            if self.placement.price <= self.target && self.placement.price > 0
                || self.is_free_success()
            {
                self.succeed();
            }
        }
        let stalled = self.steps - self.progress_at;
        if stalled
            > (self.phase().stall * (self.lightpaths() + 20))
                << self.cycle.min(self.phase().doublings)
        {
            return self.end_phase();
        }
        if self.steps - self.complete_at > self.phase().patience {
            return self.restore();
        }
        if self.steps - self.period.0 >= self.lightpaths().max(tuning::SHORTEST_PERIOD) {
            return self.end_period();
        }
        self.move_one();
    }

    fn is_free_success(&self) -> bool {
        self.placement.price == 0
            && (self.start.cells() > self.cells || self.progress_at + 1 < self.steps)
    }

    fn succeed(&mut self) {
        (self.start, self.has_succeeded, self.progress_at) =
            (self.placement.solution(), true, self.steps);
        self.set_target(self.placement.price.saturating_sub(1));
    }

    fn move_one(&mut self) {
        let may_eject = self.phase().ejects;
        let at = match self.placement.pool.is_empty() || may_eject && chance(knob(2), &mut self.rng)
        {
            true => self.disturb(),
            false => Some(self.pick_from_pool()),
        };
        let Some(at) = at else { return };
        if !self.placement.serve(at, may_eject, &mut self.rng) && !may_eject {
            self.restore();
        }
    }

    /// Ejects one or more lightpaths of a demand, most often of one that pays too much.
    fn disturb(&mut self) -> Option<usize> {
        let (placement, rng) = (&mut self.placement, &mut self.rng);
        let is_dear =
            |id: &u32| placement.demands[placement.order.path(*id).demand as usize].is_dear();
        let draws = if placement.pool.is_empty() && chance(knob(3), rng) {
            tuning::DRAWS_FOR_DEAR
        } else {
            0
        };
        let ids = Some(placement.order.ids()).filter(|ids| !ids.is_empty())?;
        let dear = (0..draws).map(|_| *choose(ids, rng)).find(is_dear);
        let id = dear.or_else(|| placement.order.tight_lightpath(rng))?;
        let at = placement.eject(id);
        let more = if chance(0.5, rng) { tuning::MOST_DISTURBED } else { 0 };
        for _ in 0..more.min(placement.demands[at].held.len()) {
            placement.eject(choose(&placement.demands[at].held, rng).id);
        }
        placement.order.update();
        Some(at)
    }

    /// Picks a random demand from the pool and raises its weight. Sometimes the demand gives up one more
    /// lightpath, so that it can choose another mix of modes.
    fn pick_from_pool(&mut self) -> usize {
        let (may_eject, placement, rng) = (self.phase().ejects, &mut self.placement, &mut self.rng);
        let at = *choose(&placement.pool, rng) as usize;
        let held = placement.demands[at].held.len();
        if may_eject && held > 0 && chance(tuning::MERGING, rng) {
            placement.eject(placement.demands[at].held[below(held, rng.next_u32())].id);
            placement.order.update();
        }
        placement.costs.raise_weight(at, placement.demands[at].held.iter().map(|one| one.id));
        at
    }

    fn restore(&mut self) {
        self.placement.replace_lightpaths(&self.start, self.cells);
        self.placement.reprice();
        (self.is_shrinking, self.complete_at) = (true, self.steps);
    }

    fn end_phase(&mut self) {
        let is_last = self.phase + 1 == tuning::PHASES.len();
        self.cycle += u32::from(is_last);
        if self.start.cells() > self.cells {
            self.progress_at = self.steps;
            return;
        }
        self.restore();
        self.begin_phase(if is_last { 0 } else { self.phase + 1 });
    }

    fn begin_phase(&mut self, phase: usize) {
        (self.phase, self.progress_at, self.period) = (phase, self.steps, (self.steps, 0));
        self.set_rates();
        self.placement.reprice();
    }

    fn set_rates(&mut self) {
        let pressure = self.phase().pressure.unwrap_or(self.pressure);
        self.placement.rates = Rates {
            of_price: pressure * MEAN_VALUE / self.mean_price,
            duals: if self.phase().ejects { self.duals.clone() } else { Vec::new() },
            share_of_duals: knob(4),
            congestion: self.placement.costs.prices().to_vec(),
        };
    }

    fn end_period(&mut self) {
        let (began, complete) = std::mem::replace(&mut self.period, (self.steps, 0));
        let steps = self.steps - began;
        if self.phase().pressure.is_none() {
            let is_easy = complete as f32 > knob(5) * steps as f32;
            self.pressure *= if is_easy { knob(6) } else { 1.0 / knob(7) };
            self.pressure = self.pressure.clamp(tuning::PRESSURES[0], tuning::PRESSURES[1]);
        }
        if tuning::knob(12) > 0.0 && (self.steps / steps) % (knob(12) as u64) == 0 {
            eprintln!(
                "st {} ph {} cy {} pr {:.2} compl {} pool {} price {} target {} L {:.1}",
                self.steps,
                self.phase,
                self.cycle,
                self.pressure,
                complete,
                self.placement.pool.len(),
                self.placement.price,
                self.target,
                self.bound
            );
        }
        self.placement.costs.update_prices(steps, &self.placement.order);
        self.set_rates();
        self.placement.reprice();
        if self.effort() >= self.next_listing {
            self.begin_listing(tuning::LIST_NOISE);
        }
    }

    fn begin_listing(&mut self, noise: f32) {
        self.set_rates();
        let Placement { instance, tariff, unit, ref rates, .. } = self.placement;
        let rates = Rates { duals: self.duals.clone(), ..rates.clone() };
        self.listing =
            Some((Listing::new((instance, tariff, unit), &rates, noise, &mut self.rng), 0));
    }

    fn list_next_demand(&mut self) {
        let Some((listing, next)) = &mut self.listing else { return };
        let Placement { instance, tariff, unit, .. } = self.placement;
        let Some(Demand { alternatives, held }) = self.placement.demands.get_mut(*next) else {
            self.next_listing = self.placement.effort() + knob(8) as u64 * listing.effort;
            self.listing = None;
            self.measure();
            return self.placement.reprice();
        };
        let before = listing.effort;
        for arcs in listing.routes(*next, &alternatives.carriers) {
            let is_held = |route| held.iter().any(|one| one.is.route == route);
            alternatives.add_route((instance, tariff, unit), &arcs, is_held);
        }
        *next += 1;
        self.placement.spend(listing.effort - before);
    }

    /// Computes the Lagrangian bound and the reduced prices. The estimates are then stale.
    fn measure(&mut self) {
        let (instance, end) = (self.placement.instance, self.cells);
        let offered = self.duals.iter().zip(instance.network().lanes()).enumerate().map(
            |(at, (dual, lane))| {
                let taken = instance
                    .taken(at)
                    .iter()
                    .map(|run| run.cells.end.min(end).saturating_sub(run.cells.start));
                f64::from(*dual)
                    * (f64::from(end) * f64::from(lane.fibres) - f64::from(taken.sum::<u32>()))
            },
        );
        let rates = Rates { of_price: 1.0, duals: self.duals.clone(), ..Rates::default() };
        let needed = self
            .placement
            .demands
            .iter_mut()
            .map(|one| f64::from(one.alternatives.measure(&rates)));
        self.bound = needed.sum::<f64>() - offered.sum::<f64>();
        self.set_target(self.target);
    }
}
