//! The verifier, for demands that change from one call to the next.

use super::{Violation, faults};
use crate::{Demand, Goal, Instance, InstanceBuilder, Lightpath, Reserved};

/// Verifies the lightpaths of requests on an instance's network, in place of its own demands.
#[derive(Clone, Debug)]
pub struct LiveVerifier {
    instance: Instance,
}

impl LiveVerifier {
    /// The instance's own demands are dropped, so its fixed lightpaths are turned into reserved ranges.
    pub fn new(instance: &Instance) -> Self {
        let mut instance = instance.clone();
        let parts = instance.parts_mut();
        for path in std::mem::take(&mut parts.fixed) {
            for ((&link, &from), &fibre) in path.links.iter().zip(&path.route).zip(&path.fibres) {
                let range = Reserved::new(path.first_slot, path.width).link(link);
                parts.reserved.push(Reserved { from: Some(from), fibre: Some(fibre), ..range });
            }
        }
        parts.objective = Goal::Slots;
        Self { instance }
    }

    /// The network on which it verifies, without any demand.
    pub fn network(&self) -> InstanceBuilder {
        InstanceBuilder { demands: Vec::new(), ..self.instance.to_builder() }
    }

    /// Every rule that the lightpaths of these demands break. Unless `is_whole`, a missing lightpath is
    /// no violation.
    ///
    /// Precondition: each demand has a [service](Instance::service_for).
    pub fn verify(
        &mut self,
        demands: impl IntoIterator<Item = Demand>,
        lightpaths: &[Lightpath],
        is_whole: bool,
    ) -> Vec<Violation> {
        let own = &mut self.instance.parts_mut().demands;
        own.clear();
        own.extend(demands);
        faults(&self.instance, lightpaths, is_whole)
    }
}
