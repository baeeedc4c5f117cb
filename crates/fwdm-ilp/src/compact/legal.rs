//! The rows that restrict the binary flow `f` of one lightpath `x` to its legal routes.

use std::collections::{BTreeMap, BTreeSet};

use fwdm_backend::good_lp::{Expression, Variable};
use fwdm_service::LegalRoutes;
use num_integer::gcd;

use crate::program::Program;

/// Each limit is a row like `sum over a of km[a] * f[a] <= reach * x`, and the flow on the arcs
/// that are not open is 0.
pub(crate) fn keep_legal(
    program: &mut Program<'_>,
    label: &str,
    legal: &LegalRoutes,
    x: Variable,
    flows: &[(usize, Variable)],
) {
    let network = program.instance().network();
    for limit in legal.limits() {
        let amounts = || flows.iter().map(|&(arc, flow)| (limit.of_arc(network, arc), flow));
        // The limit is rounded down to a multiple of the arcs' common divisor, so that a route just
        // over it cannot pass within the solver's tolerance.
        let step = amounts().map(|(amount, _)| amount).fold(0, gcd).max(1);
        let most = limit.most.min(amounts().map(|(amount, _)| amount).sum()) / step * step;
        let in_units = |amount: u64| amount as f64 / limit.per_unit;
        let sum: Expression = amounts().map(|(amount, flow)| in_units(amount) * flow).sum();
        program.require(limit.name, label, sum.leq(in_units(most) * x));
    }
    let closed = Vec::from_iter(
        flows.iter().filter(|&&(arc, _)| !legal.is_open(network, arc)).map(|&(_, flow)| flow),
    );
    if !closed.is_empty() {
        program.require("closed_arcs", label, closed.iter().sum::<Expression>().eq(0));
    }
    if legal.are_listed() {
        keep_listed(program, label, legal, x, flows);
    }
}

/// At most one unit enters each node, so the flow from the source is a simple route. For each prefix
/// `p` of a listed route, the flow either deviates from `p` or continues as a listed route does:
/// `sum over a in p of (1 - f[a]) + sum over the arcs a that may follow p of f[a] >= x`.
fn keep_listed(
    program: &mut Program<'_>,
    label: &str,
    legal: &LegalRoutes,
    x: Variable,
    flows: &[(usize, Variable)],
) {
    let (arcs, flows) =
        (program.instance().network().arcs(), BTreeMap::from_iter(flows.iter().copied()));
    let mut entering = BTreeMap::<_, Expression>::new();
    flows.iter().for_each(|(&arc, &flow)| *entering.entry(arcs[arc].to).or_default() += flow);
    for (node, sum) in entering {
        program.require("simple_route", format_args!("{label}_node{node}"), sum.leq(1));
    }
    let mut following = BTreeMap::from([(&[][..], BTreeSet::new())]);
    for route in legal.listed().into_iter().flatten() {
        (0..route.len())
            .for_each(|hop| _ = following.entry(&route[..hop]).or_default().insert(route[hop]));
    }
    for (index, (beginning, next)) in following.into_iter().enumerate() {
        let taken: Expression = beginning.iter().filter_map(|arc| flows.get(arc)).sum();
        let going_on: Expression = next.iter().filter_map(|arc| flows.get(arc)).sum();
        let row = (beginning.len() as f64 - taken + going_on).geq(x);
        program.require("listed_route", format_args!("{label}_part{index}"), row);
    }
}

/// An upper bound on the columns, rows and nonzeros that [`keep_legal`] adds for a flow on `arcs` arcs.
pub(crate) fn size_of_keep_legal(legal: &LegalRoutes, arcs: u64) -> [u64; 3] {
    let sums = (legal.limits().count() as u64).max(1) + u64::from(legal.may_close_arcs());
    let hops = || legal.listed().into_iter().flatten().map(|route| route.len() as u64);
    let (parts, in_parts) =
        (hops().sum::<u64>(), hops().map(|hops| hops * (hops + 2)).sum::<u64>());
    let of_nodes = if legal.are_listed() { arcs } else { 0 };
    [0, sums + of_nodes + parts, sums * (arcs + 1) + of_nodes + in_parts]
}
