//! From the values of the variables to a plan, for every formulation.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet, VecDeque};

use fwdm_backend::good_lp::Variable;
use fwdm_model::{Instance, Lightpath, Plan, SolveError};

use crate::added::{Added, Mate, plan_with};
use crate::encoding::reversed;
use crate::program::{Partner, Program};
use crate::setup::Setup;

/// Decodes a solution into a plan, leaving out detached flow cycles. If an extension has dropped the
/// rows that assign a lightpath its protection partner or its fibre, none is assigned.
pub(crate) fn decode(
    program: &Program<'_>,
    setup: &Setup<'_>,
    values: &[f64],
) -> Result<Plan, SolveError> {
    let mut added = routing(program, setup, values)?;
    Solution { program, setup, values }.choose_fibres(&mut added);
    Ok(plan_with(program.instance(), added))
}

/// A solution's lightpaths with their protection partners, but without their fibres.
pub(crate) fn routing(
    program: &Program<'_>,
    setup: &Setup<'_>,
    values: &[f64],
) -> Result<Vec<Added>, SolveError> {
    let solution = Solution { program, setup, values };
    let (commodities, mut added): (Vec<_>, Vec<_>) = solution.lightpaths()?.into_iter().unzip();
    solution.pair(&commodities, &mut added);
    Ok(added)
}

struct Solution<'a> {
    program: &'a Program<'a>,
    setup: &'a Setup<'a>,
    values: &'a [f64],
}

impl Solution<'_> {
    fn count(&self, variable: Variable) -> u64 {
        self.values[self.program.column(variable)] as u64
    }

    /// The solution's lightpaths, each with the number of its commodity, in ascending order of that
    /// number.
    fn lightpaths(&self) -> Result<Vec<(usize, Added)>, SolveError> {
        let (program, instance) = (self.program, self.program.instance());
        let mut found = Vec::new();
        let mut served = vec![0; instance.demands().len()];
        for (index, commodity) in program.commodities.iter().enumerate() {
            let lightpaths = &program.lightpaths[commodity.lightpaths.clone()];
            if lightpaths.iter().all(|x| self.count(x.variable) == 0) {
                continue;
            }
            let flows = program.flows[commodity.flows.clone()].iter();
            let mut units = flows.map(|flow| (flow.arc, self.count(flow.variable))).collect();
            for x in lightpaths {
                let carrier = instance.service(x.demand).carrier_in(x.mode, x.width, x.band);
                for _ in 0..self.count(x.variable) {
                    let route = take_route(instance, &mut units, x.demand, commodity.root);
                    let (Some(route), Some(carrier)) = (route, &carrier) else {
                        let demand = instance.describe_demand(x.demand);
                        return Err(SolveError::Failed(format!(
                            "the solution gives {demand} no route"
                        )));
                    };
                    let member = self.setup.identical.members(x.demand).nth(served[x.demand]);
                    served[x.demand] += 1;
                    let demand = member.unwrap_or(x.demand);
                    // `ilp-route` has no slots, so its lightpaths get the first of their band.
                    let first_slot = x.first_slot.max(carrier.window().start);
                    let mut path = Lightpath::new(instance, demand, carrier, &route, first_slot);
                    path.fibres.fill(x.fibre.unwrap_or(0));
                    found.push((index, Added { path, mate: Mate::None }));
                }
            }
        }
        Ok(found)
    }

    /// Assigns protection partners. The pairs of highest capacity take the fastest lightpaths on their
    /// legs, and the rows `pairing` ensure that those are fast enough.
    fn pair(&self, commodities: &[usize], added: &mut [Added]) {
        let slowest_first = |leg: &std::ops::Range<usize>| {
            let position = |commodity| commodities.partition_point(|&own| own < commodity);
            let mut own: Vec<_> = (position(leg.start)..position(leg.end)).collect();
            own.sort_by_key(|&at| self.setup.problem.capacity(&added[at].path));
            own
        };
        let mut on_leg: Vec<_> = self.program.legs.iter().map(slowest_first).collect();
        let mut chosen: Vec<_> = (self.program.pairings.iter())
            .flat_map(|pairing| std::iter::repeat_n(pairing, self.count(pairing.variable) as usize))
            .collect();
        chosen.sort_by_key(|pairing| Reverse(pairing.capacity));
        for (number, pairing) in chosen.into_iter().enumerate() {
            let (mate, second) = match pairing.partner {
                Partner::Leg(leg) => (Mate::Pair(number), on_leg[leg].pop()),
                Partner::Fixed(working) => (Mate::Fixed(working), None),
            };
            for at in on_leg[pairing.leg].pop().into_iter().chain(second) {
                added[at].mate = mate;
            }
        }
    }

    fn choose_fibres(&self, added: &mut [Added]) {
        let (instance, mut given) = (self.program.instance(), HashSet::new());
        for Added { path, .. } in added.iter_mut().filter(|_| !instance.fibre_continuity()) {
            let route: Vec<_> = path.arcs(instance).collect();
            for (arc, fibre) in route.into_iter().zip(&mut path.fibres) {
                let place = (instance.network().arcs()[arc].lane, path.width, path.first_slot);
                let mut fibres = self.program.fibres.get(&place).into_iter().flatten();
                let free = fibres.find(|&(_, &u)| self.count(u) > 0 && given.insert(u));
                *fibre = free.map_or(0, |(&fibre, _)| fibre);
            }
        }
    }
}

/// Removes one unit of a demand's flow along the route of fewest hops, and returns that route.
fn take_route(
    instance: &Instance,
    flow: &mut HashMap<usize, u64>,
    demand: usize,
    root: Option<usize>,
) -> Option<Vec<usize>> {
    let (network, demand) = (instance.network(), &instance.demands()[demand]);
    let backwards = root == Some(demand.to);
    let (from, to) = if backwards { (demand.to, demand.from) } else { (demand.from, demand.to) };
    let mut entered_by = HashMap::new();
    let mut queue = VecDeque::from([from]);
    while let Some(node) = queue.pop_front() {
        for &arc in network.outgoing(node) {
            let next = network.arcs()[arc].to;
            if flow.get(&arc).is_some_and(|&units| units > 0) && !entered_by.contains_key(&next) {
                entered_by.insert(next, arc);
                queue.push_back(next);
            }
        }
    }
    let (mut route, mut node) = (Vec::new(), to);
    while node != from {
        let arc = *entered_by.get(&node)?;
        *flow.get_mut(&arc)? -= 1;
        route.push(arc);
        node = network.arcs()[arc].from;
    }
    route.reverse();
    if backwards { reversed(instance, &route) } else { Some(route) }
}
