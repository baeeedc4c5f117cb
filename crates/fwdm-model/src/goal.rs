//! The objectives that an instance can have. `objective.rs` says how each one judges a plan.

use std::str::FromStr;

/// An instance's objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Goal {
    /// Carry every demand in the fewest slots.
    #[default]
    Slots,
    /// Carry the greatest value of demands within `max_slots`, each wholly or not at all.
    Traffic,
    /// The least cost: of each lightpath's mode, and of its entry in its demand's listed routes.
    Cost,
    /// The fewest watts of all lightpaths' modes.
    Power,
    /// The least length of all lightpaths.
    Km,
    /// The fewest links of all lightpaths.
    Hops,
    /// The least sum over all lightpaths of their slots, with the guard, times their links.
    SlotHops,
}

impl Goal {
    /// Every objective that this version knows.
    pub const ALL: &[Self] = &[
        Self::Slots,
        Self::Traffic,
        Self::Cost,
        Self::Power,
        Self::Km,
        Self::Hops,
        Self::SlotHops,
    ];

    /// The word that files use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Slots => "slots",
            Self::Traffic => "traffic",
            Self::Cost => "cost",
            Self::Power => "power",
            Self::Km => "km",
            Self::Hops => "hops",
            Self::SlotHops => "slot-hops",
        }
    }

    /// Whether it is to carry every demand, within `max_slots` if there is one, at the least total
    /// price of all lightpaths. That total is a plan's [value](crate::Plan::value).
    pub fn is_priced(self) -> bool {
        !matches!(self, Self::Slots | Self::Traffic)
    }
}

impl FromStr for Goal {
    type Err = String;

    fn from_str(word: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|one| one.as_str() == word).ok_or_else(|| {
            let known = Vec::from_iter(Self::ALL.iter().map(|one| one.as_str())).join(", ");
            format!("there is no objective {word:?}: choose {known}")
        })
    }
}
