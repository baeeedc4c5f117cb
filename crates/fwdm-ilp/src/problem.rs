//! What a model is to represent: an instance, the settings, and the routes that are offered.

use fwdm_model::{Carrier, Clock, Features, Instance, SolveError, verify};

use crate::routes::Routes;
use crate::settings::{Formulation, Settings};

pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    pub instance: &'a Instance,
    pub clock: Clock,
    /// For `ilp-path`; the other formulations have every route.
    pub routes: Option<Routes>,
}

impl<'a> Problem<'a> {
    /// Refuses settings that do not suit the instance.
    pub fn new(
        settings: &'a Settings,
        instance: &'a Instance,
        clock: Clock,
    ) -> Result<Self, SolveError> {
        let refuse = |cause: String| Err(SolveError::Unsupported(cause));
        settings.objective.check(instance)?;
        if let Some(violation) =
            settings.start.iter().flat_map(|plan| verify(instance, plan)).next()
        {
            return refuse(format!("the starting plan is invalid: {violation}"));
        }
        let routes = match settings.formulation {
            Formulation::Path(0) => return refuse("K must be at least 1".into()),
            Formulation::Path(k) => Some(Routes::new(instance, k, &clock)?),
            Formulation::Flow | Formulation::Paper => None,
        };
        Ok(Self { settings, instance, clock, routes })
    }

    /// Whether a reduction that is sound under these rules may be used.
    /// An extension is an unknown rule, so it allows none.
    pub fn allows(&self, sound_under: Features) -> bool {
        !self.settings.is_extended() && self.instance.features().is_subset(sound_under)
    }

    /// The carriers of a demand that have a route in this model.
    pub fn carriers(&self, demand: usize) -> Vec<Carrier> {
        let mut carriers = self.instance.carriers(demand);
        if let Some(routes) = &self.routes {
            carriers.retain(|c| routes.within(self.instance, demand, c.reach_mm).next().is_some());
        }
        carriers
    }
}
