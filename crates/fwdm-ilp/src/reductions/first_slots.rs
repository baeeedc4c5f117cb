//! A lightpath starts only at a sum of widths and guards.
//!
//! Push every lightpath of a plan as low as it goes. Each then starts at 0 or right above another.

use std::collections::BTreeSet;

use fwdm_model::Features;

use crate::problem::Problem;

/// Precondition: every lightpath may move down, and only another lightpath or slot 0 stops it.
/// Spectrum that is taken beforehand would break this.
const SOUND_UNDER: Features = Features::VERSION_1;

/// With more widths times slots than this, every slot is kept, so that sizing stays quick.
const MOST_STEPS: u64 = 10_000_000;

/// The slots of the band on which a lightpath may start, ascending, given the widths in use.
pub(crate) fn first_slots(
    problem: &Problem<'_>,
    widths: impl Iterator<Item = u32>,
    band: u32,
) -> Vec<u32> {
    let spans: BTreeSet<_> = widths.map(|width| width + problem.instance.guard_slots()).collect();
    if !problem.allows(SOUND_UNDER) || spans.len() as u64 * u64::from(band) > MOST_STEPS {
        return (0..band).collect();
    }
    let mut is_sum = vec![false; band as usize];
    for slot in 0..band {
        is_sum[slot as usize] =
            slot == 0 || spans.range(..=slot).any(|span| is_sum[(slot - span) as usize]);
    }
    (0..band).filter(|&slot| is_sum[slot as usize]).collect()
}
