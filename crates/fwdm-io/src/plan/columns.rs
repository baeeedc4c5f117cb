//! What the columns of a plan, and the keys of its lightpaths, mean.

use crate::fields::words::Phrase;
use crate::fields::{Field, Heading};
use crate::names::key;
use crate::syntax::table::Row;

/// No plan has more columns.
pub(crate) const MOST: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Column {
    Demand,
    From,
    To,
    Mode,
    /// The mode, if the instance has modulations.
    Modulation,
    BackupOf,
    Route,
    Links,
    Fibres,
    /// The fibre of every hop, under fibre continuity.
    Core,
    Band,
    FirstSlot,
    Extent(Extent),
    CentreThz,
    N,
    M,
}

/// A way to say how far a lightpath's slots go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    Slots,
    LastSlot,
    /// The last slot, or the one after it.
    End,
    Ghz,
}

/// The more telling first.
const NAMES: &[(Column, &str)] = &[
    (Column::Demand, "demand demandid demandindex request requestid"),
    (Column::From, "from source src origin"),
    (Column::To, "to target destination dst"),
    (Column::Mode, "mode modename transponder"),
    (Column::Modulation, "modulation modulationformat format"),
    (Column::BackupOf, "backupof"),
    (Column::Route, "route path nodes"),
    (Column::Links, "links"),
    (Column::Fibres, "fibres fibers"),
    (Column::Core, "core coreid coreindex"),
    (Column::Band, "band"),
    (Column::FirstSlot, "firstslot startslot slot start"),
    (Column::Extent(Extent::Slots), "slots width numslots"),
    (Column::CentreThz, "centrethz centerthz"),
    (Column::N, "n"),
    (Column::M, "m"),
];

const SLOT: &str = "slot slice fs fsu frequency spectrum index idx channel wavelength used occupied allocated assigned";
const FIRST: &str = "first start starting begin initial lowest from min";
const LAST: &str = "last final highest max";
const END: &str = "end ending stop upper until to";

/// What a name means, and a rank that is lower for a more telling one.
pub(crate) fn meaning(name: &str) -> Option<(Column, usize)> {
    let (own, phrase) =
        (key(name.get(..120).unwrap_or(name)), Phrase::split(name.get(..120).unwrap_or(name)));
    let listed = NAMES.iter().find_map(|&(column, names)| {
        Some((column, names.split(' ').position(|name| name == own)?))
    });
    // `max` alone, and a first frequency, are not about slots.
    let is_of_slots =
        phrase.unit.is_none() && own != "max" && (phrase.has("slot") || !phrase.has("frequency"));
    let says = |list: &str| {
        let is_glued = list.split(' ').any(|word| own.strip_prefix(word) == Some("slot"));
        is_glued || is_of_slots && phrase.has(list) && phrase.has_only(&[list, SLOT])
    };
    let by_words = || match Heading::parse(name) {
        _ if says(FIRST) => Some(Column::FirstSlot),
        _ if says(LAST) => Some(Column::Extent(Extent::LastSlot)),
        _ if says(END) => Some(Column::Extent(Extent::End)),
        Some(Heading { field: Field::Slots, .. }) => Some(Column::Extent(Extent::Slots)),
        Some(Heading { field: Field::Width, unit: Some(unit), .. })
            if key(&unit) == "ghz" && !phrase.has("slot") =>
        {
            Some(Column::Extent(Extent::Ghz))
        }
        _ => (phrase.has("slots fsus") && phrase.has_only(&[SLOT, "number num n of"]))
            .then_some(Column::Extent(Extent::Slots)),
    };
    listed.or_else(|| Some((by_words()?, usize::MAX)))
}

pub(crate) fn is_header(row: Row) -> bool {
    let has = |wanted| {
        row.cells().take(MOST).any(|cell| meaning(cell).is_some_and(|(column, _)| column == wanted))
    };
    has(Column::Route) && has(Column::FirstSlot)
}
