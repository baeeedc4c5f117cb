//! One step of the negotiation: it chooses a move for a lightpath that is waiting or in conflict.

use super::random::chance;
use super::solution::Path;
use super::state::State;

impl State<'_> {
    /// One step of the negotiation; false if every lightpath is placed and none is in conflict.
    #[inline]
    pub fn step(&mut self) -> bool {
        if let Some(path) = self.waiting.pop() {
            self.place_waiting(path);
        } else if let Some((id, lane)) = self.next_conflict() {
            let has_choice = self.paths[id as usize].mode().is_some() || self.has_widths_to_choose;
            if has_choice && chance(self.resplitting, &mut self.rng) {
                self.resplit(id);
            } else if !(chance(self.exchanging, &mut self.rng) && self.exchange(id, lane)) {
                self.reroute(id);
            }
        } else {
            return false;
        }
        self.count_step();
        true
    }

    #[inline]
    fn reroute(&mut self, id: u32) {
        let mut path = self.rip_up(id);
        self.placer.place(&mut path, &mut self.grid, &mut self.rng);
        self.reinsert(id, path);
    }

    fn place_waiting(&mut self, mut path: Path) {
        if path.width as usize > self.grid.cells_per_lane() {
            return self.cover(path.demand as usize);
        }
        path.route.clear();
        if self.placer.place(&mut path, &mut self.grid, &mut self.rng) {
            self.add(path);
        } else {
            self.waiting.push(path);
        }
    }
}
