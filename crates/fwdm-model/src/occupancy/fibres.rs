//! Assigns fibres to lightpaths whose routes and slots are already chosen.

use super::taken::held_cells;
use crate::{Instance, Lightpath};

/// Colours each lane's intervals from the lowest slot up, which needs no more
/// fibres than its fullest slot has lightpaths.
///
/// This works on a lane whose fibres are [interchangeable](Instance::fibres_differ). On any other lane, each
/// lightpath keeps the fibre that it has.
pub(crate) fn assign_fibres(instance: &Instance, lightpaths: &mut [Lightpath]) {
    let network = instance.network();
    if network.lanes().iter().all(|lane| lane.fibres == 1) {
        lightpaths
            .iter_mut()
            .for_each(|lightpath| lightpath.fibres = vec![0; lightpath.links.len()]);
        return;
    }
    let mut order: Vec<&mut Lightpath> = lightpaths.iter_mut().collect();
    order.sort_by_key(|lightpath| lightpath.first_slot);
    let mut free_from: Vec<Vec<usize>> = vec![Vec::new(); network.lanes().len()];
    let differ: Vec<bool> = (0..free_from.len()).map(|lane| instance.fibres_differ(lane)).collect();
    for lightpath in order {
        let held = held_cells(instance, lightpath.first_slot, lightpath.width);
        let choose = |(hop, arc): (usize, usize)| {
            let lane = network.arcs()[arc].lane;
            if differ[lane] {
                return lightpath.fibres.get(hop).copied().unwrap_or(0);
            }
            let fibres = &mut free_from[lane];
            fibres.resize(network.lanes()[lane].fibres as usize, 0);
            let fibre = fibres.iter().position(|&free| free <= held.start).unwrap_or(0);
            fibres[fibre] = fibres[fibre].max(held.end);
            fibre as u32
        };
        lightpath.fibres = lightpath.arcs(instance).enumerate().map(choose).collect();
    }
}
