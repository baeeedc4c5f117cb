//! Each demand's cheapest service under a set of weights.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use fwdm_model::units::UNLIMITED;
use fwdm_model::Clock;

use super::Halt;
use super::problem::Problem;
use super::restrictions::{Allowed, Path, Restrictions};
use super::weights::Weights;

/// The price of a demand that has no way to be served. Sums of it do not overflow.
pub(super) const NO_WAY: u128 = 1 << 100;
/// Steps of one search for a mix, and labels of one search for routes.
const MOST_STEPS: u64 = 100_000;
/// What a block on a link adds to a whole price, so that the least spectrum wins a tie.
const TIE_BREAK: f64 = 1e-5;

/// The cheapest way to serve a demand.
pub(super) struct Offer {
    pub price: u128,
    /// Lightpaths and their counts, the numbered ones first.
    parts: Vec<(Choice, u64)>,
}

#[derive(Clone)]
struct Choice {
    carrier: usize,
    start: u32,
    blocks: u32,
    routes: Rc<Routes>,
    label: usize,
}

impl Choice {
    fn label(&self) -> &Label {
        &self.routes.labels[self.label]
    }
}

impl Offer {
    pub fn lightpaths(&self) -> u64 {
        self.parts.iter().map(|(_, count)| count).sum()
    }

    pub fn spectrum(&self) -> f64 {
        self.parts.iter().map(|(c, n)| *n as f64 * f64::from(c.blocks) * (c.label().hops as usize + c.routes.in_advance.len()) as f64).sum()
    }

    pub fn paths(&self, problem: &Problem) -> Vec<Path> {
        let mut paths = Vec::new();
        for (Choice { carrier, start, blocks, routes, label }, count) in &self.parts {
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

pub(super) struct Pricer<'a> {
    problem: &'a Problem<'a>,
    weights: &'a Weights,
    capacity: u32,
    /// If there is one, every start is tried, from a point that this varies.
    shift: Option<usize>,
    /// By start and length: the price of a run on each lane.
    prices: HashMap<(u32, u32), Vec<u64>>,
    /// By start and length: the unrestricted routes from `source`.
    routes: HashMap<(u32, u32), Rc<Routes>>,
    source: usize,
}

impl<'a> Pricer<'a> {
    pub fn new(problem: &'a Problem<'a>, weights: &'a Weights, capacity: u32) -> Self {
        let (prices, routes) = Default::default();
        let shift = weights.depend_on_start().then_some(0);
        Self { problem, weights, capacity, shift, prices, routes, source: 0 }
    }

    /// Spreads the lightpaths over the starts that are equally cheap.
    pub fn shifted(self, shift: Option<usize>) -> Self {
        Self { shift: shift.or(self.shift), ..self }
    }

    /// What all demands pay together, with no restrictions.
    pub fn total(&mut self, clock: &Clock) -> Result<u128, Halt> {
        let (problem, none) = (self.problem, Restrictions::default());
        (problem.by_source.iter())
            .map(|&demand| Halt::check(clock).and_then(|()| self.price(demand, &none)))
            .sum()
    }

    pub fn price(&mut self, demand: usize, restrictions: &Restrictions) -> Result<u128, Halt> {
        Ok(self.offer(demand, restrictions)?.map_or(NO_WAY, |offer| offer.price))
    }

    /// None if the demand has no way to be served.
    pub fn offer(&mut self, demand: usize, restrictions: &Restrictions) -> Result<Option<Offer>, Halt> {
        let (service, carriers) = (&self.problem.services[demand], &self.problem.carriers[demand]);
        let (mut parts, mut missing) = (Vec::new(), service.required());
        for numbered in &restrictions.numbered {
            let Some(choice) = self.cheapest(demand, numbered.carrier, &numbered.allowed)? else {
                return Ok(None);
            };
            missing = missing.saturating_sub(carriers[numbered.carrier].capacity);
            parts.push((choice, 1));
        }
        if missing > 0 {
            let mut choices = Vec::new();
            for carrier in 0..carriers.len() {
                choices.extend(self.cheapest(demand, carrier, restrictions.others(carrier))?);
            }
            if choices.is_empty() {
                return Ok(None);
            }
            let choice = |mode| choices.iter().find(|choice| carriers[choice.carrier].mode == mode);
            let price = |choice: &Choice| {
                let Label { price, hops, .. } = *choice.label();
                price as f64 + TIE_BREAK * f64::from(hops) * f64::from(choice.blocks)
            };
            let mut steps = MOST_STEPS;
            let mix = service.cheapest_cover(missing, |one| choice(one.mode).map(price), &mut steps);
            for (carrier, count) in mix.ok_or(Halt::TooLarge)? {
                parts.extend(choice(carrier.mode).map(|choice| (choice.clone(), count)));
            }
        }
        let each = |(choice, count): &(Choice, u64)| u128::from(choice.label().price) * u128::from(*count);
        Ok(Some(Offer { price: parts.iter().map(each).sum(), parts }))
    }

    fn cheapest(&mut self, demand: usize, carrier: usize, allowed: &Allowed) -> Result<Option<Choice>, Halt> {
        let problem = self.problem;
        let (ends, kind) = (&problem.instance.demands()[demand], &problem.carriers[demand][carrier]);
        let blocks = problem.blocks(kind);
        let beyond = (self.capacity + 1).saturating_sub(blocks).min(allowed.starts.end);
        let count = beyond.saturating_sub(allowed.starts.start);
        let (tried, shift) = match self.shift {
            Some(shift) => (count, (shift + demand + carrier).wrapping_mul(0x9e37_79b9) >> 8),
            None => (count.min(1), 0),
        };
        let mut best: Option<Choice> = None;
        for step in 0..tried {
            let start = allowed.starts.start + ((shift + step as usize) % count as usize) as u32;
            let routes = self.routes(ends.from, (start, blocks), allowed)?;
            let Some(label) = routes.within(ends.to, kind.reach_mm) else { return Ok(None) };
            let choice = Choice { carrier, start, blocks, routes, label };
            let price = choice.label().price;
            if best.as_ref().is_none_or(|best| price < best.label().price) {
                best = Some(choice);
            }
            if price == 0 {
                break;
            }
        }
        Ok(best)
    }

    fn routes(&mut self, source: usize, run: (u32, u32), allowed: &Allowed) -> Result<Rc<Routes>, Halt> {
        let is_shared = allowed.uses.is_empty() && allowed.avoids.is_empty();
        if source != self.source {
            self.routes.clear();
            self.source = source;
        }
        if let Some(routes) = self.routes.get(&run).filter(|_| is_shared) {
            return Ok(routes.clone());
        }
        let prices = (self.prices.entry(run))
            .or_insert_with(|| self.weights.of_run(self.problem, run.0, run.1));
        let routes = Rc::new(Routes::search(self.problem, source, prices, allowed)?);
        if is_shared {
            self.routes.insert(run, routes.clone());
        }
        Ok(routes)
    }
}

#[derive(Clone, Copy)]
struct Label {
    price: u64,
    mm: u64,
    hops: u32,
    /// The label and the arc that lead here.
    parent: u32,
    arc: u32,
    /// The label before it at the same node, which is cheaper and longer.
    cheaper: u32,
}

const NONE: u32 = u32::MAX;

/// The routes from one source that no other beats in both price and length.
struct Routes {
    labels: Vec<Label>,
    /// The last label of each node.
    shortest: Vec<u32>,
    /// The lanes that every route pays for, whether it passes them or not.
    in_advance: Vec<usize>,
}

impl Routes {
    fn search(problem: &Problem, source: usize, prices: &[u64], allowed: &Allowed) -> Result<Self, Halt> {
        let (network, has_reach) = (problem.instance.network(), problem.instance.limits_reach());
        let nodes = problem.instance.nodes().len();
        let (mut labels, mut shortest) = (Vec::<Label>::with_capacity(nodes), vec![NONE; nodes]);
        let least_mm = |labels: &[Label], last: u32| labels.get(last as usize).map_or(UNLIMITED, |label| label.mm);
        let in_advance: u64 = allowed.uses.iter().map(|&lane| prices[lane]).sum();
        let mut queue = BinaryHeap::with_capacity(nodes);
        queue.push(Reverse((in_advance, 0, 0, NONE, NONE)));
        while let Some(Reverse((price, hops, mm, parent, arc))) = queue.pop() {
            let node = network.arcs().get(arc as usize).map_or(source, |arc| arc.to);
            if mm >= least_mm(&labels, shortest[node]) {
                continue;
            }
            if labels.len() as u64 > MOST_STEPS {
                return Err(Halt::TooLarge);
            }
            labels.push(Label { price, mm, hops, parent, arc, cheaper: shortest[node] });
            shortest[node] = labels.len() as u32 - 1;
            for &arc in network.outgoing(node) {
                let step = &network.arcs()[arc];
                let mm = if has_reach { mm + step.mm } else { 0 };
                if mm < least_mm(&labels, shortest[step.to]) && !allowed.avoids.contains(&step.lane) {
                    // Not counting a paid lane as a hop draws the route onto it.
                    let (price, hops) = match allowed.uses.contains(&step.lane) {
                        true => (price, hops),
                        false => (price + prices[step.lane], hops + 1),
                    };
                    queue.push(Reverse((price, hops, mm, shortest[node], arc as u32)));
                }
            }
        }
        Ok(Self { labels, shortest, in_advance: allowed.uses.clone() })
    }

    /// The cheapest route to a node within a reach.
    fn within(&self, node: usize, reach_mm: u64) -> Option<usize> {
        let label = |at: u32| self.labels.get(at as usize).filter(|label| label.mm <= reach_mm).map(|_| at as usize);
        std::iter::successors(label(self.shortest[node]), |&at| label(self.labels[at].cheaper)).last()
    }

    fn trace(&self, mut label: usize) -> Vec<usize> {
        let mut arcs = Vec::new();
        while self.labels[label].arc != NONE {
            arcs.push(self.labels[label].arc as usize);
            label = self.labels[label].parent as usize;
        }
        arcs.reverse();
        arcs
    }
}
