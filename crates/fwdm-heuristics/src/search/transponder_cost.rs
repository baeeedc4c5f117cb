//! The last phase: lowers the transponder cost of a plan without raising its slots.

use fwdm_model::{Carrier, Clock, TieRule};

use super::state::State;

/// For each pass, the steps that a swap may take to clear its conflicts.
const PATIENCE: [u64; 4] = [0, 30, 300, 3000];
/// The most lightpaths of a demand that one swap considers.
const MOST_MERGED: usize = 64;

/// Some lightpaths of a demand, and cheaper ones to replace them.
struct Swap {
    /// The dropped lightpaths, named by mode because a roll-back renumbers lightpaths.
    dropped: Vec<Option<usize>>,
    added: Vec<(Carrier, u64)>,
    saving: f64,
    /// The slots that it adds to the demand.
    growth: i64,
}

impl State<'_> {
    /// Swaps modes for cheaper ones wherever the conflicts that follow can be
    /// negotiated away, until `effort` is spent. Starts and ends free of conflicts.
    pub fn lower_transponder_cost(&mut self, effort: u64, clock: &Clock) {
        let last_effort = self.placer.effort + effort;
        // A change of mix in the negotiation could undo the saving.
        self.resplitting = 0.0;
        let mut open: Vec<usize> = (0..self.instance.demands().len()).collect();
        for patience in PATIENCE {
            // Swaps that take no more spectrum go first, as the others use up the room.
            for may_grow in [false, true] {
                let mut still_open = Vec::new();
                for demand in open {
                    loop {
                        if self.placer.effort >= last_effort || clock.stop().is_some() {
                            return;
                        }
                        let swaps = self.swaps(demand);
                        let mut allowed =
                            swaps.iter().filter(|swap| may_grow || swap.growth <= 0).take(2);
                        if !allowed.any(|swap| self.attempt(demand, swap, patience)) {
                            still_open.extend((!swaps.is_empty()).then_some(demand));
                            break;
                        }
                    }
                }
                open = still_open;
            }
        }
    }

    /// The swaps that save anything, the best first.
    fn swaps(&mut self, demand: usize) -> Vec<Swap> {
        let ids = &self.paths_of_demand[demand];
        if ids.first().is_none_or(|&id| self.paths[id as usize].mode().is_none()) {
            return Vec::new();
        }
        let mut held: Vec<Carrier> = ids
            .iter()
            .map(|&id| self.paths[id as usize].carrier(self.instance, self.unit))
            .collect();
        self.placer.effort += 1000 + 200 * held.len() as u64;
        let carried: u128 = held.iter().map(|carrier| u128::from(carrier.capacity)).sum();
        let surplus = carried - u128::from(self.instance.required(demand));
        let price_per_bit = |carrier: &Carrier| carrier.cost / carrier.capacity as f64;
        held.sort_by(|a, b| price_per_bit(b).total_cmp(&price_per_bit(a)));
        let carriers = self.fitting_carriers(demand);

        let mut mixes = vec![Vec::new()];
        let most = if self.instance.may_split() { 2 } else { 1 };
        mixes.extend(
            carriers.iter().flat_map(|&one| (1..=most).map(move |count| vec![(one, count)])),
        );
        if held.len() <= MOST_MERGED {
            mixes.push(self.selector.select_among(
                &carriers,
                self.instance.required(demand),
                TieRule::Cost,
            ));
        }
        held.truncate(MOST_MERGED);
        let guard = self.instance.guard_slots();
        let swaps = mixes.into_iter().map(|added| Swap::new(&held, surplus, added, guard));
        let mut swaps: Vec<Swap> = swaps.filter(|swap| swap.saving > 0.0).collect();
        swaps.sort_by(|a, b| b.saving.total_cmp(&a.saving).then(a.growth.cmp(&b.growth)));
        swaps.dedup_by(|a, b| a.added == b.added);
        swaps
    }

    fn attempt(&mut self, demand: usize, swap: &Swap, patience: u64) -> bool {
        self.undo_log.open();
        for &mode in &swap.dropped {
            let ids = self.paths_of_demand[demand].iter().copied();
            if let Some(id) = ids.rev().find(|&id| self.paths[id as usize].mode() == mode) {
                self.remove(id);
            }
        }
        let placed = swap.added.iter().all(|(carrier, count)| {
            (0..*count).all(|_| self.add_cheapest(demand, carrier, 1).is_ok())
        });
        let cleared =
            placed && ((0..patience).any(|_| !self.step()) || self.grid.overfull_cells() == 0);
        match cleared {
            true => drop(self.undo_log.close()),
            false => self.roll_back(),
        }
        cleared
    }
}

impl Swap {
    /// Adds a mix, and then drops each lightpath that has become spare, in the order of `held`.
    fn new(held: &[Carrier], mut surplus: u128, added: Vec<(Carrier, u64)>, guard: u32) -> Self {
        let (mut spent, mut saved, mut growth, mut dropped) = (0.0, 0.0, 0, Vec::new());
        for &(carrier, count) in &added {
            surplus += u128::from(carrier.capacity) * u128::from(count);
            spent += carrier.cost * count as f64;
            growth += i64::from(carrier.width + guard) * count as i64;
        }
        for carrier in held {
            if let Some(left) = surplus.checked_sub(carrier.capacity.into()) {
                surplus = left;
                saved += carrier.cost;
                growth -= i64::from(carrier.width + guard);
                dropped.push(carrier.mode);
            }
        }
        // The margin keeps rounding from passing for a saving.
        Self { dropped, added, saving: saved * (1.0 - 1e-9) - spent, growth }
    }
}
