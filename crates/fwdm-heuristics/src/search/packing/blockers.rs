//! What it costs to eject the lightpaths that block a route, for all starts at once.

use std::ops::Range;

use rand::RngCore;

use super::order::{Order, Spot};
use crate::search::random::{below, chance};
use crate::search::solution::Path;
use crate::search::unit::Kind;

/// The cost of each start of a lightpath on one route. Under fibre continuity, the starts of each fibre number
/// follow those of the one before.
#[derive(Default)]
struct Costs {
    costs: Vec<i64>,
    starts: Range<u32>,
}

#[derive(Default)]
pub(super) struct Blockers {
    /// The route that was priced last.
    last: Costs,
    /// The route that was [kept](Self::keep).
    kept: Costs,
    fibre_row: Vec<i64>,
    lane_row: Vec<i64>,
    /// For each lightpath, the number of the last pricing that counted it.
    counted_in: Vec<u64>,
    pricings: u64,
    pub effort: u64,
}

impl Blockers {
    /// The least ejection cost of any start, given the cost of each lightpath. A blocker on several
    /// lanes counts once, except that each lane with several fibres counts it again.
    pub fn price(&mut self, order: &Order, costs: &[u32], route: &[u32], kind: Kind) -> i64 {
        self.last.starts = order.starts(kind);
        self.last.costs.clear();
        self.counted_in.resize(order.id_limit(), 0);
        if !order.has_cores {
            return self.add_starts(order, costs, (route, None), kind.width);
        }
        let cores = route.iter().map(|&lane| order.fibres_of(lane).len() as u32).min().unwrap_or(1);
        (0..cores)
            .map(|core| self.add_starts(order, costs, (route, Some(core)), kind.width))
            .fold(i64::MAX, i64::min)
    }

    /// Appends the cost of each start, on one fibre number or on any, and returns the least.
    #[inline]
    fn add_starts(
        &mut self,
        order: &Order,
        costs: &[u32],
        (route, core): (&[u32], Option<u32>),
        width: u32,
    ) -> i64 {
        let (first, lowest, starts) =
            (self.last.costs.len(), self.last.starts.start, self.last.starts.len());
        self.pricings += 1;
        self.last.costs.resize(first + starts + 1, 0);
        for &lane in route {
            let fibres = order.fibres_for(lane, core);
            if fibres.len() > 1 {
                self.add_cheapest_fibre(order, costs, fibres, width);
                continue;
            }
            let (row, counted_in) = (&mut self.last.costs[first..], &mut self.counted_in[..]);
            for &id in order.on_fibre(fibres.start) {
                let counted = std::mem::replace(&mut counted_in[id as usize], self.pricings);
                let cost = costs[id as usize] * u32::from(counted != self.pricings);
                add_differences(row, lowest, order.blocked_starts(id, width), cost);
            }
            self.effort += order.on_fibre(fibres.start).len() as u64;
        }
        self.effort += 30 + starts as u64 / 4;
        self.last.costs.pop();
        let (mut sum, mut least) = (0, i64::MAX);
        for cost in &mut self.last.costs[first..] {
            sum += *cost;
            (*cost, least) = (sum, least.min(sum));
        }
        least
    }

    fn add_cheapest_fibre(&mut self, order: &Order, costs: &[u32], fibres: Range<u32>, width: u32) {
        let starts = self.last.starts.len();
        reset(&mut self.lane_row, starts, i64::MAX);
        for fibre in fibres {
            reset(&mut self.fibre_row, starts + 1, 0);
            for &id in order.on_fibre(fibre) {
                add_differences(
                    &mut self.fibre_row,
                    self.last.starts.start,
                    order.blocked_starts(id, width),
                    costs[id as usize],
                );
            }
            let (mut sum, mut dearest) = (0, 0);
            for (least, difference) in self.lane_row.iter_mut().zip(&self.fibre_row) {
                sum += difference;
                *least = sum.min(*least);
                dearest |= *least;
            }
            self.effort += (10 + starts / 3 + order.on_fibre(fibre).len()) as u64;
            if dearest == 0 {
                return;
            }
        }
        let mut before = 0;
        for (difference, &cost) in self.last.costs.iter_mut().zip(&self.lane_row) {
            *difference += cost - std::mem::replace(&mut before, cost);
        }
    }

    /// Keeps the costs of the route that was just priced.
    pub fn keep(&mut self) {
        std::mem::swap(&mut self.last, &mut self.kept);
    }

    /// Gives a lightpath on the kept route a start whose blockers cost `blocking`. If that is 0, it draws
    /// `compared` starts and takes the one that leaves the most room to shift.
    pub fn choose_start(
        &self,
        order: &Order,
        path: &mut Path,
        blocking: i64,
        compared: usize,
        rng: &mut impl RngCore,
    ) -> Spot {
        let low = chance(0.5, rng);
        let mut draw = || {
            let (at, starts) = (self.place_that_costs(blocking, low, rng), &self.kept.starts);
            let core = order.has_cores.then_some((at / starts.len()) as u32);
            (starts.start + (at % starts.len()) as u32, Spot { low, core })
        };
        let chain = |&(start, spot): &(u32, Spot)| {
            order.chain_if_inserted(&path.route, start..start + path.width, spot)
        };
        let (start, spot) = match blocking {
            0 => (0..compared).map(|_| draw()).min_by_key(chain).expect("some are drawn"),
            _ => draw(),
        };
        path.start = start;
        spot
    }

    /// A position among the kept costs that has this cost: the nearest below or above a random one.
    fn place_that_costs(&self, cost: i64, downwards: bool, rng: &mut impl RngCore) -> usize {
        let costs = &self.kept.costs;
        let first = below(costs.len(), rng.next_u32());
        let mut places = (first..costs.len()).chain(0..first);
        let matches = |&at: &usize| costs[at] == cost;
        let found = if downwards { places.rfind(matches) } else { places.find(matches) };
        found.expect("the cost is one of the route's")
    }
}

fn reset(row: &mut Vec<i64>, len: usize, value: i64) {
    row.clear();
    row.resize(len, value);
}

/// Adds a cost to a range of starts. `row` is a difference array from the start `lowest` on, with one spare
/// entry at its end.
#[inline(always)]
fn add_differences(row: &mut [i64], lowest: u32, starts: Range<u32>, cost: u32) {
    let end = (starts.end.saturating_sub(lowest) as usize).min(row.len() - 1);
    row[(starts.start.saturating_sub(lowest) as usize).min(end)] += i64::from(cost);
    row[end] -= i64::from(cost);
}
