//! `ilp-paper`: equations (1) to (18) of Patel, Ji, Jue and Wang, one to a function.
//!
//! As in the paper, slots `w` count from 1. A *channel* is a demand `sd` with a line rate `l`.
//! It spans `n = ceil(x/δ)` slots, plus the guard above them. Row names start with the number of
//! their equation. `models/paper.md` lists the misprints that are corrected here.

use std::collections::BTreeMap;

use fwdm_backend::good_lp::{Expression, Variable, constraint, variable};
use fwdm_model::{Carrier, Instance};
use fwdm_service::{LegalRoutes, Price};

use crate::compact::{keep_legal, size_of_keep_legal};
use crate::knapsack::knapsack;
use crate::objective::Objective;
use crate::program::{Completion, LightpathVariable, Program, Start, kind_label, link_label};
use crate::size::Size;

/// The variables of one demand at one line rate. Vectors hold slot `w` at position `w - 1`.
struct Channel {
    demand: usize,
    carrier: Carrier,
    label: String,
    n: usize,
    /// `V[w]`, for each `w` at which the lightpath ends inside the band.
    v: Vec<Variable>,
    /// `P[arc][w]`
    p: Vec<Vec<Variable>>,
    /// `q[arc][w]`
    q: Vec<Vec<Variable>>,
}

/// `U` for one channel, one arc and `w2 < w1`.
struct Spacing {
    label: String,
    u: Variable,
    n: f64,
    slots: [f64; 2],
    p: [Variable; 2],
}

pub(crate) fn size(instance: &Instance, band: u32) -> Size {
    let (nodes, arcs) = (instance.nodes().len() as u64, instance.network().arcs().len() as u64);
    let top = u64::from(band + instance.guard_slots());
    let mut size = Size { columns: 4, rows: 2, nonzeros: 2 };
    size.add(instance.network().lanes().len() as u64 * top, [1, 3, 2]);
    for demand in 0..instance.demands().len() {
        size.add(1, [0, 1 + top, 0]);
        for carrier in
            instance.carriers(demand).iter().filter(|carrier| carrier.lowest_end() <= band)
        {
            let (n, starts) = (
                u64::from(carrier.width + instance.guard_slots()),
                u64::from(band - carrier.width + 1),
            );
            size.add(starts, [1 + arcs, nodes + 2 + arcs, 6 + arcs * (4 + n)]);
            size.add(
                starts,
                size_of_keep_legal(&LegalRoutes::new(instance, demand, &[*carrier]), arcs),
            );
            size.add(u64::from(carrier.band().is_some()), [0, 1, starts]);
            size.add(top, [arcs, 2 * arcs, 5 * arcs]);
            size.add(starts * (starts - 1) / 2, [arcs, 2 * arcs, 6 * arcs]);
        }
    }
    size
}

/// `floor` is a number of slots that is known to be needed.
pub(crate) fn build(program: &mut Program<'_>, floor: u32) -> Completion {
    let instance = program.instance();
    let top = (program.band() + instance.guard_slots()) as usize;
    let y = program.add_variable(variable().integer().clamp(floor, program.band()).name("Y"));
    // (15) forces Z to 0, unless a single slot of a single arc is all that the model has.
    let z = program.add_variable(variable().clamp(0, 0).name("Z"));
    let mut channels = Vec::new();
    for demand in 0..instance.demands().len() {
        for carrier in instance.carriers(demand) {
            if carrier.lowest_end() <= program.band() && program.has_time() {
                channels.push(Channel::new(program, demand, carrier, top));
            }
        }
    }

    let mut spacings = Vec::new();
    for demand in 0..instance.demands().len() {
        let own = &channels[channels.partition_point(|c| c.demand < demand)..];
        let own = &own[..own.partition_point(|c| c.demand == demand)];
        eq1_enough_capacity(program, demand, own);
        eq2_one_start_in_a_slot(program, demand, own);
    }
    for channel in &channels {
        within_band(program, channel);
        for w in 1..=channel.v.len() {
            if !program.has_time() {
                break;
            }
            eq3_leaves_the_source(program, channel, w);
            eq4_enters_the_target(program, channel, w);
            eq5_continuity(program, channel, w);
            eq6_never_enters_the_source(program, channel, w);
            eq7_never_leaves_the_target(program, channel, w);
            legal_route(program, channel, w);
            for spacing in Spacing::all_below(program, channel, w) {
                eq10_spacing_is_kept(program, &spacing);
                eq11_spacing_is_needed(program, &spacing, top as f64 + 1.0);
                spacings.push(spacing);
            }
            eq12_contiguity(program, channel, w);
        }
    }
    let mut available = Vec::new();
    for w in 1..=top {
        if !program.has_time() {
            break;
        }
        let fibres = eq9_wavelengths_available(program, w);
        eq8_wavelengths_in_use(program, &channels, w, &fibres);
        eq13_conflict(program, &channels, w);
        for channel in &channels {
            eq14_highest_slot(program, channel, w, y);
            eq15_lowest_slot(program, channel, w, z);
        }
        available.push(fibres);
    }
    let cost = eq16_cost(program);
    let power = eq17_power(program);
    program.slots = eq18_spectrum(y, z);

    Box::new(move |program, plan, values| {
        let at = |variable| program.column(variable);
        let instance = program.instance();
        values[at(y)] = plan.slots().max(floor).into();
        // Equation (16) has only the transponders, and not the costs of listed routes.
        let of_modes = plan.lightpaths.iter().map(|path| Price::Cost.of_mode(instance, path.mode));
        (values[at(cost)], values[at(power)]) = (of_modes.sum(), plan.watts(instance));
        for (&fibres, lane) in
            available.iter().flat_map(|row| row.iter().zip(instance.network().lanes()))
        {
            values[at(fibres)] = lane.fibres.into();
        }
        for channel in &channels {
            for (p, q) in channel.p.iter().zip(&channel.q) {
                for (start, &p) in p.iter().enumerate() {
                    if values[at(p)] > 0.0 {
                        q[start..start + channel.n].iter().for_each(|&q| values[at(q)] = 1.0);
                    }
                }
            }
        }
        for Spacing { u, slots, p, .. } in &spacings {
            values[at(*u)] = slots[0] * values[at(p[0])] - slots[1] * values[at(p[1])];
        }
    })
}

impl Channel {
    fn new(program: &mut Program<'_>, demand: usize, carrier: Carrier, top: usize) -> Self {
        let instance = program.instance();
        let label = kind_label(instance, demand, &carrier);
        let starts = (program.band() - carrier.width + 1) as usize;
        let mut binaries = |name: String, slots: usize| -> Vec<_> {
            (1..=slots)
                .map(|w| program.add_variable(variable().binary().name(format!("{name}_w{w}"))))
                .collect()
        };
        let v = binaries(format!("V_{label}"), starts);
        let arcs = || instance.network().arcs().iter().map(|arc| link_label(arc.link, arc.from));
        let p = arcs().map(|arc| binaries(format!("P_{label}_{arc}"), starts)).collect();
        let q = arcs().map(|arc| binaries(format!("q_{label}_{arc}"), top)).collect();
        let n = (carrier.width + instance.guard_slots()) as usize;
        let channel = Self { demand, carrier, label, n, v, p, q };
        for (start, &v) in channel.v.iter().enumerate() {
            let lightpath = LightpathVariable::new(
                demand,
                &carrier,
                Start { slot: start as u32, fibre: None },
                v,
            );
            program.add_commodity(&[lightpath], &channel.flows(start + 1), None);
        }
        channel
    }

    fn flows(&self, w: usize) -> Vec<(usize, Variable)> {
        self.p.iter().map(|p| p[w - 1]).enumerate().collect()
    }

    /// The sum of `P[arc][w]` over some arcs.
    fn on(&self, arcs: &[usize], w: usize) -> Expression {
        arcs.iter().map(|&arc| self.p[arc][w - 1]).sum()
    }

    fn at(&self, w: usize) -> String {
        format!("{}_w{w}", self.label)
    }

    fn on_arc(&self, program: &Program<'_>, arc: usize, w: usize) -> String {
        let arc = &program.instance().network().arcs()[arc];
        format!("{}_{}_w{w}", self.label, link_label(arc.link, arc.from))
    }
}

impl Spacing {
    /// `U` is free. The paper gives it no domain, and `U >= 0` gives wrong answers.
    fn all_below(program: &mut Program<'_>, channel: &Channel, w1: usize) -> Vec<Self> {
        let pairs =
            channel.p.iter().enumerate().flat_map(|(arc, p)| (1..w1).map(move |w2| (arc, p, w2)));
        let spacing = |(arc, p, w2): (usize, &Vec<Variable>, usize)| {
            let label = format!("{}_w{w2}", channel.on_arc(program, arc, w1));
            let u = program.add_variable(variable().name(format!("U_{label}")));
            Self {
                label,
                u,
                n: channel.n as f64,
                slots: [w1 as f64, w2 as f64],
                p: [p[w1 - 1], p[w2 - 1]],
            }
        };
        pairs.map(spacing).collect()
    }
}

/// (1) `Σ_w Σ_l l · V[sd,w,l] >= Λ[sd]`, in the smallest whole numbers.
/// A demand that may not split has exactly one lightpath.
fn eq1_enough_capacity(program: &mut Program<'_>, demand: usize, channels: &[Channel]) {
    let carriers: Vec<_> = channels.iter().map(|channel| channel.carrier).collect();
    let service = program.instance().service(demand);
    let (rates, required) = knapsack(&carriers, service.required());
    let offered: Expression =
        channels.iter().zip(rates).map(|(c, rate)| c.v.iter().sum::<Expression>() * rate).sum();
    let row = if service.may_split() { offered.geq(required) } else { offered.eq(required) };
    program.require("eq1", format_args!("d{demand}"), row);
}

/// (2) `Σ_l V[sd,w,l] <= 1`. With `V` binary, this is why the optimum can lie above the true one.
fn eq2_one_start_in_a_slot(program: &mut Program<'_>, demand: usize, channels: &[Channel]) {
    for w in 1..=channels.iter().map(|channel| channel.v.len()).max().unwrap_or(0) {
        let starts: Expression = channels.iter().filter_map(|channel| channel.v.get(w - 1)).sum();
        program.require("eq2", format_args!("d{demand}_w{w}"), starts.leq(1));
    }
}

/// (3) `Σ_n P[sn] = V`
fn eq3_leaves_the_source(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let instance = program.instance();
    let arcs = instance.network().outgoing(instance.demands()[channel.demand].from);
    program.require("eq3", channel.at(w), channel.on(arcs, w).eq(channel.v[w - 1]));
}

/// (4) `Σ_n P[nd] = V`
fn eq4_enters_the_target(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let instance = program.instance();
    let arcs = instance.network().incoming(instance.demands()[channel.demand].to);
    program.require("eq4", channel.at(w), channel.on(arcs, w).eq(channel.v[w - 1]));
}

/// (5) `Σ_m P[mk] = Σ_n P[kn]`, for `k` other than `s` and `d`. The paper says for all `k`.
fn eq5_continuity(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let instance = program.instance();
    let (network, demand) = (instance.network(), &instance.demands()[channel.demand]);
    for k in (0..instance.nodes().len()).filter(|&k| k != demand.from && k != demand.to) {
        let row = channel.on(network.incoming(k), w).eq(channel.on(network.outgoing(k), w));
        program.require("eq5", format_args!("{}_node{k}", channel.at(w)), row);
    }
}

/// (6) `Σ_m P[ms] = 0`
fn eq6_never_enters_the_source(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let instance = program.instance();
    let arcs = instance.network().incoming(instance.demands()[channel.demand].from);
    program.require("eq6", channel.at(w), channel.on(arcs, w).eq(0));
}

/// (7) `Σ_n P[dn] = 0`
fn eq7_never_leaves_the_target(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let instance = program.instance();
    let arcs = instance.network().outgoing(instance.demands()[channel.demand].to);
    program.require("eq7", channel.at(w), channel.on(arcs, w).eq(0));
}

/// The sum over all channels of `P` or `q` at slot `w`, for each lane.
fn by_lane(
    program: &Program<'_>,
    channels: &[Channel],
    w: usize,
    variables: fn(&Channel) -> &Vec<Vec<Variable>>,
) -> BTreeMap<usize, Expression> {
    let mut sums: BTreeMap<_, Expression> = BTreeMap::new();
    for channel in channels {
        for (arc, slots) in program.instance().network().arcs().iter().zip(variables(channel)) {
            *sums.entry(arc.lane).or_default() += slots.get(w - 1).copied();
        }
    }
    sums
}

fn lane_label(program: &Program<'_>, lane: usize, w: usize) -> String {
    let lane = &program.instance().network().lanes()[lane];
    format!("{}_w{w}", link_label(lane.link, lane.from))
}

/// (8) `Σ_l Σ_sd P[mn,sd,w,l] <= P[mn,w]`. In a duplex instance both directions count.
fn eq8_wavelengths_in_use(
    program: &mut Program<'_>,
    channels: &[Channel],
    w: usize,
    available: &[Variable],
) {
    for (lane, starts) in by_lane(program, channels, w, |channel| &channel.p) {
        program.require("eq8", lane_label(program, lane, w), starts.leq(available[lane]));
    }
}

/// (9) `P[mn,w] = P[mn]`, the number of fibres. Returns `P[mn,w]` for each lane.
fn eq9_wavelengths_available(program: &mut Program<'_>, w: usize) -> Vec<Variable> {
    let lanes = program.instance().network().lanes().iter().enumerate();
    let available = lanes.map(|(index, lane)| {
        let label = lane_label(program, index, w);
        let available = program.add_variable(variable().min(0).name(format!("Pw_{label}")));
        program.require("eq9", label, constraint!(available == lane.fibres));
        available
    });
    available.collect()
}

/// (10) `w1 · P[w1] - w2 · P[w2] >= U[w1,w2]`, for `w2 < w1`.
fn eq10_spacing_is_kept(program: &mut Program<'_>, spacing: &Spacing) {
    let &Spacing { u, slots: [w1, w2], p: [p1, p2], .. } = spacing;
    program.require("eq10", &spacing.label, constraint!(w1 * p1 - w2 * p2 >= u));
}

/// (11) `U[w1,w2] >= n · (P[w1] + P[w2] - 1) - α · (2 - P[w1] - P[w2])`
fn eq11_spacing_is_needed(program: &mut Program<'_>, spacing: &Spacing, alpha: f64) {
    let &Spacing { u, n, p: [p1, p2], .. } = spacing;
    program.require(
        "eq11",
        &spacing.label,
        constraint!(u >= n * (p1 + p2 - 1) - alpha * (2 - p1 - p2)),
    );
}

/// (12) `Σ_{w1 = w}^{w + n - 1} q[w1] >= n · P[w]`. The paper sums one slot more, against `P[w1]`.
fn eq12_contiguity(program: &mut Program<'_>, channel: &Channel, w: usize) {
    for (arc, (p, q)) in channel.p.iter().zip(&channel.q).enumerate() {
        let held: Expression = q[w - 1..][..channel.n].iter().sum();
        program.require(
            "eq12",
            channel.on_arc(program, arc, w),
            held.geq(channel.n as f64 * p[w - 1]),
        );
    }
}

/// (13) `Σ_l Σ_sd q[mn,sd,w,l] <= P[mn]`. The paper has 1, whatever the number of fibres.
fn eq13_conflict(program: &mut Program<'_>, channels: &[Channel], w: usize) {
    for (lane, held) in by_lane(program, channels, w, |channel| &channel.q) {
        let fibres = program.instance().network().lanes()[lane].fibres;
        program.require("eq13", lane_label(program, lane, w), held.leq(fibres));
    }
}

/// (14) `Y >= q[w] · (w - g)`. The paper has no `g`: the guard is subtracted because the edge of the
/// band needs none.
fn eq14_highest_slot(program: &mut Program<'_>, channel: &Channel, w: usize, y: Variable) {
    let slot = w as f64 - f64::from(program.instance().guard_slots());
    for (arc, q) in channel.q.iter().enumerate() {
        program.require("eq14", channel.on_arc(program, arc, w), constraint!(y >= slot * q[w - 1]));
    }
}

/// (15) `Z <= q[w] · w`
fn eq15_lowest_slot(program: &mut Program<'_>, channel: &Channel, w: usize, z: Variable) {
    for (arc, q) in channel.q.iter().enumerate() {
        program.require(
            "eq15",
            channel.on_arc(program, arc, w),
            constraint!(z <= w as f64 * q[w - 1]),
        );
    }
}

/// (16) `C = Σ_sd Σ_l Σ_w C[l] · V[sd,w,l]`
fn eq16_cost(program: &mut Program<'_>) -> Variable {
    let cost = program.add_variable(variable().min(0).name("C"));
    program.require("eq16", "cost", Objective::Cost.expression(program).eq(cost));
    cost
}

/// (17) `J = Σ_sd Σ_l Σ_w J[l] · V[sd,w,l]`
fn eq17_power(program: &mut Program<'_>) -> Variable {
    let power = program.add_variable(variable().min(0).name("J"));
    program.require("eq17", "power", Objective::Power.expression(program).eq(power));
    power
}

/// (18) `S = min(Y - Z)`
fn eq18_spectrum(y: Variable, z: Variable) -> Expression {
    y - z
}

/// Not in the paper: the rules on routes, such as `Σ_mn km[mn] · P[mn] <= reach · V`.
fn legal_route(program: &mut Program<'_>, channel: &Channel, w: usize) {
    let legal = LegalRoutes::new(program.instance(), channel.demand, &[channel.carrier]);
    keep_legal(program, &channel.at(w), &legal, channel.v[w - 1], &channel.flows(w));
}

/// Not in the paper: `V[w] = 0` wherever the lightpath would not lie within its channel's band.
fn within_band(program: &mut Program<'_>, channel: &Channel) {
    let outside =
        channel.v.iter().zip(0..).filter(|&(_, slot)| !channel.carrier.may_start_at(slot));
    let outside = Vec::from_iter(outside.map(|(&v, _)| v));
    if !outside.is_empty() {
        program.require("band", &channel.label, outside.iter().sum::<Expression>().eq(0));
    }
}
