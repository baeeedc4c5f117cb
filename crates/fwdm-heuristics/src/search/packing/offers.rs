//! The lightpaths that a task could get next, with the prices of their cells.

use rand::RngCore;

use super::Choices;
use super::layout::Layout;
use super::mixes::Part;
use super::tuning;
use crate::search::random::{below, chance, choose};

/// The effort of listing one.
pub(super) const EFFORT_PER_OFFER: u64 = 20;

/// A lightpath that could go to a task, as the first of a mix on one of its listed routes.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub route: usize,
    pub part: Part,
    /// The price of the cells of the whole mix.
    pub price: f32,
    /// The lightpath's share of those.
    pub share: f32,
    /// What it costs beyond the best offer, counting the route that it leaves to a mate that has none yet.
    pub detour: f32,
}

/// On each listed route that any mate leaves it, a lightpath of the narrowest mix, and now and then
/// a slower one. `prices` are for a cell of each lane. Those with the least detour come first.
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
        let price: f32 = route.lanes.iter().map(|&lane| prices[lane as usize]).sum();
        for wanted in [shortfall].into_iter().chain(slower) {
            let Some(mix) = mixes.narrowest(task, &route.carriers, wanted) else { continue };
            let part = mixes.parts(mix)[below(mixes.parts(mix).len(), bits)];
            let width = match wanted < shortfall {
                false => Some(mix.width),
                true => mixes
                    .narrowest(task, &route.carriers, shortfall.saturating_sub(part.capacity))
                    .map(|rest| part.width + rest.width),
            };
            let Some(width) = width.filter(|_| part.width <= layout.order.end()) else { continue };
            let (price, share) = (price * width as f32, part.width as f32 / width as f32);
            offers.push(Offer { route: index, part, price, share, detour: price });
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
