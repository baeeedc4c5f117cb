//! What it costs to eject the lightpaths that block a route, for all starts at once.

use std::ops::Range;

use rand::RngCore;

use super::order::Order;
use crate::search::random::{below, chance};
use crate::search::solution::Path;

#[derive(Default)]
pub(super) struct Blockers {
    /// The cost of each start on the route that was priced last.
    row: Vec<i64>,
    /// The cost of each start on the route that was [kept](Self::keep).
    kept: Vec<i64>,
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
    pub fn price(&mut self, order: &Order, costs: &[u32], route: &[u32], width: u32) -> i64 {
        let starts = (order.end() - width + 1) as usize;
        self.pricings += 1;
        self.counted_in.resize(order.id_limit(), 0);
        reset(&mut self.row, starts + 1, 0);
        for &lane in route {
            let fibres = order.fibres_of(lane);
            if fibres.len() > 1 {
                self.add_cheapest_fibre(order, costs, fibres, width);
                continue;
            }
            let (row, counted_in) = (&mut self.row[..], &mut self.counted_in[..]);
            for &id in order.on_fibre(fibres.start) {
                let counted = std::mem::replace(&mut counted_in[id as usize], self.pricings);
                let cost = costs[id as usize] * u32::from(counted != self.pricings);
                add_differences(row, order.blocked_starts(id, width), cost);
            }
            self.effort += order.on_fibre(fibres.start).len() as u64;
        }
        self.effort += 30 + starts as u64 / 4;
        self.row.truncate(starts);
        let (mut sum, mut least) = (0, i64::MAX);
        for cost in &mut self.row {
            sum += *cost;
            (*cost, least) = (sum, least.min(sum));
        }
        least
    }

    fn add_cheapest_fibre(&mut self, order: &Order, costs: &[u32], fibres: Range<u32>, width: u32) {
        let starts = self.row.len() - 1;
        reset(&mut self.lane_row, starts, i64::MAX);
        for fibre in fibres {
            reset(&mut self.fibre_row, starts + 1, 0);
            for &id in order.on_fibre(fibre) {
                add_differences(
                    &mut self.fibre_row,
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
        for (difference, &cost) in self.row.iter_mut().zip(&self.lane_row) {
            *difference += cost - std::mem::replace(&mut before, cost);
        }
    }

    /// Keeps the costs of the route that was just priced.
    pub fn keep(&mut self) {
        std::mem::swap(&mut self.row, &mut self.kept);
    }

    /// Gives a lightpath on the kept route a start whose blockers cost `blocking`. If that is 0, it draws
    /// `compared` starts and takes the one that leaves the most room to shift. Returns `low`, as
    /// [`Order::insert`] needs it.
    pub fn choose_start(
        &self,
        order: &Order,
        path: &mut Path,
        blocking: i64,
        compared: usize,
        rng: &mut impl RngCore,
    ) -> bool {
        let low = chance(0.5, rng);
        let mut draw = || self.start_that_costs(blocking, low, rng);
        let chain =
            |&start: &u32| order.chain_if_inserted(&path.route, start..start + path.width, low);
        path.start = match blocking {
            0 => (0..compared).map(|_| draw()).min_by_key(chain).expect("some are drawn"),
            _ => draw(),
        };
        low
    }

    /// A start on the kept route that has this cost: the nearest below or above a random start.
    fn start_that_costs(&self, cost: i64, downwards: bool, rng: &mut impl RngCore) -> u32 {
        let first = below(self.kept.len(), rng.next_u32());
        let mut starts = (first..self.kept.len()).chain(0..first);
        let matches = |&start: &usize| self.kept[start] == cost;
        let found = if downwards { starts.rfind(matches) } else { starts.find(matches) };
        found.expect("the cost is one of the route's") as u32
    }
}

fn reset(row: &mut Vec<i64>, len: usize, value: i64) {
    row.clear();
    row.resize(len, value);
}

/// Adds a cost to a range of starts. `row` is a difference array with one spare entry at its end.
#[inline(always)]
fn add_differences(row: &mut [i64], starts: Range<u32>, cost: u32) {
    let end = (starts.end as usize).min(row.len() - 1);
    row[(starts.start as usize).min(end)] += i64::from(cost);
    row[end] -= i64::from(cost);
}
