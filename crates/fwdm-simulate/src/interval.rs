//! The 95% interval of a share of blocked requests.
//!
//! Blocking comes in bursts, so its counts are skewed: a sample that has missed the long bursts has
//! both too low a mean and too low a variance. The interval therefore comes from a gamma
//! distribution with the samples' variance, and its upper end allows for one more burst.

use fwdm_figures::estimate::Estimate;

/// The normal distribution's 97.5% point.
const Z: f64 = 1.959_964;
/// Student's t margin assumes normal samples. Times this factor, it also holds for skewed ones.
const FOR_SKEW: f64 = 1.05;

/// How many requests a long burst blocks. The number of live requests on a full link varies by its
/// square root.
pub(crate) fn burst(carried_erlangs: f64) -> f64 {
    (1.25 * carried_erlangs.sqrt()).max(1.0)
}

/// The interval around `mean`. `samples` are the blocking ratios of independent runs, and `burst`
/// is the size of a long burst as a share of all `requests`.
pub(crate) fn interval(mean: f64, samples: &[f64], requests: f64, burst: f64) -> [f64; 2] {
    let Some(margin) = Estimate::of(samples).and_then(|one| one.margin) else { return [0.0, 1.0] };
    // Runs that happen to agree must not give a narrower interval than independent requests would.
    let variance = (FOR_SKEW * margin / Z).powi(2).max(mean * (1.0 - mean) / requests);
    let burst = burst.min(1.0);
    let high = gamma_point(mean + burst, variance + burst * burst, Z);
    [gamma_point(mean, variance, -Z), high.max(mean + margin)].map(|end| end.clamp(0.0, 1.0))
}

/// The gamma quantile that matches the normal quantile `z`, by Wilson and Hilferty.
fn gamma_point(mean: f64, variance: f64, z: f64) -> f64 {
    // The formula fails for a shape below one half.
    let spread = (variance / (mean * mean)).min(2.0) / 9.0;
    mean * (1.0 - spread + z * spread.sqrt()).powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_requests_get_the_exact_interval_of_a_poisson_count() {
        // For a count of 20, that is from 12.22 to 30.89.
        let [low, high] = interval(20e-6, &[20e-6; 10], 1e6, 1e-6).map(|end| end * 1e6);
        assert!((low - 12.22).abs() < 0.02 && (high - 30.89).abs() < 0.02, "{low} to {high}");
    }

    #[test]
    fn the_ends_are_shares_around_the_mean_whatever_the_samples() {
        for samples in [&[0.0, 0.0][..], &[1.0, 1.0], &[0.0, 1e-3], &[0.0, 1.0], &[0.5]] {
            let mean = samples.iter().sum::<f64>() / samples.len() as f64;
            for burst in [1e-4, f64::INFINITY] {
                let [low, high] = interval(mean, samples, 1e4, burst);
                assert!(0.0 <= low && low <= mean && mean <= high && high <= 1.0, "{samples:?}");
                assert!(high > 0.0);
            }
        }
    }
}
