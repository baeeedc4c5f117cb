//! Evaluates dual weights on the lanes: the bound that they prove, and their shortest routes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fwdm_model::{Clock, Instance, Router};
use fwdm_service::LegalRoutes;
use smallvec::SmallVec;

use crate::traffic::{self, Pair};

/// The finest weights are whole numbers up to this.
pub(super) const FINEST: u64 = 1 << 20;
/// A distance holds the hops in its low bits, so that they break ties.
const HOP_BITS: u32 = 14;
/// A queue entry holds the node in its low bits.
const NODE_BITS: u32 = 14;
const _: () = assert!(fwdm_model::caps::MAX_NODES < 1 << NODE_BITS);

pub(super) type Lanes = SmallVec<[u32; 8]>;

/// Whole weights in proportion to `values`, the heaviest being `heaviest`.
pub(super) fn rounded(values: &[f64], heaviest: u64) -> Vec<u64> {
    let scale =
        heaviest as f64 / values.iter().copied().fold(f64::MIN_POSITIVE * FINEST as f64, f64::max);
    values.iter().map(|value| (value * scale).round() as u64).collect()
}

pub(super) struct DualEvaluator<'a> {
    instance: &'a Instance,
    pub pairs: Vec<Pair>,
    /// For each node, the heads and lanes of its arcs.
    outgoing: Vec<Vec<(u32, u32)>>,
    tree: Tree,
}

/// The shortest-path tree of one source, by the weights.
struct Tree {
    source: usize,
    distance: Vec<u64>,
    /// The node and the lane before each node.
    previous: Vec<(u32, u32)>,
    queue: BinaryHeap<Reverse<u64>>,
}

impl Tree {
    fn weight(&self, node: usize) -> u64 {
        self.distance[node] >> HOP_BITS
    }

    /// The lanes of the route from the node back to the source.
    fn route(&self, mut node: usize) -> Lanes {
        let mut lanes = Lanes::new();
        while node != self.source {
            let (previous, lane) = self.previous[node];
            lanes.push(lane);
            node = previous as usize;
        }
        lanes
    }

    fn grow(&mut self, source: usize, outgoing: &[Vec<(u32, u32)>], weights: &[u64]) {
        self.source = source;
        self.distance.fill(u64::MAX);
        self.distance[source] = 0;
        self.queue.push(Reverse(source as u64));
        while let Some(Reverse(entry)) = self.queue.pop() {
            let (so_far, node) = (entry >> NODE_BITS, (entry % (1 << NODE_BITS)) as usize);
            if so_far > self.distance[node] {
                continue;
            }
            for &(next, lane) in &outgoing[node] {
                let total = so_far + (weights[lane as usize] << HOP_BITS) + 1;
                if total < self.distance[next as usize] {
                    self.distance[next as usize] = total;
                    self.previous[next as usize] = (node as u32, lane);
                    self.queue.push(Reverse(total << NODE_BITS | u64::from(next)));
                }
            }
        }
    }
}

impl<'a> DualEvaluator<'a> {
    pub fn new(instance: &'a Instance, pairs: Vec<Pair>) -> Self {
        let (nodes, network) = (instance.nodes().len(), instance.network());
        let heads = |node| {
            let arcs = network.outgoing(node).iter().map(|&arc| &network.arcs()[arc]);
            arcs.map(|arc| (arc.to as u32, arc.lane as u32)).collect()
        };
        let tree = Tree {
            source: 0,
            distance: vec![0; nodes],
            previous: vec![(0, 0); nodes],
            queue: BinaryHeap::new(),
        };
        Self { instance, pairs, outgoing: (0..nodes).map(heads).collect(), tree }
    }

    /// The bound that weights of at most [`FINEST`] prove; none if the clock stops it. `visit` is
    /// called with each pair's number, its least weight, and a function that lists the lanes that have it.
    pub fn evaluate(
        &mut self,
        weights: &[u64],
        clock: &Clock,
        mut visit: impl FnMut(usize, u64, &dyn Fn() -> Lanes),
    ) -> Option<u32> {
        let (instance, arcs) = (self.instance, self.instance.network().arcs());
        let (mut needed, mut source, mut router) = (0, None, None);
        for (index, &Pair { from, to, volume, protection }) in self.pairs.iter().enumerate() {
            if let Some(protection) = protection {
                clock.stop().is_none().then_some(())?;
                let router = router.get_or_insert_with(|| {
                    let lengths = arcs.iter().map(|arc| (weights[arc.lane] << HOP_BITS) + 1);
                    Router::with_lengths(instance, lengths.collect())
                });
                let Some(routes) = LegalRoutes::all(from, to).shortest_pair(router, protection)
                else {
                    continue;
                };
                let lanes = || routes.iter().flatten().map(|&arc| arcs[arc].lane as u32);
                let weight = lanes().map(|lane| weights[lane as usize]).sum();
                needed += u128::from(volume) * u128::from(weight);
                visit(index, weight, &|| lanes().collect());
                continue;
            }
            if source.replace(from) != Some(from) {
                clock.stop().is_none().then_some(())?;
                self.tree.grow(from, &self.outgoing, weights);
            }
            if self.tree.distance[to] != u64::MAX {
                needed += u128::from(volume) * u128::from(self.tree.weight(to));
                visit(index, self.tree.weight(to), &|| self.tree.route(to));
            }
        }
        let lanes = self.instance.network().lanes().iter().zip(weights);
        let offered =
            lanes.map(|(lane, &weight)| u128::from(weight * u64::from(lane.fibres))).sum();
        Some(traffic::slots(self.instance, needed, offered))
    }
}
