//! Seeded instances. One seed gives one instance on every platform and in every
//! release, so nothing here may change what it draws, or use a function whose
//! rounding IEEE 754 leaves open.

mod builtin;
mod geometric;
mod pairs;
mod random;
mod workload;

use fwdm_model::InstanceError;

pub use builtin::{TOPOLOGIES, builtin_topology, ring_topology};
pub use geometric::geometric_topology;
pub use workload::{Pairs, Workload, pair_count};

/// Why no such instance can be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct GenerateError(String);

impl From<InstanceError> for GenerateError {
    fn from(error: InstanceError) -> Self {
        Self(error.to_string())
    }
}
