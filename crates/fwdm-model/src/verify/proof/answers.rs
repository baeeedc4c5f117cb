//! What the answers that lead to a case say about each demand's lightpaths.

use std::collections::BTreeMap;
use std::ops::Range;

use super::direction;
use crate::{Condition, Instance, Question, Traffic};

/// What is known of one lightpath.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Known {
    /// Directions of links.
    pub uses: Vec<usize>,
    pub avoids: Vec<usize>,
    /// Its possible first slots. There are none if it cannot exist.
    pub starts: Range<u32>,
}

/// The lightpaths of one demand and mode, or of one width of a demand in slots.
#[derive(Clone, Debug)]
pub(super) struct Lightpaths {
    pub numbered: Vec<Known>,
    /// It holds for each of the others, of which there may be any number.
    pub others: Known,
}

static UNKNOWN: Lightpaths = Lightpaths {
    numbered: Vec::new(),
    others: Known { uses: Vec::new(), avoids: Vec::new(), starts: 0..u32::MAX },
};

/// By demand, mode and, if there is no mode, width.
pub(super) struct Answers(BTreeMap<(usize, Option<usize>, u32), Lightpaths>);

impl Answers {
    pub fn new(instance: &Instance, path: &[(&Question, bool)]) -> Result<Self, String> {
        let mut all = BTreeMap::new();
        for &(&Question { demand, mode, width, lightpath, condition }, answer) in path {
            let width = match (instance.demands().get(demand).map(|demand| demand.traffic), mode) {
                (Some(Traffic::Slots(own)), None) => width.unwrap_or(own),
                (Some(Traffic::Gbps(_)), _) if width.is_some() => {
                    return Err(format!("a question has a width, but demand {demand} is in Gb/s"));
                }
                (Some(Traffic::Gbps(_)), Some(mode)) if mode < instance.modes().len() => 0,
                (Some(_), _) => return Err(format!("a question has no mode of demand {demand}")),
                (None, _) => {
                    return Err(format!("a question is on demand {demand}, which does not exist"));
                }
            };
            let Lightpaths { numbered, others } =
                all.entry((demand, mode, width)).or_insert_with(|| UNKNOWN.clone());
            let known = match (lightpath, answer) {
                (Some(number), _) => numbered.get_mut(number).ok_or_else(|| {
                    format!("a question is on lightpath {number}, a number that none has yet")
                })?,
                (None, true) => {
                    numbered.push(others.clone());
                    numbered.last_mut().expect("one was just added")
                }
                (None, false) => others,
            };
            match (condition, answer) {
                (Condition::Exists, true) => {}
                (Condition::Exists, false) => known.starts.end = 0,
                (Condition::StartsBelow(slot), true) => {
                    known.starts.end = known.starts.end.min(slot);
                }
                (Condition::StartsBelow(slot), false) => {
                    known.starts.start = known.starts.start.max(slot);
                }
                (Condition::Uses { link, from }, _) => {
                    let direction = direction(instance, link, from)
                        .map_err(|cause| format!("a question is on {cause}"))?;
                    let list = if answer { &mut known.uses } else { &mut known.avoids };
                    if !list.contains(&direction) {
                        list.push(direction);
                    }
                }
            }
        }
        Ok(Self(all))
    }

    /// Whether a demand is known to have a lightpath.
    pub fn number_any(&self, demand: usize) -> bool {
        let mut own = self.0.range((demand, None, 0)..(demand + 1, None, 0));
        own.any(|(_, lightpaths)| !lightpaths.numbered.is_empty())
    }

    pub fn of(&self, demand: usize, mode: Option<usize>, width: u32) -> &Lightpaths {
        self.0.get(&(demand, mode, if mode.is_some() { 0 } else { width })).unwrap_or(&UNKNOWN)
    }
}
