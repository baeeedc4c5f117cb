//! The least price of two disjoint routes on which nothing is limited, as a minimum-cost flow of two units.
//!
//! Each arc carries one unit. Node `v` is split into an entrance `2v` and an exit `2v + 1`, which one arc
//! joins under node protection and two under link protection. Units that cross a link in opposite
//! directions can swap their remaining routes and both leave it out, so a cheapest flow needs no link twice.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::Protection;

/// The distance of each node, and the node and the arc before it.
struct Tree {
    distances: Vec<u128>,
    before: Vec<[u32; 2]>,
}

pub(super) struct TwoRoutes {
    /// The head and the price of the arcs that leave each node.
    leaving: Vec<Vec<(usize, u128)>>,
    /// The last ends and their price, which a demand asks for with each of its rates.
    last: Option<((usize, usize), Option<u128>)>,
}

impl TwoRoutes {
    /// `leaving` has the far end and the price of the links that leave each node.
    pub fn new(leaving: impl Iterator<Item = Vec<(usize, u128)>>, protection: Protection) -> Self {
        let passages = match protection {
            Protection::Link => 2,
            Protection::Node => 1,
        };
        let split = leaving.enumerate().flat_map(|(node, links)| {
            let onwards = links.into_iter().map(|(next, price)| (2 * next, price));
            [vec![(2 * node + 1, 0); passages], onwards.collect()]
        });
        Self { leaving: split.collect(), last: None }
    }

    /// None if there are no two such routes.
    pub fn price(&mut self, from: usize, to: usize) -> Option<u128> {
        if self.last.is_none_or(|(ends, _)| ends != (from, to)) {
            self.last = Some(((from, to), self.search(from, to)));
        }
        self.last?.1
    }

    fn search(&self, from: usize, to: usize) -> Option<u128> {
        let (source, sink, leaving) = (2 * from + 1, 2 * to, &self.leaving);
        let first = dijkstra(leaving.len(), (source, sink), |node| {
            leaving[node].iter().copied().map(Some)
        })?;
        let (mut is_passed, mut node) = (vec![false; leaving.len()], sink);
        while node != source {
            (is_passed[node], node) = (true, first.before[node][0] as usize);
        }
        // The second unit takes an unused arc, or sends the first back along a used one. Its prices are
        // reduced by the first distances, so that none is negative. Beyond the sink those are unknown, and
        // the sink's will do.
        let shortest = first.distances[sink];
        let distance = |node: usize| first.distances[node].min(shortest);
        let entered_by =
            |node: usize| is_passed[node].then(|| first.before[node].map(|at| at as usize));
        let steps = |node: usize| {
            let onwards = leaving[node].iter().enumerate().map(move |(arc, &(next, price))| {
                let is_unused = entered_by(next) != Some([node, arc]);
                is_unused.then(|| (next, distance(node) + price - distance(next)))
            });
            onwards.chain([entered_by(node).map(|[before, _]| (before, 0))])
        };
        Some(2 * shortest + dijkstra(leaving.len(), (source, sink), steps)?.distances[sink])
    }
}

/// It ends at the sink; none if there is no route to it. `steps` has the head and the price of each arc of
/// a node, or none for a closed one.
fn dijkstra<I: Iterator<Item = Option<(usize, u128)>>>(
    nodes: usize,
    (source, sink): (usize, usize),
    steps: impl Fn(usize) -> I,
) -> Option<Tree> {
    let mut tree = Tree { distances: vec![u128::MAX; nodes], before: vec![[0; 2]; nodes] };
    tree.distances[source] = 0;
    // Most arcs cost nothing. The nodes that they reach are next anyway, so they bypass the heap.
    let (mut as_near, mut farther) = (VecDeque::from([(0, source)]), BinaryHeap::new());
    loop {
        let (so_far, node) =
            as_near.pop_front().or_else(|| farther.pop().map(|Reverse(next)| next))?;
        if node == sink {
            return Some(tree);
        }
        if tree.distances[node] < so_far {
            continue;
        }
        for (arc, step) in steps(node).enumerate() {
            let Some((next, price)) = step else { continue };
            if so_far + price < tree.distances[next] {
                (tree.distances[next], tree.before[next]) =
                    (so_far + price, [node as u32, arc as u32]);
                match price {
                    0 => as_near.push_back((so_far, next)),
                    _ => farther.push(Reverse((so_far + price, next))),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::units::UNLIMITED;
    use crate::{Instance, Link, Metric, Node, Router};

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn the_flow_costs_what_the_cheapest_of_all_disjoint_pairs_does(
            links in prop::collection::vec((0..7usize, 1..7usize, prop::bool::weighted(0.2)), 6..15),
            prices in prop::collection::vec(0..4u128, 30),
            protection in prop::sample::select(&[Protection::Link, Protection::Node][..]),
        ) {
            let mut builder = Instance::builder("graph");
            builder.nodes = (0..7).map(|node| Node::new(node.to_string())).collect();
            for (from, step, one_way) in links {
                builder.links.push(Link { one_way, ..Link::new(from, (from + step) % 7) });
            }
            let instance = builder.build().unwrap();
            let (network, mut router) = (instance.network(), Router::new(&instance, Metric::Hops));
            let leaving = |node| network.outgoing(node).iter().map(|&arc| (network.arcs()[arc].to, prices[arc])).collect();
            let mut flow = TwoRoutes::new((0..7).map(leaving), protection);
            for (from, to) in (0..2).flat_map(|from| (2..7).map(move |to| (from, to))) {
                let all = router.k_shortest(from, to, UNLIMITED, usize::MAX);
                let pairs = all.iter().flat_map(|one| all.iter().map(move |other| (one, other)));
                let disjoint = pairs.filter(|(one, other)| protection.are_disjoint(network, one, other));
                let least = disjoint.map(|(one, other)| one.iter().chain(other).map(|&arc| prices[arc]).sum()).min();
                prop_assert_eq!(flow.price(from, to), least);
            }
        }
    }
}
