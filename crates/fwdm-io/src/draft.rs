//! What one file says, before it is joined with others and checked.

use std::collections::HashMap;
use std::rc::Rc;

use fwdm_model::{Band, Goal, Mode, Protection, Reserved, caps};

use crate::by_name::ByName;
use crate::error::{Fault, Parsed, Spot, count, quote};
use crate::limits::{MAX_ENTRIES, MAX_NAME_BYTES, too_many};
use crate::names::normal;
use crate::plan::Written;
use crate::syntax::number::calculated;

/// A name by which the file refers to a node: a position in [`Draft::names`].
pub(crate) type Name = usize;

#[derive(Default)]
pub(crate) struct Draft {
    /// The sheet of a workbook that it comes from.
    pub sheet: Option<String>,
    /// Whether it is native, so that nothing in it is mended, dropped or derived.
    pub exact: bool,
    pub name: Option<String>,
    pub slot_ghz: Option<f64>,
    pub guard_slots: Option<u32>,
    pub max_slots: Option<u32>,
    pub duplex: Option<bool>,
    pub split: Option<bool>,
    pub objective: Option<Goal>,
    pub fibre_continuity: Option<bool>,
    pub bands: Vec<(Band, Spot)>,
    pub modes: Option<Vec<DraftMode>>,
    /// The column of its modes' thresholds, if that has not our own name and the modes have a reach too.
    pub spare_thresholds: Option<String>,
    pub reserved: Vec<DraftReserved>,
    pub fixed: Vec<(Written<'static>, Spot)>,
    /// Each name with the place where it first stands.
    pub names: Vec<(String, Spot)>,
    /// The nodes that it declares. Without any, its links or demands imply them.
    pub nodes: Vec<DraftNode>,
    /// Whether positions are known not to be degrees.
    pub plane: bool,
    /// Whether its nodes only give positions, names and an order to those of other files.
    pub is_node_table: bool,
    /// Whether it is a matrix, and one without the names of its nodes.
    pub is_matrix: bool,
    pub is_unnamed: bool,
    pub links: Vec<DraftLink>,
    /// What holds its lengths that have no unit, and whether they may be no lengths at all.
    pub bare_lengths: Option<(String, bool)>,
    pub demands: Vec<DraftDemand>,
    /// What it holds if it is a file of routes.
    pub routes: Vec<RouteRow>,
    /// Why its demands' values could not be read, which matters only to the objective `traffic`.
    pub unread_values: Option<Fault>,
    /// Whether its demands are requests, each with a timing.
    pub is_trace: bool,
    pub timings: Vec<Timing>,
    pub ends: Ends,
    pub warnings: Vec<String>,
    /// Warnings on the whole workbook.
    pub file_warnings: Vec<String>,
    index: HashMap<String, Name>,
}

/// How the ends of its demands are found in another file's network.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Ends {
    /// By name.
    #[default]
    Names,
    /// By name, or by a number that may count from 0 or from 1.
    NamesOrNumbers,
    /// By a number that counts from 0.
    FromZero,
    /// Its nodes are the network's, in order, unless their names say otherwise.
    InOrder,
    /// By the names of GNPy transceivers.
    Transceivers,
}

#[derive(Clone)]
pub(crate) struct DraftNode {
    /// What links and demands call it.
    pub key: Name,
    /// What people call it.
    pub label: Option<String>,
    /// What other files may call it.
    pub aliases: Vec<String>,
    pub position: Option<(f64, f64)>,
    pub spot: Spot,
}

impl DraftNode {
    pub fn new(key: Name, spot: Spot) -> Self {
        Self { key, label: None, aliases: Vec::new(), position: None, spot }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Way {
    /// Both directions.
    Both,
    /// One direction, which pairs up with an opposite arc.
    Arc,
    /// One direction, and it stays so.
    Only,
    /// Either `Both` or `Arc`: the whole list must show which.
    Unstated,
}

#[derive(Clone, Copy)]
pub(crate) enum Length {
    Km(f64),
    Bare(f64),
}

impl Length {
    /// From a value, and whether it had a unit.
    pub fn new((value, has_unit): (f64, bool)) -> Self {
        if has_unit { Self::Km(value) } else { Self::Bare(value) }
    }
}

#[derive(Clone)]
pub(crate) struct DraftLink {
    pub from: Name,
    pub to: Name,
    pub length: Option<Length>,
    pub fibres: u32,
    pub way: Way,
    pub noise: ByName<u64>,
    /// Its own band, where the links differ in that.
    pub slots: Option<u32>,
    pub spot: Spot,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Amount {
    Gbps(f64),
    Slots(f64),
    /// So many demands of one slot.
    Lightpaths(f64),
    /// A number without a unit.
    Bare(f64),
}

pub(crate) struct DraftDemand {
    pub from: Name,
    pub to: Name,
    pub amount: Amount,
    pub max_km: Option<f64>,
    pub protection: Option<Protection>,
    pub value: Option<f64>,
    pub max_hops: Option<u32>,
    pub max_noise: Option<u64>,
    /// Shared, as a trace repeats the same rules many times.
    pub rules: Option<Rc<RouteRules>>,
    pub spot: Spot,
}

/// The rules of a demand that name nodes and links.
#[derive(Default)]
pub(crate) struct RouteRules {
    pub routes: Option<Vec<DraftRoute>>,
    pub avoid: Option<DraftAvoid>,
}

impl RouteRules {
    /// None if there is no rule.
    pub fn shared(self) -> Option<Rc<Self>> {
        (self.routes.is_some() || self.avoid.is_some()).then(|| Rc::new(self))
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        let on_routes = self.routes.iter().flatten().flat_map(|route| &route.nodes);
        let avoided =
            self.avoid.iter().flat_map(|it| it.nodes.iter().chain(it.between.as_flattened()));
        on_routes.chain(avoided).copied()
    }
}

#[derive(Default)]
pub(crate) struct DraftRoute {
    pub nodes: Vec<Name>,
    pub links: Option<Vec<usize>>,
    pub modes: Option<Vec<String>>,
    pub bands: Option<Vec<String>>,
    pub slots: Option<u32>,
    pub cost: Option<f64>,
    pub spot: Spot,
}

#[derive(Default)]
pub(crate) struct DraftAvoid {
    pub nodes: Vec<Name>,
    pub links: Vec<usize>,
    /// Links by their two ends.
    pub between: Vec<[Name; 2]>,
}

/// A route in a file of routes.
pub(crate) struct RouteRow {
    pub route: DraftRoute,
    /// The source and the target that its row states.
    pub ends: [Option<Name>; 2],
    /// The number of the demand that it is for.
    pub demand: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub arrival: f64,
    pub holding: f64,
    pub run: usize,
    pub counted: bool,
}

pub(crate) struct DraftMode {
    /// Without its reach and its threshold.
    pub mode: Mode,
    pub reach_km: ByName<f64>,
    pub max_noise: ByName<u64>,
    pub shape: Shape,
    pub spot: Spot,
}

/// What a mode's `gbps` and `ghz` mean.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    /// What they say.
    Ghz,
    /// Its width is so many slots instead.
    Slots(f64),
    /// It is a modulation, and `gbps` is for one slot,
    PerSlot,
    /// or for one GHz.
    PerGhz,
}

pub(crate) struct DraftReserved {
    /// Its `from` is not set yet.
    pub range: Reserved,
    /// Its lower and upper edge in THz, which then stand in place of its slots.
    pub thz: Option<[f64; 2]>,
    /// The names of the node that it leaves, and of the one that it leads to.
    pub from: Option<Name>,
    pub to: Option<Name>,
    /// Whether `from` also names a direction, and not only a link.
    pub is_one_way: bool,
    pub spot: Spot,
}

impl Draft {
    pub fn name_of(&self, name: Name) -> &str {
        &self.names[name].0
    }

    pub fn has_name(&self, text: &str) -> bool {
        self.index.contains_key(text)
    }

    pub fn intern(&mut self, text: &str, spot: Spot) -> Parsed<Name> {
        if let Some(&name) = self.index.get(text) {
            return Ok(name);
        }
        let text = if self.exact || self.is_trace {
            text.to_owned()
        } else {
            normal(checked(text, spot)?)
        };
        if let Some(&name) = self.index.get(&text) {
            return Ok(name);
        }
        if text.is_empty() {
            return Err(spot.fault("the name of a node is empty"));
        }
        // One more, so that a name too many in a full network is reported as unknown.
        if self.names.len() > caps::MAX_NODES {
            return Err(too_many(spot, "nodes", caps::MAX_NODES));
        }
        self.index.insert(text.clone(), self.names.len());
        self.names.push((text, spot));
        Ok(self.names.len() - 1)
    }

    pub fn node(&mut self, key: &str, spot: Spot) -> Parsed<&mut DraftNode> {
        let (index, key) = (self.nodes.len(), self.intern(key, spot)?);
        if index == caps::MAX_NODES {
            return Err(too_many(spot, "nodes", caps::MAX_NODES));
        }
        self.nodes.push(DraftNode::new(key, spot));
        Ok(&mut self.nodes[index])
    }

    pub fn link(&mut self, from: &str, to: &str, way: Way, spot: Spot) -> Parsed<&mut DraftLink> {
        let (index, from, to) =
            (self.links.len(), self.intern(from, spot)?, self.intern(to, spot)?);
        // Two arcs may still make one link.
        if index == 2 * caps::MAX_LINKS {
            return Err(too_many(spot, "links", caps::MAX_LINKS));
        }
        let noise = ByName::default();
        self.links.push(DraftLink {
            from,
            to,
            length: None,
            fibres: 1,
            way,
            noise,
            slots: None,
            spot,
        });
        Ok(&mut self.links[index])
    }

    pub fn demand(
        &mut self,
        from: &str,
        to: &str,
        amount: Amount,
        spot: Spot,
    ) -> Parsed<&mut DraftDemand> {
        let (index, from, to) =
            (self.demands.len(), self.intern(from, spot)?, self.intern(to, spot)?);
        self.check_room(index + 1, spot)?;
        self.demands.push(DraftDemand {
            from,
            to,
            amount,
            max_km: None,
            protection: None,
            value: None,
            max_hops: None,
            max_noise: None,
            rules: None,
            spot,
        });
        Ok(&mut self.demands[index])
    }

    /// Refuses more demands than an instance may have, or more requests than a trace may.
    pub fn check_room(&self, number: usize, spot: Spot) -> Parsed<()> {
        let (what, most) = if self.is_trace {
            ("requests", MAX_ENTRIES)
        } else {
            ("demands", caps::MAX_LIGHTPATHS)
        };
        if number > most { Err(too_many(spot, what, most)) } else { Ok(()) }
    }

    pub fn mode(&mut self, mode: Mode, shape: Shape, spot: Spot) -> Parsed<&mut DraftMode> {
        let modes = self.modes.get_or_insert_default();
        if modes.len() == caps::MAX_MODES {
            return Err(too_many(spot, "modes", caps::MAX_MODES));
        }
        let (index, (reach_km, max_noise)) = (modes.len(), Default::default());
        modes.push(DraftMode { mode, reach_km, max_noise, shape, spot });
        Ok(&mut modes[index])
    }

    pub fn reserve(
        &mut self,
        range: Reserved,
        ends: [Option<&str>; 2],
        spot: Spot,
    ) -> Parsed<&mut DraftReserved> {
        let index = self.reserved.len();
        if index == caps::MAX_RESERVED {
            return Err(too_many(spot, "reserved ranges", caps::MAX_RESERVED));
        }
        let [from, to] = ends.map(|end| end.map(|end| self.intern(end, spot)).transpose());
        self.reserved.push(DraftReserved {
            range,
            thz: None,
            from: from?,
            to: to?,
            is_one_way: true,
            spot,
        });
        Ok(&mut self.reserved[index])
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.push(warning.into());
    }

    /// Warns of something that `number` items have, if any has.
    pub fn not_honoured(&mut self, what: &str, number: usize, item: &str) {
        if number > 0 {
            self.warn(format!("not honoured: {what} ({})", count(number, item)));
        }
    }
}

/// A name, unless it is too long to be one or is a formula without a value.
pub(crate) fn checked(name: &str, spot: Spot) -> Parsed<&str> {
    match name.len() > MAX_NAME_BYTES {
        true => Err(spot.fault(format!(
            "the name {} is over the limit of {MAX_NAME_BYTES} bytes",
            quote(name)
        ))),
        false => calculated(name).map_err(|cause| spot.fault(cause)),
    }
}
