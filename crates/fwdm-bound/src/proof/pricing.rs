//! Prices one lightpath under a set of weights: its cheapest route, start and fibre.

use std::ops::Range;

use fwdm_model::{Clock, Protection};
use fwdm_service::{Barred, LegalRoutes, Price, PricedRoute, RoutePricer, RouteQuery, Run, Tariff};

use super::halt::Halt;
use super::problem::Problem;
use super::restrictions::{Allowed, Path};
use super::weights::{Pattern, Weights};

/// The most steps of one search for a mix of modes.
pub(super) const MOST_STEPS: u64 = 100_000;
/// Added to an integer price for each block on each link, so that the least spectrum wins a tie.
const TIE_BREAK: f64 = 1e-5;

/// The cheapest way to serve a demand, with its price: the result of the pricing problem.
pub(super) struct PricedColumn {
    pub price: u128,
    /// Lightpaths and their counts; empty if the demand is blocked. For a protected demand, the
    /// backups of its fixed lightpaths come first, and then pairs.
    pub parts: Vec<(Choice, u64)>,
}

/// One lightpath.
#[derive(Clone)]
pub(super) struct Choice {
    pub carrier: usize,
    run: Run,
    pub route: PricedRoute,
    pub price: u64,
}

impl Choice {
    /// The price, with ties broken in favour of the least spectrum.
    pub fn rank(&self) -> f64 {
        self.price as f64 + TIE_BREAK * f64::from(self.route.hops) * f64::from(self.run.cells)
    }
}

impl PricedColumn {
    pub fn new(parts: Vec<(Choice, u64)>) -> Self {
        let each = |(choice, count): &(Choice, u64)| u128::from(choice.price) * u128::from(*count);
        Self { price: parts.iter().map(each).sum(), parts }
    }

    pub fn lightpaths(&self) -> u64 {
        self.parts.iter().map(|(_, count)| count).sum()
    }

    /// The blocks that the column occupies, summed over all lanes.
    pub fn spectrum(&self) -> f64 {
        let each = |(choice, count): &(Choice, u64)| {
            let lanes = choice.route.hops as usize + choice.route.paid_in_advance().len();
            *count as f64 * f64::from(choice.run.cells) * lanes as f64
        };
        self.parts.iter().map(each).sum()
    }

    pub fn paths(&self, problem: &Problem, demand: usize) -> Vec<Path> {
        let mut paths = Vec::new();
        for (Choice { carrier, run, route, .. }, count) in &self.parts {
            let arcs = route.arcs();
            let of_route = arcs.iter().map(|&arc| problem.instance.network().arcs()[arc].lane);
            let mut lanes: Vec<usize> =
                of_route.chain(route.paid_in_advance().iter().copied()).collect();
            lanes.sort_unstable();
            lanes.dedup();
            let price = problem.tariff.map_or(0, |tariff| {
                let own = &problem.carriers[demand][*carrier];
                let of_lanes =
                    lanes.iter().map(|&lane| tariff.of_lane(run.cells * problem.block, lane));
                tariff.of_mode(own.mode)
                    + tariff.of_entry(problem.originals[demand].0, own, &arcs)
                    + of_lanes.sum::<u64>()
            });
            let path = Path { carrier: *carrier, run: *run, lanes, arcs, price };
            paths.extend(std::iter::repeat_n(path, *count as usize));
        }
        paths
    }
}

pub(super) struct Pricer<'a> {
    pub problem: &'a Problem<'a>,
    /// Whether pairs of routes are priced exactly, and not by a heuristic.
    pub is_exact: bool,
    /// Also interrupts the search for one demand's pair, which can take minutes on a large network.
    pub clock: Option<Clock>,
    pub weights: &'a Weights,
    capacity: u32,
    /// If set, every start is tried, beginning at an offset derived from this number.
    shift: Option<usize>,
    /// Whether prices grow in proportion to the width, so that all widths can share one search.
    is_even: bool,
    /// How many fibre numbers may differ in price.
    cores: u32,
    routes: RoutePricer<'a>,
}

impl<'a> Pricer<'a> {
    pub fn new(problem: &'a Problem<'a>, weights: &'a Weights, capacity: u32) -> Self {
        let routes = RoutePricer::new(problem.instance, |run| weights.of_run(problem, run));
        let shift = weights.depend_on_start().then_some(0);
        let is_by_width = |tariff: Tariff| match tariff.price() {
            Price::Cost | Price::Power => true,
            // With taken cells a block is one cell, which may be less than a unit of slot-hops.
            Price::SlotHops => !problem.instance.has_taken_cells(),
            Price::Hops | Price::Km => false,
        };
        let is_even = shift.is_none()
            && problem.tariff.is_none_or(is_by_width)
            && weights.rows.iter().all(|(row, _)| row.pattern == Pattern::Even);
        let cores = if weights.depend_on_fibre() { problem.cores() } else { 1 };
        Self {
            problem,
            is_exact: true,
            clock: None,
            weights,
            capacity,
            shift,
            is_even,
            cores,
            routes,
        }
    }

    /// Spreads the lightpaths over the starts that are equally cheap.
    pub fn shifted(self, shift: Option<usize>) -> Self {
        Self { shift: shift.or(self.shift), ..self }
    }

    /// The cheapest route, start and fibre of one lightpath under its restrictions, if it has any.
    pub fn cheapest(
        &mut self,
        demand: usize,
        carrier: usize,
        allowed: &Allowed,
        barred: &Barred,
    ) -> Result<Option<Choice>, Halt> {
        // If all fibres weigh alike, the lowest number is the best: every link that has a higher one has it.
        let Range { start: lowest, end } = allowed.fibres;
        let count = end.min(self.cores.max(lowest + 1)).saturating_sub(lowest);
        let mut best = None;
        for step in 0..count {
            let fibre = lowest + (demand as u32 + step) % count;
            self.try_starts((demand, carrier), fibre, (allowed, barred), &mut best)?;
        }
        Ok(best)
    }

    /// The cheapest two lightpaths of these carriers on disjoint routes, if that needs no branching.
    ///
    /// Precondition: prices grow with the width alone, and nothing restricts the demand. No pair is then
    /// cheaper than the narrowest carrier on the cheapest two routes.
    pub fn cheapest_pair(
        &mut self,
        demand: usize,
        protection: Protection,
        kinds: &[(usize, &Allowed)],
    ) -> Option<[Choice; 2]> {
        let (problem, carriers) = (self.problem, &self.problem.carriers[demand]);
        let is_by_width = self.is_even && problem.tariff.is_none() && self.cores == 1;
        (is_by_width && problem.instance.bands().is_empty()).then_some(())?;
        let &(carrier, allowed) = kinds.iter().min_by_key(|&&(at, _)| carriers[at].width)?;
        let start = self.starts((demand, carrier), allowed).next()?;
        let run = Run { start, cells: problem.blocks(&carriers[carrier]), fibre: 0 };
        let legal =
            LegalRoutes::new(problem.instance, problem.originals[demand].0, &[carriers[carrier]]);
        let routes =
            self.routes.cheapest_pair(legal, protection, Run { start: 0, cells: 1, fibre: 0 })?;
        Some(routes.map(|route| Choice {
            carrier,
            run,
            price: route.price * u64::from(run.cells),
            route,
        }))
    }

    /// Enough starts of a lightpath that every route finds its cheapest among them.
    fn starts(
        &self,
        (demand, carrier): (usize, usize),
        allowed: &Allowed,
    ) -> impl Iterator<Item = u32> + use<> {
        let (problem, own) = (self.problem, &self.problem.carriers[demand][carrier]);
        let highest_within = |end: u32| end.saturating_add(1).saturating_sub(problem.blocks(own));
        let lowest = allowed.starts.start.max(own.window().start);
        let beyond =
            highest_within(self.capacity.min(problem.end_of_window(own))).min(allowed.starts.end);
        // Where the run meets another band's part, every start is tried.
        let (blocks, beyond) = (problem.own_blocks(own), beyond.max(lowest));
        let first = blocks.start.clamp(lowest, beyond);
        let crossing = highest_within(blocks.end).clamp(first, beyond);
        let plain_end =
            self.weights.holes_end.map_or(crossing, |end| crossing.min(end.max(first) + 1));
        let count = plain_end - first;
        let (tried, shift) = match self.shift {
            Some(shift) => (count, (shift + demand + carrier).wrapping_mul(0x9e37_79b9) >> 8),
            None => (count.min(1), 0),
        };
        let above_holes = self.weights.holes_end.filter(|_| count > 0).map(|_| plain_end - 1);
        let shifted =
            (0..tried as usize).map(move |step| first + ((shift + step) % count as usize) as u32);
        above_holes.into_iter().chain(shifted).chain(lowest..first).chain(crossing..beyond)
    }

    /// Replaces `best` by any cheaper lightpath on one fibre number.
    fn try_starts(
        &mut self,
        (demand, carrier): (usize, usize),
        fibre: u32,
        (allowed, barred): (&Allowed, &Barred),
        best: &mut Option<Choice>,
    ) -> Result<(), Halt> {
        let problem = self.problem;
        let (carriers, own) =
            (&problem.carriers[demand], problem.own_blocks(&problem.carriers[demand][carrier]));
        let blocks = problem.blocks(&carriers[carrier]);
        let of_mode =
            problem.tariff.map_or(0, |it| self.weights.value * it.of_mode(carriers[carrier].mode));
        // The cost of a listed entry does not grow with the width.
        let is_even = self.is_even && !problem.has_entry_prices(demand);
        for start in self.starts((demand, carrier), allowed) {
            if best.as_ref().is_some_and(|best| best.price == of_mode) {
                break;
            }
            let run = Run { start, cells: blocks, fibre };
            let (priced, factor) = match is_even && own.start <= start && start + blocks <= own.end
            {
                true => (Run { start: own.start, cells: 1, fibre }, blocks),
                false => (run, 1),
            };
            // Taken cells weigh so much that a ceiling ends most searches among them at once.
            let ceiling = self.weights.holes_end.and(best.as_ref()).map(|best| best.price);
            let query = RouteQuery {
                demand: problem.originals[demand].0,
                carrier: &carriers[carrier],
                carriers,
                run: priced,
                uses: &allowed.uses,
                avoids: &allowed.avoids,
                barred,
                entry_weight: self.weights.value,
                ceiling,
            };
            // Whether there is a legal route does not depend on the start.
            let Some(route) = self.routes.cheapest(&query)? else {
                if ceiling.is_some() { continue } else { break }
            };
            let price = route.price * u64::from(factor) + of_mode;
            if best.as_ref().is_none_or(|best| price < best.price) {
                *best = Some(Choice { carrier, run, route, price });
            }
        }
        Ok(())
    }
}
