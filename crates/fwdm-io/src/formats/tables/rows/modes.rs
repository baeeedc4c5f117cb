//! A table of modes, or of modulations.

use std::collections::HashSet;

use fwdm_model::Mode;

use super::{Body, announce};
use crate::draft::{Draft, Shape, checked};
use crate::error::{Fault, Parsed, quote};
use crate::fields::{Evidence, Field};
use crate::syntax::table::Row;
use crate::syntax::units::Dimension;

impl<'a> Body<'a> {
    pub(super) fn modes(&mut self, draft: &mut Draft) -> Parsed<()> {
        let name = self.columns.take(&[Field::Name, Field::Modulation]);
        let is_modulated = !self.columns.has_rates_and_widths()
            && self.columns.has_any(&[Field::PerSlot, Field::Efficiency]);
        let [rate, width, slots]: [&[Field]; 3] = match is_modulated {
            true => [&[Field::PerSlot, Field::Efficiency], &[], &[]],
            false => [
                &[Field::Rate, Field::Capacity],
                &[Field::Width, Field::Bandwidth],
                &[Field::Slots],
            ],
        };
        let [rate, width, slots, reach, cost, watts] = self.numbers(
            [rate, width, slots, &[Field::Reach, Field::Length], &[Field::Cost], &[Field::Watts]],
            draft,
        );
        if let Some(span) = reach
            .as_ref()
            .filter(|column| column.heading.field == Field::Length && column.is_of_spans())
        {
            let objection = span.heading.objection(&span.name, "reach_km");
            return Err(Fault::new(format!("the column {objection}")));
        }
        self.refuse_spare_reach(&reach, "reach_km")?;
        self.refuse_spare(None, "slots", |spare| {
            matches!(spare.field, Field::Count | Field::Channels)
                && spare.evidence != Evidence::Doubtful
        })?;
        for (column, what) in [
            (&rate, "the rate"),
            (&width, "the width"),
            (&slots, "the slots"),
            (&reach, "the reach"),
        ] {
            announce(column, what, draft);
        }
        let rate = rate.ok_or_else(|| self.missing("a mode's rate", "gbps"))?;
        let name_in = |row: Row<'a>| name.as_ref().map_or("", |column| row.cell(column.index));
        let mut seen = HashSet::new();
        let needs_rate = name.as_ref().is_some_and(|name| name.heading.field == Field::Modulation)
            && self
                .rows
                .iter()
                .map(|&row| name_in(row))
                .any(|given| !given.is_empty() && !seen.insert(given));
        let mut names = HashSet::new();
        let mut unique = |name: String, index| match names.insert(name.clone()) {
            true => name,
            false => format!("{name}#{index}"),
        };
        for (index, &row) in self.rows.iter().enumerate() {
            let is_per_ghz = rate.heading.field == Field::Efficiency;
            let dimension = if is_per_ghz { Dimension::Plain } else { Dimension::Rate };
            let gbps = rate.measure(row, dimension, self.mark)?.0;
            let (ghz, count) =
                (self.width(&width, row)?, self.value(&slots, row, Dimension::Slots)?);
            let (made_up, shape) = match (ghz, count) {
                _ if is_per_ghz => (format!("{gbps}bit"), Shape::PerGhz),
                _ if is_modulated => (format!("{gbps}G-per-slot"), Shape::PerSlot),
                (Some(ghz), _) => (format!("{gbps}G-{ghz}GHz"), Shape::Ghz),
                (None, Some(count)) => (format!("{gbps}G-{count}slots"), Shape::Slots(count)),
                (None, None) => return Err(row.spot.fault("the mode has no width (ghz or slots)")),
            };
            let title = match checked(name_in(row), row.spot)? {
                "" => unique(made_up, index),
                given if needs_rate => unique(format!("{gbps}G-{given}"), index),
                given => given.to_owned(),
            };
            let mut mode = Mode::new(title, gbps, ghz.unwrap_or(0.0));
            mode.reach_km = self.reach(&reach, row)?;
            mode.cost = self.value(&cost, row, Dimension::Plain)?;
            mode.watts = self.value(&watts, row, Dimension::Power)?;
            draft.mode(mode, shape, row.spot)?;
        }
        draft.slot_ghz = self.slot_ghz(&width, &slots);
        if let Some(column) = slots.filter(|_| width.is_some() && draft.slot_ghz.is_none()) {
            draft.warn(format!(
                "not honoured: the column {}, which fits no one slot width (--slot-ghz)",
                quote(&column.name)
            ));
        }
        Ok(())
    }
}
