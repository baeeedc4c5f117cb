//! The routing variables: shared flows, one variable for each route, or one flow for each lightpath.
//!
//! No variable is made for a lightpath on an arc where its slots are taken on every fibre.

use std::collections::BTreeMap;

use fwdm_backend::good_lp::{Expression, Variable, constraint};
use fwdm_model::Carrier;
use fwdm_service::{LegalRoutes, Price};

use super::legal::keep_legal;
use super::reach::RoutesInReach;
use super::variables::{Channel, Pool, Variables};
use crate::program::{
    LightpathVariable, Program, Start, band_label, count, kind_label, link_label,
};

/// `out(v) - in(v) = what starts at v - what ends at v`, for every node `v` but `root`,
/// whose row the others imply.
fn conservation(
    program: &mut Program<'_>,
    label: &str,
    root: usize,
    flows: &[(usize, Variable)],
    lightpaths: impl IntoIterator<Item = (usize, usize, Variable)>,
) {
    let arcs = program.instance().network().arcs();
    let mut balances: BTreeMap<usize, Expression> = BTreeMap::new();
    let carried = flows.iter().map(|&(arc, flow)| (arcs[arc].from, arcs[arc].to, flow));
    for (from, to, units) in
        carried.chain(lightpaths.into_iter().map(|(from, to, x)| (to, from, x)))
    {
        *balances.entry(from).or_default() += units;
        *balances.entry(to).or_default() -= units;
    }
    for (node, balance) in balances.into_iter().filter(|&(node, _)| node != root) {
        program.require("conservation", format_args!("{label}_node{node}"), balance.eq(0));
    }
}

/// One integer flow `f[p,s,a]` for each first slot, fed by the `x` of the pool's members.
/// It has one source or one sink, so it splits into routes.
pub(super) fn pooled_flows(program: &mut Program<'_>, variables: &Variables, pool: &Pool) {
    let instance = program.instance();
    let network = instance.network();
    let members = pool.members.iter().map(|&(group, channel)| {
        let group = &variables.groups[group];
        let demand = &instance.demands()[group.demand];
        let far_end = if demand.from == pool.root { demand.to } else { demand.from };
        (group.demand, &group.channels[channel], far_end)
    });
    let members: Vec<_> = members.collect();
    let most: u64 = members.iter().map(|(_, channel, _)| channel.most).sum();
    let only_far_end =
        Some(members[0].2).filter(|&end| members.iter().all(|member| member.2 == end));
    let oriented = |near, far| if pool.outward { (near, far) } else { (far, near) };
    let carrier = &members[0].1.carrier;
    let name = match members[..] {
        [(demand, channel, _)] => kind_label(instance, demand, &channel.carrier),
        _ => {
            let side = if pool.outward { "from" } else { "to" };
            format!("{side}{}_width{}{}", pool.root, carrier.width, band_label(carrier.band()))
        }
    };

    for start in variables.starts(carrier) {
        if !program.has_time() {
            return;
        }
        let (mut counts, mut ends, mut flows) = (Vec::new(), Vec::new(), Vec::new());
        for &(demand, channel, far_end) in &members {
            let label = kind_label(instance, demand, &channel.carrier);
            let x = program.add_variable(count(channel.most, format!("x_{label}_{start}")));
            counts.push(LightpathVariable::new(demand, &channel.carrier, start, x));
            let (from, to) = oriented(pool.root, far_end);
            ends.push((from, to, x));
        }
        for (index, arc) in network.arcs().iter().enumerate() {
            let (nearer, farther) = oriented(arc.from, arc.to);
            if farther != pool.root
                && Some(nearer) != only_far_end
                && program.is_free(index, start, carrier.width)
            {
                let most = most.min(network.lanes()[arc.lane].fibres.into());
                let name = format!("f_{name}_{start}_{}", link_label(arc.link, arc.from));
                flows.push((index, program.add_variable(count(most, name))));
            }
        }
        conservation(program, &format!("{name}_{start}"), pool.root, &flows, ends);
        program.add_commodity(&counts, &flows, pool.outward.then_some(pool.root));
    }
}

/// `x[d,m,s,r]` for route `r`: it counts both the lightpaths and their flow on each arc.
pub(super) fn route_variables(
    program: &mut Program<'_>,
    variables: &Variables,
    demand: usize,
    carrier: &Carrier,
    most: u64,
    index: usize,
    route: &[usize],
) {
    let network = program.instance().network();
    let label = kind_label(program.instance(), demand, carrier);
    let (has_slots, guard) = (program.formulation.has_slots(), program.instance().guard_slots());
    let on_a_fibre = if has_slots { 1 } else { (program.band() + guard) / (carrier.width + guard) };
    let fibres = route.iter().map(|&arc| network.lanes()[network.arcs()[arc].lane].fibres);
    let most = fibres.map(|fibres| u64::from(fibres) * u64::from(on_a_fibre)).fold(most, u64::min);
    let entry_cost = Price::Cost.of_entry(program.instance(), demand, carrier, route);
    if !program.has_time() {
        return;
    }
    for start in variables.starts(carrier) {
        if !has_slots || route.iter().all(|&arc| program.is_free(arc, start, carrier.width)) {
            let place = if has_slots { format!("_{start}") } else { String::new() };
            let x = program.add_variable(count(most, format!("x_{label}{place}_route{index}")));
            let flows: Vec<_> = route.iter().map(|&arc| (arc, x)).collect();
            let lightpath = LightpathVariable {
                entry_cost,
                route: index,
                ..LightpathVariable::new(demand, carrier, start, x)
            };
            program.add_commodity(&[lightpath], &flows, None);
        }
    }
}

/// A binary flow for each lightpath `c` that may start on a slot, with `x[d,m,s,c] >= x[d,m,s,c+1]`.
/// A length row on a shared flow would limit only the mean length.
pub(super) fn own_flows(
    program: &mut Program<'_>,
    variables: &Variables,
    demand: usize,
    channel: &Channel,
    in_reach: &RoutesInReach,
) {
    let (carrier, usable) = (&channel.carrier, in_reach.usable_arcs(program.instance().network()));
    for start in variables.starts(carrier) {
        let mut previous = None;
        for copy in 0..channel.most {
            if !program.has_time() {
                return;
            }
            let label =
                format!("{}_{start}_copy{copy}", kind_label(program.instance(), demand, carrier));
            let x = own_flow(program, demand, carrier, start, &label, &usable, true);
            if let Some(previous) = previous.replace(x) {
                program.require("copies_in_order", &label, constraint!(previous >= x));
            }
        }
    }
}

/// Adds the binary flow of one lightpath on the `usable` arcs, and returns its `x`.
pub(super) fn own_flow(
    program: &mut Program<'_>,
    demand: usize,
    carrier: &Carrier,
    start: Start,
    label: &str,
    usable: &[usize],
    is_limited: bool,
) -> Variable {
    let instance = program.instance();
    let (arcs, ends) = (instance.network().arcs(), &instance.demands()[demand]);
    let x = program.add_variable(count(1, format!("x_{label}")));
    let mut flows = Vec::new();
    for &arc in usable {
        if program.is_free(arc, start, carrier.width) {
            let name = format!("f_{label}_{}", link_label(arcs[arc].link, arcs[arc].from));
            flows.push((arc, program.add_variable(count(1, name))));
        }
    }
    conservation(program, label, ends.from, &flows, [(ends.from, ends.to, x)]);
    if is_limited {
        keep_legal(program, label, &LegalRoutes::new(instance, demand, &[*carrier]), x, &flows);
    }
    program.add_commodity(&[LightpathVariable::new(demand, carrier, start, x)], &flows, None);
    x
}
