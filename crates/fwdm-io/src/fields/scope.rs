//! Names that mean something else in a trace, among reserved ranges, or in a file of routes.

use super::words::is_in;
use super::{Evidence, Field, Heading};
use crate::names::key;
use crate::plan::columns::{self as plan, Column, Extent};

/// The kind of table in which a name stands. `start` is a node, a time or a slot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Links, demands, modes or nodes.
    Network,
    Trace,
    Ranges,
    Routes,
}

/// Without a closing `time` or a unit; the more telling first.
const OF_TRACES: [(Field, &str); 5] = [
    (Field::Arrival, "arrival arrivals arrive arrived arr start setup timestamp time"),
    (Field::Holding, "holding hold duration service life"),
    (Field::Departure, "departure depart end release teardown"),
    (Field::Run, "run replication episode"),
    (Field::Counted, "counted"),
];
const TIME_UNITS: [&str; 7] = [
    "s sec secs second seconds",
    "ms millisecond milliseconds",
    "us μs microseconds",
    "ns nanoseconds",
    "min mins minute minutes",
    "h hr hrs hour hours",
    "d day days",
];
const REMARKS: &str = "name note comment remark description reason owner";

impl Scope {
    pub fn heading(self, name: &str) -> Option<Heading> {
        let short = name.get(..120).unwrap_or(name);
        let own = match self {
            Self::Network => None,
            Self::Trace => in_trace(short),
            Self::Ranges => in_ranges(short),
            Self::Routes => super::routes::of_routes(short),
        };
        own.or_else(|| Heading::parse(name))
    }
}

/// A name without its unit of time, and that unit's short form.
pub(super) fn split_time_unit(name: &str) -> Option<(&str, &'static str)> {
    let (start, last) = name.trim_end_matches([')', ']']).rsplit_once([' ', '_', '(', '['])?;
    Some((start, TIME_UNITS.iter().find(|unit| is_in(unit, &key(last)))?.split(' ').next()?))
}

fn in_trace(name: &str) -> Option<Heading> {
    let (words, unit) = split_time_unit(name).unzip();
    let own = key(words.unwrap_or(name));
    // Without a sign of time, it more often numbers the services.
    if own == "service" && unit.is_none() {
        return None;
    }
    let own = own.strip_suffix("time").filter(|rest| !rest.is_empty()).unwrap_or(&own);
    OF_TRACES.iter().find_map(|&(field, names)| {
        let rank = names.split(' ').position(|name| name == own)?;
        Some(Heading { rank, ..Heading::new(field, Evidence::Listed, unit) })
    })
}

fn in_ranges(name: &str) -> Option<Heading> {
    let field = match (&*key(name), plan::meaning(name).map(|(column, _)| column)) {
        ("link" | "linkindex", _) => Field::Link,
        ("fibre" | "fiber" | "fibreindex" | "fiberindex", _) => Field::Fibre,
        ("startthz" | "fromthz" | "lowthz" | "minthz" | "fminthz" | "firstthz", _) => Field::LowThz,
        ("endthz" | "tothz" | "highthz" | "maxthz" | "fmaxthz" | "lastthz" | "stopthz", _) => {
            Field::HighThz
        }
        ("frequencythz", _) | (_, Some(Column::CentreThz)) => Field::CentreThz,
        (_, Some(Column::N)) => Field::N,
        (_, Some(Column::M)) => Field::M,
        (word, _) if is_in(REMARKS, word.strip_suffix('s').unwrap_or(word)) => Field::Remark,
        (_, Some(Column::FirstSlot)) => Field::FirstSlot,
        (_, Some(Column::Extent(Extent::Slots))) => Field::Slots,
        (_, Some(Column::Extent(Extent::LastSlot))) => Field::LastSlot,
        // Whether that is the last slot or the one after it is anyone's guess.
        (_, Some(Column::Extent(Extent::End))) => {
            return Some(Heading::new(Field::LastSlot, Evidence::Doubtful, None));
        }
        _ => return None,
    };
    Some(Heading::new(field, Evidence::Listed, None))
}
