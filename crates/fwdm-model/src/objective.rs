//! The objective: what makes one plan better than another, and what a bound, a gap and
//! "optimal" mean under it.

use crate::instance::Values;
use crate::tariff::Tariff;
use crate::units::millionths;
use crate::{Bound, Features, Goal, Instance, InstanceBuilder, Plan, Traffic, caps};

const _: () =
    assert!(Features::VERSION_3.has_every_rule(), "does the new rule change the objective?");

/// A value of the objective, for a plan or for a bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Score {
    /// The highest slot in use, plus one. Fewer are better.
    Slots(u32),
    /// The value of the demands that are carried, to a millionth. More is better.
    Carried(f64),
    /// Under a [priced](Goal::is_priced) objective: the total price of all lightpaths. Less is better.
    Value(f64),
}

impl Score {
    /// Whether a plan of this score is strictly better than one of the other.
    pub fn beats(self, other: Self) -> bool {
        match (self, other) {
            (Self::Slots(own), Self::Slots(other)) => own < other,
            (Self::Carried(own), Self::Carried(other)) => millionths(own) > millionths(other),
            (Self::Value(own), Self::Value(other)) => own < other,
            (Self::Slots(_) | Self::Carried(_) | Self::Value(_), _) => false,
        }
    }

    /// Whether a plan of this score meets a bound, which is all that "optimal" ever means.
    pub fn meets(self, bound: Self) -> bool {
        match (self, bound) {
            (Self::Carried(own), Self::Carried(bound)) => millionths(own) == millionths(bound),
            _ => self == bound,
        }
    }

    /// The difference between a plan's score and a bound, as a share of the larger of the two. It is 1
    /// if the bound is on another objective.
    pub fn gap(self, bound: Self) -> f64 {
        match (self, bound) {
            (Self::Slots(slots), Self::Slots(bound)) => gap(slots, bound),
            _ if self.meets(bound) => 0.0,
            (Self::Carried(carried), Self::Carried(bound)) => {
                (bound - carried) / bound.max(carried)
            }
            (Self::Value(value), Self::Value(bound)) => {
                (value - bound) / value.abs().max(bound.abs())
            }
            (Self::Slots(_) | Self::Carried(_) | Self::Value(_), _) => 1.0,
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
            Self::Carried(value) | Self::Value(value) => value,
        }
    }

    /// The score that stands in a result's fields `slots`, `carried` and `value`.
    pub(crate) fn of_fields(
        slots: Option<u32>,
        carried: Option<f64>,
        value: Option<f64>,
    ) -> Option<Self> {
        value.map(Self::Value).or(carried.map(Self::Carried)).or(slots.map(Self::Slots))
    }
}

/// `(slots - bound) / slots`: the share of a plan's spectrum that a better
/// plan might still save. It is 0 for a plan of no slots.
pub fn gap(slots: u32, bound: u32) -> f64 {
    (f64::from(slots) - f64::from(bound)) / f64::from(slots.max(1))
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

    /// Converts a number of [units](Self::value_units) into a value.
    pub fn value_of_units(&self, units: u64) -> f64 {
        units.saturating_mul(self.values.unit) as f64 / 1e6
    }

    /// Converts a value into [units](Self::value_units), rounding down.
    pub fn units_of_value(&self, value: f64) -> u64 {
        millionths(value) / self.values.unit.max(1)
    }
}

impl Plan {
    /// What the plan reaches under an instance's objective.
    /// Among plans of equal value, fewer slots are preferred. Under the other objectives, the lower
    /// [cost](Self::cost) is.
    pub fn score(&self, instance: &Instance) -> Score {
        Score::of_fields(None, self.carried(instance), self.value(instance))
            .unwrap_or_else(|| Score::Slots(self.slots()))
    }

    /// The total price of all lightpaths, if the objective is [priced](Goal::is_priced).
    pub fn value(&self, instance: &Instance) -> Option<f64> {
        Tariff::of(instance).map(|tariff| tariff.value(tariff.of_all(&self.lightpaths)))
    }

    /// The demands that have no lightpath.
    pub fn blocked(&self, instance: &Instance) -> Vec<usize> {
        let mut is_blocked = vec![true; instance.demands().len()];
        for path in &self.lightpaths {
            is_blocked.get_mut(path.demand).into_iter().for_each(|blocked| *blocked = false);
        }
        (0..is_blocked.len()).filter(|&demand| is_blocked[demand]).collect()
    }

    /// The total value of the demands that are not blocked, if the objective is `traffic`.
    pub fn carried(&self, instance: &Instance) -> Option<f64> {
        let units = instance.value_units();
        (instance.objective() == Goal::Traffic).then(|| {
            let blocked: u64 = self.blocked(instance).iter().map(|&demand| units[demand]).sum();
            instance.value_of_units(units.iter().sum::<u64>() - blocked)
        })
    }
}

impl Bound {
    /// A bound that no plan beats this score, without a certificate or proof.
    pub fn of_score(score: Score, method: impl Into<String>) -> Self {
        match score {
            Score::Slots(slots) => Self::new(slots, method),
            Score::Carried(value) => Self::on_carried(value, method),
            Score::Value(value) => Self { value: Some(value), ..Self::new(0, method) },
        }
    }

    /// The score that no plan beats.
    pub fn score(&self) -> Score {
        Score::of_fields(None, self.carried, self.value).unwrap_or(Score::Slots(self.slots))
    }

    /// What it says of every plan, in a few words: `12 slots`, `at most 300 carried` or `cost at least 7.5`.
    pub fn claim(&self, instance: &Instance) -> String {
        match self.score() {
            Score::Slots(slots) => format!("{slots} slots"),
            Score::Carried(most) => format!("at most {most} carried"),
            Score::Value(least) => format!("{} at least {least}", instance.objective().as_str()),
        }
    }

    /// Whether this bound rules out more than the other.
    pub fn is_tighter_than(&self, other: &Self) -> bool {
        other.score().beats(self.score())
    }
}
