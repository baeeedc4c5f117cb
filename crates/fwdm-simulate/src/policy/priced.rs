//! The policy `auto`: a lightpath takes the place with the lowest price.

use fwdm_model::{Instance, Metric, Spectrum};

use super::prices::Prices;
use crate::Candidate;
use crate::live::Live;
use crate::serve::Placer;

/// The shortest routes by hops that are kept. More gain little, since a request that fits on none
/// of them is offered any detour.
const ROUTES_BY_HOPS: usize = 16;
/// The shortest routes by km that are kept under a reach or noise, since they may need the fewest slots.
const ROUTES_BY_KM: usize = 4;
/// How many of the cheapest routes with room are priced slot by slot.
const SHORTLIST: usize = 8;
/// A route is not shortlisted if its cells cost more than this multiple of the cheapest route's.
const MOST_PRICE_RATIO: f64 = 1.5;

pub(crate) struct Priced {
    prices: Prices,
}

impl Priced {
    pub fn new(live: &Live) -> Self {
        Self { prices: Prices::new(live) }
    }

    /// How many of the shortest routes it needs by each metric.
    pub fn routes(instance: &Instance) -> Vec<(Metric, usize)> {
        let by_km =
            fwdm_service::favours_short_routes(instance).then_some((Metric::Km, ROUTES_BY_KM));
        [(Metric::Hops, ROUTES_BY_HOPS)].into_iter().chain(by_km).collect()
    }

    fn shortlist<'r>(
        &self,
        spectrum: &Spectrum,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> Vec<(f64, Candidate<'r>)> {
        let (mut list, mut most) = (Vec::with_capacity(2 * SHORTLIST), f64::INFINITY);
        for one in candidates {
            let price = one.scale * self.prices.of_cells(spectrum, one);
            if price <= most && spectrum.first_fit_of(one.route, &one.carrier).is_some() {
                most = most.min(MOST_PRICE_RATIO * price);
                list.push((price, one));
            }
        }
        list.retain(|&(price, _)| price <= most);
        list.sort_by(|a, b| a.0.total_cmp(&b.0));
        list.truncate(SHORTLIST);
        list
    }
}

/// The first slots at which a lightpath touches a neighbour or an end of the band.
fn touching_starts(spectrum: &Spectrum, one: Candidate, mut each: impl FnMut(u32)) {
    let starts =
        |word| spectrum.starts_within(one.route, one.carrier.width, one.carrier.window(), word);
    let (mut before, mut own) = (0, starts(0));
    for word in 0..spectrum.words() {
        let after = starts(word + 1);
        let mut touching = own & !((own << 1 | before >> 63) & (own >> 1 | after << 63));
        while touching != 0 {
            each(64 * word as u32 + touching.trailing_zeros());
            touching &= touching - 1;
        }
        (before, own) = (own, after);
    }
}

impl Placer for Priced {
    fn place<'r>(
        &mut self,
        live: &mut Live,
        id: usize,
        is_backup: bool,
        candidates: impl Iterator<Item = Candidate<'r>>,
    ) -> bool {
        let (mut least, mut best) = (f64::INFINITY, None);
        for (_, candidate) in self.shortlist(&live.spectrum, candidates) {
            touching_starts(&live.spectrum, candidate, |first_slot| {
                let price = candidate.scale * self.prices.of_place(live, candidate, first_slot);
                if price < least {
                    (least, best) = (price, Some((candidate, first_slot)));
                }
            });
        }
        let Some((candidate, first_slot)) = best else { return false };
        live.take(id, is_backup, candidate, first_slot);
        self.prices.learn(&live.spectrum, candidate);
        true
    }
}
