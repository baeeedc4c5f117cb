//! The lightpaths that a task could get next, with the prices of their cells.

use rand::RngCore;

use super::choices::Choices;
use super::layout::Layout;
use super::mixes::Part;

use super::tuning;
use crate::search::random::{below, chance, choose};

/// The effort of listing one offer.
pub(super) const EFFORT_PER_OFFER: u64 = 20;

/// A lightpath that a task could get: the first of a mix on one of the task's candidate routes.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub route: usize,
    pub part: Part,
    /// The price of the cells of the whole mix.
    pub price: f32,
    /// This lightpath's share of the mix's cells.
    pub share: f32,
    /// The price above the best offer's. If the task has an unplaced mate, both prices include the
    /// cheapest disjoint route that is left for the mate.
    pub detour: f32,
}

/// Lists a task's offers, the least detour first. Each candidate route that is disjoint from any
/// mate gets a lightpath of the narrowest mix of each band, and sometimes a slower one. `prices` has
/// the price of a cell on each strip.
pub(super) fn list(
    offers: &mut Vec<Offer>,
    (task, shortfall): (usize, u64),
    layout: &Layout,
    Choices { mixes, lists }: &mut Choices,
    prices: &[f32],
    rng: &mut impl RngCore,
) {
    offers.clear();
    if mixes.carriers(task).is_empty() {
        return;
    }
    let mate = layout.mate_of(task).map(|(_, route)| route);
    lists.complete(task, mixes);
    mate.iter().for_each(|mate| lists.complete_beside(task, mixes, mate));
    let slower = Some(choose(mixes.carriers(task), rng).capacity)
        .filter(|&capacity| capacity < shortfall && chance(tuning::SPLITTING, rng));
    let (bits, routes) = (rng.next_u32(), lists.known(task));
    for (index, route) in routes.iter().enumerate() {
        if mate.is_some_and(|mate| !route.is_disjoint_from(mate)) {
            continue;
        }
        for band in layout.order.strips.bands() {
            let price = layout.order.strips.price(&route.lanes, band, prices);
            for wanted in [shortfall].into_iter().chain(slower) {
                let Some(mix) = mixes.narrowest(task, &route.carriers, Some(band), wanted) else {
                    continue;
                };
                let part = mixes.parts(mix)[below(mixes.parts(mix).len(), bits)];
                let width = match wanted < shortfall {
                    false => Some(mix.width),
                    true => mixes
                        .narrowest(
                            task,
                            &route.carriers,
                            Some(band),
                            shortfall.saturating_sub(part.capacity),
                        )
                        .map(|rest| part.kind.width + rest.width),
                };
                let Some(width) = width.filter(|_| !layout.order.starts(part.kind).is_empty())
                else {
                    continue;
                };
                let (price, share) = (price * width as f32, part.kind.width as f32 / width as f32);
                offers.push(Offer { route: index, part, price, share, detour: price });
            }
        }
    }
    offers.sort_by(|a, b| a.price.total_cmp(&b.price));
    if layout.tasks.all[task].mate.is_some() && mate.is_none() {
        for at in 0..offers.len() {
            let own = &routes[offers[at].route];
            let beside = offers.iter().find(|other| routes[other.route].is_disjoint_from(own));
            offers[at].detour +=
                beside.map_or(2.0 * offers[offers.len() - 1].price, |other| other.price);
        }
        offers.sort_by(|a, b| a.detour.total_cmp(&b.detour));
    }
    let least = offers.first().map_or(0.0, |offer| offer.detour);
    offers.iter_mut().for_each(|offer| offer.detour -= least);
}
