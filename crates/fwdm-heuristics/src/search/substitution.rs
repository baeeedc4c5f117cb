//! The negotiation under `traffic`, for demands of one cell each. It places more value than the
//! incumbent has, overlaps allowed. A lightpath in conflict may then give way to a blocked demand.

use fwdm_model::{Carrier, Instance};
use fwdm_service::carriers::by_reach;

use super::blocked::Blocked;
use super::incumbent::Incumbent;
use super::kernel::InstructionSet;
use super::random::chance;
use super::solution::{Path, Solution};
use super::state::State;
use super::tuning;

pub(super) struct Substitution<'a> {
    incumbent: &'a Incumbent<'a>,
    state: State<'a>,
    blocked: Blocked<'a>,
    /// For each demand that can be served: a template of its lightpath, without route or slot.
    unplaced: Vec<Option<Path>>,
    target_set_at_step: u64,
}

impl<'a> Substitution<'a> {
    /// Whether each demand needs at most one lightpath of one cell.
    pub fn suits(instance: &Instance, incumbent: &Incumbent) -> bool {
        let is_single = |demand| {
            let serves = |one: &Carrier| one.capacity >= instance.required(demand);
            instance
                .carriers(demand)
                .iter()
                .all(|one| serves(one) && incumbent.unit.cells(one.width) == 1)
        };
        State::may_replace_lightpaths(instance)
            && incumbent.cells() > 0
            && (0..instance.demands().len()).all(is_single)
    }

    pub fn new(
        instance: &'a Instance,
        incumbent: &'a Incumbent<'a>,
        start: &Solution,
        seed: u64,
        set: InstructionSet,
    ) -> Self {
        let in_band = Solution { slots: start.unit.slots(incumbent.cells()), ..start.clone() };
        let mut state = State::new(instance, &in_band, seed, set);
        (state.exchanging, state.resplitting) = (tuning::EXCHANGING, 0.0);
        let mut unplaced: Vec<_> = (0..instance.demands().len())
            .map(|demand| {
                let carrier = by_reach(instance.carriers(demand)).pop()?;
                let mut path = Path::new(demand, start.unit.kind(&carrier));
                path.pair = state.placer.candidates.pair(&path, &carrier);
                Some(path)
            })
            .collect();
        instance.obstacles().for_each(|(demand, _)| unplaced[demand] = None);
        let blocked = Blocked::new(instance, incumbent, start);
        Self { incumbent, state, blocked, unplaced, target_set_at_step: 0 }
    }

    /// Steps for about this much effort, or until a new incumbent, and returns the effort spent.
    pub fn round(&mut self, effort: u64) -> u64 {
        let before = self.state.placer.effort;
        if self.state.adopt_weights(self.incumbent.weights()) {
            self.state.placer.effort += self.blocked.set_prices(&self.incumbent.prices());
        }
        self.state.diversify_if_stalled(self.target_set_at_step);
        let lightpaths = self.state.paths.len();
        while self.state.placer.effort - before < effort {
            if !self.blocked.would_be_best() {
                self.admit();
            } else if self.state.grid.overfull_cells() == 0 {
                self.state.placer.effort += 10 * lightpaths as u64;
                self.incumbent.offer(self.state.solution());
                break;
            } else if chance(tuning::SUBSTITUTING, &mut self.state.rng) {
                self.substitute();
            } else {
                self.state.step();
            }
        }
        self.state.placer.effort - before
    }

    /// A random blocked demand's lightpath at its cheapest place, with the cost of that place.
    fn draw(&mut self) -> Option<(f32, Path)> {
        let State { placer, grid, rng, .. } = &mut self.state;
        placer.effort += 20;
        let mut path = self.unplaced[self.blocked.draw(rng)?].clone()?;
        placer.place(&mut path, grid, rng).then(|| (placer.cost(&path, grid), path))
    }

    fn admit(&mut self) {
        let drawn: Vec<_> = (0..tuning::DEMANDS_COMPARED[0]).filter_map(|_| self.draw()).collect();
        let per_unit = |(cost, path): &(f32, Path)| {
            cost / self.incumbent.loss_if_left_out(path.demand as usize) as f32
        };
        let Some((_, path)) = drawn.into_iter().min_by(|a, b| per_unit(a).total_cmp(&per_unit(b)))
        else {
            return;
        };
        self.blocked.take_like(path.demand as usize);
        self.state.add(path);
        self.target_set_at_step = self.state.steps;
    }

    /// Swaps a lightpath in conflict for a blocked demand's, if that costs no more and the carried
    /// value still beats the incumbent.
    fn substitute(&mut self) {
        let Some((id, _)) = self.state.next_conflict() else { return };
        let mut old = self.state.remove(id);
        let drawn: Vec<_> = (0..tuning::DEMANDS_COMPARED[1]).filter_map(|_| self.draw()).collect();
        let State { placer, grid, rng, .. } = &mut self.state;
        placer.place(&mut old, grid, rng);
        let budget = placer.cost(&old, grid);
        let new = drawn
            .into_iter()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|(cost, _)| *cost <= budget);
        let mut kept = old;
        if let Some((_, new)) = new {
            self.blocked.take_like(new.demand as usize);
            self.blocked.add(kept.demand as usize);
            if self.blocked.would_be_best() {
                kept = new;
            } else {
                self.blocked.take_like(kept.demand as usize);
                self.blocked.add(new.demand as usize);
            }
        }
        self.state.add(kept);
        self.state.count_step();
    }
}
