//! The lightpaths of a protected demand, and their pairs.
//!
//! The model does not say which lightpath of a pair is the backup. The faster one becomes the backup in
//! the plan, so a pair provides the lower of its two capacities.
//!
//! | symbol | meaning |
//! |---|---|
//! | `w[i,j,c]` | pairs with one lightpath on leg `i` and one on leg `j`, both of capacity `c` or more |
//! | `w[i,k]` | 1 if a lightpath on leg `i` is the backup of fixed lightpath `k` |

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use fwdm_backend::good_lp::{Expression, Variable};
use fwdm_model::{Carrier, Protection};
use fwdm_service::Barred;
use fwdm_service::needs::MissingBackup;

use super::demand::Supply;
use super::legs::{Legs, Protected, RouteLeg};
use super::reach::RoutesInReach;
use super::routing::{own_flow, route_variables};
use super::variables::Variables;
use crate::program::{FlowVariable, Pairing, Partner, Program, count, kind_label};

/// Builds all of the demand's rows but the family `demand`, and returns the pair variables of each
/// level, from which the caller builds that family.
pub(super) fn build(
    program: &mut Program<'_>,
    variables: &Variables,
    own: &Protected,
) -> Vec<Supply> {
    let (legs, pairings) = (program.legs.len(), program.pairings.len());
    match &own.legs {
        Legs::Routes(routes) => paired_routes(program, variables, own, routes),
        Legs::Flows(carriers) => paired_flows(program, variables, own, carriers),
    }
    let pairings = program.pairings[pairings..].to_vec();
    pairing(program, own.demand, legs, &pairings);
    for &MissingBackup { working, .. } in &own.lacking {
        let backups = pairings.iter().filter(|pairing| pairing.partner == Partner::Fixed(working));
        let backups: Expression = backups.map(|pairing| pairing.variable).sum();
        program.require("backup", format_args!("fixed{working}"), backups.eq(1));
    }
    let supply = |(index, &carrier): (usize, &Carrier)| {
        let pairs = pairings.iter().filter(|pairing| {
            matches!(pairing.partner, Partner::Leg(_)) && pairing.capacity == carrier.capacity
        });
        let variables = pairs.map(|pairing| pairing.variable).collect();
        Supply { label: format!("d{}_level{index}", own.demand), carrier, variables }
    };
    own.levels.iter().enumerate().map(supply).collect()
}

/// Runs `add`, records the lightpath variables that it creates as one leg, and returns the leg's
/// number.
fn add_leg(program: &mut Program<'_>, add: impl FnOnce(&mut Program<'_>)) -> usize {
    let first = program.commodities.len();
    add(program);
    program.legs.push(first..program.commodities.len());
    program.legs.len() - 1
}

fn add_pairing(
    program: &mut Program<'_>,
    own: &Protected,
    (leg, partner): (usize, Partner),
    capacity: u64,
    label: String,
) -> Variable {
    let (demand, has_own_legs) = (own.demand, matches!(own.legs, Legs::Flows(_)));
    let most = if has_own_legs || matches!(partner, Partner::Fixed(_)) { 1 } else { own.pairs };
    let variable = program.add_variable(count(most, format!("w_d{demand}_{label}")));
    program.pairings.push(Pairing { demand, leg, partner, capacity, variable, has_own_legs });
    variable
}

/// Adds a `w` for every two disjoint routes and every capacity that the slower lightpath on them can
/// have.
fn paired_routes(
    program: &mut Program<'_>,
    variables: &Variables,
    own: &Protected,
    legs: &[RouteLeg],
) {
    let (instance, first) = (program.instance(), program.legs.len());
    let required = instance.required(own.demand);
    let offers = |leg: &RouteLeg| -> BTreeSet<_> {
        leg.carriers.iter().map(|carrier| carrier.capacity.min(required)).collect()
    };
    let offers: Vec<_> = legs.iter().map(offers).collect();
    for (index, leg) in legs.iter().enumerate() {
        if !program.has_time() {
            return;
        }
        let here = add_leg(program, |program| {
            for carrier in &leg.carriers {
                route_variables(
                    program, variables, own.demand, carrier, own.most, index, &leg.route,
                );
            }
        });
        for &mate in &leg.mates {
            let both = [&offers[index], &offers[mate]];
            for (level, &Carrier { capacity, .. }) in own.levels.iter().enumerate() {
                if both.iter().all(|offers| offers.last() >= Some(&capacity))
                    && both.iter().any(|offers| offers.contains(&capacity))
                {
                    let label = format!("route{mate}_route{index}_level{level}");
                    add_pairing(program, own, (first + mate, Partner::Leg(here)), capacity, label);
                }
            }
        }
        for lacking in own.lacking.iter().filter(|one| leg.can_be(instance.network(), one)) {
            let label = format!("route{index}_fixed{}", lacking.working);
            add_pairing(
                program,
                own,
                (here, Partner::Fixed(lacking.working)),
                lacking.capacity,
                label,
            );
        }
    }
}

/// Adds two flow legs for each pair `p`, with `sum over c of w[p,c] <= 1`, and one leg for each missing
/// backup of a fixed lightpath. To break the symmetry, pairs are ordered fastest first.
fn paired_flows(
    program: &mut Program<'_>,
    variables: &Variables,
    own: &Protected,
    carriers: &[(Carrier, Rc<RoutesInReach>)],
) {
    let instance = program.instance();
    let (network, ends) = (instance.network(), &instance.demands()[own.demand]);
    let flow_leg = |program: &mut Program<'_>, name: &str, capacity: u64, barred: &Barred| {
        add_leg(program, |program| {
            for (carrier, in_reach) in carriers.iter().filter(|(one, _)| one.capacity >= capacity) {
                let mut usable = in_reach.usable_arcs(network);
                usable.retain(|&at| {
                    let arc = &network.arcs()[at];
                    arc.to != ends.from && arc.from != ends.to && barred.allows(network, at)
                });
                let can_bind = !matches!(**in_reach, RoutesInReach::Everywhere);
                for start in variables.starts(carrier) {
                    if program.has_time() {
                        let label =
                            format!("{}_{start}_{name}", kind_label(instance, own.demand, carrier));
                        own_flow(program, own.demand, carrier, start, &label, &usable, can_bind);
                    }
                }
            }
        })
    };
    let mut previous: Option<Expression> = None;
    for pair in 0..own.pairs {
        if !program.has_time() {
            return;
        }
        let [(one, of_one), (other, of_other)] = ["a", "b"].map(|side| {
            let first = program.flows.len();
            let leg = flow_leg(program, &format!("pair{pair}{side}"), 0, &Barred::default());
            (leg, first..program.flows.len())
        });
        let (mut used, mut rank) = (Expression::default(), Expression::default());
        for (level, carrier) in own.levels.iter().enumerate() {
            let label = format!("pair{pair}_level{level}");
            let w = add_pairing(program, own, (one, Partner::Leg(other)), carrier.capacity, label);
            used += w;
            rank += (level + 1) as f64 * w;
        }
        let label = format!("d{}_pair{pair}", own.demand);
        program.require("one_pair", &label, used.clone().leq(1));
        disjoint(program, own, &label, of_one.start..of_other.end, &used);
        legs_in_order(program, ends.from, &label, [of_one, of_other], used);
        if let Some(previous) = previous.replace(rank.clone()) {
            program.require("pairs_in_order", &label, previous.geq(rank));
        }
    }
    for MissingBackup { working, capacity, barred, .. } in &own.lacking {
        let label = format!("fixed{working}");
        let leg = flow_leg(program, &label, *capacity, barred);
        add_pairing(program, own, (leg, Partner::Fixed(*working)), *capacity, label);
    }
}

/// `flow of both legs on a link <= sum over c of w[p,c]`. Under node protection the row is on the flow
/// into each inner node instead, which also covers every link at such a node.
fn disjoint(
    program: &mut Program<'_>,
    own: &Protected,
    label: &str,
    flows: Range<usize>,
    used: &Expression,
) {
    let instance = program.instance();
    let ends = &instance.demands()[own.demand];
    let mut crossings: BTreeMap<_, Expression> = BTreeMap::new();
    for flow in &program.flows[flows] {
        let arc = &instance.network().arcs()[flow.arc];
        let place = match own.protection == Protection::Node {
            true if arc.to != ends.to => ("node", arc.to),
            true if arc.from != ends.from => continue,
            _ => ("link", arc.link),
        };
        *crossings.entry(place).or_default() += flow.variable;
    }
    for ((kind, number), both) in crossings {
        program.require("disjoint", format_args!("{label}_{kind}{number}"), both.leq(used.clone()));
    }
}

/// Breaks the symmetry between a pair's legs: the first leaves the source by a lower arc than the
/// second.
fn legs_in_order(
    program: &mut Program<'_>,
    source: usize,
    label: &str,
    flows: [Range<usize>; 2],
    used: Expression,
) {
    let outgoing = program.instance().network().outgoing(source);
    let ranked = |flow: &FlowVariable| {
        Some(outgoing.iter().position(|&arc| arc == flow.arc)? as f64 * flow.variable)
    };
    let [one, other] =
        flows.map(|own| program.flows[own].iter().filter_map(ranked).sum::<Expression>());
    program.require("legs_in_order", label, (one + used).leq(other));
}

/// On each leg from `first` on, `sum of its w = sum of its x`, and for each capacity `c`,
/// `sum of its w of c or more <= sum of its x of c or more`. So every pair can be assigned lightpaths
/// that are fast enough and that no other pair uses.
fn pairing(program: &mut Program<'_>, demand: usize, first: usize, pairings: &[Pairing]) {
    let service = program.instance().service(demand);
    let mut wanted = vec![Vec::new(); program.legs.len() - first];
    for pairing in pairings {
        let second = if let Partner::Leg(leg) = pairing.partner { Some(leg) } else { None };
        for leg in second.into_iter().chain([pairing.leg]) {
            wanted[leg - first].push((pairing.capacity, pairing.variable));
        }
    }
    let from = |least: u64, all: &[(u64, Variable)]| -> Expression {
        all.iter().filter(|&&(capacity, _)| capacity >= least).map(|&(_, count)| count).sum()
    };
    for (leg, wanted) in wanted.iter().enumerate() {
        let offered: Vec<_> = (program.commodities[program.legs[first + leg].clone()].iter())
            .flat_map(|commodity| &program.lightpaths[commodity.lightpaths.clone()])
            .filter_map(|x| Some((service.carrier(x.mode)?.capacity, x.variable)))
            .collect();
        if wanted.is_empty() && offered.is_empty() {
            continue;
        }
        let label = format!("d{demand}_leg{leg}");
        program.require("pairing", &label, from(0, wanted).eq(from(0, &offered)));
        let capacities: BTreeSet<_> = wanted.iter().map(|&(capacity, _)| capacity).collect();
        for (rank, least) in capacities.into_iter().enumerate() {
            if offered.iter().any(|&(capacity, _)| capacity < least) {
                let row = from(least, wanted).leq(from(least, &offered));
                program.require("pairing", format_args!("{label}_from{rank}"), row);
            }
        }
    }
}
