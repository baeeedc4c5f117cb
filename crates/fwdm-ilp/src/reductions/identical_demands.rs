//! Identical single-lightpath demands share the variables of the first among them.
//!
//! That removes the symmetry between them: their lightpaths are handed out in turn afterwards.

use std::collections::HashMap;

use fwdm_model::{Carrier, Features};
use fwdm_service::LegalRoutes;

use crate::formulation::Formulation;
use crate::problem::Problem;

/// Precondition: two demands with the same ends, carriers, legal routes and value are interchangeable.
/// So a demand that is protected or has a fixed lightpath shares no variables.
const SOUND_UNDER: Features = Features::VERSION_3;

#[derive(Debug, Default)]
pub(crate) struct IdenticalDemands {
    first: HashMap<usize, usize>,
    others: HashMap<usize, Vec<usize>>,
}

impl IdenticalDemands {
    pub fn find(problem: &Problem<'_>) -> Self {
        let (mut identical, mut seen) = (Self::default(), HashMap::new());
        // The paper's ILP is kept as it was published.
        if !problem.allows(SOUND_UNDER) || problem.settings.formulation == Formulation::Paper {
            return identical;
        }
        for (index, demand) in problem.instance.demands().iter().enumerate() {
            let service = problem.instance.service(index);
            if !service.may_split() && service.protection().is_none() && service.required() > 0 {
                let kind = |&one: &Carrier| {
                    (
                        one.mode,
                        one.width,
                        one.band(),
                        LegalRoutes::new(problem.instance, index, &[one]),
                    )
                };
                let carriers = Vec::from_iter(service.carriers().iter().map(kind));
                let kind =
                    (demand.from, demand.to, carriers, problem.instance.value_units().get(index));
                let first = *seen.entry(kind).or_insert(index);
                if first != index {
                    identical.first.insert(index, first);
                    identical.others.entry(first).or_default().push(index);
                }
            }
        }
        identical
    }

    /// The demand whose variables this one uses.
    pub fn first(&self, demand: usize) -> usize {
        self.first.get(&demand).copied().unwrap_or(demand)
    }

    /// The demand `first`, followed by the demands that share its variables.
    pub fn members(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::once(first).chain(self.others.get(&first).into_iter().flatten().copied())
    }
}
