//! Each demand's cheapest service under a set of weights.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::{Barred, Clock};

use super::Halt;
use super::pairs;
use super::problem::Problem;
use super::restrictions::{Allowed, Path, Restrictions};
use super::routes::{Goal, Routes};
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
    routes: Rc<Routes>,
    label: usize,
    pub price: u64,
}

impl Choice {
    fn hops(&self) -> u32 {
        self.routes.labels[self.label].hops
    }

    /// The least spectrum wins a tie.
    pub fn rank(&self) -> f64 {
        self.price as f64 + TIE_BREAK * f64::from(self.hops()) * f64::from(self.blocks)
    }

    pub fn arcs(&self) -> Vec<usize> {
        self.routes.trace(self.label)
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
            let lanes = choice.hops() as usize + choice.routes.in_advance.len();
            *count as f64 * f64::from(choice.blocks) * lanes as f64
        };
        self.parts.iter().map(each).sum()
    }

    pub fn paths(&self, problem: &Problem) -> Vec<Path> {
        let mut paths = Vec::new();
        for (Choice { carrier, start, blocks, routes, label, .. }, count) in &self.parts {
            let arcs = routes.trace(*label);
            let of_route = arcs.iter().map(|&arc| problem.instance.network().arcs()[arc].lane);
            let mut lanes: Vec<usize> = of_route.chain(routes.in_advance.iter().copied()).collect();
            lanes.sort_unstable();
            lanes.dedup();
            let path = Path { carrier: *carrier, start: *start, blocks: *blocks, lanes, arcs };
            paths.extend(std::iter::repeat_n(path, *count as usize));
        }
        paths
    }
}

/// A demand, the start and length of a run, and what its route keeps off.
type Detour = (usize, (u32, u32), Barred);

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
    /// By start and length: the price of a run on each lane.
    prices: HashMap<(u32, u32), Vec<u64>>,
    /// By start and length: the unrestricted routes from `source`.
    routes: HashMap<(u32, u32), Rc<Routes>>,
    source: usize,
    /// The last search that had something barred, which a demand's carriers share.
    detour: Option<(Detour, Rc<Routes>)>,
}

impl<'a> Pricer<'a> {
    pub fn new(problem: &'a Problem<'a>, weights: &'a Weights, capacity: u32) -> Self {
        let (prices, routes) = Default::default();
        let shift = weights.depend_on_start().then_some(0);
        let is_even =
            shift.is_none() && weights.rows.iter().all(|(row, _)| row.pattern == Pattern::Even);
        let (is_exact, source, detour) = (true, 0, None);
        Self {
            problem,
            is_exact,
            clock: None,
            weights,
            capacity,
            shift,
            is_even,
            prices,
            routes,
            source,
            detour,
        }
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
            let choice = |mode| choices.iter().find(|choice| carriers[choice.carrier].mode == mode);
            let mut steps = MOST_STEPS;
            let mix = service.cheapest_cover(
                missing,
                |one| choice(one.mode).map(Choice::rank),
                &mut steps,
            );
            for (carrier, count) in mix.ok_or(Halt::TooLarge)? {
                parts.extend(choice(carrier.mode).map(|choice| (choice.clone(), count)));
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
        let (ends, kind) = (problem.ends(demand), &problem.carriers[demand][carrier]);
        let blocks = problem.blocks(kind);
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
            let routes = match above_holes.and(best.as_ref()) {
                // Taken cells end most of these searches at once.
                Some(best) => {
                    let goal = Goal { node: ends.to, reach_mm: kind.reach_mm, ceiling: best.price };
                    let prices = self.prices_of(run);
                    Rc::new(Routes::search(
                        problem,
                        ends.from,
                        prices,
                        allowed,
                        barred,
                        Some(goal),
                    )?)
                }
                None => self.routes(demand, run, allowed, barred)?,
            };
            let Some(label) = routes.within(ends.to, kind.reach_mm) else {
                if best.is_some() { continue } else { return Ok(None) }
            };
            let price = routes.labels[label].price * u64::from(factor);
            if best.as_ref().is_none_or(|best| price < best.price) {
                best = Some(Choice { carrier, start, blocks, routes, label, price });
            }
            if price == 0 {
                break;
            }
        }
        Ok(best)
    }

    fn prices_of(&mut self, (start, blocks): (u32, u32)) -> &[u64] {
        self.prices
            .entry((start, blocks))
            .or_insert_with(|| self.weights.of_run(self.problem, start, blocks))
    }

    fn routes(
        &mut self,
        demand: usize,
        run: (u32, u32),
        allowed: &Allowed,
        barred: &Barred,
    ) -> Result<Rc<Routes>, Halt> {
        let (problem, ends) = (self.problem, self.problem.ends(demand));
        let is_free = allowed.uses.is_empty() && allowed.avoids.is_empty();
        if ends.from != self.source {
            self.routes.clear();
            self.source = ends.from;
        }
        let known = match &self.detour {
            _ if barred.is_empty() => self.routes.get(&run),
            Some(((of, on, off), routes)) if (*of, *on, off) == (demand, run, barred) => {
                Some(routes)
            }
            _ => None,
        };
        if let Some(routes) = known.filter(|_| is_free) {
            return Ok(routes.clone());
        }
        let prices = self.prices_of(run);
        let shortest_reach = problem.carriers[demand].iter().map(|carrier| carrier.reach_mm).min();
        let goal = shortest_reach.filter(|_| !barred.is_empty());
        let goal = goal.map(|reach_mm| Goal { node: ends.to, reach_mm, ceiling: u64::MAX });
        let routes = Rc::new(Routes::search(problem, ends.from, prices, allowed, barred, goal)?);
        match (is_free, barred.is_empty()) {
            (true, true) => _ = self.routes.insert(run, routes.clone()),
            (true, false) => self.detour = Some(((demand, run, barred.clone()), routes.clone())),
            (false, _) => {}
        }
        Ok(routes)
    }
}
