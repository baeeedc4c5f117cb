//! A checked, immutable instance.

mod band_checks;
mod bands;
mod build;
mod builder;
mod checks;
mod derived;
mod features;
mod fixed;
mod listing;
mod noise;
mod obstacle;
mod parts;
mod prices;
mod values;

pub use bands::{Band, ByBand};
pub use builder::{InstanceBuilder, InstanceError, Place};
pub use derived::Taken;
pub(crate) use derived::{OwnService, PriceUnit, Values};
pub use parts::{Avoid, Demand, Link, ListedRoute, Mode, Modulation, Node, Reserved, Traffic};

use std::sync::{Arc, OnceLock};

use crate::routes::OwnRules;
use crate::{Feature, Features, Goal, Network, units};
use derived::{FixedPart, Survey};

/// A network, its catalogue of modes and its demands.
#[derive(Clone, Debug)]
pub struct Instance {
    parts: InstanceBuilder,
    network: Network,
    features: Features,
    modes: Vec<Mode>,
    mode_widths: Vec<u32>,
    /// One entry for each demand; empty if nothing is fixed.
    fixed_parts: Vec<FixedPart>,
    /// One list for each lane; empty if nothing is reserved or fixed.
    pub(crate) taken: Vec<Vec<Taken>>,
    pub(crate) values: Values,
    /// Set under a priced objective.
    pub(crate) price_unit: Option<PriceUnit>,
    shortest_mm: Vec<u64>,
    /// Whether noise, or a band that is closed on a link, can forbid a route.
    pub(crate) limits_noise: bool,
    /// One entry for each demand; empty if no demand has route rules and noise limits no route.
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

    /// The checked fields, for the verifier.
    pub(crate) fn parts(&self) -> &InstanceBuilder {
        &self.parts
    }

    /// The parts, for the live verifier to change. The derived fields then go stale, which is safe
    /// because the verifier reads none of them but the catalogue.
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

    /// The most slots that a plan may have: `max_slots`, or the end of the highest band if that is lower.
    pub fn max_slots(&self) -> Option<u32> {
        self.stated_max_slots().into_iter().chain(self.end_of_bands()).min()
    }

    /// The key `max_slots` as it was given, whatever the bands.
    pub fn stated_max_slots(&self) -> Option<u32> {
        self.parts.max_slots
    }

    /// The slot after the highest band, if there are bands.
    pub fn end_of_bands(&self) -> Option<u32> {
        self.bands().iter().map(|band| band.slots().end).max()
    }

    /// What sets [`max_slots`](Self::max_slots), as messages say it: `max_slots is 320`.
    #[doc(hidden)]
    pub fn describe_max_slots(&self) -> String {
        match self.max_slots() {
            Some(most) if Some(most) == self.stated_max_slots() => format!("max_slots is {most}"),
            Some(most) => format!("the bands end after {most}"),
            None => "there is no max_slots".into(),
        }
    }

    /// The bands. If there are any, each lightpath lies within one.
    pub fn bands(&self) -> &[Band] {
        &self.parts.bands
    }

    /// The band in which a slot lies, if there is one.
    pub fn band_at(&self, slot: u32) -> Option<usize> {
        self.bands().iter().position(|band| band.slots().contains(&slot))
    }

    /// Whether a lightpath keeps one fibre number on all its links.
    pub fn fibre_continuity(&self) -> bool {
        self.parts.fibre_continuity
    }

    /// Whether a limit on noise, or a band that is closed on a link, can forbid a route.
    pub fn limits_noise(&self) -> bool {
        self.limits_noise
    }

    /// Whether a plan of `slots` slots fits within `max_slots`.
    pub fn fits(&self, slots: u32) -> bool {
        self.max_slots().is_none_or(|band| slots <= band)
    }

    /// Whether a lightpath holds its slots in both directions.
    pub fn duplex(&self) -> bool {
        self.parts.duplex
    }

    /// The catalogue of modes. If the instance has [`modulations`](Self::modulations), each appears
    /// here as a mode that is one slot wide.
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

    /// The reserved slot ranges, sorted by link.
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

    /// The width of a mode in slots, without the guard. The width of a modulation depends on the
    /// demand: see [`width`](Self::width).
    pub fn mode_width(&self, mode: usize) -> u32 {
        self.mode_widths[mode]
    }

    /// The slots of a demand's lightpath of some mode, without the guard; none if it has no such mode.
    /// On a listed route, a demand in slots may have [another width](crate::Service::carriers_on).
    pub fn width(&self, demand: usize, mode: Option<usize>) -> Option<u32> {
        self.width_for(self.demands().get(demand)?.traffic, mode)
    }

    /// Like [`width`](Self::width), for traffic that need not belong to one of the instance's demands.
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

    /// The fewest slots, guards included, that can carry a demand with modes that reach as far as its
    /// shortest route; 0 if no mode does. It ignores backups, fixed lightpaths, bands, noise and route rules, except
    /// that a demand in slots counts with the narrowest width in its listed routes.
    pub fn volume(&self, demand: usize) -> u32 {
        self.volumes[demand]
    }

    /// The length of a demand's shortest route, if any reach is limited; else 0.
    pub(crate) fn shortest_mm(&self, demand: usize) -> u64 {
        self.shortest_mm[demand]
    }

    #[inline]
    pub(crate) fn own_rules(&self, demand: usize) -> Option<&Arc<OwnRules>> {
        self.own_services.get(demand)?.as_ref().map(|own| &own.rules)
    }

    /// A demand as messages name it: `demand 3 (A to C)`.
    pub fn describe_demand(&self, demand: usize) -> String {
        let Demand { from, to, .. } = self.demands()[demand];
        format!("demand {demand} ({} to {})", self.nodes()[from].id, self.nodes()[to].id)
    }
}
