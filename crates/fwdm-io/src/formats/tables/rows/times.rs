//! The columns that make a table of demands a trace.

use std::collections::HashMap;

use super::{Body, Column};
use crate::Decimal;
use crate::draft::Timing;
use crate::error::{Fault, Parsed, quote};
use crate::fields::words::is_in;
use crate::fields::{Evidence, Field, Mapping};
use crate::names::{key, node_name};
use crate::syntax::number;
use crate::syntax::table::Row;

/// What an event list calls the end of a request.
const RELEASES: &str = "release released departure depart departed teardown leave drop free \
    disconnect terminate termination end stop delete remove deallocate";

pub(super) struct Times<'a> {
    arrival: Column,
    holding: Option<Column>,
    departure: Option<Column>,
    run: Option<Column>,
    counted: Option<Column>,
    /// The runs in the order in which they first appear.
    runs: HashMap<&'a str, usize>,
}

impl<'a> Body<'a> {
    pub(super) fn take_times(&mut self) -> Parsed<Times<'a>> {
        let arrival = self.required(&[Field::Arrival], "the time of arrival", "arrival")?;
        let [holding, departure, run, counted] =
            [Field::Holding, Field::Departure, Field::Run, Field::Counted]
                .map(|field| self.columns.take(&[field]));
        if holding.is_none() && departure.is_none() {
            return Err(self.missing("the departure or the holding time", "holding"));
        }
        let times = Times { arrival, holding, departure, run, counted, runs: HashMap::new() };
        self.refuse_releases(&times.run)?;
        for column in times.columns().filter(|column| column.heading.evidence != Evidence::Own) {
            let field = column.heading.field;
            self.refuse_spare(Some(column), &format!("{field:?}").to_lowercase(), |spare| {
                spare.field == field
            })?;
        }
        let units: Vec<_> = times.columns().filter_map(|one| one.heading.unit.as_ref()).collect();
        match units.windows(2).find(|pair| pair[0] != pair[1]) {
            Some([one, other]) => Err(Fault::new(format!(
                "the times are in {one} and in {other}; give all in one unit"
            ))),
            _ => Ok(times),
        }
    }

    /// Refuses a list of events. It has a second row for each release, which would double the load.
    fn refuse_releases(&self, run: &Option<Column>) -> Parsed<()> {
        let refuse = |row: Row, index: usize, sign: String| {
            let name = self.columns.name(index);
            Err(row.spot.fault(format!(
                "the column {} {sign}, as in a list of events; a trace has one row for each request, so the rows of releases must go. If this is none, pass {}",
                quote(name),
                Mapping::flag(name, "-")
            )))
        };
        let is_release =
            |cell: &str| cell.starts_with(char::is_alphabetic) && is_in(RELEASES, &key(cell));
        for index in self.columns.unknown() {
            let has_others = || self.rows.iter().any(|row| !is_release(row.cell(index)));
            if let Some(&row) =
                self.rows.iter().find(|row| is_release(row.cell(index))).filter(|_| has_others())
            {
                return refuse(row, index, format!("says {}", quote(row.cell(index))));
            }
        }
        let Some(id) = self.columns.find(Field::Id) else { return Ok(()) };
        let mut counts = HashMap::new();
        for row in self.rows {
            *counts
                .entry((run.as_ref().map(|run| row.cell(run.index)), row.cell(id.index)))
                .or_insert(0) += 1;
        }
        // The last requests may still be live when the list ends.
        let twice = counts.values().filter(|&&count| count == 2).count();
        match 2 * twice > counts.len() && counts.len() > 1 {
            true => refuse(self.rows[0], id.index, "has most of its values twice".into()),
            false => Ok(()),
        }
    }
}

impl<'a> Times<'a> {
    /// Those that hold times.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        [&self.arrival].into_iter().chain(&self.holding).chain(&self.departure)
    }

    pub fn read(&mut self, row: Row<'a>, mark: Option<Decimal>) -> Parsed<Timing> {
        let time = |column: &Column| column.read(row, |text| number::parse(text, mark));
        let arrival = time(&self.arrival)?;
        let stated = self.holding.as_ref().map(time).transpose()?;
        let departure = self
            .departure
            .as_ref()
            .filter(|column| stated.is_none() || !row.cell(column.index).is_empty());
        let leaves = departure.map(time).transpose()?;
        let holding = stated.or(leaves.map(|leaves| leaves - arrival)).unwrap_or_default();
        if !(0.0..=f64::MAX).contains(&holding) {
            return Err(row.spot.fault("the request leaves before it arrives"));
        }
        if let Some((column, leaves)) =
            departure.zip(leaves).filter(|&(_, leaves)| !add_up(arrival, holding, leaves))
        {
            return Err(row.spot.fault(format!(
                "holding and departure disagree: {arrival} + {holding} is not {leaves}; drop one, as {} does",
                Mapping::flag(&column.name, "-")
            )));
        }
        let counted = self.counted.as_ref().map(|column| {
            column.read(row, |text| match &*key(node_name(text)) {
                "1" | "true" | "yes" if !text.starts_with('-') => Ok(true),
                "0" | "false" | "no" => Ok(false),
                _ => Err(format!("expected 1 or 0, not {}", quote(text))),
            })
        });
        let (name, next) =
            (self.run.as_ref().map_or(Ok(""), |run| run.node(row))?, self.runs.len());
        let run = *self.runs.entry(name).or_insert(next);
        Ok(Timing { arrival, holding, run, counted: counted.unwrap_or(Ok(true))? })
    }
}

/// Whether the times agree, if each was rounded to its last digit. Three whole numbers were not rounded.
fn add_up(arrival: f64, holding: f64, departure: f64) -> bool {
    let off = (arrival + holding - departure).abs();
    let digits = || {
        [arrival, holding, departure].map(|time| {
            time.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32)
        })
    };
    off <= 1e-12 * departure.abs().max(arrival.abs())
        || digits() != [0; 3] && digits().iter().any(|&digits| off <= 2.0 * 0.1f64.powi(digits))
}
