//! The columns of a table by what they mean, and the values in them.

use super::header::MOST_NAMED;
use crate::Decimal;
use crate::draft::{Amount, Draft};
use crate::error::{Parsed, quote, some_of};
use crate::fields::{Evidence, Field, Heading, Mapping};
use crate::names::key;
use crate::syntax::number;
use crate::syntax::table::{Row, Table};
use crate::syntax::units::{Dimension, Unit};

#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    pub name: String,
    pub heading: Heading,
    has_numbers: bool,
}

pub(super) struct Columns {
    /// The names of all; a column that is taken, or is no loss, has none.
    names: Vec<String>,
    /// The best for each field first.
    known: Vec<Column>,
}

impl Columns {
    pub fn new<'a>(names: impl Iterator<Item = &'a str>, mapping: &Mapping) -> Self {
        let kept = |name: &str| if mapping.drops(name) { "-".into() } else { name.to_owned() };
        let mut columns = Self { names: names.map(kept).collect(), known: Vec::new() };
        for index in 0..columns.names.len().min(MOST_NAMED) {
            columns.set(index, mapping.heading(&columns.names[index]));
        }
        columns
    }

    fn set(&mut self, index: usize, heading: Option<Heading>) {
        self.known.retain(|column| column.index != index);
        let name = self.names[index].clone();
        self.known.extend(heading.map(|heading| Column {
            index,
            name,
            heading,
            has_numbers: true,
        }));
        self.known.sort_by_key(|column| (column.heading.order(), column.index));
    }

    pub fn assume(&mut self, index: usize, field: Field) {
        self.set(index, Some(Heading::new(field, Evidence::Words, None)));
    }

    pub fn set_unit(&mut self, index: usize, unit: &str) {
        let column = self.known.iter_mut().find(|column| column.index == index);
        column.into_iter().for_each(|column| column.heading.unit = Some(unit.into()));
    }

    /// Takes the other columns as unknown, unless `--columns` names them.
    pub fn keep_only(&mut self, fields: &[Field]) {
        let is_kept = |heading: &Heading| {
            fields.contains(&heading.field) || heading.evidence == Evidence::Own
        };
        self.known.retain(|column| is_kept(&column.heading));
    }

    /// Reads a row that holds only the columns' units. False if it is another row.
    pub fn take_units(&mut self, row: Row, mapping: &Mapping) -> bool {
        let unit = |index| {
            Some(row.cell(index).trim_matches(['(', ')', '[', ']']))
                .filter(|unit| !["", "-"].contains(unit))
        };
        let is_filler = |field| self.find(field).is_none_or(|column| unit(column.index).is_none());
        let names_a_node = !self.has_ends() && !self.has_modes();
        if row.cells().any(number::is_number)
            || !is_filler(Field::From)
            || !is_filler(Field::To)
            || names_a_node && !is_filler(Field::Name)
            || names_a_node && !is_filler(Field::Id)
        {
            return false;
        }
        for (index, unit) in
            (0..self.width().min(MOST_NAMED)).filter_map(|index| Some((index, unit(index)?)))
        {
            let name = &self.names[index];
            let heading = match mapping.heading(name) {
                Some(own) if own.evidence == Evidence::Own => {
                    Some(Heading { unit: Some(unit.into()), ..own })
                }
                Some(plain) if plain.unit.is_some() => Some(plain),
                _ if name == "-" => None,
                plain => Heading::parse(&format!("{name} ({unit})")).or(plain),
            };
            self.set(index, heading);
        }
        true
    }

    /// Corrects what the names suggest by what the columns hold.
    pub fn compare_with(&mut self, rows: &[Row]) {
        let last_end = [Field::From, Field::To]
            .map(|end| Some(self.find(end)?.index))
            .into_iter()
            .max()
            .flatten();
        for column in &mut self.known {
            let cells = || rows.iter().map(|row| row.cell(column.index));
            column.has_numbers = cells().any(number::is_number);
            // `Number` before the ends numbers the rows, and so it does after them if it rises.
            let numbers = || cells().map(|cell| node_name(cell).parse::<u64>().ok());
            let is_serial = || {
                rows.len() > 2
                    && numbers()
                        .zip(numbers().skip(1))
                        .all(|(a, b)| a.and_then(|a| a.checked_add(1)) == b)
            };
            if column.heading.field == Field::Id
                && ["number", "numero", "num", "no", "nr", "n"].contains(&&*key(&column.name))
                && last_end.is_some_and(|end| column.index > end)
            {
                let evidence = if is_serial() { Evidence::Doubtful } else { Evidence::Words };
                column.heading = Heading::new(Field::Count, evidence, None);
            }
        }
        self.known.retain(|column| {
            let Heading { field, evidence, .. } = column.heading;
            let is_sure =
                evidence <= Evidence::Listed && !matches!(field, Field::Count | Field::Channels);
            column.has_numbers || is_sure || matches!(field, Field::From | Field::To)
        });
    }

    /// Has messages call the columns by their numbers.
    pub fn go_by_numbers(&mut self) {
        for column in &mut self.known {
            column.name = (column.index + 1).to_string();
            column.heading.evidence = Evidence::Own;
        }
    }

    pub fn find(&self, field: Field) -> Option<&Column> {
        self.known().find(|column| {
            column.heading.field == field && column.heading.evidence != Evidence::Doubtful
        })
    }

    pub fn known(&self) -> impl Iterator<Item = &Column> {
        self.known.iter()
    }

    /// The columns that have a name that says nothing.
    pub fn unknown(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|&index| {
            !["", "-"].contains(&self.name(index))
                && self.known().all(|column| column.index != index)
        })
    }

    pub fn name(&self, index: usize) -> &str {
        &self.names[index]
    }

    /// The column of a name that is given without case and punctuation.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().take(MOST_NAMED).position(|own| key(own) == name)
    }

    pub fn has(&self, field: Field) -> bool {
        self.find(field).is_some()
    }

    pub fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|&field| self.has(field))
    }

    pub fn has_ends(&self) -> bool {
        self.has(Field::From) && self.has(Field::To)
    }

    pub fn has_modes(&self) -> bool {
        self.has_any(&[Field::Rate, Field::Capacity])
            && self.has_any(&[Field::Width, Field::Slots, Field::Bandwidth])
    }

    pub fn is_named(&self, field: Field, name: &str) -> bool {
        self.find(field).is_some_and(|column| column.name.eq_ignore_ascii_case(name))
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    /// The column for the first of these fields that has one. A listed name goes before one that is
    /// read by its words, unless it is as vague as `weight`.
    pub fn take(&mut self, fields: &[Field]) -> Option<Column> {
        let found = fields.iter().filter_map(|&field| self.find(field));
        let column = found
            .min_by_key(|column| {
                (column.heading.field == Field::Weight, column.heading.evidence > Evidence::Listed)
            })?
            .clone();
        self.names[column.index].clear();
        self.known.retain(|other| other.index != column.index);
        Some(column)
    }

    /// The columns of numbers that were not taken, though their names say something.
    pub fn spare(&self) -> impl Iterator<Item = &Column> {
        self.known().filter(|column| column.has_numbers)
    }

    /// The columns that were not taken, but for those that only number or name the rows.
    pub fn left(&self) -> Vec<&str> {
        let is_label = |index| {
            self.known().any(|column| {
                column.index == index
                    && (column.heading.field == Field::Id
                        || column.name.eq_ignore_ascii_case("name"))
            })
        };
        let names = self.names.iter().enumerate();
        let left = names.filter(|&(index, name)| !["", "-"].contains(&&**name) && !is_label(index));
        left.map(|(_, name)| name.as_str()).collect()
    }

    pub fn warn_of_the_rest(&self, draft: &mut Draft) {
        if !self.left().is_empty() {
            draft.warn(format!("not honoured: the columns {}", some_of(self.left())));
        }
    }
}

/// A demand's size, in the unit of its cell or else of its heading.
pub(super) fn amount(
    heading: &Heading,
    text: &str,
    mark: Option<Decimal>,
) -> Result<Amount, String> {
    let own = number::split_unit(text).1;
    let is_in = |dimension, fields: &[Field]| match own {
        "" => fields.contains(&heading.field),
        _ => Unit::parse(own, dimension).is_some(),
    };
    let measure = |dimension| heading.measure(text, dimension, mark);
    Ok(if is_in(Dimension::Lightpaths, &[Field::Count, Field::Channels]) {
        Amount::Lightpaths(measure(Dimension::Lightpaths)?.0)
    } else if heading.field == Field::Slots || is_in(Dimension::Slots, &[]) {
        Amount::Slots(measure(Dimension::Slots)?.0)
    } else {
        let (rate, has_unit) = measure(Dimension::Rate)?;
        if has_unit { Amount::Gbps(rate) } else { Amount::Bare(rate) }
    })
}

/// The decimal mark that the numbers show, if they agree. In a file where it
/// could be a comma and none shows it, the point is a guess that is announced.
pub(super) fn decimal_mark<'a>(
    cells: impl Iterator<Item = &'a str>,
    table: &Table,
    given: Option<Decimal>,
    draft: &mut Draft,
) -> Option<Decimal> {
    if table.is_json() || given.is_some() {
        return given.filter(|_| !table.is_json());
    }
    let (mut point, mut comma, mut doubtful) = (false, false, None);
    for digits in
        cells.filter(|cell| cell.contains(['.', ','])).map(|cell| number::split_unit(cell).0)
    {
        match number::shown_mark(digits) {
            Some(Decimal::Point) => point = true,
            Some(Decimal::Comma) => comma = true,
            None => doubtful = doubtful.or(Some(digits).filter(|digits| digits.contains('.'))),
        }
    }
    // A sheet's own numbers always have a point, whatever its typed text has.
    let mark = match (point, comma) {
        (true, false) if table.sheet.is_none() => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    };
    if let Some(digits) =
        doubtful.filter(|_| mark.is_none() && (comma || table.separator == Some(';')))
    {
        draft.warn(format!("the point in {} is taken to mark a fraction; if it marks thousands, pass --decimal comma", quote(digits)));
    }
    mark
}

impl Column {
    /// As a message calls it.
    pub fn title(&self) -> String {
        match self.name.parse::<usize>() {
            Ok(number) => format!("column {number}"),
            Err(_) => format!("the column {}", quote(&self.name)),
        }
    }

    pub fn text<'a>(&self, row: Row<'a>) -> Parsed<&'a str> {
        match row.cell(self.index) {
            "" => Err(row.spot.fault(format!("{} is empty", self.title()))),
            text => Ok(text),
        }
    }

    /// The name of a node, where `3.0` is `3`.
    pub fn node<'a>(&self, row: Row<'a>) -> Parsed<&'a str> {
        self.text(row).map(node_name)
    }

    /// Its value, and whether that has a unit.
    pub fn measure(
        &self,
        row: Row,
        dimension: Dimension,
        mark: Option<Decimal>,
    ) -> Parsed<(f64, bool)> {
        self.read(row, |text| self.heading.measure(text, dimension, mark))
    }

    pub fn read<T>(&self, row: Row, read: impl FnOnce(&str) -> Result<T, String>) -> Parsed<T> {
        read(self.text(row)?).map_err(|cause| row.spot.fault(cause).within(self.title()))
    }
}

pub(super) fn is_total(cell: &str) -> bool {
    ["total", "totals", "sum"]
        .iter()
        .any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word))
}

pub(super) fn node_name(text: &str) -> &str {
    text.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok()).unwrap_or(text)
}
