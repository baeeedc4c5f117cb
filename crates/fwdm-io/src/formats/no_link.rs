//! Large numbers that stand for "no link" where a length should be.

use crate::draft::{Draft, DraftLink, Length};
use crate::error::count;
use crate::syntax::json_out::number;
use crate::{LengthUnit, Reader};

/// Once round the equator.
pub(crate) const LONGEST_KM: f64 = 40_075.0;

/// How the links were written down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    List,
    Matrix,
    /// A matrix with a number for every pair, which has no other way to say "no link".
    FullMatrix,
}

fn is_all_nines(value: f64) -> bool {
    value.to_string().bytes().all(|digit| b"9.".contains(&digit))
}

/// 9999 and longer, the largest integers of a type, and what no unit makes a length.
pub(super) fn is_stand_in(value: f64) -> bool {
    (value >= 9999.0 && is_all_nines(value))
        || [32_767.0, 65_535.0].contains(&value)
        || value >= 1e9
}

fn value(link: &DraftLink) -> Option<f64> {
    link.length.map(|(Length::Km(value) | Length::Bare(value))| value)
}

/// The greatest length, if it looks like no length.
fn stand_in(draft: &Draft, layout: Layout, reader: &Reader) -> Option<f64> {
    let values = || draft.links.iter().filter_map(value);
    let most = values().reduce(f64::max)?;
    let next = values().filter(|&value| value < most).reduce(f64::max)?;
    let km = match reader.length_unit {
        Some(LengthUnit::Km(unit)) => most * unit,
        _ => most,
    };
    let is_round = is_all_nines(most) || is_all_nines(most - 1.0);
    let is_beyond_earth =
        km > LONGEST_KM && (is_stand_in(most) || most >= 20.0 * next && next <= LONGEST_KM);
    match layout {
        Layout::List => is_beyond_earth && reader.length_unit != Some(LengthUnit::None),
        Layout::Matrix => is_beyond_earth || is_stand_in(most),
        Layout::FullMatrix => {
            is_beyond_earth
                || is_stand_in(most)
                || (is_round && most >= 999.0 && most >= 4.0 * next && draft.nodes.len() > 3)
        }
    }
    .then_some(most)
}

pub(super) fn drop_stand_ins(draft: &mut Draft, layout: Layout, reader: &Reader) {
    let Some(mark) = reader.no_link.unwrap_or_else(|| stand_in(draft, layout, reader)) else {
        return;
    };
    let all = draft.links.len();
    draft.links.retain(|link| value(link) != Some(mark));
    if reader.no_link.is_none() {
        let (mark, entries) = (number(mark), count(all - draft.links.len(), "time"));
        draft.warn(format!("{mark} is taken to mean \"no link\" ({entries}); if it is a length, pass --no-link none"));
    }
}
