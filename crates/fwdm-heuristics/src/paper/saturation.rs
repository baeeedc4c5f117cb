//! The estimate of K_sat, equations (23) to (25).

use fwdm_model::{Instance, Lightpath, Metric, Router};

/// The paper's β, which it leaves open: the required probability that a shortest route is free.
const CONFIDENCE: f64 = 0.95;

/// The K from which Greedy-RWSA always takes a shortest route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saturation {
    /// The paper's estimate (25), with β = 0.95. As in its section 6, a slot's
    /// availability is a straight line; here it is fitted to the plan for K = 1.
    pub estimate: usize,
    /// The true value, measured by a run without a limit on K.
    pub observed: usize,
    /// The number of lightpaths times the widest of them.
    pub worst_case: usize,
}

impl Saturation {
    pub(super) fn new(instance: &Instance, lightpaths: &[Lightpath], observed: usize) -> Self {
        let widths =
            || lightpaths.iter().map(|path| (path.width + instance.guard_slots()) as usize);
        let worst_case = (lightpaths.len() * widths().max().unwrap_or(0)).max(1);
        let count = lightpaths.len().max(1);
        let mean_width = widths().sum::<usize>().div_ceil(count);
        let mut router = Router::new(instance, Metric::Hops);
        let ends = lightpaths.iter().map(|path| &instance.demands()[path.demand]);
        let hops: u64 = ends.filter_map(|demand| router.distance(demand.from, demand.to)).sum();
        let mean_hops = hops as f64 / count as f64;

        let availability = availability(instance, lightpaths);
        let (slope, intercept) = fit_line(&availability);
        // A line that does not rise says nothing about the empty slots above the plan.
        let p = |slot: usize| match slope <= 0.0 && slot >= availability.len() {
            true => 1.0,
            false => (slope * slot as f64 + intercept).clamp(0.0, 1.0),
        };
        let q = |slot: usize| (slot..slot + mean_width).map(p).product::<f64>(); // (23)
        let alpha = |slot: usize| q(slot).powf(mean_hops); // (24)
        let estimate = (1..worst_case).find(|&k| alpha(k - 1) >= CONFIDENCE).unwrap_or(worst_case); // (25)
        Self { estimate, observed, worst_case }
    }
}

/// For each slot of the plan, the share of fibres on which it is free.
fn availability(instance: &Instance, lightpaths: &[Lightpath]) -> Vec<f64> {
    let fibres: f64 = instance.network().lanes().iter().map(|lane| f64::from(lane.fibres)).sum();
    let slots = lightpaths.iter().map(Lightpath::end_slot).max().unwrap_or(0);
    let mut free = vec![1.0; slots as usize];
    for path in lightpaths {
        for slot in path.first_slot..slots.min(path.end_slot() + instance.guard_slots()) {
            free[slot as usize] -= path.links.len() as f64 / fibres;
        }
    }
    free
}

/// The least-squares slope and intercept of values over their positions.
fn fit_line(values: &[f64]) -> (f64, f64) {
    let count = values.len().max(1) as f64;
    let (mean_x, mean_y) = ((count - 1.0) / 2.0, values.iter().sum::<f64>() / count);
    let (mut covariance, mut variance) = (0.0, 0.0);
    for (x, y) in values.iter().enumerate() {
        covariance += (x as f64 - mean_x) * (y - mean_y);
        variance += (x as f64 - mean_x).powi(2);
    }
    let slope = if variance > 0.0 { covariance / variance } else { 0.0 };
    (slope, mean_y - slope * mean_x)
}
