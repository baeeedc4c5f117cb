//! A table of modes, or of modulations.

use std::collections::{HashMap, HashSet};

use fwdm_model::Mode;

use super::{Body, announce};
use crate::draft::{Draft, DraftMode, Shape, checked};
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
        let thresholds =
            self.take_by_band(&[Field::MinGsnr, Field::MaxNoise, Field::Gsnr], draft)?;
        let mut reaches = self.take_by_band(&[Field::BandReach], draft)?;
        reaches.extend(reach);
        // A reach with a column `band` holds by band only if there are bands, as it may be a mere remark.
        let has_bands =
            self.reader.bands.is_some() || self.topology.is_some_and(|it| !it.bands.is_empty());
        let of_band = self.take_band(!thresholds.is_empty() || has_bands && !reaches.is_empty());
        let name_in = |row: Row<'a>| name.as_ref().map_or("", |column| row.cell(column.index));
        let mut seen = HashSet::new();
        let needs_rate = name.as_ref().is_some_and(|name| name.heading.field == Field::Modulation)
            && self
                .rows
                .iter()
                .map(|&row| (name_in(row), of_band.map(|band| row.cell(band))))
                .any(|given| !given.0.is_empty() && !seen.insert(given));
        let mut firsts = HashMap::new();
        let mut names = HashSet::new();
        let mut unique = |name: String, index| match names.insert(name.clone()) {
            true => name,
            false => format!("{name}#{index}"),
        };
        for (index, &row) in self.rows.iter().enumerate() {
            let add_limits = |mode: &mut DraftMode| {
                self.add_by_band(&reaches, (row, of_band), &mut mode.reach_km, |column| {
                    let km = self.reach(&Some(column.clone()), row)?;
                    Ok(km
                        .or((column.heading.band.is_some() || of_band.is_some())
                            .then_some(f64::MAX)))
                })?;
                self.add_by_band(&thresholds, (row, of_band), &mut mode.max_noise, |column| {
                    self.max_noise(column, row)
                })
            };
            // With a row for each band, a mode's first row stands for it, and the others add their bands.
            if of_band.is_some() {
                let others =
                    [&width, &slots, &cost, &watts].map(|it| Some(row.cell(it.as_ref()?.index)));
                let modes = draft.modes.get_or_insert_default();
                let first = *firsts
                    .entry((name_in(row), row.cell(rate.index), others))
                    .or_insert(modes.len());
                if let Some(mode) = modes.get_mut(first) {
                    add_limits(mode)?;
                    continue;
                }
            }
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

            mode.cost = self.value(&cost, row, Dimension::Plain)?;
            mode.watts = self.value(&watts, row, Dimension::Power)?;
            add_limits(draft.mode(mode, shape, row.spot)?)?;
        }
        let is_spare =
            !reaches.is_empty() && thresholds.iter().all(|it| it.heading.evidence != Evidence::Own);
        draft.spare_thresholds =
            thresholds.first().filter(|_| is_spare).map(|column| column.title());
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
