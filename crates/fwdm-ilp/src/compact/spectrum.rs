//! Which slots are in use, and that no two lightpaths share one.
//!
//! A lightpath holds the slots from `s - g` to `s + width - 1`, so that none lies above the band.
//! `u[l,k,n,s]` is 1 if a lightpath of width `n` starts on slot `s` of fibre `k` of lane `l`.

use std::collections::BTreeMap;

use fwdm_backend::good_lp::{Expression, Variable, constraint};

use crate::program::{Program, count, link_label};

/// `slots = floor + sum of y[t]`, and `y[t] >= y[t+1]`. Below `floor`, `y` is the constant 1.
pub(super) fn slots_in_use(program: &mut Program<'_>, floor: u32) -> BTreeMap<u32, Variable> {
    let in_use: BTreeMap<_, _> = (floor..program.band())
        .map(|slot| (slot, program.add_variable(count(1, format!("y_s{slot}")))))
        .collect();
    for ((slot, &y), &above) in in_use.iter().zip(in_use.values().skip(1)) {
        program.require("from_the_bottom", format_args!("s{slot}"), constraint!(y >= above));
    }
    program.slots = in_use.values().sum::<Expression>() + f64::from(floor);
    let fixed = program.instance().fixed_slots();
    if fixed > program.band() {
        program.require("fixed", "in_band", program.slots().geq(f64::from(fixed)));
    }
    in_use
}

fn y(in_use: &BTreeMap<u32, Variable>, slot: u32) -> Expression {
    in_use.get(&slot).map_or_else(|| Expression::from(1), |&y| y.into())
}

/// `sum of the f and x that hold slot t of lane l <= fibres[l] * y[t]`. Reserved and fixed slots have
/// no variables. This row only counts lightpaths, which is enough if the lane's fibres have the same
/// slots free. Any other lane gets rows for each fibre.
pub(super) fn no_overlap(program: &mut Program<'_>, in_use: &BTreeMap<u32, Variable>) {
    let instance = program.instance();
    if instance.fibre_continuity() {
        return each_fibre_number(program, in_use);
    }
    let lanes = instance.network().lanes();
    let differ: Vec<_> = (0..lanes.len()).map(|lane| instance.fibres_differ(lane)).collect();
    let mut crossings = vec![BTreeMap::<_, Expression>::new(); lanes.len()];
    for flow in &program.flows {
        let lane = instance.network().arcs()[flow.arc].lane;
        if differ[lane] {
            *crossings[lane].entry((flow.width, flow.first_slot)).or_default() += flow.variable;
        }
    }
    for (index, (cells, crossings)) in program.held_slots().into_iter().zip(crossings).enumerate() {
        if !program.has_time() {
            return;
        } else if differ[index] {
            each_fibre(program, in_use, index, crossings);
            continue;
        }
        let label = link_label(lanes[index].link, lanes[index].from);
        for (slot, held) in (0..).zip(cells) {
            let room = y(in_use, slot) * f64::from(lanes[index].fibres);
            program.require("no_overlap", format_args!("{label}_s{slot}"), held.leq(room));
        }
    }
}

/// Under fibre continuity: `sum of the f and x of fibre number k that hold slot t of lane l <= y[t]`.
fn each_fibre_number(program: &mut Program<'_>, in_use: &BTreeMap<u32, Variable>) {
    let (network, guard) = (program.instance().network(), program.instance().guard_slots());
    let mut held: BTreeMap<_, Expression> = BTreeMap::new();
    for flow in program.flows.chunks(1024).take_while(|_| program.has_time()).flatten() {
        for slot in flow.first_slot.saturating_sub(guard)..flow.first_slot + flow.width {
            *held
                .entry((network.arcs()[flow.arc].lane, flow.fibre.unwrap_or(0), slot))
                .or_default() += flow.variable;
        }
    }
    for ((lane, fibre, slot), held) in held {
        let label = link_label(network.lanes()[lane].link, network.lanes()[lane].from);
        program.require(
            "no_overlap",
            format_args!("{label}_fibre{fibre}_s{slot}"),
            held.leq(y(in_use, slot)),
        );
    }
}

/// `sum of the f and x of width n and first slot s on lane l = sum over k of u[l,k,n,s]`, over the
/// fibres on which those slots are free, and `sum of the u that hold slot t of fibre k <= y[t]`.
fn each_fibre(
    program: &mut Program<'_>,
    in_use: &BTreeMap<u32, Variable>,
    index: usize,
    crossings: BTreeMap<(u32, u32), Expression>,
) {
    let instance = program.instance();
    let (lane, guard) = (&instance.network().lanes()[index], instance.guard_slots());
    let label = link_label(lane.link, lane.from);
    let mut held: BTreeMap<_, Expression> = BTreeMap::new();
    for ((width, slot), lightpaths) in crossings {
        if !program.has_time() {
            return;
        }
        let mut is_free = vec![true; lane.fibres as usize];
        for run in instance.taken(index) {
            is_free[run.fibre as usize] &=
                run.cells.end <= slot || slot + width + guard <= run.cells.start;
        }
        let (place, mut fibres) = (format!("{label}_width{width}_s{slot}"), BTreeMap::new());
        for fibre in (0..lane.fibres).filter(|&fibre| is_free[fibre as usize]) {
            let u = program.add_variable(count(1, format!("u_{place}_fibre{fibre}")));
            fibres.insert(fibre, u);
            for slot in slot.saturating_sub(guard)..slot + width {
                *held.entry((fibre, slot)).or_default() += u;
            }
        }
        program.require("one_fibre", place, lightpaths.eq(fibres.values().sum::<Expression>()));
        program.fibres.insert((index, width, slot), fibres);
    }
    for ((fibre, slot), held) in held {
        let row = held.leq(y(in_use, slot));
        program.require("no_overlap", format_args!("{label}_fibre{fibre}_s{slot}"), row);
    }
}
