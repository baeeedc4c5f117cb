//! The search for the load at which a policy's blocking reaches a target.
//!
//! A few runs, cut short once they block too much, find the load roughly by bisection. Full points
//! are then simulated on both sides until their intervals exclude the target, and the crossings are
//! interpolated.

use crate::results::{ENOUGH_BLOCKED, Tally};
use crate::run::Run;
use crate::workers::Workers;
use crate::{Error, Point, Policy, Target};

/// The ratio of two neighbouring loads between which the blocking is interpolated.
const STEP: f64 = 1.04;
/// The most steps to each side in search of an interval that excludes the target. From the third
/// on, each step is twice as long as the one before.
const MOST_STEPS: i32 = 6;
const FIRST_LOAD: f64 = 100.0;
const LEAST_LOAD: f64 = 1e-6;

pub(crate) struct Search<'s, 'a> {
    pub workers: &'s mut Workers<'a>,
    pub policy: &'s Policy,
    pub blocking: f64,
}

impl Search<'_, '_> {
    pub fn find(mut self) -> Result<Target, Error> {
        let (blocking, policy) = (self.blocking, self.policy.name().to_owned());
        let points = match self.roughly()? {
            (load, true) => self.around(load)?,
            // No load reaches the target. One simulated point shows the user why.
            (load, false) => vec![self.point(load)?],
        };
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
        Ok(Tally::sum(tallies.iter().flatten()).blocked > most_blocked)
    }

    fn around(&mut self, start: f64) -> Result<Vec<Point>, Error> {
        let (target, mut points) = (self.blocking, vec![self.point(start)?]);
        let step = |count: i32| STEP.powi(1 << (count - 1).max(0));
        for count in 0..MOST_STEPS {
            if points[0].interval[1] >= target {
                points.insert(0, self.point(points[0].load / step(count))?);
            }
            if let Some(last) = points.last().filter(|last| last.interval[0] < target) {
                points.push(self.point(last.load * step(count))?);
            }
        }
        let is_wide = |pair: &[Point]| {
            (pair[0].blocking..pair[1].blocking).contains(&target)
                && pair[1].load / pair[0].load > STEP.powf(1.5)
        };
        while let Some(at) = points.windows(2).position(is_wide) {
            points.insert(at + 1, self.point((points[at].load * points[at + 1].load).sqrt())?);
        }
        Ok(points)
    }

    fn point(&mut self, load: f64) -> Result<Point, Error> {
        let load = rounded(load);
        Ok(self.workers.points(&self.stage(load), &[(self.policy, load)])?.remove(0))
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
