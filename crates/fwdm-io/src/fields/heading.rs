//! The meanings that a name can have.

use crate::syntax::units::{Dimension, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    From,
    To,
    Length,
    /// A length or a demand, if it is either.
    Weight,
    Fibres,
    OneWay,
    Rate,
    /// A rate or a width.
    Bandwidth,
    /// A link's, which is not honoured; else a rate.
    Capacity,
    Slots,
    /// How many times a row counts.
    Count,
    /// A count too, but of a link the size of its band.
    Channels,
    Width,
    /// What one slot of a modulation carries.
    PerSlot,
    /// What one Hz of it carries.
    Efficiency,
    Protection,
    /// What a demand is worth. A column `value` is a `Weight`, as it may be the size.
    Value,
    Reach,
    /// A mode's reach in one band.
    BandReach,
    /// In dB: that of a link, or what a mode needs.
    Gsnr,
    /// In dB: what a mode or a demand needs.
    MinGsnr,
    Noise,
    MaxNoise,
    /// A demand's own routes, several in one cell.
    Routes,
    MaxHops,
    AvoidNodes,
    AvoidLinks,
    Cost,
    Watts,
    Name,
    /// Names a mode that has no other name, but several may share it.
    Modulation,
    Id,
    Lon,
    Lat,
    // Only in a trace.
    Arrival,
    Holding,
    Departure,
    Run,
    Counted,
    // Only among reserved ranges.
    FirstSlot,
    LastSlot,
    LowThz,
    HighThz,
    CentreThz,
    /// The centre and the width on the grid of ITU-T G.694.1.
    N,
    M,
    Link,
    Fibre,
    Remark,
    // Only in a file of routes.
    /// The nodes of one route.
    Route,
    /// Its links.
    Links,
    Demand,
    Modes,
    Bands,
}

/// How a name shows its field, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    /// It is fwdm's own name, or `--columns` gives it one.
    Own,
    /// It is among the usual names.
    Listed,
    /// Its words or its unit say so.
    Words,
    /// They say that it is second best, as a distance by air is for a length.
    Estimate,
    /// It looks like the field, but is not taken for it.
    Doubtful,
}

/// What a name says.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub field: Field,
    pub evidence: Evidence,
    /// Lower for a more telling one of the listed names.
    pub rank: usize,
    /// What stands where its unit would.
    pub unit: Option<String>,
    /// The only band for which it holds.
    pub band: Option<String>,
}

/// The field that a unit shows.
pub(crate) fn field_of_unit(word: &str) -> Option<Field> {
    let kinds = [
        (Dimension::Length, Field::Length),
        (Dimension::Rate, Field::Rate),
        (Dimension::Width, Field::Width),
        (Dimension::Power, Field::Watts),
        (Dimension::Slots, Field::Slots),
        (Dimension::Lightpaths, Field::Channels),
    ];
    kinds
        .into_iter()
        .find(|&(dimension, _)| Unit::parse(word, dimension).is_some())
        .map(|(_, field)| field)
}
