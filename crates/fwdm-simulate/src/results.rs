//! Counts of blocked requests, and the estimates and intervals that follow from them.

use fwdm_figures::estimate::Estimate;
use serde_json::{Map, Value};

/// Fewer blocked requests than this do not tell the blocking.
pub(crate) const ENOUGH_BLOCKED: u64 = 10;
/// Blocking comes in bursts. Too few blocked requests do not show their size, so this is assumed.
const BURST: f64 = 5.0;
/// The normal distribution's 97.5% point.
const Z: f64 = 1.959_964;

/// What a simulation has found. `Display` gives its tables as text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Results {
    /// One for each load and policy, by load and then in the order of the policies.
    pub points: Vec<Point>,
    /// One for each policy, if a target was set.
    pub targets: Vec<Target>,
    /// What limits the trust in these numbers.
    pub warnings: Vec<String>,
    pub(crate) instance: String,
    pub(crate) policies: Vec<String>,
    /// The unit of all requests, if they have only one.
    pub(crate) unit: Option<&'static str>,
    pub(crate) setting: Map<String, Value>,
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
    pub interval: [f64; 2],
    /// The share of the Gb/s, or of the slots, that was blocked; none if requests come in both units.
    pub bandwidth_blocking: Option<f64>,
    /// Its 95% confidence interval.
    pub bandwidth_interval: Option<[f64; 2]>,
    /// Whether under ten requests were blocked. Only the upper ends of the intervals then mean much.
    pub too_few: bool,
    /// The requests that counted, in all runs together.
    pub requests: u64,
    /// Those that were blocked.
    pub blocked: u64,
    /// Those of the blocked ones that would not fit on the empty network either.
    pub unservable: u64,
    /// Those that were served by moving other lightpaths.
    pub repacked: u64,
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
    /// The loads whose 95% intervals hold the target; none if those are too wide to tell.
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
    size: f64,
    blocked_size: f64,
}

impl Tally {
    pub fn count(&mut self, size: f64, is_blocked: bool, is_servable: bool, is_repacked: bool) {
        *self = self.plus(&Self {
            requests: 1,
            blocked: is_blocked.into(),
            unservable: (!is_servable).into(),
            repacked: is_repacked.into(),
            size,
            blocked_size: if is_blocked { size } else { 0.0 },
        });
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            requests: self.requests + other.requests,
            blocked: self.blocked + other.blocked,
            unservable: self.unservable + other.unservable,
            repacked: self.repacked + other.repacked,
            size: self.size + other.size,
            blocked_size: self.blocked_size + other.blocked_size,
        }
    }

    pub fn sum<'t>(tallies: impl IntoIterator<Item = &'t Self>) -> Self {
        tallies.into_iter().fold(Self::default(), Self::plus)
    }

    fn blocking(&self) -> f64 {
        self.blocked as f64 / self.requests as f64
    }

    fn bandwidth_blocking(&self) -> f64 {
        self.blocked_size / self.size
    }
}

impl Point {
    /// From each run's batches.
    pub(crate) fn new(policy: &str, load: f64, batches: &[Vec<Tally>], has_one_unit: bool) -> Self {
        let runs: Vec<Tally> = batches.iter().map(Tally::sum).collect();
        let all = Tally::sum(&runs);
        let samples = if runs.len() > 1 { &runs } else { &batches[0] };
        let too_few = all.blocked < ENOUGH_BLOCKED;
        let estimate = |share: fn(&Tally) -> f64| {
            let mean = share(&all);
            let samples = samples.iter().filter(|sample| sample.requests > 0);
            let margin =
                Estimate::of(&Vec::from_iter(samples.map(share))).and_then(|one| one.margin);
            (mean, interval(mean, margin.unwrap_or(1.0), all.requests as f64, too_few))
        };
        let (blocking, interval) = estimate(Tally::blocking);
        let (bandwidth_blocking, bandwidth_interval) =
            has_one_unit.then(|| estimate(Tally::bandwidth_blocking)).unzip();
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
            runs: runs.iter().map(Tally::blocking).collect(),
        }
    }
}

/// Runs that happen to agree must not give an interval narrower than independent requests would.
/// With too few blocked it is Wilson's for bursts, whose upper end is above 0 even if none was.
fn interval(mean: f64, margin: f64, requests: f64, too_few: bool) -> [f64; 2] {
    let trials = if too_few { requests / BURST } else { requests };
    let (variance, extra) = (mean * (1.0 - mean) / trials, Z * Z / trials);
    let margin = margin.max(Z * variance.sqrt());
    let wilson =
        (mean + extra / 2.0 + Z * (variance + extra / trials / 4.0).sqrt()) / (1.0 + extra);
    let ends =
        if too_few { [0.0, wilson.max(mean + margin)] } else { [mean - margin, mean + margin] };
    ends.map(|end| end.clamp(0.0, 1.0))
}
