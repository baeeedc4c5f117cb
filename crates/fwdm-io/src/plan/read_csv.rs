//! Reads a plan from a table: ours, or the least that someone else's program would write.

use std::borrow::Cow;
use std::collections::HashMap;

use fwdm_model::{FrequencyRange, Instance};

use super::columns::{self, Column, Extent, is_header};
use super::resolve::{Resolver, Written};
use super::write_csv::{self, ANCHOR_THZ, STEP_GHZ};
use super::{PlanFile, cells};
use crate::Decimal;
use crate::error::{Fault, Parsed, quote, some_of};
use crate::limits::{MAX_ENTRIES, too_many};
use crate::summary::rounded;
use crate::syntax::number;
use crate::syntax::table::{Row, TOP_ROWS, Table};

struct Sheet<'a> {
    header: Row<'a>,
    /// The columns that are read, with their positions; the more telling first.
    columns: Vec<(Column, usize)>,
    resolver: Resolver<'a>,
    /// The demand between two nodes; none if there are several.
    between: HashMap<(usize, usize), Option<usize>>,
    /// The lower edge of slot 0 in GHz, as the first row with a frequency has it.
    start_ghz: Option<f64>,
}

pub(super) fn read(table: &Table, instance: &Instance) -> Parsed<PlanFile> {
    let mut rows = table.rows().filter(|row| !row.is_comment);
    let header = rows.by_ref().take(TOP_ROWS).find(|&row| is_header(row)).ok_or_else(|| {
        Fault::new("not a plan: expected JSON, or a table with the columns demand, mode, route and first_slot")
    })?;
    let mut sheet = Sheet {
        header,
        columns: choose_columns(header, instance),
        resolver: Resolver::new(instance),
        between: HashMap::new(),
        start_ghz: None,
    };
    for (index, demand) in instance.demands().iter().enumerate() {
        sheet
            .between
            .entry((demand.from, demand.to))
            .and_modify(|only| *only = None)
            .or_insert(Some(index));
    }
    let is_of_units = |row: &Row| {
        !row.cells().any(number::is_number)
            && sheet.cell(*row, Column::Route).is_none_or(|route| route == "-")
    };
    let mut rows = rows.peekable();
    rows.next_if(is_of_units);
    for row in rows {
        if row.len > header.len {
            let cause = format!("the row has {} cells, but the header has {}", row.len, header.len);
            return Err(row.spot.fault(cause));
        }
        sheet.add(row).map_err(|fault| row.spot.fault(fault.cause))?;
    }
    sheet.resolver.finish_plan();
    let mut file = sheet.resolver.file;
    let start_thz = sheet.start_ghz.map(|ghz| (ghz * 1e3).round() / 1e6);
    file.start_thz = start_thz.and_then(|thz| FrequencyRange::check_start(thz).ok());
    let is_unread = |&(index, name): &(usize, &str)| {
        !name.is_empty() && sheet.columns.iter().all(|&(_, own)| own != index)
    };
    let unread: Vec<&str> =
        header.cells().enumerate().filter(is_unread).map(|(_, name)| name).collect();
    // The rate, the length and the GSNR in our own table follow from the columns that are checked.
    if !unread.is_empty() && !header.cells().eq(write_csv::header(instance).split(',')) {
        file.warnings
            .push(format!("not honoured: the columns {}, which are not checked", some_of(unread)));
    }
    Ok(file)
}

/// The best column of each meaning, and every one that says how far the slots go.
fn choose_columns(header: Row, instance: &Instance) -> Vec<(Column, usize)> {
    let meanings = header.cells().take(columns::MOST).map(columns::meaning).enumerate();
    let mut all: Vec<_> = meanings.filter_map(|(index, meaning)| Some((meaning?, index))).collect();
    all.retain(|&((column, _), _)| match column {
        Column::Modulation => !instance.modulations().is_empty(),
        Column::Core => instance.fibre_continuity(),
        Column::Band => !instance.bands().is_empty(),
        _ => true,
    });
    all.sort_by_key(|&((_, rank), _)| rank);
    let mut chosen: Vec<(Column, usize)> = Vec::new();
    for ((column, _), index) in all {
        if matches!(column, Column::Extent(_)) || chosen.iter().all(|&(other, _)| other != column) {
            chosen.push((column, index));
        }
    }
    chosen
}

impl<'a> Sheet<'a> {
    fn position(&self, column: Column) -> Option<usize> {
        self.columns.iter().find(|&&(own, _)| own == column).map(|&(_, index)| index)
    }

    fn name(&self, column: Column) -> &'a str {
        self.position(column).map_or("", |index| self.header.cell(index))
    }

    fn cell<'r>(&self, row: Row<'r>, column: Column) -> Option<&'r str> {
        self.position(column).map(|index| row.cell(index)).filter(|cell| !cell.is_empty())
    }

    fn number(&self, row: Row, column: Column) -> Parsed<Option<f64>> {
        self.position(column).map_or(Ok(None), |index| self.number_at(row, index))
    }

    /// Reads a point or comma as the decimal mark. In a slot or an index, it marks thousands if the
    /// number would otherwise not be whole.
    fn number_at(&self, row: Row, index: usize) -> Parsed<Option<f64>> {
        let Some(cell) = Some(row.cell(index)).filter(|cell| !cell.is_empty()) else {
            return Ok(None);
        };
        let mut marks = [Decimal::Point, Decimal::Comma];
        marks.rotate_left(usize::from(cell.contains(',')));
        let [own, other] = marks.map(|mark| number::parse(cell, Some(mark)));
        let own = own.map_err(|cause| Fault::new(cause).within(self.header.cell(index)))?;
        let is_measure = [Column::CentreThz, Column::Extent(Extent::Ghz)]
            .iter()
            .any(|&column| self.columns.contains(&(column, index)));
        Ok(Some(if is_measure || own.fract() == 0.0 { own } else { other.unwrap_or(own) }))
    }

    fn numbers(&self, row: Row, column: Column) -> Parsed<Option<Vec<f64>>> {
        let Some(cell) = self.cell(row, column) else { return Ok(None) };
        let column = self.name(column);
        let words = cell.split([' ', ',', ';', '|', '>', '[', ']']).filter(|word| !word.is_empty());
        if words.clone().count() > MAX_ENTRIES {
            return Err(too_many(row.spot, column, MAX_ENTRIES));
        }
        let numbers: Result<_, _> = words.map(|word| number::parse(word, None)).collect();
        numbers.map(Some).map_err(|cause| Fault::new(cause).within(column))
    }

    fn add(&mut self, row: Row) -> Parsed<()> {
        for &(_, index) in &self.columns {
            number::calculated(row.cell(index)).map_err(Fault::new)?;
        }
        let missing = |column| Fault::new(format!("the column {} is empty", self.name(column)));
        let route = self.cell(row, Column::Route).ok_or_else(|| missing(Column::Route))?;
        let route = cells::read_many(route, |name| self.resolver.node(name).is_some());
        let mut extents = Vec::new();
        for &(column, index) in &self.columns {
            if let (Column::Extent(extent), name) = (column, self.header.cell(index)) {
                extents.extend(self.number_at(row, index)?.map(|value| (extent, name, value)));
            }
        }
        let mut written = Written {
            demand: match self.number(row, Column::Demand)? {
                Some(demand) => demand,
                None => self.only_demand(&route)? as f64,
            },
            mode: (self.cell(row, Column::Mode).or(self.cell(row, Column::Modulation)))
                .map(|cell| cells::read_one(cell).into()),
            links: self.numbers(row, Column::Links)?,
            fibres: self.numbers(row, Column::Fibres)?,
            first_slot: self
                .number(row, Column::FirstSlot)?
                .ok_or_else(|| missing(Column::FirstSlot))?,
            width: None,
            backup_of: self.number(row, Column::BackupOf)?,
            route: route.into_iter().map(Cow::Owned).collect(),
        };
        let has_slots = extents.iter().any(|&(extent, ..)| extent == Extent::Slots);
        // Beside a number of slots, our own `ghz` is a claim that must hold exactly.
        let ghz =
            extents.iter().position(|&(_, name, _)| has_slots && name.eq_ignore_ascii_case("ghz"));
        let ghz = ghz.map(|at| extents.remove(at).2);
        self.resolver.settle_width(&mut written, extents);
        for (column, way, end) in [
            (Column::From, "from", written.route.first()),
            (Column::To, "to", written.route.last()),
        ] {
            let stated = self.cell(row, column).map(cells::read_one);
            if let Some(name) = stated.filter(|name| Some(&**name) != end.map(AsRef::as_ref)) {
                self.resolver.report(
                    "claim",
                    format!("is said to run {way} {}, but its route does not", quote(&name)),
                );
            }
        }
        let (core, band) =
            (self.number(row, Column::Core)?, self.cell(row, Column::Band).map(cells::read_one));
        self.resolver.settle_core_and_band(&mut written, core, band.as_deref());
        self.check_frequencies(row, &written, ghz)?;
        self.resolver.add(&written)
    }

    fn only_demand(&self, route: &[String]) -> Parsed<usize> {
        let ends = [route.first(), route.last()].map(|name| self.resolver.node(name?));
        (ends[0].zip(ends[1]).and_then(|ends| *self.between.get(&ends)?)).ok_or_else(|| {
            Fault::new(
                "no column gives the demand, and not exactly one joins the ends of this route",
            )
        })
    }

    /// Someone may tune lasers by these columns, so they must agree with the slots.
    fn check_frequencies(
        &mut self,
        row: Row,
        written: &Written,
        stated_ghz: Option<f64>,
    ) -> Parsed<()> {
        // Without a column `m` or `centre_thz`, a column `n` may just number the rows.
        let natural = self
            .resolver
            .natural_width(written)
            .filter(|_| self.position(Column::M).or(self.position(Column::CentreThz)).is_some());
        let Some(width) = written.width.or(natural.map(f64::from)) else { return Ok(()) };
        let slot_ghz = self.resolver.instance.slot_ghz();
        let (ghz, middle) = (width * slot_ghz, (written.first_slot + width / 2.0) * slot_ghz);
        // A band that states its frequency leaves nothing to infer.
        let bands = self.resolver.instance.bands();
        let band =
            self.resolver.instance.band_at(written.first_slot as u32).map(|band| &bands[band]);
        let stated = band
            .and_then(|band| Some(band.start_thz? * 1e3 - f64::from(band.first_slot) * slot_ghz));
        let widths = [
            ("ghz", stated_ghz, 1.0, 0.0),
            ("m", self.number(row, Column::M)?, 2.0 * STEP_GHZ, 0.0),
        ];
        let centres = [
            ("n", self.number(row, Column::N)?, STEP_GHZ, ANCHOR_THZ * 1e3),
            ("centre_thz", self.number(row, Column::CentreThz)?, 1e3, 0.0),
        ];
        for (index, (column, given, unit, zero)) in widths.into_iter().chain(centres).enumerate() {
            let Some(given) = given else { continue };
            let claimed = zero + given * unit;
            let actual = if index < widths.len() {
                ghz
            } else {
                stated.unwrap_or_else(|| *self.start_ghz.get_or_insert(claimed - middle)) + middle
            };
            // A spreadsheet may have rounded a frequency to the GHz.
            if (claimed - actual).abs() > 1.0 + 1e-9 * actual.abs() {
                let own = rounded((actual - zero) / unit);
                self.resolver.report(
                    "claim",
                    format!("has {column} {given}, but its slots make that {own}"),
                );
            }
        }
        Ok(())
    }
}
