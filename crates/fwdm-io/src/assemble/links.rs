//! The links: their directions and their lengths.

use std::collections::{HashMap, VecDeque};

use fwdm_model::{ByBand, Link};

use super::Assembly;
use super::directory::Directory;
use crate::draft::{Length, Way};
use crate::error::{Spot, count, quote};
use crate::formats::no_link::LONGEST_KM;
use crate::geography::{components, great_circle};
use crate::syntax::units::scaled;
use crate::{LengthUnit, LinkRows, ReadError};

/// A link so far, and where it comes from.
type Entry = (Link, Way, Origin);

#[derive(Clone, Copy)]
struct Origin {
    spot: Spot,
    /// The link's own number of slots, if the file gives one.
    slots: Option<u32>,
}

impl Assembly<'_> {
    pub(super) fn add_links(&mut self, directory: &Directory) -> Result<(), ReadError> {
        let (part, draft) = (self.topology, &self.topology.draft);
        let mut entries = Vec::with_capacity(draft.links.len());
        for entry in &draft.links {
            let mut link =
                Link::new(directory.own[entry.from], directory.own[entry.to]).fibres(entry.fibres);
            link.km = match (entry.length, self.reader.length_unit) {
                (Some(Length::Bare(_)), Some(LengthUnit::None)) | (None, _) => None,
                (Some(Length::Bare(length)), Some(LengthUnit::Km(unit))) => {
                    Some(scaled(length, unit))
                }
                (Some(Length::Km(km) | Length::Bare(km)), _) => Some(km),
            };
            link.noise = (self.band_names.resolve(&entry.noise, draft.exact))
                .map_err(|cause| part.error(entry.spot.fault(cause).within("noise")))?;
            if let Some(km) = link.km.filter(|&km| km < 0.0 && !draft.exact) {
                return Err(part.error(
                    entry.spot.fault(format!("a length must not be negative, but is {km}")),
                ));
            }
            if link.from != link.to || draft.exact {
                entries.push((link, entry.way, Origin { spot: entry.spot, slots: entry.slots }));
            }
        }
        if entries.len() < draft.links.len() {
            self.warn(
                part,
                format!("dropped {}", count(draft.links.len() - entries.len(), "self-loop")),
            );
        }
        if !draft.exact {
            self.settle_directions(&mut entries);
        }
        let is_far = |(link, ..): &&Entry| link.km.is_some_and(|km| km > LONGEST_KM);
        if let far @ 1.. = entries.iter().filter(is_far).count() {
            let links = count(far, "link");
            self.warn(
                part,
                format!(
                    "a length is beyond any on Earth ({links}); see --length-unit and --no-link"
                ),
            );
        }
        self.pair_arcs(entries);
        self.refuse_one_way()?;
        self.fill_lengths(directory.geographic)?;
        let (nodes, links) = (self.builder.nodes.len(), &self.builder.links);
        let parts = components(nodes, links.iter().map(|link| [link.from, link.to]));
        if parts > 1 && !draft.exact && !links.is_empty() {
            self.warn(
                part,
                format!("the network has {parts} components, between which no route runs"),
            );
        }
        Ok(())
    }

    fn settle_directions(&mut self, entries: &mut [Entry]) {
        let mut listed: HashMap<(usize, usize), usize> = HashMap::new();
        for (link, ..) in entries.iter().filter(|(_, way, _)| *way == Way::Unstated) {
            *listed.entry((link.from, link.to)).or_default() += 1;
        }
        let all: usize = listed.values().sum();
        let paired: usize = listed
            .iter()
            .map(|(&(from, to), &times)| times.min(*listed.get(&(to, from)).unwrap_or(&0)))
            .sum();
        // If at least 80% of the entries have an opposite, each entry is one direction of a link.
        let as_arcs = paired > 0 && 5 * paired >= 4 * all;
        for (_, way, _) in entries {
            *way = match self.reader.links {
                Some(LinkRows::TwoWay) => Way::Both,
                Some(LinkRows::OneWay) => Way::Arc,
                None if *way != Way::Unstated => *way,
                None if as_arcs => Way::Arc,
                None => Way::Both,
            };
        }
        if self.reader.links.is_none() && paired > 0 {
            let reading = match as_arcs {
                true => {
                    "each such pair is taken as one link; if they are parallel links, pass --links two-way"
                }
                false => {
                    "they are taken as parallel links; if each entry is one direction, pass --links one-way"
                }
            };
            self.warn(
                self.topology,
                format!("{paired} of its {all} links are listed in both directions, and {reading}"),
            );
        }
    }

    /// Merges two opposite arcs into one link if they are alike. In a duplex instance, even if they differ.
    fn pair_arcs(&mut self, mut entries: Vec<Entry>) {
        // `fwdm convert` writes two directions that differ as two one-way links, which must pair up again.
        if self.builder.duplex && self.topology.draft.duplex != Some(true) {
            entries
                .iter_mut()
                .filter(|(_, way, _)| *way == Way::Only)
                .for_each(|(_, way, _)| *way = Way::Arc);
        }
        let has_arcs = entries.iter().any(|(_, way, _)| *way == Way::Arc);
        let mut entries: Vec<Option<Entry>> = entries.into_iter().map(Some).collect();
        let bands = self.builder.bands.len();
        pair(&mut entries, bands, |link, slots| {
            let noise = Vec::from_iter((0..bands.max(1)).map(|band| link.noise_in(Some(band))));
            (link.km.map(fwdm_model::units::length_mm), link.fibres, slots, noise)
        });
        let unlike = if self.builder.duplex { pair(&mut entries, bands, |_, _| ()) } else { 0 };
        if unlike > 0 {
            let links = count(unlike, "link");
            let has_noise = self.topology.draft.links.iter().any(|link| link.noise.is_given());
            let noise = if has_noise { ", the higher noise" } else { "" };
            self.warn(self.topology, format!("the two directions of {links} differ; the longer length{noise} and the fewer fibres are taken"));
        }
        for (mut link, way, Origin { spot, slots }) in entries.into_iter().flatten() {
            link.one_way = way != Way::Both;
            self.builder.links.push(link);
            self.links.push((self.topology, spot));
            self.link_slots.push(slots);
        }
        let (draft, links) = (&self.topology.draft, &self.builder.links);
        let one_way = links.iter().filter(|link| link.one_way).count();
        let was_stated = draft.links.iter().any(|link| link.way == Way::Arc)
            && draft.ends != crate::draft::Ends::FromZero;
        if has_arcs && (one_way > 0 || was_stated) {
            let (arcs, two_way) =
                (count(2 * links.len() - one_way, "directed link"), links.len() - one_way);
            self.warn(
                self.topology,
                format!("paired its {arcs} into links: {two_way} two-way, {one_way} one-way"),
            );
        }
    }

    /// The model refuses these too, but cannot say that a file of requests brought `duplex`.
    fn refuse_one_way(&self) -> Result<(), ReadError> {
        let is_implied =
            self.builder.duplex && self.reader.duplex.is_none() && !self.topology.draft.exact;
        match self.builder.links.iter().position(|link| link.one_way).filter(|_| is_implied) {
            Some(index) => Err(self.topology.error(self.links[index].1.fault(
                "this link runs one way, but the demands are duplex and need both; add the other direction, or pass --duplex=false",
            ))),
            None => Ok(()),
        }
    }

    fn fill_lengths(&mut self, geographic: bool) -> Result<(), ReadError> {
        let for_noise = self.noise_needs_lengths();
        let (part, builder) = (self.topology, &mut self.builder);
        let needed = for_noise
            || builder
                .modes
                .iter()
                .any(|mode| mode.reach_km.is_some() || mode.reach_km_by_band.is_some())
            || builder
                .modulations
                .iter()
                .any(|one| one.reach_km.is_some() || one.reach_km_by_band.is_some())
            || builder.demands.iter().any(|demand| demand.max_km.is_some());
        // A native file is taken as it is, unless a flag or another file brings the need for lengths.
        let reach_is_foreign = for_noise
            || self.modes.iter().chain(&self.demands).any(|(other, _)| !other.draft.exact);
        let may_derive = geographic && (!part.draft.exact || (needed && reach_is_foreign));
        let (mut derived, mut missing) = (0, Vec::new());
        for (index, link) in
            builder.links.iter_mut().enumerate().filter(|(_, link)| link.km.is_none())
        {
            let [from, to] = [link.from, link.to]
                .map(|node| builder.nodes[node].lon.zip(builder.nodes[node].lat));
            link.km = from.zip(to).filter(|_| may_derive).map(|(from, to)| great_circle(from, to));
            derived += usize::from(link.km.is_some());
            link.km = link.km.or(self.reader.missing_km);
            missing.extend(link.km.is_none().then_some(index));
        }
        if let Some(&index) = missing.first().filter(|_| needed) {
            let hint = if part.draft.plane {
                ", or --positions degrees if the coordinates are"
            } else {
                ""
            };
            let [from, to] = [builder.links[index].from, builder.links[index].to]
                .map(|node| quote(&builder.nodes[node].id));
            let why = if for_noise { "for its noise" } else { "once a reach_km or max_km is set" };
            return Err(part.error(self.links[index].1.fault(format!(
                "the link from {from} to {to} has no km, which every link needs {why}; give it one, or pass --missing-km{hint}"
            ))));
        }
        let (links, has_positions) =
            (builder.links.len(), builder.nodes.iter().any(|node| node.lon.is_some()));
        if derived > 0 {
            self.warn(
                part,
                format!(
                    "lengths are great-circle distances between the nodes' coordinates ({})",
                    count(derived, "link")
                ),
            );
        }
        if !missing.is_empty()
            && !part.draft.exact
            && (missing.len() < links || has_positions || part.draft.plane)
        {
            let cause = match (geographic, has_positions) {
                (true, _) => "coordinates are missing",
                (false, true) => "the coordinates are not degrees",
                (false, false) => {
                    "the coordinates are not degrees (if they are, pass --positions degrees)"
                }
            };
            self.warn(
                part,
                format!(
                    "no length for {}, as {cause}; --missing-km gives one",
                    count(missing.len(), "link")
                ),
            );
        }
        if let Some((what, _)) = (part.draft.bare_lengths.as_ref())
            .filter(|(_, doubtful)| (*doubtful || needed) && self.reader.length_unit.is_none())
        {
            self.warn(
                part,
                format!("{what} is taken as the length in km; otherwise pass --length-unit"),
            );
        }
        Ok(())
    }
}

/// Merges each arc into an earlier opposite one of the same kind. Returns how many.
fn pair<K: Eq + std::hash::Hash>(
    entries: &mut [Option<Entry>],
    bands: usize,
    kind: impl Fn(&Link, Option<u32>) -> K,
) -> usize {
    let (mut waiting, mut pairs) = (HashMap::<_, VecDeque<usize>>::new(), 0);
    for index in 0..entries.len() {
        let Some((link, Way::Arc, Origin { slots, .. })) = entries[index].clone() else { continue };
        let earlier = waiting
            .get_mut(&(link.to, link.from, kind(&link, slots)))
            .and_then(VecDeque::pop_front);
        match earlier.and_then(|earlier| entries[earlier].as_mut()) {
            Some((kept, way, origin)) => {
                origin.slots = origin.slots.min(slots);
                if kept.noise != link.noise {
                    let higher = |band| Some(kept.noise_in(band)?.max(link.noise_in(band)?));
                    let each = ByBand::Each((0..bands).map(Some).map(higher).collect());
                    kept.noise = Some(higher(None).map_or(each, ByBand::All));
                }
                kept.km = kept.km.into_iter().chain(link.km).reduce(f64::max);
                (kept.fibres, *way) = (kept.fibres.min(link.fibres), Way::Both);
                (entries[index], pairs) = (None, pairs + 1);
            }
            None => waiting
                .entry((link.from, link.to, kind(&link, slots)))
                .or_default()
                .push_back(index),
        }
    }
    pairs
}
