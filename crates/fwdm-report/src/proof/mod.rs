//! A proof in words.

mod free;
mod prices;

use std::collections::BTreeSet;

use fwdm_model::{Balance, Bound, Case, CellWeight, Condition, Feature, Features, Instance, Proof};

use crate::text::{count, lane_name, list, number, short};
use crate::traffic::{self, Unit};
use free::FreeCells;
use prices::Prices;

pub(crate) const RULES_OUT_NOTHING: &str = "The bound is 0 slots, which rules out nothing.";

pub(crate) fn has_backups(instance: &Instance) -> bool {
    instance.features().contains(Feature::Protection)
}

/// The reason for a bound that holds whatever the weights.
fn plain_reason(instance: &Instance, bound: &Bound) -> Option<String> {
    let top = instance.fixed_slots();
    match bound.carried {
        Some(most) => {
            (instance.units_of_value(most) >= instance.value_units().iter().sum()).then(|| {
                format!(
                    "All demands together come to {}",
                    Unit::of(instance).amount(traffic::total(instance))
                )
            })
        }
        None => {
            (top >= bound.slots.max(1)).then(|| format!("A fixed lightpath holds slot {}", top - 1))
        }
    }
}

/// How much a proof weighs the free cells of each lane.
pub(crate) fn lane_weights(instance: &Instance, bound: &Bound, proof: &Proof) -> Vec<u64> {
    match plain_reason(instance, bound) {
        Some(_) => vec![0; instance.network().lanes().len()],
        None => FreeCells::new(instance).lane_weights(proof),
    }
}

/// Why a checked proof leaves no plan that beats the bound. `lanes` are those that it weighs, heaviest first.
pub(crate) fn sentence(
    instance: &Instance,
    bound: &Bound,
    proof: &Proof,
    lanes: &[usize],
) -> String {
    let conclusion = match bound.carried {
        Some(most) => format!("carries more than {}", Unit::of(instance).amount(most)),
        None if bound.slots == 0 => return RULES_OUT_NOTHING.to_owned(),
        None => format!("fits in fewer than {}", count(bound.slots as usize, "slot")),
    };
    let links = match lanes {
        [lane] => format!("the link {}", lane_name(instance, *lane)),
        _ => format!(
            "{} ({})",
            count(lanes.len(), "link"),
            list(lanes, |lane| lane_name(instance, lane))
        ),
    };
    let reason = plain_reason(instance, bound).unwrap_or_else(|| {
        match (proof.cases().next(), proof.questions().next()) {
            (Some(case), None) => of_case(instance, bound, case, &links),
            _ => of_cases(instance, bound, proof, (!lanes.is_empty()).then_some(&links)),
        }
    });
    format!("{reason}, so no plan {conclusion}.")
}

fn of_case(instance: &Instance, bound: &Bound, case: &Case, links: &str) -> String {
    let slots = bound.slots_in_proof(instance);
    let Ok(Balance { needed: Some(needed), offered, .. }) = Balance::against(instance, bound, case)
    else {
        return of_one_demand(instance, slots);
    };
    // Both sides count what the blocked demands of a better plan may pay.
    let kept = bound.carried.map_or(0, |most| instance.units_of_value(most).saturating_add(1));
    let may_block = instance.value_units().iter().sum::<u64>().saturating_sub(kept);
    let penalty = u128::from(case.value_weight) * u128::from(may_block);
    let (room, value_weight) = (offered - penalty, case.value_weight);
    match bound.carried {
        Some(most) if value_weight > 0 => {
            Prices { room, needed, value_weight }.reason(instance, most, links)
        }
        _ if room == 0 => of_one_demand(instance, slots),
        _ => of_weights(instance, slots, &case.weights, [needed - penalty, room], links),
    }
}

fn of_one_demand(instance: &Instance, slots: u32) -> String {
    let slots = count(slots as usize, "slot");
    if instance.features().is_subset(Features::VERSION_1) {
        return format!("One demand has no lightpath that reaches its target and fits in {slots}");
    }
    let beside = taken(instance).map(|what| format!(" beside the {what}")).unwrap_or_default();
    format!("Even by itself, one demand has no way to be served in {slots}{beside}")
}

/// What holds cells before anything is planned.
fn taken(instance: &Instance) -> Option<&'static str> {
    match (instance.reserved().is_empty(), instance.fixed().is_empty()) {
        (true, true) => None,
        (false, true) => Some("reserved ranges"),
        (true, false) => Some("fixed lightpaths"),
        (false, false) => Some("reserved ranges and fixed lightpaths"),
    }
}

fn of_weights(
    instance: &Instance,
    slots: u32,
    weights: &[CellWeight],
    sides: [u128; 2],
    links: &str,
) -> String {
    // Beyond this, a float could make the two look equal.
    let [needed, offered] =
        sides.map(|sum| if sum < 1 << 52 { number(sum as f64) } else { sum.to_string() });
    let cells = slots.saturating_add(instance.guard_slots());
    let slots = count(slots as usize, "slot");
    let included = match (has_backups(instance), instance.guard_slots() > 0) {
        (false, false) => "",
        (false, true) => ", guards included",
        (true, false) => ", backups included",
        (true, true) => ", backups and guards included",
    };
    let within = if instance.limits_reach() { " within reach" } else { "" };
    let (modes, taken) = (modes(instance), taken(instance));
    let further = if instance.fixed().is_empty() { "" } else { "further " };
    let compulsory = if traffic::is_objective(instance) { " that must be carried" } else { "" };
    let takes = format!(
        "but whatever the {modes} and routes{within}, the {further}traffic{compulsory} takes at least {needed} there{included}"
    );
    let mut is_plain = weights.iter().all(|entry| entry.weight == 1);
    let mut is_even = weights.iter().all(|entry| entry.width == cells);
    if taken.is_some() {
        let weight = FreeCells::new(instance).even_weight(weights, cells);
        (is_plain, is_even) = (weight == Some(1), weight.is_some());
    }
    let weighted = if is_plain { "" } else { "weighted " };
    if is_even {
        let noun = if taken.is_some() && sides[1] == 1 { "slot" } else { "slots" };
        let beside = taken.map(|what| format!(" beside the {what}")).unwrap_or_default();
        return format!(
            "In {slots}, there is room for {offered} {weighted}{noun} on {links}{beside}, {takes}"
        );
    }
    match block(weights, cells).filter(|_| taken.is_none()) {
        Some(block) => format!(
            "In {slots}, a fibre holds only {} of {block} slots. That is room for {offered} \
             {weighted}blocks on {links}, {takes}",
            count((cells / block) as usize, "whole block"),
        ),
        None => format!(
            "The proof puts weights on single slots of {links}. In {slots} {} add up to {offered}, \
             but whatever the {modes}, routes{within} and first slots, the {further}lightpaths cover at least {needed}{included}",
            if taken.is_some() { "those on free slots" } else { "they" },
        ),
    }
}

fn modes(instance: &Instance) -> &'static str {
    if instance.modulations().is_empty() { "modes" } else { "modulations" }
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

fn of_cases(instance: &Instance, bound: &Bound, proof: &Proof, links: Option<&String>) -> String {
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
    let plans = match bound.carried {
        Some(_) => "that would beat the bound".to_owned(),
        None => format!("of {}", count(bound.slots_in_proof(instance) as usize, "slot")),
    };
    let place = links.map(|links| format!(" on {links}")).unwrap_or_default();
    format!(
        "The plans {plans} fall into {}, by the {} of {} ({}). In each case, the traffic needs more room than there is{place}",
        count(proof.cases().count(), "case"),
        list(&topics, |topic| [modes(instance), "routes", "first slots"][topic].to_owned()),
        count(demands.len(), "demand"),
        list(&demands, ends),
    )
}
