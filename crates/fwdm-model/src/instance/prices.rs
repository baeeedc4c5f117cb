//! Whether an instance has the prices that its objective adds up.

use super::builder::at;
use super::{InstanceBuilder, InstanceError, Place, Traffic};
use crate::Goal;

impl InstanceBuilder {
    /// A missing price would count as 0, and the "cheapest" plan would then be one that uses it.
    pub(super) fn check_prices(&self) -> Result<(), InstanceError> {
        let refuse = |place, lack: &str| {
            Err(at(place)(format!("cannot minimise {}: {lack}", self.objective.as_str())))
        };
        let key = match self.objective {
            Goal::Slots | Goal::Traffic | Goal::Hops | Goal::SlotHops => return Ok(()),
            Goal::Km => {
                let Some(link) = self.links.iter().position(|link| link.km.is_none()) else {
                    return Ok(());
                };
                return refuse(Place::Link(link), &format!("link {link} has no km"));
            }
            Goal::Cost => "cost",
            Goal::Power => "watts",
        };
        let (is_cost, modes) = (self.objective == Goal::Cost, self.catalogue());
        let prices =
            Vec::from_iter(modes.iter().map(|it| if is_cost { it.cost } else { it.watts }));
        let mut entries = self.demands.iter().flat_map(|demand| demand.routes.as_deref()).flatten();
        let has_entry_costs = is_cost && entries.any(|entry| entry.cost.is_some());
        let uses_modes = self.demands.iter().any(|one| matches!(one.traffic, Traffic::Gbps(_)));
        match prices.iter().position(Option::is_none).filter(|_| uses_modes) {
            // The costs of listed routes may be the whole objective.
            Some(_) if has_entry_costs && prices.iter().all(Option::is_none) => Ok(()),
            Some(mode) if self.modulations.is_empty() => {
                refuse(Place::Mode(mode), &format!("mode {:?} has no {key}", modes[mode].name))
            }
            Some(mode) => refuse(
                Place::Modulation(mode),
                &format!("modulation {:?} has no {key}", modes[mode].name),
            ),
            None if uses_modes || has_entry_costs || self.demands.is_empty() => Ok(()),
            None => refuse(
                Place::Key("objective"),
                &format!("all demands are in slots, so nothing has {key} to add up"),
            ),
        }
    }
}
