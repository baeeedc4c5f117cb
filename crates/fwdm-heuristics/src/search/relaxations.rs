//! The relaxations that the kernel needs for a candidate graph.

use super::kernel::{Hop, SINK, SOURCE};

const UNUSED: u16 = u16::MAX;

/// The relaxations of `sweeps` sweeps over the hops, without those that cannot change the sink's
/// distance. The remaining nodes are renumbered, and their count is returned too.
pub(super) fn useful_relaxations(hops: &[Hop], nodes: usize, sweeps: usize) -> (Vec<Hop>, u16) {
    // A relaxation is useful only if its tail may have changed since the previous sweep relaxed it.
    let mut changed_at = vec![0; nodes];
    changed_at[usize::from(SOURCE)] = 1;
    let mut kept = Vec::with_capacity(hops.len() * sweeps);
    for (&hop, turn) in hops.iter().cycle().take(hops.len() * sweeps).zip(2usize..) {
        if changed_at[usize::from(hop.tail)] > turn.saturating_sub(hops.len() + 1) {
            changed_at[usize::from(hop.head)] = turn;
            kept.push(hop);
        }
    }
    // Its head must also be the sink, or the tail of a later useful relaxation.
    let mut numbers = vec![UNUSED; nodes];
    (numbers[usize::from(SOURCE)], numbers[usize::from(SINK)]) = (SOURCE, SINK);
    let mut count = SINK + 1;
    kept.reverse();
    kept.retain_mut(|hop| {
        hop.head = numbers[usize::from(hop.head)];
        let tail = &mut numbers[usize::from(hop.tail)];
        if hop.head != UNUSED && *tail == UNUSED {
            (*tail, count) = (count, count + 1);
        }
        hop.tail = *tail;
        hop.head != UNUSED
    });
    kept.reverse();
    (kept, count)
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
            let (useful, nodes) = useful_relaxations(&hops, 7, sweeps);
            prop_assert_eq!(distance_of_sink(&useful, nodes.into()), distance_of_sink(&hops.repeat(sweeps), 7));
        }
    }
}
