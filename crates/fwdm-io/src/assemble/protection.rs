//! `--protect-where-possible`: removes the protection of demands that have no disjoint routes.

use fwdm_model::Instance;

use super::Assembly;
use crate::ReadError;
use crate::error::count;

impl Assembly<'_> {
    pub(super) fn protect_where_possible(
        &mut self,
        instance: Instance,
    ) -> Result<Instance, ReadError> {
        if !self.reader.protect_where_possible {
            return Ok(instance);
        }
        if instance.demands().iter().all(|demand| demand.protection.is_none()) {
            self.warn(self.topology, "no demand is protected, so --protect-where-possible has no effect; add --protect link or node");
        }
        let is_protected =
            |(demand, _): &(usize, String)| instance.demands()[*demand].protection.is_some();
        let stuck: Vec<_> = instance.obstacles().filter(is_protected).collect();
        let Some((first, cause)) = stuck.first() else { return Ok(instance) };
        let (number, demand) = (count(stuck.len(), "demand"), instance.describe_demand(*first));
        self.warn(self.demands[*first].0, format!("left {number} unprotected; {demand} {cause}"));
        self.builder = instance.to_builder();
        stuck.iter().for_each(|&(demand, _)| self.builder.demands[demand].protection = None);
        self.build()
    }
}
