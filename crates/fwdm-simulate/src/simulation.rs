//! The settings of a simulation, and their checks.

use std::num::NonZero;
use std::ops::RangeInclusive;

use fwdm_model::internal::FibreRows;
use fwdm_model::{Cancel, Features, Instance, Metric, Protection, Request, Spectrum, Traffic};

use crate::error::ensure;
use crate::policy::{BOUND, Method};
use crate::results::ENOUGH_BLOCKED;
use crate::{Error, Policy, bound};

const HONOURED: Features = Features::VERSION_3;
/// The names that a user's policy cannot have. Those of other built-in policies stay free, as programs use them.
const RESERVED_NAMES: [&str; 3] = ["auto", "ksp-ff", "ff-ksp"];
const MOST_SLOTS: u32 = 100_000;
const MOST_LOAD: f64 = 1e9;
const MOST_REQUESTS: u64 = 1_000_000_000_000;
/// Runs of all loads and policies together.
const MOST_RUNS: usize = 1_000_000;

/// Where requests come from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Arrivals {
    /// A Poisson process, between ordered pairs of nodes that are all equally likely. If all of the
    /// instance's demands have the same protection, the requests have it too.
    Uniform,
    /// A Poisson process that offers each pair traffic in proportion to the instance's demands. A
    /// request is a copy of a random demand. If [`sizes`](Simulation::sizes) are given, it has one
    /// of them instead, and takes a demand's ends with a probability in proportion to that demand's
    /// size.
    Demands,
    /// These runs, each in the order of arrival.
    Trace(Vec<Vec<Request>>),
}

/// A comparison of policies on one network. Set its fields, then [`run`](Self::run) it.
///
/// The same settings give the same results, on any number of threads.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulation<'a> {
    /// The network. It needs a band, and its fixed lightpaths stay for ever.
    pub instance: &'a Instance,
    /// The policies, which all get the same requests; `auto` unless set.
    pub policies: Vec<Policy>,
    /// The loads in erlangs, for the whole network: arrivals in one nominal mean holding time.
    pub loads: Vec<f64>,
    /// A share of blocked requests, such as 0.001, whose load is to be found for each policy.
    pub target: Option<f64>,
    /// Whether to estimate a [lower bound](crate::Results::bounds) on the blocking at each load, and with a
    /// target the most load that any policy can carry. A trace has no bound.
    pub bound: bool,
    /// Where requests come from. The default follows the instance's demands if it has any, and
    /// uniform pairs otherwise. A trace has its own loads, sizes, holding times, warm-up and runs.
    pub arrivals: Arrivals,
    /// The sizes from which each request draws one. If there are none, a request has its demand's
    /// size or, between uniform pairs, one of the [usual rates](Self::USUAL_GBPS).
    pub sizes: Vec<Traffic>,
    /// How often each of the sizes is drawn, in any scale. Without shares, all sizes are equally likely.
    pub shares: Vec<f64>,
    /// The protection of every request, in place of its demand's own.
    pub protection: Option<Protection>,
    /// The longest holding time, in mean holding times. A longer one is drawn again, and the loads
    /// stay nominal.
    pub max_holding: Option<f64>,
    /// The requests at the start of each run that do not count; 3,000 unless set.
    pub warm_up: u64,
    /// The requests of each run that count; 10,000 unless set.
    pub requests: u64,
    /// The independent runs at each load; 10 unless set.
    pub runs: usize,
    /// The seed of the requests.
    pub seed: u64,
    /// The routes between two nodes, for every policy but `auto`; 5 unless set.
    pub k: usize,
    /// What makes a route short. Ties in one metric are broken by the other.
    pub metric: Metric,
    /// Whether lightpaths may be moved before a request is blocked. The first-fit policies then
    /// place all requests again, the largest first. Any other policy gets an ejection search.
    /// Neither gives a bound.
    pub repack: bool,
    /// Whether all live lightpaths pass the verifier after every event, and not only at a run's end.
    pub check: bool,
    /// Threads; all cores unless set.
    pub threads: usize,
    /// Ends the simulation from outside, with [`Error::Cancelled`].
    pub cancel: Cancel,
}

impl<'a> Simulation<'a> {
    /// The field's usual rates, in whole Gb/s.
    pub const USUAL_GBPS: RangeInclusive<u32> = 25..=100;

    /// A simulation with the default settings. It still needs loads, a target or a trace.
    pub fn new(instance: &'a Instance) -> Self {
        let has_demands = !instance.demands().is_empty();
        Self {
            instance,
            policies: vec![Policy::auto()],
            loads: Vec::new(),
            target: None,
            bound: false,
            arrivals: if has_demands { Arrivals::Demands } else { Arrivals::Uniform },
            sizes: Vec::new(),
            shares: Vec::new(),
            protection: None,
            max_holding: None,
            warm_up: 3000,
            requests: 10_000,
            runs: 10,
            seed: 0,
            k: 5,
            metric: Metric::Hops,
            repack: false,
            check: false,
            threads: std::thread::available_parallelism().map_or(1, NonZero::get),
            cancel: Cancel::new(),
        }
    }

    /// Checks the settings, and returns the spectrum of the empty network.
    pub(crate) fn validate(&self) -> Result<Spectrum, Error> {
        let instance = self.instance;
        if let Some(rule) = instance.features().iter().find(|&rule| !HONOURED.contains(rule)) {
            return Err(Error::Input(format!("a simulation does not honour {rule}")));
        }
        ensure!(!instance.links().is_empty(), "the instance has no links");
        let Some(empty) = FibreRows::empty_spectrum(instance) else {
            let cause = "nothing is ever blocked in a band without end; set it with --max-slots";
            return Err(Error::Input(cause.into()));
        };
        let band = empty.band();
        ensure!(band <= MOST_SLOTS, "a band of {band} slots is over the limit of {MOST_SLOTS}");
        ensure!(self.k > 0 && self.threads > 0, "the routes and the threads must be at least 1");
        let unmeasured = instance.links().iter().position(|link| link.km.is_none());
        if let Some(link) = unmeasured.filter(|_| self.metric == Metric::Km) {
            return Err(Error::Input(format!(
                "--metric km needs every link's km, and link {link} has none"
            )));
        }
        ensure!(!self.policies.is_empty(), "there is no policy");
        for (at, policy) in self.policies.iter().enumerate() {
            let is_new = self.policies[..at].iter().all(|other| other.name() != policy.name());
            let is_clear = !matches!(policy.method, Method::User(_))
                || !RESERVED_NAMES.contains(&policy.name());
            ensure!(
                is_clear,
                "{:?} is the name of a built-in policy; give yours another",
                policy.name()
            );
            ensure!(is_new, "two policies have the name {:?}", policy.name());
            ensure!(
                !self.bound || policy.name() != BOUND,
                "the results call the bound {BOUND:?}; give your policy another name"
            );
        }
        if self.has_trace() {
            ensure!(
                !self.bound,
                "--bound needs Poisson arrivals whose holding times do not depend on the request, so it takes no --trace"
            );
            let is_own = self.loads.is_empty() && self.target.is_none();
            ensure!(is_own, "a trace has its own load, so it takes no --load or --target");
        } else {
            self.check_poisson()?;
        }
        Ok(empty)
    }

    pub(crate) fn has_trace(&self) -> bool {
        matches!(self.arrivals, Arrivals::Trace(_))
    }

    /// The highest load that is simulated, for a policy or for the bound.
    pub(crate) fn most_load(is_bound: bool) -> f64 {
        if is_bound { bound::MOST_LOAD } else { MOST_LOAD }
    }

    fn check_shares(&self) -> Result<(), Error> {
        let (shares, sizes) = (self.shares.len(), self.sizes.len());
        ensure!(
            shares == 0 || shares == sizes,
            "--shares needs one number for each size of --gbps or --slots, not {shares} for {sizes}"
        );
        let sum: f64 = self.shares.iter().sum();
        ensure!(
            shares == 0 || sum.is_normal() && self.shares.iter().all(|&share| share >= 0.0),
            "--shares must be finite and not negative, and one must be above 0"
        );
        Ok(())
    }

    fn check_poisson(&self) -> Result<(), Error> {
        let &Self { warm_up, requests, runs, .. } = self;
        ensure!(
            !self.loads.is_empty() || self.target.is_some(),
            "give a --load, a --target or a --trace"
        );
        self.check_shares()?;
        let (most, of) =
            (Self::most_load(self.bound), if self.bound { " with --bound" } else { "" });
        for &load in &self.loads {
            ensure!(
                (1e-9..=most).contains(&load),
                "a load{of} must be from 1e-9 to {most:e} erlangs, not {load}"
            );
        }
        if let Some(most) = self.max_holding {
            ensure!(most >= 0.001, "--max-holding must be at least 0.001 means, not {most}");
        }
        ensure!(requests > 0 && runs > 0, "--requests and --runs must be at least 1");
        ensure!(
            warm_up.saturating_add(requests) <= MOST_REQUESTS,
            "a run has at most {MOST_REQUESTS} requests"
        );
        let points = self.loads.len().max(1) * (self.policies.len() + usize::from(self.bound));
        ensure!(
            runs.saturating_mul(points) <= MOST_RUNS,
            "all points together have at most {MOST_RUNS} runs"
        );
        if let Some(target) = self.target {
            ensure!(
                target > 0.0 && target < 1.0,
                "a target must lie between 0 and 1, not {target}"
            );
            let least = ((2 * ENOUGH_BLOCKED) as f64 / target / runs as f64).ceil();
            ensure!(
                requests as f64 >= least,
                "too few requests would be blocked to tell a blocking of {target}; raise --requests to {least} or more"
            );
        }
        Ok(())
    }
}
