//! The least price of two disjoint routes on which nothing is limited, as a minimum-cost flow of two units.
//!
//! Each arc carries one unit. Node `v` is split into an entrance `2v` and an exit `2v + 1`, which one arc
//! joins under node protection and two under link protection. Units that cross a link in opposite
//! directions can swap their remaining routes and both leave it out, so a cheapest flow needs no link twice.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Protection;

/// For each node that a search has reached, its distance, and the node and the arc before it.
type Tree = Vec<Option<(u128, usize, usize)>>;

pub(super) struct TwoRoutes {
    /// The head and the price of the arcs that leave each node.
    leaving: Vec<Vec<(usize, u128)>>,
    /// The last source, and its cheapest routes.
    tree: Option<(usize, Tree)>,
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
        Self { leaving: split.collect(), tree: None, last: None }
    }

    /// None if there are no two such routes.
    pub fn price(&mut self, from: usize, to: usize) -> Option<u128> {
        if self.last.is_none_or(|(ends, _)| ends != (from, to)) {
            self.last = Some(((from, to), self.search(from, to)));
        }
        self.last?.1
    }

    fn search(&mut self, from: usize, to: usize) -> Option<u128> {
        let (source, sink, leaving) = (2 * from + 1, 2 * to, &self.leaving);
        self.tree.take_if(|(known, _)| *known != source);
        let (_, first) = self.tree.get_or_insert_with(|| {
            let steps = |node: usize| leaving[node].iter().copied().map(Some);
            (source, dijkstra(leaving.len(), (source, usize::MAX), steps))
        });
        let distance = |node: usize| first[node].map_or(0, |(distance, ..)| distance);
        let (shortest, ..) = first[sink]?;
        let (mut entered_by, mut node) = (vec![None; leaving.len()], sink);
        while node != source {
            let (_, before, arc) = first[node]?;
            (entered_by[node], node) = (Some((before, arc)), before);
        }
        // The second unit takes an unused arc, or sends the first back along a used one. Its prices are
        // reduced by the first distances, so that none is negative.
        let steps = |node: usize| {
            let entered_by = &entered_by;
            let onwards = leaving[node].iter().enumerate().map(move |(arc, &(next, price))| {
                let is_unused = entered_by[next] != Some((node, arc));
                is_unused.then(|| (next, distance(node) + price - distance(next)))
            });
            onwards.chain([entered_by[node].map(|(before, _)| (before, 0))])
        };
        let (detour, ..) = dijkstra(leaving.len(), (source, sink), steps)[sink]?;
        Some(2 * shortest + detour)
    }
}

/// It ends at the sink. `steps` has the head and the price of each arc of a node, or none for a closed one.
fn dijkstra<I: Iterator<Item = Option<(usize, u128)>>>(
    nodes: usize,
    (source, sink): (usize, usize),
    steps: impl Fn(usize) -> I,
) -> Tree {
    let mut tree: Tree = vec![None; nodes];
    tree[source] = Some((0, source, 0));
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((so_far, node))) = queue.pop().filter(|next| next.0.1 != sink) {
        if tree[node].is_some_and(|(least, ..)| least < so_far) {
            continue;
        }
        for (arc, step) in steps(node).enumerate() {
            if let Some((next, price)) = step
                && tree[next].is_none_or(|(least, ..)| so_far + price < least)
            {
                tree[next] = Some((so_far + price, node, arc));
                queue.push(Reverse((so_far + price, next)));
            }
        }
    }
    tree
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
