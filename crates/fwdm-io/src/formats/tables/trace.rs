//! Reads requests with their times from a table: ours, or another simulator's.

use std::collections::HashMap;

use fwdm_model::{Demand, Instance, Request};

use super::cells::{self, Column};
use super::rows::protection_named;
use crate::Decimal;
use crate::draft::{Amount, Draft};
use crate::error::{Fault, Parsed, quote, some_of};
use crate::fields::words::is_in;
use crate::fields::{Evidence, Field, Heading};
use crate::names::key;
use crate::plan::{Resolver, read_name};
use crate::syntax::json::exact_whole;
use crate::syntax::number;
use crate::syntax::table::{Row, TOP_ROWS, Table};
use crate::syntax::units::Dimension;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Arrival,
    Holding,
    Departure,
    From,
    To,
    Rate,
    Slots,
    MaxKm,
    Protection,
    Run,
    Counted,
    /// It numbers the rows.
    Id,
}

/// Without a closing `time`, and without a unit.
const NAMES: [(Meaning, &str); 5] = [
    (Meaning::Arrival, "arrival arrivals arrive arrived arr start setup timestamp time"),
    (Meaning::Holding, "holding hold duration service life"),
    (Meaning::Departure, "departure depart end release teardown"),
    (Meaning::Run, "run replication episode"),
    (Meaning::Counted, "counted"),
];
const TIME_UNITS: [(&str, &str); 7] = [
    ("s", "sec secs second seconds"),
    ("ms", "millisecond milliseconds"),
    ("us", "μs microseconds"),
    ("ns", "nanoseconds"),
    ("min", "mins minute minutes"),
    ("h", "hr hrs hour hours"),
    ("d", "day days"),
];

/// What a name means, and the unit of time that it states.
fn meaning(name: &str) -> Option<(Meaning, Option<&'static str>)> {
    let name = name.get(..120).unwrap_or(name);
    let (start, last) =
        name.trim_end_matches([')', ']']).rsplit_once([' ', '_', '(', '[']).unwrap_or_default();
    let unit =
        TIME_UNITS.iter().find(|(short, long)| *short == key(last) || is_in(long, &key(last)));
    let own = key(if unit.is_some() { start } else { name });
    let own = own.strip_suffix("time").filter(|rest| !rest.is_empty()).unwrap_or(&own);
    if let Some(&(meaning, _)) = NAMES.iter().find(|(_, names)| is_in(names, own)) {
        return Some((meaning, unit.map(|unit| unit.0)));
    }
    let heading = Heading::parse(name).filter(|heading| heading.evidence != Evidence::Doubtful)?;
    let meaning = match heading.field {
        Field::From => Meaning::From,
        Field::To => Meaning::To,
        Field::Rate | Field::Bandwidth | Field::Capacity => Meaning::Rate,
        Field::Slots => Meaning::Slots,
        Field::Reach => Meaning::MaxKm,
        Field::Protection => Meaning::Protection,
        Field::Id => Meaning::Id,
        _ => return None,
    };
    Some((meaning, None))
}

pub(crate) fn is_header(row: Row) -> bool {
    let meanings: Vec<_> =
        row.cells().take(200).filter_map(|cell| Some(meaning(cell)?.0)).collect();
    [Meaning::From, Meaning::To].iter().all(|end| meanings.contains(end))
}

struct Sheet<'a> {
    columns: HashMap<Meaning, Column>,
    mark: Option<Decimal>,
    resolver: Resolver<'a>,
    /// Whether a rate has come without a unit.
    has_bare_rate: bool,
}

/// The runs in the order in which they first appear, and the warnings.
pub(crate) fn read(
    table: &Table,
    instance: &Instance,
    decimal: Option<Decimal>,
) -> Parsed<(Vec<Vec<Request>>, Vec<String>)> {
    let mut rows = table.rows().filter(|row| !row.is_comment);
    let header = rows.by_ref().take(TOP_ROWS).find(|&row| is_header(row)).ok_or_else(|| {
        Fault::new(
            "not a trace: expected a table with the columns arrival, holding, from, to and gbps",
        )
    })?;
    let mut draft = Draft::default();
    let columns = choose_columns(header, &mut draft).map_err(|cause| header.spot.fault(cause))?;
    let measures =
        [Meaning::Arrival, Meaning::Holding, Meaning::Departure, Meaning::Rate, Meaning::MaxKm];
    let measures: Vec<_> =
        measures.iter().filter_map(|one| Some(columns.get(one)?.index)).collect();
    let numbers = rows.clone().flat_map(|row| measures.iter().map(move |&index| row.cell(index)));
    let mark = cells::decimal_mark(numbers, table, decimal, &mut draft);
    let mut sheet =
        Sheet { columns, mark, resolver: Resolver::new(instance), has_bare_rate: false };
    let (mut runs, mut positions) = (Vec::<Vec<Request>>::new(), HashMap::new());
    for row in rows {
        row.check_under(header)?;
        let run = sheet.columns.get(&Meaning::Run).map(|run| run.node(row)).transpose()?;
        let position = *positions.entry(run).or_insert(runs.len());
        runs.resize_with(runs.len().max(position + 1), Vec::new);
        runs[position].push(sheet.request(row)?);
    }
    if runs.is_empty() {
        return Err(header.spot.fault("no request follows the header"));
    }
    if !runs.iter().all(|run| run.is_sorted_by_key(|request| request.arrival)) {
        draft.warn("the requests are not in the order of arrival, and are sorted; if they are several runs, add a column run");
        runs.iter_mut().for_each(|run| run.sort_by(|a, b| a.arrival.total_cmp(&b.arrival)));
    }
    if let Some(rate) = sheet.columns.get(&Meaning::Rate).filter(|_| sheet.has_bare_rate) {
        draft.warn(format!("{} states no unit, and is read as Gb/s", rate.title()));
    }
    Ok((runs, draft.warnings))
}

fn choose_columns(header: Row, draft: &mut Draft) -> Result<HashMap<Meaning, Column>, String> {
    let (mut columns, mut unread, mut units) = (HashMap::new(), Vec::new(), Vec::new());
    for (index, name) in header.cells().enumerate().filter(|(_, name)| !name.is_empty()) {
        let Some((meaning, unit)) = meaning(name) else {
            unread.push(name);
            continue;
        };
        let heading = Heading::parse(name).unwrap_or(Heading::new(Field::Id, Evidence::Own, None));
        let column = Column { index, name: name.into(), heading, has_numbers: true, units: None };
        if let Some(other) = columns.insert(meaning, column).filter(|_| meaning != Meaning::Id) {
            return Err(format!(
                "the columns {} and {} say the same; drop one",
                quote(&other.name),
                quote(name)
            ));
        }
        units.extend(unit);
    }
    if let Some(pair) = units.windows(2).find(|pair| pair[0] != pair[1]) {
        return Err(format!(
            "the times are in {} and in {}; give all in one unit",
            pair[0], pair[1]
        ));
    }
    for (any_of, name) in [
        (&[Meaning::Arrival][..], "arrival"),
        (&[Meaning::Holding, Meaning::Departure], "holding, or departure"),
        (&[Meaning::Rate, Meaning::Slots], "gbps, or slots"),
    ] {
        if !any_of.iter().any(|meaning| columns.contains_key(meaning)) {
            return Err(format!("a trace needs a header with the column {name}"));
        }
    }
    if !unread.is_empty() {
        draft.warn(format!("not honoured: the columns {}", some_of(unread)));
    }
    Ok(columns)
}

impl Sheet<'_> {
    /// The column, if the table has it and this row has filled it.
    fn filled(&self, row: Row, meaning: Meaning) -> Option<&Column> {
        self.columns.get(&meaning).filter(|column| !row.cell(column.index).is_empty())
    }

    fn request(&mut self, row: Row) -> Parsed<Request> {
        let time = |column: &Column| column.read(row, |text| number::parse(text, self.mark));
        let arrival = time(&self.columns[&Meaning::Arrival])?;
        let holding = match self.columns.get(&Meaning::Holding) {
            Some(column) => time(column)?,
            None => time(&self.columns[&Meaning::Departure])? - arrival,
        };
        if !(0.0..=f64::MAX).contains(&holding) {
            return Err(row.spot.fault("the request leaves before it arrives"));
        }
        let mut request = Request::new(arrival, holding, self.demand(row)?);
        if let Some(column) = self.columns.get(&Meaning::Counted) {
            request.counted = column.read(row, |text| match &*key(cells::node_name(text)) {
                "1" | "true" | "yes" if !text.starts_with('-') => Ok(true),
                "0" | "false" | "no" => Ok(false),
                _ => Err(format!("expected 1 or 0, not {}", quote(text))),
            })?;
        }
        Ok(request)
    }

    fn demand(&mut self, row: Row) -> Parsed<Demand> {
        let node = |text: &str| {
            let name = read_name(text);
            let found =
                self.resolver.node(&name).or_else(|| self.resolver.node(cells::node_name(text)));
            found.ok_or_else(|| self.resolver.unknown_node(&name))
        };
        let [from, to] = [Meaning::From, Meaning::To].map(|end| self.columns[&end].read(row, node));
        let (from, to) = (from?, to?);
        let size = match [Meaning::Rate, Meaning::Slots].map(|size| self.filled(row, size)) {
            [Some(size), None] | [None, Some(size)] => size,
            [None, None] => return Err(row.spot.fault("the request has neither a rate nor slots")),
            _ => return Err(row.spot.fault("the request has both a rate and slots; keep one")),
        };
        let amount = size.read(row, |text| cells::amount(&size.heading, text, self.mark))?;
        self.has_bare_rate |= matches!(amount, Amount::Bare(_));
        let mut demand = match amount {
            Amount::Gbps(gbps) | Amount::Bare(gbps) => Demand::gbps(from, to, gbps),
            Amount::Slots(slots) => {
                let whole = exact_whole(slots).and_then(|slots| slots.try_into().ok());
                let cause = || row.spot.fault(format!("{slots} is not a whole number of slots"));
                Demand::slots(from, to, whole.ok_or_else(cause)?)
            }
            _ => return Err(row.spot.fault("a request is in Gb/s or in slots")),
        };
        if let Some(column) = self.filled(row, Meaning::MaxKm) {
            demand.max_km = Some(column.measure(row, Dimension::Length, self.mark)?.0);
        }
        if let Some(column) = self.filled(row, Meaning::Protection) {
            demand.protection = column.read(row, |text| {
                protection_named(text)
                    .ok_or_else(|| format!("expected link, node or none, not {}", quote(text)))
            })?;
        }
        self.resolver.instance.service_for(&demand).map_err(|cause| row.spot.fault(cause))?;
        Ok(demand)
    }
}
