//! Random instances with every rule of [version 1](crate::Features::VERSION_1), for property
//! tests with `proptest`. It needs the Cargo feature `testing`. What is drawn may change in any release.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{Demand, Instance, Link, Mode, Node};

/// A run of `cases` cases that repeats exactly. `PROPTEST_CASES` overrides the number.
pub fn seeded(cases: u32) -> ProptestConfig {
    let cases =
        std::env::var("PROPTEST_CASES").ok().and_then(|text| text.parse().ok()).unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Catalogues of up to four modes, one to four slots wide at 25 GHz, some with a reach.
pub fn catalogues(with_reach: bool) -> impl Strategy<Value = Vec<Mode>> {
    vec((2..=16u32, 1..=8u32, 1..=9u32, weighted(0.6, 2..=12u32)), 1..=4).prop_map(move |rows| {
        let mode = |(index, (rate, width, cost, reach)): (usize, (u32, u32, u32, Option<u32>))| {
            let mut mode =
                Mode::new(format!("m{index}"), f64::from(rate) * 25.0, f64::from(width) * 12.5);
            mode.reach_km = reach.filter(|_| with_reach).map(|reach| f64::from(reach) * 100.0);
            mode.cost(cost.into()).watts(f64::from(cost + width) * 10.0)
        };
        rows.into_iter().enumerate().map(mode).collect()
    })
}

/// Instances of up to `nodes` nodes and `demands` demands of up to `gbps`.
/// None has an obstacle, but a capped band may be too small.
pub fn instances(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    let settings = (
        any::<bool>(),
        prop::bool::weighted(0.4),
        weighted(0.3, 1..=2u32),
        weighted(0.2, 4..=24u32),
    );
    (2..=nodes, settings)
        .prop_flat_map(move |(nodes, settings)| {
            let ends = move || {
                (0..nodes, 1..nodes).prop_map(move |(from, step)| (from, (from + step) % nodes))
            };
            let cable = (ends(), 1..=4u32, weighted(0.15, 2..=3u32), prop::bool::weighted(0.2));
            let demand = (ends(), weighted(0.35, 1..=4u32), 1..=gbps * 2, weighted(0.3, 2..=12u32));
            let modes = weighted(0.6, catalogues(settings.1));
            (
                Just((nodes, settings)),
                vec(cable, nodes..=2 * nodes),
                vec(demand, 1..=demands),
                modes,
            )
        })
        .prop_map(|((nodes, (duplex, with_reach, guard, band)), cables, demands, modes)| {
            let mut builder = Instance::builder("random");
            builder.nodes = (0..nodes).map(|node| Node::new(format!("n{node}"))).collect();
            (builder.duplex, builder.guard_slots, builder.max_slots) =
                (duplex, guard.unwrap_or(0), band);
            builder.modes = modes.unwrap_or_else(Mode::paper_catalogue);
            for (index, (ends, length, fibres, one_way)) in cables.into_iter().enumerate() {
                // The first links form a tree, so that most pairs are joined.
                let (from, to) =
                    if index + 1 < nodes { (ends.0 % (index + 1), index + 1) } else { ends };
                let mut link =
                    Link::new(from, to).km(f64::from(length) * 100.0).fibres(fibres.unwrap_or(1));
                link.one_way = one_way && !duplex;
                builder.links.push(link);
            }
            for ((from, to), slots, half_gbps, reach) in demands {
                let mut demand = match slots {
                    Some(slots) => Demand::slots(from, to, slots),
                    None => Demand::gbps(from, to, f64::from(half_gbps) / 2.0),
                };
                demand.max_km = reach.filter(|_| with_reach).map(|reach| f64::from(reach) * 100.0);
                builder.demands.push(demand);
                if builder.clone().build().is_ok_and(|instance| instance.obstacle().is_some()) {
                    builder.demands.pop();
                }
            }
            builder.build().expect("the strategy obeys every rule")
        })
        .prop_filter("no demand can be served", |instance| !instance.demands().is_empty())
}
