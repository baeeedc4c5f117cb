//! What `--columns` says: names by position, and `HEADER=NAME` for single columns.

use std::cell::Cell;

use super::words::Phrase;
use super::{Evidence, Field, Heading, field_of_unit};
use crate::error::{Fault, Parsed, quote};
use crate::names::{self, key};

const SUGGESTED: [&str; 17] = [
    "from",
    "to",
    "km",
    "fibres",
    "gbps",
    "slots",
    "count",
    "max_km",
    "name",
    "ghz",
    "reach_km",
    "cost",
    "watts",
    "protection",
    "value",
    "gbps_per_slot",
    "spectral_efficiency",
];

pub(crate) struct Mapping<'a> {
    /// The names of the columns of a table that has no known header.
    pub in_order: Vec<&'a str>,
    renamed: Vec<Renamed<'a>>,
}

struct Renamed<'a> {
    header: &'a str,
    key: String,
    /// None if the column is dropped.
    heading: Option<Heading>,
    is_met: Cell<bool>,
}

fn known(name: &str) -> Parsed<Option<Heading>> {
    match Heading::parse(name).filter(|heading| heading.evidence != Evidence::Doubtful) {
        None if !["", "-"].contains(&name) => {
            Err(Fault::new(names::unknown("column", name, SUGGESTED)))
        }
        heading => Ok(heading),
    }
}

impl<'a> Mapping<'a> {
    pub fn new(columns: &'a [String]) -> Parsed<Self> {
        let mut mapping = Self { in_order: Vec::new(), renamed: Vec::new() };
        for entry in columns {
            match entry.rsplit_once('=') {
                Some((header, name)) => mapping.renamed.push(Renamed {
                    header,
                    key: key(header),
                    heading: known(name.trim())?,
                    is_met: Cell::new(false),
                }),
                None => mapping.in_order.push(known(entry).map(|_| entry)?),
            }
        }
        Ok(mapping)
    }

    /// The flag that gives a column a name, with nothing in it that a shell or the flag would split.
    pub fn flag(header: &str, name: &str) -> String {
        let words =
            header.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        format!("--columns {}={name}", words.collect::<Vec<_>>().join("_"))
    }

    fn find(&self, name: &str) -> Option<&Renamed<'a>> {
        let key = (!self.renamed.is_empty()).then(|| key(name))?;
        self.renamed.iter().find(|entry| entry.key == key).inspect(|entry| entry.is_met.set(true))
    }

    pub fn drops(&self, name: &str) -> bool {
        self.find(name).is_some_and(|entry| entry.heading.is_none())
    }

    pub fn heading(&self, name: &str) -> Option<Heading> {
        let Some(entry) = self.find(name) else { return Heading::parse(name) };
        let mut heading = Heading { evidence: Evidence::Own, ..entry.heading.clone()? };
        // `Span (mi)=km` says what the column is; its values are still in miles.
        let kind = if heading.field == Field::Reach { Field::Length } else { heading.field };
        let own = Phrase::split(name).unit.filter(|unit| field_of_unit(unit) == Some(kind));
        heading.unit = own.or(heading.unit);
        Some(heading)
    }

    /// A misspelt header would leave its column as it was.
    pub fn check_all_met(&self) -> Parsed<()> {
        match self.renamed.iter().find(|entry| !entry.is_met.get()) {
            Some(entry) => Err(Fault::new(format!("no file has a column {}", quote(entry.header)))),
            None => Ok(()),
        }
    }
}
