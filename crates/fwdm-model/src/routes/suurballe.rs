//! The two disjoint routes of the least total length, by Suurballe's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::units::UNLIMITED;
use crate::{Network, Protection};

/// Returns none if there are no two disjoint routes. Each `length` is at least 1, or [`UNLIMITED`] for
/// a closed arc. `ahead` has each node's distance to `to`.
pub(super) fn shortest_pair(
    network: &Network,
    (from, to): (usize, usize),
    protection: Protection,
    length: impl Fn(usize) -> u64,
    ahead: &[u64],
) -> Option<[Vec<usize>; 2]> {
    let arcs = network.arcs();
    // The reduced length of an arc, which is never negative.
    let detour = |arc: usize| {
        let rest = Some(ahead[arcs[arc].to]).filter(|&rest| rest != UNLIMITED)?;
        let own = Some(length(arc)).filter(|&own| own != UNLIMITED)?;
        Some(own.saturating_add(rest) - ahead[arcs[arc].from])
    };
    // For each node on a shortest route, the arc of that route which enters it.
    let mut entry = vec![None; ahead.len()];
    let (mut taken, mut node) = (Vec::new(), from);
    while node != to {
        let arc = *network.outgoing(node).iter().find(|&&arc| detour(arc) == Some(0))?;
        node = arcs[arc].to;
        entry[node] = Some(arc);
        taken.push(arc);
    }
    // The second route may undo an arc of the first, by going back along it for free.
    let is_taken = |arc: usize| {
        let is_its_link =
            |node: usize| entry[node].is_some_and(|own: usize| arcs[own].link == arcs[arc].link);
        is_its_link(arcs[arc].from) || is_its_link(arcs[arc].to)
    };
    let (mut distance, mut steps) =
        (vec![UNLIMITED; ahead.len()], vec![Step::default(); ahead.len()]);
    distance[from] = 0;
    let mut queue = BinaryHeap::from([Reverse((0, ahead[from], from))]);
    loop {
        let Reverse((so_far, _, node)) = queue.pop()?;
        if node == to {
            break;
        }
        if so_far > distance[node] {
            continue;
        }
        let forth =
            network.outgoing(node).iter().filter(|&&arc| !is_taken(arc)).filter_map(|&arc| {
                // Under node protection the second route may not pass a node of the first, so on
                // reaching one it must go back along the first route.
                let undone = entry[arcs[arc].to]
                    .filter(|_| protection == Protection::Node && arcs[arc].to != to);
                Some((
                    detour(arc)?,
                    undone.map_or(arcs[arc].to, |back| arcs[back].from),
                    Some(arc),
                    undone,
                ))
            });
        let back = entry[node].map(|arc| (0, arcs[arc].from, None, Some(arc)));
        for (more, next, added, undone) in forth.chain(back) {
            let total = so_far.saturating_add(more);
            if total < distance[next] {
                (distance[next], steps[next]) = (total, Step { from: node, added, undone });
                queue.push(Reverse((total, ahead[next], next)));
            }
        }
    }
    let mut node = to;
    while node != from {
        let Step { from, added, undone } = steps[node];
        taken.retain(|&arc| Some(arc) != undone);
        taken.extend(added);
        node = from;
    }
    // Arcs of the least total length hold no cycle, so any walk along them is a simple route.
    Some([(); 2].map(|()| {
        let mut node = from;
        let next = || {
            let arc = taken.remove(taken.iter().rposition(|&arc| arcs[arc].from == node)?);
            node = arcs[arc].to;
            Some(arc)
        };
        std::iter::from_fn(next).collect()
    }))
}

/// How the second route has come to a node.
#[derive(Clone, Copy, Default)]
struct Step {
    from: usize,
    added: Option<usize>,
    undone: Option<usize>,
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Instance, Link, Metric, Node, Router};

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn no_two_disjoint_routes_are_shorter(
            links in prop::collection::vec((0..7usize, 1..7usize, 1..9u32, prop::bool::weighted(0.2)), 6..15),
            protection in prop::sample::select(&[Protection::Link, Protection::Node][..]),
        ) {
            let mut builder = Instance::builder("graph");
            builder.nodes = (0..7).map(|node| Node::new(node.to_string())).collect();
            for (from, step, km, one_way) in links {
                builder.links.push(Link { one_way, ..Link::new(from, (from + step) % 7).km(km.into()) });
            }
            let instance = builder.build().unwrap();
            let (network, mut router) = (instance.network(), Router::new(&instance, Metric::Km));
            let mm = |arc: usize| network.arcs()[arc].mm;
            let ahead = network.distances_to(0, mm);
            for from in (1..7).filter(|&from| ahead[from] != UNLIMITED) {
                let all = router.k_shortest(from, 0, UNLIMITED, usize::MAX);
                let total = |[one, other]: [&Vec<usize>; 2]| {
                    let is_pair = all.contains(one) && all.contains(other) && protection.are_disjoint(network, one, other);
                    is_pair.then(|| network.route_mm(one) + network.route_mm(other))
                };
                let least = all.iter().flat_map(|one| all.iter().filter_map(move |other| total([one, other]))).min();
                let found = shortest_pair(network, (from, 0), protection, mm, &ahead);
                prop_assert_eq!(found.as_ref().map(|pair| total(pair.each_ref())), least.map(Some));
            }
        }
    }
}
