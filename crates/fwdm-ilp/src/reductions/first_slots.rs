//! A lightpath need only start at a sum of widths and guards, counted from slot 0, from the start of a band,
//! or from the end of a reserved or fixed range.
//!
//! To see why, push every new lightpath as low as it goes. Each then starts at 0 or its band's start, or right
//! above another lightpath or a reserved range. Routes, fibres and pairs stay as they are.

use std::collections::BTreeSet;

use fwdm_model::Features;

use crate::problem::Problem;

/// Precondition: a new lightpath may move down until it meets another lightpath, a reserved range, the start
/// of its band or slot 0.
const SOUND_UNDER: Features = Features::VERSION_3;

/// If the number of widths times the band exceeds this, every slot is kept, so that sizing stays quick.
const MOST_STEPS: u64 = 10_000_000;

/// The slots of the band on which a lightpath may start, ascending, given the widths in use.
pub(crate) fn first_slots(problem: &Problem<'_>, widths: &BTreeSet<u32>, band: u32) -> Vec<u32> {
    let instance = problem.instance;
    let spans: BTreeSet<_> = widths.iter().map(|width| width + instance.guard_slots()).collect();
    if !problem.allows(SOUND_UNDER) || spans.len() as u64 * u64::from(band) > MOST_STEPS {
        return (0..band).collect();
    }
    let mut is_sum = vec![false; band as usize];
    let taken = (0..instance.network().lanes().len()).flat_map(|lane| instance.taken(lane));
    for run in taken.filter(|run| run.cells.end < band) {
        is_sum[run.cells.end as usize] = true;
    }
    for own in instance.bands().iter().filter(|own| own.first_slot < band) {
        is_sum[own.first_slot as usize] = true;
    }
    for slot in 0..band {
        is_sum[slot as usize] |=
            slot == 0 || spans.range(..=slot).any(|span| is_sum[(slot - span) as usize]);
    }
    (0..band).filter(|&slot| is_sum[slot as usize]).collect()
}
