//! What one demand still needs, and the cheapest mix of lightpaths that carries it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::caps::MAX_PROOF_LABELS;
use crate::units::{demand_bps, mode_bps, reach_mm};
use crate::verify::lightpath::{limits_in, slots_of};
use crate::{Demand, Instance, Lightpath, Traffic};

/// A mode as one demand sees it, or one width of a demand in slots, in one band.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub mode: Option<usize>,
    pub width: u32,
    pub band: Option<usize>,
    /// The width plus the guard.
    pub cells: u64,
    pub rate: u64,
    pub reach_mm: u64,
    pub max_noise: u64,
}

/// What a demand still needs beyond its fixed lightpaths.
pub(super) struct Task<'a> {
    pub index: usize,
    pub demand: &'a Demand,
    pub missing: u64,
    pub kinds: Vec<Kind>,
    /// Fixed working lightpaths whose backup is not fixed, with their rates.
    pub unprotected: Vec<(&'a Lightpath, u64)>,
}

/// `fixed` has the positions of the demand's own fixed lightpaths.
pub(super) fn task<'a>(instance: &'a Instance, index: usize, fixed: &[usize]) -> Task<'a> {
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
        max_noise,
    } = demand;
    let limit = |km: Option<f64>| km.map_or(u64::MAX, reach_mm);
    let guard = u64::from(instance.guard_slots());
    // The mode, the width and the rate of each kind, whatever the band.
    let (mut missing, plain): (u64, Vec<_>) = match traffic {
        Traffic::Slots(own) => {
            let listed = routes
                .as_ref()
                .map(|list| list.iter().map(|entry| entry.slots.unwrap_or(own)).collect());
            let widths: BTreeSet<u32> = listed.unwrap_or([own].into());
            (1, widths.into_iter().map(|width| (None, width, 1)).collect())
        }
        Traffic::Gbps(gbps) => {
            let is_modulated = !instance.modulations().is_empty();
            let all = instance.modes().iter().enumerate().map(|(index, mode)| {
                let rate = if is_modulated { demand_bps(gbps) } else { mode_bps(mode.gbps) };
                (Some(index), slots_of(instance, gbps, index) as u32, rate)
            });
            (demand_bps(gbps), all.collect())
        }
    };
    let mut kinds = Vec::new();
    for (mode, width, rate) in plain {
        for band in
            (0..instance.bands().len()).map(Some).chain(instance.bands().is_empty().then_some(None))
        {
            let limits =
                mode.map_or(Some((None, None)), |mode| limits_in(&instance.modes()[mode], band));
            kinds.extend(limits.map(|(reach_km, of_mode)| Kind {
                mode,
                width,
                band,
                cells: u64::from(width) + guard,
                rate,
                reach_mm: limit(reach_km).min(limit(max_km)),
                max_noise: of_mode.into_iter().chain(max_noise).min().unwrap_or(u64::MAX),
            }));
        }
    }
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

/// The kinds that are not dominated. A kind is dominated if copies of an earlier kind fit side by side
/// in its cells and its band, carry as much, reach as far and bear as much noise, since any plan can use those copies instead. The
/// demand must be unprotected. If it lists routes it keeps every kind, because an entry may allow one
/// kind and not the other.
pub(super) fn irreplaceable(task: &Task) -> Vec<Kind> {
    let mut all = task.kinds.clone();
    all.iter_mut().for_each(|kind| kind.rate = kind.rate.min(task.missing));
    all.sort_by_key(|kind| {
        (kind.cells, Reverse(kind.rate), Reverse((kind.reach_mm, kind.max_noise)), kind.mode)
    });
    let mut kept: Vec<Kind> = Vec::new();
    for kind in all {
        let replaces = |other: &Kind| {
            other.band == kind.band
                && other.reach_mm >= kind.reach_mm
                && other.max_noise >= kind.max_noise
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
