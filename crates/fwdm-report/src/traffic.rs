//! What an instance's traffic is like, and its values as text.

use fwdm_model::{Demand, Feature, Goal, Instance, Traffic};

use crate::text::exact;

pub(crate) fn is_objective(instance: &Instance) -> bool {
    instance.objective() == Goal::Traffic
}

/// The value of all demands together.
pub(crate) fn total(instance: &Instance) -> f64 {
    instance.value_of_units(instance.value_units().iter().sum())
}

/// The unit of the demands' values, such as Gb/s, if all have the same.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit(Option<&'static str>);

impl Unit {
    pub fn of(instance: &Instance) -> Self {
        let all = |is: fn(&Demand) -> bool| {
            instance.demands().iter().all(|demand| demand.value.is_none() && is(demand))
        };
        Self(match () {
            () if all(|demand| matches!(demand.traffic, Traffic::Gbps(_))) => Some("Gb/s"),
            () if all(|demand| demand.traffic == Traffic::Slots(1)) => Some("demands"),
            () if all(|demand| matches!(demand.traffic, Traffic::Slots(_))) => Some("slots"),
            () => None,
        })
    }

    /// `1,200 Gb/s`, `1 demand`, or the bare number.
    pub fn after(self, value: f64) -> String {
        match self.0 {
            None => exact(value),
            Some(unit @ ("demands" | "slots")) if value == 1.0 => {
                format!("1 {}", unit.trim_end_matches('s'))
            }
            Some(unit) => format!("{} {unit}", exact(value)),
        }
    }

    /// A value as the object of a sentence: `a value of 7.5`, or `9 slots of traffic`.
    pub fn amount(self, value: f64) -> String {
        match self.0 {
            None => format!("a value of {}", self.after(value)),
            Some("slots") => format!("{} of traffic", self.after(value)),
            Some(_) => self.after(value),
        }
    }
}

pub(crate) fn has_backups(instance: &Instance) -> bool {
    instance.features().contains(Feature::Protection)
}
