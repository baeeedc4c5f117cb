//! The requests of each run. They depend on the seed, the run and the load, and on no policy.

use std::collections::{HashMap, HashSet};

use fwdm_model::{Demand, Request, Traffic};
use rand::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::error::ensure;
use crate::kinds::{self, Kinds, common};
use crate::{Arrivals, Error, Simulation};

/// The most kinds of request: the number of sizes times the number of distinct limits of demands.
const MOST_KINDS: usize = 1_000_000;

pub(crate) struct Requests<'a> {
    pub kinds: Kinds<'a>,
    source: Source<'a>,
}

enum Source<'a> {
    Poisson(Poisson),
    /// The runs, and each request's kind.
    Trace(&'a [Vec<Request>], Vec<Vec<usize>>),
}

struct Poisson {
    nodes: usize,
    /// Empty if all pairs are equally likely.
    pairs: Vec<Pair>,
    /// Lists of kinds. A request takes a random kind from its pair's list.
    choices: Vec<Vec<usize>>,
    /// The cumulative share of each kind in such a list; empty if all are equally likely.
    shares_so_far: Vec<f64>,
    /// The share of an exponential distribution that lies below the longest holding time.
    holding_share: f64,
    warm_up: u64,
    requests: u64,
    runs: usize,
}

struct Pair {
    ends: (usize, usize),
    /// The cumulative weight of the pairs up to and including this one.
    weight_so_far: f64,
    choice: usize,
}

impl<'a> Requests<'a> {
    pub fn new(simulation: &'a Simulation) -> Result<Self, Error> {
        let mut kinds = Kinds::new(simulation.instance);
        let mut add = |demand: &Demand| {
            let mut demand = demand.clone();
            demand.protection = simulation.protection.or(demand.protection);
            kinds.add(&demand)
        };
        let source = match &simulation.arrivals {
            Arrivals::Trace(runs) => Source::Trace(runs, kinds_of_trace(runs, &mut add)?),
            _ => Source::Poisson(Poisson::new(simulation, &mut add)?),
        };
        Ok(Self { kinds, source })
    }

    pub fn runs(&self) -> usize {
        match &self.source {
            Source::Poisson(poisson) => poisson.runs,
            Source::Trace(runs, _) => runs.len(),
        }
    }

    /// The number of all requests in a run, and the number that count towards the results.
    pub fn counts(&self, run: usize) -> (u64, u64) {
        match &self.source {
            Source::Poisson(poisson) => (poisson.warm_up + poisson.requests, poisson.requests),
            Source::Trace(runs, _) => {
                let counted = runs[run].iter().filter(|request| request.counted).count();
                (runs[run].len() as u64, counted as u64)
            }
        }
    }

    /// A run's requests with their kinds. A trace has its own load.
    pub fn of_run(
        &self,
        seed: u64,
        run: usize,
        load: f64,
    ) -> impl Iterator<Item = (Request, usize)> {
        let (mut random, mut time) = (random(seed, run as u64), 0.0);
        (0..self.counts(run).0).map(move |number| {
            let (mut request, kind) = match &self.source {
                Source::Trace(runs, kinds) => {
                    (runs[run][number as usize].clone(), kinds[run][number as usize])
                }
                Source::Poisson(poisson) => {
                    time += exponential(&mut random, 1.0) / load;
                    let holding = exponential(&mut random, poisson.holding_share);
                    let (ends, kind) = poisson.draw(&mut random);
                    let mut request = Request::new(time, holding, self.demand(ends, kind));
                    request.counted = number >= poisson.warm_up;
                    (request, kind)
                }
            };
            request.demand.protection = self.kinds.all[kind].demand.protection;
            (request, kind)
        })
    }

    fn demand(&self, (from, to): (usize, usize), kind: usize) -> Demand {
        let mut demand = self.kinds.all[kind].demand.clone();
        (demand.from, demand.to, demand.value) = (from, to, None);
        demand
    }

    /// The requests that would be in service at one moment of the steady state, if none were ever blocked.
    /// From the same random numbers, a higher load gives the same requests and some more.
    ///
    /// Precondition: the requests are drawn, and not from a trace.
    pub fn snapshot(&self, random: &mut impl RngCore, load: f64) -> Vec<Demand> {
        let Source::Poisson(poisson) = &self.source else { unreachable!("a trace has no bound") };
        // The arrivals of a Poisson process of rate 1, within a time that equals the true load.
        let mut left = load * self.mean_holding();
        let next = || {
            left -= exponential(random, 1.0);
            (left >= 0.0).then(|| poisson.draw(random)).map(|(ends, kind)| self.demand(ends, kind))
        };
        std::iter::from_fn(next).collect()
    }

    /// Each pair of ends that a request may have, once, with one kind of request between them.
    pub fn pairs(&self) -> Box<dyn Iterator<Item = ((usize, usize), usize)> + '_> {
        let mut seen = HashSet::new();
        let is_new = move |&(ends, _): &((usize, usize), usize)| seen.insert(ends);
        match &self.source {
            Source::Trace(runs, kinds) => {
                let ends = runs.iter().flatten().map(|one| (one.demand.from, one.demand.to));
                Box::new(ends.zip(kinds.iter().flatten().copied()).filter(is_new))
            }
            &Source::Poisson(Poisson { nodes, ref pairs, ref choices, .. }) if pairs.is_empty() => {
                let all = (0..nodes).flat_map(move |from| (0..nodes).map(move |to| (from, to)));
                Box::new(all.filter(|(from, to)| from != to).map(|ends| (ends, choices[0][0])))
            }
            Source::Poisson(Poisson { pairs, choices, .. }) => Box::new(
                pairs.iter().map(|pair| (pair.ends, choices[pair.choice][0])).filter(is_new),
            ),
        }
    }

    /// The actual mean holding time over the nominal one; below 1 if long times are cut off.
    pub fn mean_holding(&self) -> f64 {
        match self.source {
            Source::Poisson(Poisson { holding_share: share, .. }) if share < 1.0 => {
                1.0 + (1.0 - share) * (-share).ln_1p() / share
            }
            _ => 1.0,
        }
    }

    /// The offered load of a trace: its arrival rate times its mean holding time.
    pub fn load_of_trace(&self) -> Option<f64> {
        let Source::Trace(runs, _) = self.source else { return None };
        let all = || runs.iter().flatten();
        let span: f64 = runs.iter().map(|run| run[run.len() - 1].arrival - run[0].arrival).sum();
        let (count, holding) = (all().count(), all().map(|request| request.holding).sum::<f64>());
        let load = (count - runs.len()) as f64 / span * holding / count as f64;
        // Requests that all come at once are all offered together.
        Some(if load.is_finite() { load } else { count as f64 / runs.len() as f64 })
    }
}

type Add<'f> = &'f mut dyn FnMut(&Demand) -> Result<usize, String>;

fn kinds_of_trace(runs: &[Vec<Request>], add: Add) -> Result<Vec<Vec<usize>>, Error> {
    ensure!(!runs.is_empty(), "the trace has no requests");
    let mut kinds = Vec::new();
    for (run, requests) in runs.iter().enumerate() {
        ensure!(
            requests.iter().any(|one| one.counted),
            "no request of the trace's run {run} counts"
        );
        let mut before = f64::MIN;
        let kind = |(number, request): (usize, &Request)| {
            let Request { arrival, holding, .. } = *request;
            let kind = match std::mem::replace(&mut before, arrival) {
                before if !(before..=f64::MAX).contains(&arrival) => {
                    Err(format!("its arrival, {arrival}, must be finite and not before the last"))
                }
                _ if !(0.0..=f64::MAX).contains(&holding) => {
                    Err(format!("its holding time must be finite and not negative, not {holding}"))
                }
                _ => add(&request.demand),
            };
            kind.map_err(|cause| Error::Input(format!("request {number} of run {run}: {cause}")))
        };
        kinds.push(requests.iter().enumerate().map(kind).collect::<Result<_, _>>()?);
    }
    Ok(kinds)
}

impl Poisson {
    fn new(simulation: &Simulation, add: Add) -> Result<Self, Error> {
        let &Simulation { instance, warm_up, requests, runs, max_holding, .. } = simulation;
        let so_far = |sum: &mut f64, share: &f64| {
            *sum += share;
            Some(*sum)
        };
        let mut poisson = Self {
            nodes: instance.nodes().len(),
            pairs: Vec::new(),
            choices: Vec::new(),
            shares_so_far: simulation.shares.iter().scan(0.0, so_far).collect(),
            holding_share: max_holding.map_or(1.0, |most| -(-most).exp_m1()),
            warm_up,
            requests,
            runs,
        };
        let mut kinds = 0;
        let mut choice = |like: &Demand, sizes: &[Traffic]| {
            kinds += sizes.len();
            ensure!(kinds <= MOST_KINDS, "there are over {MOST_KINDS} kinds of request");
            let kind = |&size: &Traffic| {
                let mut demand = like.clone();
                demand.traffic = size;
                add(&demand).map_err(|cause| Error::Input(format!("a request: {cause}")))
            };
            sizes.iter().map(kind).collect::<Result<Vec<_>, _>>()
        };
        let (sizes, demands) = (&simulation.sizes[..], instance.demands());
        if simulation.arrivals == Arrivals::Uniform {
            ensure!(
                !demands.iter().any(Demand::has_route_rules),
                "requests between uniform pairs cannot follow the demands' own rules on routes; draw them from the demands"
            );
            let usual: Vec<_> =
                Simulation::USUAL_GBPS.map(|gbps| Traffic::Gbps(gbps.into())).collect();
            let sizes = if sizes.is_empty() { &usual } else { sizes };
            let mut like = Demand::slots(0, 1, 1);
            like.protection = common(demands.iter().map(|demand| demand.protection)).flatten();
            poisson.choices.push(choice(&like, sizes)?);
            return Ok(poisson);
        }
        ensure!(!demands.is_empty(), "the instance has no demands for the requests to follow");
        ensure!(
            sizes.is_empty()
                || common(demands.iter().map(|one| kinds::size(one.traffic).1)).is_some(),
            "demands in Gb/s and in slots cannot be weighed against each other; leave out the sizes of requests"
        );
        let (mut weight_so_far, mut by_limits) = (0.0, HashMap::new());
        for (index, demand) in demands.iter().enumerate() {
            let own = (sizes.is_empty() || demand.has_route_rules()).then_some(index);
            let key = (own, demand.max_km.map(f64::to_bits), demand.max_noise, demand.protection);
            let position = *by_limits.entry(key).or_insert(poisson.choices.len());
            if position == poisson.choices.len() {
                let own = [demand.traffic];
                poisson.choices.push(choice(demand, if sizes.is_empty() { &own } else { sizes })?);
            }
            weight_so_far += if sizes.is_empty() { 1.0 } else { kinds::size(demand.traffic).0 };
            let ends = (demand.from, demand.to);
            poisson.pairs.push(Pair { ends, weight_so_far, choice: position });
        }
        Ok(poisson)
    }

    fn draw(&self, random: &mut impl RngCore) -> ((usize, usize), usize) {
        let (ends, choice) = match self.pairs.split_last() {
            None => {
                let from = below(random, self.nodes);
                ((from, (from + 1 + below(random, self.nodes - 1)) % self.nodes), 0)
            }
            Some((last, others)) => {
                let weight = uniform(random) * last.weight_so_far;
                let pair = &self.pairs[others.partition_point(|pair| pair.weight_so_far <= weight)];
                (pair.ends, pair.choice)
            }
        };
        let kinds = &self.choices[choice];
        let size = match self.shares_so_far.split_last() {
            None => below(random, kinds.len()),
            Some((all, others)) => {
                let share = uniform(random) * all;
                others.partition_point(|&so_far| so_far <= share)
            }
        };
        (ends, kinds[size])
    }
}

/// One of a seed's independent streams of random numbers.
pub(crate) fn random(seed: u64, stream: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(SplitMix64::seed_from_u64(seed).next_u64() ^ stream)
}

// The draws are written out because no library promises that its own stay the same.

pub(crate) fn below(random: &mut impl RngCore, end: usize) -> usize {
    ((u128::from(random.next_u64()) * end as u128) >> 64) as usize
}

fn uniform(random: &mut impl RngCore) -> f64 {
    (random.next_u64() >> 11) as f64 / (1u64 << 53) as f64
}

/// An exponential variate of mean 1, truncated to the lowest `share` of the distribution.
fn exponential(random: &mut impl RngCore, share: f64) -> f64 {
    -(1.0 - share * uniform(random)).ln()
}
