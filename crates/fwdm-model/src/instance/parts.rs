//! The plain parts from which an instance is built.

use std::sync::Arc;

use super::bands::ByBand;
use crate::Protection;

/// A site that adds, drops and switches lightpaths.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The name by which files refer to it.
    pub id: String,
    /// Longitude in degrees, or any horizontal position. Only drawings use it.
    pub lon: Option<f64>,
    /// Latitude in degrees, or any vertical position.
    pub lat: Option<f64>,
}

impl Node {
    /// A node without a position.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), lon: None, lat: None }
    }

    /// Sets the position.
    #[must_use]
    pub fn at(mut self, lon: f64, lat: f64) -> Self {
        (self.lon, self.lat) = (Some(lon), Some(lat));
        self
    }
}

/// A cable between two nodes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// One end.
    pub from: usize,
    /// The other end.
    pub to: usize,
    /// The length; needed on every link once any reach is limited.
    pub km: Option<f64>,
    /// Fibres in each direction.
    pub fibres: u32,
    /// Whether light travels only from `from` to `to`.
    pub one_way: bool,
    /// What it adds to the noise of a route, in [billionths of 1 / GSNR](crate::units::noise_of_gsnr); none
    /// counts as 0. A band that is left out is closed on this link.
    pub noise: Option<ByBand<u64>>,
}

impl Link {
    /// One fibre in each direction, of unknown length.
    pub fn new(from: usize, to: usize) -> Self {
        Self { from, to, km: None, fibres: 1, one_way: false, noise: None }
    }

    /// Sets the length.
    #[must_use]
    pub fn km(mut self, km: f64) -> Self {
        self.km = Some(km);
        self
    }

    /// Sets the number of fibres in each direction.
    #[must_use]
    pub fn fibres(mut self, fibres: u32) -> Self {
        self.fibres = fibres;
        self
    }

    /// Sets the noise.
    #[must_use]
    pub fn noise(mut self, noise: impl Into<ByBand<u64>>) -> Self {
        self.noise = Some(noise.into());
        self
    }

    /// Its noise in a band, or in an instance without bands; none if the band is closed here.
    pub fn noise_in(&self, band: Option<usize>) -> Option<u64> {
        self.noise.as_ref().map_or(Some(0), |noise| noise.get(band))
    }

    /// Keeps only the direction from `from` to `to`.
    #[must_use]
    pub fn one_way(mut self) -> Self {
        self.one_way = true;
        self
    }
}

/// A transponder mode: a line rate with its spectral width.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The name by which plans refer to it.
    pub name: String,
    /// The line rate.
    pub gbps: f64,
    /// The spectral width.
    pub ghz: f64,
    /// The cost of one lightpath, in any unit; none counts as 0.
    pub cost: Option<f64>,
    /// The power of one lightpath; none counts as 0.
    pub watts: Option<f64>,
    /// The longest route that it can take.
    pub reach_km: Option<f64>,
    /// In place of `reach_km`: its reach in each band. It cannot be used in a band that has none.
    pub reach_km_by_band: Option<Vec<Option<f64>>>,
    /// The most [noise](Link::noise) on its route. It cannot be used in a band that is left out.
    pub max_noise: Option<ByBand<u64>>,
}

impl Mode {
    /// A mode with no cost, power or limit of reach.
    pub fn new(name: impl Into<String>, gbps: f64, ghz: f64) -> Self {
        Self {
            name: name.into(),
            gbps,
            ghz,
            cost: None,
            watts: None,
            reach_km: None,
            reach_km_by_band: None,
            max_noise: None,
        }
    }

    /// Sets the cost.
    #[must_use]
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = Some(cost);
        self
    }

    /// Sets the power.
    #[must_use]
    pub fn watts(mut self, watts: f64) -> Self {
        self.watts = Some(watts);
        self
    }

    /// Sets the reach.
    #[must_use]
    pub fn reach_km(mut self, km: f64) -> Self {
        self.reach_km = Some(km);
        self
    }

    /// Sets the most noise on its route.
    #[must_use]
    pub fn max_noise(mut self, noise: impl Into<ByBand<u64>>) -> Self {
        self.max_noise = Some(noise.into());
        self
    }

    /// The five modes of Patel, Ji, Jue and Wang, section 6.
    pub fn paper_catalogue() -> Vec<Self> {
        vec![
            Self::new("10G", 10.0, 25.0).cost(1.0).watts(47.0),
            Self::new("40G", 40.0, 50.0).cost(2.5).watts(167.0),
            Self::new("100G", 100.0, 50.0).cost(3.75).watts(300.0),
            Self::new("400G", 400.0, 75.0).cost(5.5).watts(450.0),
            Self::new("1T", 1000.0, 150.0).cost(6.75).watts(550.0),
        ]
    }
}

/// A modulation format. A demand in Gb/s gets one lightpath of it, as wide as its rate needs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Modulation {
    /// The name by which plans refer to it, as their `mode`.
    pub name: String,
    /// What one slot carries.
    pub gbps_per_slot: f64,
    /// The cost of one lightpath, in any unit; none counts as 0.
    pub cost: Option<f64>,
    /// The power of one lightpath; none counts as 0.
    pub watts: Option<f64>,
    /// The longest route that it can take.
    pub reach_km: Option<f64>,
    /// In place of `reach_km`: its reach in each band. It cannot be used in a band that has none.
    pub reach_km_by_band: Option<Vec<Option<f64>>>,
    /// The most [noise](Link::noise) on its route. It cannot be used in a band that is left out.
    pub max_noise: Option<ByBand<u64>>,
}

impl Modulation {
    /// A modulation with no cost, power or limit of reach.
    pub fn new(name: impl Into<String>, gbps_per_slot: f64) -> Self {
        Self {
            name: name.into(),
            gbps_per_slot,
            cost: None,
            watts: None,
            reach_km: None,
            reach_km_by_band: None,
            max_noise: None,
        }
    }

    /// Sets the reach.
    #[must_use]
    pub fn reach_km(mut self, km: f64) -> Self {
        self.reach_km = Some(km);
        self
    }

    /// Sets the most noise on its route.
    #[must_use]
    pub fn max_noise(mut self, noise: impl Into<ByBand<u64>>) -> Self {
        self.max_noise = Some(noise.into());
        self
    }

    /// The modulation as a mode that is one slot wide.
    pub(super) fn as_mode(&self, slot_ghz: f64) -> Mode {
        let Self { name, gbps_per_slot: gbps, cost, watts, reach_km, reach_km_by_band, max_noise } =
            self.clone();
        Mode { name, gbps, ghz: slot_ghz, cost, watts, reach_km, reach_km_by_band, max_noise }
    }
}

/// A range of slots that no lightpath may use. The guard applies next to it, as it does next to a
/// lightpath.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reserved {
    /// The lowest slot.
    pub first_slot: u32,
    /// The number of slots.
    pub width: u32,
    /// The link; none for all.
    pub link: Option<usize>,
    /// The node that the direction leaves; none for both. A duplex link loses both either way.
    pub from: Option<usize>,
    /// The fibre; none for all.
    pub fibre: Option<u32>,
}

impl Reserved {
    /// These slots on every fibre of the network.
    pub fn new(first_slot: u32, width: u32) -> Self {
        Self { first_slot, width, link: None, from: None, fibre: None }
    }

    /// Restricts the range to one link.
    #[must_use]
    pub fn link(mut self, link: usize) -> Self {
        self.link = Some(link);
        self
    }
}

/// What a demand asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Traffic {
    /// A rate. Any mix of modes carries it, unless the instance has modulations or forbids splitting.
    Gbps(f64),
    /// Exactly one lightpath of this width.
    Slots(u32),
}

/// Traffic from one node to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// The source.
    pub from: usize,
    /// The target.
    pub to: usize,
    /// The rate or the number of slots that it asks for.
    pub traffic: Traffic,
    /// The longest route allowed.
    pub max_km: Option<f64>,
    /// Whether each of its lightpaths needs a backup.
    pub protection: Option<Protection>,
    /// What it is worth under the objective `traffic`; its Gb/s or slots unless set.
    pub value: Option<f64>,
    /// The only routes that its lightpaths may take. Without a list, any route is allowed. The reach,
    /// `max_hops` and `avoid` apply to listed routes too.
    pub routes: Option<Arc<[ListedRoute]>>,
    /// The most links on a route.
    pub max_hops: Option<u32>,
    /// The nodes and links that none of its routes may touch.
    pub avoid: Option<Arc<Avoid>>,
    /// The most [noise](Link::noise) on a route.
    pub max_noise: Option<u64>,
}

impl Demand {
    /// A demand for a rate.
    pub fn gbps(from: usize, to: usize, gbps: f64) -> Self {
        Self::new(from, to, Traffic::Gbps(gbps))
    }

    /// A demand for one lightpath of a fixed width.
    pub fn slots(from: usize, to: usize, slots: u32) -> Self {
        Self::new(from, to, Traffic::Slots(slots))
    }

    fn new(from: usize, to: usize, traffic: Traffic) -> Self {
        Self {
            from,
            to,
            traffic,
            max_km: None,
            protection: None,
            value: None,
            routes: None,
            max_hops: None,
            avoid: None,
            max_noise: None,
        }
    }

    /// Asks for a backup of each of its lightpaths.
    #[must_use]
    pub fn protection(mut self, protection: Protection) -> Self {
        self.protection = Some(protection);
        self
    }

    /// Sets what it is worth.
    #[must_use]
    pub fn value(mut self, value: f64) -> Self {
        self.value = Some(value);
        self
    }

    /// Limits the length of its routes.
    #[must_use]
    pub fn max_km(mut self, km: f64) -> Self {
        self.max_km = Some(km);
        self
    }

    /// Limits the noise on its routes.
    #[must_use]
    pub fn max_noise(mut self, noise: u64) -> Self {
        self.max_noise = Some(noise);
        self
    }

    /// Whether it lists its routes, limits their hops or avoids any place.
    pub fn has_route_rules(&self) -> bool {
        self.routes.is_some() || self.max_hops.is_some() || self.avoid.is_some()
    }

    /// Allows it only these routes.
    #[must_use]
    pub fn routes(mut self, routes: impl IntoIterator<Item = ListedRoute>) -> Self {
        self.routes = Some(routes.into_iter().collect());
        self
    }

    /// Limits the number of links on its routes.
    #[must_use]
    pub fn max_hops(mut self, hops: u32) -> Self {
        self.max_hops = Some(hops);
        self
    }

    /// Keeps its routes off these nodes and links.
    #[must_use]
    pub fn avoid(mut self, nodes: Vec<usize>, links: Vec<usize>) -> Self {
        self.avoid = Some(Arc::new(Avoid { nodes, links }));
        self
    }
}

/// One entry in a demand's list of routes. A route may have several entries, such as one for each width.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ListedRoute {
    /// Its links, from the demand's source to its target.
    pub links: Vec<usize>,
    /// For a demand in Gb/s: the modes or modulations that may be used on it; none allows all.
    pub modes: Option<Vec<usize>>,
    /// The bands that may be used on it; none allows all.
    pub bands: Option<Vec<usize>>,
    /// For a demand in slots: the width of a lightpath on it, in place of the demand's own.
    pub slots: Option<u32>,
    /// What a lightpath on it costs, beside the cost of its mode.
    pub cost: Option<f64>,
}

impl ListedRoute {
    /// The route along these links, with any mode and at no cost of its own.
    pub fn new(links: Vec<usize>) -> Self {
        Self { links, modes: None, bands: None, slots: None, cost: None }
    }

    /// Allows only these modes on it.
    #[must_use]
    pub fn modes(mut self, modes: Vec<usize>) -> Self {
        self.modes = Some(modes);
        self
    }

    /// Allows only these bands on it.
    #[must_use]
    pub fn bands(mut self, bands: Vec<usize>) -> Self {
        self.bands = Some(bands);
        self
    }

    /// Sets the width of a lightpath on it.
    #[must_use]
    pub fn slots(mut self, slots: u32) -> Self {
        self.slots = Some(slots);
        self
    }

    /// Sets the cost of a lightpath on it.
    #[must_use]
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = Some(cost);
        self
    }

    /// The route's nodes, given the demand's source and the instance's links. The list ends early at a
    /// link that does not exist or does not leave the last node.
    pub fn nodes(&self, source: usize, links: &[Link]) -> Vec<usize> {
        let later = self.links.iter().scan(source, |node, &link| {
            let link = links.get(link)?;
            *node = match *node {
                at if at == link.from => link.to,
                at if at == link.to && !link.one_way => link.from,
                _ => return None,
            };
            Some(*node)
        });
        std::iter::once(source).chain(later).collect()
    }
}

/// The places that a demand's routes may not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Avoid {
    /// The nodes.
    pub nodes: Vec<usize>,
    /// The links, in both directions.
    pub links: Vec<usize>,
}
