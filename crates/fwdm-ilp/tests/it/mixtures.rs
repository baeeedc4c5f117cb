//! On small random mixtures of all rules, the formulations agree with trying everything.

use std::collections::BTreeSet;

use fwdm_ilp::{Ilp, Objective};
use fwdm_model::testing::{self, seeded};
use fwdm_model::{Goal, Instance, Link, Node, Plan, Reserved, Score, Status};
use fwdm_testing::exhaustive;
use proptest::prelude::*;

use crate::backends::for_case;
use crate::common::{ALL_ROUTES, proved_in_model, proved_score, solve, started};

fn optimum(instance: &Instance) -> Result<Option<Plan>, TestCaseError> {
    exhaustive::optimum(instance).map_err(|_| TestCaseError::reject("too large to enumerate"))
}

/// Random mixtures seldom have identical demands or fibres that differ, so some get those.
fn mixtures(nodes: usize, demands: usize, gbps: u32) -> impl Strategy<Value = Instance> {
    let twists = (prop::bool::weighted(0.25), prop::bool::weighted(0.25));
    (testing::any_rules(nodes, demands, gbps), twists).prop_filter_map(
        "a demand cannot be served",
        |(instance, (copies_a_demand, doubles_fibres))| {
            let mut builder = instance.to_builder();
            if copies_a_demand {
                builder.demands.push(builder.demands[0].clone());
            }
            if doubles_fibres {
                builder.links.iter_mut().for_each(|link| link.fibres = link.fibres.max(2));
            }
            builder.build().ok().filter(|instance| instance.obstacle().is_none())
        },
    )
}

/// The same problem with too many routes to list: a maze of dead ends hangs on each source.
/// Its spectrum is reserved, so that it gets no variables.
fn with_mazes(instance: &Instance) -> Instance {
    let mut builder = instance.to_builder();
    for source in BTreeSet::from_iter(instance.demands().iter().map(|demand| demand.from)) {
        let mut end = source;
        for _ in 0..7 {
            let next = builder.nodes.len();
            builder.nodes.push(Node::new(format!("maze{next}")));
            for _ in 0..4 {
                builder.reserved.push(Reserved::new(0, 1000).link(builder.links.len()));
                builder.links.push(Link::new(end, next).km(0.0));
            }
            end = next;
        }
    }
    builder.build().unwrap()
}

fn with_goal(
    goal: Goal,
    instances: impl Strategy<Value = Instance>,
) -> impl Strategy<Value = Instance> {
    instances.prop_filter_map("a demand cannot be served", move |instance| {
        let mut builder = instance.to_builder();
        builder.objective = goal;
        if goal == Goal::Traffic {
            builder.max_slots = builder.max_slots.or(Some(instance.fixed_slots().max(5)));
        }
        builder.build().ok().filter(|instance| instance.obstacle().is_none())
    })
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn exact_formulations_find_the_exhaustive_optimum(instance in mixtures(4, 3, 200)) {
        let best = optimum(&instance)?;
        let score = best.as_ref().map(|plan| plan.score(&instance));
        for backend in for_case(&instance) {
            for ilp in [Ilp::flow(), started(Ilp::flow(), &best), started(Ilp::path(ALL_ROUTES), &best)] {
                let ilp = ilp.backend(backend.clone());
                prop_assert_eq!(proved_score(&solve(&ilp, &instance)), score, "{:?}", ilp);
            }
        }
        let band = instance.max_slots().or(best.as_ref().map(|plan| plan.slots() + 1)).unwrap();
        let unreduced = solve(&started(Ilp::flow().extend(|_| Ok(())), &best).band(band), &instance);
        prop_assert_eq!((proved_in_model(&unreduced), unreduced.bound), (score.map(Score::number), None));
    }

    #[test]
    fn pairs_with_flows_of_their_own_find_the_exhaustive_optimum(instance in mixtures(4, 3, 100)) {
        // A listed route always gets a variable of its own.
        prop_assume!(instance.demands().iter().all(|demand| demand.routes.is_none()));
        let mazed = with_mazes(&instance);
        prop_assume!(instance.demands().iter().any(|demand| demand.protection.is_some()));
        let best = optimum(&instance)?;
        let (size, model) = (Ilp::flow().size(&mazed).unwrap(), Ilp::flow().model(&mazed).unwrap());
        // A hop limit may make the mazes small enough to list the routes.
        let has_hop_limit = instance.demands().iter().any(|demand| demand.max_hops.is_some());
        prop_assert!(has_hop_limit || model.columns().iter().all(|column| !column.name.contains("route")));
        prop_assert!(size.columns >= model.columns().len() as u64 && size.rows >= model.rows().len() as u64);
        prop_assert!(size.nonzeros >= model.nonzeros() as u64);
        for (backend, start) in fwdm_backend::available().into_iter().cycle().zip([&best, &None]) {
            let outcome = solve(&started(Ilp::flow(), start).backend(backend), &mazed);
            prop_assert_eq!(proved_score(&outcome), best.as_ref().map(|plan| plan.score(&instance)));
        }
    }

    #[test]
    fn asking_for_a_band_gives_a_plan_or_the_next_bound(instance in with_goal(Goal::Slots, mixtures(4, 3, 200))) {
        let Some(best) = optimum(&instance)? else { return Err(TestCaseError::reject("no plan")) };
        for backend in for_case(&instance) {
            let ask = |slots| solve(&Ilp::flow().at_most(slots).backend(backend.clone()), &instance);
            let (enough, too_few) = (ask(best.slots()), ask(best.slots() - 1));
            prop_assert_eq!((enough.slots(), enough.bound), (Some(best.slots()), None));
            prop_assert_eq!(too_few.status(), Status::Unknown);
            prop_assert_eq!(too_few.bound.map(|bound| bound.slots), Some(best.slots()));
        }
    }

    #[test]
    fn asking_for_more_traffic_gives_the_optimum_or_its_bound(instance in with_goal(Goal::Traffic, mixtures(4, 4, 200))) {
        let best = optimum(&instance)?;
        let most = best.as_ref().and_then(|plan| plan.carried(&instance));
        for backend in for_case(&instance) {
            let ilp = started(Ilp::flow(), &best).backend(backend);
            let ask = |value| solve(&ilp.clone().carrying_more_than(value), &instance);
            let value = most.unwrap_or(0.0);
            let no_more = ask(value);
            prop_assert_eq!(no_more.status(), Status::Unknown);
            prop_assert_eq!(no_more.bound.and_then(|bound| bound.carried), Some(value));
            if value > 0.0 {
                prop_assert_eq!(proved_score(&ask(value - 0.25)), Some(Score::Carried(value)));
            }
        }
    }

    #[test]
    fn other_objectives_find_the_exhaustive_optimum(
        instance in with_goal(Goal::Slots, mixtures(4, 3, 200)),
        objective in prop::sample::select(&[Objective::Cost, Objective::Power, Objective::Hops, Objective::Km]),
        spare in prop::option::weighted(0.7, 0..2u32),
    ) {
        prop_assume!(Ilp::flow().objective(objective).size(&instance).is_ok());
        // Only a tight band makes the demands compete.
        let fewest = optimum(&instance)?;
        let mut builder = instance.to_builder();
        builder.max_slots = fewest.as_ref().zip(spare).map(|(plan, spare)| plan.slots() + spare).or(builder.max_slots);
        let instance = builder.build().unwrap();
        let value = |plan: &Plan| objective.value(&instance, plan);
        let best = exhaustive::cheapest(&instance, &|path| value(&Plan::new(vec![path.clone()])));
        let best = best.map_err(|_| TestCaseError::reject("too large to enumerate"))?;
        for backend in for_case(&instance) {
            for ilp in [Ilp::flow(), started(Ilp::path(ALL_ROUTES), &fewest)] {
                let outcome = solve(&ilp.objective(objective).backend(backend.clone()), &instance);
                prop_assert_eq!(proved_in_model(&outcome), best.as_ref().map(value));
            }
        }
    }

    #[test]
    fn too_few_routes_never_beat_the_optimum_nor_claim_a_bound(instance in mixtures(5, 3, 200)) {
        let best = optimum(&instance)?;
        let score = best.as_ref().map(|plan| plan.score(&instance));
        let mut values = Vec::new();
        for (backend, start) in for_case(&instance).into_iter().flat_map(|b| [(b.clone(), &best), (b, &None)]) {
            let outcome = solve(&started(Ilp::path(1), start).backend(backend), &instance);
            if outcome.model.is_none() {
                prop_assert_eq!(proved_score(&outcome), score);
                continue;
            }
            prop_assert_eq!((&outcome.bound, &outcome.infeasible), (&None, &None));
            prop_assert!(outcome.progress.iter().all(|at| at.bound.is_none() && at.carried_bound.is_none()));
            prop_assert!(outcome.score().is_none_or(|own| score.is_some_and(|best| !own.beats(best))));
            values.push(proved_in_model(&outcome));
        }
        prop_assert!(values.iter().all(|value| *value == values[0]), "{values:?}");
    }

    #[test]
    fn the_papers_ilp_keeps_the_route_rules_and_is_exact_for_single_lightpaths(
        instance in testing::with_route_rules(4, 3, 60),
    ) {
        let mut builder = instance.to_builder();
        (builder.split, builder.objective, builder.max_slots) = (false, Goal::Slots, None);
        (builder.reserved, builder.fixed) = (Vec::new(), Vec::new());
        builder.demands.iter_mut().for_each(|demand| demand.protection = None);
        let instance = builder.build().unwrap();
        prop_assume!(instance.obstacle().is_none());
        let best = optimum(&instance)?;
        let slots = best.as_ref().unwrap().slots();
        prop_assume!(slots <= 6);
        let ilp = started(Ilp::paper(), &best).band(slots + 1);
        let (size, model) = (ilp.size(&instance).unwrap(), ilp.model(&instance).unwrap());
        prop_assert!(size.rows >= model.rows().len() as u64 && size.nonzeros >= model.nonzeros() as u64);
        prop_assert_eq!(proved_in_model(&solve(&ilp, &instance)), Some(slots.into()));
    }

    #[test]
    fn the_estimate_is_never_below_the_real_size(instance in mixtures(6, 5, 900), band in 1..10u32) {
        for ilp in [Ilp::flow(), Ilp::path(3), Ilp::flow().extend(|_| Ok(()))].map(|ilp| ilp.band(band)) {
            let (size, model) = (ilp.size(&instance).unwrap(), ilp.model(&instance).unwrap());
            prop_assert!(size.columns >= model.columns().len() as u64, "{ilp:?}");
            prop_assert!(size.rows >= model.rows().len() as u64, "{ilp:?}");
            prop_assert!(size.nonzeros >= model.nonzeros() as u64, "{ilp:?}");
        }
    }
}
