//! What a unit of price and a cell of each strip count for in one period of the price search.

/// All amounts are on the scale of the ejection costs.
#[derive(Clone, Default)]
pub(super) struct Rates {
    /// What a unit of price counts for.
    pub of_price: f32,
    /// For each strip: the bound's dual of a cell, in units of price. Empty if there are none.
    pub duals: Vec<f32>,
    /// The share of the duals that a placed lightpath is charged. The rest rewards filling a bottleneck.
    pub share_of_duals: f32,
    /// For each strip: what a cell costs for the shortages that the search has met. Empty stands for 0.
    pub congestion: Vec<f32>,
}

/// What lightpaths that are not placed yet are expected to cost.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    /// Their price, their duals and their congestion together.
    pub total: f32,
    /// The congestion alone, which stands for how hard they are to place.
    pub congestion: f32,
}

impl Estimate {
    pub const IMPOSSIBLE: Self = Self { total: f32::INFINITY, congestion: 0.0 };

    pub fn plus(self, other: Self) -> Self {
        Self { total: self.total + other.total, congestion: self.congestion + other.congestion }
    }

    pub fn times(self, count: f32) -> Self {
        Self { total: self.total * count, congestion: self.congestion * count }
    }

    pub fn min(self, other: Self) -> Self {
        if other.total < self.total { other } else { self }
    }
}
