//! A request of dynamic traffic.

use crate::Demand;

/// A demand that arrives at some time and, unless it is blocked, leaves later.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// When it arrives, in any unit.
    pub arrival: f64,
    /// How long it stays, in the same unit.
    pub holding: f64,
    /// What it asks for.
    pub demand: Demand,
    /// Whether it counts towards the blocking probability. Requests in the warm-up do not.
    pub counted: bool,
}

impl Request {
    /// A request that counts.
    pub fn new(arrival: f64, holding: f64, demand: Demand) -> Self {
        Self { arrival, holding, demand, counted: true }
    }
}
