//! The cheapest routes from one source, for any reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fwdm_model::Barred;
use fwdm_model::units::UNLIMITED;

use super::Halt;
use super::problem::Problem;
use super::restrictions::Allowed;

const MOST_LABELS: usize = 100_000;

/// The end of one route.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub price: u64,
    mm: u64,
    pub hops: u32,
    /// The label and the arc that lead here.
    parent: u32,
    arc: u32,
    /// The label before it at the same node, which is cheaper and longer.
    cheaper: u32,
}

const NONE: u32 = u32::MAX;

/// The routes from one source that no other beats in both price and length.
pub(super) struct Routes {
    pub labels: Vec<Label>,
    /// The last label of each node.
    shortest: Vec<u32>,
    /// The lanes that every route pays for, whether it passes them or not.
    pub in_advance: Vec<usize>,
}

/// A search for one demand ends at the first route to its target that is within this reach.
/// It leaves out those that cost the `ceiling` or more.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub node: usize,
    pub reach_mm: u64,
    pub ceiling: u64,
}

impl Routes {
    pub fn search(
        problem: &Problem,
        source: usize,
        prices: &[u64],
        allowed: &Allowed,
        barred: &Barred,
        goal: Option<Goal>,
    ) -> Result<Self, Halt> {
        let (network, has_reach) = (problem.instance.network(), problem.instance.limits_reach());
        let nodes = problem.instance.nodes().len();
        let (mut labels, mut shortest) = (Vec::<Label>::with_capacity(nodes), vec![NONE; nodes]);
        let least_mm = |labels: &[Label], last: u32| {
            labels.get(last as usize).map_or(UNLIMITED, |label| label.mm)
        };
        let in_advance: u64 = allowed.uses.iter().map(|&lane| prices[lane]).sum();
        let mut queue = BinaryHeap::with_capacity(nodes);
        queue.push(Reverse((in_advance, 0, 0, NONE, NONE)));
        while let Some(Reverse((price, hops, mm, parent, arc))) = queue.pop() {
            let node = network.arcs().get(arc as usize).map_or(source, |arc| arc.to);
            if mm >= least_mm(&labels, shortest[node]) {
                continue;
            }
            if labels.len() > MOST_LABELS {
                return Err(Halt::TooLarge);
            }
            labels.push(Label { price, mm, hops, parent, arc, cheaper: shortest[node] });
            shortest[node] = labels.len() as u32 - 1;
            if goal.is_some_and(|goal| node == goal.node && mm <= goal.reach_mm) {
                break;
            }
            for &arc in network.outgoing(node).iter().filter(|&&arc| barred.allows(network, arc)) {
                let step = &network.arcs()[arc];
                let mm = if has_reach { mm + step.mm } else { 0 };
                if mm < least_mm(&labels, shortest[step.to]) && !allowed.avoids.contains(&step.lane)
                {
                    // Not counting a paid lane as a hop draws the route onto it.
                    let (price, hops) = match allowed.uses.contains(&step.lane) {
                        true => (price, hops),
                        false => (price + prices[step.lane], hops + 1),
                    };
                    if goal.is_none_or(|goal| price < goal.ceiling) {
                        queue.push(Reverse((price, hops, mm, shortest[node], arc as u32)));
                    }
                }
            }
        }
        Ok(Self { labels, shortest, in_advance: allowed.uses.clone() })
    }

    /// The cheapest route to a node within a reach.
    pub fn within(&self, node: usize, reach_mm: u64) -> Option<usize> {
        let label = |at: u32| {
            self.labels.get(at as usize).filter(|label| label.mm <= reach_mm).map(|_| at as usize)
        };
        std::iter::successors(label(self.shortest[node]), |&at| label(self.labels[at].cheaper))
            .last()
    }

    pub fn trace(&self, mut label: usize) -> Vec<usize> {
        let mut arcs = Vec::new();
        while self.labels[label].arc != NONE {
            arcs.push(self.labels[label].arc as usize);
            label = self.labels[label].parent as usize;
        }
        arcs.reverse();
        arcs
    }
}
