//! Shortest and K shortest simple routes within limits.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::distance::{Distance, Reach, Reaches};
use crate::units::UNLIMITED;
use crate::{Clock, Feature, Instance, Network};

const NO_LABEL: usize = usize::MAX;

const UNSETTLED: (usize, Distance) = (NO_LABEL, Distance::UNLIMITED);
/// The most distances that are cached. When there are more, the cache is cleared.
const CACHED_DISTANCES: usize = 1 << 23;

/// What makes a route short.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// Its number of links.
    #[default]
    Hops,
    /// Its length. A link without a length counts as 1 mm.
    Km,
}

/// A length for each arc, under which routes rank by `metric` and then by the other metric.
pub fn lengths_with_ties_broken(instance: &Instance, metric: Metric) -> Vec<u64> {
    const LONGEST: u64 = 1 << 32;
    let (arcs, nodes) = (instance.network().arcs(), instance.nodes().len() as u64);
    match metric {
        Metric::Hops => {
            let longest = arcs.iter().map(|arc| arc.mm).max().unwrap_or(0);
            let mut units = (0..).map(|power| 10_u64.pow(power));
            let unit = units.find(|unit| longest / unit <= LONGEST).unwrap_or(1);
            arcs.iter().map(|arc| LONGEST * nodes + arc.mm / unit).collect()
        }
        Metric::Km => {
            let all_mm: u64 = arcs.iter().map(|arc| arc.mm).sum();
            let factor = nodes.min(u64::MAX / 4 / all_mm.max(1));
            arcs.iter().map(|arc| arc.mm * factor + 1).collect()
        }
    }
}

/// A router that ranks routes as [`Instance::with_shortest_routes`] does, which leaves no tie.
pub fn ranking_router(instance: &Instance, metric: Metric) -> Router<'_> {
    let router = Router::with_lengths(instance, lengths_with_ties_broken(instance, metric));
    Router { prefers_lower_arcs: true, ..router }
}

/// Finds routes, as lists of arcs of the instance's [`Network`].
#[derive(Debug)]
pub struct Router<'a> {
    network: &'a Network,
    lengths: Vec<u64>,
    limits_reach: bool,
    limits_hops: bool,
    /// Whether, of equally short routes, the one with the lower arc at the first difference comes first.
    prefers_lower_arcs: bool,
    /// The distances to each node that has been a target, and the number of such nodes.
    to_target: Vec<Option<Box<ToTarget>>>,
    targets: usize,
    labels: Vec<Label>,
    queue: BinaryHeap<(Reverse<u64>, u64, Reverse<usize>)>,
    /// For each node, the last label that has been settled there, and that label's distance.
    settled: Vec<(usize, Distance)>,
    pub(super) clock: Option<Clock>,
}

#[derive(Debug)]
struct ToTarget {
    length: Vec<u64>,
    /// The least millimetres and hops to the target. Each is empty unless the instance limits it.
    mm: Vec<u64>,
    hops: Vec<u64>,
    /// The least noise to the target, by profile. Each is empty until a search limits it.
    noise: Vec<Vec<u64>>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    node: usize,
    used: Distance,
    /// The label that was settled at the same node before it.
    earlier: usize,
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
            limits_hops: instance.features().contains(Feature::MaxHops),
            prefers_lower_arcs: false,
            to_target: std::iter::repeat_with(|| None).take(instance.nodes().len()).collect(),
            targets: 0,
            labels: Vec::new(),
            queue: BinaryHeap::new(),
            settled: vec![UNSETTLED; instance.nodes().len()],
            clock: None,
        }
    }

    /// Makes the search for a disjoint pair give up when the clock stops.
    #[must_use]
    pub fn until(mut self, clock: &Clock) -> Self {
        self.clock = Some(clock.clone());
        self
    }

    pub(super) fn network(&self) -> &'a Network {
        self.network
    }

    /// The length of each arc, and each node's distance to a target.
    pub(super) fn lengths_to(&mut self, target: usize) -> (&[u64], &[u64]) {
        self.prepare(target);
        (&self.lengths, &self.to_target[target].as_ref().expect("it was just prepared").length)
    }

    /// The length of a route by this router's measure.
    pub fn length(&self, route: &[usize]) -> u64 {
        route.iter().map(|&arc| self.lengths[arc]).sum()
    }

    /// The length of the shortest route, whatever its reach.
    pub fn distance(&mut self, from: usize, to: usize) -> Option<u64> {
        Some(self.lengths_to(to).1[from]).filter(|&length| length != UNLIMITED)
    }

    fn prepare(&mut self, target: usize) {
        if self.to_target[target].is_some() {
            return;
        }
        if self.targets * self.settled.len() > CACHED_DISTANCES {
            self.to_target.fill_with(|| None);
            self.targets = 0;
        }
        let network = self.network;
        let length = network.distances_to(target, |arc| self.lengths[arc]);
        let mm =
            self.limits_reach.then(|| network.distances_to(target, |arc| network.arcs()[arc].mm));
        let hops = self.limits_hops.then(|| network.distances_to(target, |_| 1));
        let [mm, hops] = [mm, hops].map(Option::unwrap_or_default);
        self.to_target[target] = Some(Box::new(ToTarget { length, mm, hops, noise: Vec::new() }));
        self.targets += 1;
    }

    /// The shortest route of at most `reach_mm` over the arcs that are `open`.
    pub fn shortest(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        self.shortest_within(from, to, Reach::of_mm(reach_mm), open)
    }

    /// The shortest route within any of several reaches.
    pub(super) fn shortest_among(
        &mut self,
        (from, to): (usize, usize),
        reaches: &Reaches,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut best = None::<Vec<usize>>;
        for &reach in reaches.all() {
            let found = self.shortest_within(from, to, reach, &open);
            best = best.into_iter().chain(found).min_by(|a, b| self.compare(a, b));
        }
        best
    }

    /// The `k` shortest routes within any of several reaches.
    pub(super) fn k_shortest_among(
        &mut self,
        (from, to): (usize, usize),
        reaches: &Reaches,
        k: usize,
        open: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        let each = reaches
            .all()
            .iter()
            .flat_map(|&reach| self.k_shortest_within(from, to, reach, k, &open));
        let mut routes = Vec::from_iter(each);
        if reaches.all().len() > 1 {
            routes.sort_by(|a, b| self.compare(a, b));
            routes.dedup();
            routes.truncate(k);
        }
        routes
    }

    fn compare(&self, one: &[usize], other: &[usize]) -> Ordering {
        (self.length(one), one).cmp(&(self.length(other), other))
    }

    fn shortest_within(
        &mut self,
        from: usize,
        to: usize,
        reach: Reach,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut route = self.search(from, to, reach, &open)?;
        // To break ties, each hop in turn takes the lowest arc from which the route can be completed at
        // equal length.
        for hop in 0..if self.prefers_lower_arcs { usize::MAX } else { 0 } {
            let (network, Some(&own)) = (self.network, route.get(hop)) else { break };
            let rest_length = self.length(&route[hop..]);
            for &arc in
                network.outgoing(network.arcs()[own].from).iter().take_while(|&&arc| arc < own)
            {
                let (next, start) = (network.arcs()[arc].to, [&route[..hop], &[arc]].concat());
                let ahead = self.distance(next, to);
                if ahead.is_some_and(|ahead| self.lengths[arc] + ahead <= rest_length)
                    && open(arc)
                    && let Some(left) = reach.after(network, &start)
                    && let Some(rest) = self.search(next, to, left, &open)
                    && self.lengths[arc] + self.length(&rest) == rest_length
                {
                    route = [start, rest].concat();
                    break;
                }
            }
        }
        Some(route)
    }

    /// A* search. Under limits, a node gets a further label only if no earlier label there dominates it
    /// in every limited sum.
    fn search(
        &mut self,
        from: usize,
        to: usize,
        reach: Reach,
        open: impl Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let estimate = self.distance(from, to)?;
        let (network, profile) = (self.network, usize::from(reach.profile));
        let ahead = self.to_target[to].as_deref_mut()?;
        ahead.noise.resize(ahead.noise.len().max(profile + 1), Vec::new());
        if profile != 0 && ahead.noise[profile].is_empty() {
            ahead.noise[profile] =
                network.distances_to(to, |arc| network.noise_in(reach.profile, arc));
        }
        let (ahead, has_several_sums) = (&*ahead, reach.limits_several_sums());
        // The sums after one more arc, unless the target is then out of reach.
        let extend = |used: Distance, arc: usize| {
            let (used, next) = (reach.extend(network, used, arc)?, network.arcs()[arc].to);
            let [mm, hops, noise] = [&ahead.mm, &ahead.hops, &ahead.noise[profile]]
                .map(|least| *least.get(next).unwrap_or(&0));
            let least = used.plus(Distance { mm, hops, noise });
            (ahead.length[next] != UNLIMITED && least.is_within(reach.most)).then_some(used)
        };
        let is_free = reach == Reach::of_mm(UNLIMITED);
        let direct =
            follow_distances(network, (from, to), (&self.lengths, &ahead.length), |used, arc| {
                if is_free { Some(used) } else { extend(used, arc) }.filter(|_| open(arc))
            });
        if direct.is_some() {
            return direct;
        }
        for label in self.labels.drain(..) {
            self.settled[label.node] = UNSETTLED;
        }
        self.queue.clear();
        self.labels.push(Label {
            node: from,
            used: Distance::default(),
            earlier: NO_LABEL,
            parent: None,
        });
        self.queue.push((Reverse(estimate), 0, Reverse(0)));
        let is_dominated = |labels: &[Label], (last, least): (usize, Distance), used: Distance| {
            // If only one sum is limited, the node's last label has the least of it, so one comparison
            // is enough.
            let mut all =
                std::iter::successors(labels.get(last), |label| labels.get(label.earlier));
            least.is_within(used) || has_several_sums && all.any(|label| label.used.is_within(used))
        };
        while let Some((_, so_far, Reverse(index))) = self.queue.pop() {
            let Label { node, used, .. } = self.labels[index];
            if node == to {
                return Some(self.trace(index));
            }
            if is_dominated(&self.labels, self.settled[node], used) {
                continue;
            }
            self.labels[index].earlier =
                std::mem::replace(&mut self.settled[node], (index, used)).0;
            for &arc in self.network.outgoing(node) {
                let step = &self.network.arcs()[arc];
                let Some(used) = extend(used, arc) else { continue };
                if !is_dominated(&self.labels, self.settled[step.to], used) && open(arc) {
                    let so_far = so_far + self.lengths[arc];
                    let estimate = so_far + ahead.length[step.to];
                    self.queue.push((Reverse(estimate), so_far, Reverse(self.labels.len())));
                    self.labels.push(Label {
                        node: step.to,
                        used,
                        earlier: NO_LABEL,
                        parent: Some((index, arc)),
                    });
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
        self.k_shortest_within(from, to, Reach::of_mm(reach_mm), k, open)
    }

    fn k_shortest_within(
        &mut self,
        from: usize,
        to: usize,
        reach: Reach,
        k: usize,
        open: impl Fn(usize) -> bool,
    ) -> Vec<Vec<usize>> {
        if k == 1 {
            return Vec::from_iter(self.shortest_within(from, to, reach, open));
        }
        // Yen's method with Lawler's partition: a candidate keeps its first `fixed`
        // arcs and may not continue on a `banned` one, so no route comes up twice.
        let network = self.network;
        let arcs = network.arcs();
        let mut routes = Vec::new();
        let mut candidates = BinaryHeap::new();
        if let Some(route) = self.shortest_within(from, to, reach, &open).filter(|_| k > 0) {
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
                let left = reach.after(network, root).expect("the root is part of a legal route");
                let open = |arc: usize| {
                    open(arc)
                        && !banned.contains(&arc)
                        && root.iter().all(|&used| arcs[used].from != arcs[arc].to)
                };
                if let Some(rest) = self.shortest_within(arcs[route[spur]].from, to, left, open) {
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

/// The route that A* finds if it never has to turn back, without its queue: each hop takes the longest
/// arc that lies on a shortest route and that `extend` allows. `ahead` has each node's distance to `to`.
#[inline]
fn follow_distances(
    network: &Network,
    (from, to): (usize, usize),
    (lengths, ahead): (&[u64], &[u64]),
    extend: impl Fn(Distance, usize) -> Option<Distance>,
) -> Option<Vec<usize>> {
    let (mut route, mut node, mut used) = (Vec::with_capacity(8), from, Distance::default());
    while node != to {
        let mut best = None::<(usize, Distance)>;
        for &arc in network.outgoing(node) {
            if lengths[arc].saturating_add(ahead[network.arcs()[arc].to]) == ahead[node]
                && best.is_none_or(|(other, _)| lengths[arc] > lengths[other])
                && let Some(further) = extend(used, arc)
            {
                best = Some((arc, further));
            }
        }
        let (arc, further) = best?;
        route.push(arc);
        (node, used) = (network.arcs()[arc].to, further);
    }
    Some(route)
}
