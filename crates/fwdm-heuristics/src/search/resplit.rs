//! The re-split move: a demand that is in conflict tries another mix of modes.

use fwdm_model::{Carrier, TieRule};

use rand::RngCore;

use super::random::{below, chance};
use super::state::State;

/// The most lightpaths that one move rips up.
const MOST_RIPPED_UP: usize = 4;
/// The most lightpaths that one move adds.
const MOST_ADDED: u64 = 12;

impl State<'_> {
    /// The carriers of a demand that fit within the target.
    pub fn fitting_carriers(&self, demand: usize) -> Vec<Carrier> {
        let mut carriers = self.instance.carriers(demand);
        carriers.retain(|carrier| {
            self.unit.cells(carrier.width) as usize <= self.grid.cells_per_lane()
        });
        carriers
    }

    /// The capacity that a demand still lacks with its present lightpaths.
    pub fn shortfall(&self, demand: usize) -> u64 {
        let service = self.instance.service(demand);
        let modes = self.paths_of_demand[demand].iter().map(|&id| self.paths[id as usize].mode());
        u128::from(service.required()).saturating_sub(service.capacity(modes)) as u64
    }

    /// Adds the narrowest mix that makes up a demand's shortfall.
    pub fn cover(&mut self, demand: usize) {
        let (carriers, short) = (self.fitting_carriers(demand), self.shortfall(demand));
        for (carrier, count) in self.selector.select_among(&carriers, short, TieRule::Paper) {
            for _ in 0..count {
                if let Err(path) = self.add_cheapest(demand, &carrier, 0) {
                    self.waiting.push(path);
                }
            }
        }
    }

    /// Rips up a lightpath and some others of its demand, and replaces them by a random mix if that
    /// costs no more.
    #[cold]
    pub fn resplit(&mut self, id: u32) {
        let demand = self.paths[id as usize].demand as usize;
        let mut ripped_up = Vec::new();
        let mut old_cost = 0.0;
        let mut next = id;
        loop {
            let path = self.remove(next);
            old_cost += self.placer.cost(&path, &self.grid);
            ripped_up.push(path);
            let siblings = self.paths_of_demand[demand].len();
            if siblings == 0 || ripped_up.len() == MOST_RIPPED_UP || chance(0.4, &mut self.rng) {
                break;
            }
            next = self.paths_of_demand[demand][below(siblings, self.rng.next_u32())];
        }
        let mix = self.random_mix(demand);
        let mut added = Vec::new();
        let mut new_cost = if mix.iter().map(|&(_, count)| count).sum::<u64>() > MOST_ADDED {
            f32::INFINITY
        } else {
            0.0
        };
        for (carrier, count) in mix.iter().rev() {
            for _ in 0..*count {
                if new_cost > old_cost {
                    break;
                }
                let placed = self.add_cheapest(demand, carrier, ripped_up[0].level).ok();
                added.extend(placed.map(|(id, _)| id));
                new_cost += placed.map_or(f32::INFINITY, |(_, cost)| cost);
            }
        }
        if new_cost > old_cost {
            for id in added {
                self.remove(id);
            }
            for path in ripped_up {
                self.add(path);
            }
        }
        self.placer.effort += 2000;
    }

    /// The narrowest mix for a demand's shortfall, under one of three random restrictions around a
    /// random mode: no wider mode, no mode of shorter reach, or at least one lightpath of that
    /// mode.
    fn random_mix(&mut self, demand: usize) -> Vec<(Carrier, u64)> {
        let (mut carriers, mut short) = (self.fitting_carriers(demand), self.shortfall(demand));
        let pivot = carriers[below(carriers.len(), self.rng.next_u32())];
        let mut forced = None;
        match self.rng.next_u32() % 4 {
            0 => carriers.retain(|carrier| carrier.width <= pivot.width),
            1 => carriers.retain(|carrier| carrier.goes_wherever(&pivot)),
            _ if short > 0 => {
                short = short.saturating_sub(pivot.capacity);
                forced = Some((pivot, 1));
            }
            _ => {}
        }
        let tie = if chance(0.75, &mut self.rng) { TieRule::Paper } else { TieRule::Cost };
        let mut mix = self.selector.select_among(&carriers, short, tie);
        mix.extend(forced);
        mix.sort_by_key(|(carrier, _)| carrier.width);
        mix
    }
}
