//! What comes before and after the price search: a first plan within the band, and the last phase, which
//! breaks the ties that the objective leaves.

use fwdm_model::{Clock, Instance};
use fwdm_service::cheapest::Cheapest;
use fwdm_service::{Price, Tariff};

use super::packing::{FirstFit, PriceSearch};
use super::solution::{Path, Solution};
use super::tuning;
use super::unit::Unit;

/// The effort between two looks at the clock.
const EFFORT_PER_ROUND: u64 = 100_000;

/// Each demand's cheapest lightpaths, placed by first fit in as many slots as that takes. None if the
/// clock stops, or the search for them gives up.
pub(super) fn cheapest_alone(
    instance: &Instance,
    price: Price,
    unit: Unit,
    clock: &Clock,
) -> Option<Solution> {
    let (mut cheapest, mut paths) = (Cheapest::new(instance, price, clock), Vec::new());
    cheapest.is_exact = false;
    for demand in 0..instance.demands().len() {
        let is_protected = instance.demands()[demand].protection.is_some();
        for (lightpath, leg) in cheapest.service(demand)?.iter().zip(0..) {
            let mut path = Path::of(instance, unit, lightpath);
            path.leg = if is_protected { leg } else { 0 };
            paths.push(path);
        }
        clock.stop().is_none().then_some(())?;
    }
    let mut first_fit =
        FirstFit::new(instance, unit, paths, &vec![1.0; instance.network().lanes().len()]);
    while first_fit.step().is_some() {
        clock.stop().is_none().then_some(())?;
    }
    Some(first_fit.finish())
}

/// The effort of the last phase, and the part of it that may pass without a gain.
fn efforts(start: &Solution) -> (u64, u64) {
    let lightpaths = start.paths.len() as u64 + 20;
    let all = (tuning::EFFORT_FOR_TIES * lightpaths).min(tuning::MOST_EFFORT_FOR_TIES);
    (
        all + tuning::LEAST_EFFORT_FOR_TIES * lightpaths,
        all / 3 + tuning::LEAST_EFFORT_FOR_TIES * lightpaths,
    )
}

/// A solution of a lower cost in no more cells, if one is found.
pub(super) fn lower_cost(
    instance: &Instance,
    start: &Solution,
    seed: u64,
    clock: &Clock,
) -> Option<Solution> {
    let mut search =
        PriceSearch::new(instance, Tariff::new(instance, Price::Cost), start, start.cells(), seed);
    let ((most, patience), mut best, mut gained_at) = (efforts(start), None, 0);
    while search.effort() < most.min(gained_at + patience)
        && !search.is_hopeless()
        && clock.stop().is_none()
    {
        if let Some(cheaper) = search.round(EFFORT_PER_ROUND) {
            (best, gained_at) = (Some(cheaper.clone()), search.effort());
        }
    }
    best
}

/// A solution of fewer cells, down to `lowest`, at no higher price, if one is found.
pub(super) fn lower_slots(
    (instance, tariff): (&Instance, Tariff),
    start: &Solution,
    (lowest, duals): (u32, &[f32]),
    seed: u64,
    clock: &Clock,
) -> Option<Solution> {
    let mut search = PriceSearch::new(instance, tariff, start, start.cells(), seed);
    search.set_duals(duals);
    let ((most, patience), mut best) = (efforts(start), None::<Solution>);
    let mut decrease = (start.cells() / 16).max(1);
    loop {
        let from = best.as_ref().unwrap_or(start);
        if from.cells() <= lowest {
            return best;
        }
        search.restart(from, from.cells().saturating_sub(decrease).max(lowest));
        search.set_ceiling(from.price(instance, tariff) + 1);
        let end = most.min(search.effort() + if decrease > 1 { patience / 4 } else { patience });
        let mut found = None;
        while found.is_none()
            && search.effort() < end
            && !search.is_hopeless()
            && clock.stop().is_none()
        {
            found = search.round(EFFORT_PER_ROUND / 10).cloned();
        }
        match found {
            Some(narrower) => best = Some(narrower),
            None if decrease > 1 && search.effort() < most && clock.stop().is_none() => {
                decrease = decrease.div_ceil(4)
            }
            None => return best,
        }
    }
}
