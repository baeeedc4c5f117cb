//! Each demand's cheapest service under a set of weights.

use fwdm_model::{Carrier, Clock};
use fwdm_service::{Barred, PricedRoute, RoutePricer, RouteQuery, cheapest_cover};

use super::Halt;
use super::pairs;
use super::problem::Problem;
use super::restrictions::{Allowed, Path, Restrictions};

use super::weights::{Pattern, Weights};

/// The price of a demand that has no way to be served. Sums of it do not overflow.
pub(super) const NO_WAY: u128 = 1 << 100;
/// Steps of one search for a mix.
pub(super) const MOST_STEPS: u64 = 100_000;
/// What a block on a link adds to a whole price, so that the least spectrum wins a tie.
const TIE_BREAK: f64 = 1e-5;

/// The cheapest way to serve a demand.
pub(super) struct Offer {
    pub price: u128,
    /// Lightpaths and their counts; none if it is blocked. If it is protected, the backups of its
    /// fixed lightpaths come first, and then pairs.
    parts: Vec<(Choice, u64)>,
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
    /// The least spectrum wins a tie.
    pub fn rank(&self) -> f64 {
        self.price as f64 + TIE_BREAK * f64::from(self.route.hops) * f64::from(self.blocks)
    }
}

impl Offer {
    pub fn new(parts: Vec<(Choice, u64)>) -> Self {
        let each = |(choice, count): &(Choice, u64)| u128::from(choice.price) * u128::from(*count);
        Self { price: parts.iter().map(each).sum(), parts }
    }

    pub fn lightpaths(&self) -> u64 {
        self.parts.iter().map(|(_, count)| count).sum()
    }

    /// The blocks that it holds on all lanes together.
    pub fn spectrum(&self) -> f64 {
        let each = |(choice, count): &(Choice, u64)| {
            let lanes = choice.route.hops as usize + choice.route.paid_in_advance().len();
            *count as f64 * f64::from(choice.blocks) * lanes as f64
        };
        self.parts.iter().map(each).sum()
    }

    pub fn paths(&self, problem: &Problem) -> Vec<Path> {
        let mut paths = Vec::new();
        for (Choice { carrier, start, blocks, route, .. }, count) in &self.parts {
            let arcs = route.arcs();
            let of_route = arcs.iter().map(|&arc| problem.instance.network().arcs()[arc].lane);
            let mut lanes: Vec<usize> =
                of_route.chain(route.paid_in_advance().iter().copied()).collect();
            lanes.sort_unstable();
            lanes.dedup();
            let path = Path { carrier: *carrier, start: *start, blocks: *blocks, lanes, arcs };
            paths.extend(std::iter::repeat_n(path, *count as usize));
        }
        paths
    }
}

pub(super) struct Pricer<'a> {
    pub problem: &'a Problem<'a>,
    /// Whether pairs of routes are the cheapest, and not only cheap.
    pub is_exact: bool,
    /// It also stops the search for one demand's pair, which can take minutes on a large network.
    pub clock: Option<Clock>,
    weights: &'a Weights,
    capacity: u32,
    /// If there is one, every start is tried, from a point that this varies.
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
        let is_even =
            shift.is_none() && weights.rows.iter().all(|(row, _)| row.pattern == Pattern::Even);
        Self { problem, is_exact: true, clock: None, weights, capacity, shift, is_even, routes }
    }

    /// Spreads the lightpaths over the starts that are equally cheap.
    pub fn shifted(self, shift: Option<usize>) -> Self {
        Self { shift: shift.or(self.shift), ..self }
    }

    /// What all demands pay together, with no restrictions.
    pub fn total(&mut self, clock: &Clock) -> Result<u128, Halt> {
        let (problem, none) = (self.problem, Restrictions::default());
        self.clock = Some(clock.clone());
        (problem.by_source.iter())
            .map(|&demand| Halt::check(clock).and_then(|()| self.price(demand, &none)))
            .sum()
    }

    /// What a demand and its copies pay.
    pub fn price(&mut self, demand: usize, restrictions: &Restrictions) -> Result<u128, Halt> {
        let copies = u128::from(self.problem.copies(demand));
        Ok(self.offer(demand, restrictions)?.map_or(NO_WAY, |offer| offer.price * copies))
    }

    /// None if the demand has no way to be served.
    pub fn offer(
        &mut self,
        demand: usize,
        restrictions: &Restrictions,
    ) -> Result<Option<Offer>, Halt> {
        let served = match self.problem.services[demand].protection() {
            None => self.unprotected(demand, restrictions)?,
            Some(protection) => pairs::offer(self, demand, protection, restrictions)?,
        };
        let value = self.problem.value(demand).filter(|_| restrictions.numbered.is_empty());
        let price = value.map(|units| u128::from(units) * u128::from(self.weights.value));
        let blocked = price.map(|price| Offer { price, parts: Vec::new() });
        Ok(served.into_iter().chain(blocked).min_by_key(|offer| offer.price))
    }

    fn unprotected(
        &mut self,
        demand: usize,
        restrictions: &Restrictions,
    ) -> Result<Option<Offer>, Halt> {
        let none = &Barred::default();
        let (service, carriers) = (&self.problem.services[demand], &self.problem.carriers[demand]);
        let (mut parts, mut missing) = (Vec::new(), service.required());
        for numbered in &restrictions.numbered {
            let Some(choice) = self.cheapest(demand, numbered.carrier, &numbered.allowed, none)?
            else {
                return Ok(None);
            };
            missing = missing.saturating_sub(carriers[numbered.carrier].capacity);
            parts.push((choice, 1));
        }
        if missing > 0 {
            let mut choices = Vec::new();
            for carrier in 0..carriers.len() {
                choices.extend(self.cheapest(
                    demand,
                    carrier,
                    restrictions.others(carrier),
                    none,
                )?);
            }
            if choices.is_empty() {
                return Ok(None);
            }
            let choice =
                |one: &Carrier| choices.iter().find(|choice| carriers[choice.carrier] == *one);
            let rank = |one: &Carrier| choice(one).map(Choice::rank);
            let mix = cheapest_cover(service.carriers(), missing, rank, &mut { MOST_STEPS });
            for (carrier, count) in mix.ok_or(Halt::TooLarge)? {
                parts.extend(choice(&carrier).map(|choice| (choice.clone(), count)));
            }
        }
        Ok(Some(Offer::new(parts)))
    }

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
        let mut best: Option<Choice> = None;
        let above_holes = self.weights.holes_end.filter(|_| count > 0).map(|_| beyond - 1);
        let shifted = (0..tried as usize)
            .map(|step| allowed.starts.start + ((shift + step) % count as usize) as u32);
        for start in above_holes.into_iter().chain(shifted) {
            let (run, factor) = if self.is_even { ((0, 1), blocks) } else { ((start, blocks), 1) };
            let query = RouteQuery {
                demand: problem.originals[demand].0,
                carrier: &carriers[carrier],
                carriers,
                run,
                uses: &allowed.uses,
                avoids: &allowed.avoids,
                barred,
                // Taken cells weigh so much that a ceiling ends most searches among them at once.
                ceiling: above_holes.and(best.as_ref()).map(|best| best.price),
            };
            let Some(route) = self.routes.cheapest(&query)? else {
                if best.is_some() { continue } else { return Ok(None) }
            };
            let price = route.price * u64::from(factor);
            if best.as_ref().is_none_or(|best| price < best.price) {
                best = Some(Choice { carrier, start, blocks, route, price });
            }
            if price == 0 {
                break;
            }
        }
        Ok(best)
    }
}
