//! The search for the load at which a policy's blocking reaches a target.
//!
//! A few runs, cut short once they block too much, find the load roughly by bisection. Full points
//! are then simulated on both sides until their intervals exclude the target, and the crossings are
//! interpolated.

use crate::policy::Method;
use crate::results::{ENOUGH_BLOCKED, Tally};
use crate::run::Run;
use crate::workers::Workers;
use crate::{Error, Point, Policy, Simulation, Target};

/// The ratio of two neighbouring loads between which the blocking is interpolated.
const STEP: f64 = 1.04;
/// The most steps to each side in search of an interval that excludes the target. From the third
/// on, each step is twice as long as the one before.
const MOST_STEPS: i32 = 6;
const FIRST_LOAD: f64 = 100.0;
const LEAST_LOAD: f64 = 1e-6;

pub(crate) struct Search<'s, 'a> {
    workers: &'s mut Workers<'a>,
    policy: &'s Policy,
    blocking: f64,
    /// The finished points, by load.
    points: Vec<Point>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(workers: &'s mut Workers<'a>, policy: &'s Policy, blocking: f64) -> Self {
        Self { workers, policy, blocking, points: Vec::new() }
    }

    /// If it is cancelled, the target has its finished points and no load.
    pub fn find(mut self) -> Result<Target, Error> {
        let ended = self.roughly().and_then(|found| match found {
            (load, true) => self.around(load),
            // No load reaches the target. One simulated point shows the user why.
            (load, false) => self.add_point(load),
        });
        let (blocking, policy, points) =
            (self.blocking, self.policy.name().to_owned(), self.points);
        if ended == Err(Error::Cancelled) {
            return Ok(Target { policy, blocking, load: None, interval: None, points });
        }
        ended?;
        let crossings = |share: fn(&Point) -> f64| {
            points.windows(2).filter_map(move |pair| crossing(&pair[0], &pair[1], share, blocking))
        };
        // Noise can make a curve cross more than once.
        let of_means: Vec<f64> = crossings(|point| point.blocking).collect();
        let load = of_means.get(of_means.len() / 2).copied();
        let low = crossings(|point| point.interval[1]).next();
        let high = crossings(|point| point.interval[0]).next_back();
        Ok(Target { policy, blocking, load, interval: low.zip(high).map(Into::into), points })
    }

    fn stage(&self, load: f64) -> String {
        format!("{} at {load} erlangs", self.policy.name())
    }

    /// A load, and whether the target lies near it. If it does not, the load is the last one tried.
    fn roughly(&mut self) -> Result<(f64, bool), Error> {
        let requests = &self.workers.shared.requests;
        // At this load hardly a request leaves before its run ends.
        let most = 100.0 * requests.counts(0).0 as f64 / requests.mean_holding();
        let most = most.min(Simulation::most_load(matches!(self.policy.method, Method::Bound)));
        let (mut below, mut above, mut load) = (None, None, FIRST_LOAD);
        while (LEAST_LOAD..=most).contains(&load) {
            *(if self.blocks_more(load)? { &mut above } else { &mut below }) = Some(load);
            load = rounded(match (below, above) {
                (Some(below), Some(above)) if above / below < STEP * STEP => {
                    return Ok((rounded((below * above).sqrt()), true));
                }
                (Some(below), Some(above)) => (below * above).sqrt(),
                (None, _) => load / 2.0,
                (_, None) => load * 2.0,
            });
        }
        Ok((below.or(above).unwrap_or(FIRST_LOAD), false))
    }

    fn blocks_more(&mut self, load: f64) -> Result<bool, Error> {
        let requests = &self.workers.shared.requests;
        let each = self.blocking * requests.counts(0).1 as f64;
        let count = ((2 * ENOUGH_BLOCKED) as f64 / each).ceil().max(2.0) as usize;
        let count = count.min(requests.runs());
        let (policy, most_blocked) = (self.policy, (each * count as f64) as u64);
        let runs =
            Vec::from_iter((0..count).map(|number| Run { policy, load, number, most_blocked }));
        let tallies = self.workers.run(&self.stage(load), &runs)?;
        let tallies: Vec<_> = tallies.into_iter().collect::<Option<_>>().ok_or(Error::Cancelled)?;
        Ok(Tally::sum(tallies.iter().flatten()).blocked > most_blocked)
    }

    fn around(&mut self, start: f64) -> Result<(), Error> {
        let target = self.blocking;
        let step = |count: i32| STEP.powi(1 << (count - 1).max(0));
        self.add_point(start)?;
        for count in 0..MOST_STEPS {
            if self.points[0].interval[1] >= target {
                self.add_point(self.points[0].load / step(count))?;
            }
            if let Some(last) = self.points.last().filter(|last| last.interval[0] < target) {
                self.add_point(last.load * step(count))?;
            }
        }
        let is_wide = |pair: &&[Point]| {
            (pair[0].blocking..pair[1].blocking).contains(&target)
                && pair[1].load / pair[0].load > STEP.powf(1.5)
        };
        while let Some(pair) = self.points.windows(2).find(is_wide) {
            self.add_point((pair[0].load * pair[1].load).sqrt())?;
        }
        Ok(())
    }

    fn add_point(&mut self, load: f64) -> Result<(), Error> {
        let load = rounded(load);
        let point = self.workers.points(&self.stage(load), &[(self.policy, load)])?.remove(0);
        let at = self.points.partition_point(|other| other.load < load);
        self.points.insert(at, point.ok_or(Error::Cancelled)?);
        Ok(())
    }
}

/// The load between two points at which `share` rises through the target, by log-log interpolation.
fn crossing(left: &Point, right: &Point, share: fn(&Point) -> f64, target: f64) -> Option<f64> {
    let (low, high) = (share(left), share(right));
    let part = match low > 0.0 {
        true => (target / low).ln() / (high / low).ln(),
        false => target / high,
    };
    (low < target && target <= high)
        .then(|| rounded(left.load * (right.load / left.load).powf(part)))
}

/// Rounds to four significant digits.
pub(crate) fn rounded(load: f64) -> f64 {
    format!("{load:.3e}").parse().unwrap_or(load)
}
