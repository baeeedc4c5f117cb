//! The routes between two nodes that lie within a reach.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::units::UNLIMITED;
use fwdm_model::{Instance, Network};

/// Steps of one enumeration of routes.
const ROUTE_STEPS: u64 = 20_000;

/// The routes within a reach, in the most useful form that could be found.
#[derive(Debug)]
pub(super) enum RoutesInReach {
    /// Every simple route is within it.
    Everywhere,
    /// These routes, which use these arcs.
    Listed { routes: Vec<Vec<usize>>, arcs: Vec<usize> },
    /// Too many to list, but all on these arcs.
    Arcs(Vec<usize>),
    /// Nothing is known.
    Unexplored,
}

impl RoutesInReach {
    pub fn routes(&self) -> &[Vec<usize>] {
        if let Self::Listed { routes, .. } = self { routes } else { &[] }
    }

    /// The arcs that may be of use, if some are known to be of none.
    pub fn arcs(&self) -> Option<&[usize]> {
        match self {
            Self::Listed { arcs, .. } | Self::Arcs(arcs) => Some(arcs),
            Self::Everywhere | Self::Unexplored => None,
        }
    }

    pub fn usable_arcs(&self, network: &Network) -> Vec<usize> {
        self.arcs().map_or_else(|| (0..network.arcs().len()).collect(), <[_]>::to_vec)
    }
}

pub(super) struct ReachCache<'a> {
    network: &'a Network,
    /// No simple route is longer.
    longest_mm: u64,
    known: HashMap<(usize, usize, u64), Rc<RoutesInReach>>,
}

impl<'a> ReachCache<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let network = instance.network();
        let longest_out =
            |node| network.outgoing(node).iter().map(|&arc| network.arcs()[arc].mm).max();
        let longest_mm = (0..instance.nodes().len()).filter_map(longest_out).sum();
        Self { network, longest_mm, known: HashMap::new() }
    }

    /// Adds its steps to `spent`. None means that the budget is spent, and then nothing is listed.
    pub fn get(
        &mut self,
        from: usize,
        to: usize,
        reach_mm: u64,
        spent: Option<&mut u64>,
    ) -> Rc<RoutesInReach> {
        let reach_mm = if reach_mm >= self.longest_mm { UNLIMITED } else { reach_mm };
        let in_reach = self.known.entry((from, to, reach_mm)).or_insert_with(|| {
            Rc::new(match spent {
                _ if reach_mm == UNLIMITED => RoutesInReach::Everywhere,
                Some(spent) => match explore(self.network, from, to, reach_mm, spent) {
                    (RoutesInReach::Listed { .. }, false) => RoutesInReach::Everywhere,
                    (in_reach, _) => in_reach,
                },
                None => RoutesInReach::Unexplored,
            })
        });
        in_reach.clone()
    }

    /// The routes within a reach, even if that is every route; none if they are too many.
    pub fn list(
        &self,
        from: usize,
        to: usize,
        reach_mm: u64,
        spent: &mut u64,
    ) -> Option<Vec<Vec<usize>>> {
        match explore(self.network, from, to, reach_mm, spent).0 {
            RoutesInReach::Listed { routes, .. } => Some(routes),
            _ => None,
        }
    }
}

/// The routes or their arcs, and whether the reach has cut a route short.
fn explore(
    network: &Network,
    from: usize,
    to: usize,
    reach_mm: u64,
    spent: &mut u64,
) -> (RoutesInReach, bool) {
    let arcs = network.arcs();
    let ahead = network.distances_to(to, |arc| arcs[arc].mm);
    let mut visited = vec![false; ahead.len()];
    visited[from] = true;
    let (mut routes, mut route, mut mm) = (Vec::new(), Vec::new(), 0_u64);
    let mut stack = vec![network.outgoing(from).iter()];
    let (mut steps, mut reach_binds) = (0, false);
    while let Some(choices) = stack.last_mut().filter(|_| steps <= ROUTE_STEPS) {
        steps += 1;
        let Some(&arc) = choices.next() else {
            stack.pop();
            if let Some(arc) = route.pop() {
                let arc: &fwdm_model::LinkArc = &arcs[arc];
                (visited[arc.to], mm) = (false, mm - arc.mm);
            }
            continue;
        };
        let next = arcs[arc].to;
        if visited[next] || ahead[next] == UNLIMITED {
            continue;
        }
        if mm + arcs[arc].mm + ahead[next] > reach_mm {
            reach_binds = true;
        } else if next == to {
            routes.push([&route[..], &[arc]].concat());
        } else {
            route.push(arc);
            (visited[next], mm) = (true, mm + arcs[arc].mm);
            stack.push(network.outgoing(next).iter());
        }
    }
    *spent += steps + 10 * arcs.len() as u64;
    if !stack.is_empty() {
        let behind = network.distances_from(from, |arc| arcs[arc].mm);
        let is_on_the_way = |&arc: &usize| {
            let arc = &arcs[arc];
            let least = behind[arc.from].saturating_add(arc.mm).saturating_add(ahead[arc.to]);
            arc.to != from && arc.from != to && least <= reach_mm
        };
        return (RoutesInReach::Arcs((0..arcs.len()).filter(is_on_the_way).collect()), reach_binds);
    }
    let mut arcs = routes.concat();
    arcs.sort_unstable();
    arcs.dedup();
    (RoutesInReach::Listed { routes, arcs }, reach_binds)
}
