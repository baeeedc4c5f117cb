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
