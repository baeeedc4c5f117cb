//! The rows of `ilp-route` that stand in for slots: each lane's load must fit in the slots that are in use.
//!
//! A lightpath holds its slots and the `g` above them, so a band of `S` slots has `S + g` cells on a fibre.

use std::ops::Range;

use fwdm_backend::good_lp::{Variable, variable};

use crate::program::{Program, band_label, link_label};

/// `S`, the slots in use, from `floor` to the band.
pub(super) fn slots_in_use(program: &mut Program<'_>, floor: u32) -> Variable {
    let slots = program.add_variable(variable().integer().clamp(floor, program.band()).name("S"));
    program.slots = slots.into();
    slots
}

/// `load[l] <= fibres[l] * (S + g) - taken[l]`, where `taken[l]` counts the cells below `floor + g` that are
/// reserved, fixed or in no band. Those above may lie beyond `S`, so a second row counts them against the whole
/// band. Each of the instance's bands gets the same two rows for its own cells and lightpaths, the first only if
/// `S` is sure to reach it.
pub(super) fn within_slots(program: &mut Program<'_>, slots: Variable, floor: u32) {
    let (instance, top) = (program.instance(), program.band());
    let guard = instance.guard_slots();
    let of_bands = instance.cells_of_bands().enumerate().map(|(at, cells)| (Some(at), cells));
    for (band, cells) in [(None, 0..u32::MAX)]
        .into_iter()
        .chain(of_bands.clone())
        .filter(|(_, cells)| cells.start < top)
    {
        for (index, load) in program.new_load(band).into_iter().enumerate() {
            let lane = &instance.network().lanes()[index];
            let label = link_label(lane.link, lane.from) + &band_label(band);
            let fibres = f64::from(lane.fibres);
            // The cells of all fibres that lightpaths may hold in a plan of this many slots.
            let free = |slots: u32| {
                let below = |run: &Range<u32>| {
                    f64::from(
                        run.end
                            .min(cells.end)
                            .min(slots + guard)
                            .saturating_sub(run.start.max(cells.start)),
                    )
                };
                let taken: f64 = instance.taken(index).iter().map(|run| below(&run.cells)).sum();
                let in_bands = of_bands.clone().map(|(_, own)| below(&own)).reduce(|a, b| a + b);
                (fibres * below(&cells) - taken)
                    .min(in_bands.map_or(f64::INFINITY, |own| fibres * own))
            };
            let grows = cells.start <= floor && floor + guard < cells.end;
            if grows {
                program.load_rows.push((program.model.rows().len(), lane.fibres));
                let room = fibres * (slots - f64::from(floor)) + free(floor);
                program.require("load", &label, load.clone().leq(room));
            }
            if !grows || free(top) < fibres * (f64::from(top) - f64::from(floor)) + free(floor) {
                program.load_rows.push((program.model.rows().len(), lane.fibres));
                program.require("load_in_band", &label, load.leq(free(top)));
            }
        }
    }
}
