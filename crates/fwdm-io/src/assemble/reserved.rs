//! The reserved ranges, on the links that they name.

use fwdm_model::{Link, Reserved};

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
                    "--reserved needs a table with first_slot, and width or last_slot",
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
                all.push((range, (part, entry.spot)));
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
