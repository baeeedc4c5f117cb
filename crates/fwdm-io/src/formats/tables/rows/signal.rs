//! The columns that may hold for one band each: a link's GSNR, and a mode's threshold and reach.

use fwdm_model::units::{max_noise_of_snr, noise_of_gsnr};

use super::{Body, Column};
use crate::by_name::ByName;
use crate::draft::Draft;
use crate::error::{Fault, Parsed};
use crate::fields::{Field, Mapping};
use crate::formats::link_values::noise;
use crate::formats::route_cells::{is_blank, whole};
use crate::formats::tables::cells::decimal_mark;
use crate::syntax::table::Row;

impl<'a> Body<'a> {
    /// All columns of these fields, no two for one band.
    pub(super) fn take_by_band(
        &mut self,
        fields: &[Field],
        draft: &mut Draft,
    ) -> Parsed<Vec<Column>> {
        // Another program's `noise` may be anything, such as a noise figure.
        let is_foreign = self.columns.find(Field::Noise).is_some_and(|column| {
            let mut cells = self.rows.iter().map(|row| row.cell(column.index));
            cells.any(|cell| !is_blank(cell) && whole(cell).is_none())
        });
        let fields = Vec::from_iter(
            fields.iter().copied().filter(|&it| !(is_foreign && it == Field::Noise)),
        );
        let mut taken: Vec<Column> = Vec::new();
        while let Some(column) = self.columns.take(&fields) {
            if let Some(other) =
                taken.iter().find(|other| other.heading.band == column.heading.band)
            {
                return Err(Fault::new(format!(
                    "{} says what {} does; drop one, as {} does",
                    column.title(),
                    other.title(),
                    Mapping::flag(&column.name, "-")
                )));
            }
            taken.push(column);
        }
        if self.mark.is_none() {
            let cells =
                self.rows.iter().flat_map(|row| taken.iter().map(|column| row.cell(column.index)));
            self.mark = decimal_mark(cells, self.table, self.reader.decimal, draft);
        }
        Ok(taken)
    }

    /// The column `band` of a table that has a row for each band, if there is a value for it to qualify.
    pub(super) fn take_band(&mut self, has_values: bool) -> Option<usize> {
        has_values.then(|| self.columns.take_named("band"))?
    }

    /// Adds a row's values to `values`. An empty cell leaves its band out.
    pub(super) fn add_by_band<T: Copy>(
        &self,
        columns: &[Column],
        (row, band): (Row, Option<usize>),
        values: &mut ByName<T>,
        read: impl Fn(&Column) -> Parsed<Option<T>>,
    ) -> Parsed<()> {
        let of_row = band.map(|band| row.cell(band)).filter(|name| !is_blank(name));
        for column in columns {
            let value = if is_blank(row.cell(column.index)) { None } else { read(column)? };
            values.set(column.heading.band.as_deref().or(of_row), value);
        }
        Ok(())
    }

    pub(super) fn link_noise(&self, column: &Column, row: Row) -> Parsed<Option<u64>> {
        column.read(row, |text| noise(&column.heading, text, self.mark, noise_of_gsnr).map(Some))
    }

    pub(super) fn max_noise(&self, column: &Column, row: Row) -> Parsed<Option<u64>> {
        column.read(row, |text| noise(&column.heading, text, self.mark, max_noise_of_snr).map(Some))
    }
}
