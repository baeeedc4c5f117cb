//! From a plan to the values of the variables, and back, for every formulation.

use std::collections::{HashMap, VecDeque};

use fwdm_model::{Instance, Lightpath, Plan, SolveError};

use crate::program::Program;
use crate::reductions::identical_demands::IdenticalDemands;

impl Program<'_> {
    /// The plan that a solution stands for, without any detached cycles.
    pub(crate) fn decode(
        &self,
        values: &[f64],
        identical: &IdenticalDemands,
    ) -> Result<Plan, SolveError> {
        let instance = self.instance();
        let count = |variable| values[self.column(variable)] as u64;
        let mut found = Vec::new();
        let mut served = vec![0; instance.demands().len()];
        for commodity in &self.commodities {
            let lightpaths = &self.lightpaths[commodity.lightpaths.clone()];
            if lightpaths.iter().all(|lightpath| count(lightpath.variable) == 0) {
                continue;
            }
            let flows = self.flows[commodity.flows.clone()].iter();
            let mut units = flows.map(|flow| (flow.arc, count(flow.variable))).collect();
            for lightpath in lightpaths {
                let carrier = instance.service(lightpath.demand).carrier(lightpath.mode);
                for _ in 0..count(lightpath.variable) {
                    let route = take_route(instance, &mut units, lightpath.demand, commodity.root);
                    let (Some(route), Some(carrier)) = (route, &carrier) else {
                        let demand = instance.describe_demand(lightpath.demand);
                        return Err(SolveError::Failed(format!(
                            "the solution gives {demand} no route"
                        )));
                    };
                    let demand = identical.members(lightpath.demand).nth(served[lightpath.demand]);
                    served[lightpath.demand] += 1;
                    let demand = demand.unwrap_or(lightpath.demand);
                    found.push(Lightpath::new(
                        instance,
                        demand,
                        carrier,
                        &route,
                        lightpath.first_slot,
                    ));
                }
            }
        }
        Ok(Plan::with_fibres_assigned(instance, found))
    }

    /// A plan's lightpath and flow variables, if the model has a place for each of its lightpaths.
    pub(crate) fn encode(&self, plan: &Plan, identical: &IdenticalDemands) -> Option<Vec<f64>> {
        let instance = self.instance();
        let mut places: HashMap<_, Vec<_>> = (plan.lightpaths.iter())
            .map(|path| ((identical.first(path.demand), path.mode, path.first_slot), Vec::new()))
            .collect();
        for commodity in &self.commodities {
            for lightpath in &self.lightpaths[commodity.lightpaths.clone()] {
                if let Some(places) =
                    places.get_mut(&(lightpath.demand, lightpath.mode, lightpath.first_slot))
                {
                    places.push((lightpath.variable, commodity));
                }
            }
        }
        let mut values = self.initial.clone();
        for path in &plan.lightpaths {
            let candidates = &places[&(identical.first(path.demand), path.mode, path.first_slot)];
            let variables = candidates.iter().find_map(|&(count, commodity)| {
                let column = self.column(count);
                let mut route: Vec<_> = path.arcs(instance).collect();
                if commodity.root == Some(instance.demands()[path.demand].to) {
                    route = reversed(instance, &route)?;
                }
                let flows = &self.flows[commodity.flows.clone()];
                let on = |&arc: &usize| {
                    flows.iter().find(|flow| flow.arc == arc).map(|flow| flow.variable)
                };
                let mut variables: Vec<_> = route.iter().map(on).collect::<Option<_>>()?;
                variables.push(count);
                variables.dedup();
                (values[column] < self.model.columns()[column].upper).then_some(variables)
            })?;
            for variable in variables {
                values[self.column(variable)] += 1.0;
            }
        }
        Some(values)
    }
}

/// Takes one unit of a demand out of a flow, along its fewest hops.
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

fn reversed(instance: &Instance, route: &[usize]) -> Option<Vec<usize>> {
    let network = instance.network();
    route
        .iter()
        .rev()
        .map(|&arc| network.arc(network.arcs()[arc].link, network.arcs()[arc].to))
        .collect()
}
