//! A table of demands, or of the requests of a trace.

use fwdm_model::caps;

use super::super::cells::{Column, amount, check_multiples, decimal_mark};
use super::rules::{protection_named, split_currency};
use super::times::Times;
use super::{Body, announce};
use crate::by_name::ByName;
use crate::draft::{Amount, Draft, Ends};
use crate::error::{Fault, Parsed, quote, some_of};
use crate::fields::words::Phrase;
use crate::fields::{Evidence, Field, Mapping};
use crate::plan::read_name;
use crate::syntax::number::exact_whole;
use crate::syntax::number::is_number;
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

const SIZES: [Field; 5] =
    [Field::Slots, Field::Rate, Field::Bandwidth, Field::Capacity, Field::Weight];

impl<'a> Body<'a> {
    pub(super) fn demands(
        &mut self,
        mut trace: Option<Times<'a>>,
        draft: &mut Draft,
    ) -> Parsed<()> {
        draft.is_trace = trace.is_some();
        let (from, to) = self.ends()?;
        let size = self.columns.take(&SIZES);
        let in_slots = size.as_ref().is_some_and(|column| column.heading.field == Field::Slots);
        // A table may give some demands in slots and the others as rates.
        let has_gaps =
            |column: &Column| self.rows.iter().any(|row| row.cell(column.index).is_empty());
        let others: &[Field] =
            if in_slots && size.as_ref().is_some_and(has_gaps) { &SIZES[1..] } else { &[] };
        let widths: &[Field] = if in_slots && !draft.is_trace { &[Field::Width] } else { &[] };
        let [rate, reach, width, count] =
            [others, &[Field::Reach], widths, &[Field::Count, Field::Channels]]
                .map(|fields| self.columns.take(fields));
        let protection = self.take_protection(draft)?;
        let mut of_routes = self.take_route_columns()?;
        let value = if draft.is_trace { None } else { self.columns.take_value() };
        let numbers = [&size, &rate, &reach, &width, &count].into_iter().flatten();
        let numbers: Vec<_> = numbers.chain(trace.iter().flat_map(Times::columns)).collect();
        let cells = self.rows.iter().flat_map(|row| {
            let worth = value.as_ref().map(|column| split_currency(row.cell(column.index)).0);
            let others = numbers.iter().map(|column| row.cell(column.index));
            others.chain(worth.filter(|cell| is_number(cell)))
        });
        self.mark = decimal_mark(cells, self.table, self.reader.decimal, draft);
        let threshold = self.take_by_band(&[Field::MinGsnr, Field::MaxNoise], draft)?;
        if let Some(column) = threshold.iter().find(|column| column.heading.band.is_some()) {
            return Err(Fault::new(format!(
                "{} is for one band, but a demand's threshold holds in all",
                column.title()
            )));
        }
        let values = self.values(&value, draft);
        if draft.is_trace && in_slots {
            self.refuse_two_sizes(&size, &rate)?;
        }
        self.refuse_spare_reach(&reach, "max_km")?;
        self.explain_size(&size, &count, draft)?;
        self.warn_of_scenarios(draft);
        announce(&reach, "the longest route", draft);
        let mut other_kinds = Vec::new();
        for (at, &row) in self.rows.iter().enumerate() {
            let timing = trace.as_mut().map(|times| times.read(row, self.mark)).transpose()?;
            let read =
                |column: &Column| column.read(row, |text| amount(&column.heading, text, self.mark));
            let (amount, times) = match (&size, &rate, &count) {
                (Some(slots), Some(rate), _) if row.cell(slots.index).is_empty() => {
                    (read(rate)?, self.times(&count, row)?)
                }
                (Some(size), ..) => (read(size)?, self.times(&count, row)?),
                (None, _, Some(count)) => (read(count)?, 1),
                (None, ..) => (Amount::Slots(1.0), 1),
            };
            let max_km = self.reach(&reach, row)?;
            // A count of 0 is then dropped as any demand of size 0 is.
            let amount = if times == 0 { Amount::Slots(0.0) } else { amount };
            let worth = values.get(at).copied().flatten();
            let word = protection.as_ref().map_or("", |column| row.cell(column.index));
            let kind = protection_named(word).unwrap_or_else(|| {
                other_kinds.push(word);
                None
            });
            let max_hops = of_routes.max_hops(row)?;
            let mut max_noise = ByName::default();
            self.add_by_band(&threshold, (row, None), &mut max_noise, |column| {
                self.max_noise(column, row)
            })?;
            let rules = of_routes.rules(row, [from.text(row)?, to.text(row)?], draft)?;
            for _ in 0..times.max(1) {
                draft.timings.extend(timing);
                let demand = match draft.is_trace {
                    // A trace that we wrote has the names as a plan's table has them.
                    true => {
                        let (from, to) = (read_name(from.text(row)?), read_name(to.text(row)?));
                        draft.demand(&from, &to, amount, row.spot)?
                    }
                    false => draft.demand(from.node(row)?, to.node(row)?, amount, row.spot)?,
                };
                (demand.max_km, demand.protection, demand.value) = (max_km, kind, worth);
                (demand.max_hops, demand.rules) = (max_hops, rules.clone());
                demand.max_noise = max_noise.rest;
            }
        }
        let number = other_kinds.len();
        other_kinds.sort_unstable();
        other_kinds.dedup();
        let kinds =
            format!("the protection {}, as only link and node are known", some_of(other_kinds));
        draft.not_honoured(&kinds, number, "row");
        if let Some(column) = &width {
            draft.slot_ghz = self.slot_ghz(&width, &size);
            draft.warn(match draft.slot_ghz {
                Some(ghz) => format!(
                    "the column {} makes a slot {ghz} GHz wide; --slot-ghz changes that",
                    quote(&column.name)
                ),
                None => format!("not honoured: the column {}", quote(&column.name)),
            });
        }
        if draft.ends == Ends::Names {
            draft.ends = Ends::NamesOrNumbers;
        }
        Ok(())
    }

    /// A simulator's records may have both the rate that was asked for and the slots that it got.
    fn refuse_two_sizes(&self, slots: &Option<Column>, rate: &Option<Column>) -> Parsed<()> {
        let rate = rate
            .as_ref()
            .or_else(|| SIZES[1..4].iter().find_map(|&field| self.columns.find(field)));
        let Some((slots, rate)) = slots.as_ref().zip(rate) else { return Ok(()) };
        let has_both =
            |row: &&Row| [slots, rate].iter().all(|size| !row.cell(size.index).is_empty());
        match self.rows.iter().find(has_both) {
            Some(row) => Err(row.spot.fault(format!(
                "the request has both a rate and slots; drop one, as {} does",
                Mapping::flag(&slots.name, "-")
            ))),
            None => Ok(()),
        }
    }

    /// How many demands a row stands for; one if its cell is empty.
    fn times(&self, count: &Option<Column>, row: Row) -> Parsed<usize> {
        let times = self.value(count, row, Dimension::Lightpaths)?.unwrap_or(1.0);
        let most = caps::MAX_LIGHTPATHS;
        (exact_whole(times)
            .and_then(|times| usize::try_from(times).ok())
            .filter(|&times| times <= most))
        .ok_or_else(|| {
            row.spot.fault(format!(
                "a count must be a whole number from 0 to the limit of {most}, not {times}"
            ))
        })
    }

    /// Says how the size and the count are read, or stops if they cannot be.
    fn explain_size(
        &self,
        size: &Option<Column>,
        count: &Option<Column>,
        draft: &mut Draft,
    ) -> Parsed<()> {
        let chosen = count.as_ref().map(|column| &column.heading);
        self.refuse_spare(count.as_ref(), "count", |spare| {
            // Of two counts, each may be of another thing.
            matches!(spare.field, Field::Count | Field::Channels)
                && (spare.rivals(chosen) || spare.evidence <= Evidence::Words)
        })?;
        size.iter().try_for_each(|size| check_multiples(&size.heading, &size.name, self.reader))?;
        announce(size, "the size", draft);
        let left = self.columns.left();
        match (size, count) {
            (Some(_), Some(count)) if count.heading.evidence == Evidence::Own => {}
            (Some(size), Some(count)) if Phrase::split(&size.name).has("total aggregate sum") => {
                let objection = count.heading.objection(&count.name, "count");
                return Err(Fault::new(format!("beside {}, the column {objection}", size.title())));
            }
            (Some(size), Some(count)) => draft.warn(format!(
                "each row is as many demands as {} says; if {} is already their total, pass {}",
                count.title(),
                size.title(),
                Mapping::flag(&count.name, "-")
            )),
            (Some(_), None) => {}
            (None, _)
                if chosen.map_or(!left.is_empty(), |count| {
                    count.field == Field::Count && self.has_spare_numbers()
                }) =>
            {
                return Err(Fault::new(format!(
                    "none of the columns {} is known to give a demand's size in gbps or slots, or a count of lightpaths; if one does, rename it, or pass a flag such as {} or {}",
                    some_of(&left),
                    Mapping::flag(left[0], "gbps"),
                    Mapping::flag(left[0], "count")
                )));
            }
            (None, Some(count)) => {
                draft.warn(format!("{} is taken as so many lightpaths of one slot", count.title()))
            }
            (None, None) if draft.ends == Ends::FromZero => {}
            (None, None) => draft.warn(
                "no column gives a size, so each demand is taken as 1 slot; --scale changes that",
            ),
        }
        Ok(())
    }

    fn warn_of_scenarios(&self, draft: &mut Draft) {
        let varies =
            |&at: &usize| self.rows.iter().any(|row| row.cell(at) != self.rows[0].cell(at));
        let names = ["scenario", "case", "year", "period"];
        if let Some(at) = names.iter().filter_map(|name| self.columns.position(name)).find(varies) {
            draft.warn(format!(
                "the rows of every {} are added up; if they are alternatives, keep those of one",
                quote(self.columns.name(at))
            ));
        }
    }

    /// Whether a column of an unknown name could hold the sizes.
    fn has_spare_numbers(&self) -> bool {
        self.columns.unknown().any(|index| self.rows.iter().any(|row| is_number(row.cell(index))))
    }
}
