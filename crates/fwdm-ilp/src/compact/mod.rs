//! `ilp-flow` and `ilp-path`: each function builds one family of constraints, and gives its formula.
//!
//! The two differ only in how lightpaths travel. Slots count from 0, and `g` is the guard.
//!
//! | symbol | meaning |
//! |---|---|
//! | `x[d,m,s]` | lightpaths of demand `d` in mode `m` that start on slot `s` |
//! | `f[p,s,a]` | lightpaths of pool `p` that start on slot `s` and cross arc `a` |
//! | `z[d,k]` | 1 if demand `d` is served by its mix `k` |
//! | `y[t]` | 1 if slot `t` or a higher one is in use |

mod reach;
mod variables;

use std::collections::BTreeMap;

use fwdm_backend::good_lp::{Expression, Variable, VariableDefinition, constraint, variable};
use fwdm_model::{Carrier, Occupancy};

use crate::knapsack::{gcd, knapsack};
use crate::program::{Completion, LightpathVariable, Program, kind_label, link_label};
use crate::setup::Setup;
pub(crate) use variables::Variables;
use variables::{Channel, Group, Pool, Routing};

pub(crate) fn build(
    program: &mut Program<'_>,
    setup: &Setup<'_>,
    variables: &Variables,
) -> Completion {
    let floor = if setup.problem.settings.counts_slots() {
        setup.floor.min(setup.band)
    } else {
        setup.band
    };
    let in_use = slots_in_use(program, floor);
    for pool in &variables.pools {
        pooled_flows(program, variables, pool);
    }
    for group in &variables.groups {
        for channel in &group.channels {
            match &channel.routing {
                Routing::Pooled => {}
                Routing::Routes(in_reach) => {
                    route_variables(program, variables, group.demand, channel, in_reach.routes())
                }
                Routing::OwnFlows(in_reach) => {
                    own_flows(program, variables, group.demand, channel, in_reach.arcs())
                }
            }
        }
    }
    let mut totals: BTreeMap<_, Expression> = BTreeMap::new();
    for lightpath in program.lightpath_variables() {
        *totals.entry((lightpath.demand, lightpath.mode)).or_default() += lightpath.variable;
    }
    let mut choices = Vec::new();
    for group in &variables.groups {
        let total = |channel: &Channel| {
            totals.remove(&(group.demand, channel.carrier.mode)).unwrap_or_default()
        };
        let totals = group.channels.iter().map(total).collect();
        match &group.mixes {
            Some(mixes) => choices.extend(one_mix(program, group, mixes, totals)),
            None => enough_capacity(program, group, totals),
        }
    }
    no_overlap(program, &in_use);

    Box::new(move |program, plan, values| {
        for (_, &y) in in_use.range(..plan.slots()) {
            values[program.column(y)] = 1.0;
        }
        let mut mixes: BTreeMap<_, BTreeMap<_, u64>> = BTreeMap::new();
        for path in &plan.lightpaths {
            *mixes.entry(path.demand).or_default().entry(path.mode).or_default() += 1;
        }
        for Choice { demand, mix, variable } in &choices {
            values[program.column(*variable)] = f64::from(mixes.get(demand) == Some(mix));
        }
    })
}

fn count(most: u64, name: String) -> VariableDefinition {
    variable().integer().clamp(0, most as f64).name(name)
}

/// `slots = floor + sum of y[t]`, and `y[t] >= y[t+1]`. Below `floor`, `y` is the constant 1.
fn slots_in_use(program: &mut Program<'_>, floor: u32) -> BTreeMap<u32, Variable> {
    let in_use: BTreeMap<_, _> = (floor..program.band())
        .map(|slot| (slot, program.add_variable(count(1, format!("y_s{slot}")))))
        .collect();
    for ((slot, &y), &above) in in_use.iter().zip(in_use.values().skip(1)) {
        program.require("from_the_bottom", format_args!("s{slot}"), constraint!(y >= above));
    }
    program.slots = in_use.values().sum::<Expression>() + f64::from(floor);
    in_use
}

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
fn pooled_flows(program: &mut Program<'_>, variables: &Variables, pool: &Pool) {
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
    let name = match members[..] {
        [(demand, channel, _)] => kind_label(demand, channel.carrier.mode),
        _ => {
            format!("{}{}_width{}", if pool.outward { "from" } else { "to" }, pool.root, pool.width)
        }
    };

    for &slot in variables.starts(pool.width) {
        if !program.has_time() {
            return;
        }
        let (mut counts, mut ends, mut flows) = (Vec::new(), Vec::new(), Vec::new());
        for &(demand, channel, far_end) in &members {
            let label = kind_label(demand, channel.carrier.mode);
            let x = program.add_variable(count(channel.most, format!("x_{label}_s{slot}")));
            counts.push(LightpathVariable::new(demand, &channel.carrier, slot, x));
            let (from, to) = oriented(pool.root, far_end);
            ends.push((from, to, x));
        }
        for (index, arc) in network.arcs().iter().enumerate() {
            let (nearer, farther) = oriented(arc.from, arc.to);
            if farther != pool.root && Some(nearer) != only_far_end {
                let most = most.min(network.lanes()[arc.lane].fibres.into());
                let name = format!("f_{name}_s{slot}_{}", link_label(arc.link, arc.from));
                flows.push((index, program.add_variable(count(most, name))));
            }
        }
        conservation(program, &format!("{name}_s{slot}"), pool.root, &flows, ends);
        program.add_commodity(&counts, &flows, pool.outward.then_some(pool.root));
    }
}

/// `x[d,m,s,r]` for each route `r`: it counts both the lightpaths and their flow on each arc.
fn route_variables(
    program: &mut Program<'_>,
    variables: &Variables,
    demand: usize,
    channel: &Channel,
    routes: &[Vec<usize>],
) {
    let network = program.instance().network();
    let label = kind_label(demand, channel.carrier.mode);
    for (index, route) in routes.iter().enumerate() {
        let fibres =
            route.iter().map(|&arc| network.lanes()[network.arcs()[arc].lane].fibres.into());
        let most = fibres.fold(channel.most, u64::min);
        if !program.has_time() {
            return;
        }
        for &slot in variables.starts(channel.carrier.width) {
            let x = program.add_variable(count(most, format!("x_{label}_s{slot}_route{index}")));
            let flows: Vec<_> = route.iter().map(|&arc| (arc, x)).collect();
            program.add_commodity(
                &[LightpathVariable::new(demand, &channel.carrier, slot, x)],
                &flows,
                None,
            );
        }
    }
}

/// A binary flow for each lightpath `c` that may start on a slot, with `x[d,m,s,c] >= x[d,m,s,c+1]`.
/// A length row on a shared flow would limit only the mean length.
fn own_flows(
    program: &mut Program<'_>,
    variables: &Variables,
    demand: usize,
    channel: &Channel,
    usable: Option<&[usize]>,
) {
    let instance = program.instance();
    let (arcs, ends) = (instance.network().arcs(), &instance.demands()[demand]);
    let usable = usable.map_or_else(|| (0..arcs.len()).collect(), <[_]>::to_vec);
    for &slot in variables.starts(channel.carrier.width) {
        let mut previous = None;
        for copy in 0..channel.most {
            if !program.has_time() {
                return;
            }
            let label = format!("{}_s{slot}_copy{copy}", kind_label(demand, channel.carrier.mode));
            let x = program.add_variable(count(1, format!("x_{label}")));
            let flow = |&arc: &usize| {
                let name = format!("f_{label}_{}", link_label(arcs[arc].link, arcs[arc].from));
                (arc, program.add_variable(count(1, name)))
            };
            let flows: Vec<_> = usable.iter().map(flow).collect();
            conservation(program, &label, ends.from, &flows, [(ends.from, ends.to, x)]);
            within_reach(program, &label, &channel.carrier, x, &flows);
            if let Some(previous) = previous.replace(x) {
                program.require("copies_in_order", &label, constraint!(previous >= x));
            }
            program.add_commodity(
                &[LightpathVariable::new(demand, &channel.carrier, slot, x)],
                &flows,
                None,
            );
        }
    }
}

/// `sum over a of km[a] * f[a] <= reach * x`, for the flow of one lightpath.
pub(crate) fn within_reach(
    program: &mut Program<'_>,
    label: &str,
    carrier: &Carrier,
    x: Variable,
    flows: &[(usize, Variable)],
) {
    let arcs = program.instance().network().arcs();
    // Rounding the reach down to a length that routes can have keeps near misses off the tolerance.
    let unit = flows.iter().map(|&(arc, _)| arcs[arc].mm).fold(0, gcd).max(1);
    let total: u64 = flows.iter().map(|&(arc, _)| arcs[arc].mm).sum();
    let km = |mm: u64| mm as f64 / 1e6;
    let length: Expression = flows.iter().map(|&(arc, flow)| km(arcs[arc].mm) * flow).sum();
    program.require("reach", label, length.leq(km(carrier.reach_mm.min(total) / unit * unit) * x));
}

/// The variable `z` of one mix.
struct Choice {
    demand: usize,
    mix: BTreeMap<Option<usize>, u64>,
    variable: Variable,
}

/// `sum over k of z[d,k] = 1`, and `sum over s of x[d,m,s] = sum over k of count[k,m] * z[d,k]`.
/// This is the convex hull of the mixes, where a knapsack row would allow a fraction of a mode.
fn one_mix(
    program: &mut Program<'_>,
    group: &Group,
    mixes: &[Vec<u64>],
    totals: Vec<Expression>,
) -> Vec<Choice> {
    let demand = group.demand;
    let modes = || group.channels.iter().map(|channel| channel.carrier.mode);
    let mut choices = Vec::new();
    if mixes.len() != 1 {
        for (index, counts) in mixes.iter().enumerate() {
            let variable = program.add_variable(count(1, format!("z_d{demand}_mix{index}")));
            let mix = modes().zip(counts.iter().copied()).filter(|&(_, count)| count > 0).collect();
            choices.push(Choice { demand, mix, variable });
        }
        let chosen: Expression = choices.iter().map(|choice| choice.variable).sum();
        program.require("demand", format_args!("d{demand}"), chosen.eq(1));
    }
    for (position, (mode, total)) in modes().zip(totals).enumerate() {
        let wanted: Expression = match mixes {
            [only] => ((only[position] * group.demands) as f64).into(),
            _ => mixes.iter().zip(&choices).map(|(mix, z)| mix[position] as f64 * z.variable).sum(),
        };
        program.require("demand", kind_label(demand, mode), total.eq(wanted));
    }
    choices
}

/// `sum of rate[m] * x[d,m,s] >= rate[d]`, with the cut `sum of (width[m] + g) * x[d,m,s] >= V[d]`,
/// the fewest slots that can carry the demand. A demand that may not split has exactly one lightpath.
fn enough_capacity(program: &mut Program<'_>, group: &Group, totals: Vec<Expression>) {
    let (instance, demand) = (program.instance(), group.demand);
    let carriers: Vec<_> = group.channels.iter().map(|channel| channel.carrier).collect();
    if carriers.is_empty() || !instance.service(demand).may_split() {
        let total: Expression = totals.into_iter().sum();
        return program.require(
            "demand",
            format_args!("d{demand}"),
            total.eq(group.demands as f64),
        );
    }
    let weighted = |weights: Vec<f64>| -> Expression {
        weights.into_iter().zip(&totals).map(|(weight, total)| total.clone() * weight).sum()
    };
    let (rates, required) = knapsack(&carriers, instance.required(demand));
    program.require("demand", format_args!("d{demand}"), weighted(rates).geq(required));
    let spans = carriers.iter().map(|carrier| f64::from(carrier.width + instance.guard_slots()));
    let volume = f64::from(instance.volume(demand));
    program.require(
        "demand",
        format_args!("d{demand}_volume"),
        weighted(spans.collect()).geq(volume),
    );
}

/// `sum of the f and x that hold slot t of lane l <= free fibres[l,t] * y[t]`.
/// A lightpath holds the slots from `s - g` to `s + width - 1`, so that none lies above the band.
fn no_overlap(program: &mut Program<'_>, in_use: &BTreeMap<u32, Variable>) {
    let instance = program.instance();
    let before = Occupancy::new(instance);
    for (index, cells) in program.occupancy().into_iter().enumerate() {
        let lane = &instance.network().lanes()[index];
        if !program.has_time() {
            return;
        }
        let label = link_label(lane.link, lane.from);
        for (slot, held) in (0..).zip(cells) {
            let y = in_use.get(&slot).map_or_else(|| Expression::from(1), |&y| y.into());
            // An `Occupancy` has the guard above each lightpath, which shifts its slots by `g`.
            let room = y * f64::from(before.free_fibres(index, slot + instance.guard_slots()));
            program.require("no_overlap", format_args!("{label}_s{slot}"), held.leq(room));
        }
    }
}
