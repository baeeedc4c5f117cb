//! `ilp-flow`, `ilp-path` and `ilp-route`: each function builds one family of constraints, and gives its formula.
//!
//! The first two differ only in how they model routes. `ilp-route` is `ilp-path` with a single first slot, and
//! with rows on each lane's load in place of those on its slots. Slots count from 0, and `g` is the guard.
//! With bands, `m` stands for a mode in one band. Under fibre continuity, `s` stands for a slot on one fibre number.
//!
//! | symbol | meaning |
//! |---|---|
//! | `x[d,m,s]` | lightpaths of demand `d` in mode `m` that start on slot `s` |
//! | `f[p,s,a]` | lightpaths of pool `p` that start on slot `s` and cross arc `a` |
//! | `z[d,k]` | 1 if demand `d` is served by its mix `k` |
//! | `y[t]` | 1 if slot `t` or a higher one is in use |

mod demand;
mod legal;
mod legs;
mod load;
mod protection;
mod reach;
mod routing;
mod spectrum;
mod variables;

use std::collections::BTreeMap;

use fwdm_model::RateSelector;

use crate::program::{Completion, Program, kind_label};
use crate::setup::Setup;
use demand::Supply;
pub(crate) use legal::{keep_legal, size_of_keep_legal};
pub(crate) use variables::Variables;
use variables::{Channel, Routing};

pub(crate) fn build(
    program: &mut Program<'_>,
    setup: &Setup<'_>,
    variables: &Variables,
) -> Completion {
    let problem = &setup.problem;
    let floor = if problem.counts_slots() { setup.floor.min(setup.band) } else { setup.band };
    let has_slots = program.formulation.has_slots();
    let slots = (!has_slots).then(|| load::slots_in_use(program, setup.floor));
    let in_use = if has_slots { spectrum::slots_in_use(program, floor) } else { BTreeMap::new() };
    unprotected_lightpaths(program, variables);
    let mut totals: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for lightpath in &program.lightpaths {
        totals
            .entry((lightpath.demand, lightpath.mode, lightpath.width, lightpath.band))
            .or_default()
            .push(lightpath.variable);
    }
    let (mut choices, selector) = (Vec::new(), &mut RateSelector::new(problem.instance));
    for group in &variables.groups {
        let supply = |&Channel { carrier, .. }: &Channel| Supply {
            label: kind_label(problem.instance, group.demand, &carrier),
            carrier,
            variables: totals
                .remove(&(group.demand, carrier.mode, carrier.width, carrier.band()))
                .unwrap_or_default(),
        };
        let (supplies, mixes) =
            (group.channels.iter().map(supply).collect(), group.mixes.as_deref());
        choices.push(demand::serve(
            program,
            selector,
            (group.demand, group.demands),
            mixes,
            supplies,
        ));
    }
    for own in &variables.protected {
        let supplies = protection::build(program, variables, own);
        choices.push(demand::serve(
            program,
            selector,
            (own.demand, 1),
            own.mixes.as_deref(),
            supplies,
        ));
    }
    match slots {
        Some(slots) => {
            load::within_slots(program, slots, setup.floor);
            program.route_variables();
        }
        None => spectrum::no_overlap(program, &in_use),
    }
    if let Some((weights, value)) = problem.weights.zip(problem.settings.more_than) {
        weights.require_more_than(value, program);
    }

    Box::new(move |program, plan, values| {
        for (_, &y) in in_use.range(..plan.slots()) {
            values[program.column(y)] = 1.0;
        }
        choices.iter().for_each(|choice| choice.complete(program, values));
    })
}

fn unprotected_lightpaths(program: &mut Program<'_>, variables: &Variables) {
    for pool in &variables.pools {
        routing::pooled_flows(program, variables, pool);
    }
    for group in &variables.groups {
        for channel @ Channel { carrier, most, .. } in &group.channels {
            match &channel.routing {
                Routing::Pooled => {}
                Routing::Routes(in_reach) => {
                    for (index, route) in in_reach.routes().iter().enumerate() {
                        routing::route_variables(
                            program,
                            variables,
                            group.demand,
                            carrier,
                            *most,
                            index,
                            route,
                        );
                    }
                }
                Routing::OwnFlows(in_reach) => {
                    routing::own_flows(program, variables, group.demand, channel, in_reach);
                }
            }
        }
    }
}
