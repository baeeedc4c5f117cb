//! Shortest and K shortest simple routes within a reach.

mod blocks;
mod legal;
mod pairs;
mod suurballe;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

pub(crate) use blocks::Blocks;
pub use legal::{LegalRoutes, Limit, RouteCarriers};

use crate::units::UNLIMITED;
use crate::{Clock, Instance, Network};

/// Distances kept for later queries, in entries; beyond it the cache starts again.
const CACHED_DISTANCES: usize = 1 << 23;

/// What makes a route short.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Its number of links.
    #[default]
    Hops,
    /// Its length; links without one count as next to nothing.
    Km,
}

/// Finds routes, as lists of arcs of the instance's [`Network`].
#[derive(Debug)]
pub struct Router<'a> {
    network: &'a Network,
    lengths: Vec<u64>,
    limits_reach: bool,
    to_target: HashMap<usize, ToTarget>,
    labels: Vec<Label>,
    queue: BinaryHeap<(Reverse<u64>, u64, Reverse<usize>)>,
    settled_mm: Vec<u64>,
    clock: Option<Clock>,
}

#[derive(Debug)]
struct ToTarget {
    length: Vec<u64>,
    mm: Vec<u64>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    node: usize,
    mm: u64,
    /// The label and the arc that lead here.
    parent: Option<(usize, usize)>,
}

impl<'a> Router<'a> {
    /// A router that measures routes by `metric`.
    pub fn new(instance: &'a Instance, metric: Metric) -> Self {
        let lengths = instance.network().arcs().iter().map(|arc| match metric {
            Metric::Hops => 1,
            Metric::Km => arc.mm,
        });
        Self::with_lengths(instance, lengths.collect())
    }

    /// A router that measures routes by the given length of each arc, 0 counting as 1.
    ///
    /// # Panics
    /// If there is not one length for each arc.
    pub fn with_lengths(instance: &'a Instance, lengths: Vec<u64>) -> Self {
        assert_eq!(lengths.len(), instance.network().arcs().len(), "one length for each arc");
        Self {
            network: instance.network(),
            lengths: lengths.into_iter().map(|length| length.max(1)).collect(),
            limits_reach: instance.limits_reach(),
            to_target: HashMap::new(),
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            settled_mm: vec![UNLIMITED; instance.nodes().len()],
            clock: None,
        }
    }

    /// Has a long search for a disjoint pair give up when the clock stops.
    #[must_use]
    pub fn until(mut self, clock: &Clock) -> Self {
        self.clock = Some(clock.clone());
        self
    }

    /// The length of a route by this router's measure.
    pub fn length(&self, route: &[usize]) -> u64 {
        route.iter().map(|&arc| self.lengths[arc]).sum()
    }

    /// The length of the shortest route, whatever its reach.
    pub fn distance(&mut self, from: usize, to: usize) -> Option<u64> {
        self.prepare(to);
        Some(self.to_target[&to].length[from]).filter(|&length| length != UNLIMITED)
    }

    fn prepare(&mut self, target: usize) {
        if self.to_target.contains_key(&target) {
            return;
        }
        if self.to_target.len() * self.settled_mm.len() > CACHED_DISTANCES {
            self.to_target.clear();
        }
        let network = self.network;
        let length = network.distances_to(target, |arc| self.lengths[arc]);
        let mm = match self.limits_reach {
            true => network.distances_to(target, |arc| network.arcs()[arc].mm),
            false => Vec::new(),
        };
        self.to_target.insert(target, ToTarget { length, mm });
    }

    /// The shortest route of at most `reach_mm` over the arcs that are `open`.
    pub fn shortest(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let estimate = self.distance(from, to)?;
        let ahead = &self.to_target[&to];
        for label in self.labels.drain(..) {
            self.settled_mm[label.node] = UNLIMITED;
        }
        self.queue.clear();
        self.labels.push(Label { node: from, mm: 0, parent: None });
        self.queue.push((Reverse(estimate), 0, Reverse(0)));
        // A*. With a limited reach, a node is entered again only by a route of fewer km.
        while let Some((_, so_far, Reverse(index))) = self.queue.pop() {
            let Label { node, mm, .. } = self.labels[index];
            if node == to {
                return Some(self.trace(index));
            }
            if mm >= self.settled_mm[node] {
                continue;
            }
            self.settled_mm[node] = mm;
            for &arc in self.network.outgoing(node) {
                let step = &self.network.arcs()[arc];
                let mm = if reach_mm == UNLIMITED { 0 } else { mm + step.mm };
                let least_mm = mm.saturating_add(*ahead.mm.get(step.to).unwrap_or(&0));
                let leads_on = ahead.length[step.to] != UNLIMITED && least_mm <= reach_mm;
                if leads_on && mm < self.settled_mm[step.to] && open(arc) {
                    let so_far = so_far + self.lengths[arc];
                    let estimate = so_far + ahead.length[step.to];
                    self.queue.push((Reverse(estimate), so_far, Reverse(self.labels.len())));
                    self.labels.push(Label { node: step.to, mm, parent: Some((index, arc)) });
                }
            }
        }
        None
    }

    fn trace(&self, mut label: usize) -> Vec<usize> {
        let mut route = Vec::new();
        while let Some((parent, arc)) = self.labels[label].parent {
            route.push(arc);
            label = parent;
        }
        route.reverse();
        route
    }

    /// The `k` shortest simple routes of at most `reach_mm`, shortest first.
    /// Fewer than `k` means that there are no more.
    pub fn k_shortest(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        k: usize,
    ) -> Vec<Vec<usize>> {
        self.k_shortest_over(from, to, reach_mm, k, |_| true)
    }

    /// Like [`k_shortest`](Self::k_shortest), over the arcs that are `open`.
    pub fn k_shortest_over(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        k: usize,
        open: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        // Yen's method with Lawler's partition: a candidate keeps its first `fixed`
        // arcs and may not continue on a `banned` one, so no route comes up twice.
        let network = self.network;
        let arcs = network.arcs();
        let mut routes = Vec::new();
        let mut candidates = BinaryHeap::new();
        if let Some(route) = self.shortest(from, to, reach_mm, &open).filter(|_| k > 0) {
            candidates.push(Reverse((self.length(&route), route, 0, Vec::new())));
        }
        while let Some(Reverse((_, route, fixed, mut banned))) = candidates.pop() {
            if routes.len() + 1 == k {
                routes.push(route);
                break;
            }
            for spur in fixed..route.len() {
                let root = &route[..spur];
                banned.push(route[spur]);
                let left = match reach_mm {
                    UNLIMITED => UNLIMITED,
                    _ => reach_mm - network.route_mm(root),
                };
                let open = |arc: usize| {
                    open(arc)
                        && !banned.contains(&arc)
                        && root.iter().all(|&used| arcs[used].from != arcs[arc].to)
                };
                if let Some(rest) = self.shortest(arcs[route[spur]].from, to, left, open) {
                    let whole = [root, &rest].concat();
                    candidates.push(Reverse((self.length(&whole), whole, spur, banned.clone())));
                }
                banned.clear();
            }
            routes.push(route);
        }
        routes
    }
}
