//! Demands that no plan can serve.

use std::time::{Duration, Instant};

use super::derived::Survey;
use super::{Instance, Traffic};
use crate::routes::{Barred, LegalRoutes};
use crate::units::{UNLIMITED, reach_mm};
use crate::{Clock, Limits, Metric, Protection, Router, Stop};

/// The check of the demands ignores the time limit for this long, so that even a solve with no time
/// left reports an obvious obstacle.
const GRACE: Duration = Duration::from_millis(100);

impl Instance {
    /// Names a demand that must be carried and that no plan can serve, and why: it has no legal route,
    /// is beyond every reach, has too much noise, is wider than the band, or cannot be protected.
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

    /// Each demand that no plan can serve, with the cause. The cause is worded to follow the demand's
    /// name, as in "is unreachable".
    pub fn obstacles(&self) -> impl Iterator<Item = (usize, String)> {
        let survey = self.survey(&Limits::default().start()).expect("this clock never stops");
        survey.obstacles.iter().cloned()
    }

    /// A warning that names a demand for which the search for two disjoint routes gave up. It is none
    /// until [`obstacles`](Self::obstacles) has run.
    pub(crate) fn undecided(&self) -> Option<String> {
        let undecided = &self.survey.get()?.undecided;
        let more = match undecided.len() {
            0 | 1 => String::new(),
            all => format!(" and {} more", all - 1),
        };
        let demand = self.describe_demand(*undecided.first()?);
        Some(format!("the search for two disjoint routes within reach gave up on {demand}{more}"))
    }

    /// The first demand that must be carried and cannot be. It is none until
    /// [`obstacles`](Self::obstacles) has run.
    pub(crate) fn known_obstacle(&self) -> Option<usize> {
        let mut demands = self.survey.get()?.obstacles.iter().map(|&(demand, _)| demand);
        demands.find(|&demand| !self.may_block(demand))
    }

    /// Checks whether each demand can be served, and caches the result. It fails if the clock stops
    /// first.
    pub(crate) fn survey(&self, clock: &Clock) -> Result<&Survey, Stop> {
        if let Some(survey) = self.survey.get() {
            return Ok(survey);
        }
        let (network, mut survey) = (self.network(), Survey::default());
        let (mut router, started) = (Router::new(self, Metric::Hops).until(clock), Instant::now());
        // In a strongly connected network, one search to a node and one from it show that every demand
        // has a route.
        let by_way_of = self.demands().first().map(|first| {
            (network.distances_to(first.from, |_| 1), network.distances_from(first.from, |_| 1))
        });
        for (demand, ends) in self.demands().iter().enumerate() {
            let is_joined = by_way_of.as_ref().is_some_and(|(to_it, from_it)| {
                to_it[ends.from] != UNLIMITED && from_it[ends.to] != UNLIMITED
            });
            let mut is_undecided = false;
            let cause = match is_joined || router.distance(ends.from, ends.to).is_some() {
                false => Some("is unreachable: no route joins its ends".to_owned()),
                true => self.why_no_carrier_fits(demand, &mut router).or_else(|| {
                    let cause = self.why_no_backup(
                        demand,
                        ends.protection?,
                        &mut router,
                        &mut is_undecided,
                    )?;
                    Some(format!("{UNPROTECTED}: {cause}"))
                }),
            };
            if let Some(stop) =
                (is_undecided || started.elapsed() > GRACE).then(|| clock.stop()).flatten()
            {
                return Err(stop);
            }
            survey.obstacles.extend(cause.map(|cause| (demand, cause)));
            survey.undecided.extend(is_undecided.then_some(demand));
        }
        Ok(self.survey.get_or_init(|| survey))
    }

    fn why_no_carrier_fits(&self, demand: usize, router: &mut Router) -> Option<String> {
        let shortest = self.shortest_mm[demand];
        let km = shortest as f64 / 1e6;
        let reaches = |reach: Option<f64>| reach.is_none_or(|km| shortest <= reach_mm(km));
        let ends = &self.demands()[demand];
        let service = self.service(demand);
        match (
            service.carriers().iter().min_by_key(|one| one.lowest_end()),
            ends.max_km,
            ends.traffic,
        ) {
            (Some(lowest), ..) => (!self.fits(lowest.lowest_end())).then(|| {
                let from = lowest
                    .band()
                    .map_or(String::new(), |_| format!(" from slot {} on", lowest.window().start));
                format!(
                    "needs a lightpath of {} slots{from}, but {}",
                    lowest.width,
                    self.describe_max_slots()
                )
            }),
            (None, ..) if !self.plain_carriers(ends, shortest).is_empty() => self
                .why_no_band_serves(demand)
                .or_else(|| Some(self.why_no_route_is_legal(demand, router))),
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

    /// Explains why a demand has no legal route, given that a carrier could serve it without its route
    /// rules.
    fn why_no_route_is_legal(&self, demand: usize, router: &mut Router) -> String {
        let (ends, arcs) = (&self.demands()[demand], self.network().arcs());
        let avoided_by = |arc: usize| {
            let (avoid, arc) = (ends.avoid.as_ref()?, &arcs[arc]);
            let node = [arc.from, arc.to].into_iter().find(|node| avoid.nodes.contains(node));
            let link = avoid.links.contains(&arc.link).then(|| format!("link {}", arc.link));
            node.map(|node| format!("node {}", self.nodes()[node].id)).or(link)
        };
        let Some(fewest) =
            router.shortest(ends.from, ends.to, UNLIMITED, |arc| avoided_by(arc).is_none())
        else {
            let route =
                router.shortest(ends.from, ends.to, UNLIMITED, |_| true).unwrap_or_default();
            let place = route.into_iter().find_map(avoided_by).unwrap_or_default();
            return format!(
                "has no legal route: each touches a place that it avoids, such as {place}"
            );
        };
        let round = if ends.avoid.is_some() { " round what it avoids" } else { "" };
        let or_noisy = if self.limits_noise() { ", too noisy, or closed to its bands" } else { "" };
        let cause = match (ends.max_hops, ends.routes.as_deref()) {
            (Some(most), _) if fewest.len() > most as usize => {
                format!("max_hops is {most}, and the fewest{round} are {}", fewest.len())
            }
            (_, Some([])) => "its list of routes is empty".to_owned(),
            (_, Some(entries @ [first, ..])) => {
                let nodes = first.nodes(ends.from, self.links());
                let hops = first.links.iter().zip(&nodes);
                let route = Vec::from_iter(
                    hops.filter_map(|(&link, &from)| self.network().arc(link, from)),
                );
                let km = self.network().route_mm(&route) as f64 / 1e6;
                let fault = match (route.iter().copied().find_map(avoided_by), ends.max_hops) {
                    (Some(place), _) => format!("touches {place}, which it avoids"),
                    (_, Some(most)) if route.len() > most as usize => {
                        format!("has more than {most} hops")
                    }
                    _ if first.modes.is_some() || first.bands.is_some() => {
                        format!("allows no mode that serves it over {km} km")
                    }
                    _ if self.limits_noise() => format!("is beyond its reach{or_noisy}"),
                    _ => format!("is {km} km long, beyond its reach"),
                };
                let ids = Vec::from_iter(nodes.iter().map(|&node| self.nodes()[node].id.as_str()));
                let (count, ids) = (entries.len(), ids.join(", "));
                format!("it can take none of the {count} that it lists; the first ({ids}) {fault}")
            }
            (Some(most), None) => {
                format!("each of at most {most} hops{round} is beyond its reach{or_noisy}")
            }
            (None, None) => format!("each{round} is beyond its reach{or_noisy}"),
        };
        format!("has no legal route: {cause}")
    }

    fn why_no_backup(
        &self,
        demand: usize,
        protection: Protection,
        router: &mut Router,
        is_undecided: &mut bool,
    ) -> Option<String> {
        let (service, ends) = (self.service(demand), &self.demands()[demand]);
        let (from, to, network) = (ends.from, ends.to, self.network());
        for &working in self.fixed_without_backup(demand) {
            let path = &self.fixed()[working];
            let barred = Barred::by(network, protection, &path.arcs(self).collect::<Vec<_>>());
            let legal =
                LegalRoutes::new(self, demand, &Vec::from_iter(service.backups_of(path.mode)));
            if legal.shortest(router, |arc| barred.allows(network, arc)).is_none() {
                let which = if ends.has_route_rules() || self.limits_noise() {
                    "that it may take"
                } else {
                    "within reach"
                };
                return Some(format!(
                    "no route {which} is disjoint from fixed lightpath {working}"
                ));
            }
        }
        let reach = service.longest_reach().filter(|_| service.required() > 0)?;
        let has_pair = LegalRoutes::new(self, demand, service.carriers())
            .has_disjoint_pair(router, protection);
        *is_undecided = has_pair.is_none();
        if has_pair != Some(false) {
            return None;
        }
        let route = router.shortest(from, to, UNLIMITED, |_| true)?;
        let id = |node: usize| &self.nodes()[node].id;
        let mut cuts =
            |open: &dyn Fn(usize) -> bool| router.shortest(from, to, UNLIMITED, open).is_none();
        let (arcs, blocks) = (network.arcs(), network.blocks());
        for (at, arc) in route.iter().map(|&arc| &arcs[arc]).enumerate() {
            let is_on_a_cycle = blocks.has_pair(arc.from, arc.to, Protection::Link) == Some(true);
            if !is_on_a_cycle && cuts(&|other| arcs[other].link != arc.link) {
                let (link, from, to) = (arc.link, id(arc.from), id(arc.to));
                return Some(format!("every route crosses link {link} ({from} to {to}), a bridge"));
            }
            if protection == Protection::Node
                && route
                    .get(at + 1)
                    .is_some_and(|&next| !blocks.share_a_block(arc.from, arcs[next].to))
                && cuts(&|other| arcs[other].to != arc.to)
            {
                return Some(format!("every route passes node {}", id(arc.to)));
            }
        }
        let (word, km) = (protection.as_str(), reach as f64 / 1e6);
        let limits = [
            (ends.max_hops.map(|most| format!("max_hops of {most}"))),
            (ends.avoid.as_ref().map(|_| "the places that it avoids".to_owned())),
            (reach != UNLIMITED).then(|| format!("its reach of {km} km")),
            self.limits_noise().then(|| "the noise in its bands".to_owned()),
        ];
        let limits = Vec::from_iter(limits.into_iter().flatten()).join(" and ");
        Some(match (&ends.routes, ends.has_route_rules() || self.limits_noise()) {
            (Some(_), _) => {
                format!("no two of the listed routes that it may take are {word}-disjoint")
            }
            (None, true) if !limits.is_empty() => {
                format!("no two {word}-disjoint routes are left by {limits}")
            }
            _ => format!("no two {word}-disjoint routes are both within its reach of {km} km"),
        })
    }
}

const UNPROTECTED: &str = "cannot be protected";
