//! Tests of the kernel against textbook shortest paths.

use proptest::prelude::*;

use super::*;

/// Textbook Dijkstra for one start slot.
fn dijkstra(query: &Query, slot: usize) -> u32 {
    let mut distance = vec![u32::MAX; query.nodes];
    let mut open: Vec<usize> = (0..query.nodes).collect();
    distance[usize::from(SOURCE)] = 0;
    while let Some(nearest) = (0..open.len()).min_by_key(|&index| distance[open[index]]) {
        let node = open.swap_remove(nearest);
        for hop in query.hops.iter().filter(|hop| usize::from(hop.tail) == node) {
            let lane = hop.lane as usize;
            let window: u32 =
                (0..query.width).map(|i| u32::from(query.prices.at(lane, slot + i))).sum();
            let through = distance[node].saturating_add(window + u32::from(query.base_costs[lane]));
            distance[usize::from(hop.head)] = Ord::min(distance[usize::from(hop.head)], through);
        }
    }
    Ord::min(distance[usize::from(SINK)], BLOCKED.into())
}

proptest! {
    #![proptest_config(fwdm_model::testing::seeded(200))]

    #[test]
    fn every_instruction_set_equals_a_plain_dijkstra_for_each_slot(
        ends in prop::collection::vec((0..7u16, 0..7u16, 1..50u16), 1..30),
        values in prop::collection::vec(any::<u16>(), 997),
        (coarseness, width, end) in (1..16u32, 1..9usize, 9..200usize),
        (skipped, rotation) in (0..7usize, any::<usize>()),
    ) {
        let hops: Vec<Hop> =
            (ends.iter().zip(0..)).map(|(&(tail, head, _), lane)| Hop { tail, head, lane }).collect();
        let base_costs: Vec<u16> = ends.iter().map(|&(.., base_cost)| base_cost).collect();
        let mut prices = Rows::blocked(hops.len(), end + 1, width);
        let stride = prices.stride();
        for cell in (0..hops.len() * stride).filter(|cell| cell % stride < end) {
            prices.cells_mut()[cell] = values[cell % values.len()] >> coarseness;
        }
        let all_blocks = (end - width + 1).div_ceil(BLOCK);
        let first_block = skipped % all_blocks;
        let blocks = all_blocks - first_block;
        let query = Query { hops: &hops.repeat(7), nodes: 7, prices: &prices, base_costs: &base_costs, width, first_block, blocks };
        let (first, rotation) = (first_block * BLOCK, rotation % (blocks * BLOCK));
        let expected: Vec<u32> = (first..first + blocks * BLOCK).map(|slot| dijkstra(&query, slot)).collect();
        let winner = (rotation..expected.len()).chain(0..rotation).min_by_key(|&offset| expected[offset]).unwrap();
        let winner = (expected[winner] < BLOCKED.into()).then_some((expected[winner] as u16, first + winner));

        for set in InstructionSet::available() {
            let mut kernel = Kernel::new(set);
            prop_assert_eq!(kernel.cheapest(&query, rotation), winner);
            let found: Vec<u32> = kernel.distances.row(SINK.into()).iter().map(|&cost| cost.into()).collect();
            prop_assert_eq!(&found, &expected);
            if let Some((cost, slot)) = winner {
                let mut route = Route::new();
                kernel.trace(&query, slot, &mut route);
                prop_assert_eq!(route.iter().map(|&lane| query.hop_cost(lane, slot)).sum::<u32>(), u32::from(cost));
                let arrives = route.iter().try_fold(SOURCE, |node, &lane| {
                    (hops[lane as usize].tail == node).then_some(hops[lane as usize].head)
                });
                prop_assert_eq!(arrives, Some(SINK));
            }
        }
    }
}
