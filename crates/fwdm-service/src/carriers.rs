//! Choices among a demand's carriers.

use std::cmp::Reverse;

use fwdm_model::internal::RouteCarriers;
use fwdm_model::{Carrier, Feature, Features, Instance, Occupancy};
use smallvec::SmallVec;

/// Precondition for leaving a carrier out of a proof: a lightpath may be replaced by others on its
/// route and within its slots without breaking a rule. A demand with protection or listed routes keeps
/// all its carriers.
const REPLACING_SOUND_UNDER: Features = Features::VERSION_3.without(Feature::LeastPrice);

/// The narrowest of these carriers that a route allows; of several, the first.
pub fn narrowest_on(
    route: &RouteCarriers,
    carriers: impl IntoIterator<Item = Carrier>,
) -> Option<Carrier> {
    carriers.into_iter().filter(|one| route.contains(one)).min_by_key(|one| one.width)
}

/// For each band, the narrowest of these carriers that a route allows; of several, the first.
pub fn narrowest_in_each_band(
    route: &RouteCarriers,
    carriers: impl IntoIterator<Item = Carrier>,
) -> SmallVec<[Carrier; 2]> {
    let mut narrowest = SmallVec::<[Carrier; 2]>::new();
    for one in carriers.into_iter().filter(|one| route.contains(one)) {
        match narrowest.iter_mut().find(|other| other.band() == one.band()) {
            Some(other) if one.width < other.width => *other = one,
            Some(_) => {}
            None => narrowest.push(one),
        }
    }
    narrowest
}

/// First fit on a route for the narrowest carrier of each band: the one that ends lowest, and its first slot.
/// That lies [above all bands](Occupancy::first_fit_of) if none has room.
pub fn lowest_fit(
    occupancy: &Occupancy,
    (arcs, route): (&[usize], &RouteCarriers),
    carriers: impl IntoIterator<Item = Carrier>,
) -> Option<(Carrier, u32)> {
    let fits = narrowest_in_each_band(route, carriers)
        .into_iter()
        .map(|one| (one, occupancy.first_fit_of(arcs, &one, 0)));
    fits.min_by_key(|(one, first_slot)| first_slot + one.width)
}

/// Sorts carriers by ascending reach and then by the noise that they bear, keeping the order of ties.
pub fn by_reach(mut carriers: Vec<Carrier>) -> Vec<Carrier> {
    carriers.sort_by_key(|one| (one.reach_mm, one.max_noise));
    carriers
}

/// The carriers [by reach](by_reach), without each one that has the same legal routes as the one before it.
pub fn distinct_reaches(carriers: &[Carrier]) -> Vec<Carrier> {
    let mut distinct = by_reach(carriers.to_vec());
    distinct.dedup_by(|a, b| a.goes_wherever(b) && b.goes_wherever(a));
    distinct
}

/// The carriers that a [`Proof`](fwdm_model::Proof) has to cover. A carrier is left out if copies of an
/// earlier one fit side by side in its slots, carry as much and may go wherever it may. The checkers
/// leave out the same carriers. Under a priced objective none is left out, as it may be the cheap one.
pub fn in_proofs(instance: &Instance, demand: usize) -> Vec<Carrier> {
    let (service, guard) = (instance.service(demand), instance.guard_slots());
    let leaves_out = instance.features().is_subset(REPLACING_SOUND_UNDER)
        && service.protection().is_none()
        && instance.demands()[demand].routes.is_none();
    let carried = |carrier: &Carrier| carrier.capacity.min(service.required());
    let mut carriers = service.carriers().to_vec();
    carriers.sort_by_key(|one| {
        (one.width, Reverse(carried(one)), Reverse((one.reach_mm, one.max_noise)), one.mode)
    });
    let mut kept: Vec<Carrier> = Vec::new();
    for carrier in carriers {
        let replaces = |other: &Carrier| {
            let copies = (carrier.width + guard) / (other.width + guard);
            other.may_replace(&carrier)
                && carried(other).saturating_mul(copies.into()) >= carried(&carrier)
        };
        if !(leaves_out && kept.iter().any(replaces)) {
            kept.push(carrier);
        }
    }
    kept
}

/// The greatest common divisor of the widths, guards included, of the carriers that `of_demand` gives.
/// It is 1 if any slot is reserved or fixed, or there are bands, because such a range may end on any slot.
pub fn common_width(instance: &Instance, of_demand: fn(&Instance, usize) -> Vec<Carrier>) -> u32 {
    let mut divisor = u32::from(instance.has_taken_cells() || !instance.bands().is_empty());
    for demand in 0..instance.demands().len() {
        if divisor == 1 {
            break;
        }
        let widths =
            of_demand(instance, demand).into_iter().map(|one| one.width + instance.guard_slots());
        divisor = widths.fold(divisor, num_integer::gcd);
    }
    divisor.max(1)
}
