//! The rows of a table whose columns are known.

mod demands;
mod links;
mod modes;
mod nodes;
mod ranges;
mod route_rules;
mod rules;
mod signal;
mod times;

use super::Kind;
use super::cells::{Column, decimal_mark, is_total};
use super::columns::Columns;
use crate::draft::Draft;
use crate::error::{Fault, Parsed};
use crate::fields::{Evidence, Field, Heading, Mapping};
use crate::formats::Context;
use crate::summary::rounded;
use crate::syntax::table::{Row, Table};
use crate::syntax::units::Dimension;
use crate::{Decimal, Reader};

struct Body<'a> {
    columns: Columns,
    rows: &'a [Row<'a>],
    table: &'a Table,
    reader: &'a Reader,
    topology: Option<&'a Draft>,
    mark: Option<Decimal>,
}

pub(super) fn read(
    kind: Kind,
    columns: Columns,
    mut rows: &[Row],
    table: &Table,
    context: Context,
    draft: &mut Draft,
) -> Parsed<()> {
    if let [above @ .., last] = rows
        && let Some(label) = last.filled().next().filter(|cell| is_total(cell))
        && !above.is_empty()
        && !above.iter().any(|row| row.cells().any(|cell| cell == label))
    {
        draft.warn("skipped the row of totals at the end");
        rows = above;
    }
    // The names in a list of one column may hold spaces.
    let may_be_wider = table.sheet.is_some() || columns.width() == 1;
    if let Some(row) = rows.iter().find(|row| row.len > columns.width() && !may_be_wider) {
        let hint = if table.separator == Some(',') {
            "; does a name or a number hold a comma?"
        } else {
            ""
        };
        return Err(row.spot.fault(format!(
            "the row has {} cells, but the table has {} columns{hint}",
            row.len,
            columns.width()
        )));
    }
    let mut body = Body {
        columns,
        rows,
        table,
        reader: context.reader,
        topology: context.topology,
        mark: None,
    };
    match kind {
        Kind::Links => body.links(draft),
        Kind::Demands => body.demands(None, draft),
        Kind::Trace => body.take_times().and_then(|times| body.demands(Some(times), draft)),
        Kind::Ranges => body.ranges(draft),
        Kind::Modes => body.modes(draft),
        Kind::Nodes => body.nodes(draft),
    }?;
    body.columns.warn_of_the_rest(draft);
    Ok(())
}

impl<'a> Body<'a> {
    /// `name` is what `--columns` would call it.
    fn required(&mut self, fields: &[Field], what: &str, name: &str) -> Parsed<Column> {
        self.columns.take(fields).ok_or_else(|| self.missing(what, name))
    }

    fn missing(&self, what: &str, name: &str) -> Fault {
        let advice = match self.columns.left().first() {
            Some(other) => {
                format!("; if one does, pass a flag such as {}", Mapping::flag(other, name))
            }
            None => String::new(),
        };
        Fault::new(format!("no column gives {what} ({name}){advice}"))
    }

    fn ends(&mut self) -> Parsed<(Column, Column)> {
        Ok((
            self.required(&[Field::From], "the source", "from")?,
            self.required(&[Field::To], "the target", "to")?,
        ))
    }

    /// Takes the columns of numbers, and from them the decimal mark.
    fn numbers<const N: usize>(
        &mut self,
        fields: [&[Field]; N],
        draft: &mut Draft,
    ) -> [Option<Column>; N] {
        let columns = fields.map(|fields| self.columns.take(fields));
        let cells = self
            .rows
            .iter()
            .flat_map(|row| columns.iter().flatten().map(|column| row.cell(column.index)));
        self.mark = decimal_mark(cells, self.table, self.reader.decimal, draft);
        columns
    }

    /// None if there is no such column, or its cell is empty.
    fn optional(
        &self,
        column: &Option<Column>,
        row: Row,
        dimension: Dimension,
    ) -> Parsed<Option<(f64, bool)>> {
        let column = column.as_ref().filter(|column| !["", "-"].contains(&row.cell(column.index)));
        column.map(|column| column.measure(row, dimension, self.mark)).transpose()
    }

    fn value(
        &self,
        column: &Option<Column>,
        row: Row,
        dimension: Dimension,
    ) -> Parsed<Option<f64>> {
        Ok(self.optional(column, row, dimension)?.map(|(value, _)| value))
    }

    fn reach(&self, column: &Option<Column>, row: Row) -> Parsed<Option<f64>> {
        let is_unlimited = |column: &Column| {
            ["inf", "infinity", "unlimited", "none"]
                .contains(&&*row.cell(column.index).to_lowercase())
        };
        if column.as_ref().is_some_and(is_unlimited) {
            Ok(None)
        } else {
            self.value(column, row, Dimension::Length)
        }
    }

    /// In GHz. A bare number in the billions can only be in Hz.
    fn width(&self, column: &Option<Column>, row: Row) -> Parsed<Option<f64>> {
        let width = self.optional(column, row, Dimension::Width)?;
        Ok(width.map(
            |(width, has_unit)| if has_unit || width < 1e9 { width } else { rounded(width / 1e9) },
        ))
    }

    /// The width of a slot, if every row gives the same in both GHz and slots.
    fn slot_ghz(&self, width: &Option<Column>, slots: &Option<Column>) -> Option<f64> {
        let ratio = |&row: &Row| {
            Some(rounded(
                self.width(width, row).ok()?? / self.value(slots, row, Dimension::Slots).ok()??,
            ))
        };
        let first = ratio(self.rows.first()?).filter(|ghz| ghz.is_finite() && *ghz > 0.0)?;
        self.rows.iter().all(|row| ratio(row) == Some(first)).then_some(first)
    }

    /// Stops at a column of numbers that matters too much to be dropped, unless it only repeats `chosen`.
    fn refuse_spare(
        &self,
        chosen: Option<&Column>,
        wanted: &str,
        matters: impl Fn(&Heading) -> bool,
    ) -> Parsed<()> {
        let differs = |spare: &&Column| {
            let cell = |row: &Row<'a>, column: &Column| row.cell(column.index);
            let repeats = |chosen| {
                self.rows.iter().all(|row| ["", cell(row, chosen)].contains(&cell(row, spare)))
            };
            !chosen.is_some_and(repeats)
        };
        match self.columns.spare().filter(|spare| matters(&spare.heading)).find(differs) {
            Some(spare) => Err(Fault::new(format!(
                "the column {}",
                spare.heading.objection(&spare.name, wanted)
            ))),
            None => Ok(()),
        }
    }

    /// Stops at a length or a reach that `reach` does not settle.
    fn refuse_spare_reach(&self, reach: &Option<Column>, wanted: &str) -> Parsed<()> {
        let chosen = reach.as_ref().map(|column| &column.heading);
        self.refuse_spare(reach.as_ref(), wanted, |spare| {
            matches!(spare.field, Field::Length | Field::Reach) && spare.rivals(chosen)
        })
    }
}

/// A name that is not a usual one may have been misread.
fn announce(column: &Option<Column>, what: &str, draft: &mut Draft) {
    if let Some(column) =
        column.as_ref().filter(|column| column.heading.evidence > Evidence::Listed)
    {
        draft.warn(format!("{} is taken as {what}; otherwise pass --columns", column.title()));
    }
}
