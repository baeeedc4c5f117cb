//! Which objectives some runs have, and so the words for their results.

use fwdm_model::Goal;

use super::row::Row;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Objectives {
    has_slots: bool,
    pub has_traffic: bool,
    pub has_prices: bool,
}

impl Objectives {
    pub fn of<'r, 'a: 'r>(rows: impl IntoIterator<Item = &'r Row<'a>>) -> Self {
        let mut all = Self::default();
        for row in rows {
            match row.case.objective() {
                Goal::Slots => all.has_slots = true,
                Goal::Traffic => all.has_traffic = true,
                _ => all.has_prices = true,
            }
        }
        all
    }

    /// Whether any objective is not `slots`.
    pub fn has_others(self) -> bool {
        self.has_traffic || self.has_prices
    }

    /// The words for `slots` alone, for `traffic` alone, for priced objectives alone, or else for a mixture.
    pub fn choose<T>(self, [slots, traffic, prices, mixed]: [T; 4]) -> T {
        match (self.has_slots, self.has_traffic, self.has_prices) {
            (_, false, false) => slots,
            (false, true, false) => traffic,
            (false, false, true) => prices,
            _ => mixed,
        }
    }

    /// What the column `excess_percent` measures.
    pub fn excess(self) -> &'static str {
        self.choose([
            "slots above the best bound (%)",
            "carried below the best bound (%)",
            "value above the best bound (%)",
            "distance from the best bound (%)",
        ])
    }
}
