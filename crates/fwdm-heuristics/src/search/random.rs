//! Random numbers, made from raw bits so that a seed means the same in every version of `rand`.

use rand::RngCore;

/// Maps 32 random bits to a number below `limit`.
#[inline(always)]
pub(super) fn below(limit: usize, bits: u32) -> usize {
    ((u64::from(bits) * limit as u64) >> 32) as usize
}

#[inline(always)]
pub(super) fn chance(probability: f32, rng: &mut impl RngCore) -> bool {
    rng.next_u32() < (probability * u32::MAX as f32) as u32
}

/// A number from 0 to below 1.
#[inline(always)]
pub(super) fn fraction(rng: &mut impl RngCore) -> f32 {
    (rng.next_u32() >> 8) as f32 / (1 << 24) as f32
}

/// A random item. There must be at least one.
#[inline(always)]
pub(super) fn choose<'a, T>(items: &'a [T], rng: &mut impl RngCore) -> &'a T {
    &items[below(items.len(), rng.next_u32())]
}
