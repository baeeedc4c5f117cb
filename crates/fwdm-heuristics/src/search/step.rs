//! One step of the negotiation: it chooses a move for a lightpath that is waiting or in conflict.

use super::random::chance;
use super::solution::Path;
use super::state::State;
use super::tuning;

impl State<'_> {
    /// One step of the negotiation; false if every lightpath is placed and none is in conflict.
    #[inline]
    pub fn step(&mut self) -> bool {
        if let Some(path) = self.waiting.pop() {
            self.place_waiting(path);
        } else if let Some((id, lane)) = self.next_conflict() {
            let path = &self.paths[id as usize];
            let has_choice = (path.mode().is_some() || self.has_widths_to_choose)
                && !self.placer.mates.is_protected(path);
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
            if !self.placer.mates.is_protected(&path) {
                return self.cover(path.demand as usize);
            }
            // Only packing can divide a pair, so this one waits for a better incumbent.
            self.placer.effort += tuning::EFFORT_OF_WAITING;
            return self.waiting.push(path);
        }
        path.route.clear();
        if self.placer.place(&mut path, &mut self.grid, &mut self.rng) {
            self.add(path);
        } else {
            self.waiting.push(path);
        }
    }
}
