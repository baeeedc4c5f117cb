//! `auto` and `ilp-route` with a user's own rows and objective.

use std::hash::{DefaultHasher, Hash, Hasher};

use fwdm::ilp::good_lp::{Expression, ProblemVariables, variable};
use fwdm::ilp::{Ilp, Objective, Program};
use fwdm::testing::{any_rules, instances, priced, seeded};
use fwdm::*;
use fwdm_testing::exhaustive;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::variants::run;

/// A row whose coefficient for each kind of lightpath is drawn from its seed.
#[derive(Clone, Copy, Debug)]
struct Row {
    seed: u64,
    lowest: i64,
    most: i64,
    is_equation: bool,
}

impl Row {
    fn weight(self, demand: usize, mode: Option<usize>, width: u32, links: &[usize]) -> f64 {
        let mut hasher = DefaultHasher::new();
        (self.seed, demand, mode, width, links).hash(&mut hasher);
        (self.lowest + (hasher.finish() % 4) as i64) as f64
    }

    fn of(self, path: &Lightpath) -> f64 {
        self.weight(path.demand, path.mode, path.width, &path.links)
    }

    fn holds(self, lightpaths: &[Lightpath]) -> bool {
        let sum: f64 = lightpaths.iter().map(|path| self.of(path)).sum();
        if self.is_equation { sum == self.most as f64 } else { sum <= self.most as f64 }
    }
}

fn rows(lowest: i64) -> impl Strategy<Value = Row> {
    (any::<u64>(), 0..=7i64, prop::bool::weighted(0.2)).prop_map(
        move |(seed, most, is_equation)| Row {
            seed,
            lowest,
            most,
            is_equation: is_equation && lowest < 0,
        },
    )
}

fn requiring(rows: Vec<Row>) -> impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync {
    move |program| {
        let variables = program.route_variables();
        for (at, row) in rows.iter().enumerate() {
            let terms = variables
                .iter()
                .map(|x| row.weight(x.demand, x.mode, x.width, &x.links) * x.variable);
            let (sum, most) = (terms.sum::<Expression>(), row.most as f64);
            program.require(
                "random",
                at,
                if row.is_equation { sum.eq(most) } else { sum.leq(most) },
            );
        }
        Ok(())
    }
}

fn routed(
    instance: &Instance,
    change: impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync + 'static,
) -> Outcome {
    run(&Auto::new().extend(change), instance, 6000)
}

/// Checks that model bound <= optimum <= plan, and that the plan keeps the rows. Less is better in `optimum`.
fn is_sound(instance: &Instance, rows: &[Row], optimum: Option<f64>) -> Result<(), TestCaseError> {
    let outcome = routed(instance, requiring(rows.to_vec()));
    let sign = if instance.objective() == Goal::Traffic { -1.0 } else { 1.0 };
    if let Some(plan) = &outcome.plan {
        prop_assert!(rows.iter().all(|row| row.holds(&plan.without_fixed(instance))));
        prop_assert!(
            optimum.is_some_and(|least| least <= sign * plan.score(instance).number() + 1e-9)
        );
    }
    let Some(model) = outcome.model.as_ref().filter(|model| model.all_routes == Some(true)) else {
        prop_assert!(outcome.model.is_some() || optimum.is_none());
        return Ok(());
    };
    prop_assert!(
        model.bound.zip(optimum).is_none_or(|(bound, least)| sign * bound <= least + 1e-9),
        "{model:?}"
    );
    // An instance of this size is also solved with its slots, so nothing stays open.
    prop_assert_eq!(
        model.status,
        if optimum.is_some() { Status::Optimal } else { Status::Infeasible }
    );
    prop_assert_eq!(model.value, outcome.score().map(Score::number));
    Ok(())
}

/// The fewest slots over every choice of one lightpath for each demand that keeps the rows.
fn fewest_slots_of_all_choices(
    instance: &Instance,
    rows: &[Row],
) -> Result<Option<f64>, TestCaseError> {
    let mut choices = vec![Vec::new()];
    for (at, demand) in instance.demands().iter().enumerate() {
        let routes =
            Router::new(instance, Metric::Hops).k_shortest(demand.from, demand.to, u64::MAX, 1000);
        let (service, mut own) = (instance.service(at), Vec::new());
        for route in &routes {
            let allowed = service
                .carriers()
                .iter()
                .filter(|carrier| service.allows(instance.network(), carrier, route));
            own.extend(allowed.map(|carrier| Lightpath::new(instance, at, carrier, route, 0)));
        }
        choices = choices
            .iter()
            .flat_map(|rest| own.iter().map(|one| [rest.clone(), vec![one.clone()]].concat()))
            .collect();
        prop_assume!(choices.len() <= 300);
    }
    let mut least = None;
    for choice in choices.iter().filter(|choice| rows.iter().all(|row| row.holds(choice))) {
        let mut builder = instance.to_builder();
        for (demand, path) in builder.demands.iter_mut().zip(choice) {
            *demand = Demand::slots(demand.from, demand.to, path.width)
                .routes([ListedRoute::new(path.links.clone())]);
        }
        let best = exhaustive::optimum(&builder.build().unwrap())
            .or(Err(TestCaseError::reject("too large")))?;
        least = least.into_iter().chain(best.map(|plan| plan.slots())).min();
    }
    Ok(least.map(f64::from))
}

/// The fewest slots in which the plan that is cheapest by the row's coefficients keeps it.
fn fewest_slots_within_budget(instance: &Instance, row: Row) -> Result<Option<f64>, TestCaseError> {
    for band in instance.fixed_slots().max(1)..=instance.max_slots().unwrap_or(0) {
        let mut builder = instance.to_builder();
        builder.max_slots = Some(band);
        let narrowed = builder.build().unwrap();
        let cheapest = exhaustive::cheapest(&narrowed, &|path| row.of(path))
            .or(Err(TestCaseError::reject("too large")))?;
        if let Some(plan) = cheapest.filter(|plan| row.holds(&plan.without_fixed(instance))) {
            return Ok(Some(plan.slots().into()));
        }
    }
    Ok(None)
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn under_random_rows_the_bound_and_the_plan_enclose_the_enumerated_optimum(
        instance in instances(4, 3, 100), rows in vec(rows(-1), 1..=3)
    ) {
        let mut builder = instance.to_builder();
        builder.split = false;
        let instance = builder.build().unwrap();
        prop_assume!(instance.obstacle().is_none());
        is_sound(&instance, &rows, fewest_slots_of_all_choices(&instance, &rows)?)?;
    }

    #[test]
    fn a_random_budget_is_solved_as_enumeration_does_under_every_other_rule(instance in any_rules(4, 3, 150), row in rows(0)) {
        let mut builder = instance.to_builder();
        (builder.objective, builder.max_slots) = (Goal::Slots, Some(instance.fixed_slots().max(9)));
        let instance = builder.build().unwrap();
        is_sound(&instance, &[row], fewest_slots_within_budget(&instance, row)?)?;
    }

    #[test]
    fn one_extension_gives_the_same_optimum_on_auto_and_on_the_path_model_under_every_objective(
        instance in prop_oneof![priced(4, 3, 150), any_rules(4, 3, 150)], rows in vec(rows(-1), 1..=2)
    ) {
        prop_assume!(instance.max_slots().is_some_and(|band| band <= 12));
        let model = run(&Ilp::path(1000).extend(requiring(rows.clone())), &instance, 0).model.unwrap();
        prop_assert!(model.variables.is_empty());
        let sign = if instance.objective() == Goal::Traffic { -1.0 } else { 1.0 };
        is_sound(&instance, &rows, model.value.map(|value| sign * value))?;
    }
}

/// Four demands of one slot from A to B, which have a link of their own and a longer way through C.
fn triangle() -> Instance {
    let mut builder = Instance::builder("triangle");
    builder.nodes = ["A", "B", "C"].map(Node::new).into();
    builder.links = [(0, 1), (0, 2), (2, 1)].map(|(a, b)| Link::new(a, b).km(100.0)).into();
    builder.demands = vec![Demand::slots(0, 1, 1); 4];
    builder.build().unwrap()
}

fn km_budget(
    most: f64,
    factor: f64,
) -> impl Fn(&mut Program<'_>) -> Result<(), SolveError> + Send + Sync {
    move |program| {
        let km = Objective::Km.expression(program);
        program.require("budget", "km", (km * factor).leq(most * factor));
        Ok(())
    }
}

#[test]
fn a_plan_is_optimal_only_if_it_meets_the_plain_problems_proved_bound() {
    for (budget, factor, status, slots) in [
        (600.0, 1.0, Status::Optimal, 2),
        (599.0, 1.0, Status::Feasible, 3),
        (599.0, 1e-12, Status::Feasible, 3),
    ] {
        let outcome = routed(&triangle(), km_budget(budget, factor));
        let (bound, model) = (outcome.bound.clone().unwrap(), outcome.model.clone().unwrap());
        assert_eq!(
            (outcome.status(), outcome.slots(), bound.slots, bound.is_checkable()),
            (status, Some(slots), 2, true)
        );
        assert_eq!(
            (model.status, model.bound, model.all_routes),
            (Status::Optimal, Some(slots.into()), Some(true))
        );
    }
    let none = routed(&triangle(), km_budget(399.0, 1.0));
    assert_eq!((none.status(), none.model.unwrap().status), (Status::Unknown, Status::Infeasible));
}

#[test]
fn an_objective_of_the_users_own_has_no_bound_but_the_models() {
    let outcome = routed(&triangle(), |program| {
        let lit = Vec::from_iter(
            (0..3).map(|link| program.add_variable(variable().binary().name(format!("lit{link}")))),
        );
        for (lane, load) in program.instance().network().lanes().iter().zip(program.load()) {
            program.require(
                "lit",
                format!("{}_{}", lane.link, lane.from),
                load.leq(f64::from(program.band()) * lit[lane.link]),
            );
        }
        program.minimise(lit.iter().sum::<Expression>() + 0.5);
        Ok(())
    });
    let model = outcome.model.clone().unwrap();
    assert_eq!(
        (outcome.status(), outcome.slots(), &outcome.bound),
        (Status::Feasible, Some(4), &None)
    );
    assert_eq!((model.status, model.value, model.bound), (Status::Optimal, Some(1.5), Some(1.5)));
    assert_eq!(Vec::from_iter(model.variables.iter().map(|one| one.1)), [1.0, 0.0, 0.0]);
}

#[test]
fn a_bound_over_k_routes_says_so_and_is_not_the_outcomes() {
    let mut options = SolverOptions::default();
    options.k = Some(1);
    options.extend(km_budget(1e4, 1.0));
    let outcome = options.solve(&triangle(), &Limits::default().iterations(1000), &Silent).unwrap();
    let model = outcome.model.unwrap();
    assert_eq!(
        (outcome.bound.unwrap().slots, model.bound, model.all_routes),
        (2, Some(4.0), Some(false))
    );
    assert!(model.note.unwrap().contains("only over the shortest routes of each demand (K = 1)"));
}

#[test]
fn an_extension_that_asks_for_what_its_formulation_lacks_is_told_which_have_it() {
    let refusal = |solver: &dyn Solver| {
        solve_verified(solver, &triangle(), &Limits::default(), &Silent).unwrap_err().to_string()
    };
    let slots = Auto::new().extend(|program| Ok(_ = program.occupancy()));
    assert!(refusal(&slots).contains("ilp-path, ilp-flow or ilp-paper"));
    assert!(
        refusal(&Auto::new().extend(|program| program.drop_family("load")))
            .contains("ilp-path, ilp-flow or ilp-paper")
    );
    assert!(
        refusal(&Ilp::flow().extend(requiring(Vec::new()))).contains("auto, ilp-route or ilp-path")
    );
}

#[test]
fn any_valid_plan_is_checked_against_the_rows_whatever_its_routes() {
    let (instance, mut options) = (triangle(), SolverOptions::default());
    let plan = solve(&instance, &Limits::default()).unwrap().plan.unwrap();
    options.k = Some(1);
    options.extend(km_budget(600.0, 1.0));
    assert_eq!(options.check_rows(&instance, &plan, &Limits::default()).unwrap().value, Some(2.0));
    options.extend(km_budget(599.0, 1.0));
    assert_eq!(
        options.check_rows(&instance, &plan, &Limits::default()).unwrap().broken,
        ["it breaks the row budget_km"]
    );
}

#[test]
fn a_row_that_no_solver_could_take_is_refused_even_if_none_needs_to_run() {
    let (instance, limits) = (triangle(), Limits::default());
    let plan = solve(&instance, &limits).unwrap().plan.unwrap();
    // A variable is only a number, so this one must lie beyond the model's own.
    let unknown = ProblemVariables::new().add_vector(variable(), 100)[99];
    let mut all = [(); 4].map(|()| SolverOptions::default());
    all[0].extend(km_budget(600.0, f64::NAN));
    all[1].extend(km_budget(f64::NAN, 1.0));
    all[2].extend(km_budget(f64::NEG_INFINITY, 1.0));
    all[3].extend(move |program| {
        program.require("own", 0, (1.0 * unknown).leq(0));
        Ok(())
    });
    for options in all {
        let solved = options.solve(&instance, &limits, &Silent).unwrap_err().to_string();
        assert!(solved.contains("invalid model"), "{solved}");
        assert_eq!(options.check_rows(&instance, &plan, &limits).unwrap_err().to_string(), solved);
    }
}

#[test]
fn a_row_is_forgiven_the_rounding_of_its_sum_and_nothing_more() {
    let (instance, limits) = (triangle(), Limits::default());
    let plan = solve(&instance, &limits).unwrap().plan.unwrap();
    let is_kept = |each: f64, most: f64| {
        let mut options = SolverOptions::default();
        options.extend(move |program| {
            let hops = Objective::Hops.expression(program);
            program.require("budget", "hops", (hops * each).leq(most));
            Ok(())
        });
        options.check_rows(&instance, &plan, &limits).unwrap().broken.is_empty()
    };
    // The plan has six hops, and six times 0.1 can add up to a little more than 0.6.
    assert!(is_kept(0.1, 0.6) && is_kept(1e11, 6e11));
    assert!(!is_kept(0.1, 0.6 - 1e-12) && !is_kept(1e11, 6e11 - 1.0));
}

#[test]
fn the_model_without_slots_solves_on_every_backend_that_is_built_in() {
    for (_, backend) in
        backend::all().into_iter().filter(|(name, _)| ["highs", "cbc"].contains(name))
    {
        let Ok(backend) = backend else { continue };
        let mut options = SolverOptions::new(SolverName::IlpRoute);
        options.backend = backend;
        options.extend(km_budget(500.0, 1.0));
        let outcome = options.solve(&triangle(), &Limits::default(), &Silent).unwrap();
        assert_eq!((outcome.slots(), outcome.model.unwrap().bound), (Some(3), Some(3.0)));
    }
}
