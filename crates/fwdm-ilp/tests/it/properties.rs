//! On small random instances, every formulation agrees with trying everything.

use fwdm_bound::{Cut, Flow, Routing};
use fwdm_heuristics::{Greedy, KPaths, Search};
use fwdm_ilp::{Ilp, Objective};
use fwdm_model::testing::{instances, seeded};
use fwdm_model::{Instance, Limits, Plan, Silent, Solver, Status, solve_verified};
use fwdm_testing::exhaustive;
use proptest::prelude::*;

use crate::backends::for_case;
use crate::common::{ALL_ROUTES, proved, proved_in_model, solve, started};

fn optimum(instance: &Instance, objective: Objective) -> Result<Option<f64>, TestCaseError> {
    let value = |plan: &Plan| objective.value(instance, plan);
    let best = match objective {
        Objective::Slots => exhaustive::optimum(instance),
        _ => exhaustive::cheapest(instance, &|path| value(&Plan::new(vec![path.clone()]))),
    };
    let best = best.map_err(|_| TestCaseError::reject("too large to enumerate"))?;
    Ok(best.as_ref().map(value))
}

/// A valid plan that takes no care over its slots.
fn some_plan(instance: &Instance) -> Option<Plan> {
    solve(&Ilp::path(1).objective(Objective::Hops), instance).plan
}

/// Without `max_slots` there is always a plan, and every heuristic must find one.
fn with_open_band(instances: impl Strategy<Value = Instance>) -> impl Strategy<Value = Instance> {
    instances.prop_map(|instance| {
        let mut builder = instance.to_builder();
        builder.max_slots = None;
        builder.build().unwrap()
    })
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn exact_formulations_find_the_exhaustive_optimum(instance in instances(4, 4, 300)) {
        let optimum = optimum(&instance, Objective::Slots)?.map(|slots| slots as u32);
        let start = some_plan(&instance);
        for backend in for_case(&instance) {
            for ilp in [Ilp::flow(), started(Ilp::flow(), &start), started(Ilp::path(ALL_ROUTES), &start)] {
                let ilp = ilp.backend(backend.clone());
                prop_assert_eq!(proved(&solve(&ilp, &instance)), optimum, "{:?}", ilp);
            }
        }
        let unreduced = started(Ilp::flow().extend(|_| Ok(())), &start).band(optimum.unwrap_or(24) + 1);
        prop_assert_eq!(proved_in_model(&solve(&unreduced, &instance)), optimum.map(f64::from));
    }

    #[test]
    fn the_optimum_lies_between_every_bound_and_every_heuristic(instance in with_open_band(instances(5, 5, 500))) {
        let optimum = proved(&solve(&started(Ilp::flow(), &some_plan(&instance)), &instance)).unwrap();
        let run = |solver: &dyn Solver| solve_verified(solver, &instance, &Limits::default().iterations(500), &Silent).unwrap();
        for solver in [&Cut::new() as &dyn Solver, &Flow::new(), &Routing::new()] {
            prop_assert!(run(solver).bound.unwrap().slots <= optimum, "{}", solver.name());
        }
        for solver in [&Greedy::new(5) as &dyn Solver, &KPaths::new(5), &KPaths::shortest_path(), &Search::new()] {
            prop_assert!(run(solver).slots().unwrap() >= optimum, "{}", solver.name());
        }
    }

    #[test]
    fn asking_for_a_band_gives_a_plan_or_the_next_bound(instance in instances(4, 4, 300)) {
        let optimum = optimum(&instance, Objective::Slots)?;
        prop_assume!(optimum.is_some());
        let optimum = optimum.unwrap() as u32;
        for backend in for_case(&instance) {
            let ask = |slots| solve(&Ilp::flow().at_most(slots).backend(backend.clone()), &instance);
            let (enough, too_few) = (ask(optimum), ask(optimum - 1));
            prop_assert_eq!((enough.slots(), enough.bound), (Some(optimum), None));
            prop_assert_eq!(too_few.status(), Status::Unknown);
            prop_assert_eq!(too_few.bound.map(|bound| bound.slots), Some(optimum));
        }
    }

    #[test]
    fn other_objectives_find_the_exhaustive_optimum(
        instance in instances(4, 3, 300),
        objective in prop::sample::select(&[Objective::Cost, Objective::Power, Objective::Hops, Objective::Km]),
        spare in prop::option::weighted(0.8, 0..2u32),
    ) {
        prop_assume!(Ilp::flow().objective(objective).size(&instance).is_ok());
        // Only a tight band makes the demands compete.
        let fewest = solve(&Ilp::flow(), &instance);
        let mut builder = instance.to_builder();
        builder.max_slots = fewest.slots().zip(spare).map(|(slots, spare)| slots + spare).or(builder.max_slots);
        let instance = builder.build().unwrap();
        let optimum = optimum(&instance, objective)?;
        for backend in for_case(&instance) {
            for ilp in [Ilp::flow(), started(Ilp::path(ALL_ROUTES), &fewest.plan)] {
                let outcome = solve(&ilp.objective(objective).backend(backend.clone()), &instance);
                prop_assert_eq!(proved_in_model(&outcome), optimum);
            }
        }
    }

    #[test]
    fn restricted_models_never_beat_the_optimum_nor_claim_a_bound(instance in instances(3, 2, 150)) {
        let exact = solve(&Ilp::flow(), &instance);
        prop_assume!(exact.slots().is_some_and(|slots| slots <= 7));
        for ilp in [Ilp::paper(), Ilp::path(1)] {
            let outcomes = for_case(&instance).into_iter().map(|b| solve(&started(ilp.clone(), &exact.plan).backend(b), &instance));
            let values: Vec<_> = outcomes.map(|outcome| match outcome.model {
                Some(_) => (proved_in_model(&outcome), outcome.bound.is_some()),
                None => (proved(&outcome).map(f64::from), false),
            }).collect();
            let (value, claims_a_bound) = values[0];
            prop_assert!(values.iter().all(|&other| other == values[0]));
            prop_assert!(!claims_a_bound);
            // A restricted model may have no plan within the band.
            prop_assert!(value.map_or(instance.max_slots().is_some(), |value| Some(value as u32) >= exact.slots()));
        }
    }

    #[test]
    fn the_estimate_is_never_below_the_real_size(instance in instances(6, 5, 900), band in 1..10u32) {
        for ilp in [Ilp::flow(), Ilp::path(3), Ilp::paper()].map(|ilp| ilp.band(band)) {
            let (size, model) = (ilp.size(&instance).unwrap(), ilp.model(&instance).unwrap());
            prop_assert!(size.columns >= model.columns().len() as u64, "{ilp:?}");
            prop_assert!(size.rows >= model.rows().len() as u64, "{ilp:?}");
            prop_assert!(size.nonzeros >= model.nonzeros() as u64, "{ilp:?}");
        }
    }
}
