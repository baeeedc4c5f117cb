//! Which objectives some runs have, and so the words for their results.

use fwdm_model::Goal;

use super::row::Row;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Objectives {
    Slots,
    Traffic,
    Both,
}

impl Objectives {
    pub fn of<'r, 'a: 'r>(rows: impl IntoIterator<Item = &'r Row<'a>>) -> Self {
        let each = rows.into_iter().map(|row| match row.case.objective() {
            Goal::Traffic => Self::Traffic,
            _ => Self::Slots,
        });
        each.reduce(|one, other| if one == other { one } else { Self::Both }).unwrap_or(Self::Slots)
    }

    pub fn has_traffic(self) -> bool {
        self != Self::Slots
    }

    /// What the column `excess_percent` measures.
    pub fn excess(self) -> &'static str {
        match self {
            Self::Slots => "slots above the best bound (%)",
            Self::Traffic => "carried below the best bound (%)",
            Self::Both => "distance from the best bound (%)",
        }
    }
}
