//! Whole units in which rates, lengths and widths are compared, so that no
//! answer depends on how a sum of floats happens to round.
//!
//! What is needed rounds down and what is offered rounds up. So rounding rules
//! out no plan, and every bound also holds for the numbers as they were given.

/// A reach that every route meets.
pub const UNLIMITED: u64 = u64::MAX;

/// A demand's rate in whole bit/s; a positive rate is at least 1.
pub fn demand_bps(gbps: f64) -> u64 {
    whole(gbps * 1e9, f64::floor).max(u64::from(gbps > 0.0))
}

/// A mode's rate in whole bit/s.
pub fn mode_bps(gbps: f64) -> u64 {
    whole(gbps * 1e9, f64::ceil)
}

/// A link's length in whole millimetres.
pub fn length_mm(km: f64) -> u64 {
    whole(km * 1e6, f64::floor)
}

/// A limit of length in whole millimetres.
pub fn reach_mm(km: f64) -> u64 {
    whole(km * 1e6, f64::ceil)
}

/// The noise of a link whose GSNR is `db`, in billionths of 1 / GSNR: 20 dB is 10,000,000. It is rounded
/// up, so that no route becomes legal by the rounding.
pub fn noise_of_gsnr(db: f64) -> u64 {
    whole(10f64.powf(9.0 - db / 10.0), f64::ceil)
}

/// The most noise that a threshold of `db` allows. It is rounded down, so that no route becomes legal by
/// the rounding.
pub fn max_noise_of_snr(db: f64) -> u64 {
    whole(10f64.powf(9.0 - db / 10.0), f64::floor)
}

/// The GSNR of a noise in dB; infinite for none.
pub fn gsnr_db(noise: u64) -> f64 {
    90.0 - 10.0 * (noise as f64).log10()
}

/// A value to the nearest millionth, which is how values are added and compared.
pub fn millionths(value: f64) -> u64 {
    (value * 1e6).round() as u64
}

/// The slots that a mode takes, computed in whole Hz.
pub(crate) fn slots(mode_ghz: f64, slot_ghz: f64) -> u64 {
    whole(mode_ghz * 1e9, f64::floor).max(1).div_ceil(whole(slot_ghz * 1e9, f64::ceil).max(1))
}

/// The slots that a rate takes under a modulation, computed in whole bit/s.
pub(crate) fn modulated(gbps: f64, gbps_per_slot: f64) -> u64 {
    demand_bps(gbps).div_ceil(mode_bps(gbps_per_slot).max(1))
}

/// Rounds with `round`, unless the number differs from a whole one only by floating-point error.
fn whole(number: f64, round: fn(f64) -> f64) -> u64 {
    let is_whole = (number - number.round()).abs() <= 2.0 * f64::EPSILON * number;
    (if is_whole { number.round() } else { round(number) }) as u64
}
