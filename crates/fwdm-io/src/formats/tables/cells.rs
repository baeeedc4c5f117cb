//! The values in one column of a table.

use crate::draft::{Amount, Draft};
use crate::error::{Fault, Parsed, quote};
use crate::fields::words::Phrase;
use crate::fields::{Evidence, Field, Heading};
pub(super) use crate::names::node_name;
use crate::syntax::number;
use crate::syntax::table::{Row, Table};
use crate::syntax::units::{Dimension, Unit};
use crate::{Decimal, Reader};

#[derive(Clone)]
pub(super) struct Column {
    pub index: usize,
    pub name: String,
    pub heading: Heading,
    pub has_numbers: bool,
    /// Another column, which gives the unit of each value.
    pub units: Option<usize>,
}

/// Refuses sizes given as multiples, as in `Demand (x100G)`, unless `--unit` or `--scale` explains them.
pub(super) fn check_multiples(heading: &Heading, name: &str, reader: &Reader) -> Parsed<()> {
    let is_multiple =
        |unit: &str| unit.contains(char::is_numeric) && unit.contains(char::is_alphabetic);
    let is_unclear = heading.unit.as_deref().is_some_and(is_multiple)
        || heading.evidence == Evidence::Doubtful
            && matches!(heading.field, Field::Count | Field::Channels);
    match is_unclear && reader.unit.is_none() && reader.scale.is_none() {
        true => Err(Fault::new(format!(
            "the unit of {} is not clear; pass --scale with the Gb/s of one, or --unit, such as --unit lightpaths",
            quote(name)
        ))),
        false => Ok(()),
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
    // A sheet's numeric cells are always read with a point, which says nothing about its text cells.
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
    /// The column's name for a message.
    pub fn title(&self) -> String {
        match self.name.parse::<usize>() {
            Ok(number) => format!("column {number}"),
            Err(_) => format!("the column {}", quote(&self.name)),
        }
    }

    pub fn is_of_spans(&self) -> bool {
        self.heading.evidence != Evidence::Own && Phrase::split(&self.name).has("span spans")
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
        let text = self.text(row)?;
        match self.units {
            Some(units) => read(format!("{text} {}", row.cell(units)).trim_end()),
            None => read(text),
        }
        .map_err(|cause| row.spot.fault(cause).within(self.title()))
    }
}

pub(super) fn is_total(cell: &str) -> bool {
    // pandas writes `All`; in capitals it may be a node's code.
    cell == "All"
        || ["total", "totals", "grand total", "sum"]
            .iter()
            .any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word))
}
