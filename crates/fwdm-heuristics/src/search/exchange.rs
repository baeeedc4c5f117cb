//! The exchange move: a lightpath trades slots with another whose ends span most of its route.
//!
//! When the lanes are almost full, a long lightpath finds no room in any other
//! slot, unless a similar one makes way. The trade carries its conflict to
//! another slot, where a shorter lightpath may be able to end it.

use rand::RngCore;

use super::random::below;
use super::state::State;

impl State<'_> {
    /// Trades slots with a partner if that costs no more. Returns false if there is no partner.
    pub fn exchange(&mut self, id: u32, lane: usize) -> bool {
        let Some(partner) = self.partner(id, lane) else { return false };
        let old = [id, partner].map(|id| self.rip_up(id));
        let mut new = old.clone();
        (new[0].start, new[1].start) = (old[1].start, old[0].start);
        let old_cost: f32 = old.iter().map(|path| self.placer.cost(path, &self.grid)).sum();
        let new_cost: f32 =
            new.iter_mut().map(|path| self.placer.route_in_slot(path, &self.grid)).sum();
        for (id, path) in
            [id, partner].into_iter().zip(if new_cost <= old_cost { new } else { old })
        {
            self.reinsert(id, path);
        }
        true
    }

    /// A random lightpath of equal width in other slots. The lane in conflict cuts the route of
    /// `id` in two, and the partner joins the ends of the longer part.
    fn partner(&mut self, id: u32, lane: usize) -> Option<u32> {
        let (path, lanes) = (&self.paths[id as usize], self.instance.network().lanes());
        let demand = &self.instance.demands()[path.demand as usize];
        let hop = path.route.iter().position(|&used| used as usize == lane)?;
        let node_after = |hops: usize| {
            let cross =
                |node, &lane: &u32| lanes[lane as usize].from + lanes[lane as usize].to - node;
            path.route[..hops].iter().fold(demand.from, cross)
        };
        let demands = match 2 * hop >= path.route.len() {
            true => self.demand_index.between(demand.from, node_after(hop)),
            false => self.demand_index.between(node_after(hop + 1), demand.to),
        };
        let &(_, demand) = demands.get(below(demands.len(), self.rng.next_u32()))?;
        let ids = &self.paths_of_demand[demand as usize];
        let partner = *ids.get(below(ids.len(), self.rng.next_u32()))?;
        let other = &self.paths[partner as usize];
        (other.width == path.width && other.start.abs_diff(path.start) >= path.width)
            .then_some(partner)
    }
}
