//! Which optional rules an instance uses.
//!
//! No pattern here has `..` or a wildcard. So a new field does not compile until it is either
//! given a [`Feature`], which solvers must then declare, or marked as no rule.

use std::collections::HashSet;

use super::{Band, Demand, InstanceBuilder, Link, Mode, Modulation, Node, Traffic};
use crate::{Feature, Features, Goal};

pub(super) fn used_by(parts: &InstanceBuilder) -> Features {
    let InstanceBuilder {
        name: _,
        slot_ghz: _,
        guard_slots,
        max_slots,
        duplex,
        modes,
        modulations,
        split,
        nodes,
        links,
        demands,
        reserved,
        fixed,
        objective,
        bands,
        fibre_continuity,
    } = parts;
    let mut used = Features::NONE;
    let mut note = |feature, is_used: bool| used = if is_used { used.with(feature) } else { used };
    note(Feature::Guard, *guard_slots > 0);
    note(Feature::MaxSlots, max_slots.is_some());
    note(Feature::Duplex, *duplex);
    note(Feature::NoSplit, !split && modulations.is_empty());
    note(Feature::Reserved, !reserved.is_empty());
    note(Feature::Fixed, !fixed.is_empty());
    note(Feature::FibreContinuity, *fibre_continuity);
    for Band { name: _, first_slot: _, width: _, start_thz: _ } in bands {
        note(Feature::Bands, true);
    }
    match objective {
        Goal::Slots => {}
        Goal::Traffic => note(Feature::MostTraffic, true),
        Goal::Cost | Goal::Power | Goal::Km | Goal::Hops | Goal::SlotHops => {
            note(Feature::LeastPrice, true)
        }
    }
    for Modulation {
        name: _,
        gbps_per_slot: _,
        cost: _,
        watts: _,
        reach_km,
        reach_km_by_band,
        max_noise,
    } in modulations
    {
        note(Feature::Modulations, true);
        note(Feature::Reach, reach_km.is_some() || reach_km_by_band.is_some());
        note(Feature::Noise, max_noise.is_some());
    }
    for Node { id: _, lon: _, lat: _ } in nodes {}
    for Mode {
        name: _,
        gbps: _,
        ghz: _,
        cost: _,
        watts: _,
        reach_km,
        reach_km_by_band,
        max_noise,
    } in modes
    {
        note(Feature::Reach, reach_km.is_some() || reach_km_by_band.is_some());
        note(Feature::Noise, max_noise.is_some());
    }
    let mut joined = HashSet::new();
    for &Link { from, to, km: _, fibres, one_way, ref noise } in links {
        note(Feature::Noise, noise.is_some());
        note(Feature::Fibres, fibres > 1);
        note(Feature::OneWayLinks, one_way);
        note(Feature::ParallelLinks, !joined.insert((from, to)));
        note(Feature::ParallelLinks, !one_way && !joined.insert((to, from)));
    }
    for Demand {
        from: _,
        to: _,
        traffic,
        max_km,
        protection,
        value: _,
        routes,
        max_hops,
        avoid,
        max_noise,
    } in demands
    {
        note(Feature::Noise, max_noise.is_some());
        note(Feature::ListedRoutes, routes.is_some());
        note(Feature::MaxHops, max_hops.is_some());
        note(Feature::Avoid, avoid.is_some());
        note(Feature::Protection, protection.is_some());
        note(Feature::Reach, max_km.is_some());
        match traffic {
            Traffic::Gbps(_) => note(Feature::RateDemands, true),
            Traffic::Slots(_) => note(Feature::SlotDemands, true),
        }
    }
    used
}
