//! The rules that the parts of an instance must meet.

use std::collections::HashSet;

use super::builder::at;
use super::values::{Check, optional, positive, unique, whole};
use super::{
    Demand, InstanceBuilder, InstanceError, Link, ListedRoute, Mode, Modulation, Node, Place,
    Reserved, Traffic,
};
use crate::{Feature, Features, Goal, caps, units};

impl InstanceBuilder {
    pub(super) fn check(&self, features: Features) -> Result<(), InstanceError> {
        self.check_keys()?;
        self.check_bands_and_noise()?;
        let mut ids = HashSet::new();
        for (index, node) in self.nodes.iter().enumerate() {
            check_node(node, &mut ids).map_err(at(Place::Node(index)))?;
        }
        let mut names = HashSet::new();
        for (index, mode) in self.modes.iter().enumerate() {
            self.check_mode(mode, &mut names).map_err(at(Place::Mode(index)))?;
        }
        names.clear();
        for (index, modulation) in self.modulations.iter().enumerate() {
            check_modulation(modulation, &mut names).map_err(at(Place::Modulation(index)))?;
        }
        for (index, demand) in self.demands.iter().enumerate() {
            self.check_demand(demand).map_err(at(Place::Demand(index)))?;
        }
        let limits_reach = features.contains(Feature::Reach);
        for (index, link) in self.links.iter().enumerate() {
            self.check_link(link, limits_reach).map_err(at(Place::Link(index)))?;
        }
        for (index, demand) in self.demands.iter().enumerate() {
            self.check_route_rules(demand).map_err(at(Place::Demand(index)))?;
        }
        for (index, range) in self.reserved.iter().enumerate() {
            self.check_reserved(range).map_err(at(Place::Reserved(index)))?;
        }
        self.check_prices()
    }

    pub(super) fn check_keys(&self) -> Result<(), InstanceError> {
        let key = |name| at(Place::Key(name));
        positive("the slot width", self.slot_ghz, caps::MAX_GHZ).map_err(key("slot_ghz"))?;
        whole("the guard", self.guard_slots, 0, caps::MAX_MODE_SLOTS)
            .map_err(key("guard_slots"))?;
        if let Some(band) = self.max_slots {
            whole("the band", band, 1, caps::MAX_TOTAL_SLOTS).map_err(key("max_slots"))?;
        }
        if self.objective == Goal::Traffic && self.max_slots.is_none() && self.bands.is_empty() {
            return Err(key("objective")("traffic needs max_slots, the band to be filled".into()));
        }
        let has_own_modes = !self.modes.is_empty() && self.modes != Mode::paper_catalogue();
        if has_own_modes && !self.modulations.is_empty() {
            return Err(key("modulations")(
                "they stand in place of modes, so give only one of the two".into(),
            ));
        }
        let listed = self.demands.iter().flat_map(|demand| &demand.routes).map(|list| list.len());
        for (name, count, most) in [
            ("routes", listed.sum(), caps::MAX_LISTED_ROUTES),
            ("modulations", self.modulations.len(), caps::MAX_MODES),
            ("fixed", self.fixed.len(), caps::MAX_LIGHTPATHS),
            ("nodes", self.nodes.len(), caps::MAX_NODES),
            ("links", self.links.len(), caps::MAX_LINKS),
            ("modes", self.modes.len(), caps::MAX_MODES),
            ("demands", self.demands.len(), caps::MAX_LIGHTPATHS),
        ] {
            if count > most {
                return Err(key(name)(format!("{count} {name} are over the limit of {most}")));
            }
        }
        Ok(())
    }

    fn check_mode<'a>(&self, mode: &'a Mode, names: &mut HashSet<&'a str>) -> Check {
        unique("name", &mode.name, names)?;
        positive("gbps", mode.gbps, caps::MAX_GBPS)?;
        positive("ghz", mode.ghz, caps::MAX_GHZ)?;
        optional("cost", mode.cost, caps::MAX_PRICE)?;
        optional("watts", mode.watts, caps::MAX_PRICE)?;
        optional("reach_km", mode.reach_km, f64::MAX)?;
        let (width, most) = (self.width_of(mode), caps::MAX_MODE_SLOTS);
        if width > u64::from(most) {
            let (ghz, slot) = (mode.ghz, self.slot_ghz);
            return Err(format!(
                "{ghz} GHz is {width} slots of {slot} GHz, over the limit of {most}"
            ));
        }
        Ok(())
    }

    /// Checks a demand that is not part of the instance, such as a simulated request, by the same
    /// rules.
    pub(crate) fn check_further(&self, demand: &Demand) -> Check {
        self.check_demand(demand)?;
        self.check_route_rules(demand)?;
        let mut limited = self.links.iter().filter(|_| demand.max_km.is_some());
        limited.try_for_each(|link| self.check_link(link, true))
    }

    fn check_demand(&self, demand: &Demand) -> Check {
        self.check_ends("demand", demand.from, demand.to)?;
        optional("max_km", demand.max_km, f64::MAX)?;
        if let Some(value) = demand.value {
            positive("value", value, caps::MAX_VALUE)?;
        }
        match demand.traffic {
            Traffic::Gbps(gbps) if !self.modulations.is_empty() => {
                positive("gbps", gbps, caps::MAX_GBPS)?;
                self.modulations.iter().try_for_each(|modulation| check_width(gbps, modulation))
            }
            Traffic::Gbps(_) if self.modes.is_empty() => {
                Err("a demand in Gb/s needs at least one mode".into())
            }
            Traffic::Gbps(gbps) => positive("gbps", gbps, caps::MAX_GBPS),
            Traffic::Slots(slots) => whole("slots", slots, 1, caps::MAX_DEMAND_SLOTS),
        }
    }

    /// Precondition: the demand's ends and the links have been checked.
    fn check_route_rules(&self, demand: &Demand) -> Check {
        if let Some(hops) = demand.max_hops {
            whole("max_hops", hops, 1, u32::MAX)?;
        }
        if let Some(avoid) = &demand.avoid {
            for (what, all, count) in
                [("node", &avoid.nodes, self.nodes.len()), ("link", &avoid.links, self.links.len())]
            {
                if let Some(unknown) = all.iter().find(|&&one| one >= count) {
                    return Err(format!(
                        "it avoids {what} {unknown}, but there are {count} {what}s"
                    ));
                }
            }
        }
        let routes = demand.routes.as_deref().unwrap_or_default();
        let (count, most) = (routes.len(), caps::MAX_ROUTES_OF_A_DEMAND);
        if count > most {
            return Err(format!("its {count} routes are over the limit of {most}"));
        }
        for (index, route) in routes.iter().enumerate() {
            let nodes = route.nodes(demand.from, &self.links);
            self.check_listed(demand, route, &nodes).map_err(|cause| {
                let ids = Vec::from_iter(nodes.iter().map(|&node| self.nodes[node].id.as_str()));
                format!("routes[{index}] ({}): {cause}", ids.join(", "))
            })?;
        }
        let most = caps::MAX_MODES / self.bands.len().max(1);
        let widths = routes.iter().filter(|_| count > most).map(|route| route.slots);
        match HashSet::<_>::from_iter(widths).len() {
            count if count > most => {
                Err(format!("its routes have {count} widths, over the limit of {most}"))
            }
            _ => Ok(()),
        }
    }

    fn check_listed(&self, demand: &Demand, route: &ListedRoute, nodes: &[usize]) -> Check {
        let (id, last) = (|node: usize| &self.nodes[node].id, nodes[nodes.len() - 1]);
        if let Some(&link) = route.links.get(nodes.len() - 1) {
            let cause = if link < self.links.len() { "does not lead on" } else { "does not exist" };
            return Err(format!("after {:?} comes link {link}, which {cause}", id(last)));
        }
        if last != demand.to {
            return Err(format!("it ends at {:?}, not at {:?}", id(last), id(demand.to)));
        }
        let mut sorted = nodes.to_vec();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(format!("it visits {:?} twice", id(pair[0])));
        }
        optional("cost", route.cost, caps::MAX_PRICE)?;
        let bands = self.bands.len();
        match route.bands.as_ref().map(|own| own.iter().find(|&&band| band >= bands)) {
            Some(_) if bands == 0 => return Err("it names bands, but there are none".into()),
            Some(Some(band)) => {
                return Err(format!("it allows band {band}, but there are {bands} bands"));
            }
            _ => {}
        }
        let count =
            if self.modulations.is_empty() { self.modes.len() } else { self.modulations.len() };
        match (demand.traffic, &route.modes, route.slots) {
            (Traffic::Gbps(_), _, Some(_)) => {
                Err("it has slots, but a demand in Gb/s gets its width from its mode".into())
            }
            (Traffic::Slots(_), Some(_), _) => {
                Err("it has modes, but a demand in slots uses none".into())
            }
            (_, _, Some(slots)) => whole("slots", slots, 1, caps::MAX_DEMAND_SLOTS),
            (_, modes, None) => match modes.iter().flatten().find(|&&mode| mode >= count) {
                Some(mode) => Err(format!("it allows mode {mode}, but there are {count} modes")),
                None => Ok(()),
            },
        }
    }

    fn check_link(&self, link: &Link, limits_reach: bool) -> Check {
        self.check_ends("link", link.from, link.to)?;
        optional("km", link.km, caps::MAX_KM)?;
        whole("fibres", link.fibres, 1, caps::MAX_FIBRES)?;
        if link.one_way && self.duplex {
            return Err("one_way is not allowed in a duplex instance".into());
        }
        if limits_reach && link.km.is_none() {
            let (from, to) = (&self.nodes[link.from].id, &self.nodes[link.to].id);
            return Err(format!(
                "the link from {from:?} to {to:?} has no km, which every link needs once a reach_km or max_km is set"
            ));
        }
        Ok(())
    }

    fn check_reserved(&self, range: &Reserved) -> Check {
        let &Reserved { first_slot, width, link, from, fibre } = range;
        whole("first_slot", first_slot, 0, caps::MAX_RESERVED_SLOT - 1)?;
        whole("width", width, 1, caps::MAX_RESERVED_SLOT - first_slot)?;
        let links = match link {
            None => &self.links[..],
            Some(link) => {
                self.links.get(link..=link).ok_or(format!("link {link} does not exist"))?
            }
        };
        let subject = if link.is_some() { "its link does not" } else { "no link does" };
        let leaves = |link: &&Link| {
            from.is_none_or(|from| from == link.from || (from == link.to && !link.one_way))
        };
        let most_fibres = links.iter().filter(leaves).map(|link| link.fibres).max();
        match (from, fibre, most_fibres) {
            (Some(from), _, None) => {
                let node = self.nodes.get(from).ok_or(format!("node {from} does not exist"))?;
                Err(format!("it is for the direction that leaves {:?}, but {subject}", node.id))
            }
            (_, Some(fibre), Some(most)) if fibre >= most => {
                Err(format!("it is on fibre {fibre}, but fibres count from 0 to {}", most - 1))
            }
            _ => Ok(()),
        }
    }

    fn check_ends(&self, what: &str, from: usize, to: usize) -> Check {
        let (last, count) = (from.max(to), self.nodes.len());
        if last >= count {
            Err(format!("node {last} does not exist: there are {count} nodes"))
        } else if from == to {
            Err(format!("a {what} from {:?} to itself", self.nodes[from].id))
        } else {
            Ok(())
        }
    }
}

fn check_modulation<'a>(modulation: &'a Modulation, names: &mut HashSet<&'a str>) -> Check {
    unique("name", &modulation.name, names)?;
    positive("gbps_per_slot", modulation.gbps_per_slot, caps::MAX_GBPS)?;
    optional("cost", modulation.cost, caps::MAX_PRICE)?;
    optional("watts", modulation.watts, caps::MAX_PRICE)?;
    optional("reach_km", modulation.reach_km, f64::MAX)
}

fn check_width(gbps: f64, modulation: &Modulation) -> Check {
    let (width, most) = (units::modulated(gbps, modulation.gbps_per_slot), caps::MAX_DEMAND_SLOTS);
    if width > most.into() {
        let name = &modulation.name;
        return Err(format!("{gbps} Gb/s are {width} slots of {name:?}, over the limit of {most}"));
    }
    Ok(())
}

fn check_node<'a>(node: &'a Node, ids: &mut HashSet<&'a str>) -> Check {
    unique("id", &node.id, ids)?;
    match (node.lon, node.lat) {
        (None, None) => Ok(()),
        (Some(lon), Some(lat)) if lon.is_finite() && lat.is_finite() => Ok(()),
        (Some(_), Some(_)) => Err("lon and lat must be finite numbers".into()),
        _ => Err("lon and lat must be given together".into()),
    }
}
