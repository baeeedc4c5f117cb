//! An instance under construction, and the rules that it must meet.

use std::collections::HashSet;
use std::fmt;

use super::{Demand, Instance, Link, Mode, Node, Traffic, features};
use crate::{Feature, caps, units};

/// An instance that has not been checked yet. Set its fields, then [`build`](Self::build).
///
/// ```
/// use fwdm_model::{Demand, Instance, Link, Node};
///
/// let mut builder = Instance::builder("pair");
/// builder.nodes = vec![Node::new("A"), Node::new("B")];
/// builder.links.push(Link::new(0, 1).km(400.0));
/// builder.demands.push(Demand::gbps(0, 1, 410.0));
/// assert_eq!(builder.build()?.volume(0), 4);
/// # Ok::<(), fwdm_model::InstanceError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct InstanceBuilder {
    /// The name that plans and reports show.
    pub name: String,
    /// The width of a slot; 25 unless set.
    pub slot_ghz: f64,
    /// Free slots between neighbours on a fibre.
    pub guard_slots: u32,
    /// The size of the band.
    pub max_slots: Option<u32>,
    /// Whether a lightpath holds its slots in both directions.
    pub duplex: bool,
    /// The catalogue; [`Mode::paper_catalogue`] unless set.
    pub modes: Vec<Mode>,
    /// The nodes.
    pub nodes: Vec<Node>,
    /// The links.
    pub links: Vec<Link>,
    /// The demands.
    pub demands: Vec<Demand>,
}

/// The part of an instance that an error is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A key of the instance itself, such as `slot_ghz`.
    Key(&'static str),
    /// A node.
    Node(usize),
    /// A link.
    Link(usize),
    /// A mode.
    Mode(usize),
    /// A demand.
    Demand(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => f.write_str(key),
            Self::Node(index) => write!(f, "nodes[{index}]"),
            Self::Link(index) => write!(f, "links[{index}]"),
            Self::Mode(index) => write!(f, "modes[{index}]"),
            Self::Demand(index) => write!(f, "demands[{index}]"),
        }
    }
}

/// Why an instance was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct InstanceError {
    /// Where.
    pub place: Place,
    /// Why.
    pub cause: String,
}

type Check = Result<(), String>;

pub(super) fn at(place: Place) -> impl Fn(String) -> InstanceError {
    move |cause| InstanceError { place, cause }
}

impl InstanceBuilder {
    pub(super) fn new(name: String) -> Self {
        Self {
            name,
            slot_ghz: 25.0,
            guard_slots: 0,
            max_slots: None,
            duplex: false,
            modes: Mode::paper_catalogue(),
            nodes: Vec::new(),
            links: Vec::new(),
            demands: Vec::new(),
        }
    }

    /// Checks every rule and returns the instance, or the first rule that is broken.
    ///
    /// A demand that no route can serve breaks no rule: see [`Instance::obstacle`].
    pub fn build(self) -> Result<Instance, InstanceError> {
        self.check_keys()?;
        let mut ids = HashSet::new();
        for (index, node) in self.nodes.iter().enumerate() {
            check_node(node, &mut ids).map_err(at(Place::Node(index)))?;
        }
        let mut names = HashSet::new();
        for (index, mode) in self.modes.iter().enumerate() {
            self.check_mode(mode, &mut names).map_err(at(Place::Mode(index)))?;
        }
        for (index, demand) in self.demands.iter().enumerate() {
            self.check_demand(demand).map_err(at(Place::Demand(index)))?;
        }
        let features = features::used_by(&self);
        let limits_reach = features.contains(Feature::Reach);
        for (index, link) in self.links.iter().enumerate() {
            self.check_link(link, limits_reach).map_err(at(Place::Link(index)))?;
        }
        Instance::derive(self, features)
    }

    pub(super) fn width_of(&self, mode: &Mode) -> u64 {
        units::slots(mode.ghz, self.slot_ghz)
    }

    fn check_keys(&self) -> Result<(), InstanceError> {
        let key = |name| at(Place::Key(name));
        positive("the slot width", self.slot_ghz, caps::MAX_GHZ).map_err(key("slot_ghz"))?;
        whole("the guard", self.guard_slots, 0, caps::MAX_MODE_SLOTS)
            .map_err(key("guard_slots"))?;
        if let Some(band) = self.max_slots {
            whole("the band", band, 1, caps::MAX_TOTAL_SLOTS).map_err(key("max_slots"))?;
        }
        for (name, count, most) in [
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

    fn check_demand(&self, demand: &Demand) -> Check {
        self.check_ends("demand", demand.from, demand.to)?;
        optional("max_km", demand.max_km, f64::MAX)?;
        match demand.traffic {
            Traffic::Gbps(_) if self.modes.is_empty() => {
                Err("a demand in Gb/s needs at least one mode".into())
            }
            Traffic::Gbps(gbps) => positive("gbps", gbps, caps::MAX_GBPS),
            Traffic::Slots(slots) => whole("slots", slots, 1, caps::MAX_DEMAND_SLOTS),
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

fn check_node<'a>(node: &'a Node, ids: &mut HashSet<&'a str>) -> Check {
    unique("id", &node.id, ids)?;
    match (node.lon, node.lat) {
        (None, None) => Ok(()),
        (Some(lon), Some(lat)) if lon.is_finite() && lat.is_finite() => Ok(()),
        (Some(_), Some(_)) => Err("lon and lat must be finite numbers".into()),
        _ => Err("lon and lat must be given together".into()),
    }
}

fn unique<'a>(what: &str, name: &'a str, seen: &mut HashSet<&'a str>) -> Check {
    if name.is_empty() {
        Err(format!("the {what} is empty"))
    } else if !seen.insert(name) {
        Err(format!("the {what} {name:?} is used twice"))
    } else {
        Ok(())
    }
}

fn positive(what: &str, value: f64, most: f64) -> Check {
    if value.is_nan() || value <= 0.0 {
        return Err(format!("{what} must be above 0, not {value:?}"));
    }
    optional(what, Some(value), most)
}

fn optional(what: &str, value: Option<f64>, most: f64) -> Check {
    match value {
        Some(value) if !value.is_finite() || value < 0.0 => {
            Err(format!("{what} must be a finite number and not negative, not {value:?}"))
        }
        Some(value) if value > most => {
            Err(format!("{what} is {value:e}, over the limit of {most:e}"))
        }
        _ => Ok(()),
    }
}

fn whole(what: &str, value: u32, least: u32, most: u32) -> Check {
    if (least..=most).contains(&value) {
        Ok(())
    } else {
        Err(format!("{what} must be from {least} to the limit of {most}, not {value}"))
    }
}
