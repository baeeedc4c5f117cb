//! Demands that no plan can serve.

use super::{Instance, Traffic};
use crate::units::{UNLIMITED, reach_mm};
use crate::{Barred, Metric, Protection, Router};

impl Instance {
    /// Names a demand that must be carried and that no plan can serve, and why: it has no route,
    /// is beyond every reach, is wider than the band, or cannot be protected.
    pub fn obstacle(&self) -> Option<String> {
        let mut all = self.obstacles().filter(|&(demand, _)| !self.may_block(demand));
        let (demand, cause) = all.next()?;
        let mut text = format!("{} {cause}", self.describe_demand(demand));
        if let more @ 1.. = all.count() {
            text += &format!("; {more} more cannot be served either");
        }
        if cause.starts_with(UNPROTECTED) {
            text += "; to plan the rest, take the protection off such demands, as --protect-where-possible does";
        }
        Some(text)
    }

    /// Each demand that no plan can serve, with the cause as the end of a sentence about it.
    pub fn obstacles(&self) -> impl Iterator<Item = (usize, String)> {
        let hops = self.distances(|_| 1);
        let mut router = None;
        (0..self.demands().len()).filter_map(move |demand| {
            let cause = match hops[demand] {
                UNLIMITED => "is unreachable: no route joins its ends".to_owned(),
                _ => self.why_no_carrier_fits(demand).or_else(|| {
                    let protection = self.demands()[demand].protection?;
                    let router = router.get_or_insert_with(|| Router::new(self, Metric::Hops));
                    let cause = self.why_no_backup(demand, protection, router)?;
                    Some(format!("{UNPROTECTED}: {cause}"))
                })?,
            };
            Some((demand, cause))
        })
    }

    fn why_no_carrier_fits(&self, demand: usize) -> Option<String> {
        let shortest = self.shortest_mm[demand];
        let km = shortest as f64 / 1e6;
        let reaches = |reach: Option<f64>| reach.is_none_or(|km| shortest <= reach_mm(km));
        let ends = &self.demands()[demand];
        match (self.service(demand).narrowest_width(), ends.max_km, ends.traffic) {
            (Some(width), ..) => (self.max_slots().filter(|&band| band < width))
                .map(|band| format!("needs a lightpath of {width} slots, but max_slots is {band}")),
            (None, Some(most), _) if !reaches(Some(most)) => Some(format!(
                "is beyond its reach: max_km is {most} and its shortest route is {km} km"
            )),
            (None, _, Traffic::Gbps(gbps))
                if self.modes().iter().any(|mode| reaches(mode.reach_km)) =>
            {
                Some(format!("may not be split, and no mode that reaches carries {gbps} Gb/s"))
            }
            (None, ..) => {
                Some(format!("is beyond the reach of every mode: its shortest route is {km} km"))
            }
        }
    }

    fn why_no_backup(
        &self,
        demand: usize,
        protection: Protection,
        router: &mut Router,
    ) -> Option<String> {
        let (service, ends) = (self.service(demand), &self.demands()[demand]);
        let (from, to, network) = (ends.from, ends.to, self.network());
        for &working in self.fixed_without_backup(demand) {
            let path = &self.fixed()[working];
            let barred = Barred::by(network, protection, &path.arcs(self).collect::<Vec<_>>());
            let reach = service.backups_of(path.mode).map(|carrier| carrier.reach_mm).max()?;
            if router.shortest(from, to, reach, |arc| barred.allows(network, arc)).is_none() {
                return Some(format!(
                    "no route within reach is disjoint from fixed lightpath {working}"
                ));
            }
        }
        let reach = service.longest_reach().filter(|_| service.required() > 0)?;
        if router.has_disjoint_pair(from, to, reach, protection) != Some(false) {
            return None;
        }
        let route = router.shortest(from, to, UNLIMITED, |_| true)?;
        let id = |node: usize| &self.nodes()[node].id;
        let mut cuts =
            |open: &dyn Fn(usize) -> bool| router.shortest(from, to, UNLIMITED, open).is_none();
        let arcs = network.arcs();
        for arc in route.iter().map(|&arc| &arcs[arc]) {
            if cuts(&|other| arcs[other].link != arc.link) {
                let (link, from, to) = (arc.link, id(arc.from), id(arc.to));
                return Some(format!("every route crosses link {link} ({from} to {to}), a bridge"));
            }
            if protection == Protection::Node
                && arc.to != to
                && cuts(&|other| arcs[other].to != arc.to)
            {
                return Some(format!("every route passes node {}", id(arc.to)));
            }
        }
        let (word, km) = (protection.as_str(), reach as f64 / 1e6);
        Some(format!("no two {word}-disjoint routes are both within its reach of {km} km"))
    }
}

const UNPROTECTED: &str = "cannot be protected";
