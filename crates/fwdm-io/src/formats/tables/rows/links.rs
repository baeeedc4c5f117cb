//! A table of links.

use std::collections::HashMap;

use super::{Body, Column, announce};
use crate::draft::{Draft, DraftLink, Length, Way};
use crate::error::{Fault, Parsed};
use crate::fields::{Field, Mapping};
use crate::formats::link_values::{Band, one_way, wanted_by_links, whole_fibres};
use crate::syntax::units::Dimension;

impl Body<'_> {
    pub(super) fn links(&mut self, draft: &mut Draft) -> Parsed<()> {
        let ((from, to), direction) = (self.ends()?, self.columns.take(&[Field::OneWay]));
        let [length, fibres, slots] = self.numbers(
            [&[Field::Length, Field::Weight], &[Field::Fibres], &[Field::Slots, Field::Channels]],
            draft,
        );
        for field in [Field::Length, Field::Reach, Field::Count] {
            let chosen = length.as_ref().map(|column| &column.heading);
            let same_kind = length.as_ref().filter(|_| field == Field::Length);
            self.refuse_spare(same_kind, wanted_by_links(field), |spare| {
                spare.field == field && spare.changes_links(chosen, fibres.is_some())
            })?;
        }
        let counts_spans =
            |spare: &&Column| spare.heading.field == Field::Count && spare.is_of_spans();
        if let Some(length) = length.as_ref().filter(|length| length.is_of_spans())
            && let Some(spans) = self.columns.spare().find(counts_spans)
        {
            return Err(Fault::new(format!(
                "beside {}, {} may be the length of one span; give each link's whole length, or if this is it, pass {}",
                spans.title(),
                length.title(),
                Mapping::flag(&spans.name, "-")
            )));
        }
        announce(&length, "the length", draft);
        announce(&fibres, "the number of fibres", draft);
        let noise = self.take_by_band(&[Field::Gsnr, Field::Noise], draft)?;
        let (of_band, mut seen) = (self.take_band(!noise.is_empty()), HashMap::new());
        let mut band = Band::default();
        for &row in self.rows {
            let add_noise = |link: &mut DraftLink| {
                self.add_by_band(&noise, (row, of_band), &mut link.noise, |column| {
                    self.link_noise(column, row)
                })
            };
            // With a row for each band, a link's first row stands for it, and the others add their bands.
            if of_band.is_some() {
                let others = [&length, &fibres, &slots, &direction]
                    .map(|it| Some(row.cell(it.as_ref()?.index)));
                let first = *seen
                    .entry((from.node(row)?, to.node(row)?, others))
                    .or_insert(draft.links.len());
                if let Some(link) = draft.links.get_mut(first) {
                    add_noise(link)?;
                    continue;
                }
            }
            let way = match &direction {
                Some(column) => one_way(row.cell(column.index), row.spot)?,
                None => Way::Unstated,
            };
            let measured = self.optional(&length, row, Dimension::Length)?;
            if let (Some((_, false)), Some(column), None) = (measured, &length, &draft.bare_lengths)
            {
                draft.bare_lengths = Some((column.title(), column.heading.field != Field::Length));
            }
            let link = draft.link(from.node(row)?, to.node(row)?, way, row.spot)?;
            link.length = measured.map(Length::new);
            add_noise(link)?;
            link.fibres =
                whole_fibres(self.value(&fibres, row, Dimension::Plain)?.unwrap_or(1.0), row.spot)?;
            let unit =
                slots.as_ref().map_or(Dimension::Slots, |column| Band::dimension(&column.heading));
            band.add(self.value(&slots, row, unit)?);
        }
        if let Some(column) = slots {
            band.apply(&column.title(), draft);
        }
        Ok(())
    }
}
