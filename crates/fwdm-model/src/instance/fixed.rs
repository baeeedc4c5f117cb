//! Fixed lightpaths, and what they leave to be planned.

use super::builder::at;
use super::derived::FixedPart;
use super::{Instance, InstanceError, Place};
use crate::{Lightpath, caps, verify};

impl Instance {
    pub(super) fn account_for_fixed(&self) -> Result<Vec<FixedPart>, InstanceError> {
        let fixed = self.fixed();
        if fixed.is_empty() {
            return Ok(Vec::new());
        }
        if let Some(violation) = verify::faults(self, fixed, false).into_iter().next() {
            let place =
                violation.lightpaths.last().map_or(Place::Key("fixed"), |&at| Place::Fixed(at));
            return Err(at(place)(violation.message));
        }
        let mut has_backup = vec![false; fixed.len()];
        fixed
            .iter()
            .filter_map(|path| path.backup_of)
            .for_each(|working| has_backup[working] = true);
        let mut parts = vec![FixedPart::default(); self.demands().len()];
        for (index, path) in fixed.iter().enumerate() {
            let (service, part) = (self.service(path.demand), &mut parts[path.demand]);
            let fault = |cause| Err(at(Place::Fixed(index))(cause));
            if path.end_slot() > caps::MAX_TOTAL_SLOTS {
                return fault(format!(
                    "it ends beyond the limit of {} slots",
                    caps::MAX_TOTAL_SLOTS
                ));
            } else if path.backup_of.is_some() {
                continue;
            } else if !service.may_split() && part.capacity > 0 {
                let demand = self.describe_demand(path.demand);
                return fault(format!("{demand} may have only one lightpath"));
            }
            let Some(carrier) = service.carrier(path.mode) else {
                let demand = self.describe_demand(path.demand);
                return fault(format!("its mode is too slow for {demand}, which may not be split"));
            };
            part.capacity = part.capacity.saturating_add(carrier.capacity);
            if service.protection().is_some() && !has_backup[index] {
                part.without_backup.push(index);
            }
        }
        Ok(parts)
    }

    /// The lightpaths that every plan contains unchanged.
    pub fn fixed(&self) -> &[Lightpath] {
        &self.parts.fixed
    }

    /// The highest slot of any fixed lightpath, plus one. No plan has fewer slots.
    pub fn fixed_slots(&self) -> u32 {
        self.fixed().iter().map(Lightpath::end_slot).max().unwrap_or(0)
    }

    /// The positions of a demand's fixed lightpaths to which a plan must add a backup.
    pub fn fixed_without_backup(&self, demand: usize) -> &[usize] {
        self.fixed_parts.get(demand).map_or(&[], |part| &part.without_backup)
    }

    /// What a demand's fixed working lightpaths carry together.
    pub(crate) fn fixed_capacity(&self, demand: usize) -> u64 {
        self.fixed_parts.get(demand).map_or(0, |part| part.capacity)
    }
}
