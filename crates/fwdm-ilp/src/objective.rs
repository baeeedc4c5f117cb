//! The built-in objectives, written against the same [`Program`] as a researcher's own.

use std::str::FromStr;

use fwdm_backend::good_lp::Expression;
use fwdm_model::{Carrier, Instance, Plan, SolveError};
use fwdm_service::Price;

use crate::program::Program;

/// What to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Objective {
    /// The highest slot in use, plus one. As the objective of an [`Ilp`](crate::Ilp) it stands for
    /// the instance's own, which may be another.
    #[default]
    Slots,
    /// The cost of all transponders, and of the listed routes that lightpaths take.
    Cost,
    /// The power of all transponders.
    Power,
    /// The hops of all lightpaths together.
    Hops,
    /// The length of all lightpaths together.
    Km,
    /// The sum over all lightpaths of their slots, with the guard, times their hops.
    SlotHops,
}

impl Objective {
    const ALL: [Self; 6] =
        [Self::Slots, Self::Cost, Self::Power, Self::Hops, Self::Km, Self::SlotHops];

    /// The objective of a model that has an instance's own.
    pub(crate) fn of(instance: &Instance) -> Self {
        instance.objective().as_str().parse().unwrap_or(Self::Slots)
    }

    /// The word that the command line and files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Slots => "slots",
            Self::Cost => "cost",
            Self::Power => "power",
            Self::Hops => "hops",
            Self::Km => "km",
            Self::SlotHops => "slot-hops",
        }
    }

    /// This quantity in the variables of a program, to minimise or to constrain.
    /// Fixed lightpaths and backups count.
    pub fn expression(self, program: &Program<'_>) -> Expression {
        let instance = program.instance();
        let of_new: Expression = match self {
            Self::Slots => return program.slots(),
            Self::Cost | Self::Power => (program.lightpaths.iter())
                .map(|x| {
                    let of_entry = if self == Self::Cost { x.entry_cost } else { 0.0 };
                    (self.price().of_mode(instance, x.mode) + of_entry) * x.variable
                })
                .sum(),
            Self::Hops | Self::Km | Self::SlotHops => (program.flows.iter())
                .map(|flow| self.price().of_arc(instance, flow.width, flow.arc) * flow.variable)
                .sum(),
        };
        of_new + self.value(instance, &Plan::new(instance.fixed().to_vec()))
    }

    /// This quantity for a plan.
    pub fn value(self, instance: &Instance, plan: &Plan) -> f64 {
        match self {
            Self::Slots => plan.slots().into(),
            Self::Cost => plan.cost(instance),
            Self::Power => plan.watts(instance),
            Self::Hops => plan.hops() as f64,
            Self::Km => plan.km(instance),
            Self::SlotHops => (plan.lightpaths.iter())
                .flat_map(|path| {
                    path.arcs(instance).map(|arc| self.price().of_arc(instance, path.width, arc))
                })
                .fold(0.0, |sum, price| sum + price),
        }
    }

    /// The price of one lightpath under this objective. The highest slot is not a sum over lightpaths,
    /// so slot-hops stand in for it.
    pub(crate) fn price(self) -> Price {
        match self {
            Self::Slots | Self::SlotHops => Price::SlotHops,
            Self::Cost => Price::Cost,
            Self::Power => Price::Power,
            Self::Hops => Price::Hops,
            Self::Km => Price::Km,
        }
    }

    /// Refuses an instance without the lengths, costs or watts that the objective needs, because every
    /// plan would then be optimal.
    pub fn check(self, instance: &Instance) -> Result<(), SolveError> {
        let is_priced = |demand| {
            let has_price = |carrier: &Carrier| self.price().of_mode(instance, carrier.mode) > 0.0;
            instance.carriers(demand).iter().any(has_price)
                || self.price().of_entries(instance, demand).next().is_some()
        };
        let demands = instance.demands().len();
        let lack = match self {
            Self::Km => (instance.links().iter().position(|link| link.km.is_none()))
                .map(|link| format!("link {link} has no km")),
            Self::Cost | Self::Power if demands > 0 && !(0..demands).any(is_priced) => {
                let key = if self == Self::Cost { "a cost" } else { "watts" };
                Some(format!("no demand can use a mode that has {key}"))
            }
            _ => None,
        };
        lack.map_or(Ok(()), |lack| {
            Err(SolveError::Unsupported(format!("cannot minimise {}: {lack}", self.as_str())))
        })
    }
}

impl FromStr for Objective {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|objective| objective.as_str() == word).ok_or_else(|| {
            format!(
                "there is no objective {word:?}: choose {}",
                Self::ALL.map(Self::as_str).join(", ")
            )
        })
    }
}
