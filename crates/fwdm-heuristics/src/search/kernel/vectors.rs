//! The kernel's SIMD operations on 16-bit prices, for each instruction set.

#[cfg(target_arch = "aarch64")]
use std::arch::aarch64::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// A SIMD vector of prices.
///
/// # Safety
/// Every method needs the implementor's instruction set, and pointers to `LEN` prices.
pub(super) trait Vector: Copy {
    const LEN: usize;
    unsafe fn splat(value: u16) -> Self;
    unsafe fn load(from: *const u16) -> Self;
    unsafe fn store(self, to: *mut u16);
    unsafe fn saturating_add(self, other: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn least(self) -> u16;
    /// One bit for each price that is equal.
    unsafe fn equal(self, other: Self) -> u32;
}

/// Writes the methods of [`Vector`] from one expression each.
macro_rules! vector {
    ($type:ty, $len:expr, |$value:ident, $pointer:ident, $a:ident, $b:ident| {
        splat: $splat:expr, load: $load:expr, store: $store:expr,
        saturating_add: $add:expr, min: $min:expr, least: $least:expr, equal: $equal:expr,
    }) => {
        #[allow(unsafe_op_in_unsafe_fn)]
        impl Vector for $type {
            const LEN: usize = $len;
            #[inline(always)]
            unsafe fn splat($value: u16) -> Self {
                $splat
            }
            #[inline(always)]
            unsafe fn load($pointer: *const u16) -> Self {
                $load
            }
            #[inline(always)]
            unsafe fn store(self, $pointer: *mut u16) {
                let $a = self;
                $store
            }
            #[inline(always)]
            unsafe fn saturating_add(self, $b: Self) -> Self {
                let $a = self;
                $add
            }
            #[inline(always)]
            unsafe fn min(self, $b: Self) -> Self {
                let $a = self;
                $min
            }
            #[inline(always)]
            unsafe fn least(self) -> u16 {
                let $a = self;
                $least
            }
            #[inline(always)]
            unsafe fn equal(self, $b: Self) -> u32 {
                let $a = self;
                $equal
            }
        }
    };
}

vector!(u16, 1, |value, pointer, a, b| {
    splat: value,
    load: *pointer,
    store: *pointer = a,
    saturating_add: u16::saturating_add(a, b),
    min: Ord::min(a, b),
    least: a,
    equal: u32::from(a == b),
});

#[cfg(target_arch = "x86_64")]
vector!(__m256i, 16, |value, pointer, a, b| {
    splat: _mm256_set1_epi16(value as i16),
    load: _mm256_loadu_si256(pointer.cast()),
    store: _mm256_storeu_si256(pointer.cast(), a),
    saturating_add: _mm256_adds_epu16(a, b),
    min: _mm256_min_epu16(a, b),
    least: {
        let halves = _mm_min_epu16(_mm256_castsi256_si128(a), _mm256_extracti128_si256::<1>(a));
        _mm_cvtsi128_si32(_mm_minpos_epu16(halves)) as u16
    },
    equal: {
        let equal = _mm256_cmpeq_epi16(a, b);
        let (low, high) = (_mm256_castsi256_si128(equal), _mm256_extracti128_si256::<1>(equal));
        _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32
    },
});

#[cfg(target_arch = "aarch64")]
vector!(uint16x8_t, 8, |value, pointer, a, b| {
    splat: vdupq_n_u16(value),
    load: vld1q_u16(pointer),
    store: vst1q_u16(pointer, a),
    saturating_add: vqaddq_u16(a, b),
    min: vminq_u16(a, b),
    least: vminvq_u16(a),
    equal: vaddvq_u16(vandq_u16(vceqq_u16(a, b), vld1q_u16([1, 2, 4, 8, 16, 32, 64, 128].as_ptr()))).into(),
});
