//! The relaxations that the kernel needs for a candidate graph.

use smallvec::{SmallVec, smallvec};

use super::kernel::{Hop, SINK, SOURCE};

const UNUSED: u16 = u16::MAX;

/// Appends the relaxations of `sweeps` sweeps over the hops, without those that cannot change the sink's
/// distance. The remaining nodes are renumbered, and their count is returned.
pub(super) fn add_useful_relaxations(
    hops: impl ExactSizeIterator<Item = Hop> + Clone,
    nodes: usize,
    sweeps: usize,
    all: &mut Vec<Hop>,
) -> u16 {
    // A relaxation is useful only if its tail may have changed since the previous sweep relaxed it.
    let mut changed_at: SmallVec<[usize; 64]> = smallvec![0; nodes];
    let (changed_at, first, mut turn) = (changed_at.as_mut_slice(), all.len(), 1usize);
    changed_at[usize::from(SOURCE)] = turn;
    for _ in 0..sweeps {
        for hop in hops.clone() {
            turn += 1;
            if changed_at[usize::from(hop.tail)] > turn.saturating_sub(hops.len() + 1) {
                changed_at[usize::from(hop.head)] = turn;
                all.push(hop);
            }
        }
    }
    // Its head must also be the sink, or the tail of a later useful relaxation.
    let mut numbers: SmallVec<[u16; 64]> = smallvec![UNUSED; nodes];
    let (numbers, mut count, mut kept) = (numbers.as_mut_slice(), SINK + 1, all.len());
    (numbers[usize::from(SOURCE)], numbers[usize::from(SINK)]) = (SOURCE, SINK);
    for at in (first..all.len()).rev() {
        let (hop, head) = (all[at], numbers[usize::from(all[at].head)]);
        if head != UNUSED {
            let tail = &mut numbers[usize::from(hop.tail)];
            if *tail == UNUSED {
                (*tail, count) = (count, count + 1);
            }
            kept -= 1;
            all[kept] = Hop { tail: *tail, head, ..hop };
        }
    }
    all.drain(first..kept);
    count
}

/// Fills `open` with the relaxations that a route without barred lanes can reach, and says whether such
/// a route reaches the sink.
pub(super) fn open_relaxations(
    hops: &[Hop],
    nodes: usize,
    is_barred: &[bool],
    open: &mut Vec<Hop>,
) -> bool {
    let mut is_reached: SmallVec<[bool; 512]> = smallvec![false; nodes];
    let is_reached = is_reached.as_mut_slice();
    is_reached[usize::from(SOURCE)] = true;
    open.clear();
    open.extend(hops.iter().filter(|hop| {
        let is_open = is_reached[usize::from(hop.tail)] && !is_barred[hop.lane as usize];
        is_reached[usize::from(hop.head)] |= is_open;
        is_open
    }));
    is_reached[usize::from(SINK)]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn distance_of_sink(hops: &[Hop], nodes: usize) -> u32 {
        let mut distances = vec![u32::MAX; nodes];
        distances[usize::from(SOURCE)] = 0;
        for hop in hops {
            let through = distances[usize::from(hop.tail)].saturating_add(hop.lane);
            distances[usize::from(hop.head)] = through.min(distances[usize::from(hop.head)]);
        }
        distances[usize::from(SINK)]
    }

    proptest! {
        #![proptest_config(fwdm_model::testing::seeded(500))]

        #[test]
        fn the_useful_relaxations_find_the_distance_that_all_do(
            arcs in prop::collection::vec((0..7u16, 0..7u16, 1..50u32), 1..25),
            sweeps in 1..4usize,
        ) {
            let hops: Vec<Hop> = arcs.iter().map(|&(tail, head, lane)| Hop { tail, head, lane }).collect();
            let mut useful = Vec::new();
            let nodes = add_useful_relaxations(hops.iter().copied(), 7, sweeps, &mut useful);
            prop_assert_eq!(distance_of_sink(&useful, nodes.into()), distance_of_sink(&hops.repeat(sweeps), 7));
        }
    }
}
