//! The types of the fields that an instance computes from its parts.

use std::ops::Range;
use std::sync::Arc;

use crate::Carrier;
use crate::routes::OwnRules;

/// A run of cells of one fibre that no new lightpath may hold. It includes the guard above it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Taken {
    /// The fibre.
    pub fibre: u32,
    /// The cells.
    pub cells: Range<u32>,
}

/// The capacity that one demand's fixed lightpaths provide, and which of them lack a backup.
#[derive(Clone, Debug, Default)]
pub(super) struct FixedPart {
    pub capacity: u64,
    pub without_backup: Vec<usize>,
}

/// The demands' values as whole numbers, if the objective counts them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    /// The greatest common divisor of the values, in millionths.
    pub unit: u64,
    pub units: Vec<u64>,
}

/// The greatest common divisor of all parts of prices: `steps / per_one`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PriceUnit {
    /// A power of ten. Each part is rounded to a whole number of steps of `1 / per_one`.
    pub per_one: u64,
    pub steps: u64,
}

/// A demand's own rules on routes, and the carriers that have a route under them.
#[derive(Clone, Debug)]
pub(crate) struct OwnService {
    pub rules: Arc<OwnRules>,
    pub carriers: Vec<Carrier>,
}

/// The result of checking whether each demand could be served on an otherwise empty network.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    pub obstacles: Vec<(usize, String)>,
    /// The demands whose search for two disjoint routes within reach has given up.
    pub undecided: Vec<usize>,
}
