//! A checked, immutable instance.

mod builder;
mod checks;
mod features;
mod fixed;
mod listing;
mod obstacle;
mod parts;

pub use builder::{InstanceBuilder, InstanceError, Place};
pub use parts::{Avoid, Demand, Link, ListedRoute, Mode, Modulation, Node, Reserved, Traffic};

use std::sync::OnceLock;

use crate::service::OwnService;

use crate::objective::Values;
use crate::occupancy::{self, Taken};
use crate::{Feature, Features, Goal, Network, RateSelector, TieRule, caps, units};
use fixed::FixedPart;
use obstacle::Survey;

/// A network, its catalogue of modes and its demands.
#[derive(Clone, Debug)]
pub struct Instance {
    parts: InstanceBuilder,
    network: Network,
    features: Features,
    modes: Vec<Mode>,
    mode_widths: Vec<u32>,
    /// For each demand, unless nothing is fixed.
    fixed_parts: Vec<FixedPart>,
    /// For each lane, unless nothing is reserved or fixed.
    pub(crate) taken: Vec<Vec<Taken>>,
    pub(crate) values: Values,
    shortest_mm: Vec<u64>,
    /// For each demand, unless none has rules on its routes.
    pub(crate) own_services: Vec<Option<OwnService>>,
    volumes: Vec<u32>,
    survey: OnceLock<Survey>,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl Instance {
    /// An empty instance with the default settings.
    pub fn builder(name: impl Into<String>) -> InstanceBuilder {
        InstanceBuilder::new(name.into())
    }

    /// A copy that can be changed and built again.
    pub fn to_builder(&self) -> InstanceBuilder {
        self.parts.clone()
    }

    fn derive(parts: InstanceBuilder, features: Features) -> Result<Self, InstanceError> {
        let modes = parts.catalogue();
        let mut instance = Self {
            network: Network::new(&parts),
            features,
            mode_widths: modes.iter().map(|mode| parts.width_of(mode) as u32).collect(),
            modes,
            fixed_parts: Vec::new(),
            taken: Vec::new(),
            values: Values::new(&parts).map_err(builder::at(Place::Key("objective")))?,
            shortest_mm: vec![0; parts.demands.len()],
            own_services: Vec::new(),
            volumes: Vec::new(),
            survey: OnceLock::new(),
            parts,
        };
        if instance.limits_reach() {
            instance.shortest_mm = instance.distances(|arc| instance.network.arcs()[arc].mm);
        }
        // This comes first, because a volume is that of the whole demand on any route.
        instance.volumes = instance.measure_demands()?;
        if instance.demands().iter().any(Demand::has_route_rules) {
            instance.own_services = instance.derive_own_services();
            // The rules may leave a demand only wider or slower modes, and the caps must hold for those.
            instance.measure_demands()?;
            for (volume, demand) in instance.volumes.iter_mut().zip(&instance.parts.demands) {
                let Traffic::Slots(own) = demand.traffic else { continue };
                let widths = demand
                    .routes
                    .iter()
                    .flat_map(|list| &list[..])
                    .map(|entry| entry.slots.unwrap_or(own));
                *volume = widths.min().map_or(*volume, |width| width + instance.parts.guard_slots);
            }
        }
        instance.fixed_parts = instance.account_for_fixed()?;
        instance.taken =
            occupancy::taken(&instance).map_err(builder::at(Place::Key("reserved")))?;
        Ok(instance)
    }

    /// The length of each demand's shortest route; `UNLIMITED` where there is none.
    fn distances(&self, length: impl Fn(usize) -> u64) -> Vec<u64> {
        let demands = self.demands();
        let mut order: Vec<usize> = (0..demands.len()).collect();
        order.sort_by_key(|&demand| demands[demand].to);
        let mut distances = vec![0; demands.len()];
        for group in order.chunk_by(|&a, &b| demands[a].to == demands[b].to) {
            let mut sources = Vec::from_iter(group.iter().map(|&demand| demands[demand].from));
            sources.sort_unstable();
            sources.dedup();
            let to_target = self.network.distances_of(&sources, demands[group[0]].to, &length);
            for &demand in group {
                distances[demand] = to_target[demands[demand].from];
            }
        }
        distances
    }

    fn measure_demands(&self) -> Result<Vec<u32>, InstanceError> {
        let mut selector = RateSelector::new(self);
        let (mut lightpaths, mut slots) = (0, 0);
        let mut volumes = Vec::with_capacity(self.demands().len());
        for demand in 0..self.demands().len() {
            let mut volume = 0u64;
            for (carrier, count) in selector.select(demand, TieRule::Paper) {
                let each = u64::from(carrier.width + self.guard_slots());
                volume = volume.saturating_add(count.saturating_mul(each));
                lightpaths = count.saturating_add(lightpaths);
            }
            slots = volume.saturating_add(slots);
            for (what, total, most) in [
                ("lightpaths", lightpaths, caps::MAX_LIGHTPATHS as u64),
                ("slots", slots, u64::from(caps::MAX_TOTAL_SLOTS)),
            ] {
                if total > most {
                    return Err(builder::at(Place::Demand(demand))(format!(
                        "with this one the demands need {total} {what}, over the limit of {most}; is their unit right?"
                    )));
                }
            }
            volumes.push(volume as u32);
        }
        Ok(volumes)
    }

    /// The checked fields, for the verifier.
    pub(crate) fn parts(&self) -> &InstanceBuilder {
        &self.parts
    }

    /// The same, to be changed. What was derived from them goes stale, and the verifier reads none of it
    /// but the catalogue.
    pub(crate) fn parts_mut(&mut self) -> &mut InstanceBuilder {
        &mut self.parts
    }

    /// The optional rules that it uses, all of which a solver must [support](crate::Solver::supports).
    pub fn features(&self) -> Features {
        self.features
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.parts.name
    }

    /// The width of a slot.
    pub fn slot_ghz(&self) -> f64 {
        self.parts.slot_ghz
    }

    /// Free slots between neighbours on a fibre.
    pub fn guard_slots(&self) -> u32 {
        self.parts.guard_slots
    }

    /// The size of the band, if it is capped.
    pub fn max_slots(&self) -> Option<u32> {
        self.parts.max_slots
    }

    /// Whether so many slots fit in the band.
    pub fn fits(&self, slots: u32) -> bool {
        self.max_slots().is_none_or(|band| slots <= band)
    }

    /// Whether a lightpath holds its slots in both directions.
    pub fn duplex(&self) -> bool {
        self.parts.duplex
    }

    /// The catalogue. If it is one of [`modulations`](Self::modulations), each stands here as a mode of one slot.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The modulations, if they are the catalogue.
    pub fn modulations(&self) -> &[Modulation] {
        &self.parts.modulations
    }

    /// Whether several lightpaths may share a demand in Gb/s.
    pub fn may_split(&self) -> bool {
        self.parts.split && self.modulations().is_empty()
    }

    /// The slots that belong to someone else, sorted by link.
    pub fn reserved(&self) -> &[Reserved] {
        &self.parts.reserved
    }

    /// What makes a plan better.
    pub fn objective(&self) -> Goal {
        self.parts.objective
    }

    /// The nodes.
    pub fn nodes(&self) -> &[Node] {
        &self.parts.nodes
    }

    /// The links.
    pub fn links(&self) -> &[Link] {
        &self.parts.links
    }

    /// The demands.
    pub fn demands(&self) -> &[Demand] {
        &self.parts.demands
    }

    /// The links as a directed graph.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Whether any mode or demand limits the length of a route.
    pub fn limits_reach(&self) -> bool {
        self.features.contains(Feature::Reach)
    }

    /// The slots of a mode, without the guard. Those of a modulation depend on the demand: see [`width`](Self::width).
    pub fn mode_width(&self, mode: usize) -> u32 {
        self.mode_widths[mode]
    }

    /// The slots of a demand's lightpath of some mode, without the guard; none if it has no such mode.
    /// On a listed route, a demand in slots may have [another width](crate::Service::carriers_on).
    pub fn width(&self, demand: usize, mode: Option<usize>) -> Option<u32> {
        self.width_for(self.demands().get(demand)?.traffic, mode)
    }

    /// Like [`width`](Self::width), for traffic that need not be one of its demands.

    pub fn width_for(&self, traffic: Traffic, mode: Option<usize>) -> Option<u32> {
        match (traffic, mode) {
            (Traffic::Slots(slots), None) => Some(slots),
            (Traffic::Gbps(gbps), Some(mode)) => match self.modulations().get(mode) {
                Some(modulation) => Some(units::modulated(gbps, modulation.gbps_per_slot) as u32),
                None => self.mode_widths.get(mode).copied(),
            },
            _ => None,
        }
    }

    /// The fewest slots, guards included, that can carry a demand, among the modes that reach as
    /// far as its shortest route; 0 if none does. Backups, fixed lightpaths and its own rules on routes
    /// do not change it, except that a demand in slots counts with the narrowest width that it lists.
    pub fn volume(&self, demand: usize) -> u32 {
        self.volumes[demand]
    }

    /// The length of a demand's shortest route, if any reach is limited; else 0.
    pub(crate) fn shortest_mm(&self, demand: usize) -> u64 {
        self.shortest_mm[demand]
    }

    /// A demand as messages name it: `demand 3 (A to C)`.
    pub fn describe_demand(&self, demand: usize) -> String {
        let Demand { from, to, .. } = self.demands()[demand];
        format!("demand {demand} ({} to {})", self.nodes()[from].id, self.nodes()[to].id)
    }
}
