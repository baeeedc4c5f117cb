//! The reserved ranges, on the links that they name.

use std::ops::Range;

use fwdm_model::{Band, DEFAULT_START_THZ, Link, Reserved, caps};

use super::directory::Directory;
use super::{Assembly, Origin, Part};
use crate::ReadError;
use crate::draft::DraftReserved;
use crate::error::{Fault, Parsed, quote};
use crate::formats::Role;

impl<'a> Assembly<'a> {
    pub(super) fn add_reserved(
        &mut self,
        parts: &'a [Part<'a>],
        directory: &Directory,
    ) -> Result<(), ReadError> {
        let mut all = self.beyond_own_bands();
        for part in parts.iter().filter(|part| part.role != Role::Catalogue) {
            let is_copy = !std::ptr::eq(part, self.topology)
                && part.draft.exact
                && part.source.name == self.topology.source.name;
            if part.role == Role::Reserved && part.draft.reserved.is_empty() {
                return Err(part.error(Fault::new(
                    "--reserved needs a table with first_slot, and width or last_slot; start_thz and end_thz; or n and m",
                )));
            }
            let first = all.len();
            if is_copy || part.draft.reserved.is_empty() {
                continue;
            }
            let ends = match part.draft.reserved.iter().any(|entry| entry.from.is_some()) {
                true => self.match_ends(part, directory).map_err(|fault| part.error(fault))?,
                false => Vec::new(),
            };
            for entry in &part.draft.reserved {
                let range = self.resolve(part, entry, &ends).map_err(|fault| part.error(fault))?;
                let Some(edges) = entry.thz else {
                    all.push((range, (part, entry.spot)));
                    continue;
                };
                let touched = self.slots_between(edges);
                if touched.is_empty() {
                    let [low, high] = edges.map(crate::summary::rounded);
                    self.warn(
                        part,
                        format!("{low} to {high} THz lies in no band, and reserves nothing"),
                    );
                }
                for slots in touched {
                    let mut range = range;
                    (range.first_slot, range.width) = (slots.start, slots.len() as u32);
                    all.push((range, (part, entry.spot)));
                }
            }
            let is_placed = |band: &Band| band.start_thz.is_some();
            if part.draft.reserved.iter().any(|entry| entry.thz.is_some())
                && !self.builder.bands.iter().any(is_placed)
            {
                self.warn(part, format!("slot 0 is taken to start at {DEFAULT_START_THZ} THz; otherwise pass --bands"));
            }
            let mut ways: Vec<_> =
                all[first..].iter().filter_map(|(range, _)| range.link.zip(range.from)).collect();
            ways.sort_unstable();
            let has_both =
                ways.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
            if !(part.draft.exact || self.builder.duplex || ways.is_empty() || has_both) {
                self.warn(part, "each range reserves only the direction from its source; for both, a table takes a column one_way with false");
            }
        }
        all.sort_by_key(|(range, _)| range.link);
        (self.builder.reserved, self.reserved) = all.into_iter().unzip();
        Ok(())
    }

    /// The slots of each band that a range of frequencies touches, even in part.
    fn slots_between(&self, [low, high]: [f64; 2]) -> Vec<Range<u32>> {
        let (all, slot_ghz) = ([Band::new("", 0, caps::MAX_RESERVED_SLOT)], self.builder.slot_ghz);
        let within = |band: &Band| {
            let start = band.lower_edge_thz(slot_ghz, None);
            let slot = |thz: f64| ((thz - start) * 1e3 / slot_ghz).clamp(0.0, band.width.into());
            let [first, end] = [(slot(low) + 1e-6).floor(), (slot(high) - 1e-6).ceil()];
            band.first_slot.saturating_add(first as u32)..band.first_slot.saturating_add(end as u32)
        };
        let bands = if self.builder.bands.is_empty() { &all[..] } else { &self.builder.bands };
        bands.iter().map(within).filter(|slots| !slots.is_empty()).collect()
    }

    /// Reserves the slots above each link's own band. A band's edge needs no guard, so each range
    /// starts one guard higher.
    fn beyond_own_bands(&self) -> Vec<(Reserved, Origin<'a>)> {
        let (Some(band), guard) = (self.builder.max_slots, self.builder.guard_slots) else {
            return Vec::new();
        };
        let narrower = |(link, slots): (usize, &Option<u32>)| {
            let slots = slots.filter(|&slots| slots < band)?;
            Some((Reserved::new(slots + guard, band - slots).link(link), self.links[link]))
        };
        self.link_slots.iter().enumerate().filter_map(narrower).collect()
    }

    fn resolve(&self, part: &Part, entry: &DraftReserved, ends: &[usize]) -> Parsed<Reserved> {
        let (builder, mut range) = (&self.builder, entry.range);
        if part.draft.exact && range.link.is_some() && !self.keeps_link_numbers(part) {
            return Err(entry.spot.fault(
                "this range is on a link of its own file, but the instance has other links",
            ));
        }
        let [from, to] = [entry.from, entry.to].map(|name| Some(ends[name?]));
        range.from = from.filter(|_| entry.is_one_way);
        let Some((from, to)) = from.zip(to) else { return Ok(range) };
        let joins = |&(index, link): &(usize, &Link)| {
            ((link.from, link.to) == (from, to)
                || (link.to, link.from) == (from, to) && !link.one_way)
                && range.link.is_none_or(|own| own == index)
        };
        let links: Vec<usize> =
            builder.links.iter().enumerate().filter(joins).map(|(index, _)| index).collect();
        let ends = || {
            format!("from {} to {}", quote(&builder.nodes[from].id), quote(&builder.nodes[to].id))
        };
        Err(entry.spot.fault(match (&links[..], range.link) {
            (&[only], _) => return Ok(range.link(only)),
            ([], Some(link)) => format!("link {link} does not lead {}", ends()),
            ([], None) => format!("no link leads {}", ends()),
            _ => format!("the links {links:?} all lead {}; name one in a column link", ends()),
        }))
    }

    /// Whether a file's links are the instance's, one for one.
    pub(super) fn keeps_link_numbers(&self, part: &Part) -> bool {
        part.source.name == self.topology.source.name && part.draft.links.len() == self.links.len()
    }
}
