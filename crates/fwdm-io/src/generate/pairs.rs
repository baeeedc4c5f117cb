//! Numbers the pairs of nodes that a demand may have, without listing them.

use std::collections::HashSet;
use std::ops::Range;

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Instance, Metric, Protection, Router};

/// The pairs that a route joins, numbered by source and then by target.
pub(super) struct Joined {
    duplex: bool,
    /// For each strongly connected component, the nodes that can be reached from it, ascending.
    reached: Vec<Vec<usize>>,
    /// For each node, its component and its position in that component's list in `reached`.
    place: Vec<(usize, usize)>,
    /// For each node, the number of its first pair; then the count of all.
    first: Vec<u64>,
}

impl Joined {
    pub fn new(topology: &Instance, duplex: bool) -> Self {
        let (network, nodes) = (topology.network(), topology.nodes().len());
        let (mut reached, mut place) = (Vec::new(), vec![None; nodes]);
        for root in 0..nodes {
            if place[root].is_none() {
                let (from, to) =
                    (network.distances_from(root, |_| 1), network.distances_to(root, |_| 1));
                let targets: Vec<usize> =
                    (0..nodes).filter(|&node| from[node] != UNLIMITED).collect();
                for (position, &node) in
                    targets.iter().enumerate().filter(|&(_, &node)| to[node] != UNLIMITED)
                {
                    place[node] = Some((reached.len(), position));
                }
                reached.push(targets);
            }
        }
        let place: Vec<(usize, usize)> = place.into_iter().flatten().collect();
        let mut first = vec![0];
        for (node, &(component, position)) in place.iter().enumerate() {
            let targets = reached[component].len() - 1 - if duplex { position } else { 0 };
            first.push(first[node] + targets as u64);
        }
        Self { duplex, reached, place, first }
    }

    pub fn count(&self) -> u64 {
        self.first[self.place.len()]
    }

    pub fn pair(&self, number: u64) -> (usize, usize) {
        let from = self.first.partition_point(|&first| first <= number) - 1;
        let (component, own) = self.place[from];
        let nth = (number - self.first[from]) as usize + if self.duplex { own } else { 0 };
        (from, self.reached[component][nth + usize::from(nth >= own)])
    }
}

/// The joined pairs with a route within a reach, or with two disjoint ones, as a set of their numbers.
pub(super) struct WithinReach {
    words: Vec<u64>,
    /// For each word of the bit set, the number of pairs in earlier words; and last the total.
    before: Vec<u64>,
}

impl WithinReach {
    /// `unserved` names further pairs to leave out, among those of one source.
    pub fn new(
        topology: &Instance,
        joined: &Joined,
        reach_mm: u64,
        protection: Option<Protection>,
        unserved: impl Fn(Range<u64>) -> HashSet<u64>,
    ) -> Self {
        let (network, mut router) = (topology.network(), Router::new(topology, Metric::Hops));
        let mut words = vec![0u64; joined.count().div_ceil(64) as usize];
        for (from, numbers) in joined.first.windows(2).enumerate() {
            let mm = network.distances_from(from, |arc| network.arcs()[arc].mm);
            let unserved = unserved(numbers[0]..numbers[1]);
            for number in numbers[0]..numbers[1] {
                let to = joined.pair(number).1;
                let is_served = mm[to] <= reach_mm
                    && !unserved.contains(&number)
                    && protection.is_none_or(|kind| {
                        router.has_disjoint_pair(from, to, reach_mm, kind) == Some(true)
                    });
                words[(number / 64) as usize] |= u64::from(is_served) << (number % 64);
            }
        }
        let mut before = vec![0];
        for (index, word) in words.iter().enumerate() {
            before.push(before[index] + u64::from(word.count_ones()));
        }
        Self { words, before }
    }

    pub fn count(&self) -> u64 {
        self.before[self.words.len()]
    }

    pub fn contains(&self, number: u64) -> bool {
        self.words[(number / 64) as usize] >> (number % 64) & 1 == 1
    }

    pub fn nth(&self, nth: u64) -> u64 {
        let index = self.before.partition_point(|&before| before <= nth) - 1;
        let rest = (self.before[index]..nth).fold(self.words[index], |word, _| word & (word - 1));
        index as u64 * 64 + u64::from(rest.trailing_zeros())
    }
}
