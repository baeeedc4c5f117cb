//! Which of a demand's carriers dominate others.

use std::cmp::Reverse;

use super::Service;

use crate::{Carrier, Features};

/// Precondition: a lightpath may be replaced by others on its route and within its slots without
/// breaking a rule. Under any other rule, and for a protected demand, no carrier is dominated.
const SOUND_UNDER: Features = Features::VERSION_3;

/// The most steps of one search for a replacement. If the search gives up, the carrier is simply kept.
const MOST_STEPS: u64 = 500;

/// A demand's carriers in an order in which only earlier ones replace later ones.
///
/// A lightpath is *replaceable* if others, side by side in its slots and on its route, carry what
/// the demand needs of it at no higher price. Replacing ends, because each step moves down the
/// order. So some optimal plan holds no replaceable lightpath.
#[derive(Debug)]
pub struct Dominance {
    carriers: Vec<Carrier>,
    prices: Vec<f64>,
    required: u64,
    guard: u32,
    is_sound: bool,
}

impl Service {
    /// Dominance among the carriers, where each lightpath adds `price` to what is minimised.
    /// If only slots count, that is 0.
    pub fn dominance(&self, price: impl Fn(&Carrier) -> f64) -> Dominance {
        let required = self.required;
        let mut carriers = self.carriers.clone();
        carriers.sort_by(|a, b| {
            let key = |c: &Carrier| {
                (c.width, Reverse(c.capacity.min(required)), Reverse((c.reach_mm, c.max_noise)))
            };
            key(a).cmp(&key(b)).then(price(a).total_cmp(&price(b))).then(a.cost.total_cmp(&b.cost))
        });
        Dominance {
            prices: carriers.iter().map(price).collect(),
            carriers,
            required,
            guard: self.guard,
            is_sound: self.features.is_subset(SOUND_UNDER) && self.protection.is_none(),
        }
    }
}

impl Dominance {
    /// The carriers, narrowest and best first. The other methods name them by position.
    pub fn carriers(&self) -> &[Carrier] {
        &self.carriers
    }

    /// The carriers that are not replaceable in every mix. It adds its work to `steps`.
    pub fn undominated(&self, steps: &mut u64) -> Vec<usize> {
        (0..self.carriers.len()).filter(|&at| self.replacement(at, 0, steps).is_none()).collect()
    }

    /// Earlier carriers that replace one lightpath of carrier `at`, while the demand's other
    /// lightpaths offer the capacity `others`. It adds its work to `steps`.
    pub fn replacement(&self, at: usize, others: u64, steps: &mut u64) -> Option<Vec<usize>> {
        let replaced = &self.carriers[at];
        let needed = self.required.saturating_sub(others).min(replaced.capacity);
        let reaches = |&other: &usize| self.carriers[other].may_replace(replaced);
        let candidates: Vec<_> = (0..at).filter(reaches).collect();
        let (mut chosen, mut own_steps) = (Vec::new(), 0);
        let budget = (self.cells(at), self.prices[at]);
        let found =
            self.is_sound && self.fill(&candidates, needed, budget, &mut chosen, &mut own_steps);
        *steps += own_steps + at as u64;
        found.then_some(chosen)
    }

    fn cells(&self, at: usize) -> u32 {
        self.carriers[at].width + self.guard
    }

    /// Adds candidates to `chosen` until they offer what is `missing`, within cells and a price.
    fn fill(
        &self,
        candidates: &[usize],
        missing: u64,
        (cells, price): (u32, f64),
        chosen: &mut Vec<usize>,
        steps: &mut u64,
    ) -> bool {
        if missing == 0 {
            return true;
        }
        for (position, &at) in candidates.iter().enumerate().rev() {
            *steps += 1;
            if *steps > MOST_STEPS {
                break;
            }
            if self.cells(at) <= cells && self.prices[at] <= price {
                chosen.push(at);
                let missing = missing.saturating_sub(self.carriers[at].capacity);
                let left = (cells - self.cells(at), price - self.prices[at]);
                if self.fill(&candidates[..=position], missing, left, chosen, steps) {
                    return true;
                }
                chosen.pop();
            }
        }
        false
    }
}
