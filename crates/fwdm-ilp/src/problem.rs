//! What a model is to represent: an instance, the settings, and the routes that are offered.

use fwdm_model::{
    Bound, Carrier, Clock, Dominance, Features, Goal, Instance, Lightpath, Plan, Score, SolveError,
    verify,
};

use fwdm_service::Tariff;

use crate::formulation::Formulation;
use crate::objective::Objective;
use crate::routes::Routes;
use crate::settings::Settings;
use crate::traffic::Weights;

pub(crate) struct Problem<'a> {
    pub settings: &'a Settings,
    pub instance: &'a Instance,
    pub clock: Clock,
    /// The candidate routes of `ilp-path` and `ilp-route`. The other formulations allow every route.
    pub routes: Option<Routes>,
    /// The demands' weights, under the objective `traffic`.
    pub weights: Option<Weights<'a>>,
}

impl<'a> Problem<'a> {
    /// Refuses settings that do not suit the instance.
    pub fn new(
        settings: &'a Settings,
        instance: &'a Instance,
        clock: Clock,
    ) -> Result<Self, SolveError> {
        let refuse = |cause: String| Err(SolveError::Unsupported(cause));
        // An instance has the prices of its own objective, though all may be 0.
        if settings.objective != Objective::of(instance) {
            settings.objective.check(instance)?;
        }
        let mut entry_costs = (0..instance.demands().len())
            .flat_map(|at| settings.objective.price().of_entries(instance, at));
        if settings.formulation == Formulation::Paper && entry_costs.next().is_some() {
            return refuse(
                "ilp-paper does not honour the costs of listed routes; use ilp-flow".into(),
            );
        }
        let weights = Weights::new(instance);
        if let Some(cause) = mismatch(settings, instance.objective()) {
            return refuse(cause);
        }
        if let Some(violation) =
            settings.start.iter().flat_map(|plan| verify(instance, plan)).next()
        {
            return refuse(format!("the starting plan is invalid: {violation}"));
        }
        let routes = match settings.formulation {
            Formulation::Path(0) | Formulation::Route(Some(0)) => {
                return refuse("K must be at least 1".into());
            }
            Formulation::Path(k) => Some(Routes::new(instance, Some(k), settings.metric, &clock)?),
            Formulation::Route(k) => Some(Routes::new(instance, k, settings.metric, &clock)?),
            Formulation::Flow | Formulation::Paper => None,
        };
        let routes =
            routes.map(|routes| routes.with_those_of(instance, settings.start_with_routes()));
        Ok(Self { settings, instance, clock, routes, weights })
    }

    /// The weights, if the model's objective is to carry the most.
    pub fn maximised(&self) -> Option<Weights<'a>> {
        self.weights.filter(|_| self.settings.objective == Objective::Slots)
    }

    /// The tariff, if the model minimises the instance's own priced objective.
    pub fn tariff(&self) -> Option<Tariff<'a>> {
        let is_own = self.settings.objective == Objective::of(self.instance)
            && !self.settings.any_plan_will_do;
        Tariff::of(self.instance).filter(|_| is_own)
    }

    pub fn minimises_slots(&self) -> bool {
        let settings = self.settings;
        settings.objective == Objective::Slots
            && !settings.any_plan_will_do
            && self.weights.is_none()
    }

    /// Whether the model must tell how many slots are in use.
    pub fn counts_slots(&self) -> bool {
        self.settings.is_extended() || self.minimises_slots()
    }

    /// Whether the objective is `traffic` and the user has set a band below `max_slots`.
    pub fn is_narrowed(&self) -> bool {
        self.weights.is_some()
            && self.settings.band.is_some_and(|band| Some(band) < self.instance.max_slots())
    }

    pub fn carries_enough(&self, plan: &Plan) -> bool {
        (self.settings.more_than)
            .is_none_or(|value| plan.score(self.instance).beats(Score::Carried(value)))
    }

    /// Whether a reduction may be used, given the rules under which it is valid. An extension may add
    /// any rule, so it turns every reduction off. `ilp-route` is small without them.
    pub fn allows(&self, sound_under: Features) -> bool {
        !self.settings.is_extended()
            && self.settings.formulation.has_slots()
            && self.instance.features().is_subset(sound_under)
    }

    /// The carriers of a demand that have a route in this model.
    pub fn carriers(&self, demand: usize) -> Vec<Carrier> {
        let mut carriers = self.instance.carriers(demand);
        if let Some(routes) = &self.routes {
            carriers.retain(|&one| routes.has_any(self.instance, demand, &[one]));
        }
        carriers
    }

    pub fn dominance(&self, demand: usize) -> Dominance {
        self.instance.service(demand).dominance(|carrier| self.price(carrier))
    }

    /// What a lightpath adds to the objective, to be compared with others on the same route.
    pub fn price(&self, carrier: &Carrier) -> f64 {
        match self.settings.objective {
            Objective::Hops | Objective::Km => 1.0,
            objective => objective.price().of_mode(self.instance, carrier.mode),
        }
    }

    pub fn capacity(&self, path: &Lightpath) -> u64 {
        self.instance.service(path.demand).carrier(path.mode).map_or(0, |carrier| carrier.capacity)
    }

    /// The capacity that a new pair provides, capped at what its demand requires.
    pub fn offered_by(&self, [one, other]: [&Lightpath; 2]) -> u64 {
        self.capacity(one).min(self.capacity(other)).min(self.instance.required(one.demand))
    }
}

/// The reason why the settings conflict with the instance's objective, if they do.
fn mismatch(settings: &Settings, goal: Goal) -> Option<String> {
    let (objective, is_traffic) = (settings.objective, goal == Goal::Traffic);
    let is_on_another = |bound: &Bound| {
        bound.carried.is_some() != is_traffic || bound.value.is_some() && !goal.is_priced()
    };
    let cause = match settings.more_than {
        _ if settings.lower_bound.as_ref().is_some_and(is_on_another) => {
            "the given bound is not on the instance's objective".into()
        }
        _ if !settings.formulation.has_slots()
            && (settings.any_plan_will_do || settings.more_than.is_some()) =>
        {
            "ilp-route takes neither at_most nor carrying_more_than".into()
        }
        Some(_) if !is_traffic => "carrying_more_than needs the objective traffic".into(),
        Some(value) if !(value >= 0.0 && value.is_finite()) => {
            format!("carrying_more_than needs a value of 0 or more, not {value}")
        }
        _ if is_traffic && settings.any_plan_will_do => {
            "at_most does not honour the objective traffic; use carrying_more_than".into()
        }
        None if is_traffic && objective != Objective::Slots && !settings.is_extended() => format!(
            "cannot minimise {} under the objective traffic, where blocking every demand is cheapest",
            objective.as_str()
        ),
        _ => return None,
    };
    Some(cause)
}
