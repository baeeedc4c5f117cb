//! The least that the demands pay, over every mix of modes, legal route and first slot.
//!
//! Sums saturate, which can only understate a price.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::answers::Answers;
use super::cells::Cells;
use super::pairs::Pairs;
use super::routes::Routes;
use crate::caps::MAX_PROOF_LABELS;
use crate::units::{demand_bps, mode_bps, reach_mm};
use crate::verify::lightpath::slots_of;
use crate::{Demand, Instance, Lightpath, Traffic};

/// A mode as one demand sees it, or one width of a demand in slots.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub mode: Option<usize>,
    pub width: u32,
    /// With the guard.
    pub cells: u64,
    pub rate: u64,
    pub reach_mm: u64,
}

/// What is left to do for a demand, beside its fixed lightpaths.
pub(super) struct Task<'a> {
    pub index: usize,
    pub demand: &'a Demand,
    pub missing: u64,
    pub kinds: Vec<Kind>,
    /// Fixed working lightpaths whose backup is not fixed, with their rates.
    pub unprotected: Vec<(&'a Lightpath, u64)>,
}

/// None if a demand has no way to be served, or a fixed lightpath lies beyond the slots.
pub(super) fn of_all_demands(
    instance: &Instance,
    slots: u32,
    cells: &Cells,
    value_weight: u64,
    answers: &Answers,
) -> Result<Option<u128>, String> {
    let mut fixed = vec![Vec::new(); instance.demands().len()];
    for (index, path) in instance.fixed().iter().enumerate() {
        if path.end_slot() > slots {
            return Ok(None);
        }
        fixed[path.demand].push(index);
    }
    let mut routes = Routes::new(instance, slots, cells);
    let mut demands: Vec<_> = instance.demands().iter().enumerate().collect();
    // One demand without a way ends the check, so a suspect comes first. The order changes no sum.
    let suspect = instance.known_obstacle();
    demands.sort_by_key(|&(index, demand)| (Some(index) != suspect, demand.from));
    let mut total = 0u128;
    for (index, demand) in demands {
        let task = task(instance, index, &fixed[index]);
        let served = match demand.protection {
            None => unprotected(&task, &mut routes, answers)?,
            Some(protection) => Pairs::price(&task, protection, &mut routes, answers)?,
        };
        let may_lack_lightpaths = fixed[index].is_empty() && !answers.number_any(index);
        let value = instance.value_units().get(index).filter(|_| may_lack_lightpaths);
        let blocked = value.map(|&units| u128::from(units) * u128::from(value_weight));
        let Some(price) = served.into_iter().chain(blocked).min() else { return Ok(None) };
        total = total.saturating_add(price);
    }
    Ok(Some(total))
}

fn unprotected(
    task: &Task,
    routes: &mut Routes,
    answers: &Answers,
) -> Result<Option<u128>, String> {
    let (mut total, mut missing, mut offers) = (0u128, task.missing, Vec::new());
    for kind in &irreplaceable(task) {
        let lightpaths = answers.of(task.index, kind.mode, kind.width);
        for known in &lightpaths.numbered {
            let Some(found) = routes.cheapest(task.demand, kind, known, &[])? else {
                return Ok(None);
            };
            total = total.saturating_add(found.price);
            missing = missing.saturating_sub(kind.rate);
        }
        let found = routes.cheapest(task.demand, kind, &lightpaths.others, &[])?;
        offers.extend(found.map(|found| (found.price, kind.rate)));
    }
    Ok(cheapest_mix(&offers, missing)?.map(|price| total.saturating_add(price)))
}

/// `fixed` has the positions of the demand's own fixed lightpaths.
fn task<'a>(instance: &'a Instance, index: usize, fixed: &[usize]) -> Task<'a> {
    let demand = &instance.demands()[index];
    let &Demand {
        from: _,
        to: _,
        traffic,
        max_km,
        protection,
        value: _,
        ref routes,
        max_hops: _,
        avoid: _,
    } = demand;
    let limit = |km: Option<f64>| km.map_or(u64::MAX, reach_mm);
    let guard = u64::from(instance.guard_slots());
    let (mut missing, mut kinds) = match traffic {
        Traffic::Slots(own) => {
            let listed = routes
                .as_ref()
                .map(|list| list.iter().map(|entry| entry.slots.unwrap_or(own)).collect());
            let widths: BTreeSet<u32> = listed.unwrap_or([own].into());
            let kind = |width| Kind {
                mode: None,
                width,
                cells: u64::from(width) + guard,
                rate: 1,
                reach_mm: limit(max_km),
            };
            (1, Vec::from_iter(widths.into_iter().map(kind)))
        }
        Traffic::Gbps(gbps) => {
            let is_modulated = !instance.modulations().is_empty();
            let kinds = instance.modes().iter().enumerate().map(|(index, mode)| Kind {
                mode: Some(index),
                width: slots_of(instance, gbps, index) as u32,
                cells: slots_of(instance, gbps, index) + guard,
                rate: if is_modulated { demand_bps(gbps) } else { mode_bps(mode.gbps) },
                reach_mm: limit(mode.reach_km).min(limit(max_km)),
            });
            (demand_bps(gbps), kinds.collect())
        }
    };
    kinds.retain(|kind| instance.may_split() || kind.rate >= missing);
    let (all, mut unprotected) = (instance.fixed(), Vec::new());
    for &at in fixed.iter().filter(|&&at| all[at].backup_of.is_none()) {
        let rate =
            kinds.iter().find(|kind| kind.mode == all[at].mode).map_or(u64::MAX, |kind| kind.rate);
        missing = missing.saturating_sub(rate);
        if protection.is_some() && !fixed.iter().any(|&other| all[other].backup_of == Some(at)) {
            unprotected.push((&all[at], rate));
        }
    }
    Task { index, demand, missing, kinds, unprotected }
}

/// A kind is left out if copies of a narrower or better one, side by side in its cells, carry as
/// much as far: a plan can always swap it for them. Precondition: neither has a backup, and the
/// demand lists no routes, whose entries may allow one kind and not the other.
fn irreplaceable(task: &Task) -> Vec<Kind> {
    let mut all = task.kinds.clone();
    all.iter_mut().for_each(|kind| kind.rate = kind.rate.min(task.missing));
    all.sort_by_key(|kind| (kind.cells, Reverse(kind.rate), Reverse(kind.reach_mm), kind.mode));
    let mut kept: Vec<Kind> = Vec::new();
    for kind in all {
        let replaces = |other: &Kind| {
            other.reach_mm >= kind.reach_mm
                && (kind.cells / other.cells).saturating_mul(other.rate) >= kind.rate
        };
        if task.demand.routes.is_some() || !kept.iter().any(replaces) {
            kept.push(kind);
        }
    }
    kept
}

pub(super) fn too_many(what: &str) -> String {
    format!("a demand has more than the limit of {MAX_PROOF_LABELS} {what} to compare")
}

/// The least price of offers, each a price and a rate, that carry `rate` together.
pub(super) fn cheapest_mix(offers: &[(u128, u64)], rate: u64) -> Result<Option<u128>, String> {
    if offers.iter().any(|&(price, _)| price == 0) {
        return Ok(Some(0));
    }
    let mut queue = BinaryHeap::from([Reverse((0u128, rate))]);
    let (mut least_missing, mut labels) = (u64::MAX, 0);
    while let Some(Reverse((paid, missing))) = queue.pop() {
        if missing == 0 {
            return Ok(Some(paid));
        }
        if missing < least_missing {
            least_missing = missing;
            labels += offers.len();
            if labels > MAX_PROOF_LABELS {
                return Err(too_many("mixes"));
            }
            let add = |&(price, rate)| (paid.saturating_add(price), missing.saturating_sub(rate));
            queue.extend(offers.iter().map(add).map(Reverse));
        }
    }
    Ok(None)
}
