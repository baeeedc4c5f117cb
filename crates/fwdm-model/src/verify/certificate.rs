//! The certificate check: whole numbers only, and no solver.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Violation;
use super::lightpath::slots_of;
use super::places::direction;
use crate::units::{demand_bps, length_mm, mode_bps, reach_mm};
use crate::{Certificate, Demand, Feature, Instance, Link, Traffic};

/// The weight of each [`direction`].
type Weights = HashMap<usize, u128>;

/// The bound that a certificate proves:
///
/// ```text
/// ceil( sum over demands of V * L / sum over weights of weight * fibres ) - guard_slots
/// ```
///
/// `L` is the weight of the demand's lightest route, and `V` the fewest slots, guards included, that
/// can carry it. Count each lightpath with its guard, and widen the band by one guard. The numerator is
/// then the least weighted spectrum that any plan uses, and the denominator is the weighted spectrum
/// that each slot of the band provides.
pub fn certified_slots(
    instance: &Instance,
    certificate: &Certificate,
) -> Result<u32, Vec<Violation>> {
    Ok(certified_fraction(instance, certificate)?.0)
}

/// [`certified_slots`], with the numerator and the denominator of its formula.
pub fn certified_fraction(
    instance: &Instance,
    certificate: &Certificate,
) -> Result<(u32, [u128; 2]), Vec<Violation>> {
    if let Some(rule) = instance.features().iter().find(|&rule| !formula_holds_under(rule)) {
        let message = format!("a certificate proves nothing under {rule}");
        return Err(vec![Violation::new("certificate", message)]);
    }
    let weights = read_weights(instance, certificate)?;
    let offered: u128 = (certificate.weights.iter())
        .map(|entry| u128::from(entry.weight) * u128::from(instance.links()[entry.link].fibres))
        .sum();
    if offered == 0 {
        return Ok((0, [0, 0]));
    }
    let by_weight = graph(instance, |_, direction| weights.get(&direction).copied().unwrap_or(0));
    let all = Vec::from_iter(0..instance.demands().len());
    let lightest = distances(&by_weight, instance.demands(), &all);
    // Leaving out a demand that cannot be served only weakens the bound.
    let weighed = Vec::from_iter(all.into_iter().filter(|&demand| lightest[demand] > Some(0)));
    let shortest = instance.modes().iter().any(|mode| mode.reach_km.is_some()).then(|| {
        let by_length = graph(instance, |link, _| link.km.map_or(0, length_mm).into());
        distances(&by_length, instance.demands(), &weighed)
    });
    let (mut highest_rates, mut needed) = (HashMap::new(), 0u128);
    for demand in weighed {
        let mm = shortest.as_ref().and_then(|shortest| shortest[demand]).unwrap_or(0);
        let slots = fewest_slots(instance, &instance.demands()[demand], mm, &mut highest_rates);
        needed += lightest[demand].unwrap_or(0) * slots as u128;
    }
    let slots = needed.div_ceil(offered).saturating_sub(instance.guard_slots().into());
    Ok((u32::try_from(slots).unwrap_or(u32::MAX), [needed, offered]))
}

/// The distance between the ends of each demand that is `wanted` and has a route.
fn distances(graph: &DiGraph<(), u128>, demands: &[Demand], wanted: &[usize]) -> Vec<Option<u128>> {
    // Nodes joined both ways by routes of weight 0 have the same distances, so they share one search.
    // The certificate of a cut then needs only a few searches.
    let free = graph.filter_map(|_, _| Some(()), |_, &weight| (weight == 0).then_some(()));
    let mut stand_in = vec![NodeIndex::default(); graph.node_count()];
    for component in kosaraju_scc(&free) {
        component.iter().for_each(|node| stand_in[node.index()] = component[0]);
    }
    let mut by_source: BTreeMap<NodeIndex, Vec<usize>> = BTreeMap::new();
    for &demand in wanted {
        by_source.entry(stand_in[demands[demand].from]).or_default().push(demand);
    }
    let mut found = vec![None; demands.len()];
    for (source, own) in by_source {
        // Dijkstra's method, as far as each demand needs it. petgraph's cannot be resumed.
        let mut least = vec![u128::MAX; graph.node_count()];
        let mut queue = BinaryHeap::from([Reverse((0, source))]);
        least[source.index()] = 0;
        for demand in own {
            let target = demands[demand].to;
            while let Some(&Reverse((so_far, node))) =
                queue.peek().filter(|next| next.0.0 < least[target])
            {
                queue.pop();
                for edge in graph.edges(node) {
                    let (next, total) = (edge.target(), so_far + edge.weight());
                    if total < least[next.index()] {
                        least[next.index()] = total;
                        queue.push(Reverse((total, next)));
                    }
                }
            }
            found[demand] = Some(least[target]).filter(|&distance| distance < u128::MAX);
        }
    }
    found
}

/// Whether the certificate's formula is valid under a rule. It is if it accounts for the rule, or if
/// the rule only removes feasible plans.
fn formula_holds_under(feature: Feature) -> bool {
    match feature {
        Feature::RateDemands
        | Feature::SlotDemands
        | Feature::Reach
        | Feature::Guard
        | Feature::MaxSlots
        | Feature::Duplex
        | Feature::Fibres
        | Feature::ParallelLinks
        | Feature::OneWayLinks
        | Feature::Modulations
        | Feature::NoSplit
        | Feature::Protection
        | Feature::Reserved
        | Feature::Fixed
        | Feature::ListedRoutes
        | Feature::MaxHops
        | Feature::Avoid
        | Feature::LeastPrice
        | Feature::Bands
        | Feature::Noise
        | Feature::FibreContinuity => true,
        Feature::MostTraffic => false,
    }
}

fn read_weights(instance: &Instance, certificate: &Certificate) -> Result<Weights, Vec<Violation>> {
    let mut weights = Weights::new();
    let mut violations = Vec::new();
    for (index, entry) in certificate.weights.iter().enumerate() {
        let cause = match direction(instance, entry.link, entry.from) {
            Ok(at) if weights.insert(at, entry.weight.into()).is_none() => continue,
            Ok(_) => format!("link {}, which already has one", entry.link),
            Err(cause) => cause,
        };
        violations.push(Violation::new("certificate", format!("weight {index} is on {cause}")));
    }
    if violations.is_empty() { Ok(weights) } else { Err(violations) }
}

/// `weight` gets a link and the number of one of its directions.
fn graph(instance: &Instance, weight: impl Fn(&Link, usize) -> u128) -> DiGraph<(), u128> {
    let mut graph = DiGraph::new();
    let nodes: Vec<NodeIndex> = instance.nodes().iter().map(|_| graph.add_node(())).collect();
    for (index, link) in instance.links().iter().enumerate() {
        for (from, to) in [(link.from, link.to), (link.to, link.from)] {
            if let Ok(direction) = direction(instance, index, from) {
                graph.add_edge(nodes[from], nodes[to], weight(link, direction));
            }
        }
    }
    graph
}

/// The `V` of [`certified_slots`]. `highest_rates` caches, for each set of modes, the highest rate that
/// each number of slots can carry.
fn fewest_slots(
    instance: &Instance,
    demand: &Demand,
    shortest_mm: u128,
    highest_rates: &mut HashMap<Vec<(usize, u128)>, Vec<u128>>,
) -> usize {
    let guard = instance.guard_slots();
    let gbps = match demand.traffic {
        Traffic::Slots(own) => {
            // A listed route may have a width below the demand's own.
            let entries = demand.routes.iter().flat_map(|list| &list[..]);
            let narrowest = entries.map(|entry| entry.slots.unwrap_or(own)).min();
            return (narrowest.unwrap_or(own) + guard) as usize;
        }
        Traffic::Gbps(gbps) => gbps,
    };
    let rate = u128::from(demand_bps(gbps));
    let modes: Vec<(usize, u128)> = (instance.modes().iter().enumerate())
        .filter(|(_, mode)| mode.reach_km.is_none_or(|km| shortest_mm <= reach_mm(km).into()))
        .map(|(index, mode)| {
            (slots_of(instance, gbps, index) as usize + guard as usize, mode_bps(mode.gbps).into())
        })
        .collect();
    let beyond_max_km = demand.max_km.is_some_and(|km| shortest_mm > reach_mm(km).into());
    if modes.is_empty() || beyond_max_km {
        return 0;
    }
    if !instance.may_split() {
        let serves = |mode: &&(usize, u128)| !instance.modulations().is_empty() || mode.1 >= rate;
        return modes.iter().filter(serves).map(|&(slots, _)| slots).min().unwrap_or(0);
    }
    let highest = highest_rates.entry(modes.clone()).or_insert_with(|| vec![0]);
    // The cap is reached only by a demand that cannot be served, and stopping early is safe.
    while highest[highest.len() - 1] < rate
        && highest.len() <= crate::caps::MAX_TOTAL_SLOTS as usize
    {
        let width = highest.len();
        let mut most = highest[width - 1];
        for &(slots, carried) in modes.iter().filter(|&&(slots, _)| slots <= width) {
            most = most.max(highest[width - slots] + carried);
        }
        highest.push(most);
    }
    highest.partition_point(|&carried| carried < rate)
}
