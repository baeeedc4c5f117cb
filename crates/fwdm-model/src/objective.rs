//! The objective: what makes one plan better than another, and what a bound, a gap and
//! "optimal" mean under it.

use crate::{Bound, Features, Instance, Plan};

const _: () =
    assert!(Features::VERSION_1.has_every_rule(), "does the new rule change the objective?");

/// The objective's value: what a plan reaches, or what a bound says that no plan can beat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Score {
    /// The highest slot in use, plus one. Fewer are better.
    Slots(u32),
}

impl Score {
    /// Whether a plan of this score is strictly better than one of the other.
    pub fn beats(self, other: Self) -> bool {
        match (self, other) {
            (Self::Slots(own), Self::Slots(other)) => own < other,
        }
    }

    /// Whether a plan of this score meets a bound, which is all that "optimal" ever means.
    pub fn meets(self, bound: Self) -> bool {
        self == bound
    }

    /// The share of a plan's score that a better plan might still gain, given a bound.
    pub fn gap(self, bound: Self) -> f64 {
        match (self, bound) {
            (Self::Slots(slots), Self::Slots(bound)) => gap(slots, bound),
        }
    }
}

/// `(slots - bound) / slots`: the share of a plan's spectrum that a better
/// plan might still save. It is 0 for a plan of no slots.
pub fn gap(slots: u32, bound: u32) -> f64 {
    (f64::from(slots) - f64::from(bound)) / f64::from(slots.max(1))
}

impl Plan {
    /// What the plan reaches under an instance's objective, of which this version has only one.
    /// Among plans of equal score, the lower [cost](Self::cost) is preferred.
    pub fn score(&self, _instance: &Instance) -> Score {
        Score::Slots(self.slots())
    }
}

impl Bound {
    /// The score that no plan beats.
    pub fn score(&self) -> Score {
        Score::Slots(self.slots)
    }

    /// Whether this bound rules out more than the other.
    pub fn is_tighter_than(&self, other: &Self) -> bool {
        other.score().beats(self.score())
    }
}
