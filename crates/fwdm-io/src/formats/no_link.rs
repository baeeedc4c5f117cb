//! Large numbers that stand for "no link" where a length should be.

use crate::draft::{Draft, DraftLink, Length};
use crate::error::count;
use crate::geography::components;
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

pub(super) fn is_all_nines(value: f64) -> bool {
    value.to_string().bytes().all(|digit| b"9.".contains(&digit))
}

/// 999, 1000, 5000 and their like.
pub(super) fn is_large_and_round(value: f64) -> bool {
    value >= 999.0
        && (is_all_nines(value) || value.to_string().bytes().skip(1).all(|digit| digit == b'0'))
}

/// Whether a value is a usual mark for "no link": four or more nines, a 16-bit maximum, or 1e9 and up.
pub(super) fn is_stand_in(value: f64) -> bool {
    (value >= 9999.0 && is_all_nines(value))
        || [32_767.0, 65_535.0].contains(&value)
        || value >= 1e9
}

fn value(link: &DraftLink) -> Option<f64> {
    link.length.map(|(Length::Km(value) | Length::Bare(value))| value)
}

/// Whether the links shorter than `length` join all nodes.
fn is_connected_below(draft: &Draft, length: f64) -> bool {
    let shorter = draft.links.iter().filter(|link| value(link) < Some(length));
    components(draft.names.len(), shorter.map(|link| [link.from, link.to])) == 1
}

/// The greatest length if it looks like a mark for "no link", and whether that is certain.
fn stand_in(draft: &Draft, layout: Layout, reader: &Reader) -> Option<(f64, bool)> {
    let values = || draft.links.iter().filter_map(value);
    let most = values().reduce(f64::max)?;
    let next = values().filter(|&value| value < most).reduce(f64::max)?;
    let km = match reader.length_unit {
        Some(LengthUnit::Km(unit)) => most * unit,
        _ => most,
    };
    let stands_out = is_large_and_round(most) && most >= 4.0 * next;
    let is_beyond_earth = |least: f64, times: f64| {
        km > LONGEST_KM
            && (is_stand_in(most) || most >= least.max(times * next) && next <= LONGEST_KM)
    };
    let is_sure = match layout {
        // A list can simply leave a link out, and may be in metres, so it takes stronger evidence.
        Layout::List => is_beyond_earth(1e6, 100.0) && reader.length_unit != Some(LengthUnit::None),
        _ if is_beyond_earth(0.0, 20.0) || is_stand_in(most) => true,
        Layout::Matrix => false,
        Layout::FullMatrix => stands_out && is_connected_below(draft, most),
    };
    let is_suspect = stands_out && (layout == Layout::FullMatrix || is_all_nines(most));
    (is_sure || is_suspect).then_some((most, is_sure))
}

pub(super) fn drop_stand_ins(draft: &mut Draft, layout: Layout, reader: &Reader) {
    let found = match reader.no_link {
        Some(given) => given.map(|mark| (mark, true)),
        None => stand_in(draft, layout, reader),
    };
    let Some((mark, is_sure)) = found else { return };
    let (all, shown) = (draft.links.len(), number(mark));
    if !is_sure {
        return draft.warn(format!(
            "{shown} is taken as a length; if it means \"no link\", pass --no-link {shown}"
        ));
    }
    draft.links.retain(|link| value(link) != Some(mark));
    if reader.no_link.is_none() {
        let entries = count(all - draft.links.len(), "time");
        draft.warn(format!("{shown} is taken to mean \"no link\" ({entries}); if it is a length, pass --no-link none"));
    }
}
