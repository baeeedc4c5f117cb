//! Properties of all solvers and bounds on random instances with every feature.

use fwdm::bound::{Cut, Flow, Routing};
use fwdm::heuristics::{Greedy, KPaths, Search};
use fwdm::ilp::Ilp;
use fwdm::testing::{instances, seeded};
use fwdm::*;
use proptest::prelude::*;

fn run(solver: &dyn Solver, instance: &Instance) -> Outcome {
    solve_verified(solver, instance, &Limits::default().iterations(2000), &Silent).unwrap()
}

fn bound(solver: &dyn Solver, instance: &Instance) -> u32 {
    let bound = run(solver, instance).bound.unwrap();
    assert!(bound.complete);
    bound.slots
}

pub fn heuristics() -> Vec<Box<dyn Solver>> {
    vec![
        Box::new(KPaths::shortest_path()),
        Box::new(KPaths::new(3).metric(Metric::Km).tie_rule(TieRule::Cost)),
        Box::new(Greedy::new(4)),
        Box::new(Greedy::sweep().metric(Metric::Km)),
        Box::new(Search::new()),
    ]
}

/// Equation (26), one set of nodes after the other.
fn cut_by_definition(instance: &Instance) -> u32 {
    let of_set = |set: usize| {
        let leaves = |from: usize, to: usize| set >> from & 1 > set >> to & 1;
        let crosses = |demand: &Demand| {
            leaves(demand.from, demand.to) || instance.duplex() && leaves(demand.to, demand.from)
        };
        let demands = instance.demands().iter().enumerate().filter(|(_, demand)| crosses(demand));
        let volume: u32 = demands.map(|(index, _)| instance.volume(index)).sum();
        let arcs = instance.network().arcs().iter().filter(|arc| leaves(arc.from, arc.to));
        volume.div_ceil(arcs.map(|arc| instance.links()[arc.link].fibres).sum::<u32>().max(1))
    };
    (0..1 << instance.nodes().len())
        .map(of_set)
        .max()
        .unwrap()
        .saturating_sub(instance.guard_slots())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_plan_is_valid_and_none_beats_a_bound(instance in instances(9, 25, 1500)) {
        let (cut, flow) = (bound(&Cut::new(), &instance), bound(&Flow::new(), &instance));
        prop_assert!(cut <= flow);
        for solver in heuristics() {
            let slots = run(&*solver, &instance).slots();
            prop_assert!(slots.map_or(instance.max_slots().is_some(), |slots| flow <= slots), "{}", solver.name());
        }
    }

    #[test]
    fn the_cut_bound_is_the_best_of_all_sets_of_nodes(instance in instances(12, 20, 1500)) {
        prop_assert_eq!(bound(&Cut::new(), &instance), cut_by_definition(&instance));
    }

    #[test]
    fn the_bounds_rise_to_the_optimum_which_auto_proves(instance in instances(5, 4, 400)) {
        let bounds = [bound(&Cut::new(), &instance), bound(&Flow::new(), &instance), bound(&Routing::new(), &instance)];
        prop_assert!(bounds.is_sorted(), "{bounds:?}");
        let start = run(&Search::new(), &instance).plan;
        let exact = run(&start.into_iter().fold(Ilp::flow(), Ilp::start), &instance);
        prop_assert!(matches!(exact.status(), Status::Optimal | Status::Infeasible));
        prop_assert!(exact.slots().map_or(instance.max_slots().is_some(), |optimum| bounds[2] <= optimum));
        for solver in heuristics() {
            let slots = run(&*solver, &instance).slots();
            // Only a band that is too narrow for it excuses a heuristic without a plan.
            prop_assert!(slots.map_or(instance.max_slots().is_some(), |slots| exact.slots().is_some_and(|optimum| optimum <= slots)));
        }
        let auto = solve(&instance, &Limits::default().threads(2).time(std::time::Duration::from_secs(600))).unwrap();
        prop_assert_eq!((auto.status(), auto.slots()), (exact.status(), exact.slots()));
    }
}

/// Announces a bound, and then breaks down.
struct Failing;

impl backend::Backend for Failing {
    fn name(&self) -> &str {
        "failing"
    }

    fn version(&self) -> String {
        "1".into()
    }

    fn run(
        &self,
        _: &backend::Model,
        _: &backend::Options,
        reporter: &mut dyn backend::Reporter,
    ) -> Result<backend::Ending, backend::Error> {
        reporter.bound(3.5);
        Err(backend::Error::Failed("broken".into()))
    }
}

#[test]
fn auto_keeps_no_bound_from_a_solver_that_failed() {
    // With no steps, the plan stays above an optimum that is proved, and so the MILP solver is asked.
    let path =
        concat!(env!("CARGO_MANIFEST_DIR"), "/../../instances/tiny/split-beats-narrowest.json");
    let auto = Auto::new().backend(std::sync::Arc::new(Failing));
    let (instance, limits) = (io::read_instance(&[path]).unwrap(), Limits::default().iterations(0));
    let outcome = solve_verified(&auto, &instance, &limits, &Silent).unwrap();
    assert_eq!((outcome.status(), outcome.bound.unwrap().slots), (Status::Feasible, 3));
    assert!(outcome.statistics.contains_key("milp_failure"));
}
