//! The least that one lightpath pays on the routes that its demand lists.

use super::answers::Known;
use super::task::Kind;
use crate::units::length_mm;
use crate::verify::lightpath::entry_allows;
use crate::verify::places::{Risk, direction};
use crate::{Demand, Instance, ListedRoute};

/// The price of the cheapest allowed entry, with the links and inner nodes of its route; none if no
/// entry is allowed on this fibre number. `barred` includes what the demand avoids. `price_of` prices an entry, given the
/// directions of its links.
pub(super) fn cheapest(
    instance: &Instance,
    demand: &Demand,
    kind: &Kind,
    (known, fibre): (&Known, u32),
    barred: &[Risk],
    price_of: impl Fn(&ListedRoute, &[usize]) -> Option<u128>,
) -> Option<(u128, Vec<Risk>)> {
    let mut least: Option<(u128, Vec<Risk>)> = None;
    let (mut directions, mut risks) = (Vec::new(), Vec::new());
    for entry in demand.routes.as_deref()? {
        if !entry_allows(entry, demand.traffic, kind.mode, kind.width, kind.band) {
            continue;
        }
        let (mut node, mut mm, mut noise) = (demand.from, 0, Some(0));
        directions.clear();
        risks.clear();
        for &index in &entry.links {
            let link = &instance.links()[index];
            directions.extend(direction(instance, index, node).ok());
            node = if node == link.from { link.to } else { link.from };
            mm += link.km.map_or(0, length_mm);
            let own = link.noise_in(kind.band).filter(|_| fibre < link.fibres);
            noise = noise.zip(own).map(|(so_far, own)| so_far + own);
            risks.extend([Risk::Link(index), Risk::Node(node)]);
        }
        let is_possible = mm <= kind.reach_mm
            && noise.is_some_and(|noise| noise <= kind.max_noise)
            && demand.max_hops.is_none_or(|most| entry.links.len() <= most as usize)
            && !risks.iter().any(|risk| barred.contains(risk))
            && known.uses.iter().all(|one| directions.contains(one))
            && !known.avoids.iter().any(|one| directions.contains(one));
        if let Some(price) = is_possible.then(|| price_of(entry, &directions)).flatten()
            && least.as_ref().is_none_or(|(least, _)| price < *least)
        {
            // The last node is the target, which every route has.
            least = Some((price, risks[..risks.len() - 1].to_vec()));
        }
    }
    least
}
