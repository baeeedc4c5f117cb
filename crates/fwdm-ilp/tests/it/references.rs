//! Known optima.

use fwdm_ilp::{Ilp, Objective};
use fwdm_model::Score;
use fwdm_testing::exhaustive;

use crate::backends;
use crate::common::{proved, proved_in_model, proved_score, references, solve, targets};

#[test]
fn flow_and_all_routes_prove_the_optimum_of_every_tiny_instance() {
    for reference in references("tiny/") {
        for backend in backends::all() {
            for ilp in [Ilp::flow(), Ilp::path(10)] {
                let outcome = solve(&ilp.backend(backend.clone()), &reference.instance);
                assert_eq!(proved(&outcome), Some(reference.best), "{}", reference.instance.name());
                assert!(outcome.model.is_none());
            }
        }
    }
}

#[test]
fn the_papers_ilp_proves_its_own_optimum_and_claims_no_bound() {
    for reference in references("tiny/") {
        let start = solve(&Ilp::flow(), &reference.instance).plan.unwrap();
        for backend in backends::all() {
            let outcome =
                solve(&Ilp::paper().start(start.clone()).backend(backend), &reference.instance);
            assert_eq!(proved_in_model(&outcome), reference.paper_ilp.map(f64::from));
            assert_eq!(outcome.slots(), reference.paper_ilp);
            assert!(outcome.bound.is_none());
            assert!(outcome.model.unwrap().note.unwrap().contains("above the true one"));
        }
    }
}

#[test]
fn hops_and_km_reproduce_flexoptims_cplex_optima() {
    let Some(folder) = fwdm_testing::data("bench/flexoptim") else { return };
    for (name, band, hops, km) in [
        ("spain-15", 30, 18.0, 5680.0),
        ("spain-20", 30, 24.0, 8150.0),
        ("nsf-30", 120, 69.0, 24018.0),
    ] {
        let file = folder.join(format!("{name}.json"));
        let mut builder = fwdm_io::read_instance(&[file]).unwrap().to_builder();
        builder.max_slots = Some(band);
        let instance = builder.build().unwrap();
        for (objective, optimum) in [(Objective::Hops, hops), (Objective::Km, km)] {
            assert_eq!(
                proved_in_model(&solve(&Ilp::flow().objective(objective), &instance)),
                Some(optimum),
                "{name}"
            );
        }
    }
}

#[test]
fn the_enumeration_finds_the_listed_optimum_wherever_it_finishes() {
    let mut finished = 0;
    for (instance, best) in ["traps", "mixed"].into_iter().flat_map(targets) {
        if let Ok(plan) = exhaustive::optimum(&instance) {
            let found = plan.map(|plan| plan.score(&instance).number());
            assert_eq!(found, best, "{}", instance.name());
            finished += 1;
        }
    }
    assert!(finished >= 90, "{finished}");
}

#[test]
fn flow_proves_the_optimum_of_every_trap_and_mixture() {
    for (instance, best) in ["traps", "mixed"].into_iter().flat_map(targets) {
        for backend in backends::all() {
            let outcome = solve(&Ilp::flow().backend(backend), &instance);
            assert_eq!(proved_score(&outcome).map(Score::number), best, "{}", instance.name());
            assert!(outcome.model.is_none());
        }
    }
}
