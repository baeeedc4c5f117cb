//! The lightpaths from which the price search chooses for one demand: a few routes, each with its
//! carriers, and what they cost at the present rates.

use fwdm_model::{Carrier, Instance};
use fwdm_service::Tariff;
use fwdm_service::needs::missing_backups;
use smallvec::{SmallVec, smallvec};

use super::rates::{Estimate, Rates};
use crate::search::packing::routes::Candidate;
use crate::search::solution::{Path, arcs_of};
use crate::search::strips::Strips;
use crate::search::unit::{Kind, Unit};

/// The most routes that a demand keeps, unless its lightpaths take more.
const MOST_ROUTES: usize = 24;
/// The most rates for which a demand's cheapest mix is tabulated.
const MOST_GRAINS: u64 = 128;

/// One carrier on one route.
#[derive(Clone, Copy)]
pub(super) struct Alternative {
    pub route: usize,
    pub kind: Kind,
    /// At most what the demand can use.
    pub capacity: u64,
    /// In units of the tariff.
    pub price: u64,
    pub estimate: Estimate,
    /// What it counts for once it is placed.
    pub charge: f32,
    /// For a protected demand: its cheapest mate. Otherwise 0.
    pub mate: Estimate,
    /// In units of price, how far the Lagrangian bound rises if a plan has it. 0 if that is not known.
    pub reduced_price: f32,
}

pub(super) struct Alternatives {
    demand: usize,
    strips: Strips,
    pub required: u64,
    pub is_protected: bool,
    /// The capacity and the route of each fixed lightpath that lacks a backup.
    pub unprotected: Vec<(u64, Candidate)>,
    pub carriers: Vec<Carrier>,
    pub routes: Vec<Candidate>,
    /// For a protected demand: whether each two routes are disjoint.
    disjoint: Vec<Vec<bool>>,
    /// The cheapest estimate first.
    pub all: Vec<Alternative>,
    /// The cheapest way to carry each multiple of `grain`.
    covers: Vec<Estimate>,
    grain: u64,
    /// The least price of serving the demand on these routes.
    pub least_price: f32,
}

impl Alternatives {
    /// With no route yet, and the carriers that can end within `widest` cells.
    pub fn new(instance: &Instance, demand: usize, unit: Unit, widest: u32) -> Self {
        let (mut carriers, required) = (instance.carriers(demand), instance.required(demand));
        carriers.retain(|one| unit.cells(one.lowest_end()) <= widest);
        let unprotected = missing_backups(instance, demand).map(|backup| {
            let arcs = Vec::from_iter(instance.fixed()[backup.working].arcs(instance));
            (backup.capacity, Candidate::new(instance, demand, &arcs))
        });
        let partial = carriers.iter().map(|one| one.capacity).filter(|&one| one < required);
        let grain = partial.reduce(num_integer::gcd).unwrap_or(required);
        Self {
            demand,
            strips: Strips::new(instance),
            required,
            is_protected: instance.demands()[demand].protection.is_some(),
            unprotected: unprotected.collect(),
            carriers,
            routes: Vec::new(),
            disjoint: Vec::new(),
            all: Vec::new(),
            covers: Vec::new(),
            grain: grain.max(required / MOST_GRAINS).max(1),
            least_price: 0.0,
        }
    }

    pub fn are_disjoint(&self, one: usize, other: usize) -> bool {
        self.disjoint[one][other]
    }

    fn on_route(
        &self,
        tariff: Tariff,
        unit: Unit,
        route: usize,
        carrier: &Carrier,
        arcs: &[usize],
    ) -> Alternative {
        let useful =
            self.unprotected.iter().map(|(capacity, _)| *capacity).fold(self.required, u64::max);
        Alternative {
            route,
            kind: unit.kind(carrier),
            capacity: carrier.capacity.min(useful),
            price: tariff.of_lightpath(self.demand, carrier, arcs),
            estimate: Estimate::default(),
            charge: 0.0,
            mate: Estimate::default(),
            reduced_price: 0.0,
        }
    }

    /// Adds a route if it is new, and returns its position. In a full list it replaces the dearest route
    /// that `is_held` does not claim. The estimates are then stale until the next `reprice`.
    pub fn add_route(
        &mut self,
        (instance, tariff, unit): (&Instance, Tariff, Unit),
        arcs: &[usize],
        is_held: impl Fn(usize) -> bool,
    ) -> usize {
        let lanes = arcs.iter().map(|&arc| instance.network().arcs()[arc].lane as u32);
        if let Some(known) =
            self.routes.iter().position(|it| it.lanes.iter().copied().eq(lanes.clone()))
        {
            return known;
        }
        let route = Candidate::new(instance, self.demand, arcs);
        let first_use =
            |at: &usize| self.all.iter().position(|one| one.route == *at).unwrap_or(usize::MAX);
        let spare =
            (0..self.routes.len()).filter(|&at| self.routes.len() >= MOST_ROUTES && !is_held(at));
        let at = spare.max_by_key(first_use).unwrap_or(self.routes.len());
        self.all.retain(|one| one.route != at);
        let allowed = self.carriers.iter().filter(|one| route.carriers.contains(one));
        let mut new: SmallVec<[Alternative; 8]> =
            allowed.map(|carrier| self.on_route(tariff, unit, at, carrier, arcs)).collect();
        new.sort_by_key(|one| (one.kind.width, one.price, u64::MAX - one.capacity));
        // They go first, so that the next new route does not replace this one.
        let mut kept = 0;
        for one in new {
            let is_no_worse = |other: &Alternative| {
                other.kind.band == one.kind.band
                    && other.capacity >= one.capacity
                    && other.price <= one.price
            };
            if !self.all[..kept].iter().any(is_no_worse) {
                self.all.insert(kept, one);
                kept += 1;
            }
        }
        match self.routes.get_mut(at) {
            Some(old) => *old = route,
            None => self.routes.push(route),
        }
        if self.is_protected {
            let row =
                Vec::from_iter(self.routes.iter().map(|it| it.is_disjoint_from(&self.routes[at])));
            self.disjoint.resize(row.len(), Vec::new());
            for (other, &is_disjoint) in self.disjoint.iter_mut().zip(&row) {
                other.resize(row.len(), false);
                other[at] = is_disjoint;
            }
            self.disjoint[at] = row;
        }
        at
    }

    /// The alternative that a lightpath of this demand is. Its route is added if it is new.
    pub fn of_path(
        &mut self,
        (instance, tariff, unit): (&Instance, Tariff, Unit),
        path: &Path,
        is_held: impl Fn(usize) -> bool,
    ) -> Alternative {
        let is_its = |one: &&Alternative| {
            one.kind == path.kind() && self.routes[one.route].lanes == path.route
        };
        if let Some(known) = self.all.iter().find(is_its) {
            return *known;
        }
        let arcs = arcs_of(instance, self.demand, &path.route);
        let route = self.add_route((instance, tariff, unit), &arcs, is_held);
        self.on_route(tariff, unit, route, &path.carrier(instance, unit), &arcs)
    }

    /// Sets an alternative's estimate and charge.
    pub fn rate(&self, one: &mut Alternative, rates: &Rates) {
        Self::rate_on(one, self.cells_of(one, rates), rates);
    }

    /// The duals and the congestion of one cell on each lane of an alternative's route, in its band.
    fn cells_of(&self, one: &Alternative, rates: &Rates) -> [f32; 2] {
        let price =
            |prices| self.strips.price(&self.routes[one.route].lanes, one.kind.band, prices);
        [&rates.duals, &rates.congestion]
            .map(|prices| if prices.is_empty() { 0.0 } else { price(prices) })
    }

    fn rate_on(one: &mut Alternative, [duals, congestion]: [f32; 2], rates: &Rates) {
        let [duals, congestion] =
            [duals * rates.of_price, congestion].map(|it| it * one.kind.width as f32);
        let own = one.price as f32 * rates.of_price + congestion;
        one.estimate = Estimate { total: own + duals, congestion };
        one.charge = own + rates.share_of_duals * duals;
    }

    /// Brings all estimates up to date, and returns the effort.
    pub fn reprice(&mut self, rates: &Rates) -> u64 {
        let bands = self.strips.bands().len();
        let mut cells: SmallVec<[_; MOST_ROUTES]> = smallvec![None; self.routes.len() * bands];
        for at in 0..self.all.len() {
            let one = &self.all[at];
            let known = &mut cells[one.route * bands + usize::from(one.kind.band)];
            let cells = *known.get_or_insert_with(|| self.cells_of(one, rates));
            Self::rate_on(&mut self.all[at], cells, rates);
        }
        self.all.sort_by(|a, b| a.estimate.total.total_cmp(&b.estimate.total));
        for at in (0..self.all.len()).filter(|_| self.is_protected) {
            let (own, capacity) = (self.all[at].route, self.all[at].capacity.min(self.required));
            let mate = self.cheapest(capacity, |route| self.are_disjoint(own, route));
            self.all[at].mate = mate;
        }
        let mut cheapest = SmallVec::<[(u64, Estimate); 8]>::new();
        for one in &self.all {
            let estimate = one.estimate.plus(one.mate);
            match cheapest.iter_mut().find(|(capacity, _)| *capacity == one.capacity) {
                Some((_, least)) => *least = least.min(estimate),
                None => cheapest.push((one.capacity, estimate)),
            }
        }
        let grains = self.required.div_ceil(self.grain);
        // Lightpaths that are slower than a grain are counted in bundles.
        for (capacity, estimate) in &mut cheapest {
            let count = if *capacity >= self.required { 1 } else { self.grain.div_ceil(*capacity) };
            *capacity =
                if *capacity >= self.required { grains } else { *capacity * count / self.grain };
            *estimate = estimate.times(count as f32);
        }
        self.covers.clear();
        self.covers.push(Estimate::default());
        for wanted in 1..=grains {
            let with = |&(own, estimate): &(u64, Estimate)| {
                estimate.plus(self.covers[wanted.saturating_sub(own) as usize])
            };
            self.covers.push(cheapest.iter().map(with).fold(Estimate::IMPOSSIBLE, Estimate::min));
        }
        (20 + 8 * self.all.len() + self.covers.len() * cheapest.len()) as u64
    }

    /// The cheapest single lightpath of at least this capacity, on a route that `is_open` accepts.
    pub fn cheapest(&self, capacity: u64, is_open: impl Fn(usize) -> bool) -> Estimate {
        let found = self.all.iter().find(|one| one.capacity >= capacity && is_open(one.route));
        found.map_or(Estimate::IMPOSSIBLE, |one| one.estimate)
    }

    /// The cheapest lightpaths, or pairs, that carry this much.
    #[inline]
    pub fn cover(&self, capacity: u64) -> Estimate {
        match capacity {
            0 => Estimate::default(),
            _ => self.covers[capacity.div_ceil(self.grain) as usize],
        }
    }

    /// The cheapest service of the whole demand.
    fn service(&self) -> Estimate {
        let backup = |(capacity, fixed): &(u64, Candidate)| {
            self.cheapest(*capacity, |route| self.routes[route].is_disjoint_from(fixed))
        };
        self.unprotected.iter().map(backup).fold(self.cover(self.required), Estimate::plus)
    }

    /// Sets `least_price`, and the reduced prices under these duals. Returns the demand's part of the
    /// Lagrangian bound. The estimates are then stale until the next `reprice`.
    pub fn measure(&mut self, duals: &Rates) -> f32 {
        self.reprice(&Rates { of_price: 1.0, ..Rates::default() });
        self.least_price = self.service().total;
        self.reprice(duals);
        let least = self.service().total;
        // A protected demand's lightpath may be the faster one of its pair, or a fixed one's backup.
        for at in (0..self.all.len()).filter(|_| !self.is_protected) {
            let rest = self.cover(self.required.saturating_sub(self.all[at].capacity));
            self.all[at].reduced_price =
                self.all[at].estimate.total + rest.total - least * (1.0 + 1e-5);
        }
        least
    }
}
