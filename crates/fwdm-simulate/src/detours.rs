//! Routes with room, for a request that has found none among its listed routes.

use fwdm_model::{Demand, Router};

use crate::live::Live;

/// The routes that are sought for each width.
const ENOUGH: usize = 8;

/// The shortest route with room at each first slot. It is empty only if no route within reach has room.
pub(crate) fn detours(
    live: &Live,
    router: &mut Router,
    demand: &Demand,
    width: u32,
    reach_mm: u64,
) -> Vec<Vec<usize>> {
    let (network, spectrum) = (live.instance.network(), &live.spectrum);
    let mut routes = Vec::new();
    for word in 0..spectrum.words() {
        let starts = |route: &[usize]| spectrum.starts(route, width, word);
        let on_arc = Vec::from_iter((0..network.arcs().len()).map(|arc| starts(&[arc])));
        // For 64 first slots at once: at which of them each node can be reached.
        let (mut reached, mut changed) = (vec![0; live.instance.nodes().len()], vec![demand.from]);
        reached[demand.from] = u64::MAX;
        while let Some(node) = changed.pop() {
            for &arc in network.outgoing(node) {
                let (next, slots) = (network.arcs()[arc].to, reached[node] & on_arc[arc]);
                if slots & !reached[next] != 0 {
                    reached[next] |= slots;
                    changed.push(next);
                }
            }
        }
        let mut untried = reached[demand.to];
        while untried != 0 && routes.len() < ENOUGH {
            let slot = untried & untried.wrapping_neg();
            let has_room = |arc: usize| on_arc[arc] & slot != 0;
            let route = router.shortest(demand.from, demand.to, reach_mm, has_room);
            untried &= !route.as_deref().map_or(slot, starts);
            routes.extend(route);
        }
    }
    routes
}
