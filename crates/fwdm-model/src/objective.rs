//! The objective: what makes one plan better than another, and what a bound, a gap and
//! "optimal" mean under it.

use std::str::FromStr;

use crate::units::millionths;
use crate::{Bound, Features, Instance, InstanceBuilder, Plan, Traffic, caps};

const _: () =
    assert!(Features::WITH_ROUTE_RULES.has_every_rule(), "does the new rule change the objective?");

/// An instance's objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Carry every demand in the fewest slots.
    #[default]
    Slots,
    /// Carry the greatest value of demands within `max_slots`, each wholly or not at all.
    Traffic,
}

impl Goal {
    /// The word that files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Slots => "slots",
            Self::Traffic => "traffic",
        }
    }
}

impl FromStr for Goal {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        let known = [Self::Slots, Self::Traffic].into_iter().find(|one| one.as_str() == word);
        known.ok_or_else(|| format!("there is no objective {word:?}: choose slots or traffic"))
    }
}

/// The objective's value: what a plan reaches, or what a bound says that no plan can beat.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Score {
    /// The highest slot in use, plus one. Fewer are better.
    Slots(u32),
    /// The value of the demands that are carried, to a millionth. More is better.
    Carried(f64),
}

impl Score {
    /// Whether a plan of this score is strictly better than one of the other.
    pub fn beats(self, other: Self) -> bool {
        match (self, other) {
            (Self::Slots(own), Self::Slots(other)) => own < other,
            (Self::Carried(own), Self::Carried(other)) => millionths(own) > millionths(other),
            (Self::Slots(_) | Self::Carried(_), _) => false,
        }
    }

    /// Whether a plan of this score meets a bound, which is all that "optimal" ever means.
    pub fn meets(self, bound: Self) -> bool {
        match (self, bound) {
            (Self::Carried(own), Self::Carried(bound)) => millionths(own) == millionths(bound),
            _ => self == bound,
        }
    }

    /// The distance between a plan's score and a bound, as a share of the larger of the two.
    /// It is 1 if the bound is on something else.
    pub fn gap(self, bound: Self) -> f64 {
        match (self, bound) {
            (Self::Slots(slots), Self::Slots(bound)) => gap(slots, bound),
            _ if self.meets(bound) => 0.0,
            (Self::Carried(carried), Self::Carried(bound)) => {
                (bound - carried) / bound.max(carried)
            }
            (Self::Slots(_) | Self::Carried(_), _) => 1.0,
        }
    }

    /// How much worse it is than a reference, as a share of the reference; none if that is 0.
    pub fn excess(self, reference: Self) -> Option<f64> {
        let ratio = (reference.number() > 0.0).then(|| self.number() / reference.number())?;
        Some(if matches!(self, Self::Carried(_)) { 1.0 - ratio } else { ratio - 1.0 })
    }

    /// The bare number.
    pub fn number(self) -> f64 {
        match self {
            Self::Slots(slots) => slots.into(),
            Self::Carried(value) => value,
        }
    }
}

/// `(slots - bound) / slots`: the share of a plan's spectrum that a better
/// plan might still save. It is 0 for a plan of no slots.
pub fn gap(slots: u32, bound: u32) -> f64 {
    (f64::from(slots) - f64::from(bound)) / f64::from(slots.max(1))
}

/// The demands' values as whole numbers, if the objective counts them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    /// Their greatest common divisor, in millionths.
    unit: u64,
    units: Vec<u64>,
}

impl Values {
    pub fn new(parts: &InstanceBuilder) -> Result<Self, String> {
        if parts.objective != Goal::Traffic {
            return Ok(Self::default());
        }
        let value = |demand: &crate::Demand| match demand.traffic {
            Traffic::Gbps(gbps) => demand.value.unwrap_or(gbps),
            Traffic::Slots(slots) => demand.value.unwrap_or(slots.into()),
        };
        let (total, most) = (parts.demands.iter().map(value).sum::<f64>(), caps::MAX_VALUE);
        if total > most {
            return Err(format!(
                "the demands' values add up to {total:.3e}, over the limit of {most:e}"
            ));
        }
        let all: Vec<u64> = parts.demands.iter().map(|one| millionths(value(one)).max(1)).collect();
        let unit = all.iter().copied().fold(0, num_integer::gcd).max(1);
        Ok(Self { unit, units: all.iter().map(|value| value / unit).collect() })
    }
}

impl Instance {
    /// Whether a plan may leave a demand out: under the objective `traffic`, one with no fixed lightpath.
    pub fn may_block(&self, demand: usize) -> bool {
        self.objective() == Goal::Traffic && self.fixed_capacity(demand) == 0
    }

    /// Each demand's value, in units of the greatest common divisor of all. It is empty unless the objective is `traffic`.
    pub fn value_units(&self) -> &[u64] {
        &self.values.units
    }

    /// The value of so many [units](Self::value_units).
    pub fn value_of_units(&self, units: u64) -> f64 {
        units.saturating_mul(self.values.unit) as f64 / 1e6
    }

    /// The whole [units](Self::value_units) in a value.
    pub fn units_of_value(&self, value: f64) -> u64 {
        millionths(value) / self.values.unit.max(1)
    }
}

impl Plan {
    /// What the plan reaches under an instance's objective.
    /// Among plans of equal score, the lower [cost](Self::cost) is preferred.
    pub fn score(&self, instance: &Instance) -> Score {
        self.carried(instance).map_or_else(|| Score::Slots(self.slots()), Score::Carried)
    }

    /// The demands that have no lightpath.
    pub fn blocked(&self, instance: &Instance) -> Vec<usize> {
        let mut is_blocked = vec![true; instance.demands().len()];
        for path in &self.lightpaths {
            is_blocked.get_mut(path.demand).into_iter().for_each(|blocked| *blocked = false);
        }
        (0..is_blocked.len()).filter(|&demand| is_blocked[demand]).collect()
    }

    /// The value of the other demands, if the objective is `traffic`.
    pub fn carried(&self, instance: &Instance) -> Option<f64> {
        let units = instance.value_units();
        (instance.objective() == Goal::Traffic).then(|| {
            let blocked: u64 = self.blocked(instance).iter().map(|&demand| units[demand]).sum();
            instance.value_of_units(units.iter().sum::<u64>() - blocked)
        })
    }
}

impl Bound {
    /// A bound, on a solver's word, that no plan beats this score.
    pub fn of_score(score: Score, method: impl Into<String>) -> Self {
        match score {
            Score::Slots(slots) => Self::new(slots, method),
            Score::Carried(value) => Self::on_carried(value, method),
        }
    }

    /// The score that no plan beats.
    pub fn score(&self) -> Score {
        self.carried.map_or(Score::Slots(self.slots), Score::Carried)
    }

    /// Whether this bound rules out more than the other.
    pub fn is_tighter_than(&self, other: &Self) -> bool {
        other.score().beats(self.score())
    }
}
