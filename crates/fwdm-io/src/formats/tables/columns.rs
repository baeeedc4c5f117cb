//! The columns of a table by what they mean.

use std::collections::HashSet;

use super::cells::{Column, node_name};
use crate::draft::Draft;
use crate::error::some_of;
use crate::fields::{Evidence, Field, Heading, Mapping, field_of_unit};
use crate::names::key;
use crate::syntax::number;
use crate::syntax::table::Row;
use crate::syntax::units::{Dimension, Unit};

/// Wider rows are those of a matrix.
pub(super) const MOST_NAMED: usize = 200;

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
            units: None,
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
        let is_unit = |cell| {
            let kinds = [Dimension::Rate, Dimension::Width, Dimension::Length];
            kinds.into_iter().any(|kind| Unit::parse(cell, kind).is_some())
        };
        // A mode whose one number is missing or mistyped must not vanish.
        let has_name = !is_filler(Field::Name) || !is_filler(Field::Modulation);
        let has_unit = (0..self.width().min(MOST_NAMED)).filter_map(unit).any(is_unit);
        let names_a_mode = has_name && !has_unit && !self.has_ends();
        if row.cells().any(number::is_number)
            || names_a_mode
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
                plain => mapping.scope.heading(&format!("{name} ({unit})")).or(plain),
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
        let sizes = [Field::Rate, Field::Slots, Field::Bandwidth];
        let has_rival_sizes =
            self.known().filter(|column| sizes.contains(&column.heading.field)).count() > 1;
        for column in &mut self.known {
            column.has_numbers = rows.iter().any(|row| number::is_number(row.cell(column.index)));
            let evidence = match &*key(&column.name) {
                _ if column.heading.evidence == Evidence::Own => None,
                "amount" => has_rival_sizes.then_some(Evidence::Doubtful),
                "number" | "numero" | "num" | "no" | "nr" | "n" | ""
                    if last_end.is_some_and(|end| column.index > end) =>
                {
                    shows_a_count(rows, column.index)
                }
                _ => None,
            };
            if let Some(evidence) = evidence {
                column.heading = Heading::new(Field::Count, evidence, None);
            }
        }
        self.known.retain(|column| {
            let Heading { field, evidence, .. } = column.heading;
            let is_sure =
                evidence <= Evidence::Listed && !matches!(field, Field::Count | Field::Channels);
            let holds_words =
                matches!(field, Field::From | Field::To | Field::Protection | Field::Value);
            column.has_numbers || is_sure || holds_words
        });
        self.attach_units(rows);
    }

    /// A column `unit` belongs to the nearest column of measures before it, or else after it.
    fn attach_units(&mut self, rows: &[Row]) {
        for at in 0..self.width().min(MOST_NAMED) {
            let is_named = key(&self.names[at]).trim_end_matches('s').ends_with("unit");
            if !is_named || !rows.iter().any(|row| field_of_unit(row.cell(at)).is_some()) {
                continue;
            }
            let measures = self.known.iter_mut().filter(|column| {
                use Field::{Count, Fibres, From, Id, Name, To};
                ![From, To, Id, Name, Count, Fibres].contains(&column.heading.field)
            });
            let nearest =
                measures.min_by_key(|column| (column.index > at, column.index.abs_diff(at)));
            if let Some(column) = nearest.filter(|column| column.heading.unit.is_none()) {
                column.units = Some(at);
                self.names[at].clear();
            }
        }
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
        self.untaken().filter(|&index| self.known().all(|column| column.index != index))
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

    /// Whether it is a catalogue of either kind.
    pub fn has_modes(&self) -> bool {
        self.has_rates_and_widths()
            || self.has_any(&[Field::PerSlot, Field::Efficiency])
                && self.has_any(&[Field::Name, Field::Modulation, Field::Reach, Field::Length])
    }

    pub fn has_rates_and_widths(&self) -> bool {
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

    /// The [position](Self::position) of a column whose name says nothing, which then counts as read.
    pub fn take_named(&mut self, name: &str) -> Option<usize> {
        self.position(name).inspect(|&index| self.names[index].clear())
    }

    /// The column `value`, where it is not needed as the size, or one that says what a demand is worth.
    pub fn take_value(&mut self) -> Option<Column> {
        let value = Heading::parse("value").map(|heading| (heading.field, heading.rank));
        let is_value =
            |column: &&mut Column| Some((column.heading.field, column.heading.rank)) == value;
        if let Some(column) = self.known.iter_mut().find(is_value) {
            column.heading.field = Field::Value;
        }
        self.take(&[Field::Value])
    }

    /// The columns of numbers that were not taken, though their names say something.
    pub fn spare(&self) -> impl Iterator<Item = &Column> {
        self.known().filter(|column| column.has_numbers)
    }

    /// The positions of the columns that were not taken.
    pub fn untaken(&self) -> impl Iterator<Item = usize> {
        (0..self.width()).filter(|&index| !["", "-"].contains(&self.name(index)))
    }

    /// Their names, but for those that only number or name the rows.
    pub fn left(&self) -> Vec<&str> {
        let is_label = |index| {
            self.known().any(|column| {
                column.index == index
                    && (column.heading.field == Field::Id
                        || column.name.eq_ignore_ascii_case("name"))
            })
        };
        self.untaken().filter(|&index| !is_label(index)).map(|index| self.name(index)).collect()
    }

    pub fn warn_of_the_rest(&self, draft: &mut Draft) {
        if !self.left().is_empty() {
            draft.warn(format!("not honoured: the columns {}", some_of(self.left())));
        }
    }
}

/// After the ends, `Number` numbers the rows or counts them. None if it numbers them.
fn shows_a_count(rows: &[Row], index: usize) -> Option<Evidence> {
    let numbers = || rows.iter().map(|row| node_name(row.cell(index)).parse::<u64>().ok());
    let is_serial =
        numbers().zip(numbers().skip(1)).all(|(a, b)| a.and_then(|a| a.checked_add(1)) == b);
    match () {
        () if is_serial && rows.len() > 3 => None,
        () if numbers().collect::<HashSet<_>>().len() == rows.len() => Some(Evidence::Doubtful),
        () => Some(Evidence::Words),
    }
}
