//! The rows of `ilp-route` that stand in for slots: each lane's load must fit in the slots that are in use.
//!
//! A lightpath holds its slots and the `g` above them, so a band of `S` slots has `S + g` cells on a fibre.

use fwdm_backend::good_lp::{Variable, variable};

use crate::program::{Program, link_label};

/// `S`, the slots in use, from `floor` to the band.
pub(super) fn slots_in_use(program: &mut Program<'_>, floor: u32) -> Variable {
    let slots = program.add_variable(variable().integer().clamp(floor, program.band()).name("S"));
    program.slots = slots.into();
    slots
}

/// `load[l] <= fibres[l] * (S + g) - taken[l]`, where `taken[l]` counts the reserved and fixed cells below
/// `floor + g`. Those above may lie beyond `S`, so a second row counts them against the whole band.
pub(super) fn within_slots(program: &mut Program<'_>, slots: Variable, floor: u32) {
    let (instance, band) = (program.instance(), program.band());
    let guard = instance.guard_slots();
    for (index, load) in program.new_load().into_iter().enumerate() {
        let lane = &instance.network().lanes()[index];
        let (label, fibres) = (link_label(lane.link, lane.from), f64::from(lane.fibres));
        let taken = |slots: u32| -> f64 {
            let below = |cell: u32| f64::from(cell.min(slots + guard));
            instance
                .taken(index)
                .iter()
                .map(|run| below(run.cells.end) - below(run.cells.start))
                .sum()
        };
        let room = fibres * (slots + f64::from(guard)) - taken(floor);
        program.load_rows.push((program.model.rows().len(), lane.fibres));
        program.require("load", &label, load.clone().leq(room));
        if taken(band) > taken(floor) {
            program.load_rows.push((program.model.rows().len(), lane.fibres));
            program.require(
                "load_in_band",
                &label,
                load.leq(fibres * f64::from(band + guard) - taken(band)),
            );
        }
    }
}
