//! Builds an instance: checks its parts, and computes from them what solvers ask for.

use std::sync::OnceLock;

use super::builder::at;
use super::derived::{PriceUnit, Values};
use super::{Demand, Instance, InstanceBuilder, InstanceError, Mode, Place, Traffic, features};
use crate::price::Price;
use crate::{Carrier, Features, Goal, Network, RateSelector, TieRule, caps, occupancy, units};

impl InstanceBuilder {
    /// Checks every rule and returns the instance, or the first rule that is broken.
    ///
    /// A demand that no route can serve breaks no rule: see [`Instance::obstacle`].
    pub fn build(mut self) -> Result<Instance, InstanceError> {
        self.reserved.sort_by_key(|range| range.link);
        let features = features::used_by(&self);
        self.check(features)?;
        if !self.modulations.is_empty() {
            (self.modes, self.split) = (Mode::paper_catalogue(), true);
        }
        Instance::derive(self, features)
    }

    /// The catalogue, with each modulation as a mode of one slot.
    pub(super) fn catalogue(&self) -> Vec<Mode> {
        match &self.modulations[..] {
            [] => self.modes.clone(),
            all => all.iter().map(|modulation| modulation.as_mode(self.slot_ghz)).collect(),
        }
    }

    pub(super) fn width_of(&self, mode: &Mode) -> u64 {
        units::slots(mode.ghz, self.slot_ghz)
    }
}

impl Instance {
    /// The same instance under another objective. An error says what that objective lacks.
    pub fn with_objective(&self, objective: Goal) -> Result<Self, InstanceError> {
        let mut instance = self.clone();
        instance.parts.objective = objective;
        instance.parts.check_keys()?;
        instance.parts.check_prices()?;
        instance.features = features::used_by(&instance.parts);
        instance.derive_objective()?;
        Ok(instance)
    }

    fn derive_objective(&mut self) -> Result<(), InstanceError> {
        self.values = Values::new(&self.parts).map_err(at(Place::Key("objective")))?;
        self.price_unit = Price::of(self.objective()).map(|price| PriceUnit::new(self, price));
        Ok(())
    }

    fn derive(parts: InstanceBuilder, features: Features) -> Result<Self, InstanceError> {
        let modes = parts.catalogue();
        let network = Network::new(&parts);
        let limits_noise = network.closes_a_band()
            || modes.iter().any(|mode| mode.max_noise.is_some())
            || parts.demands.iter().any(|demand| demand.max_noise.is_some());
        let mut instance = Self {
            network,
            limits_noise,
            features,
            mode_widths: modes.iter().map(|mode| parts.width_of(mode) as u32).collect(),
            modes,
            fixed_parts: Vec::new(),
            taken: Vec::new(),
            values: Values::default(),
            price_unit: None,
            shortest_mm: vec![0; parts.demands.len()],
            own_services: Vec::new(),
            volumes: Vec::new(),
            survey: OnceLock::new(),
            parts,
        };
        instance.derive_objective()?;
        if instance.limits_reach() {
            instance.shortest_mm = instance.shortest_lengths();
        }
        // Volumes ignore bands, noise, route rules and fixed lightpaths.
        instance.volumes = instance.measure_demands(|demand| {
            instance.plain_carriers(&instance.demands()[demand], instance.shortest_mm(demand))
        })?;
        let has_own_rules = limits_noise || instance.demands().iter().any(Demand::has_route_rules);
        if has_own_rules {
            instance.own_services = instance.derive_own_services();
        }
        if has_own_rules || !instance.bands().is_empty() {
            // Those rules may leave a demand only wider or slower modes, so the caps are checked again.
            instance.measure_demands(|demand| instance.carriers(demand))?;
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
        instance.taken = occupancy::taken(&instance).map_err(at(Place::Key("reserved")))?;
        Ok(instance)
    }

    /// The length of each demand's shortest route; `UNLIMITED` where there is none.
    fn shortest_lengths(&self) -> Vec<u64> {
        let demands = self.demands();
        let mut order: Vec<usize> = (0..demands.len()).collect();
        order.sort_by_key(|&demand| demands[demand].to);
        let mut distances = vec![0; demands.len()];
        for group in order.chunk_by(|&a, &b| demands[a].to == demands[b].to) {
            let mut sources = Vec::from_iter(group.iter().map(|&demand| demands[demand].from));
            sources.sort_unstable();
            sources.dedup();
            let to_target = self.network.distances_of(&sources, demands[group[0]].to);
            for &demand in group {
                distances[demand] = to_target[demands[demand].from];
            }
        }
        distances
    }

    fn measure_demands(
        &self,
        carriers: impl Fn(usize) -> Vec<Carrier>,
    ) -> Result<Vec<u32>, InstanceError> {
        let mut selector = RateSelector::new(self);
        let (mut lightpaths, mut slots) = (0, 0);
        let mut volumes = Vec::with_capacity(self.demands().len());
        for demand in 0..self.demands().len() {
            let mut volume = 0u64;
            for (carrier, count) in
                selector.select_among(&carriers(demand), self.required(demand), TieRule::Paper)
            {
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
                    return Err(at(Place::Demand(demand))(format!(
                        "with this one the demands need {total} {what}, over the limit of {most}; is their unit right?"
                    )));
                }
            }
            volumes.push(volume as u32);
        }
        Ok(volumes)
    }
}
