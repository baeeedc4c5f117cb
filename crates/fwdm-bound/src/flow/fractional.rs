//! A fractional multi-commodity flow that tries to stay within a capacity, the slots of each fibre.
//!
//! It minimises the sum of the squared overflows by shifting each pair's flow between its routes.
//! If overflow remains at the minimum, the overflows are a Farkas certificate that the capacity is
//! too small: taken as weights, they make every used route a shortest one, and every weighted lane
//! holds more than the capacity.

use fwdm_model::Instance;
use smallvec::SmallVec;

use super::weights::Lanes;

struct RouteFlow {
    lanes: Lanes,
    amount: f64,
}

pub(super) struct FractionalFlow {
    flows: Vec<SmallVec<[RouteFlow; 1]>>,
    /// The slots that each fibre of a lane holds.
    load: Vec<f64>,
    /// One over the lane's fibres.
    share: Vec<f64>,
    /// The lanes on which two routes differ: 1 if flow is added, -1 if it is removed.
    difference: Vec<(usize, f64)>,
    marked: Vec<bool>,
}

impl FractionalFlow {
    pub fn new(instance: &Instance, pairs: usize) -> Self {
        let share: Vec<f64> =
            instance.network().lanes().iter().map(|lane| 1.0 / f64::from(lane.fibres)).collect();
        Self {
            flows: (0..pairs).map(|_| SmallVec::new()).collect(),
            load: vec![0.0; share.len()],
            difference: Vec::new(),
            marked: vec![false; share.len()],
            share,
        }
    }

    pub fn overflow(&self, capacity: f64) -> Vec<f64> {
        self.load.iter().map(|load| (load - capacity).max(0.0)).collect()
    }

    /// Gives a pair its first route.
    pub fn start(&mut self, pair: usize, lanes: Lanes, amount: f64) {
        lanes
            .iter()
            .for_each(|&lane| self.load[lane as usize] += amount * self.share[lane as usize]);
        self.flows[pair].push(RouteFlow { lanes, amount });
    }

    /// Adds a route that weighs `least` to a pair's routes, if that is less than all of them weigh.
    pub fn offer(&mut self, pair: usize, least: u64, route: &dyn Fn() -> Lanes, weights: &[u64]) {
        let flows = &mut self.flows[pair];
        let weight =
            |flow: &RouteFlow| flow.lanes.iter().map(|&lane| weights[lane as usize]).sum::<u64>();
        if flows.iter().all(|flow| least < weight(flow)) {
            flows.retain(|flow| flow.amount > 0.0);
            flows.push(RouteFlow { lanes: route(), amount: 0.0 });
        }
    }

    /// Shifts flow to each pair's lightest route, `passes` times over.
    pub fn descend(&mut self, capacity: f64, passes: usize) {
        let mut open: Vec<usize> =
            (0..self.flows.len()).filter(|&pair| self.flows[pair].len() > 1).collect();
        for pass in 0..passes {
            // Pairs that did not move seldom do so in the next pass; they are tried again now and then.
            if pass % 4 == 3 {
                open = (0..self.flows.len()).filter(|&pair| self.flows[pair].len() > 1).collect();
            }
            open.retain(|&pair| self.shift_to_lightest(pair, capacity));
        }
    }

    fn shift_to_lightest(&mut self, pair: usize, capacity: f64) -> bool {
        let mut flows = std::mem::take(&mut self.flows[pair]);
        let overflow = |&lane: &u32| (self.load[lane as usize] - capacity).max(0.0);
        let weights: SmallVec<[f64; 8]> =
            flows.iter().map(|flow| flow.lanes.iter().map(overflow).sum()).collect();
        let lightest =
            (0..flows.len()).min_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0);
        let mut moved = false;
        for heavier in (0..flows.len()).filter(|&flow| weights[flow] > weights[lightest] + 1e-12) {
            if flows[heavier].amount > 0.0 {
                self.compare(&flows[heavier].lanes, &flows[lightest].lanes);
                let amount = self.best_shift(capacity, flows[heavier].amount);
                for &(lane, sign) in &self.difference {
                    self.load[lane] += sign * amount * self.share[lane];
                }
                flows[heavier].amount -= amount;
                flows[lightest].amount += amount;
                moved = true;
            }
        }
        self.flows[pair] = flows;
        moved
    }

    /// Sets `difference` for a shift of flow from one route to another.
    fn compare(&mut self, from: &[u32], to: &[u32]) {
        self.difference.clear();
        from.iter().for_each(|&lane| self.marked[lane as usize] = true);
        for &lane in to {
            if !std::mem::take(&mut self.marked[lane as usize]) {
                self.difference.push((lane as usize, 1.0));
            }
        }
        for &lane in from {
            if std::mem::take(&mut self.marked[lane as usize]) {
                self.difference.push((lane as usize, -1.0));
            }
        }
    }

    /// A line search for the amount to shift: a Newton step, and a secant back if it overshoots.
    fn best_shift(&self, capacity: f64, most: f64) -> f64 {
        let slope_and_curvature = |amount: f64| {
            self.difference.iter().fold((0.0, 0.0), |(slope, curvature), &(lane, sign)| {
                let overflow = self.load[lane] + sign * amount * self.share[lane] - capacity;
                if overflow > 0.0 {
                    (slope + sign * overflow, curvature + self.share[lane])
                } else {
                    (slope, curvature)
                }
            })
        };
        let (slope, curvature) = slope_and_curvature(0.0);
        if slope >= 0.0 {
            return 0.0;
        }
        let amount = (-slope / curvature).min(most);
        let (after, _) = slope_and_curvature(amount);
        if after > 0.0 { amount * slope / (slope - after) } else { amount }
    }
}
