//! A lower bound on the blocking of every policy that does not look at the holding time of a new request.
//!
//! A *snapshot* is the set of requests that would be in service at one moment, had all been accepted. What a
//! policy carries at that moment is a plan for a part of the snapshot, with or without repacking. So the policy
//! has blocked at least what the bound on the most traffic leaves out. Blocked requests would have stayed as long
//! as others, so by Little's law their share of a snapshot is, on average, the blocking.

use fwdm_bound::Prover;
use fwdm_model::{Clock, Demand, Goal, InstanceBuilder, Limits};

use crate::requests::random;
use crate::results::Tally;
use crate::run::{Advance, BATCHES, Run, Shared};
use crate::{Error, kinds};

/// The highest load of a bound, in erlangs. It limits the demands of one snapshot, which are all held at once.
pub(crate) const MOST_LOAD: f64 = 100_000.0;

/// Bounds independent snapshots that together hold about as many requests as a run counts, and returns the
/// tally of each batch.
pub(crate) fn run(shared: &Shared, run: Run, advance: Advance) -> Result<Vec<Tally>, Error> {
    let (simulation, requests) = (shared.simulation, &shared.requests);
    let (all, counted) = requests.counts(run.number);
    let each = (run.load * requests.mean_holding()).max(1.0);
    let count = (counted as f64 / each).ceil() as u64;
    let mut network = shared.verifier.network();
    network.objective = Goal::Traffic;
    let clock = Limits::default().cancel(simulation.cancel.clone()).start();
    let (mut tallies, mut reported) = (vec![Tally::default(); BATCHES as usize], 0);
    for number in 0..count {
        // The streams below 2^20 are those of the policies' runs.
        let stream = (number + 1) << 20 | run.number as u64;
        let snapshot = requests.snapshot(&mut random(simulation.seed, stream), run.load);
        let mut sizes = Vec::from_iter(snapshot.iter().map(|one| kinds::size(one.traffic).0));
        let blocked = least_left_out(&network, &snapshot, Some(1.0), &clock)?.round() as usize;
        let mut blocked_size = 0.0;
        if blocked > 0 && requests.kinds.unit().is_some() {
            sizes.sort_by(f64::total_cmp);
            blocked_size = sizes[..blocked].iter().sum();
            if sizes.first() != sizes.last() {
                blocked_size = least_left_out(&network, &snapshot, None, &clock)?.max(blocked_size);
            }
        }
        tallies[(number * BATCHES / count) as usize].count_snapshot(&sizes, blocked, blocked_size);
        let done = (all as f64 * ((number + 1) as f64 / count as f64)) as u64;
        advance(done - std::mem::replace(&mut reported, done))?;
        if Tally::sum(&tallies).blocked > run.most_blocked {
            break;
        }
    }
    Ok(tallies)
}

/// The value that every plan for a snapshot leaves out, by a proof that the checker has accepted. Without a
/// `value`, each request is worth its size.
fn least_left_out(
    network: &InstanceBuilder,
    snapshot: &[Demand],
    value: Option<f64>,
    clock: &Clock,
) -> Result<f64, Error> {
    let mut builder = network.clone();
    builder.demands = snapshot.to_vec();
    builder.demands.iter_mut().for_each(|demand| demand.value = value);
    let instance = builder.build().map_err(|cause| {
        Error::Input(format!("--bound: a snapshot of {} requests: {cause}", snapshot.len()))
    })?;
    let offered = instance.value_of_units(instance.value_units().iter().sum());
    Ok(Prover::in_band(&instance, clock).carried.map_or(0.0, |carried| offered - carried))
}
