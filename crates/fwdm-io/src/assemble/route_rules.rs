//! A demand's `routes`, `max_hops` and `avoid`, from a file's names to the instance's positions.

use std::collections::HashMap;
use std::sync::Arc;

use fwdm_model::{Avoid, Demand, Instance, ListedRoute};

use super::bands::BandNames;
use super::{Assembly, Part, Pending};
use crate::draft::{DraftRoute, RouteRules};
use crate::error::{Parsed, Spot, count, quote};
use crate::syntax::units::scaled;
use crate::{ReadError, names};

/// Finds the links and modes that one file names.
pub(super) struct Lookup<'a> {
    pub instance: &'a Instance,
    /// The node of each of the file's names.
    pub nodes: &'a [usize],
    /// False if the file has links of its own, which are not the instance's.
    shares_link_numbers: bool,
    /// The factor on the widths of routes.
    pub scale: f64,
    /// The modes that `--fixed-grid` has taken out of the catalogue.
    dropped_modes: Vec<String>,
    bands: BandNames,
    is_exact: bool,
    between: HashMap<(usize, usize), Vec<usize>>,
}

impl Assembly<'_> {
    pub(super) fn add_route_rules(&mut self, instance: Instance) -> Result<Instance, ReadError> {
        if self.pending.is_empty() {
            return Ok(instance);
        }
        self.builder = instance.to_builder();
        for Pending { part, nodes, demands } in std::mem::take(&mut self.pending) {
            let lookup = self.lookup(part, &nodes, &instance);
            for (range, rules, spot) in demands {
                let mut demand = self.builder.demands[range.start].clone();
                lookup.apply(rules, spot, &mut demand).map_err(|fault| match part.draft.exact {
                    true => part.error(fault.within(format!("demands[{}]", range.start))),
                    false => part.error(fault),
                })?;
                self.builder.demands[range].fill(demand);
            }
        }
        self.build()
    }

    pub(super) fn lookup<'a>(
        &self,
        part: &Part,
        nodes: &'a [usize],
        instance: &'a Instance,
    ) -> Lookup<'a> {
        let mut between: HashMap<_, Vec<usize>> = HashMap::new();
        for arc in instance.network().arcs() {
            between.entry((arc.from, arc.to)).or_default().push(arc.link);
        }
        let own = part.draft.links.iter().map(|link| (nodes[link.from], nodes[link.to]));
        let shares_link_numbers = part.draft.links.is_empty()
            || own.eq(instance.links().iter().map(|link| (link.from, link.to)));
        Lookup {
            instance,
            nodes,
            shares_link_numbers,
            scale: self.reader.scale.unwrap_or(1.0),
            dropped_modes: self.dropped_modes.clone(),
            bands: self.band_names.clone(),
            is_exact: part.draft.exact,
            between,
        }
    }
}

const OTHER_LINKS: &str = "it numbers the links of its own file, but the instance has other links";

/// A route's nodes as a message shows them.
pub(super) fn show(instance: &Instance, nodes: &[usize]) -> String {
    let ids = nodes.iter().take(30).map(|&node| instance.nodes()[node].id.as_str());
    Vec::from_iter(ids.chain((nodes.len() > 30).then_some("..."))).join(", ")
}

impl<'a> Lookup<'a> {
    pub fn with_nodes(self, nodes: &'a [usize]) -> Self {
        Self { nodes, ..self }
    }

    /// Gives a demand its routes and the places that it avoids.
    pub fn apply(&self, rules: &RouteRules, spot: Spot, demand: &mut Demand) -> Parsed<()> {
        if let Some(written) = &rules.avoid {
            if !(written.links.is_empty() || self.shares_link_numbers) {
                return Err(spot.fault(OTHER_LINKS).within("avoid"));
            }
            let mut avoid = Avoid::default();
            avoid.nodes = written.nodes.iter().map(|&name| self.nodes[name]).collect();
            avoid.links.clone_from(&written.links);
            for [from, to] in written.between.iter().map(|ends| ends.map(|name| self.nodes[name])) {
                let mut links = [self.between(from, to), self.between(to, from)].concat();
                links.sort_unstable();
                links.dedup();
                if links.is_empty() {
                    let cause = format!("no link joins {} and {}", self.id(from), self.id(to));
                    return Err(spot.fault(cause).within("avoid"));
                }
                avoid.links.extend(links);
            }
            demand.avoid = Some(Arc::new(avoid));
        }
        if let Some(routes) = &rules.routes {
            let entry = |(index, route): (usize, &DraftRoute)| {
                let nodes: Vec<usize> = route.nodes.iter().map(|&name| self.nodes[name]).collect();
                self.entry(route, &nodes, demand).map_err(|cause| {
                    route.spot.fault(format!(
                        "routes[{index}] ({}): {cause}",
                        show(self.instance, &nodes)
                    ))
                })
            };
            demand.routes = Some(routes.iter().enumerate().map(entry).collect::<Parsed<_>>()?);
        }
        Ok(())
    }

    /// The links that lead from one node to another.
    pub fn between(&self, from: usize, to: usize) -> &[usize] {
        self.between.get(&(from, to)).map_or(&[], Vec::as_slice)
    }

    pub fn id(&self, node: usize) -> String {
        quote(&self.instance.nodes()[node].id)
    }

    fn entry(
        &self,
        route: &DraftRoute,
        nodes: &[usize],
        demand: &Demand,
    ) -> Result<ListedRoute, String> {
        match nodes.first() {
            Some(&first) if first != demand.from => {
                Err(format!("it starts at {}, not at {}", self.id(first), self.id(demand.from)))
            }
            _ => self.with_terms(self.links_along(nodes, route.links.as_deref())?, route),
        }
    }

    /// The links between a route's nodes. They must be given only where links are parallel.
    pub fn links_along(
        &self,
        nodes: &[usize],
        given: Option<&[usize]>,
    ) -> Result<Vec<usize>, String> {
        match given {
            _ if nodes.len() < 2 => return Err("a route has at least two nodes".into()),
            Some(_) if !self.shares_link_numbers => return Err(OTHER_LINKS.into()),
            Some(links) if links.len() + 1 != nodes.len() => {
                return Err(format!(
                    "it has {} nodes, but {}",
                    nodes.len(),
                    count(links.len(), "link")
                ));
            }
            _ => {}
        }
        let link = |(hop, pair): (usize, &[usize])| {
            let all = self.between(pair[0], pair[1]);
            let ends = || format!("from {} to {}", self.id(pair[0]), self.id(pair[1]));
            match (all, given.map(|links| links[hop])) {
                ([], _) => Err(format!("no link leads {}", ends())),
                (_, Some(link)) if all.contains(&link) => Ok(link),
                (_, Some(link)) => Err(format!("link {link} does not lead {}", ends())),
                (&[only], None) => Ok(only),
                (_, None) => {
                    Err(format!("the links {all:?} all lead {}; give the route's links", ends()))
                }
            }
        };
        nodes.windows(2).enumerate().map(link).collect()
    }

    /// The entry for these links, with the modes, bands, width and cost that the file gives the route.
    pub fn with_terms(&self, links: Vec<usize>, route: &DraftRoute) -> Result<ListedRoute, String> {
        let known = || self.instance.modes().iter().map(|mode| mode.name.as_str());
        let position = |name: &String| match known().position(|own| own == name) {
            None if self.dropped_modes.contains(name) => None,
            found => Some(found.ok_or_else(|| names::unknown("mode", name, known()))),
        };
        let mut entry = ListedRoute::new(links);
        let modes = route.modes.as_ref().map(|names| names.iter().filter_map(position).collect());
        entry.modes = modes.transpose()?;
        let band = |name: &String| self.bands.position(name, self.is_exact).transpose();
        entry.bands = route
            .bands
            .as_ref()
            .map(|names| names.iter().filter_map(band).collect())
            .transpose()?;
        entry.slots = route.slots.map(|slots| scaled(slots.into(), self.scale).ceil() as u32);
        entry.cost = route.cost;
        Ok(entry)
    }
}
