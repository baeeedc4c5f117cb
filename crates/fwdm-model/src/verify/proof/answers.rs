//! The branching decisions on the way to one leaf of a proof, as restrictions on each demand's
//! lightpaths.

use std::collections::BTreeMap;
use std::ops::Range;

use super::task::Kind;
use crate::verify::places::direction;
use crate::{Condition, Instance, Question, Traffic};

/// What is known of one lightpath.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Known {
    /// The link directions that the lightpath must use. `avoids` has those that it must not.
    pub uses: Vec<usize>,
    pub avoids: Vec<usize>,
    /// Its possible first slots. There are none if it cannot exist.
    pub starts: Range<u32>,
    /// Its possible fibre numbers, under fibre continuity.
    pub fibres: Range<u32>,
}

impl Known {
    pub fn is_nothing(&self) -> bool {
        *self == UNKNOWN.others
    }
}

/// The lightpaths of one demand and mode, or of one width of a demand in slots, in one band.
#[derive(Clone, Debug)]
pub(super) struct Lightpaths {
    pub numbered: Vec<Known>,
    /// The restrictions on every unnumbered lightpath, of which there may be any number.
    pub others: Known,
}

static UNKNOWN: Lightpaths = Lightpaths {
    numbered: Vec::new(),
    others: Known {
        uses: Vec::new(),
        avoids: Vec::new(),
        starts: 0..u32::MAX,
        fibres: 0..u32::MAX,
    },
};

/// The restrictions, by their key.
pub(super) struct Answers(BTreeMap<Key, Lightpaths>);

/// A demand, a mode, a width and a band. The width is 0 unless the demand is in slots.
type Key = (usize, Option<usize>, u32, Option<usize>);

impl Answers {
    pub fn new(instance: &Instance, path: &[(&Question, bool)]) -> Result<Self, String> {
        let mut all = BTreeMap::new();
        for &(&Question { demand, mode, width, band, lightpath, condition }, answer) in path {
            if band.map_or(!instance.bands().is_empty(), |band| band >= instance.bands().len()) {
                return Err(
                    "a question needs one of the instance's bands if it has any, and else none"
                        .into(),
                );
            }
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
                all.entry((demand, mode, width, band)).or_insert_with(|| UNKNOWN.clone());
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
                (Condition::FibreBelow(_), _) if !instance.fibre_continuity() => {
                    return Err("a question on fibres needs fibre_continuity".into());
                }
                (Condition::FibreBelow(fibre), true) => {
                    known.fibres.end = known.fibres.end.min(fibre)
                }
                (Condition::FibreBelow(fibre), false) => {
                    known.fibres.start = known.fibres.start.max(fibre)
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
        let mut own = self.0.range((demand, None, 0, None)..(demand + 1, None, 0, None));
        own.any(|(_, lightpaths)| !lightpaths.numbered.is_empty())
    }

    pub fn of(&self, demand: usize, &Kind { mode, width, band, .. }: &Kind) -> &Lightpaths {
        self.0
            .get(&(demand, mode, if mode.is_some() { 0 } else { width }, band))
            .unwrap_or(&UNKNOWN)
    }
}
