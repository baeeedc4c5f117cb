//! The price search: an ejection search within a given band, for the least total price.
//!
//! As in `ejection`, a demand of the pool takes the lightpath whose blockers are cheapest, and these
//! go into the pool. Here a lightpath also counts for its price, and for the bound's duals of its cells.
//! The *pressure* is how much prices count beside congestion. It rises while the pool often empties and
//! falls while it does not, so the search keeps to the border of what fits (strategic oscillation).
//!
//! Each cycle starts from the best solution with a descent, whose moves eject nothing. The oscillation
//! follows until it stalls.

mod alternatives;
mod demand;
mod listing;
mod placement;
mod rates;
mod tuning;

use fwdm_model::Instance;
use fwdm_service::Tariff;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ejection_costs::MEAN_VALUE;
use super::tuning::{LIST_NOISE, SHORTEST_PERIOD};
use crate::search::random::chance;
use crate::search::solution::Solution;
use listing::Listing;
use placement::Placement;
use rates::Rates;

const FIXED_EFFORT: u64 = 100;

pub(in crate::search) struct PriceSearch<'a> {
    placement: Placement<'a>,
    rng: Xoshiro256PlusPlus,
    /// The cells of the band.
    cells: u32,
    /// The last success, or the solution that was given, which may exceed the band.
    best: Solution,
    /// A success is a solution within the band whose price is below this.
    ceiling: u128,
    has_succeeded: bool,
    /// The bound's dual of a cell on each strip, in units of price. Empty if there are none.
    duals: Vec<f32>,
    /// The Lagrangian bound of those duals on the listed routes.
    bound: f64,
    /// The listing of routes that is under way, and its next demand.
    listing: Option<(Listing<'a>, usize)>,
    /// The effort at which routes are listed again.
    next_listing: u64,
    /// Whether some lightpaths may still exceed the band.
    is_shrinking: bool,
    is_descending: bool,
    /// The mean price of a lightpath, at least 1.
    mean_price: f32,
    pressure: f32,
    cycles: u32,
    steps: u64,
    /// The step of the last success, or at which this descent or oscillation began.
    progress_at: u64,
    /// The last step at which the pool was empty.
    complete_at: u64,
    /// The step at which this period began, and how many of its steps had an empty pool.
    period: (u64, u64),
}

impl<'a> PriceSearch<'a> {
    /// Looks for cheaper solutions in a band of `cells`, for the demands that `start` serves.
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
            best: start.clone(),
            ceiling: placement.price,
            has_succeeded: false,
            duals: Vec::new(),
            bound: 0.0,
            listing: None,
            next_listing: 0,
            is_shrinking: true,
            is_descending: true,
            mean_price: (placement.price as f32 / start.paths.len().max(1) as f32).max(1.0),
            pressure: tuning::FIRST_PRESSURE,
            cycles: 0,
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

    /// Takes a bound's duals: for each strip, the units of price that a cell is worth.
    pub fn set_duals(&mut self, duals: &[f32]) {
        self.duals = duals.to_vec();
        self.begin_listing(0.0);
    }

    /// From now on, only a solution below this price is a success.
    pub fn set_ceiling(&mut self, price: u128) {
        self.ceiling = price;
        self.placement.most_reduced_price = self.room().max(0.0) as f32;
    }

    pub fn ceiling(&self) -> u128 {
        self.ceiling
    }

    /// How far a success may lie above the Lagrangian bound, with a margin for its rounding.
    fn room(&self) -> f64 {
        self.ceiling as f64 * (1.0 + 1e-6) - 1.0 - self.bound
    }

    /// Whether the bound rules out a success on the listed routes.
    pub fn is_hopeless(&self) -> bool {
        self.listing.is_none() && self.room() < 0.0
    }

    /// Goes on from another solution, in a band of `cells` that the solution may exceed.
    pub fn restart(&mut self, start: &Solution, cells: u32) {
        (self.best, self.cells) = (start.clone(), cells);
        self.placement.replace_lightpaths(start, cells);
        self.measure();
        self.begin(start.cells() <= cells);
    }

    /// Takes steps for about this much effort. Returns the best solution if there was a success.
    pub fn round(&mut self, effort: u64) -> Option<&Solution> {
        let last = self.effort() + effort;
        while self.effort() < last {
            self.step();
        }
        std::mem::take(&mut self.has_succeeded).then_some(&self.best)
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
        let lightpaths = self.best.paths.len() as u64;
        if self.placement.pool.is_empty() {
            (self.complete_at, self.period.1) = (self.steps, self.period.1 + 1);
            // Copying a large solution takes as long as many steps, and a descent keeps its gains.
            let is_due = !self.is_descending
                || self.steps - self.progress_at > lightpaths / tuning::COPIES_PER_SWEEP;
            if self.placement.price < self.ceiling && is_due {
                (self.best, self.has_succeeded, self.progress_at) =
                    (self.placement.solution(), true, self.steps);
                self.set_ceiling(self.placement.price);
            }
        }
        let stalled = (self.steps - self.progress_at) / (lightpaths + 20);
        if self.is_descending && stalled >= 1 {
            self.restore(false);
        } else if self.is_descending && self.steps - self.complete_at > tuning::PATIENCE_IN_DESCENT
        {
            let progress_at = self.progress_at;
            self.restore(true);
            self.progress_at = progress_at;
        } else if stalled > tuning::FIRST_STALL << self.cycles.min(10)
            && self.best.cells() <= self.cells
        {
            self.cycles += 1;
            self.restore(true);
        } else if self.steps - self.period.0 >= lightpaths.max(SHORTEST_PERIOD) {
            self.end_period();
        } else {
            self.move_one();
        }
    }

    fn move_one(&mut self) {
        let (placement, rng) = (&mut self.placement, &mut self.rng);
        let demand = match placement.pool.is_empty()
            || !self.is_descending && chance(tuning::PERTURBING, rng)
        {
            true => placement.disturb(rng),
            false => Some(placement.pick_from_pool(!self.is_descending, rng)),
        };
        // In a descent, a demand ejects others only if it has lost its place and finds no other.
        if let Some(at) =
            demand.filter(|&at| !(self.is_descending && placement.serve(at, false, rng)))
        {
            placement.serve(at, true, rng);
        }
    }

    fn restore(&mut self, is_descending: bool) {
        self.placement.replace_lightpaths(&self.best, self.cells);
        self.begin(is_descending);
    }

    /// Begins a descent or an oscillation, after the lightpaths have been replaced.
    fn begin(&mut self, is_descending: bool) {
        (self.is_descending, self.is_shrinking) = (is_descending, true);
        (self.progress_at, self.complete_at, self.period) =
            (self.steps, self.steps, (self.steps, 0));
        self.placement.rates = self.rates(is_descending);
        self.placement.reprice();
    }

    fn rates(&self, is_descending: bool) -> Rates {
        let pressure = if is_descending { tuning::PRESSURES[1] } else { self.pressure };
        Rates {
            of_price: pressure * MEAN_VALUE / self.mean_price,
            duals: self.duals.iter().copied().filter(|_| !is_descending).collect(),
            share_of_duals: tuning::SHARE_OF_DUALS,
            congestion: self.placement.costs.prices().to_vec(),
        }
    }

    fn end_period(&mut self) {
        let (began, complete) = std::mem::replace(&mut self.period, (self.steps, 0));
        let steps = self.steps - began;
        if !self.is_descending {
            let is_easy = complete as f32 > tuning::SHARE_COMPLETE * steps as f32;
            self.pressure *= tuning::PRESSURE_FACTORS[usize::from(is_easy)];
            self.pressure = self.pressure.clamp(tuning::PRESSURES[0], tuning::PRESSURES[1]);
        }
        self.placement.costs.update_prices(steps, &self.placement.order);
        self.placement.rates = self.rates(self.is_descending);
        self.placement.reprice();
        if self.effort() >= self.next_listing {
            self.begin_listing(LIST_NOISE);
        }
    }

    fn begin_listing(&mut self, noise: f32) {
        let rates = Rates { duals: self.duals.clone(), ..self.rates(self.is_descending) };
        let Placement { instance, tariff, unit, .. } = self.placement;
        self.listing =
            Some((Listing::new((instance, tariff, unit), &rates, noise, &mut self.rng), 0));
    }

    fn list_next_demand(&mut self) {
        let Some((listing, next)) = &mut self.listing else { return };
        if *next < self.placement.demands.len() {
            self.placement.list_routes(*next, listing);
            *next += 1;
            return;
        }
        self.next_listing = self.placement.effort() + tuning::EFFORT_PER_LISTING * listing.effort;
        self.listing = None;
        self.measure();
        self.placement.rates = self.rates(self.is_descending);
        self.placement.reprice();
    }

    /// Computes the Lagrangian bound and the reduced prices. The estimates are then stale.
    fn measure(&mut self) {
        self.bound = self.placement.measure(&self.duals);
        self.set_ceiling(self.ceiling);
    }
}
