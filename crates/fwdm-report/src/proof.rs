//! A proof in words.

use std::collections::BTreeSet;

use fwdm_model::{Balance, Bound, CellWeight, Condition, Instance, Proof};

use crate::text::{count, lane_name, list, number, short};

/// How much a proof weighs each lane. Every case has an equal say.
pub(crate) fn lane_weights(instance: &Instance, proof: &Proof) -> Vec<u64> {
    let network = instance.network();
    let mut shares = vec![0.0; network.lanes().len()];
    let mass = |entry: &CellWeight| entry.weight as f64 * f64::from(entry.width);
    for weights in proof.cases().map(|case| &case.weights) {
        let total: f64 = weights.iter().map(mass).sum();
        for entry in weights.iter().filter(|entry| mass(entry) > 0.0) {
            let arc = network.arc(entry.link, entry.from);
            arc.iter().for_each(|&arc| shares[network.arcs()[arc].lane] += mass(entry) / total);
        }
    }
    shares.iter().map(|share| (share * 1e6).ceil() as u64).collect()
}

/// Why a checked proof leaves no plan below the bound. `lanes` are those that it weighs, heaviest first.
pub(crate) fn sentence(
    instance: &Instance,
    bound: &Bound,
    proof: &Proof,
    lanes: &[usize],
) -> String {
    let fewer = bound.slots.saturating_sub(1);
    let links = match lanes {
        [lane] => format!("the link {}", lane_name(instance, *lane)),
        _ => format!(
            "{} ({})",
            count(lanes.len(), "link"),
            list(lanes, |lane| lane_name(instance, lane))
        ),
    };
    let reason = match (proof.cases().next(), proof.questions().next()) {
        (Some(case), None) => of_weights(instance, fewer, &case.weights, &links),
        _ => of_cases(instance, fewer, proof, &links),
    };
    format!("{reason}, so no plan fits in fewer than {}.", count(bound.slots as usize, "slot"))
}

fn of_weights(instance: &Instance, fewer: u32, weights: &[CellWeight], links: &str) -> String {
    let slots = count(fewer as usize, "slot");
    let Ok(Balance { needed: Some(needed), offered, .. }) = Balance::new(instance, fewer, weights)
    else {
        return format!("One demand has no lightpath that reaches its target and fits in {slots}");
    };
    // Beyond this, a float could make the two look equal.
    let [needed, offered] = [needed, offered]
        .map(|sum| if sum < 1 << 52 { number(sum as f64) } else { sum.to_string() });
    let cells = fewer.saturating_add(instance.guard_slots());
    let guards = if instance.guard_slots() > 0 { ", guards included" } else { "" };
    let within = if instance.limits_reach() { " within reach" } else { "" };
    let weighted = if weights.iter().all(|entry| entry.weight == 1) { "" } else { "weighted " };
    let takes = format!(
        "but whatever the modes and routes{within}, the traffic takes at least {needed} there{guards}"
    );
    if weights.iter().all(|entry| entry.width == cells) {
        return format!(
            "In {slots}, there is room for {offered} {weighted}slots on {links}, {takes}"
        );
    }
    match block(weights, cells) {
        Some(block) => format!(
            "In {slots}, a fibre holds only {} of {block} slots. That is room for {offered} \
             {weighted}blocks on {links}, {takes}",
            count((cells / block) as usize, "whole block"),
        ),
        None => format!(
            "The proof puts weights on single slots of {links}. In {slots} they add up to {offered}, \
             but whatever the modes, routes{within} and first slots, the lightpaths cover at least {needed}{guards}"
        ),
    }
}

/// The size of a block, if each link has one weight on the last cell of every block, and no other.
fn block(weights: &[CellWeight], cells: u32) -> Option<u32> {
    let block = weights.first()?.first_slot.checked_add(1)?;
    let is_periodic = |of_link: &[CellWeight]| {
        let ends = (1..=cells / block).map(|index| (index * block - 1, 1, of_link[0].weight));
        of_link.iter().map(|entry| (entry.first_slot, entry.width, entry.weight)).eq(ends)
    };
    let mut links = weights.chunk_by(|a, b| (a.link, a.from) == (b.link, b.from));
    (block > 1 && links.all(is_periodic)).then_some(block)
}

fn of_cases(instance: &Instance, fewer: u32, proof: &Proof, links: &str) -> String {
    let demands: BTreeSet<usize> = proof.questions().map(|question| question.demand).collect();
    let demands: Vec<usize> = demands.into_iter().collect();
    let ends = |demand: usize| {
        let demand = &instance.demands()[demand];
        [demand.from, demand.to].map(|node| short(&instance.nodes()[node].id)).join(" to ")
    };
    let topic = |condition| match condition {
        Condition::Uses { .. } => 1,
        Condition::StartsBelow(_) => 2,
        _ => 0,
    };
    let topics: BTreeSet<usize> = proof.questions().map(|one| topic(one.condition)).collect();
    let topics: Vec<usize> = topics.into_iter().collect();
    format!(
        "The plans of {} fall into {}, by the {} of {} ({}). In each case, the traffic needs more room than there is on {links}",
        count(fewer as usize, "slot"),
        count(proof.cases().count(), "case"),
        list(&topics, |topic| ["modes", "routes", "first slots"][topic].to_owned()),
        count(demands.len(), "demand"),
        list(&demands, ends),
    )
}
