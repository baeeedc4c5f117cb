//! The routing bound: whole lightpaths, any mix of modes and every reach, but no slots.

use std::collections::BTreeMap;
use std::sync::Arc;

use fwdm_backend::good_lp::{Expression, Variable, constraint, variable};
use fwdm_backend::{Answer, Backend, Highs, Model, Options, Status, whole_bound};
use fwdm_model::{
    Bound, Carrier, Clock, Event, Feature, Features, Instance, Limits, Metric, Observer, Outcome,
    Router, Service, SolveError, Solver, Stop, check_support,
};

use fwdm_service::routes::usable_arcs;
use fwdm_service::{INDEPENDENT_LIGHTPATHS, LegalRoutes};
use num_integer::gcd;

use crate::{Flow, milp, traffic};

/// Up to this many legal routes each get a variable; more are modelled as a flow.
const MOST_LISTED: usize = 60;
/// The most steps spent on dropping dominated carriers. Later demands keep all their carriers, so
/// that estimating the model's size stays quick.
const MOST_DOMINANCE_STEPS: u64 = 10_000_000;

/// The min-max load of a fibre when each lightpath takes one route.
///
/// Where it exceeds the flow bound, it has no certificate and trusts the MILP solver, whose answer
/// is [confirmed](fwdm_backend::solve_confirmed) if that solver needs it.
#[derive(Clone)]
pub struct Routing {
    backend: Arc<dyn Backend>,
    lower_bound: Option<Bound>,
    up_to: Option<u32>,
}

impl Default for Routing {
    fn default() -> Self {
        Self { backend: Arc::new(Highs), lower_bound: None, up_to: None }
    }
}

impl Routing {
    /// The routing bound, on HiGHS.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the MILP solver.
    #[must_use]
    pub fn backend(mut self, backend: Arc<dyn Backend>) -> Self {
        self.backend = backend;
        self
    }

    /// Starts from a proved bound, in place of the flow bound. The result is never below it.
    #[must_use]
    pub fn lower_bound(mut self, bound: Bound) -> Self {
        self.lower_bound = Some(bound);
        self
    }

    /// Stops once it has proved a bound of `slots`, such as a known plan's. That is quicker.
    #[must_use]
    pub fn up_to(mut self, slots: u32) -> Self {
        self.up_to = Some(slots);
        self
    }

    /// Roughly the number of variables in its model. This builds nothing.
    pub fn columns(instance: &Instance) -> usize {
        let mut flows = std::collections::HashSet::new();
        let mut steps = 0;
        for demand in 0..instance.demands().len() {
            let carriers = useful_carriers(&instance.service(demand), &mut steps);
            flows.extend(carriers.iter().map(|carrier| group(instance, demand, carrier).0));
        }
        flows.len() * instance.network().arcs().len()
    }

    /// The bound, given that it is at least `known`, and the solver's answer if it was asked.
    fn raise(
        &self,
        instance: &Instance,
        known: u32,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<(Bound, Option<Answer>), SolveError> {
        let enough = self.up_to;
        let clock = limits.start();
        let mut bound = Bound::new(known, "routing");
        bound.complete = enough.is_some_and(|enough| enough <= known);
        if bound.complete {
            return Ok((bound, None));
        }
        let Some(model) = formulate(instance, known, enough.map(|slots| slots - 1), &clock) else {
            return Ok((bound, None));
        };
        let proved =
            |dual: f64| (whole_bound(dual) as u32).clamp(known, enough.unwrap_or(u32::MAX));
        let mut options = Options::default();
        (options.seed, options.known_bound) = (limits.seed, Some(known.into()));
        options.in_process = limits.in_process;
        let answer = milp::solve(&*self.backend, &model, options, &clock, &|dual| {
            observer.notify(Event::Bound(proved(dual)))
        })?;
        bound.complete = matches!(answer.status, Status::Optimal | Status::Infeasible);
        bound.slots = match (answer.status, enough) {
            (Status::Infeasible, Some(enough)) => enough,
            (Status::Infeasible, None) => {
                return Err(SolveError::Failed("the solver found no routing at all".into()));
            }
            _ => answer.bound.map_or(known, proved),
        };
        Ok((bound, Some(answer)))
    }
}

impl Solver for Routing {
    fn name(&self) -> &str {
        "routing"
    }

    fn supports(&self) -> Features {
        // It has no slots and pools the fibres, which relaxes these two rules.
        INDEPENDENT_LIGHTPATHS.with(Feature::Bands).with(Feature::FibreContinuity)
    }

    fn solve(
        &self,
        instance: &Instance,
        limits: &Limits,
        observer: &dyn Observer,
    ) -> Result<Outcome, SolveError> {
        check_support(self, instance)?;
        let clock = limits.start();
        let columns = Self::columns(instance);
        if columns > milp::MOST_COLUMNS {
            return Err(SolveError::Unsupported(format!(
                "the routing bound would need about {columns} variables, over the limit of {}; use the flow bound",
                milp::MOST_COLUMNS
            )));
        }
        let known = match &self.lower_bound {
            Some(bound) => bound.clone(),
            None => Flow::new().bound(instance, &clock, limits.in_process, observer)?,
        };
        let (mut bound, answer) =
            self.raise(instance, known.slots, &limits.left_on(&clock), observer)?;
        if bound.slots == known.slots {
            (bound.certificate, bound.proof) = (known.certificate, known.proof);
        }
        let mut outcome = crate::conclude(bound, &clock, observer);
        if let Some(answer) = answer {
            let ran_out = answer.confirmation.is_some_and(|second| second.stopped_first);
            if ran_out && outcome.stop == Stop::Finished {
                outcome.stop = Stop::TimeLimit;
            }
            outcome.withheld = answer.withheld;
        }
        Ok(outcome)
    }
}

/// A demand's carriers without the dominated ones, which no optimal plan needs.
fn useful_carriers(service: &Service, steps: &mut u64) -> Vec<Carrier> {
    if *steps > MOST_DOMINANCE_STEPS {
        return service.carriers().to_vec();
    }
    let dominance = service.dominance(|_| 0.0);
    dominance.undominated(steps).into_iter().map(|at| dominance.carriers()[at]).collect()
}

/// The key of lightpaths that can share one flow: their source, their width, and their legal routes
/// if the routes are restricted.
type Group = (usize, u32, Option<LegalRoutes>);

/// The group of a demand's lightpaths of one carrier, and the node at which they leave its flow.
fn group(instance: &Instance, demand: usize, carrier: &Carrier) -> (Group, usize) {
    let mut legal = LegalRoutes::new(instance, demand, &[*carrier]);
    if !legal.are_listed() {
        let (from, to) = traffic::ends(instance, &instance.demands()[demand]);
        legal = legal.between(from, to);
    }
    let (from, to) = legal.ends();
    let limited = Some(legal).filter(|legal| !legal.are_all_routes(instance.network()));
    ((from, carrier.width, limited), to)
}

/// Builds the MILP, with the slots between `least` and `most`; none if the clock stops it.
fn formulate(instance: &Instance, least: u32, most: Option<u32>, clock: &Clock) -> Option<Model> {
    let (network, guard) = (instance.network(), instance.guard_slots());
    let mut model = Model::new();
    let slots = model
        .add_variable(variable().integer().min(least).max(most.map_or(f64::INFINITY, f64::from)));
    let mut loads = vec![Expression::default(); network.lanes().len()];
    let mut router = Router::new(instance, Metric::Km);
    for ((from, width, limited), counts) in choose_modes(instance, &mut model, slots, least) {
        clock.stop().is_none().then_some(())?;
        let mut arriving = vec![Expression::default(); instance.nodes().len()];
        counts.into_iter().for_each(|(to, count)| arriving[to] += count);
        let flows = match limited {
            None => milp::add_flow(&mut model, network, from, arriving, |_| {
                Some(variable().integer().min(0))
            }),
            Some(legal) => route_legally(instance, &mut model, &mut router, &legal, arriving),
        };
        for (arc, flow) in flows {
            loads[network.arcs()[arc].lane] += f64::from(width + guard) * flow;
        }
    }
    for (load, lane) in loads.into_iter().zip(network.lanes()) {
        model.add_constraint(constraint!(load <= f64::from(lane.fibres) * (slots + guard)));
    }
    model.minimise(slots);
    Some(model)
}

/// Adds each demand's numbers of lightpaths, and returns them by group with their targets.
fn choose_modes(
    instance: &Instance,
    model: &mut Model,
    slots: Variable,
    least: u32,
) -> BTreeMap<Group, Vec<(usize, Variable)>> {
    let mut steps = 0;
    let mut groups: BTreeMap<Group, Vec<_>> = BTreeMap::new();
    let mut allows_width = BTreeMap::new();
    for index in 0..instance.demands().len() {
        let service = instance.service(index);
        let (carriers, required) = (useful_carriers(&service, &mut steps), service.required());
        // In units of the rates' common divisor the row has whole numbers, and the demand rounds up.
        let unit = carriers.iter().fold(0, |unit, carrier| gcd(unit, carrier.capacity)).max(1);
        let needed = required.div_ceil(unit);
        let scale = (1e4 / needed as f64).min(1.0);
        let (mut carried, mut volume) = (Expression::default(), Expression::default());
        for carrier in carriers {
            let most = required.div_ceil(carrier.capacity) as f64;
            let count = model.add_variable(variable().integer().min(0).max(most));
            // A solver drops tiny coefficients; raising one only weakens the bound.
            carried += ((carrier.capacity / unit).min(needed) as f64 * scale).max(1e-4) * count;
            volume += f64::from(carrier.width + instance.guard_slots()) * count;
            if carrier.width > least {
                let allowed = *allows_width
                    .entry(carrier.width)
                    .or_insert_with(|| model.add_variable(variable().binary()));
                model.add_constraint(constraint!(count <= most * allowed));
            }
            let (group, to) = group(instance, index, &carrier);
            groups.entry(group).or_default().push((to, count));
        }
        model.add_constraint(constraint!(
            carried >= (needed as f64 - if scale < 1.0 { 0.5 } else { 0.0 }) * scale
        ));
        model.add_constraint(constraint!(volume >= f64::from(instance.volume(index))));
    }
    for (width, allowed) in allows_width {
        model.add_constraint(constraint!(slots >= f64::from(width) * allowed));
    }
    groups
}

/// Keeps one pair's lightpaths to their legal routes. This is exact if the routes are few enough to
/// list. Otherwise it is relaxed: each limit holds for the mean over the lightpaths.
fn route_legally(
    instance: &Instance,
    model: &mut Model,
    router: &mut Router,
    legal: &LegalRoutes,
    arriving: Vec<Expression>,
) -> Vec<(usize, Variable)> {
    let (network, (from, to)) = (instance.network(), legal.ends());
    let (count, routes) =
        (arriving[to].clone(), legal.k_shortest(router, MOST_LISTED + 1, |_| true));
    if routes.len() <= MOST_LISTED {
        let takers: Vec<Variable> =
            routes.iter().map(|_| model.add_variable(variable().integer().min(0))).collect();
        model.add_constraint(constraint!(takers.iter().sum::<Expression>() == count));
        let hops = routes
            .iter()
            .zip(takers)
            .flat_map(|(route, taker)| route.iter().map(move |&arc| (arc, taker)));
        return hops.collect();
    }
    let usable = usable_arcs(legal, network);
    let flows = milp::add_flow(model, network, from, arriving, |arc| {
        usable.binary_search(&arc).is_ok().then(|| variable().integer().min(0))
    });
    for limit in legal.limits() {
        // In whole thousandths of the limit, rounded down: no legal route is lost to a tolerance.
        let thousandths =
            |arc: usize| (limit.of_arc(network, arc) * 1000 / limit.most.max(1)) as f64;
        let sum: Expression = flows.iter().map(|&(arc, flow)| thousandths(arc) * flow).sum();
        model.add_constraint(constraint!(sum <= 1000 * count.clone()));
    }
    flows
}
