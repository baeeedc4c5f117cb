//! What limits the trust in a simulation's numbers.

use crate::requests::Requests;
use crate::{Results, Simulation};

/// After this many mean holding times, a network has reached all but 2% of its steady-state load.
const HOLDING_TIMES_TO_FILL: f64 = 4.0;

pub(crate) fn warnings(
    simulation: &Simulation,
    requests: &Requests,
    results: &Results,
) -> Vec<String> {
    let mut warnings = Vec::new();
    let protects = simulation.instance.demands().iter().any(|demand| demand.protection.is_some());
    if protects && requests.kinds.protection() == Some(None) {
        warnings.push(
            "the instance has protected demands, but no request is protected; set --protect".into(),
        );
    }
    if let Some(point) = results.points_of_policies().find(|point| point.unservable > 0) {
        warnings.push(format!(
            "{} of {} requests would not fit on the empty network either, on the routes of {}; they count as blocked",
            point.unservable, point.requests, point.policy
        ));
    }
    let load = results.points_of_policies().map(|point| point.load).fold(0.0, f64::max);
    let enough = (HOLDING_TIMES_TO_FILL * load * requests.mean_holding()).ceil();
    // A trace that ends before it could fill the network is not meant to measure a steady state.
    let is_drawn = !simulation.has_trace();
    let counts = (0..requests.runs()).map(|run| requests.counts(run));
    let warm_ups = counts
        .filter(|&(all, _)| is_drawn || enough < all as f64)
        .map(|(all, counted)| all - counted);
    if let Some(warm_up) = warm_ups.min().filter(|&warm_up| (warm_up as f64) < enough) {
        warnings.push(format!(
            "at {load} erlangs the network is still filling after a warm-up of {warm_up}, so the blocking is too low; raise --warm-up to {enough} or more"
        ));
    }
    if results.interrupted {
        warnings
            .push("the simulation was interrupted, so these are only its finished points".into());
        return warnings;
    }
    let missed = results.all_targets().filter(|target| target.load.is_none());
    warnings.extend(missed.map(|target| {
        format!(
            "no load was found at which {} blocks a share of {}",
            target.policy, target.blocking
        )
    }));
    warnings
}
