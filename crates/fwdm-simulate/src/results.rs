//! Counts of blocked requests, and the estimates and intervals that follow from them.

use serde_json::{Map, Value};

use crate::events::Fate;
use crate::interval::{burst, interval};
use crate::output::Description;

/// With fewer blocked requests than this, the blocking probability cannot be estimated.
pub(crate) const ENOUGH_BLOCKED: u64 = 10;

/// What a simulation has found. `Display` gives its tables as text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// One for each load and policy, by load and then in the order of the policies.
    pub points: Vec<Point>,
    /// One for each policy, if a target was set.
    pub targets: Vec<Target>,
    /// If a [bound](crate::Simulation::bound) was asked for, one for each load: an estimate of a blocking
    /// that no policy stays below in the steady state, with or without repacking, unless it looks at the holding
    /// time of a new request.
    ///
    /// Its `policy` is `bound`. Its `requests` are those of random snapshots of the traffic, and `blocked` counts
    /// what every plan for them leaves out. It has no causes.
    pub bounds: Vec<Point>,
    /// With a bound and a target: the load beyond which no such policy stays within the target.
    pub bound_target: Option<Target>,
    /// Whether it was [cancelled](crate::Simulation::run_until_cancelled), so that points may be missing.
    pub interrupted: bool,
    /// What limits the trust in these numbers.
    pub warnings: Vec<String>,
    pub(crate) instance: String,
    pub(crate) policies: Vec<String>,
    /// The unit of all requests, if they have only one.
    pub(crate) unit: Option<&'static str>,
    pub(crate) setting: Map<String, Value>,
    pub(crate) description: Description,
}

/// The blocking of one policy at one load.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The load in erlangs.
    pub load: f64,
    /// The policy's name.
    pub policy: String,
    /// The share of requests that were blocked, in all runs together.
    pub blocking: f64,
    /// Its 95% confidence interval: over the runs, or over ten batches of a single run.
    /// It reaches further up than down.
    pub interval: [f64; 2],
    /// The share of the Gb/s, or of the slots, that was blocked; none if requests come in both units.
    pub bandwidth_blocking: Option<f64>,
    /// Its 95% confidence interval.
    pub bandwidth_interval: Option<[f64; 2]>,
    /// Whether under ten requests were blocked. Only the upper ends of the intervals then mean much.
    pub too_few: bool,
    /// The requests that counted, in all runs together.
    pub requests: u64,
    /// The counted requests that were blocked.
    pub blocked: u64,
    /// The blocked requests that would not fit on the empty network either.
    pub unservable: u64,
    /// The counted requests that were served by moving other lightpaths.
    pub repacked: u64,
    /// The blocked requests that had no legal route, or under protection no disjoint pair.
    pub no_route: u64,
    /// The blocked requests for which each of the policy's routes had a link with too few free slots.
    pub no_room: u64,
    /// The blocked requests that would have fitted if the free slots of each fibre had lain together.
    pub fragmented: u64,
    /// The blocked requests for which first fit would have found room. The four causes add up to `blocked`.
    pub refused: u64,
    /// Each run's blocking. A run has the same requests for every policy.
    pub runs: Vec<f64>,
}

/// The load at which a policy's blocking reaches a target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The policy's name.
    pub policy: String,
    /// The target, as a share of requests.
    pub blocking: f64,
    /// The load in erlangs; none if no load gives that blocking.
    pub load: Option<f64>,
    /// The loads whose 95% intervals contain the target; none if the intervals are too wide.
    pub interval: Option<[f64; 2]>,
    /// The loads that were simulated to find it, ascending.
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    requests: u64,
    pub blocked: u64,
    unservable: u64,
    repacked: u64,
    /// The blocked requests by their [`Cause`](crate::cause::Cause).
    causes: [u64; 4],
    size: f64,
    blocked_size: f64,
    largest_size: f64,
}

impl Tally {
    #[inline]
    pub fn count(&mut self, Fate { size, cause, is_servable, is_repacked, .. }: Fate) {
        self.offer(size);
        self.repacked += u64::from(is_repacked);
        if let Some(cause) = cause {
            self.causes[cause as usize] += 1;
            self.unservable += u64::from(!is_servable);
            (self.blocked, self.blocked_size) = (self.blocked + 1, self.blocked_size + size);
        }
    }

    /// Counts the requests of a snapshot, and what every plan leaves out of them.
    pub fn count_snapshot(&mut self, sizes: &[f64], blocked: usize, blocked_size: f64) {
        sizes.iter().for_each(|&size| self.offer(size));
        self.blocked += blocked as u64;
        self.blocked_size += blocked_size;
    }

    #[inline]
    fn offer(&mut self, size: f64) {
        (self.requests, self.size) = (self.requests + 1, self.size + size);
        self.largest_size = self.largest_size.max(size);
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            requests: self.requests + other.requests,
            blocked: self.blocked + other.blocked,
            unservable: self.unservable + other.unservable,
            repacked: self.repacked + other.repacked,
            causes: std::array::from_fn(|at| self.causes[at] + other.causes[at]),
            size: self.size + other.size,
            blocked_size: self.blocked_size + other.blocked_size,
            largest_size: self.largest_size.max(other.largest_size),
        }
    }

    pub fn sum<'t>(tallies: impl IntoIterator<Item = &'t Self>) -> Self {
        tallies.into_iter().fold(Self::default(), Self::plus)
    }

    fn blocking(&self) -> f64 {
        self.blocked as f64 / self.requests.max(1) as f64
    }

    fn bandwidth_blocking(&self) -> f64 {
        if self.requests == 0 { 0.0 } else { (self.blocked_size / self.size).min(1.0) }
    }
}

impl Point {
    /// Estimates the blocking from each run's batches. The true load is `load * mean_holding`.
    pub(crate) fn new(
        policy: &str,
        load: f64,
        mean_holding: f64,
        batches: &[Vec<Tally>],
        has_one_unit: bool,
    ) -> Self {
        let runs: Vec<Tally> = batches.iter().map(Tally::sum).collect();
        let all = Tally::sum(&runs);
        let samples = if runs.len() > 1 { &runs } else { &batches[0] };
        let too_few = all.blocked < ENOUGH_BLOCKED;
        let (requests, burst) =
            (all.requests as f64, burst(load * mean_holding * (1.0 - all.blocking())));
        // `one` is the most that one blocked request adds to the share.
        let estimate = |share: fn(&Tally) -> f64, one: f64| {
            let samples = Vec::from_iter(samples.iter().filter(|one| one.requests > 0).map(share));
            let [low, high] = interval(share(&all), &samples, requests, burst * one);
            (share(&all), [if too_few { 0.0 } else { low }, high])
        };
        let (blocking, interval) = estimate(Tally::blocking, 1.0 / requests);
        let (bandwidth_blocking, bandwidth_interval) = has_one_unit
            .then(|| estimate(Tally::bandwidth_blocking, all.largest_size / all.size))
            .unzip();
        let [no_route, no_room, fragmented, refused] = all.causes;
        Self {
            load,
            policy: policy.to_owned(),
            blocking,
            interval,
            bandwidth_blocking,
            bandwidth_interval,
            too_few,
            requests: all.requests,
            blocked: all.blocked,
            unservable: all.unservable,
            repacked: all.repacked,
            no_route,
            no_room,
            fragmented,
            refused,
            runs: runs.iter().map(Tally::blocking).collect(),
        }
    }
}
