//! The least that the demands pay, over every mix of modes, route within reach and first slot.
//!
//! Sums saturate, which can only understate a price.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use super::answers::{Answers, Known};
use super::cells::Cells;
use crate::caps::MAX_PROOF_LABELS;
use crate::units::{demand_bps, length_mm, mode_bps, reach_mm};
use crate::{Demand, Instance, Link, Traffic};

/// A mode as one demand sees it, or the one lightpath of a demand in slots.
struct Kind {
    mode: Option<usize>,
    /// With the guard.
    cells: u64,
    /// What it carries of the demand.
    rate: u64,
    reach_mm: u64,
}

/// None if a demand has no way to be served.
pub(super) fn of_all_demands(
    instance: &Instance,
    slots: u32,
    cells: &Cells,
    answers: &Answers,
) -> Result<Option<u128>, String> {
    let mut routes = Routes::new(instance, slots, cells);
    let mut demands: Vec<_> = instance.demands().iter().enumerate().collect();
    demands.sort_by_key(|(_, demand)| demand.from);
    let mut total = 0u128;
    for (index, demand) in demands {
        let (mut missing, kinds) = kinds(instance, demand);
        let mut offers = Vec::new();
        for kind in &kinds {
            let lightpaths = answers.of(index, kind.mode);
            for known in &lightpaths.numbered {
                let Some(price) = routes.cheapest(demand, kind, known)? else { return Ok(None) };
                total = total.saturating_add(price);
                missing = missing.saturating_sub(kind.rate);
            }
            let price = routes.cheapest(demand, kind, &lightpaths.others)?;
            offers.extend(price.map(|price| (price, kind.rate)));
        }
        let Some(price) = cheapest_mix(&offers, missing)? else { return Ok(None) };
        total = total.saturating_add(price);
    }
    Ok(Some(total))
}

/// The demand's rate, and its kinds of lightpath. A kind is left out if copies of a narrower or
/// better one, side by side in its cells, carry as much as far: a plan can always swap it for them.
fn kinds(instance: &Instance, demand: &Demand) -> (u64, Vec<Kind>) {
    let &Demand { from: _, to: _, traffic, max_km } = demand;
    let limit = |km: Option<f64>| km.map_or(u64::MAX, reach_mm);
    let cells = |width: u32| u64::from(width + instance.guard_slots());
    let rate = match traffic {
        Traffic::Gbps(gbps) => demand_bps(gbps),
        Traffic::Slots(width) => {
            let only = Kind { mode: None, cells: cells(width), rate: 1, reach_mm: limit(max_km) };
            return (1, vec![only]);
        }
    };
    let mut all: Vec<Kind> = (instance.modes().iter().enumerate())
        .map(|(index, mode)| Kind {
            mode: Some(index),
            cells: cells(instance.mode_width(index)),
            rate: mode_bps(mode.gbps).min(rate),
            reach_mm: limit(mode.reach_km).min(limit(max_km)),
        })
        .collect();
    all.sort_by_key(|kind| (kind.cells, Reverse(kind.rate), Reverse(kind.reach_mm), kind.mode));
    let mut kept: Vec<Kind> = Vec::new();
    for kind in all {
        let replaces = |other: &Kind| {
            other.reach_mm >= kind.reach_mm
                && (kind.cells / other.cells).saturating_mul(other.rate) >= kind.rate
        };
        if !kept.iter().any(replaces) {
            kept.push(kind);
        }
    }
    (rate, kept)
}

fn too_many(what: &str) -> String {
    format!("a demand has more than the limit of {MAX_PROOF_LABELS} {what} to compare")
}

/// The least price of offers, each a price and a rate, that carry `rate` together.
fn cheapest_mix(offers: &[(u128, u64)], rate: u64) -> Result<Option<u128>, String> {
    if offers.iter().any(|&(price, _)| price == 0) {
        return Ok(Some(0));
    }
    let mut queue = BinaryHeap::from([Reverse((0u128, rate))]);
    let (mut least_missing, mut labels) = (u64::MAX, 0);
    while let Some(Reverse((paid, missing))) = queue.pop() {
        if missing == 0 {
            return Ok(Some(paid));
        }
        if missing < least_missing {
            least_missing = missing;
            labels += offers.len();
            if labels > MAX_PROOF_LABELS {
                return Err(too_many("mixes"));
            }
            let add = |&(price, rate)| (paid.saturating_add(price), missing.saturating_sub(rate));
            queue.extend(offers.iter().map(add).map(Reverse));
        }
    }
    Ok(None)
}

/// For each node, the prices and lengths of routes to it: ever dearer, and ever shorter.
type Labels = Vec<Vec<(u128, u64)>>;
/// Prices of the weighted directions, as a common factor and what is left. Runs of different
/// lengths often differ only in the factor, and then share their searches.
type Prices = (u128, Rc<[u128]>);

struct Routes<'a> {
    instance: &'a Instance,
    slots: u32,
    cells: &'a Cells,
    /// For each node, the far end, direction and length of the links that leave it.
    leaving: Vec<Vec<(usize, usize, u64)>>,
    /// By the run's length, and its lowest and highest start.
    prices: HashMap<(u64, u64, u64), Rc<[Prices]>>,
    /// The searches from `source` for lightpaths of whose route nothing is known.
    searches: HashMap<Rc<[u128]>, Rc<Labels>>,
    source: usize,
}

impl<'a> Routes<'a> {
    fn new(instance: &'a Instance, slots: u32, cells: &'a Cells) -> Self {
        let has_reach = instance.modes().iter().any(|mode| mode.reach_km.is_some())
            || instance.demands().iter().any(|demand| demand.max_km.is_some());
        let mut leaving = vec![Vec::new(); instance.nodes().len()];
        for (index, &Link { from, to, km, fibres: _, one_way }) in
            instance.links().iter().enumerate()
        {
            let mm = km.filter(|_| has_reach).map_or(0, length_mm);
            leaving[from].push((to, 2 * index, mm));
            if !one_way {
                leaving[to].push((from, 2 * index + usize::from(!instance.duplex()), mm));
            }
        }
        let (prices, searches) = Default::default();
        Self { instance, slots, cells, leaving, prices, searches, source: 0 }
    }

    /// The least that one lightpath pays; none if it cannot exist.
    fn cheapest(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        known: &Known,
    ) -> Result<Option<u128>, String> {
        let count = u64::from(self.slots) + u64::from(self.instance.guard_slots());
        let beyond = (count + 1).saturating_sub(kind.cells).min(known.starts.end.into());
        let lowest = u64::from(known.starts.start);
        if lowest >= beyond {
            return Ok(None);
        }
        let all_prices = (self.prices.entry((kind.cells, lowest, beyond - 1)))
            .or_insert_with(|| {
                self.cells
                    .prices(kind.cells, lowest, beyond - 1)
                    .into_iter()
                    .map(factored)
                    .collect()
            })
            .clone();
        let mut least = None;
        for (factor, prices) in all_prices.iter() {
            let labels = self.search(demand.from, prices, known)?;
            let Some(&(price, _)) = labels[demand.to].iter().find(|&&(_, mm)| mm <= kind.reach_mm)
            else {
                return Ok(None);
            };
            let price = price * factor;
            least = Some(least.map_or(price, |least: u128| least.min(price)));
            if price == 0 {
                break;
            }
        }
        Ok(least)
    }

    fn search(
        &mut self,
        source: usize,
        prices: &Rc<[u128]>,
        known: &Known,
    ) -> Result<Rc<Labels>, String> {
        if !known.uses.is_empty() || !known.avoids.is_empty() {
            return self.labels(source, prices, known).map(Rc::new);
        }
        if source != self.source || self.searches.len() * self.leaving.len() > MAX_PROOF_LABELS {
            self.searches.clear();
            self.source = source;
        }
        if !self.searches.contains_key(prices) {
            self.searches.insert(prices.clone(), Rc::new(self.labels(source, prices, known)?));
        }
        Ok(self.searches[prices].clone())
    }

    /// Dijkstra's method with two criteria. The links that the lightpath is known to use are paid
    /// at the start and then free, so no route that uses them all is priced too high.
    fn labels(&self, source: usize, prices: &[u128], known: &Known) -> Result<Labels, String> {
        let price_of = |direction: &usize| {
            self.cells.directions.binary_search(direction).map_or(0, |at| prices[at])
        };
        let mut labels: Labels = vec![Vec::new(); self.leaving.len()];
        let is_shorter = |labels: &Labels, node: usize, mm| {
            labels[node].last().is_none_or(|&(_, shortest)| mm < shortest)
        };
        let in_advance: u128 = known.uses.iter().map(price_of).sum();
        let mut queue = BinaryHeap::from([Reverse((in_advance, 0, source))]);
        let mut count = 0;
        while let Some(Reverse((paid, mm, node))) = queue.pop() {
            if !is_shorter(&labels, node, mm) {
                continue;
            }
            labels[node].push((paid, mm));
            count += self.leaving[node].len();
            if count > MAX_PROOF_LABELS {
                return Err(too_many("routes"));
            }
            for (next, direction, length) in &self.leaving[node] {
                if !known.avoids.contains(direction) && is_shorter(&labels, *next, mm + length) {
                    let price =
                        if known.uses.contains(direction) { 0 } else { price_of(direction) };
                    queue.push(Reverse((paid + price, mm + length, *next)));
                }
            }
        }
        Ok(labels)
    }
}

fn factored(prices: Vec<u128>) -> Prices {
    let factor = prices.iter().fold(0, |a, &b| num_integer::gcd(a, b)).max(1);
    (factor, prices.iter().map(|price| price / factor).collect())
}
