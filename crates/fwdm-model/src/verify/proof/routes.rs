//! The least that one lightpath pays, over every route within reach and every first slot.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::rc::Rc;

use super::answers::Known;
use super::cells::Cells;
use super::price::{Kind, too_many};
use crate::caps::MAX_PROOF_LABELS;
use crate::units::length_mm;
use crate::{Demand, Instance, Link};

/// What the two lightpaths of a pair may have to keep apart on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Risk {
    Link(usize),
    Node(usize),
}

/// The end of one route.
struct Label {
    price: u128,
    mm: u64,
    /// The link that leads here, the node before it, and the position of that node's label.
    last: Option<(usize, usize, usize)>,
}

/// For each node, the routes to it: ever dearer, and ever shorter.
type Labels = Vec<Vec<Label>>;

/// A cheapest lightpath.
#[derive(Clone)]
pub(super) struct Found {
    pub price: u128,
    labels: Rc<Labels>,
    end: (usize, usize),
}

impl Found {
    /// The links and inner nodes of its route.
    pub fn risks(&self) -> Vec<Risk> {
        let (mut risks, (mut node, mut at)) = (Vec::new(), self.end);
        while let Some((link, before, position)) = self.labels[node][at].last {
            risks.extend([Risk::Link(link), Risk::Node(before)]);
            (node, at) = (before, position);
        }
        risks.pop();
        risks
    }
}

/// Prices of the weighted directions, as a common factor and what is left. Runs of different
/// lengths often differ only in the factor, and then share their searches.
type Prices = (u128, Rc<[u128]>);

/// The prices of a search, and what its routes keep off.
type Search = (Rc<[u128]>, Vec<Risk>);

pub(super) struct Routes<'a> {
    instance: &'a Instance,
    slots: u32,
    cells: &'a Cells,
    /// For each node, the far end, direction and length of the links that leave it.
    leaving: Vec<Vec<(usize, usize, u64)>>,
    /// By the run's length, and its lowest and highest start.
    prices: HashMap<(u64, u64, u64), Rc<[Prices]>>,
    /// The searches from `source` for lightpaths of whose route nothing is known.
    searches: HashMap<Search, Rc<Labels>>,
    source: usize,
}

impl<'a> Routes<'a> {
    pub fn new(instance: &'a Instance, slots: u32, cells: &'a Cells) -> Self {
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

    /// None if no such lightpath can exist.
    pub fn cheapest(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        known: &Known,
        barred: &[Risk],
    ) -> Result<Option<Found>, String> {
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
        if self.instance.has_taken_cells() && all_prices.len() > 1 {
            return self.cheapest_among_holes(demand, kind, known, barred, &all_prices);
        }
        let mut found_at = |(factor, prices): &Prices, barred: &[Risk]| {
            let labels = self.search(demand.from, prices, known, barred)?;
            let at = labels[demand.to].iter().position(|label| label.mm <= kind.reach_mm);
            let price = at.map(|at| (at, labels[demand.to][at].price * factor));
            Ok::<_, String>(price.map(|(at, price)| Found { price, labels, end: (demand.to, at) }))
        };
        // Barring a place makes nothing cheaper, so a start's price without that is a floor.
        let mut starts: Vec<(u128, &Prices)> =
            all_prices.iter().map(|prices| (0, prices)).collect();
        if !barred.is_empty() && starts.len() > 1 {
            for (floor, prices) in &mut starts {
                *floor = found_at(prices, &[])?.map_or(0, |found| found.price);
            }
            starts.sort_by_key(|&(floor, _)| floor);
        }
        let mut least: Option<Found> = None;
        for (floor, prices) in starts {
            if least.as_ref().is_some_and(|least| least.price <= floor) {
                break;
            }
            // Whether there is a route within reach does not depend on the start.
            let Some(found) = found_at(prices, barred)? else { return Ok(None) };
            least = least.filter(|least| least.price <= found.price).or(Some(found));
        }
        Ok(least)
    }

    /// A proof may weigh taken cells so heavily that nearly every low start is dearer than the highest.
    /// So that comes first, and each later search leaves out the routes that would not be cheaper.
    fn cheapest_among_holes(
        &mut self,
        demand: &Demand,
        kind: &Kind,
        known: &Known,
        barred: &[Risk],
        all_prices: &[Prices],
    ) -> Result<Option<Found>, String> {
        let mut least: Option<Found> = None;
        for (factor, prices) in all_prices.iter().rev() {
            let labels = match &least {
                None => self.search(demand.from, prices, known, barred)?,
                Some(least) if least.price == 0 => break,
                Some(least) => Rc::new(self.labels(
                    demand.from,
                    prices,
                    known,
                    barred,
                    least.price.div_ceil(*factor),
                )?),
            };
            let Some(at) = labels[demand.to].iter().position(|label| label.mm <= kind.reach_mm)
            else {
                if least.is_some() { continue } else { break }
            };
            least = Some(Found {
                price: labels[demand.to][at].price * factor,
                labels,
                end: (demand.to, at),
            });
        }
        Ok(least)
    }

    fn search(
        &mut self,
        source: usize,
        prices: &Rc<[u128]>,
        known: &Known,
        barred: &[Risk],
    ) -> Result<Rc<Labels>, String> {
        if !known.uses.is_empty() || !known.avoids.is_empty() {
            return self.labels(source, prices, known, barred, u128::MAX).map(Rc::new);
        }
        if source != self.source || self.searches.len() * self.leaving.len() > MAX_PROOF_LABELS / 10
        {
            self.searches.clear();
            self.source = source;
        }
        let key = (prices.clone(), barred.to_vec());
        if let Some(labels) = self.searches.get(&key) {
            return Ok(labels.clone());
        }
        let labels = Rc::new(self.labels(source, prices, known, barred, u128::MAX)?);
        self.searches.insert(key, labels.clone());
        Ok(labels)
    }

    /// Dijkstra's method with two criteria. The links that the lightpath is known to use are paid
    /// at the start and then free, so no route that uses them all is priced too high.
    /// It finds only the routes that cost less than `ceiling`.
    fn labels(
        &self,
        source: usize,
        prices: &[u128],
        known: &Known,
        barred: &[Risk],
        ceiling: u128,
    ) -> Result<Labels, String> {
        let price_of = |direction: &usize| {
            self.cells.directions.binary_search(direction).map_or(0, |at| prices[at])
        };
        let mut labels: Labels = self.leaving.iter().map(|_| Vec::new()).collect();
        let is_shorter = |labels: &Labels, node: usize, mm| {
            labels[node].last().is_none_or(|shortest| mm < shortest.mm)
        };
        let in_advance: u128 = known.uses.iter().map(price_of).sum();
        let mut queue = BinaryHeap::from([Reverse((in_advance, 0, source, None))]);
        let mut count = 0;
        while let Some(Reverse((paid, mm, node, last))) = queue.pop() {
            if paid >= ceiling {
                break;
            }
            if !is_shorter(&labels, node, mm) {
                continue;
            }
            labels[node].push(Label { price: paid, mm, last });
            count += self.leaving[node].len();
            if count > MAX_PROOF_LABELS {
                return Err(too_many("routes"));
            }
            for (next, direction, length) in &self.leaving[node] {
                let link = direction / 2;
                let is_barred = |risk: &Risk| [Risk::Link(link), Risk::Node(*next)].contains(risk);
                let is_open = !known.avoids.contains(direction) && !barred.iter().any(is_barred);
                if is_open && is_shorter(&labels, *next, mm + length) {
                    let price =
                        if known.uses.contains(direction) { 0 } else { price_of(direction) };
                    let last = Some((link, node, labels[node].len() - 1));
                    queue.push(Reverse((paid + price, mm + length, *next, last)));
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
