//! Prices one lightpath under a set of weights: its cheapest route and start.

use fwdm_model::Clock;
use fwdm_service::{Barred, Price, PricedRoute, RoutePricer, RouteQuery, Tariff};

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
    start: u32,
    blocks: u32,
    pub route: PricedRoute,
    pub price: u64,
}

impl Choice {
    /// The price, with ties broken in favour of the least spectrum.
    pub fn rank(&self) -> f64 {
        self.price as f64 + TIE_BREAK * f64::from(self.route.hops) * f64::from(self.blocks)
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
            *count as f64 * f64::from(choice.blocks) * lanes as f64
        };
        self.parts.iter().map(each).sum()
    }

    pub fn paths(&self, problem: &Problem, demand: usize) -> Vec<Path> {
        let mut paths = Vec::new();
        for (Choice { carrier, start, blocks, route, .. }, count) in &self.parts {
            let arcs = route.arcs();
            let of_route = arcs.iter().map(|&arc| problem.instance.network().arcs()[arc].lane);
            let mut lanes: Vec<usize> =
                of_route.chain(route.paid_in_advance().iter().copied()).collect();
            lanes.sort_unstable();
            lanes.dedup();
            let price = problem.tariff.map_or(0, |tariff| {
                let own = &problem.carriers[demand][*carrier];
                let of_lanes =
                    lanes.iter().map(|&lane| tariff.of_lane(blocks * problem.block, lane));
                tariff.of_mode(own.mode)
                    + tariff.of_entry(problem.originals[demand].0, own, &arcs)
                    + of_lanes.sum::<u64>()
            });
            let path =
                Path { carrier: *carrier, start: *start, blocks: *blocks, lanes, arcs, price };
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
    routes: RoutePricer<'a>,
}

impl<'a> Pricer<'a> {
    pub fn new(problem: &'a Problem<'a>, weights: &'a Weights, capacity: u32) -> Self {
        let routes = RoutePricer::new(problem.instance, |(start, blocks)| {
            weights.of_run(problem, start, blocks)
        });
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
        Self { problem, is_exact: true, clock: None, weights, capacity, shift, is_even, routes }
    }

    /// Spreads the lightpaths over the starts that are equally cheap.
    pub fn shifted(self, shift: Option<usize>) -> Self {
        Self { shift: shift.or(self.shift), ..self }
    }

    /// The cheapest route and start of one lightpath under its restrictions, if it has any.
    pub fn cheapest(
        &mut self,
        demand: usize,
        carrier: usize,
        allowed: &Allowed,
        barred: &Barred,
    ) -> Result<Option<Choice>, Halt> {
        let problem = self.problem;
        let carriers = &problem.carriers[demand];
        let blocks = problem.blocks(&carriers[carrier]);
        let beyond = (self.capacity + 1).saturating_sub(blocks).min(allowed.starts.end);
        let beyond = self.weights.holes_end.map_or(beyond, |end| beyond.min(end + 1));
        let count = beyond.saturating_sub(allowed.starts.start);
        let (tried, shift) = match self.shift {
            Some(shift) => (count, (shift + demand + carrier).wrapping_mul(0x9e37_79b9) >> 8),
            None => (count.min(1), 0),
        };
        let of_mode =
            problem.tariff.map_or(0, |it| self.weights.value * it.of_mode(carriers[carrier].mode));
        // The cost of a listed entry does not grow with the width.
        let is_even = self.is_even && !problem.has_entry_prices(demand);
        let mut best: Option<Choice> = None;
        let above_holes = self.weights.holes_end.filter(|_| count > 0).map(|_| beyond - 1);
        let shifted = (0..tried as usize)
            .map(|step| allowed.starts.start + ((shift + step) % count as usize) as u32);
        for start in above_holes.into_iter().chain(shifted) {
            let (run, factor) = if is_even { ((0, 1), blocks) } else { ((start, blocks), 1) };
            let query = RouteQuery {
                demand: problem.originals[demand].0,
                carrier: &carriers[carrier],
                carriers,
                run,
                uses: &allowed.uses,
                avoids: &allowed.avoids,
                barred,
                entry_weight: self.weights.value,
                // Taken cells weigh so much that a ceiling ends most searches among them at once.
                ceiling: above_holes.and(best.as_ref()).map(|best| best.price),
            };
            let Some(route) = self.routes.cheapest(&query)? else {
                if best.is_some() { continue } else { return Ok(None) }
            };
            let price = route.price * u64::from(factor) + of_mode;
            if best.as_ref().is_none_or(|best| price < best.price) {
                best = Some(Choice { carrier, start, blocks, route, price });
            }
            if price == of_mode {
                break;
            }
        }
        Ok(best)
    }
}
