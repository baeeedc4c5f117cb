//! The widest band that the enumeration tries, and its error for an instance beyond its limits.

use fwdm_model::Instance;

/// The widest band that fits in a `u128`, with room for the guard.
const WIDEST: u32 = 120;

/// The instance is too large to enumerate.
#[derive(Debug)]
pub struct GaveUp;

pub(super) fn widest(instance: &Instance) -> u32 {
    instance.max_slots().unwrap_or(WIDEST)
}
