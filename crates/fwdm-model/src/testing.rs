//! Random instances for property tests with `proptest`.
//! It needs the Cargo feature `testing`. What is drawn may change in any release.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::routes::Barred;
use crate::{
    Band, ByBand, Demand, Goal, Instance, InstanceBuilder, Link, ListedRoute, Metric, Mode,
    Modulation, Node, Occupancy, Protection, Reserved, Router, Traffic,
};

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

/// Instances of up to `nodes` nodes and `demands` demands of up to `gbps`, with any of the rules
/// of [version 1](crate::Features::VERSION_1).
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

/// Like [`instances`], with any of the rules of [version 2](crate::Features::VERSION_2) on top.
pub fn mixtures(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    let modulations = vec((2..=8u32, weighted(0.7, 2..=12u32)), 1..=3);
    let catalogue = (weighted(0.3, modulations), prop::bool::weighted(0.7));
    let protections = vec(weighted(0.6, any::<bool>()), demands);
    let range = (0..6u32, 1..=3u32, weighted(0.8, 0..99usize), 0..4usize, weighted(0.5, 0..3u32));
    let traffic = (2..=10u32, vec(weighted(0.5, 1..=20u32), demands));
    let fixed = vec((0..99usize, 0..99usize, 0..4u32, any::<bool>()), 1..=2);
    let rules = (
        catalogue,
        weighted(0.45, protections),
        weighted(0.4, vec(range, 1..=4)),
        weighted(0.3, traffic),
        weighted(0.35, fixed),
    );
    (instances(nodes, demands, gbps), rules).prop_filter_map(
        "no demand can be served",
        move |(instance, rules)| {
            let ((modulations, split), protections, reserved, traffic, fixed) = rules;
            let mut builder = instance.to_builder();
            builder.split = split || modulations.is_some();
            for (index, (rate, reach)) in modulations.into_iter().flatten().enumerate() {
                let mut one = Modulation::new(format!("q{index}"), f64::from(rate * gbps) / 8.0);
                one.reach_km = reach.map(|reach| f64::from(reach) * 100.0);
                builder.modulations.push(one);
                builder.modes.clear();
            }
            for (demand, kind) in builder.demands.iter_mut().zip(protections.unwrap_or_default()) {
                demand.protection =
                    kind.map(|link| if link { Protection::Link } else { Protection::Node });
            }
            for (first_slot, width, link, side, fibre) in reserved.into_iter().flatten() {
                let mut range = Reserved::new(first_slot, width);
                range.link = link.map(|link| link % builder.links.len());
                if let Some(link) = range.link.map(|link| &builder.links[link]) {
                    range.from = [link.from, link.to].get(side).copied().filter(|_| !link.one_way);
                    range.fibre = fibre.map(|fibre| fibre % link.fibres);
                }
                builder.reserved.push(range);
            }
            if let Some((band, values)) = traffic {
                (builder.objective, builder.max_slots) = (Goal::Traffic, Some(band));
                for (demand, value) in builder.demands.iter_mut().zip(values) {
                    demand.value = value.map(|halves| f64::from(halves) / 2.0);
                }
            }
            let instance = without_obstacles(builder)?;
            let fix =
                |instance: Instance, choice| with_fixed(&instance, choice).unwrap_or(instance);
            Some(fixed.into_iter().flatten().fold(instance, fix))
        },
    )
}

/// Like [`mixtures`], with listed routes, hop limits and places to avoid on top.
pub fn with_route_rules(
    nodes: usize,
    demands: usize,
    gbps: u32,
) -> impl Strategy<Value = Instance> {
    // Each entry is a route among the shortest, bits for its modes, a width and a cost.
    let entry =
        (0..6usize, weighted(0.3, any::<u8>()), weighted(0.4, 1..=4u32), weighted(0.15, 0..=6u32));
    let avoid = (vec(0..99usize, 0..=1), vec(0..99usize, 0..=2));
    let rules = (weighted(0.55, vec(entry, 1..=6)), weighted(0.35, 1..=3u32), weighted(0.3, avoid));
    let all = (mixtures(nodes, demands, gbps), vec(rules, demands));
    all.prop_filter_map("no demand keeps a rule", |(mut instance, rules)| {
        for (index, (entries, max_hops, avoid)) in
            rules.into_iter().enumerate().take(instance.demands().len())
        {
            let (mut builder, modes) = (instance.to_builder(), 0..instance.modes().len());
            let demand = &mut builder.demands[index];
            let routes = Router::new(&instance, Metric::Hops).k_shortest(
                demand.from,
                demand.to,
                u64::MAX,
                6,
            );
            let is_in_slots = matches!(demand.traffic, Traffic::Slots(_));
            let listed =
                |(at, bits, slots, cost): (usize, Option<u8>, Option<u32>, Option<u32>)| {
                    let arcs = routes.get(at % routes.len().max(1))?;
                    let mut entry = ListedRoute::new(
                        arcs.iter().map(|&arc| instance.network().arcs()[arc].link).collect(),
                    );
                    let named = bits
                        .map(|bits| modes.clone().filter(|mode| bits >> mode & 1 == 1).collect());
                    (entry.modes, entry.slots) =
                        if is_in_slots { (None, slots) } else { (named, None) };
                    entry.cost = cost.map(|halves| f64::from(halves) / 2.0);
                    Some(entry)
                };
            demand.routes = entries.map(|entries| entries.into_iter().filter_map(listed).collect());
            demand.max_hops = max_hops;
            if let Some((nodes, links)) = avoid {
                let nodes = nodes.iter().map(|node| node % instance.nodes().len()).collect();
                let links = links.iter().map(|link| link % instance.links().len()).collect();
                *demand = demand.clone().avoid(nodes, links);
            }
            // The rules are left out if they forbid a fixed lightpath, or leave the demand no service.
            instance =
                builder.build().ok().filter(|new| new.obstacle().is_none()).unwrap_or(instance);
        }
        instance.demands().iter().any(Demand::has_route_rules).then_some(instance)
    })
}

/// Like [`any_rules`], under a priced objective. Most have a band that the cheapest lightpaths overflow
/// or barely fit.
pub fn priced(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    let goals =
        prop::sample::select(&[Goal::Cost, Goal::Power, Goal::Km, Goal::Hops, Goal::SlotHops][..]);
    let all = (any_rules(nodes, demands, gbps), goals, weighted(0.85, 0..=3u32), vec(0..=8u32, 3));
    all.prop_filter_map(
        "a price is missing, or a demand does not fit",
        |(instance, goal, spare, prices)| {
            let mut builder = instance.to_builder();
            for (modulation, &quarters) in builder.modulations.iter_mut().zip(&prices) {
                (modulation.cost, modulation.watts) =
                    (Some(f64::from(quarters) / 4.0), Some(f64::from(9 - quarters)));
            }
            let widest = (0..builder.demands.len()).map(|demand| instance.volume(demand)).max()?;
            builder.max_slots =
                spare.map(|spare| widest.max(instance.fixed_slots()).max(1) + spare);
            builder.objective = goal;
            builder.build().ok().filter(|instance| instance.obstacle().is_none())
        },
    )
}

/// Instances from [`mixtures`] or [`with_route_rules`], with bands, noise or fibre continuity on top.
pub fn with_physics(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    // Each band is the gap below it and its width.
    let bands = weighted(0.6, (vec((0..=2u32, 2..=9u32), 1..=3), any::<bool>()));
    let values = |most: u64| (any::<bool>(), vec(weighted(0.85, 0..=most), 3));
    let noise = (
        vec(values(5), 2 * nodes),
        vec(weighted(0.7, values(14)), 5),
        vec(weighted(0.2, 2..=14u64), demands),
    );
    let reaches = vec(weighted(0.25, vec(weighted(0.8, 2..=12u32), 3)), 5);
    let cores = weighted(0.45, vec(weighted(0.6, 2..=3u32), 2 * nodes));
    let rules = (bands, weighted(0.55, noise), reaches, vec(weighted(0.3, any::<u8>()), 6), cores);
    let base = prop_oneof![
        mixtures(nodes, demands, gbps).boxed(),
        with_route_rules(nodes, demands, gbps).boxed()
    ];
    (base, rules).prop_filter_map(
        "no demand can be served",
        |(instance, (bands, noise, reaches, named, cores))| {
            (bands.is_some() || noise.is_some() || cores.is_some()).then_some(())?;
            let (mut builder, mut end) = (instance.to_builder(), 0);
            let (bands, is_reversed) = bands.unwrap_or_default();
            for (index, (gap, width)) in bands.into_iter().enumerate() {
                builder.bands.push(Band::new(format!("b{index}"), end + gap, width));
                end += gap + width;
            }
            if is_reversed {
                builder.bands.reverse();
            }
            let count = builder.bands.len();
            let by_band =
                |(is_by_band, values): &(bool, Vec<Option<u64>>)| match *is_by_band && count > 0 {
                    true => ByBand::Each(values[..count].to_vec()),
                    false => ByBand::All(values[0].unwrap_or(3)),
                };
            let (of_links, of_modes, of_demands) = noise.unwrap_or_default();
            builder
                .links
                .iter_mut()
                .zip(&of_links)
                .for_each(|(link, noise)| link.noise = Some(by_band(noise)));
            builder
                .demands
                .iter_mut()
                .zip(of_demands)
                .for_each(|(demand, most)| demand.max_noise = most);
            let modes = builder.modes.iter_mut().filter(|_| instance.modulations().is_empty());
            let modulations = builder.modulations.iter_mut();
            let limits = (modes
                .map(|one| (&mut one.reach_km, &mut one.reach_km_by_band, &mut one.max_noise)))
            .chain(
                modulations
                    .map(|one| (&mut one.reach_km, &mut one.reach_km_by_band, &mut one.max_noise)),
            );
            for (index, (reach_km, reach_km_by_band, max_noise)) in limits.enumerate() {
                *max_noise = of_modes.get(index).and_then(|most| most.as_ref().map(by_band));
                if let Some(own) = reaches[index].as_ref().filter(|_| count > 0) {
                    let km = own[..count]
                        .iter()
                        .map(|reach| reach.map(|reach| f64::from(reach) * 100.0));
                    (*reach_km, *reach_km_by_band) = (None, Some(km.collect()));
                }
            }
            for list in builder
                .demands
                .iter_mut()
                .flat_map(|demand| &mut demand.routes)
                .filter(|_| count > 0)
            {
                let with_bands = |(entry, bits): (&ListedRoute, &Option<u8>)| {
                    let bands =
                        bits.map(|bits| (0..count).filter(|band| bits >> band & 1 == 1).collect());
                    ListedRoute { bands, ..entry.clone() }
                };
                *list = list.iter().zip(&named).map(with_bands).collect();
            }
            builder.fibre_continuity = cores.is_some();
            for (link, fibres) in builder.links.iter_mut().zip(cores.unwrap_or_default()) {
                link.fibres = link.fibres.max(fibres.unwrap_or(1));
            }
            // The new rules may forbid a fixed lightpath.
            if !builder.clone().build().is_ok_and(|new| new.obstacle().is_none()) {
                builder.fixed.clear();
            }
            without_obstacles(builder)
        },
    )
}

/// Draws equal shares of its instances from [`mixtures`], [`with_route_rules`] and [`with_physics`].
pub fn any_rules(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    // Unboxed, their trees of values overflow a test's stack.
    prop_oneof![
        mixtures(nodes, demands, gbps).boxed(),
        with_route_rules(nodes, demands, gbps).boxed(),
        with_physics(nodes, demands, gbps).boxed()
    ]
}

/// Takes the protection off each demand that cannot be served, and drops it if that does not help.
fn without_obstacles(mut builder: InstanceBuilder) -> Option<Instance> {
    loop {
        let instance = builder.clone().build().expect("the strategy obeys every rule");
        let obstacle = instance.obstacles().find(|&(demand, _)| !instance.may_block(demand));
        match obstacle {
            None => return (!builder.demands.is_empty()).then_some(instance),
            Some((demand, _)) if builder.demands[demand].protection.take().is_some() => {}
            Some((demand, _)) => _ = builder.demands.remove(demand),
        }
    }
}

/// Fixes one more lightpath on a shortest route, and its backup too if that is wanted and needed.
fn with_fixed(
    instance: &Instance,
    (demand, carrier, lowest, with_backup): (usize, usize, u32, bool),
) -> Option<Instance> {
    let demand = demand % instance.demands().len();
    let (ends, carriers) = (&instance.demands()[demand], instance.carriers(demand));
    let carrier = carriers.get(carrier % carriers.len().max(1))?;
    let (mut router, mut occupancy) = (Router::new(instance, Metric::Km), Occupancy::new(instance));
    let (mut builder, mut barred, network) =
        (instance.to_builder(), Barred::default(), instance.network());
    for backup_of in [None, Some(instance.fixed().len())] {
        let route = router
            .shortest(ends.from, ends.to, carrier.reach_mm, |arc| barred.allows(network, arc))?;
        let first_slot = occupancy.first_fit(&route, carrier.width, lowest);
        let mut path = occupancy.place(demand, carrier, &route, first_slot);
        path.backup_of = backup_of;
        builder.fixed.push(path);
        let Some(protection) = ends.protection.filter(|_| with_backup) else { break };
        barred = Barred::by(network, protection, &route);
    }
    builder.build().ok().filter(|instance| instance.obstacle().is_none())
}
