//! A proof in words.

mod free;
mod prices;
pub(crate) mod value;

use std::collections::BTreeSet;

use fwdm_model::{
    Balance, Bound, Case, CellWeight, Condition, Features, Instance, Proof, Question, Score,
};

use crate::text::{count, lane_name, list, number, short};
use crate::traffic::has_backups;
use crate::traffic::{self, Unit};
use free::FreeCells;
use prices::Prices;

pub(crate) const RULES_OUT_NOTHING: &str = "The bound is 0 slots, which rules out nothing.";

/// What no plan does, as the end of a sentence: `fits in fewer than 8 slots`.
pub(crate) fn beating(instance: &Instance, bound: &Bound) -> String {
    match bound.score() {
        Score::Carried(most) => format!("carries more than {}", Unit::of(instance).amount(most)),
        Score::Value(least) => format!("comes to less than {}", value::amount(instance, least)),
        _ => format!("fits in fewer than {}", count(bound.slots as usize, "slot")),
    }
}

/// The reason for a bound that holds whatever the weights.
fn plain_reason(instance: &Instance, bound: &Bound) -> Option<String> {
    bound.value.is_none().then_some(())?;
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
    if bound.score() == Score::Slots(0) {
        return RULES_OUT_NOTHING.to_owned();
    }
    let conclusion = beating(instance, bound);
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
    if let Some(reason) = value::reason(instance, bound, case, links) {
        return reason;
    }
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
    let figure = |sum: u128| if sum < 1 << 52 { number(sum as f64) } else { sum.to_string() };
    let [needed, offered] = sides.map(figure);
    let (band, cells) = (slots, slots.saturating_add(instance.guard_slots()));
    let slots = count(slots as usize, "slot");
    let included = match (has_backups(instance), instance.guard_slots() > 0) {
        (false, false) => "",
        (false, true) => ", guards included",
        (true, false) => ", backups included",
        (true, true) => ", backups and guards included",
    };
    let within = if instance.limits_reach() { " within reach" } else { "" };
    let routes = routes(instance);
    let (modes, taken) = (modes(instance), taken(instance));
    let further = if instance.fixed().is_empty() { "" } else { "further " };
    let compulsory = if traffic::is_objective(instance) { " that must be carried" } else { "" };
    let traffic = format!("the {further}traffic{compulsory}");
    let takes = |modes: &str, needed: &str| {
        format!(
            "but whatever the {modes} and {routes}{within}, {traffic} takes at least {needed} there{included}"
        )
    };
    let carriers = (0..instance.demands().len()).flat_map(|demand| instance.carriers(demand));
    let listed = instance.demands().iter().flat_map(|demand| demand.routes.as_deref()).flatten();
    let widths = carriers.map(|carrier| carrier.width).chain(listed.flat_map(|route| route.slots));
    let widest = widths.fold(band, u32::max);
    let fitting = if widest > band { format!("{modes} that fit") } else { modes.to_owned() };
    // With bands, or weights on single fibres, a lane's room is not simply its slots times its fibres.
    let is_by_lane =
        instance.bands().is_empty() && weights.iter().all(|entry| entry.fibre.is_none());
    let even = FreeCells::new(instance).even_weights(weights, cells).filter(|_| is_by_lane);
    let is_plain = match taken {
        Some(_) => {
            even.as_ref().is_some_and(|even| even.iter().map(|lane| lane.1).max() == Some(1))
        }
        None => weights.iter().all(|entry| entry.weight == 1),
    };
    let weighted = if is_plain { "" } else { "weighted " };
    if let Some(even) = even {
        // The proof counts only lightpaths that fit, and those may take more slots than others would.
        let least = match widest > band || taken.is_some() {
            true => least_taken(instance, widest, &even).filter(|&least| least > sides[1]),
            false => Some(sides[0]),
        };
        let takes = least.map_or_else(
            || format!("but on the lightpaths that fit, {traffic} takes more than that{included}"),
            |least| takes(modes, &figure(least)),
        );
        let noun = if taken.is_some() && sides[1] == 1 { "slot" } else { "slots" };
        let beside = taken.map(|what| format!(" beside the {what}")).unwrap_or_default();
        return format!(
            "In {slots}, there is room for {offered} {weighted}{noun} on {links}{beside}, {takes}"
        );
    }
    match block(weights, cells).filter(|_| taken.is_none() && is_by_lane) {
        Some(block) => format!(
            "In {slots}, a fibre holds only {} of {block} slots. That is room for {offered} \
             {weighted}blocks on {links}, {}",
            count((cells / block) as usize, "whole block"),
            takes(&fitting, &needed),
        ),
        None => format!(
            "The proof puts weights on single slots of {links}. In {slots} {} add up to {offered}, \
             but whatever the {fitting}, {routes}{within} and first slots, the {further}lightpaths cover at least {needed}{included}",
            if taken.is_some() { "those on free slots" } else { "they" },
        ),
    }
}

/// The least weighted slots that the traffic takes on these lanes, if any lightpath of up to `slots` fits.
fn least_taken(instance: &Instance, slots: u32, even: &[(usize, u128)]) -> Option<u128> {
    let on_all_cells = |&(lane, weight): &(usize, u128)| {
        let (lane, cells) = (instance.network().lanes()[lane], slots + instance.guard_slots());
        Some(CellWeight::new(lane.link, lane.from, 0..cells, weight.try_into().ok()?))
    };
    let weights: Option<Vec<_>> = even.iter().map(on_all_cells).collect();
    Balance::new(instance, slots, &weights?).ok()?.needed
}

/// A proof prices only the routes that a demand may take.
fn routes(instance: &Instance) -> &'static str {
    match instance.limits_noise() {
        false if !instance.demands().iter().any(|demand| demand.has_route_rules()) => "routes",
        _ if instance.demands().iter().all(|demand| demand.routes.is_some()) => "listed routes",
        _ => "allowed routes",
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
    let topic = |question: &Question| match question.condition {
        Condition::Uses { .. } => 1,
        Condition::StartsBelow(_) => 2,
        Condition::FibreBelow(_) => 4,
        _ if question.width.is_some() => 3,
        _ if question.band.is_some() => 5,
        _ => 0,
    };
    let topics: BTreeSet<usize> = proof.questions().map(topic).collect();
    let topics: Vec<usize> = topics.into_iter().collect();
    let plans = match bound.carried.or(bound.value) {
        Some(_) => "that would beat the bound".to_owned(),
        None => format!("of {}", count(bound.slots_in_proof(instance) as usize, "slot")),
    };
    let place = links.map(|links| format!(" on {links}")).unwrap_or_default();
    format!(
        "The plans {plans} fall into {}, by the {} of {} ({}). In each case, {}the traffic needs more room than there is{place}",
        count(proof.cases().count(), "case"),
        list(&topics, |topic| [
            modes(instance),
            "routes",
            "first slots",
            "widths",
            "fibres",
            "bands"
        ][topic]
            .to_owned()),
        count(demands.len(), "demand"),
        list(&demands, ends),
        if bound.value.is_some() { "at that price " } else { "" },
    )
}
